//! Starting the demo from the command line.

use std::{path::absolute, process::ExitCode};

use bevy::{asset::UnapprovedPathMode, prelude::*};
use clap::Parser;

use crate::{
    flags::{Flags, stop_names},
    inputs::Failure,
    tour,
};

pub fn run() -> ExitCode {
    let flags = Flags::parse();
    if flags.list {
        stop_names().for_each(|name| println!("{name}"));
        return ExitCode::SUCCESS;
    }

    match with_absolute_paths(flags).and_then(run_app) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

/// Bevy would look for a relative path in `assets`.
fn with_absolute_paths(mut flags: Flags) -> Result<Flags, String> {
    for path in [&mut flags.model, &mut flags.environment].into_iter().flatten() {
        let found = path.metadata().and_then(|found| Ok((found.is_file(), absolute(&*path)?)));
        match found.map_err(|error| format!("cannot open {}: {error}", path.display()))? {
            (true, absolute) => *path = absolute,
            (false, _) => return Err(format!("{} is a folder: name a file in it", path.display())),
        }
    }
    Ok(flags)
}

fn run_app(flags: Flags) -> Result<(), String> {
    let assets = AssetPlugin {
        // Presets are saved where the demo was started.
        file_path: absolute("assets").unwrap_or_default().to_string_lossy().into(),
        unapproved_path_mode: UnapprovedPathMode::Allow,
        watch_for_changes_override: Some(false),
        ..default()
    };
    let plugins = crate::bevy_plugins(assets, Window { resolution: flags.size.into(), ..default() });
    if let Some(folder) = &flags.tour {
        return tour::run(crate::app(flags.clone(), tour::without_window(plugins)), &flags, folder);
    }
    let mut app = crate::app(flags, plugins);
    let failure = app.world().resource::<Failure>().clone();
    let exit = app.run();
    failure.check()?;
    if exit.is_success() { Ok(()) } else { Err("the renderer failed, as logged above".into()) }
}
