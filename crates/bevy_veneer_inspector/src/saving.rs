//! Saving the selection as a preset, and giving it the look of one.

#[cfg(not(target_arch = "wasm32"))]
mod disk;
#[cfg(target_arch = "wasm32")]
mod download;

use std::{
    fs::File,
    io::Read,
    path::{Path, PathBuf},
};

use bevy::prelude::*;
use bevy_veneer::Preset;

#[cfg(not(target_arch = "wasm32"))]
use self::disk::write;
#[cfg(target_arch = "wasm32")]
use self::download::write;
use crate::{VeneerInspector, catalog::our_kinds, history, session::Session};

const EXTENSION: &str = ".veneer.ron";
/// A page has no folders. It saves a file as a download, and gets one only by a drop.
pub(crate) const IS_IN_BROWSER: bool = cfg!(target_arch = "wasm32");

/// With the extension, so that saving never replaces a file of another kind.
pub(crate) fn preset_path(world: &World) -> PathBuf {
    let name = world.resource::<VeneerInspector>().preset.to_string_lossy();
    let path = world
        .resource::<Session>()
        .asset_folder
        .join(format!("{}{EXTENSION}", name.trim_end_matches(EXTENSION)));
    if IS_IN_BROWSER { path.file_name().unwrap_or_default().into() } else { path }
}

/// Each of these gives a notice for the user.
pub(crate) fn save(world: &World, entity: Entity) -> Result<String, String> {
    let (path, preset) = (preset_path(world), Preset::of(world, entity));
    let failed = |cause: &dyn std::fmt::Display| format!("Cannot save {}: {cause}.", path.display());
    let text = preset.to_ron().map_err(|error| failed(&error))?;
    write(&path, text.as_bytes()).map_err(|error| failed(&error))?;
    with_caveats(format!("Saved {}", path.display()), preset.unsaved().collect())
}

/// It reads at most one byte more than a preset may have, which is enough to refuse a larger file.
pub(crate) fn read_preset(path: &Path) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(Preset::LARGEST as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub(crate) fn load(world: &mut World, entity: Entity) -> Result<String, String> {
    let path = preset_path(world);
    let bytes = read_preset(&path).map_err(|error| format!("Cannot load {}: {error}.", path.display()))?;
    apply(world, entity, &path, &bytes)
}

/// The preset in `bytes`, which came from `path`, becomes the entity's whole look.
pub(crate) fn apply(world: &mut World, entity: Entity, path: &Path, bytes: &[u8]) -> Result<String, String> {
    let failed = |cause: &dyn std::fmt::Display| format!("Cannot load {}: {cause}.", path.display());
    let preset =
        Preset::from_ron(bytes, world.resource(), world.resource()).map_err(|error| failed(&error))?;
    let missing = history::record(world, entity, "Load a preset".into(), |world| {
        for kind in our_kinds(world).iter().filter(|kind| !preset.contains(kind)) {
            kind.set(world, entity, None);
        }
        preset.apply(world, entity)
    });
    with_caveats(format!("Loaded {}", path.display()), missing.iter().map(String::as_str).collect())
}

fn with_caveats(done: String, caveats: Vec<&str>) -> Result<String, String> {
    if caveats.is_empty() {
        Ok(format!("{done}."))
    } else {
        Err(format!("{done}, but {}.", caveats.join(", and ")))
    }
}
