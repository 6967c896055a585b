//! The geometry and image processing behind `bevy_veneer`, on `glam` and `image` alone.
//!
//! Conventions are Bevy's: right-handed, +Y up, cameras look down -Z, clip-space depth is 1 at the
//! near plane and 0 at the far one, and texture coordinate (0, 0) is an image's top left.
//! Colours are linear.

pub mod atlas;
pub mod environment;
pub mod homography;
mod hull;
pub mod mipmap;
pub mod mirror;
pub mod pattern;
pub mod relief;
pub mod volume;

/// An image of linear floating-point texels, however it stores them.
pub trait Texels: image::GenericImageView<Pixel = image::Rgba<f32>> {
    /// The texel in column `x` of row `y`.
    fn texel(&self, x: u32, y: u32) -> glam::Vec4 {
        glam::Vec4::from_array(self.get_pixel(x, y).0)
    }
}

impl<T: image::GenericImageView<Pixel = image::Rgba<f32>>> Texels for T {}
