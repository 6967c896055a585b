//! The demo's images and models, all made by code.

pub mod knight;
pub mod nature;
pub mod noise;
mod painter;
pub mod pot;
pub mod prints;
pub mod signs;
pub mod sky;
pub mod stone;

use bevy::{prelude::*, render::render_resource::TextureFormat};

pub use self::painter::{Painter, Painting, plugin};

fn image<const N: usize>(
    size: UVec2,
    format: TextureFormat,
    texel: impl Fn(Vec2) -> [u8; N] + Send + Sync + 'static,
) -> Painting {
    Painting::new(size.extend(1), format, move |position| texel(position.xy()))
}

/// An image with the given sRGB colour and alpha at each (s, t).
pub fn cut_out(
    width: u32,
    height: u32,
    texel: impl Fn(Vec2) -> (Vec3, f32) + Send + Sync + 'static,
) -> Painting {
    image(UVec2::new(width, height), TextureFormat::Rgba8UnormSrgb, move |st| {
        let (color, alpha) = texel(st);
        (color.extend(alpha) * 255.0).round().as_u8vec4().to_array()
    })
}

pub fn painted(width: u32, height: u32, color: impl Fn(Vec2) -> Vec3 + Send + Sync + 'static) -> Painting {
    cut_out(width, height, move |st| (color(st), 1.0))
}

pub fn relief(side: u32, height: impl Fn(Vec2) -> f32 + Send + Sync + 'static) -> Painting {
    image(UVec2::splat(side), TextureFormat::R32Float, move |st| height(st).to_le_bytes())
}

/// An sRGB colour, written as on the web.
pub fn hex(color: u32) -> Vec3 {
    let [_, red, green, blue] = color.to_be_bytes().map(f32::from);
    Vec3::new(red, green, blue) / 255.0
}

pub fn color(web: u32) -> Color {
    Srgba::from_vec3(hex(web)).into()
}

/// Rises smoothly from 0 at `from` to 1 at `to`, which may be the lesser.
pub fn ramp(from: f32, to: f32, value: f32) -> f32 {
    let share = ((value - from) / (to - from)).clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}
