//! Walking a reflected value, with a row for each field.

use bevy::{
    prelude::*,
    reflect::{ReflectMut, TypeInfo, TypeRegistry, attributes::CustomAttributes, enums::VariantInfo},
};
use bevy_egui::egui::{self, Ui};

use crate::{leaves, variants};

/// A crowd may have a million members.
const MOST_ITEMS: usize = 32;
const LABEL_WIDTH: f32 = 96.0;

/// Each method returns whether the user has changed the value.
pub(crate) struct Editor<'a> {
    pub world: &'a mut World,
    pub registry: &'a TypeRegistry,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Field<'a> {
    pub name: &'a str,
    pub docs: Option<&'a str>,
    pub attributes: Option<&'a CustomAttributes>,
}

/// The first paragraph of a doc comment, as plain text.
pub(crate) fn summary(docs: Option<&str>) -> String {
    let lines = docs.unwrap_or_default().lines().map(str::trim).take_while(|line| !line.is_empty());
    let text = lines.collect::<Vec<_>>().join(" ");
    let unlinked = text
        .split("](")
        .enumerate()
        .map(|(i, part)| if i == 0 { part } else { part.split_once(')').map_or(part, |split| split.1) });
    unlinked.collect::<String>().replace(['`', '[', ']'], "")
}

impl Editor<'_> {
    /// The fields of a struct, those of an enum's variant, or the items of a list.
    pub fn contents(&mut self, ui: &mut Ui, value: &mut dyn PartialReflect) -> bool {
        let mut is_changed = false;
        match (value.get_represented_type_info(), value.reflect_mut()) {
            (Some(TypeInfo::Struct(info)), ReflectMut::Struct(fields)) => {
                for field in info.iter() {
                    let described = Field {
                        name: field.name(),
                        docs: field.docs(),
                        attributes: Some(field.custom_attributes()),
                    };
                    is_changed |=
                        fields.field_mut(field.name()).is_some_and(|value| self.row(ui, described, value));
                }
            }
            (Some(TypeInfo::Enum(info)), ReflectMut::Enum(fields)) => match info
                .variant(fields.variant_name())
            {
                Some(VariantInfo::Struct(variant)) => {
                    for field in variant.iter() {
                        let described = Field {
                            name: field.name(),
                            docs: field.docs(),
                            attributes: Some(field.custom_attributes()),
                        };
                        is_changed |= fields
                            .field_mut(field.name())
                            .is_some_and(|value| self.row(ui, described, value));
                    }
                }
                Some(VariantInfo::Tuple(variant)) => {
                    for field in variant.iter() {
                        let described = Field { attributes: Some(field.custom_attributes()), ..default() };
                        is_changed |= fields
                            .field_at_mut(field.index())
                            .is_some_and(|value| self.row(ui, described, value));
                    }
                }
                _ => {}
            },
            (_, ReflectMut::TupleStruct(fields)) => {
                for index in 0..fields.field_len() {
                    is_changed |= fields.field_mut(index).is_some_and(|value| self.row(ui, default(), value));
                }
            }
            (_, ReflectMut::Array(items)) => {
                for index in 0..items.len() {
                    let name = &(index + 1).to_string();
                    is_changed |= items
                        .get_mut(index)
                        .is_some_and(|value| self.row(ui, Field { name, ..default() }, value));
                }
            }
            (Some(TypeInfo::List(info)), ReflectMut::List(items)) => {
                let (mut raised, mut removed) = (None, None);
                if items.len() > MOST_ITEMS {
                    ui.weak(format!("The first {MOST_ITEMS} of {}", items.len()));
                }
                for index in 0..items.len().min(MOST_ITEMS) {
                    ui.horizontal(|ui| {
                        ui.strong((index + 1).to_string());
                        raised = raised.or(ui
                            .add_enabled(index > 0, egui::Button::new("Up").small())
                            .clicked()
                            .then_some(index));
                        removed = removed.or(ui.small_button("Remove").clicked().then_some(index));
                    });
                    ui.push_id(index, |ui| {
                        is_changed |= items.get_mut(index).is_some_and(|item| self.row(ui, default(), item))
                    });
                }
                if let Some(index) = raised.or(removed) {
                    let item = items.remove(index);
                    if raised.is_some() {
                        items.insert(index - 1, item);
                    }
                    is_changed = true;
                }
                if let Some(item) = ui
                    .small_button("Add")
                    .clicked()
                    .then(|| variants::starting_value(info.item_ty().id(), self.registry))
                    .flatten()
                {
                    items.push(item);
                    is_changed = true;
                }
            }
            _ => {}
        }
        is_changed
    }

    /// A field with no name, such as the only one of a variant, takes its parent's place.
    fn row(&mut self, ui: &mut Ui, field: Field, value: &mut dyn PartialReflect) -> bool {
        let is_leaf = leaves::is_leaf(value);
        let is_enum = matches!(value.reflect_mut(), ReflectMut::Enum(_));
        let mut is_changed = false;
        ui.push_id(field.name, |ui| {
            if is_leaf || is_enum || !field.name.is_empty() {
                ui.horizontal(|ui| {
                    caption(ui, field);
                    if is_leaf {
                        is_changed = leaves::edit(ui, self.world, field, value);
                    } else if is_enum {
                        is_changed = variants::choose(ui, value, self.registry);
                    }
                });
            }
            let is_bare =
                matches!(value.reflect_mut(), ReflectMut::Enum(variant) if variant.field_len() == 0);
            if !is_leaf && !is_bare {
                is_changed |= match field.name {
                    "" => self.contents(ui, value),
                    _ => ui.indent("fields", |ui| self.contents(ui, value)).inner,
                };
            }
        });
        is_changed
    }
}

fn caption(ui: &mut Ui, field: Field) {
    let layout = egui::Layout::left_to_right(egui::Align::Center);
    ui.allocate_ui_with_layout(egui::vec2(LABEL_WIDTH, ui.spacing().interact_size.y), layout, |ui| {
        ui.set_min_width(LABEL_WIDTH);
        let label = ui.label(field.name.replace('_', " "));
        if field.docs.is_some() {
            label.on_hover_text(summary(field.docs));
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_summary_is_the_first_paragraph_without_markup() {
        let docs = " Sets [`tint`](Self::tint) (a colour),\n as [`Mirror`] does.\n\n More.";
        assert_eq!(summary(Some(docs)), "Sets tint (a colour), as Mirror does.");
    }
}
