//! Solid patterns, from 0 to 1. The plugin's `pattern.wesl` has the same formulas, and this side bakes them.
//!
//! Each takes a `blur`: the width of the pixel or voxel, below which detail fades to its mean.

use std::f32::consts::PI;

use glam::{IVec3, UVec3, Vec2, Vec3, Vec3Swizzles};

/// Annual rings in one unit.
const RINGS: f32 = 6.0;
/// The means of |noise|, of a ring's darkness and of a vein's.
const MEAN_SWING: f32 = 0.155;
const MEAN_RING: f32 = 0.39;
const MEAN_VEIN: f32 = 0.11;

/// 1 where sin(πx) > 0, else 0.
pub fn stripes(x: f32, blur: f32) -> f32 {
    0.5 + 0.5 * square_wave(x, blur)
}

/// (1 + sin(πx)) / 2.
pub fn smooth_stripes(x: f32, blur: f32) -> f32 {
    0.5 + 0.5 * (PI * x).sin() * clarity(0.7 * blur)
}

/// Unit cubes, of which the one at the origin is 1.
pub fn checker(place: Vec3, blur: Vec3) -> f32 {
    0.5 + 0.5 * (0..3).map(|axis| square_wave(place[axis], blur[axis])).product::<f32>()
}

/// Perlin's gradient noise, and what is made of it. Its features are about one unit wide.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Noise {
    seed: u32,
    period: f32,
}

impl Noise {
    /// It repeats every `period` units along each axis, or never.
    pub fn new(seed: u32, period: Option<u32>) -> Self {
        Self { seed, period: period.unwrap_or(0) as f32 }
    }

    /// Fractional Brownian motion: each octave is twice as fine and half as strong as the last.
    pub fn fbm(self, place: Vec3, blur: f32, octaves: u32) -> f32 {
        (0.5 + 0.9 * self.octaves(place, blur, octaves).x).clamp(0.0, 1.0)
    }

    /// The same sum, of each octave's magnitude.
    pub fn turbulence(self, place: Vec3, blur: f32, octaves: u32) -> f32 {
        (1.3 * self.octaves(place, blur, octaves).y).min(1.0)
    }

    /// Rings about the Y axis, and fibres along it. Late wood is 1.
    pub fn wood(self, place: Vec3, blur: f32, distortion: f32) -> f32 {
        let bend = self.band(place, Vec3::new(0.7, 0.18, 0.7), blur, 0);
        let wiggle = self.band(place, Vec3::new(3.5, 0.5, 3.5), blur, 1);
        let fibres = self.band(place, Vec3::new(36.0, 1.5, 36.0), blur, 2);
        let trunk =
            if self.period > 0.0 { (place.xz() / self.period).round() * self.period } else { Vec2::ZERO };
        let year = place.xz().distance(trunk) * RINGS + distortion * (2.6 * bend + 0.45 * wiggle);
        let season = (year + 0.22 * (1.9 * year).sin() + 0.15 * (3.1 * year).sin()).rem_euclid(1.0);
        let ring = smoothstep(0.0, 0.85, season).powi(2) * smoothstep(1.0, 0.85, season);
        let ring = MEAN_RING + (ring - MEAN_RING) * clarity(1.4 * RINGS * blur);
        (0.2 + 0.55 * ring + 0.45 * fibres + 0.3 * bend).clamp(0.0, 1.0)
    }

    /// Slanted sheets, crumpled by turbulence. A vein is 1.
    pub fn marble(self, place: Vec3, blur: f32, octaves: u32, distortion: f32) -> f32 {
        let Vec2 { x: swell, y: clouds } = self.octaves(place, blur, octaves);
        let phase =
            place.dot(self.tiling(Vec3::new(0.5, 0.35, 0.25))) + distortion * (0.8 * swell + 1.2 * clouds);
        let vein = (1.0 - (PI * phase).sin().abs()).powi(5);
        let vein = MEAN_VEIN + (vein - MEAN_VEIN) * clarity(4.0 * blur);
        (vein * (0.7 + swell) + 0.55 * clouds).clamp(0.0, 1.0)
    }

    /// The sums of the octaves, and of their magnitudes.
    fn octaves(self, place: Vec3, blur: f32, count: u32) -> Vec2 {
        let octave = |index: u32| {
            let frequency = (index as f32).exp2();
            let noise = self.band(place, Vec3::splat(frequency), blur, index);
            Vec2::new(noise, noise.abs() + MEAN_SWING * (1.0 - clarity(frequency * blur))) / frequency
        };
        (0..count).map(octave).sum()
    }

    /// The nearest frequency that fits the period.
    fn tiling(self, frequency: Vec3) -> Vec3 {
        match self.period {
            0.0 => frequency,
            period => (frequency * period + 0.5).floor().max(Vec3::ONE) / period,
        }
    }

    fn band(self, place: Vec3, frequency: Vec3, blur: f32, index: u32) -> f32 {
        let frequency = self.tiling(frequency);
        let cells = (frequency * self.period + 0.5).as_ivec3();
        // Noise is zero at whole numbers, which is where the faces of meshes tend to lie.
        let place = place * frequency + Vec3::new(0.31, 0.57, 0.43) * (index + 1) as f32;
        let (cell, within) = (place.floor().as_ivec3(), place.fract_gl());
        let eased = within * within * within * (within * (within * 6.0 - 15.0) + 10.0);
        let corner = |corner: i32| {
            let step = IVec3::new(corner & 1, corner >> 1 & 1, corner >> 2);
            let node = cell.wrapping_add(step);
            let node = if self.period > 0.0 { node.rem_euclid(cells) } else { node };
            let weight = Vec3::select(step.cmpeq(IVec3::ONE), eased, 1.0 - eased).element_product();
            weight
                * gradient(node, self.seed.wrapping_mul(16).wrapping_add(index)).dot(within - step.as_vec3())
        };
        (0..8).map(corner).sum::<f32>() * clarity(frequency.max_element() * blur)
    }
}

fn gradient(node: IVec3, seed: u32) -> Vec3 {
    let mixed = node.as_uvec3().wrapping_mul(UVec3::new(0x9e37_79b1, 0x85eb_ca77, 0xc2b2_ae3d));
    let mut bits = mixed.x ^ mixed.y ^ mixed.z ^ seed.wrapping_add(1).wrapping_mul(0x27d4_eb2f);
    bits = (bits ^ bits >> 15).wrapping_mul(0x2c1b_3c6d);
    bits = (bits ^ bits >> 13).wrapping_mul(0x297a_2d39);
    ((UVec3::splat(bits) >> UVec3::new(2, 12, 22)) & 1023).as_vec3() / 511.5 - 1.0
}

/// The mean of ±1 over a width.
fn square_wave(x: f32, blur: f32) -> f32 {
    let integral = |x: f32| 1.0 - (x.rem_euclid(2.0) - 1.0).abs();
    // The nudge decides for a face that lies exactly between two cells.
    let (x, width) = ((x + (2e-3 - blur).max(0.0)).rem_euclid(2.0), blur.max(1e-3));
    (integral(x + width / 2.0) - integral(x - width / 2.0)) / width
}

/// How much is left of detail, of which a pixel spans this many features.
fn clarity(features: f32) -> f32 {
    smoothstep(0.9, 0.35, features)
}

fn smoothstep(from: f32, to: f32, value: f32) -> f32 {
    let share = ((value - from) / (to - from)).clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

#[cfg(test)]
mod tests {
    use glam::Quat;

    use super::*;

    fn scattered() -> impl Iterator<Item = Vec3> {
        (0..20_000)
            .map(|i| (Vec3::new(0.819_172_5, 0.671_043_6, 0.549_700_5) * i as f32).fract() * 80.0 - 40.0)
    }

    #[test]
    fn noise_patterns_change_as_fast_in_every_direction() {
        let noise = Noise::new(3, None);
        let roughness = |way: Vec3| {
            let change = |at| noise.fbm(at + way * 0.3, 0.0, 1) - noise.fbm(at, 0.0, 1);
            scattered().map(|at| change(at).powi(2)).sum::<f32>()
        };
        for way in [Vec3::Y, Vec3::Z, Vec3::ONE.normalize(), Quat::from_rotation_z(0.7) * Vec3::X] {
            assert!((roughness(way) / roughness(Vec3::X) - 1.0).abs() < 0.12, "{way}");
        }
    }

    #[test]
    fn patterns_tile_and_blur_to_their_mean() {
        let patterns: [fn(Noise, Vec3, f32) -> f32; 4] = [
            |noise, at, blur| noise.fbm(at, blur, 4),
            |noise, at, blur| noise.turbulence(at, blur, 4),
            |noise, at, blur| noise.wood(at, blur, 1.0),
            |noise, at, blur| noise.marble(at, blur, 4, 1.0),
        ];
        for pattern in patterns {
            let tiling = Noise::new(1, Some(4));
            for at in scattered().take(200) {
                let moved = pattern(tiling, at + Vec3::new(4.0, -8.0, 4.0), 0.0);
                assert!((moved - pattern(tiling, at, 0.0)).abs() < 5e-3, "{at}");
            }
            let mean = scattered().map(|at| pattern(Noise::new(1, None), at, 0.0)).sum::<f32>() / 20_000.0;
            assert!((mean - pattern(Noise::new(1, None), Vec3::ONE, 9.0)).abs() < 0.02, "{mean}");
        }
    }
}
