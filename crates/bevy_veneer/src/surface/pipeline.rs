//! The pipelines of derived materials: their layout, shader defs, vertex attributes and varyings.

use std::{any::Any, sync::Arc};

use bevy::{
    material::{
        MaterialProperties,
        key::{ErasedMaterialKey, ErasedMaterialPipelineKey},
    },
    mesh::{
        MeshAttributeCompressionFlags, MeshVertexAttribute, MeshVertexBufferLayoutRef, VertexBufferLayout,
    },
    pbr::{MaterialPipeline, MaterialPipelineKey, StandardMaterialKey},
    prelude::*,
    render::render_resource::*,
    shader::ShaderDefVal,
};

use super::{
    custom::{CustomPipelineKey, Interface},
    key::{BlendOverride, MaterialKey, ShaderDef},
    pages::TableKind,
};
use crate::{
    bevy_internals::{MaterialSettings, PassShaders},
    meshes::SCALAR_ATTRIBUTE,
};

/// These are in the order of their locations in `mesh_vertex.wesl`, which are the same in every pass.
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

/// The shader def for each attribute that a mesh can compress.
const COMPRESSIONS: [(MeshAttributeCompressionFlags, &str); 5] = [
    (MeshAttributeCompressionFlags::COMPRESS_POSITION, "VERTEX_POSITIONS_COMPRESSED"),
    (MeshAttributeCompressionFlags::COMPRESS_NORMAL, "VERTEX_NORMALS_COMPRESSED"),
    (MeshAttributeCompressionFlags::COMPRESS_UV0, "VERTEX_UVS_A_COMPRESSED"),
    (MeshAttributeCompressionFlags::COMPRESS_UV1, "VERTEX_UVS_B_COMPRESSED"),
    (MeshAttributeCompressionFlags::COMPRESS_TANGENT, "VERTEX_TANGENTS_COMPRESSED"),
];

/// The varyings of `varyings.wesl` that belong to no technique. Each is the shader def for its location, and the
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
    mut has: impl FnMut(&(MeshVertexAttribute, &'static str)) -> bool,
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
    is_double_sided: bool,
    blend_override: Option<BlendOverride>,
    custom: Option<CustomPipelineKey>,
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
    if let TableKind::Uniform(vectors) = table {
        shader_defs.push(ShaderDefVal::UInt("VENEER_UNIFORM_TABLE".into(), vectors as u32));
    }
    let layout: Vec<_> = key.layout_entries(table).collect();
    let pipeline_key = PipelineKey {
        shader_defs,
        layout: layout.clone(),
        standard: key.standard,
        varyings: key.varyings,
        is_double_sided: key.is_double_sided,
        blend_override: key.blend_override,
        custom: key.custom.as_deref().map(CustomPipelineKey::from),
    };
    let custom = key.custom.as_deref();
    let needs_transparent_pass = key.blend_override.is_some_and(|blending| blending.needs_transparent_pass);
    let settings = MaterialSettings {
        alpha_mode: key.alpha_mode,
        render_method: key.render_method,
        depth_bias: key.depth_bias,
        reads_view_transmission_texture: custom
            .map_or(key.standard.contains(StandardMaterialKey::SPECULAR_TRANSMISSION), |custom| {
                custom.reads_view_transmission_texture
            }),
        layout,
        key: ErasedMaterialKey::new(Arc::new(pipeline_key)),
        specialize,
        shaders: match custom {
            Some(custom) => custom.shaders.passes.clone().map(|pass| pass.shaders),
            None => own_shaders(world.resource()),
        },
        enables_prepass: custom.is_none_or(|custom| custom.shaders.material.enables_prepass),
        enables_shadows: !key.is_shadowless
            && custom.is_none_or(|custom| custom.shaders.material.enables_shadows),
        // Order-independent transparency has a depth test and an order of its own.
        enables_oit: !needs_transparent_pass
            && custom.is_none_or(|custom| custom.shaders.material.enables_oit),
        needs_transparent_pass,
        varies_by_view: key.varies_by_view.is_some(),
        is_chunked: key.is_chunked,
    };
    settings.into_properties(world)
}

/// The plugin's shaders for the main pass, for shadows and prepasses, and for the deferred pass.
pub(super) fn own_shaders(server: &AssetServer) -> [PassShaders; 3] {
    let load = |name| Some(server.load(format!("embedded://bevy_veneer/shaders/{name}.wesl")));
    ["forward", "prepass", "prepass"]
        .map(|fragment| PassShaders { vertex: load("vertex"), fragment: load(fragment) })
}

fn specialize(
    pipeline: &dyn Any,
    descriptor: &mut RenderPipelineDescriptor,
    layout: &MeshVertexBufferLayoutRef,
    erased: ErasedMaterialPipelineKey,
) -> Result<(), SpecializedMeshPipelineError> {
    let pipeline = pipeline.downcast_ref::<MaterialPipeline>().expect("Bevy passes its material pipeline");
    let (key, mesh_key) = (erased.material_key.to_key::<Arc<PipelineKey>>(), erased.mesh_key.downcast());
    let interface = match &key.custom {
        Some(custom) => custom.specialize(pipeline, descriptor, layout, mesh_key)?,
        None => {
            let standard_key = MaterialPipelineKey { mesh_key, bind_group_data: key.standard };
            StandardMaterial::specialize(pipeline, descriptor, layout, standard_key)?;
            Interface::Own
        }
    };
    if key.is_double_sided {
        descriptor.primitive.cull_mode = None;
    }
    let is_main_pass = descriptor.vertex.shader_defs.contains(&"MESH_PIPELINE".into());
    if let Some(blending) = key.blend_override.filter(|_| is_main_pass) {
        override_blending(descriptor, blending);
    }

    let mut shader_defs = key.shader_defs.clone();
    if interface != Interface::CustomVertex {
        descriptor.vertex.buffers = vec![vertex_layout(layout, &mut shader_defs)?];
        descriptor.vertex.entry_point = None;
    }
    let is_defined = |name: &'static str| {
        [&shader_defs, &descriptor.vertex.shader_defs].iter().any(|defs| defs.contains(&name.into()))
    };
    let varyings = mesh_varyings(|&(_, name)| is_defined(name)).zip(key.varyings..);
    let mut more: Vec<_> =
        varyings.map(|(name, location)| ShaderDefVal::UInt(name.into(), location)).collect();
    if is_defined("MESH_PIPELINE") || is_defined("NORMAL_PREPASS_OR_DEFERRED_PREPASS") {
        more.push("VENEER_SHADING_PASS".into());
    }
    match interface {
        Interface::CustomVertex => more.push("VENEER_CUSTOM_VERTEX".into()),
        Interface::UnchangedFragment => more.push("VENEER_UNCHANGED_FRAGMENT".into()),
        Interface::Own | Interface::AdaptedFragment => {}
    }
    // A custom shader's `VertexOutput` gets UVs from a mapping, even if the mesh has none.
    let has_mapping =
        shader_defs.iter().any(|def| matches!(def, ShaderDefVal::UInt(name, _) if name == "VENEER_TEXGEN"));
    let passes_uvs = matches!(interface, Interface::AdaptedFragment | Interface::UnchangedFragment);
    if has_mapping && passes_uvs && !is_defined("VERTEX_UVS_A") {
        more.extend(["VERTEX_UVS", "VERTEX_UVS_A", "VENEER_GENERATED_UVS"].map(Into::into));
    }
    // A game's own shader may write any alpha, unless it is an extension that calls Bevy's lighting.
    let controls_alpha = key.custom.is_none() || is_defined("VENEER_EXTENSION_LIGHTING");
    if is_defined("VENEER_HOLES") && descriptor.multisample.count > 1 && (controls_alpha || !is_main_pass) {
        more.push("VENEER_SOFT_HOLES".into());
        if is_main_pass {
            more.extend(cover_by_alpha(descriptor));
        }
    }

    // Bevy tells only the fragment stage, but a billboard's steps of depth depend on it too.
    let uses_oit = ShaderDefVal::from("MATERIAL_OIT_ENABLED");
    if descriptor.fragment.as_ref().is_some_and(|fragment| fragment.shader_defs.contains(&uses_oit)) {
        descriptor.vertex.shader_defs.push(uses_oit);
    }
    descriptor.vertex.shader_defs.push("VENEER_VERTEX_STAGE".into());
    let fragment_defs = descriptor.fragment.as_mut().map(|fragment| &mut fragment.shader_defs);
    for stage in [Some(&mut descriptor.vertex.shader_defs), fragment_defs].into_iter().flatten() {
        stage.extend(shader_defs.iter().chain(&more).cloned());
    }
    Ok(())
}

/// Turns on alpha to coverage, unless the material blends. It gives the shader def that `holes.wesl` needs for that.
fn cover_by_alpha(descriptor: &mut RenderPipelineDescriptor) -> Option<ShaderDefVal> {
    let target = descriptor.fragment.as_mut()?.targets.first_mut()?.as_mut()?;
    if target.blend.is_some_and(|blend| blend != BlendState::REPLACE) {
        return None;
    }
    // The alpha must not make an opaque target translucent.
    target.blend = Some(BlendState { color: BlendComponent::REPLACE, alpha: BlendComponent::OVER });
    descriptor.multisample.alpha_to_coverage_enabled = true;
    Some(ShaderDefVal::UInt("VENEER_HOLE_SAMPLES".into(), descriptor.multisample.count))
}

fn override_blending(descriptor: &mut RenderPipelineDescriptor, blending: BlendOverride) {
    if let Some(depth) = &mut descriptor.depth_stencil {
        depth.depth_write_enabled = Some(blending.writes_depth);
        if !blending.tests_depth {
            depth.depth_compare = Some(CompareFunction::Always);
        }
    }
}

/// Bevy's depth-only passes leave out the normals, which mappings need in order to discard. So the plugin's vertex
/// shader takes the same attributes in every pass. This adds their shader defs.
fn vertex_layout(
    layout: &MeshVertexBufferLayoutRef,
    shader_defs: &mut Vec<ShaderDefVal>,
) -> Result<VertexBufferLayout, SpecializedMeshPipelineError> {
    let mut attributes = Vec::new();
    for (location, (attribute, name)) in
        (0..).zip(ATTRIBUTES).filter(|(_, (attribute, _))| layout.0.contains(attribute.id))
    {
        attributes.push(attribute.at_shader_location(location));
        shader_defs.push(name.into());
    }
    for (flag, name) in COMPRESSIONS {
        if layout.0.get_attribute_compression().contains(flag) {
            shader_defs.push(name.into());
        }
    }

    if shader_defs.contains(&"VENEER_GENERATED_VERTICES".into()) {
        // Bevy wants a vertex buffer in every pipeline. With no stride, it is long enough for any number of vertices.
        attributes.truncate(1);
        return Ok(VertexBufferLayout { array_stride: 0, ..layout.0.get_layout(&attributes)? });
    }
    Ok(layout.0.get_layout(&attributes)?)
}
