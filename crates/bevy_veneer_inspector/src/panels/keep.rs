//! Getting a look back into the game.

use bevy::prelude::*;
use bevy_egui::egui::{self, Ui};
use bevy_veneer::Preset;

use crate::{VeneerInspector, rust_code, saving, session::Session};

pub(super) fn show(ui: &mut Ui, world: &mut World, selected: Option<Entity>) {
    let mut name = world.resource::<VeneerInspector>().preset.to_string_lossy().into_owned();
    ui.horizontal(|ui| {
        let caption = ui.label("Preset").on_hover_text(match saving::IS_IN_BROWSER {
            true => "The name of the download",
            false => "A path within the asset folder",
        });
        if ui
            .add(egui::TextEdit::singleline(&mut name).desired_width(f32::INFINITY))
            .labelled_by(caption.id)
            .changed()
        {
            world.resource_mut::<VeneerInspector>().preset = name.into();
        }
    });
    let exists = saving::preset_path(world).exists();
    ui.horizontal_wrapped(|ui| {
        let mut button = |name: &str, is_possible: bool| {
            let is_clicked =
                ui.add_enabled(is_possible && selected.is_some(), egui::Button::new(name)).clicked();
            selected.filter(|_| is_clicked)
        };
        let [save, load, rust, blender] = [
            (if exists { "Overwrite" } else { "Save" }, true),
            ("Load", exists),
            ("Copy as Rust", true),
            ("Copy for Blender", true),
        ]
        .map(|(name, is_possible)| button(name, is_possible));
        let notice = match (save, load, rust, blender) {
            (Some(entity), ..) => saving::save(world, entity),
            (_, Some(entity), ..) => saving::load(world, entity),
            (.., Some(entity), _) => {
                ui.ctx().copy_text(rust_code(world, entity));
                Ok("Copied a function that gives an entity this look.".into())
            }
            (.., Some(entity)) => copy_extras(ui, &Preset::of(world, entity)),
            _ => return,
        };
        world.resource_mut::<Session>().notice = Some(notice);
    });
    if saving::IS_IN_BROWSER {
        ui.weak("To load a preset, drop it on the page.");
    }
}

fn copy_extras(ui: &Ui, preset: &Preset) -> Result<String, String> {
    ui.ctx().copy_text(preset.to_extras().map_err(|error| format!("Cannot copy it: {error}."))?);
    let unsaved: String = preset.unsaved().map(|what| format!(" Not copied: {what}.")).collect();
    Ok(format!("Copied the text of a custom property named `veneer`.{unsaved}"))
}
