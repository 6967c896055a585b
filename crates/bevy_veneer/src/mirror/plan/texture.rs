//! Choosing the part of its parent's picture that a view's own texture covers.
//!
//! The area is a whole number of cells, each two texels wide, so that a sharp reflection has its parent's samples and
//! derivatives. The cells are large at a low resolution, so that they stay put as the window moves.
//!
//! A full view draws with Bevy's own pipelines, which cannot reverse their winding. So where a reflection would reverse
//! it, the projection flips the texture from left to right, and the mirror reads it flipped.

use bevy::prelude::*;
use veneer_math::mirror::{Window, crop};

use super::{ReflectionMethod, View};

/// The deviation of the blur at a roughness of 1, and the reach of ripples, in heights of the target.
const WIDEST_BLUR: f32 = 0.05;
pub(in crate::mirror) const RIPPLE_REACH: f32 = 0.05;
/// A blur that would be wider than this many texels is drawn at a lower resolution.
const WIDEST_BLUR_IN_TEXELS: f32 = 4.0;
/// Every device takes textures of this size.
const MAX_TEXTURE_SIZE: f32 = 8192.0;
/// How far a full view reaches beyond its mirror, in heights of the target, for effects that read the pixels nearby.
const EFFECT_REACH: f32 = 0.02;
/// A full view must fill its textures. So its size goes in steps of this many cells, and a moving camera keeps them.
const FULL_VIEW_STEP: f32 = 16.0;
/// From normalised device coordinates to texels, and back.
const Y_DOWN: Vec2 = Vec2::new(1.0, -1.0);

/// What happens to a reflection on its way through a texture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::mirror) struct ReflectionTextureSettings {
    pub roughness: f32,
    pub resolution: f32,
    pub ripples: bool,
    pub contents: TextureContents,
}

impl ReflectionTextureSettings {
    pub const SHARP: Self =
        Self { roughness: 0.0, resolution: 1.0, ripples: false, contents: TextureContents::Color };
}

/// What a reflection texture holds. Each has all that the one before it has.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(in crate::mirror) enum TextureContents {
    Color,
    /// The alpha tells how far each texel is from the mirror's plane.
    Heights,
    /// The colour is linear, so that a material can light with it.
    LinearHeights,
    /// A second texture has it blurred by each power of two.
    BlurLevels,
}

impl View {
    /// Moves the view from its parent's picture to one of its own. `height` is that of the viewer's
    /// whole target, in the parent's texels.
    pub(super) fn with_own_texture(self, filter: ReflectionTextureSettings, height: f32) -> Self {
        let blur = filter.roughness.powi(2) * WIDEST_BLUR * height;
        let reach = if filter.ripples { RIPPLE_REACH * height } else { 0.0 };
        let scale = filter.resolution.min(WIDEST_BLUR_IN_TEXELS / blur);
        let (cell, half) = (2.0 / scale, self.size.as_vec2() / 2.0);

        let (min, max) = self.window.bounds();
        let window = Rect::from_corners(half * (1.0 + min * Y_DOWN), half * (1.0 + max * Y_DOWN));
        let cells_around =
            |texels: Rect| Rect { min: (texels.min / cell).floor(), max: (texels.max / cell).ceil() };
        let mut cells = cells_around(window.inflate(reach + 3.0 * blur + 1.0 / scale));
        let picture = Rect::from_corners(Vec2::ZERO, 2.0 * half);
        let mut largest = MAX_TEXTURE_SIZE;
        if filter.contents == TextureContents::BlurLevels {
            // A margin beyond the picture would cost more than it shows, and the levels' texture is wider than this one.
            (cells, largest) = (cells.intersect(cells_around(picture)), MAX_TEXTURE_SIZE / 2.0);
        }
        if self.is_full() {
            let bounds = cells_around(picture.union(window.inflate(reach + 3.0 * blur)));
            cells = in_steps(cells.union(cells_around(window.inflate(EFFECT_REACH * height))), bounds);
        }
        let [a, b] = [cells.min, cells.max].map(|corner| (corner * cell / half - 1.0) * Y_DOWN);
        let (area, is_flipped) = (Rect::from_corners(a, b), self.is_full() && self.is_reversed());
        let [left, right] = if is_flipped { [b.x, a.x] } else { [a.x, b.x] };
        Self {
            method: ReflectionMethod::Texture {
                area,
                is_flipped,
                blur: blur * scale,
                reach,
                contents: filter.contents,
            },
            crop: crop(self.crop, area.min.with_x(left), area.max.with_x(right)),
            size: (2.0 * cells.size()).clamp(Vec2::ONE, Vec2::splat(largest)).as_uvec2(),
            density: self.density * scale,
            window: Window::rectangle(Vec2::NEG_ONE, Vec2::ONE),
            nearest: if reach + blur > 0.0 { self.nearest.min(0.0) } else { self.nearest },
            ..self
        }
    }
}

/// Grows `cells` to a whole number of steps, but stays within `bounds` if those are at least one step large.
fn in_steps(cells: Rect, bounds: Rect) -> Rect {
    let cells = cells.intersect(bounds);
    let size = (cells.size() / FULL_VIEW_STEP).ceil() * FULL_VIEW_STEP;
    let size = size.min(bounds.size()).max(Vec2::splat(FULL_VIEW_STEP));
    let min = (cells.center() - size / 2.0).floor().min(bounds.max - size).max(bounds.min);
    Rect { min, max: min + size }
}
