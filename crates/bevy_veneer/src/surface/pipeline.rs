//! The pipelines of derived materials: their layout, shader defs, vertex attributes and varyings.

use std::{any::Any, sync::Arc};

use bevy::{
    material::{
        MaterialProperties,
        key::{ErasedMaterialKey, ErasedMaterialPipelineKey},
    },
    mesh::{MeshVertexAttribute, MeshVertexBufferLayoutRef},
    pbr::{MaterialPipeline, MaterialPipelineKey, StandardMaterialKey},
    prelude::*,
    render::{
        render_resource::{binding_types::*, *},
        renderer::RenderDevice,
    },
    shader::ShaderDefVal,
};

use super::{
    bindings::Binding,
    builder::TABLE_BINDING,
    key::{MaterialKey, ShaderDef},
    lavapipe::is_lavapipe,
    pages::TableKind,
};
use crate::{bevy_internals::MaterialSettings, meshes::SCALAR_ATTRIBUTE};

/// These are in the order of their locations in `mesh_vertex.wgsl`, which are the same in every pass.
const ATTRIBUTES: [(MeshVertexAttribute, &str); 9] = [
    (Mesh::ATTRIBUTE_POSITION, "VERTEX_POSITIONS"),
    (Mesh::ATTRIBUTE_NORMAL, "VERTEX_NORMALS"),
    (Mesh::ATTRIBUTE_UV_0, "VERTEX_UVS_A"),
    (Mesh::ATTRIBUTE_UV_1, "VERTEX_UVS_B"),
    (Mesh::ATTRIBUTE_TANGENT, "VERTEX_TANGENTS"),
    (Mesh::ATTRIBUTE_COLOR, "VERTEX_COLORS"),
    (Mesh::ATTRIBUTE_JOINT_INDEX, "VENEER_JOINTS"),
    (Mesh::ATTRIBUTE_JOINT_WEIGHT, "VENEER_JOINT_WEIGHTS"),
    (SCALAR_ATTRIBUTE, "VENEER_SCALARS"),
];

/// The varyings of `varyings.wgsl` that belong to no technique. Each is the shader def for its location, and the
/// attributes of which the mesh needs one to have it. They follow the techniques' own without a gap.
const VARYINGS: [(&str, &[usize]); 9] = [
    ("VENEER_WORLD_POSITION_LOCATION", &[]),
    ("VENEER_INSTANCE_LOCATION", &[]),
    ("VENEER_REST_POSITION_LOCATION", &[]),
    ("VENEER_OTHER_POSITION_LOCATION", &[]),
    ("VENEER_WORLD_NORMAL_LOCATION", &[1]),
    ("VENEER_REST_NORMAL_LOCATION", &[1]),
    ("VENEER_UVS_LOCATION", &[2, 3]),
    ("VENEER_TANGENT_LOCATION", &[4]),
    ("VENEER_COLOR_LOCATION", &[5]),
];

/// The shader defs for the locations of a mesh's own varyings, given whether it has each attribute.
pub(super) fn mesh_varyings(
    mut has: impl FnMut(&(MeshVertexAttribute, &str)) -> bool,
) -> impl Iterator<Item = &'static str> {
    let is_needed = move |(_, attributes): &(&str, &[usize])| {
        attributes.is_empty() || attributes.iter().any(|&index| has(&ATTRIBUTES[index]))
    };
    VARYINGS.into_iter().filter(is_needed).map(|(name, _)| name)
}

pub(super) const MAX_MESH_VARYINGS: u32 = VARYINGS.len() as u32;

/// The part of a [`MaterialKey`] that pipelines depend on.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct PipelineKey {
    pub shader_defs: Vec<ShaderDefVal>,
    layout: Vec<BindGroupLayoutEntry>,
    standard: StandardMaterialKey,
    varyings: u32,
}

impl PipelineKey {
    /// The key of a derived material, which the caller knows `properties` to be.
    pub fn of(properties: &MaterialProperties) -> Arc<Self> {
        properties.material_key.to_key()
    }
}

pub(super) fn material_properties(
    world: &World,
    key: &MaterialKey,
    table: TableKind,
) -> Arc<MaterialProperties> {
    let shader_def = |&(name, number): &ShaderDef| {
        number.map_or(name.into(), |number| ShaderDefVal::UInt(name.into(), number))
    };
    let mut shader_defs: Vec<_> = key.shader_defs.iter().map(shader_def).collect();
    // Lavapipe shades one triangle at a time, where a GPU may mix meshes within a subgroup.

    if is_lavapipe(world)
        && matches!(table, TableKind::Storage(_))
        && world.resource::<RenderDevice>().features().contains(WgpuFeatures::SUBGROUP)
    {
        shader_defs.push("VENEER_ONE_ROW_PER_SUBGROUP".into());
    }
    let table_entry = match table {
        TableKind::Storage(_) => storage_buffer_read_only_sized(false, None),
        TableKind::Uniform(vectors) => {
            shader_defs.push(ShaderDefVal::UInt("VENEER_UNIFORM_TABLE".into(), vectors as u32));
            uniform_buffer_sized(false, None)
        }
    };
    let table_entry = table_entry.build(TABLE_BINDING, ShaderStages::VERTEX_FRAGMENT);
    let layout: Vec<_> = key.bindings.iter().map(Binding::layout_entry).chain([table_entry]).collect();
    let pipeline_key =
        PipelineKey { shader_defs, layout: layout.clone(), standard: key.standard, varyings: key.varyings };
    let server = world.resource::<AssetServer>();
    let settings = MaterialSettings {
        alpha_mode: key.alpha_mode,
        render_method: key.render_method,
        depth_bias: key.depth_bias,
        reads_view_transmission_texture: key.standard.contains(StandardMaterialKey::SPECULAR_TRANSMISSION),
        layout,
        key: ErasedMaterialKey::new(Arc::new(pipeline_key)),
        specialize,
        vertex_shader: server.load("embedded://bevy_veneer/shaders/vertex.wgsl"),
        fragment_shader: server.load("embedded://bevy_veneer/shaders/forward.wgsl"),
        prepass_fragment_shader: server.load("embedded://bevy_veneer/shaders/prepass.wgsl"),
    };
    settings.into_properties(world)
}

fn specialize(
    pipeline: &dyn Any,
    descriptor: &mut RenderPipelineDescriptor,
    layout: &MeshVertexBufferLayoutRef,
    erased: ErasedMaterialPipelineKey,
) -> Result<(), SpecializedMeshPipelineError> {
    let pipeline = pipeline.downcast_ref::<MaterialPipeline>().expect("Bevy passes its material pipeline");
    let key: Arc<PipelineKey> = erased.material_key.to_key();
    let standard_key =
        MaterialPipelineKey { mesh_key: erased.mesh_key.downcast(), bind_group_data: key.standard };
    StandardMaterial::specialize(pipeline, descriptor, layout, standard_key)?;

    // Bevy's depth-only passes leave out the normals, which mappings need in order to discard.
    let (mut attributes, mut shader_defs) = (Vec::new(), key.shader_defs.clone());
    for (location, (attribute, name)) in
        (0..).zip(ATTRIBUTES).filter(|(_, (attribute, _))| layout.0.contains(attribute.id))
    {
        attributes.push(attribute.at_shader_location(location));
        shader_defs.push(name.into());
    }
    if shader_defs.contains(&"VENEER_GENERATED_VERTICES".into()) {
        attributes.clear();
    }
    descriptor.vertex.buffers = vec![layout.0.get_layout(&attributes)?];

    let varyings = mesh_varyings(|&(_, name)| shader_defs.contains(&name.into())).zip(key.varyings..);
    let locations: Vec<_> =
        varyings.map(|(name, location)| ShaderDefVal::UInt(name.into(), location)).collect();
    shader_defs.extend(locations);

    let shading_passes = ["MESH_PIPELINE".into(), "NORMAL_PREPASS_OR_DEFERRED_PREPASS".into()];
    if descriptor.vertex.shader_defs.iter().any(|def| shading_passes.contains(def)) {
        shader_defs.push("VENEER_SHADING_PASS".into());
    }
    descriptor.vertex.shader_defs.push("VENEER_VERTEX_STAGE".into());
    let fragment_defs = descriptor.fragment.as_mut().map(|fragment| &mut fragment.shader_defs);
    for stage in [Some(&mut descriptor.vertex.shader_defs), fragment_defs].into_iter().flatten() {
        stage.extend(shader_defs.iter().cloned());
    }
    Ok(())
}
