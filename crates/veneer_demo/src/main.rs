//! Hall of Mirrors, a short puzzle game, and a gallery of everything that `bevy_veneer` draws.

mod art;
mod exhibit_builder;
mod exhibits;
mod flags;
mod gallery;
mod game;
mod inputs;
mod menu;
mod motion;
mod quality;
mod screen;
mod tour;
mod ui;

use std::process::ExitCode;

use bevy::{
    app::PluginGroupBuilder, asset::UnapprovedPathMode, log::LogPlugin, prelude::*, window::WindowResolution,
};
use bevy_veneer::VeneerPlugin;
use bevy_veneer_inspector::VeneerInspectorPlugin;
use clap::Parser;

use self::{flags::Flags, inputs::Failure};

fn main() -> ExitCode {
    match Flags::parse().checked().and_then(run) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(flags: Flags) -> Result<(), String> {
    let assets = AssetPlugin {
        // Presets are saved where the demo was started.
        file_path: std::path::absolute("assets").unwrap_or_default().to_string_lossy().into(),
        unapproved_path_mode: UnapprovedPathMode::Allow,
        watch_for_changes_override: Some(false),
        ..default()
    };
    let plugins = DefaultPlugins.set(assets).set(LogPlugin { level: bevy::log::Level::WARN, ..default() });
    if let Some(folder) = &flags.tour {
        return tour::run(app(flags.clone(), tour::without_window(plugins)), &flags, folder);
    }
    let window = Window {
        title: "Hall of Mirrors".into(),
        resolution: WindowResolution::from(flags.size),
        ..default()
    };
    let mut app = app(flags, plugins.set(WindowPlugin { primary_window: Some(window), ..default() }));
    let failure = app.world().resource::<Failure>().clone();
    let exit = app.run();
    failure.check()?;
    if exit.is_success() { Ok(()) } else { Err("the renderer failed, as logged above".into()) }
}

fn app(flags: Flags, bevy: PluginGroupBuilder) -> App {
    let mut app = App::new();
    app.add_plugins((bevy, VeneerPlugin));
    if flags.tour.is_none() {
        app.add_plugins(VeneerInspectorPlugin);
    }
    app.insert_resource(flags).add_plugins((
        screen::plugin,
        inputs::plugin,
        quality::plugin,
        ui::plugin,
        menu::plugin,
        motion::plugin,
        gallery::plugin,
        game::plugin,
    ));
    app
}
