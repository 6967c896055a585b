//! The six signs of the palace, and the pictures that are made of them.

use std::f32::consts::{FRAC_PI_2, TAU};

use bevy::prelude::*;

use super::{Painting, hex, noise::fractal, painted, ramp, relief};

pub const SIGNS: usize = 6;
/// The colour that goes with each.
pub const COLORS: [u32; SIGNS] = [0xff4a3a, 0x4aa8ff, 0xffd23c, 0x46e08a, 0xd86bff, 0xffffff];

/// How far `at` is outside the sign, which fits the unit circle, with y up.
fn outside(sign: usize, at: Vec2) -> f32 {
    // The angle from the nearest of some spokes, the first of which points up.
    let aside = |spokes: f32| {
        (((at.to_angle() - FRAC_PI_2) * spokes / TAU + 0.5).fract_gl() - 0.5).abs() * TAU / spokes
    };
    match sign {
        0 => (at.length() - 0.68).abs() - 0.17,
        1 => (at.length() - 0.85).max(0.7 - at.distance(Vec2::X * 0.42)),
        2 => (Vec2::from_angle(aside(5.0)) * at.length()).dot(Vec2::from_angle(1.22)) - 0.33,
        3 => at.length() * (TAU / 6.0 - aside(3.0)).cos() - 0.46,
        4 => (at.abs().min_element() - 0.2).max(at.abs().max_element() - 0.8),
        _ => at.abs().dot(Vec2::new(0.82, 0.57)) - 0.5,
    }
}

fn cover(sign: usize, at: Vec2) -> f32 {
    ramp(0.035, -0.035, outside(sign, at))
}

fn centered(st: Vec2) -> Vec2 {
    (st - 0.5) * Vec2::new(2.0, -2.0)
}

/// The sign in its colour, on black.
pub fn emblem(sign: usize) -> Painting {
    painted(128, 128, move |st| hex(COLORS[sign]) * cover(sign, centered(st) * 1.1))
}

/// The sign, cut into worn stone with broad, even bevels.
pub fn engraving(sign: usize) -> Painting {
    relief(160, move |st| {
        (outside(sign, centered(st) * 1.15) / 0.3).clamp(-1.0, 0.0) + 0.12 * fractal(st, 12, 3, 5)
    })
}

/// Gilded stars in a trellis, on blue lacquer.
pub fn wallpaper() -> Painting {
    painted(256, 256, |st| {
        let diamond = centered(st).abs().element_sum();
        let trellis = 0.22 * ramp(0.03, 0.01, ((diamond - 1.0).abs() - 0.05).abs());
        let ground = hex(0x20356b).lerp(hex(0x294383), ramp(0.99, 1.01, diamond));
        ground.lerp(hex(0xd9ad5c), trellis.max(0.8 * cover(2, centered(st) * 4.5)))
    })
}

/// All the signs, clockwise from the top.
pub fn dial() -> Painting {
    painted(320, 320, |st| {
        let on_spoke =
            |sign| Vec2::from_angle(sign as f32 * TAU / SIGNS as f32).rotate(centered(st)) - Vec2::Y * 0.62;
        let ink = (0..SIGNS).map(|sign| cover(sign, on_spoke(sign) * 3.7)).fold(0.0, f32::max);
        hex(0x141b30).lerp(hex(0xffe2a0), ink.max(ramp(0.015, 0.005, (centered(st).length() - 0.94).abs())))
    })
}

/// An eye in a sun, half as wide again as it is high.
pub fn eye() -> Painting {
    painted(768, 512, |st| {
        let at = centered(st) * Vec2::new(1.5, 1.0);
        let lids = (at.abs() + Vec2::Y * 1.2).length() - 1.75;
        let rays = ramp(0.55, 0.65, (at.to_angle() * 28.0).cos()) * ramp(0.12, 0.13, lids);
        let ground =
            hex(0x15264f).lerp(hex(0xe8a93c), rays * ramp(1.45, 0.9, (at / Vec2::new(1.25, 0.85)).length()));
        let iris = hex(0x0d7f86).lerp(hex(0x7fe0cf), cover(2, at * 2.3)) * ramp(0.13, 0.14, at.length());
        let ball = hex(0xfff4dc).lerp(iris, ramp(0.47, 0.46, at.length()));
        ground.lerp(ball, ramp(0.0, -0.01, lids)).lerp(hex(0xf5b942), ramp(0.04, 0.03, lids.abs()))
    })
}
