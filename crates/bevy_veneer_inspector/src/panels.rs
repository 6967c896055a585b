//! The parts of the inspector, which any egui window can show.

mod components;
mod entities;
mod keep;
mod layout;
mod view;

use bevy::{diagnostic::FrameCount, prelude::*};
use bevy_egui::egui::{self, Key, Modifiers, Ui};

use crate::{
    VeneerInspector, dropping,
    history::{self, Way},
    session::Session,
};

/// A part of the inspector, for a game's own egui window.
///
/// ```
/// # use {bevy::prelude::*, bevy_egui::*, bevy_veneer_inspector::InspectorPanel};
/// fn tools(world: &mut World) -> Result {
///     let mut contexts = world.query_filtered::<&mut EguiContext, With<PrimaryEguiContext>>();
///     let context = contexts.single_mut(world)?.get_mut().clone();
///     egui::Window::new("Tools").show(&context, |ui| InspectorPanel::Components.show(ui, world));
///     Ok(())
/// }
/// # App::new().add_systems(EguiPrimaryContextPass, tools);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InspectorPanel {
    /// All of the others, as in the inspector's own window.
    All,
    /// The searchable tree from which an entity is selected.
    Entities,
    /// The selected entity's components, with undo and redo.
    Components,
    /// Saving and loading presets, and copying as Rust.
    Keep,
    /// The debug views, the frame times and the counts.
    View,
}

impl InspectorPanel {
    /// Draws it, and does what the user asks. Call it from an exclusive system.
    pub fn show(self, ui: &mut Ui, world: &mut World) {
        let frame = world.get_resource::<FrameCount>().map(|frame| frame.0);
        world.get_resource_or_init::<Session>().shown_in = frame;
        let selected = world.get_resource_or_init::<VeneerInspector>().selected;
        let selected = selected.filter(|&entity| world.get_entity(entity).is_ok());
        ui.scope(|ui| {
            ui.visuals_mut().slider_trailing_fill = true;
            ui.visuals_mut().weak_text_alpha = 0.8;
            ui.spacing_mut().indent = 10.0;
            ui.spacing_mut().slider_width = 120.0;
            match self {
                Self::All => all(ui, world),
                Self::Entities => entities::show(ui, world),
                Self::Components => {
                    undo_and_redo(ui, world);
                    components::show(ui, world, selected);
                    let is_busy = ui.input(|input| input.pointer.any_down()) || ui.ctx().text_edit_focused();
                    dropping::add_unused_image_as_layer(world, selected);
                    world.resource_mut::<Session>().history.is_mid_gesture &= is_busy;
                }
                Self::Keep => {
                    keep::show(ui, world, selected);
                    notice(ui, world);
                }
                Self::View => view::show(ui, world),
            }
        });
    }
}

fn all(ui: &mut Ui, world: &mut World) {
    let id = ui.id().with("tab");
    let mut tab = ui.data(|data| data.get_temp(id)).unwrap_or(InspectorPanel::Entities);
    ui.horizontal(|ui| {
        for (panel, name) in [
            (InspectorPanel::Entities, "Select"),
            (InspectorPanel::View, "See"),
            (InspectorPanel::Keep, "Keep"),
        ] {
            ui.selectable_value(&mut tab, panel, name);
        }
    });
    ui.data_mut(|data| data.insert_temp(id, tab));
    tab.show(ui, world);
    if tab != InspectorPanel::Keep {
        notice(ui, world);
    }
    ui.separator();
    InspectorPanel::Components.show(ui, world);
}

/// It stays until it is clicked.
fn notice(ui: &mut Ui, world: &mut World) {
    let notice = &mut world.resource_mut::<Session>().into_inner().notice;
    let text = match &*notice {
        Some(Ok(done)) => egui::RichText::new(done).color(egui::Color32::from_rgb(130, 200, 140)),
        Some(Err(trouble)) => egui::RichText::new(trouble).color(ui.visuals().warn_fg_color),
        None => return,
    };
    if ui.add(egui::Label::new(text).wrap().sense(egui::Sense::click())).clicked() {
        *notice = None;
    }
}

fn undo_and_redo(ui: &mut Ui, world: &mut World) {
    // A text field has an undo of its own. The chord with more keys is asked for first.
    let chords = [
        (Modifiers::COMMAND | Modifiers::SHIFT, Key::Z, Way::Forward),
        (Modifiers::COMMAND, Key::Y, Way::Forward),
        (Modifiers::COMMAND, Key::Z, Way::Back),
    ];
    for (modifiers, key, way) in chords {
        if !ui.ctx().text_edit_focused() && ui.input_mut(|input| input.consume_key(modifiers, key)) {
            history::step(world, way);
        }
    }
    ui.horizontal(|ui| {
        for (name, way) in [("Undo", Way::Back), ("Redo", Way::Forward)] {
            let what = world.resource::<Session>().history.next(way);
            if ui
                .add_enabled(what.is_some(), egui::Button::new(name))
                .on_hover_text(what.unwrap_or_default())
                .clicked()
            {
                history::step(world, way);
            }
        }
        components::heading(ui, world);
    });
}
