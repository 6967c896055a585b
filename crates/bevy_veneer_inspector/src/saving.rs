//! Presets on disk.

use std::{
    fs::{self, File},
    io::{self, Read, Write},
    path::{Path, PathBuf},
};

use bevy::prelude::*;
use bevy_veneer::Preset;

use crate::{VeneerInspector, catalog::our_kinds, history, session::Session};

const EXTENSION: &str = ".veneer.ron";

/// With the extension, so that saving never replaces a file of another kind.
pub(crate) fn preset_path(world: &World) -> PathBuf {
    let name = world.resource::<VeneerInspector>().preset.to_string_lossy();
    world.resource::<Session>().asset_folder.join(format!("{}{EXTENSION}", name.trim_end_matches(EXTENSION)))
}

/// Each of these gives a notice for the user.
pub(crate) fn save(world: &World, entity: Entity) -> Result<String, String> {
    let (path, preset) = (preset_path(world), Preset::of(world, entity));
    let failed = |cause: &dyn std::fmt::Display| format!("Cannot save {}: {cause}.", path.display());
    let text = preset.to_ron().map_err(|error| failed(&error))?;
    replace(&path, text.as_bytes()).map_err(|error| failed(&error))?;
    with_caveats(format!("Saved {}", path.display()), preset.unsaved().collect())
}

/// The preset becomes the entity's whole look.
pub(crate) fn load(world: &mut World, entity: Entity) -> Result<String, String> {
    let path = preset_path(world);
    let failed = |cause: &dyn std::fmt::Display| format!("Cannot load {}: {cause}.", path.display());
    let mut bytes = Vec::new();
    let read =
        File::open(&path).and_then(|file| file.take(Preset::LARGEST as u64 + 1).read_to_end(&mut bytes));
    read.map_err(|error| failed(&error))?;
    let preset =
        Preset::from_ron(&bytes, world.resource(), world.resource()).map_err(|error| failed(&error))?;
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

/// The file is either as it was, or whole and new. A link stays a link, and permissions stay too.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let folder = path.parent().unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    // A plain `File` gets the usual permissions, where a temporary one would be private.
    let mut fresh = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
    if let Ok(old) = fs::metadata(&path) {
        if old.permissions().readonly() {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"));
        }
        fresh.as_file().set_permissions(old.permissions())?;
    }
    fresh.write_all(bytes)?;
    fresh.as_file().sync_all()?;
    fresh.persist(&path)?;
    Ok(())
}
