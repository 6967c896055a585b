//! Looks that are kept in files.

mod apply;
#[cfg(feature = "gltf")]
mod extras;
mod links;
mod loading;
mod names;
mod read;
mod write;

use bevy::{
    asset::{
        AssetLoader, AssetPath, LoadContext, ReflectHandle, UnapprovedPathMode,
        io::{AssetSourceId, Reader},
    },
    prelude::*,
    reflect::TypeRegistryArc,
};
use serde::{Deserialize, Serialize};

pub use self::apply::{VeneerPreset, VeneerPresetTemplate};
use self::{
    links::{AbsentLinks, Links},
    names::Scope,
};
use crate::{
    editing::{Kind, kinds},
    encoding,
};

const VERSION: u32 = 1;

pub(crate) fn plugin(app: &mut App) {
    let registry = app.world().resource::<AppTypeRegistry>().0.clone();
    let allows_any = |assets: &&AssetPlugin| matches!(assets.unapproved_path_mode, UnapprovedPathMode::Allow);
    let loader = PresetLoader { registry, may_leave_folder: app.get_added_plugins().iter().any(allows_any) };
    app.init_asset::<Preset>().register_asset_loader(loader).add_plugins(apply::plugin);
    // With this, Bevy saves the handle in a scene as its path.
    app.register_type::<Handle<Preset>>().register_type_data::<Handle<Preset>, ReflectHandle>();
    #[cfg(feature = "gltf")]
    app.add_plugins(extras::plugin);
}

/// Some of the plugin's components, apart from any entity: the contents of a `*.veneer.ron` file.
///
/// A game puts one on an entity with [`VeneerPreset`]. These methods are for tools.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::Preset};
/// fn save(world: &World, entity: Entity) -> Result {
///     let preset = Preset::of(world, entity);
///     std::fs::write("assets/rock.veneer.ron", preset.to_ron()?)?;
///     preset.unsaved().for_each(|what| warn!("not saved: {what}"));
///     Ok(())
/// }
/// ```
#[derive(Asset, TypePath, Debug, Default)]
pub struct Preset {
    components: Vec<(Kind, Box<dyn Reflect>)>,
    links: Links,
}

/// Why a preset cannot be read or written.
#[derive(thiserror::Error, Clone, Debug, PartialEq, Eq)]
#[error("{}{cause}", line.map(|line| format!("line {line}: ")).unwrap_or_default())]
#[non_exhaustive]
pub struct PresetError {
    /// Where in the file it is, from 1.
    pub line: Option<usize>,
    /// What is wrong.
    pub cause: String,
}

impl Preset {
    /// The most bytes that a file may have.
    pub const LARGEST: usize = 1 << 20;

    /// A copy of the entity's own components.
    pub fn of(world: &World, entity: Entity) -> Self {
        let mut preset = Self::default();
        for kind in world
            .get_resource::<AppTypeRegistry>()
            .map(|registry| kinds(&registry.read()))
            .unwrap_or_default()
        {
            if let Some(mut value) = kind.cloned(world, entity) {
                preset.links.detach(value.as_partial_reflect_mut(), kind.name(), world, entity);
                preset.components.push((kind, value));
            }
        }
        preset
    }

    /// Reads a file's bytes, and starts to load the files that it names.
    pub fn from_ron(
        bytes: &[u8],
        registry: &AppTypeRegistry,
        server: &AssetServer,
    ) -> Result<Self, PresetError> {
        read::read(bytes, &registry.read(), &mut |kind, path| {
            Some(server.load_builder().load_erased(kind, path)).filter(|handle| handle.path().is_some())
        })
    }

    /// The text of its file. It fails if that would be too large to read again.
    pub fn to_ron(&self) -> Result<String, PresetError> {
        let text = write::write(self);
        require_size(text.len()).map(|()| text)
    }

    /// The text of a `veneer` custom property in Blender, which is exported as glTF extras. It is one line, without the
    /// fields that have their defaults.
    pub fn to_extras(&self) -> Result<String, PresetError> {
        let text = write::write_line(self);
        require_size(text.len()).map(|()| text)
    }

    /// Whether it has a component of this kind.
    pub fn contains(&self, kind: &Kind) -> bool {
        self.components.iter().any(|(listed, _)| listed == kind)
    }

    /// Describes each thing that a file cannot hold, such as an image that has no path.
    pub fn unsaved(&self) -> impl Iterator<Item = &str> {
        self.links.unsaved.iter().map(String::as_str)
    }

    /// Inserts its components, in place of any of their types. Where the file says `Unsaved`, the entity keeps
    /// what it has. It returns a description of each image or entity that was not found, and was left blank.
    /// An entity is filled in once one has its name.
    pub fn apply(&self, world: &mut World, entity: Entity) -> Vec<String> {
        self.apply_some(world, entity, Scope::World, |_| true)
    }

    fn apply_some(
        &self,
        world: &mut World,
        entity: Entity,
        scope: Scope,
        is_wanted: impl Fn(&Kind) -> bool,
    ) -> Vec<String> {
        let mut missing = Vec::new();
        for (kind, value) in self.components.iter().filter(|(kind, _)| is_wanted(kind)) {
            let Ok(mut value) = value.reflect_clone() else { continue };
            let mut absent = Vec::new();
            missing.extend(self.links.attach(
                value.as_partial_reflect_mut(),
                kind,
                world,
                (entity, scope),
                &mut absent,
            ));
            kind.set(world, entity, Some(&*value));
            AbsentLinks::replace(world, entity, kind, absent);
        }
        missing
    }
}

/// Whether the path leads to a file within the asset folder on every platform.
fn is_in_asset_folder(path: &AssetPath) -> bool {
    let text = path.path().to_string_lossy();
    let has_windows_syntax = text.contains([':', '\\']);
    *path.source() == AssetSourceId::Default
        && !path.is_unapproved()
        && !has_windows_syntax
        && !encoding::hides_dots(&text)
}

/// Whether what a model has brought may name this path as an image or a scan. With a label, Bevy would load a `.ron`
/// file by its extension, and would trust the paths in it.
fn is_safe_asset(path: &AssetPath) -> bool {
    is_in_asset_folder(path)
        && !path.path().extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ron"))
}

fn require_size(bytes: usize) -> Result<(), PresetError> {
    let cause = format!("a preset may have at most {} bytes", Preset::LARGEST);
    if bytes > Preset::LARGEST { Err(PresetError { line: None, cause }) } else { Ok(()) }
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct PresetSettings {
    /// Whether a model has named the preset, so that it may name only files in the asset folder.
    is_untrusted: bool,
}

#[derive(TypePath)]
struct PresetLoader {
    registry: TypeRegistryArc,
    may_leave_folder: bool,
}

impl AssetLoader for PresetLoader {
    type Asset = Preset;
    type Settings = PresetSettings;
    type Error = BevyError;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        settings: &PresetSettings,
        context: &mut LoadContext<'_>,
    ) -> Result<Preset> {
        let bytes = encoding::read_up_to(reader, Preset::LARGEST).await?;
        Ok(read::read(&bytes, &self.registry.read(), &mut |kind, path| {
            let is_allowed = match settings.is_untrusted {
                true => is_safe_asset(&path),
                // Bevy panics when a loader asks for a path that it does not approve of.
                false => self.may_leave_folder || !path.is_unapproved(),
            };
            is_allowed.then(|| context.load_builder().load_erased(kind, path))
        })?)
    }

    fn extensions(&self) -> &[&str] {
        &["veneer.ron"]
    }
}
