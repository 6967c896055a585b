//! What the plugin needs to know of a custom material's type.

use std::{any::TypeId, hash::Hash, sync::Arc};

use bevy::{
    asset::UntypedAssetId,
    ecs::system::SystemParamItem,
    material::key::ErasedMaterialKey,
    mesh::MeshVertexBufferLayoutRef,
    pbr::{MaterialPipeline, MaterialPipelineKey, MeshPipelineKey},
    prelude::*,
    render::{render_resource::*, renderer::RenderDevice},
    shader::ShaderRef,
};

use super::{CustomKey, shaders::CustomShaders};
use crate::{bevy_internals::PassShaders, surface::base_material::BaseMaterial};

/// How an extension and any other material differ. The two public plugins implement it.
pub(super) trait Registration: 'static {
    type Material: Material<Data: PartialEq + Eq + Hash + Clone>;
    const IS_EXTENSION: bool;

    /// The vertex and the fragment shader of each pass, apart from those of an extension's base.
    fn shaders() -> [[ShaderRef; 2]; 3];

    /// What the plugin's shaders take for its `StandardMaterial`.
    fn base(material: &Self::Material, world: &World) -> BaseMaterial;

    /// The entries that are not those of an extension's base.
    fn own_layout(device: &RenderDevice) -> Vec<BindGroupLayoutEntry>;

    fn own_bindings(
        material: &Self::Material,
        layout: &BindGroupLayout,
        device: &RenderDevice,
        param: &mut SystemParamItem<<Self::Material as AsBindGroup>::Param>,
        output: &mut BindGroupBuilder,
    ) -> Result<(), AsBindGroupError>;
}

type Specialize = fn(
    &MaterialPipeline,
    &mut RenderPipelineDescriptor,
    &MeshVertexBufferLayoutRef,
    MeshPipelineKey,
    &ErasedMaterialKey,
) -> Result<(), SpecializedMeshPipelineError>;

/// A [`Registration`] without its type parameter.
pub(in crate::surface) struct MaterialType {
    pub name: &'static str,
    pub asset_type: TypeId,
    pub is_extension: bool,
    pub enables_prepass: bool,
    pub enables_shadows: bool,
    pub enables_oit: bool,
    pub shaders: [PassShaders; 3],
    pub(super) id_on: fn(&World, Entity) -> Option<UntypedAssetId>,
    pub(super) read: fn(&World, UntypedAssetId, &Arc<CustomShaders>) -> Option<BaseMaterial>,
    /// It gives an extension's entries together with those of its base if the flag is set.
    pub(super) layout: fn(&RenderDevice, bool) -> Vec<BindGroupLayoutEntry>,
    pub(super) specialize: Specialize,
}

impl MaterialType {
    pub(super) fn new<R: Registration>(server: &AssetServer) -> Self {
        let load = |shader| match shader {
            ShaderRef::Default => None,
            ShaderRef::Handle(handle) => Some(handle),
            ShaderRef::Path(path) => Some(server.load(path)),
        };
        Self {
            name: R::Material::short_type_path(),
            asset_type: TypeId::of::<R::Material>(),
            is_extension: R::IS_EXTENSION,
            enables_prepass: R::Material::enable_prepass(),
            enables_shadows: R::Material::enable_shadows(),
            enables_oit: R::Material::enable_oit(),
            shaders: R::shaders()
                .map(|[vertex, fragment]| PassShaders { vertex: load(vertex), fragment: load(fragment) }),
            id_on: |world, entity| Some(world.get::<MeshMaterial3d<R::Material>>(entity)?.id().untyped()),
            read: read::<R>,
            layout: |device, with_base| match with_base {
                true => R::Material::bind_group_layout_entries(device, true),
                false => R::own_layout(device),
            },
            specialize: |pipeline, descriptor, layout, mesh_key, data| {
                let key = MaterialPipelineKey { mesh_key, bind_group_data: data.to_key() };
                R::Material::specialize(pipeline, descriptor, layout, key)
            },
        }
    }
}

fn read<R: Registration>(
    world: &World,
    id: UntypedAssetId,
    shaders: &Arc<CustomShaders>,
) -> Option<BaseMaterial> {
    let material = world.resource::<Assets<R::Material>>().get(id.try_typed().ok()?)?;
    let key = CustomKey {
        shaders: shaders.clone(),
        asset: (!shaders.layout.is_empty()).then_some(id),
        data: ErasedMaterialKey::new(material.bind_group_data()),
        reads_view_transmission_texture: material.reads_view_transmission_texture(),
    };
    Some(BaseMaterial {
        alpha_mode: material.alpha_mode(),
        custom: Some(Arc::new(key)),
        ..R::base(material, world)
    })
}
