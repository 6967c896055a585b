//! A crowd's members, packed in a texture that the vertex stage reads.

use std::f32::consts::TAU;

use bevy::{
    asset::RenderAssetUsages,
    image::ToExtents,
    prelude::*,
    render::render_resource::{TextureDimension, TextureFormat},
};
use half::f16;

use super::CrowdMember;

/// One member takes two texels, which `sprite.wgsl` unpacks.
pub(super) type Record = [u32; 8];

/// Every device takes a texture 2048 texels wide and high.
const ROW: usize = 1024;
pub(super) const MOST_RECORDS: usize = ROW * 2048;

pub(super) fn record(member: &CrowdMember) -> Record {
    let color = member.tint.to_linear().to_vec4().clamp(Vec4::ZERO, Vec4::splat(f16::MAX.into()));
    let halves = |pair: Vec2| {
        u32::from(f16::from_f32(pair.x).to_bits()) | u32::from(f16::from_f32(pair.y).to_bits()) << 16
    };
    let roll = ((member.roll / TAU).rem_euclid(1.0) * 65536.0).round() as u32 & 0xffff;
    let [x, y, z] = member.position.to_array().map(f32::to_bits);
    [
        x,
        y,
        z,
        member.phase.to_bits(),
        member.size.to_bits(),
        halves(color.xy()),
        halves(color.zw()),
        roll | member.frame.min(0xffff) << 16,
    ]
}

/// An image of records. It is rewritten in place, so that its materials stay as they are.
pub(super) struct Records {
    pub image: Handle<Image>,
    pub capacity: usize,
}

impl Records {
    /// It has room for at least `count`, which is at most [`MOST_RECORDS`].
    pub fn new(count: usize, images: &mut Assets<Image>) -> Self {
        let capacity = if count < ROW { count.next_power_of_two() } else { count.next_multiple_of(ROW) };
        let size = UVec2::new(2 * capacity.min(ROW) as u32, capacity.div_ceil(ROW) as u32).to_extents();
        let image = Image::new_uninit(
            size,
            TextureDimension::D2,
            TextureFormat::Rgba32Uint,
            RenderAssetUsages::RENDER_WORLD,
        );
        Self { image: images.add(image), capacity }
    }

    /// The spare records get a size of zero, so that they draw nothing.
    pub fn write(&self, records: impl Iterator<Item = Record>, images: &mut Assets<Image>) {
        let mut bytes = vec![0; self.capacity * size_of::<Record>()];
        for (slot, record) in bytes.chunks_exact_mut(size_of::<Record>()).zip(records) {
            slot.copy_from_slice(bytemuck::bytes_of(&record));
        }
        if let Some(mut image) = images.get_mut(&self.image) {
            image.data = Some(bytes);
        }
    }
}
