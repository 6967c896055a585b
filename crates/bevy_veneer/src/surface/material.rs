//! The derived material: the game's `StandardMaterial`, with our bindings and shaders.

use std::hash::{Hash, Hasher};

use bevy::{
    ecs::system::{
        SystemParamItem,
        lifetimeless::{SRes, SResMut},
    },
    image::ImageAddressMode,
    mesh::{MeshVertexAttribute, MeshVertexBufferLayoutRef},
    pbr::{MaterialPipeline, MaterialPipelineKey, StandardMaterialKey},
    prelude::*,
    render::{
        render_resource::*,
        renderer::{RenderDevice, RenderQueue},
    },
    shader::{ShaderDefVal, ShaderRef},
};

use super::{
    SamplerChoice, Samplers,
    bindings::{self, SharedBindings, Table},
};
use crate::Scalar;

/// In the order of their locations in `vertex.wgsl`, which are the same in every pass.
const ATTRIBUTES: [(MeshVertexAttribute, &str); 9] = [
    (Mesh::ATTRIBUTE_POSITION, "VERTEX_POSITIONS"),
    (Mesh::ATTRIBUTE_NORMAL, "VERTEX_NORMALS"),
    (Mesh::ATTRIBUTE_UV_0, "VERTEX_UVS_A"),
    (Mesh::ATTRIBUTE_UV_1, "VERTEX_UVS_B"),
    (Mesh::ATTRIBUTE_TANGENT, "VERTEX_TANGENTS"),
    (Mesh::ATTRIBUTE_COLOR, "VERTEX_COLORS"),
    (Mesh::ATTRIBUTE_JOINT_INDEX, "VENEER_JOINTS"),
    (Mesh::ATTRIBUTE_JOINT_WEIGHT, "VENEER_JOINT_WEIGHTS"),
    (Scalar::ATTRIBUTE, "VENEER_SCALARS"),
];

/// All that tells two materials with one base apart.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Look {
    pub(super) defs: Vec<ShaderDefVal>,
    pub(super) bound: Vec<(u32, Bound)>,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Bound {
    Uniform(Vec<u8>),
    Image(Handle<Image>),
    Table(Table),
    Sampler(SamplerChoice),
}

impl Look {
    pub(super) fn has(&self, def: &str) -> bool {
        self.defs.iter().any(
            |known| matches!(known, ShaderDefVal::Bool(name, _) | ShaderDefVal::UInt(name, _) if name == def),
        )
    }
}

impl Eq for Look {}

impl Hash for Look {
    fn hash<H: Hasher>(&self, state: &mut H) {
        for (_, bound) in &self.bound {
            match bound {
                Bound::Uniform(bytes) => bytes.hash(state),
                Bound::Image(image) => image.hash(state),
                Bound::Table(_) | Bound::Sampler(_) => {}
            }
        }
    }
}

/// It fits WebGPU's default limits.
pub(crate) type CoreSurface = Surface<false>;
/// It has room for layers, volumes and displacement too. A material type has one layout, which no shader def can shrink.
pub(crate) type FullSurface = Surface<true>;

#[derive(Asset, TypePath, Clone)]
pub(crate) struct Surface<const IS_FULL: bool> {
    base: StandardMaterial,
    look: Look,
}

impl<const IS_FULL: bool> Surface<IS_FULL> {
    pub(super) fn new(base: StandardMaterial, look: Look) -> Self {
        Self { base, look }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct SurfaceKey {
    base: StandardMaterialKey,
    pub defs: Vec<ShaderDefVal>,
}

// Written out because techniques replace the base material's textures and samplers.
impl<const IS_FULL: bool> AsBindGroup for Surface<IS_FULL> {
    type Data = SurfaceKey;
    type Param = (
        <StandardMaterial as AsBindGroup>::Param,
        (SResMut<Samplers>, SRes<DefaultImageSamplerDescriptor>),
        (SRes<SharedBindings>, SRes<RenderQueue>),
    );

    fn label() -> &'static str {
        "veneer_surface"
    }

    fn bind_group_data(&self) -> SurfaceKey {
        SurfaceKey { base: self.base.bind_group_data(), defs: self.look.defs.clone() }
    }

    fn unprepared_bind_group(
        &self,
        layout: &BindGroupLayout,
        device: &RenderDevice,
        (base_param, (samplers, default_sampler), (shared, queue)): &mut SystemParamItem<'_, '_, Self::Param>,
        _: bool,
    ) -> Result<UnpreparedBindGroup, AsBindGroupError> {
        let mut group = self.base.unprepared_bind_group(layout, device, base_param, true)?;
        let (images, fallback, _) = base_param;
        let mut sampler = |choice: &SamplerChoice| {
            OwnedBindingResource::Sampler(
                SamplerBindingType::Filtering,
                samplers.get(choice, default_sampler, device),
            )
        };
        let texture = |binding: u32, view: &TextureView| {
            let dimension = match binding {
                bindings::ENVIRONMENT => TextureViewDimension::Cube,
                _ if bindings::VOLUMES.contains(&binding) => TextureViewDimension::D3,
                _ => TextureViewDimension::D2,
            };
            OwnedBindingResource::TextureView(dimension, view.clone())
        };
        for &(binding, ref bound) in &self.look.bound {
            let resource = match bound {
                Bound::Uniform(contents) => {
                    OwnedBindingResource::Buffer(device.create_buffer_with_data(&BufferInitDescriptor {
                        label: Some(Self::label()),
                        contents,
                        usage: BufferUsages::UNIFORM,
                    }))
                }
                Bound::Image(image) => texture(
                    binding,
                    &images.get(image).ok_or(AsBindGroupError::RetryNextUpdate)?.texture_view,
                ),
                Bound::Table(table) => texture(binding, &table.upload(device, queue)),
                Bound::Sampler(choice) => sampler(choice),
            };
            group.bindings.retain(|(taken, _)| *taken != binding);
            group.bindings.push((binding, resource));
        }
        for BindGroupLayoutEntry { binding, ty, .. } in bindings::layout(IS_FULL) {
            let unused = match ty {
                _ if group.bindings.iter().any(|(taken, _)| *taken == binding) => continue,
                BindingType::Sampler(_) => {
                    sampler(&SamplerChoice::Default([ImageAddressMode::Repeat; 2]).smooth())
                }
                BindingType::Texture { sample_type: TextureSampleType::Uint, .. } => {
                    texture(binding, &shared.no_table)
                }
                BindingType::Texture { view_dimension, .. } => {
                    texture(binding, &fallback.get(view_dimension).texture_view)
                }
                _ => OwnedBindingResource::Buffer(shared.scene.clone()),
            };
            group.bindings.push((binding, unused));
        }
        Ok(group)
    }

    fn bind_group_layout_entries(device: &RenderDevice, _: bool) -> Vec<BindGroupLayoutEntry> {
        [StandardMaterial::bind_group_layout_entries(device, true), bindings::layout(IS_FULL)].concat()
    }
}

impl<const IS_FULL: bool> Material for Surface<IS_FULL> {
    fn vertex_shader() -> ShaderRef {
        "embedded://bevy_veneer/surface/vertex.wgsl".into()
    }

    fn fragment_shader() -> ShaderRef {
        "embedded://bevy_veneer/surface/forward.wgsl".into()
    }

    fn prepass_vertex_shader() -> ShaderRef {
        Self::vertex_shader()
    }

    fn prepass_fragment_shader() -> ShaderRef {
        "embedded://bevy_veneer/surface/prepass.wgsl".into()
    }

    fn deferred_vertex_shader() -> ShaderRef {
        Self::vertex_shader()
    }

    fn deferred_fragment_shader() -> ShaderRef {
        Self::prepass_fragment_shader()
    }

    fn alpha_mode(&self) -> AlphaMode {
        self.base.alpha_mode()
    }

    fn opaque_render_method(&self) -> bevy::material::OpaqueRendererMethod {
        self.base.opaque_render_method()
    }

    fn depth_bias(&self) -> f32 {
        self.base.depth_bias()
    }

    fn reads_view_transmission_texture(&self) -> bool {
        self.base.reads_view_transmission_texture()
    }

    fn specialize(
        pipeline: &MaterialPipeline,
        descriptor: &mut RenderPipelineDescriptor,
        layout: &MeshVertexBufferLayoutRef,
        key: MaterialPipelineKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        let SurfaceKey { base, mut defs } = key.bind_group_data;
        let base_key = MaterialPipelineKey { mesh_key: key.mesh_key, bind_group_data: base };
        StandardMaterial::specialize(pipeline, descriptor, layout, base_key)?;

        // Bevy's depth-only passes leave out the normals, which mappings need in order to discard.
        let mut attributes = Vec::new();
        for (location, (attribute, def)) in
            (0..).zip(ATTRIBUTES).filter(|(_, (attribute, _))| layout.0.contains(attribute.id))
        {
            attributes.push(attribute.at_shader_location(location));
            defs.push(def.into());
        }
        descriptor.vertex.buffers = vec![layout.0.get_layout(&attributes)?];

        let shading_passes = ["MESH_PIPELINE".into(), "NORMAL_PREPASS_OR_DEFERRED_PREPASS".into()];
        if descriptor.vertex.shader_defs.iter().any(|def| shading_passes.contains(def)) {
            defs.push("VENEER_SHADES".into());
        }

        let fragment_defs = descriptor.fragment.as_mut().map(|fragment| &mut fragment.shader_defs);
        for stage in [Some(&mut descriptor.vertex.shader_defs), fragment_defs].into_iter().flatten() {
            // The prepass keeps normals at 10 bits, which shows in a reflection.
            stage.retain(|def| *def != "LOAD_PREPASS_NORMALS".into());
            stage.extend(defs.iter().cloned());
        }
        Ok(())
    }
}
