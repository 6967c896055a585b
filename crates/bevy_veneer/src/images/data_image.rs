//! Images of raw numbers, of which only the changed texels are uploaded.
//!
//! Bevy uploads the whole of an image whenever any of it changes. These images have no data in the main world, so Bevy
//! only allocates their textures, and the texels go straight to the GPU's queue.

use bevy::{
    asset::RenderAssetUsages,
    image::ToExtents,
    prelude::*,
    render::{
        Extract, MainWorld, Render, RenderApp, RenderSystems,
        render_asset::{RenderAssets, prepare_assets},
        render_resource::*,
        renderer::RenderQueue,
        texture::GpuImage,
    },
};
use half::f16;

use super::ExtractCubemaps;

/// Every device takes a texture this wide and high. Shaders find texel `i` at `(i % 2048, i / 2048)`.
const WIDTH: usize = 2048;

/// The four words of one texel.
pub(crate) type DataTexel = [u32; 4];

/// Two words of two half floats each, which a shader reads with `unpack2x16float`.
pub(crate) fn pack_color(color: LinearRgba) -> [u32; 2] {
    let half = |channel: f32| u32::from(f16::from_f32(channel.clamp(0.0, f16::MAX.into())).to_bits());
    [half(color.red) | half(color.green) << 16, half(color.blue) | half(color.alpha) << 16]
}

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<DataImageWrites>()
        .sub_app_mut(RenderApp)
        .init_resource::<DataImageWrites>()
        .add_systems(
            ExtractSchedule,
            extract_writes
                .run_if(|writes: Extract<Res<DataImageWrites>>| !writes.0.is_empty())
                .in_set(ExtractCubemaps)
                .ambiguous_with(ExtractCubemaps),
        )
        .add_systems(
            Render,
            upload_writes
                .run_if(|writes: Res<DataImageWrites>| !writes.0.is_empty())
                .in_set(RenderSystems::PrepareAssets)
                .after(prepare_assets::<GpuImage>),
        );
}

/// A list of texels on the GPU. It keeps its handle when it is resized, so the materials that bind it stay as they are.
#[derive(Clone)]
pub(crate) struct DataImage {
    pub handle: Handle<Image>,
    size: UVec2,
}

impl DataImage {
    pub const MAX_TEXELS: usize = WIDTH * WIDTH;

    /// It has no room until it is resized.
    pub fn new(images: &Assets<Image>) -> Self {
        Self { handle: images.reserve_handle(), size: UVec2::ZERO }
    }

    pub fn capacity(&self) -> usize {
        self.size.element_product() as usize
    }

    /// Makes room for at least `texels`. What it held is lost. Call it before `AssetEventSystems`.
    pub fn resize(&mut self, texels: usize, images: &mut Assets<Image>) {
        let texels = texels.clamp(1, Self::MAX_TEXELS);
        self.size = UVec2::new(texels.next_power_of_two().min(WIDTH) as u32, texels.div_ceil(WIDTH) as u32);
        let image = Image::new_uninit(
            self.size.to_extents(),
            TextureDimension::D2,
            TextureFormat::Rgba32Uint,
            RenderAssetUsages::RENDER_WORLD,
        );
        images.insert(&self.handle, image).expect("the handle is a strong one");
    }
}

/// The texels that have yet to reach the GPU.
#[derive(Resource, Default)]
pub(crate) struct DataImageWrites(Vec<Write>);

struct Write {
    image: DataImage,
    start: usize,
    texels: Vec<DataTexel>,
}

impl DataImageWrites {
    /// The texels must lie within the image's capacity.
    pub fn push(&mut self, image: &DataImage, start: usize, texels: Vec<DataTexel>) {
        debug_assert!(start + texels.len() <= image.capacity());
        self.0.push(Write { image: image.clone(), start, texels });
    }
}

fn extract_writes(mut main_world: ResMut<MainWorld>, mut writes: ResMut<DataImageWrites>) {
    let mut new = main_world.resource_mut::<DataImageWrites>();
    // A write that still waits for its texture would wait for ever once that has been resized.
    let is_outdated = |old: &Write| {
        new.0.iter().any(|new| new.image.handle == old.image.handle && new.image.size != old.image.size)
    };
    writes.0.retain(|old| !is_outdated(old));
    writes.0.append(&mut new.0);
}

fn upload_writes(
    mut writes: ResMut<DataImageWrites>,
    images: Res<RenderAssets<GpuImage>>,
    queue: Res<RenderQueue>,
) {
    writes.0.retain(|write| {
        let image = images.get(&write.image.handle).filter(|image| image.size_2d() == write.image.size);
        image.inspect(|image| write.upload(&image.texture, &queue)).is_none()
    });
}

impl Write {
    /// A copy is a rectangle, so this makes up to three: the end of a row, whole rows, and the start of another.
    fn upload(&self, texture: &Texture, queue: &RenderQueue) {
        let (mut start, mut rest) = (self.start, &self.texels[..]);
        while !rest.is_empty() {
            let (x, y) = (start % WIDTH, start / WIDTH);
            let width = rest.len().min(WIDTH - x);
            let height = if width == WIDTH { rest.len() / WIDTH } else { 1 };
            let (texels, after) = rest.split_at(width * height);
            let origin = Origin3d { x: x as u32, y: y as u32, z: 0 };
            let bytes_per_row = Some((width * size_of::<DataTexel>()) as u32);
            queue.write_texture(
                TexelCopyTextureInfo { origin, ..texture.as_image_copy() },
                bytemuck::cast_slice(texels),
                TexelCopyBufferLayout { bytes_per_row, ..default() },
                UVec2::new(width as u32, height as u32).to_extents(),
            );
            (start, rest) = (start + texels.len(), after);
        }
    }
}
