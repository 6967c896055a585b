//! A row for each field of a reflected value. It only reads the world, and notes what the user asks for.

mod assets;
mod leaves;
mod lists;

use std::ops::RangeInclusive;

use bevy::{
    prelude::*,
    reflect::{NamedField, ReflectRef, TypeInfo, TypeRegistry},
};
use bevy_egui::egui::{self, Response, Ui};
use bevy_veneer::editing::{Unit, default_like, is_atom, part_mut, parts, set_part, switch_variant};

use crate::catalog::summary;

/// From the panel's edge to the widgets, unless a row is nested too deep for that.
const LABEL_WIDTH: f32 = 112.0;
const NARROWEST_LABEL: f32 = 64.0;

type Change = Box<dyn FnOnce(&mut dyn PartialReflect, &mut World)>;

/// What the user has asked of one part of a component.
pub(crate) struct Edit {
    /// The indices of the parts that lead to it.
    path: Vec<usize>,
    /// The name of the nearest field.
    pub field: &'static str,
    change: Change,
}

impl Edit {
    pub fn apply(self, component: &mut dyn PartialReflect, world: &mut World) {
        let Some((&last, to_parent)) = self.path.split_last() else { return (self.change)(component, world) };
        let parent = to_parent.iter().try_fold(component, |value, &index| part_mut(value, index));
        let Some(parent) = parent else { return };

        let before = default_like(parent);
        if let Some(part) = part_mut(parent, last) {
            (self.change)(part, world);
        }

        // A choice may change the defaults of the fields beside it, and those that the user has left alone follow.
        let Some((before, after)) = before.zip(default_like(parent)) else { return };
        for (index, (before, after)) in parts(&*before).zip(parts(&*after)).enumerate() {
            let own = parts(parent).nth(index);
            if index != last
                && own.is_some_and(|own| own.value.reflect_partial_eq(before.value) == Some(true))
            {
                set_part(parent, index, after.value);
            }
        }
    }
}

pub(crate) struct Editor<'a> {
    world: &'a World,
    registry: &'a TypeRegistry,
    left: f32,
    path: Vec<usize>,
    /// The nearest named field. Its range and unit go for all that is within it, such as an option's value.
    field: Option<&'static NamedField>,
    edit: Option<Edit>,
}

/// A small button that shows `icon`, and is called `name` in its tooltip and for screen readers.
pub(crate) fn icon_button(ui: &mut Ui, icon: &str, name: &str, is_enabled: bool) -> bool {
    let button = ui.add_enabled(is_enabled, egui::Button::new(icon).small().frame(false)).on_hover_text(name);
    button.widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Button, is_enabled, name));
    button.clicked()
}

impl<'a> Editor<'a> {
    pub fn show(
        ui: &mut Ui,
        world: &'a World,
        registry: &'a TypeRegistry,
        component: &dyn PartialReflect,
    ) -> Option<Edit> {
        let mut editor =
            Self { world, registry, left: ui.cursor().left(), path: Vec::new(), field: None, edit: None };
        editor.contents(ui, component);
        editor.edit
    }

    fn ask(&mut self, change: impl FnOnce(&mut dyn PartialReflect, &mut World) + 'static) {
        self.edit = Some(Edit { path: self.path.clone(), field: self.name(), change: Box::new(change) });
    }

    fn set(&mut self, to: Box<dyn Reflect>) {
        self.ask(|value, _| _ = value.try_as_reflect_mut().map(|value| value.set(to)));
    }

    fn name(&self) -> &'static str {
        self.field.map_or("", NamedField::name)
    }

    fn range<T>(&self) -> Option<RangeInclusive<T>>
    where
        RangeInclusive<T>: Reflect + Clone,
    {
        self.field?.get_attribute().cloned()
    }

    fn field_unit(&self) -> Option<Unit> {
        self.field?.get_attribute().copied()
    }

    fn unit(&self) -> String {
        self.field_unit().map(|unit| format!(" {}", unit.symbol())).unwrap_or_default()
    }

    fn within(
        &mut self,
        ui: &mut Ui,
        index: usize,
        field: Option<&'static NamedField>,
        show: impl FnOnce(&mut Self, &mut Ui),
    ) {
        let outer = self.field;
        self.path.push(index);
        self.field = field.or(outer);
        ui.push_id(index, |ui| show(self, ui));
        self.path.pop();
        self.field = outer;
    }

    fn contents(&mut self, ui: &mut Ui, value: &dyn PartialReflect) {
        if let (Some(TypeInfo::List(info)), ReflectRef::List(items)) =
            (value.get_represented_type_info(), value.reflect_ref())
        {
            return self.list(ui, items, info.item_ty().id());
        }
        let info = value.get_represented_type_info();
        let default = info
            .and_then(|info| self.registry.get_type_data::<ReflectDefault>(info.type_id()))
            .map(ReflectDefault::default);
        let mut defaults = default.iter().flat_map(|default| parts(default.as_partial_reflect()));
        for (index, part) in parts(value).enumerate() {
            let default = defaults.next().map(|default| default.value).filter(|_| part.field.is_some());
            self.within(ui, index, part.field, |editor, ui| {
                editor.row(ui, part.name().unwrap_or_default(), part.value, default)
            });
        }
    }

    /// A part with no name, such as a variant's, has no row of its own unless it has a widget.
    fn row(
        &mut self,
        ui: &mut Ui,
        name: &str,
        value: &dyn PartialReflect,
        default: Option<&dyn PartialReflect>,
    ) {
        let is_leaf = is_atom(value) || leaves::is_leaf(value);
        let is_enum = value.reflect_ref().as_enum().is_ok();
        if is_leaf || is_enum || !name.is_empty() {
            ui.horizontal(|ui| {
                let changed = default.filter(|default| {
                    (is_leaf || is_enum) && default.reflect_partial_eq(value) != Some(true)
                });
                let caption = self.caption(ui, name, changed);
                let widgets = match (is_leaf, is_enum) {
                    (true, _) => self.leaf(ui, value),
                    (_, true) => self.variants(ui, value).into_iter().collect(),
                    _ => Vec::new(),
                };
                widgets.into_iter().for_each(|widget| _ = widget.labelled_by(caption));
            });
        }
        if is_leaf || (is_enum && parts(value).next().is_none()) {
            return;
        }
        match name {
            "" => self.contents(ui, value),
            _ => _ = ui.indent("parts", |ui| self.contents(ui, value)),
        }
    }

    /// With a button that goes back to `default`, if that is given.
    fn caption(&mut self, ui: &mut Ui, name: &str, default: Option<&dyn PartialReflect>) -> egui::Id {
        let width = (self.left + LABEL_WIDTH - ui.cursor().left()).max(NARROWEST_LABEL);
        let size = egui::vec2(width, ui.spacing().interact_size.y);
        let show = |ui: &mut Ui| {
            ui.set_min_size(size);
            ui.spacing_mut().item_spacing.x = 2.0;
            // The button is there even while unseen, so that the widgets after it keep their ids during a drag.
            let reset =
                if default.is_some() { egui::UiBuilder::new() } else { egui::UiBuilder::new().invisible() };
            if ui
                .scope_builder(reset, |ui| icon_button(ui, "⟲", &format!("Reset {name}"), default.is_some()))
                .inner
                && let Some(default) = default.and_then(|default| default.reflect_clone().ok())
            {
                self.set(default);
            }
            let layout = egui::Layout::left_to_right(egui::Align::Center);
            let label = ui
                .with_layout(layout, |ui| ui.add(egui::Label::new(name.replace('_', " ")).truncate()))
                .inner;
            match self.field.and_then(NamedField::docs) {
                Some(docs) => label.on_hover_ui(|ui| _ = ui.label(summary(Some(docs)))).id,
                None => label.id,
            }
        };
        ui.allocate_ui_with_layout(size, egui::Layout::right_to_left(egui::Align::Center), show).inner
    }

    /// Its empty text would hide the caption from screen readers.
    fn checkbox(&self, ui: &mut Ui, flag: &mut bool) -> Response {
        let (checkbox, name) = (ui.checkbox(flag, ""), self.name().replace('_', " "));
        checkbox.widget_info(|| egui::WidgetInfo::selected(egui::WidgetType::Checkbox, true, *flag, &name));
        checkbox
    }

    fn variants(&mut self, ui: &mut Ui, value: &dyn PartialReflect) -> Option<Response> {
        let info = value.get_represented_type_info()?.as_enum().ok()?;
        let current = value.reflect_ref().as_enum().ok()?.variant_name();
        let mut chosen = None;
        let widget = if info.variant_names() == ["None", "Some"] {
            let checkbox = self.checkbox(ui, &mut (current == "Some"));
            chosen = checkbox.changed().then_some(if current == "Some" { "None" } else { "Some" });
            checkbox
        } else {
            let menu = egui::ComboBox::from_id_salt("variant").selected_text(current).height(400.0).show_ui(
                ui,
                |ui| {
                    for variant in info.iter() {
                        let item = ui.selectable_label(variant.name() == current, variant.name());
                        let item = if variant.docs().is_some() {
                            item.on_hover_text(summary(variant.docs()))
                        } else {
                            item
                        };
                        chosen = chosen.or(item.clicked().then_some(variant.name()));
                    }
                },
            );
            menu.response
        };
        if let Some(name) = chosen {
            self.ask(move |value, world| {
                _ = switch_variant(value, name, &world.resource::<AppTypeRegistry>().read())
            });
        }
        Some(widget)
    }
}
