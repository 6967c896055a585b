//! A gallery of everything that `bevy_veneer` draws.

mod art;
mod captions;
mod exhibits;
mod flags;
mod gallery;
mod inputs;
mod orbit;
mod terrace;
mod tour;

use std::process::ExitCode;

use bevy::{asset::UnapprovedPathMode, log::LogPlugin, prelude::*, window::WindowResolution};
use bevy_veneer::VeneerPlugin;
use bevy_veneer_inspector::VeneerInspectorPlugin;
use clap::Parser;

use self::flags::Flags;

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
    let plugins = DefaultPlugins
        .set(AssetPlugin {
            unapproved_path_mode: UnapprovedPathMode::Allow,
            watch_for_changes_override: Some(false),
            ..default()
        })
        .set(LogPlugin { level: bevy::log::Level::WARN, ..default() });
    let failure = inputs::Failure::default();
    let mut app = App::new();
    app.insert_resource(flags.clone()).insert_resource(failure.clone());
    let common = (VeneerPlugin, inputs::plugin, terrace::plugin, gallery::plugin, captions::plugin);
    if let Some(folder) = &flags.tour {
        app.add_plugins((tour::without_window(plugins), common));
        return tour::run(app, &flags, folder, &failure);
    }
    let window =
        Window { title: "bevy_veneer".into(), resolution: WindowResolution::from(flags.size), ..default() };
    let plugins = plugins.set(WindowPlugin { primary_window: Some(window), ..default() });
    let exit = app.add_plugins((plugins, common, VeneerInspectorPlugin, orbit::plugin)).run();
    failure.check()?;
    if exit.is_success() { Ok(()) } else { Err("the renderer failed, as logged above".into()) }
}
