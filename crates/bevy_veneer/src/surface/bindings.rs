//! The resources that a derived material can bind.

use std::sync::Arc;

use bevy::{
    image::ToExtents,
    platform::collections::HashMap,
    prelude::*,
    render::{
        GpuResourceAppExt, RenderApp,
        render_resource::{binding_types::*, *},
        renderer::{RenderDevice, RenderQueue},
    },
};

use super::{SamplerChoice, Samplers};

pub(super) fn plugin(app: &mut App) {
    app.sub_app_mut(RenderApp).init_gpu_resource::<SharedBuffers>().init_gpu_resource::<Samplers>();
}

/// One entry of a derived material's bind group.
#[derive(Clone, PartialEq)]
pub(super) struct Binding {
    pub number: u32,
    pub stages: ShaderStages,
    pub value: BindingValue,
}

#[derive(Clone, PartialEq)]
pub(crate) enum BindingValue {
    /// An image that can be filtered.
    Image(Handle<Image>, TextureViewDimension),
    /// A 2D image of unsigned integers.
    IntegerImage(Handle<Image>),
    Data(DataTexture),
    Sampler(SamplerChoice),
    Shared(SharedBuffer),
}

/// Names one of the [`SharedBuffers`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct SharedBuffer {
    /// The shader def of its binding.
    pub name: &'static str,
    /// It tells apart the buffers that have one name.
    pub index: usize,
    pub bytes: usize,
}

impl SharedBuffer {
    pub const fn new(name: &'static str, bytes: usize) -> Self {
        Self { name, index: 0, bytes }
    }
}

impl Binding {
    pub fn layout_entry(&self) -> BindGroupLayoutEntry {
        let entry = match self.value {
            BindingValue::Image(_, view_dimension) => {
                let sample_type = TextureSampleType::Float { filterable: true };
                BindingType::Texture { sample_type, view_dimension, multisampled: false }
                    .into_bind_group_layout_entry_builder()
            }
            BindingValue::IntegerImage(_) | BindingValue::Data(_) => texture_2d(TextureSampleType::Uint),
            BindingValue::Sampler(_) => sampler(SamplerBindingType::Filtering),
            BindingValue::Shared(..) => uniform_buffer_sized(false, None),
        };
        entry.build(self.number, self.stages)
    }
}

/// A texture of raw 32-bit words, four to a texel. The vertex stage reads large arrays this way, because skins and
/// morph targets can take all of its storage buffers.
#[derive(Clone)]
pub(crate) struct DataTexture {
    pub size: UVec2,
    pub bytes: Arc<[u8]>,
}

/// The bytes are cached with the asset that they come from, so comparing their address is enough.
impl PartialEq for DataTexture {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.bytes, &other.bytes)
    }
}

impl DataTexture {
    pub(super) fn upload(&self, device: &RenderDevice, queue: &RenderQueue) -> TextureView {
        let descriptor = TextureDescriptor {
            label: Some("veneer_data"),
            size: self.size.to_extents(),
            mip_level_count: 1,
            sample_count: 1,
            dimension: TextureDimension::D2,
            format: TextureFormat::Rgba32Uint,
            usage: TextureUsages::TEXTURE_BINDING,
            view_formats: &[],
        };
        device.create_texture_with_data(queue, &descriptor, default(), &self.bytes).create_view(&default())
    }
}

/// Uniform buffers that all derived materials share, for data that belongs to the scene and not to one mesh.
#[derive(Resource, Default)]
pub(crate) struct SharedBuffers(HashMap<SharedBuffer, Buffer>);

impl SharedBuffers {
    /// It is made on first use.
    pub fn get(&mut self, buffer: SharedBuffer, device: &RenderDevice) -> &Buffer {
        self.0.entry(buffer).or_insert_with(|| {
            let usage = BufferUsages::UNIFORM | BufferUsages::COPY_DST;
            device.create_buffer(&BufferDescriptor {
                label: Some(buffer.name),
                size: buffer.bytes as u64,
                usage,
                mapped_at_creation: false,
            })
        })
    }
}
