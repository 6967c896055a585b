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
    render::{render_resource::*, renderer::RenderDevice},
    shader::{ShaderDefVal, ShaderRef},
};

use super::{Draft, SamplerChoice, samplers::Samplers};
use crate::{
    billboard::BillboardUniform, bump::BumpUniform, environment::EnvironmentUniform, texgen::TexGenUniform,
};

// These match `bindings.wgsl`. A texture's sampler has the next number.
const UNIFORM_BINDING: u32 = 100;
pub(crate) const BUMP_BINDING: u32 = 101;
pub(crate) const ENVIRONMENT_BINDING: u32 = 103;
const TEXTURES: [(u32, TextureViewDimension); 2] =
    [(BUMP_BINDING, TextureViewDimension::D2), (ENVIRONMENT_BINDING, TextureViewDimension::Cube)];

/// In the order of their locations in `vertex.wgsl`, which are the same in every pass.
const ATTRIBUTES: [(MeshVertexAttribute, &str); 8] = [
    (Mesh::ATTRIBUTE_POSITION, "VERTEX_POSITIONS"),
    (Mesh::ATTRIBUTE_NORMAL, "VERTEX_NORMALS"),
    (Mesh::ATTRIBUTE_UV_0, "VERTEX_UVS_A"),
    (Mesh::ATTRIBUTE_UV_1, "VERTEX_UVS_B"),
    (Mesh::ATTRIBUTE_TANGENT, "VERTEX_TANGENTS"),
    (Mesh::ATTRIBUTE_COLOR, "VERTEX_COLORS"),
    (Mesh::ATTRIBUTE_JOINT_INDEX, "VENEER_JOINTS"),
    (Mesh::ATTRIBUTE_JOINT_WEIGHT, "VENEER_JOINT_WEIGHTS"),
];

#[derive(ShaderType, Default)]
pub(crate) struct SurfaceUniform {
    pub texgen: TexGenUniform,
    pub bump: BumpUniform,
    pub environment: EnvironmentUniform,
    pub billboard: BillboardUniform,
}

/// All that tells two materials with one base apart.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Look {
    pub(super) uniform: Vec<u8>,
    pub defs: Vec<ShaderDefVal>,
    pub(super) textures: Vec<(u32, Handle<Image>, SamplerChoice)>,
}

impl Look {
    pub fn has(&self, def: &str) -> bool {
        self.defs.iter().any(|known| matches!(known, ShaderDefVal::Bool(name, _) if name == def))
    }
}

impl Eq for Look {}

impl Hash for Look {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.uniform.hash(state);
        self.textures.iter().for_each(|(_, image, _)| image.hash(state));
    }
}

#[derive(Asset, TypePath, Clone)]
pub(crate) struct SurfaceMaterial {
    base: StandardMaterial,
    pub look: Look,
}

impl From<Draft> for SurfaceMaterial {
    fn from(Draft { base, uniform, mut look, .. }: Draft) -> Self {
        let mut bytes = encase::UniformBuffer::new(Vec::new());
        bytes.write(&uniform).expect("a Vec grows to fit");
        look.uniform = bytes.into_inner();
        Self { base, look }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct SurfaceKey {
    base: StandardMaterialKey,
    pub defs: Vec<ShaderDefVal>,
}

// Written out because techniques replace the base material's textures and samplers.
impl AsBindGroup for SurfaceMaterial {
    type Data = SurfaceKey;
    type Param =
        (<StandardMaterial as AsBindGroup>::Param, SResMut<Samplers>, SRes<DefaultImageSamplerDescriptor>);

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
        (base_param, samplers, default_sampler): &mut SystemParamItem<'_, '_, Self::Param>,
        _: bool,
    ) -> Result<UnpreparedBindGroup, AsBindGroupError> {
        let mut group = self.base.unprepared_bind_group(layout, device, base_param, true)?;
        let (images, fallback, _) = base_param;
        let mut bind = |binding: u32, view: &TextureView, sampler: &SamplerChoice| {
            let ours = TEXTURES.iter().find(|texture| texture.0 == binding);
            let dimension = ours.map_or(TextureViewDimension::D2, |texture| texture.1);
            let sampler = samplers.get(sampler, default_sampler, device);
            group.bindings.retain(|(taken, _)| !(binding..=binding + 1).contains(taken));
            group.bindings.extend([
                (binding, OwnedBindingResource::TextureView(dimension, view.clone())),
                (binding + 1, OwnedBindingResource::Sampler(SamplerBindingType::Filtering, sampler)),
            ]);
        };
        let unused = SamplerChoice::Default([ImageAddressMode::ClampToEdge; 2]);
        bind(BUMP_BINDING, &fallback.d2.texture_view, &unused);
        bind(ENVIRONMENT_BINDING, &fallback.cube.texture_view, &unused);
        for (binding, image, sampler) in &self.look.textures {
            bind(
                *binding,
                &images.get(image).ok_or(AsBindGroupError::RetryNextUpdate)?.texture_view,
                sampler,
            );
        }
        let uniform = device.create_buffer_with_data(&BufferInitDescriptor {
            label: Some(Self::label()),
            contents: &self.look.uniform,
            usage: BufferUsages::UNIFORM,
        });
        group.bindings.push((UNIFORM_BINDING, OwnedBindingResource::Buffer(uniform)));
        Ok(group)
    }

    fn bind_group_layout_entries(device: &RenderDevice, _: bool) -> Vec<BindGroupLayoutEntry> {
        let mut entries = StandardMaterial::bind_group_layout_entries(device, true);
        let uniform = binding_types::uniform_buffer::<SurfaceUniform>(false);
        entries.push(uniform.build(UNIFORM_BINDING, ShaderStages::VERTEX_FRAGMENT));
        for (binding, view_dimension) in TEXTURES {
            let sample_type = TextureSampleType::Float { filterable: true };
            let texture = BindingType::Texture { sample_type, view_dimension, multisampled: false };
            entries.extend([
                texture.into_bind_group_layout_entry_builder().build(binding, ShaderStages::FRAGMENT),
                binding_types::sampler(SamplerBindingType::Filtering)
                    .build(binding + 1, ShaderStages::FRAGMENT),
            ]);
        }
        entries
    }
}

impl Material for SurfaceMaterial {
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
