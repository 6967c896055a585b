//! Hall of Mirrors, a short puzzle game, and a gallery of everything that `bevy_veneer` draws.

mod art;
#[cfg(not(target_arch = "wasm32"))]
mod desktop;
mod exhibit_builder;
mod exhibits;
mod flags;
mod gallery;
mod game;
mod gamepad;
mod inputs;
mod loading;
mod menu;
mod motion;
mod quality;
mod screen;
mod sound;
#[cfg(not(target_arch = "wasm32"))]
mod tour;
mod ui;
#[cfg(target_arch = "wasm32")]
mod web;

use std::process::ExitCode;

use bevy::{app::PluginGroupBuilder, audio::AudioPlugin, gilrs::GilrsPlugin, log::LogPlugin, prelude::*};
use bevy_veneer::VeneerPlugin;
use bevy_veneer_inspector::VeneerInspectorPlugin;

use self::flags::Flags;

fn main() -> ExitCode {
    #[cfg(not(target_arch = "wasm32"))]
    return desktop::run();
    #[cfg(target_arch = "wasm32")]
    return web::run();
}

fn bevy_plugins(assets: AssetPlugin, window: Window) -> PluginGroupBuilder {
    let window = Window { title: "Hall of Mirrors".into(), ..window };
    DefaultPlugins
        .set(assets)
        .set(LogPlugin { level: bevy::log::Level::WARN, ..default() })
        .set(WindowPlugin { primary_window: Some(window), ..default() })
}

fn app(flags: Flags, bevy: PluginGroupBuilder) -> App {
    let mut app = App::new();
    // A picture needs no devices.
    let bevy = if flags.is_still() { bevy.disable::<AudioPlugin>().disable::<GilrsPlugin>() } else { bevy };
    app.add_plugins((bevy, VeneerPlugin));
    if !flags.is_still() {
        app.add_plugins(VeneerInspectorPlugin);
    }
    app.insert_resource(flags).add_plugins((
        art::plugin,
        screen::plugin,
        inputs::plugin,
        quality::plugin,
        ui::plugin,
        menu::plugin,
        motion::plugin,
        gallery::plugin,
        game::plugin,
        loading::plugin,
        sound::plugin,
    ));
    app
}
