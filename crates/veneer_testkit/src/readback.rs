//! Reading the frame that has just been drawn.

use bevy::{
    prelude::*,
    render::{
        render_asset::RenderAssets,
        render_resource::*,
        renderer::{RenderDevice, RenderQueue},
        texture::GpuImage,
    },
};
use image::RgbaImage;

use crate::Picture;

pub(crate) fn read(render_world: &World, target: &Handle<Image>) -> Picture {
    let images = render_world.resource::<RenderAssets<GpuImage>>();
    let texture = &images.get(target).expect("the target is uploaded").texture;
    let row = texture.width() as usize * 4;
    let padded_row = RenderDevice::align_copy_bytes_per_row(row);

    let layout = TexelCopyBufferLayout { bytes_per_row: Some(padded_row as u32), ..default() };
    let padded =
        download(render_world, padded_row as u64 * u64::from(texture.height()), |encoder, buffer| {
            encoder.copy_texture_to_buffer(
                texture.as_image_copy(),
                TexelCopyBufferInfo { buffer, layout },
                texture.size(),
            );
        });

    let bytes = padded.chunks(padded_row).flat_map(|padded| &padded[..row]).copied().collect();
    Picture(RgbaImage::from_raw(texture.width(), texture.height(), bytes).expect("four bytes a pixel"))
}

/// The `size` bytes that `copy` puts into the buffer that it is given.
pub(crate) fn download(
    render_world: &World,
    size: u64,
    copy: impl FnOnce(&mut CommandEncoder, &Buffer),
) -> Vec<u8> {
    let device = render_world.resource::<RenderDevice>();
    let buffer = device.create_buffer(&BufferDescriptor {
        label: Some("test_readback"),
        size,
        usage: BufferUsages::COPY_DST | BufferUsages::MAP_READ,
        mapped_at_creation: false,
    });
    let mut encoder = device.create_command_encoder(&default());
    copy(&mut encoder, &buffer);
    render_world.resource::<RenderQueue>().submit([encoder.finish()]);

    buffer.slice(..).map_async(MapMode::Read, |outcome| outcome.expect("the buffer maps"));
    device.poll(PollType::wait_indefinitely()).expect("the device answers");
    buffer.slice(..).get_mapped_range().expect("the buffer is mapped").to_vec()
}
