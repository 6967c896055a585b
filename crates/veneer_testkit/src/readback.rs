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
    let device = render_world.resource::<RenderDevice>();
    let texture = &render_world
        .resource::<RenderAssets<GpuImage>>()
        .get(target)
        .expect("the target is uploaded")
        .texture;
    let row = texture.width() as usize * 4;
    let padded_row = RenderDevice::align_copy_bytes_per_row(row);
    let buffer = device.create_buffer(&BufferDescriptor {
        label: Some("test_readback"),
        size: padded_row as u64 * u64::from(texture.height()),
        usage: BufferUsages::COPY_DST | BufferUsages::MAP_READ,
        mapped_at_creation: false,
    });
    let layout = TexelCopyBufferLayout { bytes_per_row: Some(padded_row as u32), ..default() };
    let mut encoder = device.create_command_encoder(&default());
    encoder.copy_texture_to_buffer(
        texture.as_image_copy(),
        TexelCopyBufferInfo { buffer: &buffer, layout },
        texture.size(),
    );
    render_world.resource::<RenderQueue>().submit([encoder.finish()]);
    buffer.slice(..).map_async(MapMode::Read, |outcome| outcome.expect("the buffer maps"));
    device.poll(PollType::wait_indefinitely()).expect("the device answers");
    let bytes = buffer
        .slice(..)
        .get_mapped_range()
        .chunks(padded_row)
        .flat_map(|padded| &padded[..row])
        .copied()
        .collect();
    Picture(RgbaImage::from_raw(texture.width(), texture.height(), bytes).expect("four bytes a pixel"))
}
