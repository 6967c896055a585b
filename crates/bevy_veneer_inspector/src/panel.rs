//! The window: a list of entities, and the components of the selected one.

use bevy::prelude::*;
use bevy_egui::{
    EguiContext, PrimaryEguiContext,
    egui::{self, Ui},
};
use bevy_veneer::VeneerProblems;

use crate::{
    VeneerInspector,
    catalog::{Kind, entities_with, kinds, label},
    editor::{Editor, summary},
};

const WIDTH: f32 = 330.0;
const LIST_HEIGHT: f32 = 130.0;

pub(crate) fn show(world: &mut World, mut search: Local<String>) {
    let mut contexts = world.query_filtered::<&mut EguiContext, With<PrimaryEguiContext>>();
    let Ok(context) = contexts.single_mut(world).map(|mut context| context.get_mut().clone()) else { return };
    let registry = world.resource::<AppTypeRegistry>().clone();
    let kinds = kinds(&registry.read());
    let mut inspector = world.resource::<VeneerInspector>().clone();
    egui::Window::new("Veneer")
        .open(&mut inspector.open)
        .default_pos([12.0, 12.0])
        .default_width(WIDTH)
        .default_height(context.viewport_rect().height() - 80.0)
        .show(&context, |ui| {
            ui.visuals_mut().slider_trailing_fill = true;
            list(ui, world, &kinds, &mut search, &mut inspector.selected);
            ui.separator();
            match inspector.selected.filter(|&entity| world.get_entity(entity).is_ok()) {
                Some(entity) => {
                    _ = egui::ScrollArea::vertical().show(ui, |ui| components(ui, world, &kinds, entity))
                }
                None => _ = ui.weak("Select an entity."),
            }
        });
    world.resource_mut::<VeneerInspector>().set_if_neq(inspector);
}

fn list(ui: &mut Ui, world: &World, kinds: &[Kind], search: &mut String, selected: &mut Option<Entity>) {
    ui.add(
        egui::TextEdit::singleline(search)
            .hint_text("Search by name or component")
            .desired_width(f32::INFINITY),
    );
    let wanted = search.to_lowercase();
    let names = |entity: Entity| {
        let present = kinds.iter().filter(|kind| kind.access.contains(world.entity(entity)));
        present.map(|kind| kind.name).collect::<Vec<_>>().join(", ")
    };
    let mut entities = entities_with(world, kinds.iter().map(|kind| kind.info.type_id()));
    if !wanted.is_empty() {
        entities.retain(|&entity| {
            format!("{} {}", label(world, entity), names(entity)).to_lowercase().contains(&wanted)
        });
    }
    let area =
        egui::ScrollArea::vertical().id_salt("entities").max_height(LIST_HEIGHT).auto_shrink([false, true]);
    area.show_rows(ui, ui.spacing().interact_size.y, entities.len(), |ui, rows| {
        for &entity in &entities[rows] {
            ui.horizontal(|ui| {
                ui.selectable_value(selected, Some(entity), label(world, entity));
                ui.add(egui::Label::new(egui::RichText::new(names(entity)).weak()).truncate());
            });
        }
    });
}

fn components(ui: &mut Ui, world: &mut World, kinds: &[Kind], entity: Entity) {
    let registry = world.resource::<AppTypeRegistry>().clone();
    let registry = registry.read();
    let (present, absent): (Vec<&Kind>, Vec<&Kind>) =
        kinds.iter().partition(|kind| kind.access.contains(world.entity(entity)));
    ui.horizontal(|ui| {
        ui.heading(label(world, entity));
        ui.menu_button("Add", |ui| {
            for kind in absent {
                if ui.button(kind.name).on_hover_text(summary(kind.info.docs())).clicked() {
                    kind.access.insert(
                        &mut world.entity_mut(entity),
                        kind.default.default().as_partial_reflect(),
                        &registry,
                    );
                }
            }
        });
    });
    for kind in present {
        // A copy is edited, so that the component counts as changed only when it has.
        let Some(Ok(mut copy)) = kind.access.reflect(world.entity(entity)).map(|value| value.reflect_clone())
        else {
            continue;
        };
        let (mut is_changed, mut is_removed) = (false, false);
        let id = ui.make_persistent_id((entity, kind.name));
        egui::collapsing_header::CollapsingState::load_with_default_open(ui.ctx(), id, true)
            .show_header(ui, |ui| {
                ui.strong(kind.name).on_hover_text(summary(kind.info.docs()));
                is_removed = ui.small_button("Remove").clicked();
            })
            .body(|ui| {
                let problems =
                    world.get_resource::<VeneerProblems>().into_iter().flat_map(VeneerProblems::iter);
                for problem in
                    problems.filter(|problem| problem.entity == entity && problem.component == kind.name)
                {
                    ui.colored_label(ui.visuals().warn_fg_color, problem.to_string());
                }
                is_changed =
                    Editor { world, registry: &registry }.contents(ui, copy.as_partial_reflect_mut());
            });
        if is_removed {
            kind.access.remove(&mut world.entity_mut(entity));
        } else if is_changed {
            kind.access.insert(&mut world.entity_mut(entity), copy.as_partial_reflect(), &registry);
        }
    }
}
