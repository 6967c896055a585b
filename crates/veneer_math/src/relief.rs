//! Height maps: their slopes, and the normal maps that they stand for.

use glam::{Vec2, Vec3};
use image::{GenericImageView, ImageBuffer, Luma, Rgb, Rgb32FImage, Rgba};

use crate::Texels;

/// A grid of heights, with white at 1.
///
/// As an image, each texel is (∂height/∂s, ∂height/∂t, height, 1), where s and t run from 0 to 1
/// across the map. So its slopes do not depend on its resolution.
#[derive(Clone, Debug)]
pub struct HeightMap(ImageBuffer<Luma<f32>, Vec<f32>>);

impl HeightMap {
    /// Reads the first channel of `image`. Texels that are NaN or infinite count as 0.
    pub fn new(image: &impl Texels) -> Self {
        Self(ImageBuffer::from_fn(image.width(), image.height(), |x, y| {
            let height = image.texel(x, y).x;
            Luma([if height.is_finite() { height } else { 0.0 }])
        }))
    }

    /// Smooths away the terraces of heights that were rounded to multiples of `step` (1/255 in an
    /// 8-bit file). No height moves by more than half a step, so real edges stay sharp.
    pub fn without_terraces(self, step: f32) -> Self {
        let (width, height) = self.0.dimensions();
        let mut smooth = self.0.clone();
        let mut blurred = self.0.clone();
        for reach in [8, 4, 2, 1, 1] {
            for (dx, dy) in [(reach, 0), (0, reach)] {
                for (x, y, texel) in blurred.enumerate_pixels_mut() {
                    // A kernel that stays symmetric at the borders leaves a ramp a ramp.
                    let (dx, dy) = (dx.min(x).min(width - 1 - x), dy.min(y).min(height - 1 - y));
                    let around = smooth[(x - dx, y - dy)][0] + smooth[(x + dx, y + dy)][0];
                    let change = around / 4.0 - smooth[(x, y)][0] / 2.0;
                    // A large change means real relief within reach, which must not leak into flats.
                    let change = if change.abs() <= step / 2.0 { change } else { 0.0 };
                    let stored = self.0[(x, y)][0];
                    texel[0] = (smooth[(x, y)][0] + change).clamp(stored - step / 2.0, stored + step / 2.0);
                }
                std::mem::swap(&mut smooth, &mut blurred);
            }
        }
        Self(smooth)
    }

    /// (∂height/∂s, ∂height/∂t) at a texel. At the borders the difference is one-sided, so a map
    /// that does not tile gets no cliff there.
    pub fn slope(&self, x: u32, y: u32) -> Vec2 {
        let along = |at: u32, side: u32, height: &dyn Fn(u32) -> f32| {
            let (before, after) = (at.saturating_sub(1), (at + 1).min(side - 1));
            (height(after) - height(before)) * side as f32 / (after - before).max(1) as f32
        };
        Vec2::new(
            along(x, self.0.width(), &|x| self.0[(x, y)][0]),
            along(y, self.0.height(), &|y| self.0[(x, y)][0]),
        )
    }

    /// The tangent-space normal map, green up as in OpenGL and glTF, of a patch of `size` on which
    /// white stands `height` above black. Channels run from 0 to 1.
    ///
    /// ```
    /// # use {glam::Vec2, image::{Rgba, Rgba32FImage}, veneer_math::relief::HeightMap};
    /// let rising_to_the_right = Rgba32FImage::from_fn(8, 8, |x, _| Rgba([x as f32 / 8.0; 4]));
    /// let normals = HeightMap::new(&rising_to_the_right).normal_map(Vec2::ONE, 1.0);
    /// assert!((normals[(3, 3)][0] - (0.5 - 0.5 * 0.5_f32.sqrt())).abs() < 1e-6);
    /// ```
    pub fn normal_map(&self, size: Vec2, height: f32) -> Rgb32FImage {
        Rgb32FImage::from_fn(self.0.width(), self.0.height(), |x, y| {
            let slope = self.slope(x, y) * height / size;
            let normal = Vec3::new(-slope.x, slope.y, 1.0).normalize_or(Vec3::Z);
            Rgb((normal * 0.5 + 0.5).to_array())
        })
    }
}

impl GenericImageView for HeightMap {
    type Pixel = Rgba<f32>;

    fn dimensions(&self) -> (u32, u32) {
        self.0.dimensions()
    }

    fn get_pixel(&self, x: u32, y: u32) -> Rgba<f32> {
        let slope = self.slope(x, y);
        Rgba([slope.x, slope.y, self.0[(x, y)][0], 1.0])
    }
}

#[cfg(test)]
mod tests {
    use image::Rgba32FImage;

    use super::*;

    fn map(side: u32, height: impl Fn(f32) -> f32) -> HeightMap {
        HeightMap::new(&Rgba32FImage::from_fn(side, 4, |x, _| Rgba([height(x as f32 / side as f32); 4])))
    }

    #[test]
    fn slopes_do_not_depend_on_resolution_or_borders() {
        for side in [4, 256] {
            for x in [0, side / 2, side - 1] {
                assert!(map(side, |s| 0.3 * s).slope(x, 0).abs_diff_eq(Vec2::new(0.3, 0.0), 1e-4));
            }
        }
    }

    #[test]
    fn a_rounded_ramp_loses_its_terraces_and_a_cliff_keeps_its_edge() {
        let step = 1.0 / 255.0;
        let ramp = map(256, |s| (0.1 * s / step).round() * step).without_terraces(step);
        for x in 32..224 {
            assert!((ramp.slope(x, 1).x - 0.1).abs() < 0.02, "{}", ramp.slope(x, 1));
        }
        let cliff = map(64, |s| s.round()).without_terraces(step);
        assert_eq!((cliff.slope(30, 1).x, cliff.slope(31, 1).x), (0.0, 32.0));
    }
}
