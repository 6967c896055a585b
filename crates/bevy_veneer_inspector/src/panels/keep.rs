//! Getting a look back into the game.

use bevy::prelude::*;
use bevy_egui::egui::{self, Ui};
use bevy_veneer::Preset;

use crate::{VeneerInspector, rust_code, saving, session::Session};

type Notice = Result<String, String>;

pub(super) fn show(ui: &mut Ui, world: &mut World, selected: Option<Entity>) {
    path_field(ui, world, selected);

    // A question about one entity does not outlast its selection.
    let unconfirmed = world.resource_mut::<Session>().unconfirmed.take();
    let notice = match unconfirmed.filter(|save| Some(save.entity) == selected) {
        Some(save) => ask(ui, world, save),
        None => ui.horizontal_wrapped(|ui| buttons(ui, world, selected)).inner,
    };
    if notice.is_some() {
        world.resource_mut::<Session>().notice = notice;
    }

    if saving::IS_IN_BROWSER {
        ui.weak("To load a preset, drop it on the page.");
    }
}

fn path_field(ui: &mut Ui, world: &mut World, selected: Option<Entity>) {
    let mut name = world.resource::<VeneerInspector>().preset.to_string_lossy().into_owned();
    let own_name = selected.map(|entity| saving::own_name(world, entity)).unwrap_or_default();
    let help =
        if saving::IS_IN_BROWSER { "The name of the download" } else { "A path within the asset folder" };
    ui.horizontal(|ui| {
        let caption = ui.label("Preset").on_hover_text(help);
        let field = egui::TextEdit::singleline(&mut name).hint_text(own_name).desired_width(f32::INFINITY);
        if ui.add(field).labelled_by(caption.id).changed() {
            world.resource_mut::<VeneerInspector>().preset = name.into();
            world.resource_mut::<Session>().unconfirmed = None;
        }
    });
}

fn buttons(ui: &mut Ui, world: &mut World, selected: Option<Entity>) -> Option<Notice> {
    let exists =
        selected.is_some_and(|entity| saving::preset_path(world, entity).is_ok_and(|path| path.exists()));
    let mut button = |name: &str, is_possible: bool| {
        ui.add_enabled(is_possible && selected.is_some(), egui::Button::new(name)).clicked()
    };
    let saves = button(if exists { "Overwrite" } else { "Save" }, true);
    let loads = button("Load", exists);
    let copies_rust = button("Copy as Rust", true);
    let copies_extras = button("Copy for Blender", true);

    let entity = selected?;
    if saves {
        save(world, entity)
    } else if loads {
        Some(saving::load(world, entity))
    } else if copies_rust {
        ui.ctx().copy_text(rust_code(world, entity));
        Some(copied("a function that gives an entity this look", [], world, entity))
    } else if copies_extras {
        Some(copy_extras(ui, world, entity))
    } else {
        None
    }
}

/// It gives no notice if the user must be asked first.
fn save(world: &mut World, entity: Entity) -> Option<Notice> {
    let save = match saving::prepare_save(world, entity) {
        Ok(save) => save,
        Err(trouble) => return Some(Err(trouble)),
    };
    if save.warnings().next().is_none() {
        return Some(save.write(world));
    }

    let mut session = world.resource_mut::<Session>();
    session.unconfirmed = Some(save);
    session.notice = None;
    None
}

fn ask(ui: &mut Ui, world: &mut World, save: saving::Save) -> Option<Notice> {
    for warning in save.warnings() {
        ui.add(egui::Label::new(egui::RichText::new(warning).color(ui.visuals().warn_fg_color)).wrap());
    }

    // Cancel takes the place of the button that was just pressed, so that a double click loses nothing.
    let answers = ui.horizontal(|ui| ["Cancel", "Save anyway"].map(|name| ui.button(name).clicked()));
    let [cancels, confirms] = answers.inner;
    if confirms {
        // The look may have been edited while the question stood.
        return Some(saving::prepare_save(world, save.entity).and_then(|save| save.write(world)));
    }
    if !cancels {
        world.resource_mut::<Session>().unconfirmed = Some(save);
    }
    None
}

fn copy_extras(ui: &Ui, world: &World, entity: Entity) -> Notice {
    let preset = Preset::of(world, entity);
    ui.ctx().copy_text(preset.to_extras().map_err(|error| format!("Cannot copy it: {error}."))?);
    copied("the text of a custom property named `veneer`", preset.unsaved(), world, entity)
}

fn copied<'a>(
    what: &str,
    left_out: impl IntoIterator<Item = &'a str>,
    world: &World,
    entity: Entity,
) -> Notice {
    let transform =
        world.resource::<Session>().history.has_moved(entity).then_some(saving::TRANSFORM_LEFT_OUT);
    let left_out: String =
        left_out.into_iter().chain(transform).map(|what| format!(" Not copied: {what}.")).collect();
    if left_out.is_empty() { Ok(format!("Copied {what}.")) } else { Err(format!("Copied {what}.{left_out}")) }
}
