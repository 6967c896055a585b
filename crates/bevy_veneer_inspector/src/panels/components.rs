//! The selected entity's components.

use bevy::prelude::*;
use bevy_egui::egui::{self, Ui, collapsing_header::CollapsingState};
use bevy_veneer::{VeneerProblems, editing::Kind};

use crate::{
    VeneerInspector,
    catalog::{editable_kinds, label, our_kinds, summary},
    editor::{Editor, icon_button},
    history::record,
};

/// The menu of what can be added, the way to the parent, and the name.
pub(super) fn heading(ui: &mut Ui, world: &mut World) {
    let selected = world.resource::<VeneerInspector>().selected;
    let Some(entity) = selected.filter(|&entity| world.get_entity(entity).is_ok()) else { return };
    ui.menu_button("Add", |ui| {
        for kind in our_kinds(world) {
            if kind.get(world, entity).is_none()
                && ui.button(kind.name()).on_hover_text(summary(kind.info().docs())).clicked()
            {
                record(world, entity, format!("Add {}", kind.name()), |world| {
                    kind.set(world, entity, Some(&*kind.default()))
                });
            }
        }
    });
    if let Some(parent) = world.get::<ChildOf>(entity).map(ChildOf::parent)
        && icon_button(ui, "⬆", &format!("Select its parent, {}", label(world, parent)), true)
    {
        world.resource_mut::<VeneerInspector>().selected = Some(parent);
    }
    ui.add(egui::Label::new(egui::RichText::new(label(world, entity)).strong().size(15.0)).truncate());
}

pub(super) fn show(ui: &mut Ui, world: &mut World, selected: Option<Entity>) {
    let Some(entity) = selected else {
        ui.weak("Click something in the scene, or choose from the list.");
        return;
    };
    egui::ScrollArea::vertical().id_salt("components").auto_shrink([false, true]).show(ui, |ui| {
        problems(ui, world, entity, "VeneerPreset");
        problems(ui, world, entity, "GltfExtras");
        for kind in editable_kinds(world) {
            if kind.get(world, entity).is_some() {
                let card = egui::Frame::group(ui.style()).fill(ui.visuals().faint_bg_color);
                card.show(ui, |ui| component(ui, world, entity, &kind));
            }
        }
    });
}

fn problems(ui: &mut Ui, world: &World, entity: Entity, component: &str) {
    let standing = world.get_resource::<VeneerProblems>().into_iter().flat_map(VeneerProblems::iter);
    for problem in standing.filter(|problem| problem.entity == entity && problem.component == component) {
        ui.colored_label(ui.visuals().warn_fg_color, problem.to_string());
    }
}

fn component(ui: &mut Ui, world: &mut World, entity: Entity, kind: &Kind) {
    let (name, mut is_removed) = (kind.name(), false);
    ui.set_min_width(ui.available_width());
    let mut state = CollapsingState::load_with_default_open(ui.ctx(), ui.make_persistent_id(name), true);
    ui.horizontal(|ui| {
        state.show_toggle_button(ui, egui::collapsing_header::paint_default_icon);
        ui.strong(name).on_hover_text(summary(kind.info().docs()));
        if !kind.info().is::<Transform>() {
            let layout = egui::Layout::right_to_left(egui::Align::Center);
            is_removed =
                ui.with_layout(layout, |ui| icon_button(ui, "🗑", &format!("Remove {name}"), true)).inner;
        }
    });
    problems(ui, world, entity, name);
    let edit = state.show_body_unindented(ui, |ui| {
        super::layout::show(ui, world, entity, kind);
        let (registry, value) = (world.resource::<AppTypeRegistry>().read(), kind.get(world, entity)?);
        ui.push_id((entity, name), |ui| Editor::show(ui, world, &registry, value.as_partial_reflect())).inner
    });
    if is_removed {
        record(world, entity, format!("Remove {name}"), |world| kind.set(world, entity, None));
    } else if let Some((edit, mut copy)) =
        edit.and_then(|shown| Some((shown.inner?, kind.cloned(world, entity)?)))
    {
        record(world, entity, format!("Edit {name}.{}", edit.field), |world| {
            edit.apply(copy.as_partial_reflect_mut(), world);
            kind.set(world, entity, Some(&*copy));
        });
    }
}
