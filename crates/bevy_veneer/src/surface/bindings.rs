//! What a derived material binds, beside its base's own. The numbers match `bindings.wgsl`.

use std::sync::Arc;

use bevy::{
    image::ToExtents,
    prelude::*,
    render::{
        render_resource::{binding_types::*, *},
        renderer::{RenderDevice, RenderQueue},
    },
};

use crate::{
    billboard::BillboardUniform, bump::BumpUniform, displacement::DisplacementUniform,
    environment::EnvironmentUniform, lattice::LatticeUniform, layers::LayersUniform, phong::PhongUniform,
    sampling::SamplingUniform, sprite::SpriteUniform, texgen::TexGenUniform,
};

// `StandardMaterial`'s. Each of these textures, and the next, has its sampler at the next number.
pub(crate) const BASE_COLOR: u32 = 1;
pub(crate) const EMISSIVE: u32 = 3;
pub(crate) const METALLIC_ROUGHNESS: u32 = 5;
pub(crate) const OCCLUSION: u32 = 7;
pub(crate) const NORMAL_MAP: u32 = 9;
pub(crate) const DEPTH_MAP: u32 = 11;
pub(crate) const BUMP: u32 = 101;

pub(crate) const ENVIRONMENT: u32 = 103;
// 104 is linear and repeats. It serves the environment, volumes and displacement.
pub(crate) const SURFACE: u32 = 100;
pub(crate) const SCENE: u32 = 105;
pub(crate) const SPRITE_RECORDS: u32 = 106;
pub(crate) const SPRITE_SHEET: u32 = 107;

// The full tier's. Layers share two samplers, since Metal allows a stage only sixteen.
pub(crate) const LAYERS: u32 = 110;
pub(crate) const LAYER_TEXTURES: [u32; 4] = [111, 112, 113, 114];
pub(crate) const LAYER_SAMPLERS: [u32; 2] = [115, 116];
pub(crate) const VOLUMES: [u32; 2] = [117, 118];
pub(crate) const DISPLACEMENT: u32 = 119;
pub(crate) const SEAMS: u32 = 120;

// The layout of `Scene`, which fits the smallest uniform buffer that any device has.
pub(super) const FRAME_SLOTS: usize = 232;
pub(crate) const MOST_LIGHTS: usize = 8;
pub(crate) const LIGHT_ROWS: usize = 9;
const LIGHT_COUNT_AT: u64 = size_of::<[Mat4; FRAME_SLOTS]>() as u64;
const LIGHTS_AT: u64 = LIGHT_COUNT_AT + size_of::<UVec4>() as u64;
const SCENE_BYTES: u64 = LIGHTS_AT + size_of::<[[Vec4; LIGHT_ROWS]; MOST_LIGHTS]>() as u64;

#[derive(ShaderType, Default)]
pub(crate) struct SurfaceUniform {
    pub texgen: TexGenUniform,
    pub sampling: SamplingUniform,
    pub bump: BumpUniform,
    pub displacement: DisplacementUniform,
    pub lattice: LatticeUniform,
    pub environment: EnvironmentUniform,
    pub billboard: BillboardUniform,
    pub sprite: SpriteUniform,
    pub phong: PhongUniform,
}

pub(super) fn layout(is_full: bool) -> Vec<BindGroupLayoutEntry> {
    let filterable = TextureSampleType::Float { filterable: true };
    let filter = sampler(SamplerBindingType::Filtering);
    let mut entries = vec![
        uniform_buffer::<SurfaceUniform>(false).build(SURFACE, ShaderStages::VERTEX_FRAGMENT),
        uniform_buffer_sized(false, BufferSize::new(SCENE_BYTES)).build(SCENE, ShaderStages::VERTEX_FRAGMENT),
        texture_2d(filterable).build(BUMP, ShaderStages::FRAGMENT),
        filter.build(BUMP + 1, ShaderStages::FRAGMENT),
        texture_cube(filterable).build(ENVIRONMENT, ShaderStages::FRAGMENT),
        filter.build(ENVIRONMENT + 1, ShaderStages::VERTEX_FRAGMENT),
        // These are textures because skins and morphs may take all of a vertex stage's storage buffers.
        texture_2d(TextureSampleType::Uint).build(SPRITE_RECORDS, ShaderStages::VERTEX),
        texture_2d(TextureSampleType::Uint).build(SPRITE_SHEET, ShaderStages::VERTEX),
    ];
    if is_full {
        entries.push(uniform_buffer::<LayersUniform>(false).build(LAYERS, ShaderStages::VERTEX_FRAGMENT));
        entries.extend(
            LAYER_TEXTURES.map(|binding| texture_2d(filterable).build(binding, ShaderStages::FRAGMENT)),
        );
        entries.extend(LAYER_SAMPLERS.map(|binding| filter.build(binding, ShaderStages::FRAGMENT)));
        entries.extend(
            VOLUMES.map(|binding| texture_3d(filterable).build(binding, ShaderStages::VERTEX_FRAGMENT)),
        );
        entries.push(texture_2d(filterable).build(DISPLACEMENT, ShaderStages::VERTEX_FRAGMENT));
        entries.push(texture_2d(TextureSampleType::Uint).build(SEAMS, ShaderStages::VERTEX));
    }
    entries
}

/// A table that a material owns, and that is ready in the frame in which it is made.
#[derive(Clone, PartialEq)]
pub(crate) struct Table {
    pub format: TextureFormat,
    pub size: UVec2,
    pub bytes: Arc<[u8]>,
}

impl Table {
    pub(super) fn upload(&self, device: &RenderDevice, queue: &RenderQueue) -> TextureView {
        let descriptor = TextureDescriptor {
            label: Some("veneer_table"),
            size: self.size.to_extents(),
            mip_level_count: 1,
            sample_count: 1,
            dimension: TextureDimension::D2,
            format: self.format,
            usage: TextureUsages::TEXTURE_BINDING,
            view_formats: &[],
        };
        device.create_texture_with_data(queue, &descriptor, default(), &self.bytes).create_view(&default())
    }
}

/// What all derived materials bind.
#[derive(Resource)]
pub(crate) struct SharedBindings {
    pub(super) scene: Buffer,
    pub(super) no_table: TextureView,
}

impl SharedBindings {
    pub fn write_lights(&self, lights: &[[Vec4; LIGHT_ROWS]], queue: &RenderQueue) {
        queue.write_buffer(&self.scene, LIGHT_COUNT_AT, bytemuck::bytes_of(&(lights.len() as u32)));
        queue.write_buffer(&self.scene, LIGHTS_AT, bytemuck::cast_slice(lights));
    }
}

impl FromWorld for SharedBindings {
    fn from_world(world: &mut World) -> Self {
        let device = world.resource::<RenderDevice>();
        let scene = device.create_buffer(&BufferDescriptor {
            label: Some("veneer_scene"),
            size: SCENE_BYTES,
            usage: BufferUsages::UNIFORM | BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        let blank = Table { format: TextureFormat::Rgba32Uint, size: UVec2::ONE, bytes: [0; 16].into() };
        Self { scene, no_table: blank.upload(device, world.resource()) }
    }
}
