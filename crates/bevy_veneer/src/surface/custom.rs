//! Derived materials for the game's own material types.
//!
//! Such a derived material runs the game's shaders and `specialize`, and binds the game's resources beside the plugin's.
//! It is never bindless. Three things let the techniques act without a change to the game's files:
//!
//! 1. The plugin's vertex shader takes the place of Bevy's, unless the material has its own.
//! 2. A copy of the fragment shader gets an entry point that takes the plugin's varyings, and makes from them the
//!    `VertexOutput` that the rest of it expects (`entry_point.rs`). It discards the plugin's holes as it returns
//!    (`exits.rs`).
//! 3. For an extension, a shader def turns three of Bevy's functions into the plugin's (`shader_patches.rs`).
//!
//! `program.rs` parses the shaders and follows their names through the game's modules. From that, `analysis.rs` tells
//! which of these apply, and so which techniques the material supports.

mod analysis;
mod bind_groups;
mod copies;
mod entry_point;
mod exits;
mod material_type;
mod module;
mod plugins;
mod problems;
mod program;
mod reader;
mod shaders;
mod source_editor;
mod syntax;

use std::{any::TypeId, sync::Arc};

use bevy::{asset::UntypedAssetId, material::key::ErasedMaterialKey, prelude::*};

pub use self::plugins::{VeneerExtensionPlugin, VeneerMaterialPlugin};
use self::shaders::CustomShaders;
pub(super) use self::{
    problems::material_problems,
    shaders::{CustomPipelineKey, Interface},
};
use super::base_material::BaseMaterial;

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<CustomMaterials>();
}

/// The shaders of each registered type.
#[derive(Resource, Default)]
struct CustomMaterials(Vec<Arc<CustomShaders>>);

impl CustomMaterials {
    fn get(&self, asset_type: TypeId) -> Option<&Arc<CustomShaders>> {
        self.0.iter().find(|shaders| shaders.material.asset_type == asset_type)
    }
}

/// A custom material's part of a `MaterialKey`.
#[derive(PartialEq)]
pub(super) struct CustomKey {
    pub shaders: Arc<CustomShaders>,
    /// It is `None` if the material binds nothing, so that all assets of its type can share a page.
    pub asset: Option<UntypedAssetId>,
    /// The material's `bind_group_data`.
    data: ErasedMaterialKey,
    pub reads_view_transmission_texture: bool,
}

/// The entity's material, if it is a `StandardMaterial` or of a registered type. A sprite can have both.
pub(super) fn material_of(world: &World, entity: Entity) -> Option<UntypedAssetId> {
    let mut types = world.resource::<CustomMaterials>().0.iter();
    let standard =
        || world.get::<MeshMaterial3d<StandardMaterial>>(entity).map(|material| material.id().untyped());
    types.find_map(|shaders| (shaders.material.id_on)(world, entity)).or_else(standard)
}

/// It gives `None` while the asset is loading.
pub(super) fn read_material(world: &World, id: UntypedAssetId) -> Option<BaseMaterial> {
    match world.resource::<CustomMaterials>().get(id.type_id()) {
        Some(shaders) => (shaders.material.read)(world, id, shaders),
        None => Some(BaseMaterial::new(
            world.resource::<Assets<StandardMaterial>>().get(id.try_typed().ok()?)?,
            world,
        )),
    }
}
