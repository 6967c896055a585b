//! Saving the selection as a preset, and giving it the look of one.

use std::{
    fmt::Display,
    fs::File,
    io::Read,
    path::{Path, PathBuf},
};

use bevy::{asset::io::AssetSourceId, prelude::*};
use bevy_veneer::{Preset, VeneerPreset};

use crate::{
    VeneerInspector,
    catalog::{label, our_kinds},
    files, history,
    session::Session,
};

const EXTENSION: &str = ".veneer.ron";
/// A page has no folders. It saves a file as a download, and gets one only by a drop.
pub(crate) const IS_IN_BROWSER: bool = cfg!(target_arch = "wasm32");
/// What a preset and copied code say of an edit that they cannot hold.
pub(crate) const TRANSFORM_LEFT_OUT: &str = "its edited `Transform` is no part of a look";

/// A file that the inspector has written since the game started.
pub(crate) struct SavedFile {
    entity: Entity,
    text: String,
}

/// A save that has been prepared, and that may be waiting for the user's word.
pub(crate) struct Save {
    pub entity: Entity,
    path: PathBuf,
    text: String,
    /// What the file will lack.
    left_out: Vec<String>,
    /// Whether the file holds anything but this entity's last save.
    replaces_other: bool,
}

/// The name that the entity's preset has until the user types one: that of the preset that it wears, or else its own.
pub(crate) fn own_name(world: &World, entity: Entity) -> String {
    let worn = world.get::<VeneerPreset>(entity).and_then(|preset| preset.0.path());
    if let Some(path) = worn.filter(|path| *path.source() == AssetSourceId::Default) {
        return path.path().to_string_lossy().into_owned();
    }

    let name = world.get::<Name>(entity).map(|name| name.to_lowercase()).unwrap_or_default();
    let words: Vec<&str> =
        name.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let stem: String =
        if words.is_empty() { "look".into() } else { words.join("-").chars().take(48).collect() };

    let saved = &world.resource::<Session>().saved;
    let is_free = |name: &String| saved.get(&full_path(world, name)).is_none_or(|file| file.entity == entity);
    let numbered = (2..).map(|number| format!("{stem}-{number}{EXTENSION}"));
    std::iter::once(format!("{stem}{EXTENSION}")).chain(numbered).find(is_free).unwrap_or_default()
}

/// With the extension, so that saving never replaces a file of another kind.
fn full_path(world: &World, name: &str) -> PathBuf {
    let file = format!("{}{EXTENSION}", name.trim_end_matches(EXTENSION));
    let path = world.resource::<Session>().asset_folder.join(file);
    if IS_IN_BROWSER { path.file_name().unwrap_or_default().into() } else { path }
}

pub(crate) fn preset_path(world: &World, entity: Entity) -> Result<PathBuf, String> {
    let typed = world.resource::<VeneerInspector>().preset.to_string_lossy();
    let name = if typed.trim().is_empty() { own_name(world, entity) } else { typed.trim().into() };
    if name.split(['/', '\\']).any(|part| part == "..") {
        return Err(format!("Cannot use {name:?}: `..` leaves the asset folder. Name a file within it."));
    }
    Ok(full_path(world, &name))
}

/// An error is a notice for the user, as are both outcomes of the functions below.
pub(crate) fn prepare_save(world: &World, entity: Entity) -> Result<Save, String> {
    let path = preset_path(world, entity)?;
    let failed = |cause: &dyn Display| format!("Cannot save {}: {cause}.", path.display());
    let preset = Preset::of(world, entity);
    if !our_kinds(world).iter().any(|kind| preset.contains(kind)) {
        return Err(failed(&format_args!("{} has none of the plugin's components", label(world, entity))));
    }
    let text = preset.to_ron().map_err(|error| failed(&error))?;

    let session = world.resource::<Session>();
    let mut left_out: Vec<String> = preset.unsaved().map(String::from).collect();
    if session.history.has_moved(entity) {
        left_out.push(TRANSFORM_LEFT_OUT.into());
    }

    let last_save =
        session.saved.get(&path).filter(|file| file.entity == entity).map(|file| file.text.as_bytes());
    let replaces_other =
        read_preset(&path).is_ok_and(|old| Some(&old[..]) != last_save && old != text.as_bytes());
    Ok(Save { entity, path, text, left_out, replaces_other })
}

impl Save {
    /// What the user must agree to first.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let replaced = format!("This replaces the look in {}, and any comments there.", self.path.display());
        let left_out = self.left_out.iter().map(|what| format!("Not saved: {what}."));
        self.replaces_other.then_some(replaced).into_iter().chain(left_out)
    }

    pub fn write(self, world: &mut World) -> Result<String, String> {
        let Self { entity, path, text, left_out, replaces_other } = self;
        let failed = |error: std::io::Error| format!("Cannot save {}: {error}.", path.display());
        let replaced = replaces_other.then(|| std::fs::read(&path).ok()).flatten();
        files::write(&path, text.as_bytes()).map_err(failed)?;

        let mut session = world.resource_mut::<Session>();
        if let Some(contents) = replaced {
            session.history.record_file(path.clone(), contents);
        }
        session.saved.insert(path.clone(), SavedFile { entity, text });
        with_caveats(format!("Saved {}", path.display()), &left_out)
    }
}

/// It reads at most one byte more than a preset may have, which is enough to refuse a larger file.
pub(crate) fn read_preset(path: &Path) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(Preset::LARGEST as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub(crate) fn load(world: &mut World, entity: Entity) -> Result<String, String> {
    let path = preset_path(world, entity)?;
    let bytes = read_preset(&path).map_err(|error| format!("Cannot load {}: {error}.", path.display()))?;
    apply(world, entity, &path, &bytes)
}

/// The preset in `bytes`, which came from `path`, becomes the entity's whole look.
pub(crate) fn apply(world: &mut World, entity: Entity, path: &Path, bytes: &[u8]) -> Result<String, String> {
    let failed = |cause: &dyn Display| format!("Cannot load {}: {cause}.", path.display());
    let preset =
        Preset::from_ron(bytes, world.resource(), world.resource()).map_err(|error| failed(&error))?;
    let missing = history::record(world, entity, "Load a preset".into(), |world| {
        for kind in our_kinds(world).iter().filter(|kind| !preset.contains(kind)) {
            kind.set(world, entity, None);
        }
        preset.apply(world, entity)
    });
    with_caveats(format!("Loaded {}", path.display()), &missing)
}

fn with_caveats(done: String, caveats: &[String]) -> Result<String, String> {
    if caveats.is_empty() {
        Ok(format!("{done}."))
    } else {
        Err(format!("{done}, but {}.", caveats.join(", and ")))
    }
}
