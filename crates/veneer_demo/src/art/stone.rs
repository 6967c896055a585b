//! Stone, brick and beaten metal. All of it tiles.

use std::f32::consts::TAU;

use bevy::prelude::*;

use super::{
    Painting, color, hex,
    noise::{cells, fractal, random},
    painted, ramp, relief,
};

pub fn limestone() -> StandardMaterial {
    StandardMaterial { perceptual_roughness: 0.85, ..color(0xc4b8a4).into() }
}

/// The distance to the nearest joint of a bond, and a random number for the block.
fn bond(st: Vec2, blocks: Vec2) -> (f32, f32) {
    let row = (st.y * blocks.y).floor();
    let place = st * blocks + Vec2::X * 0.5 * row;
    let inside = (0.5 - (place.fract_gl() - 0.5).abs()) / blocks;
    (inside.min_element(), random(place.floor().as_ivec2().rem_euclid(blocks.as_ivec2()).extend(1)))
}

/// Colours, then heights.
pub fn paving() -> [Painting; 2] {
    let blocks = Vec2::new(3.0, 4.0);
    let colors = painted(512, 512, move |st| {
        let (joint, block) = bond(st, blocks);
        let slab = hex(0x8c8378).lerp(hex(0xa39684), block) * (0.86 + 0.28 * fractal(st, 8, 5, 2));
        hex(0x4d4740).lerp(slab, ramp(0.001, 0.004, joint))
    });
    [
        colors,
        relief(512, move |st| ramp(0.0, 0.007, bond(st, blocks).0) * (0.7 + 0.5 * fractal(st, 16, 4, 9))),
    ]
}

/// How far a point is onto the face of its brick, from 0 to 1, and a random number for the brick.
fn worn_brick(st: Vec2) -> (f32, f32) {
    let (joint, brick) = bond(st, Vec2::new(4.0, 10.0));
    (ramp(0.003, 0.014, joint + 0.012 * (fractal(st, 24, 3, 4) - 0.5)), brick)
}

pub fn brick_color(st: Vec2) -> Vec3 {
    let (face, brick) = worn_brick(st);
    hex(0x9c9184).lerp(hex(0x8a452e).lerp(hex(0xb26a45), brick), ramp(0.05, 0.4, face))
}

/// Colours, then heights.
pub fn bricks() -> [Painting; 2] {
    let height = |st| {
        let (face, brick) = worn_brick(st);
        face * (0.6 + 0.2 * brick) + 0.25 * fractal(st, 32, 4, 7)
    };
    [painted(512, 512, brick_color), relief(512, height)]
}

pub fn marble(veins: u32, [dark, light]: [u32; 2]) -> Painting {
    painted(512, 512, move |st| {
        let vein = ((st.x + 2.0 * st.y + 2.2 * fractal(st, 3, 6, 11)) * TAU).sin().abs();
        hex(veins).lerp(hex(dark).lerp(hex(light), fractal(st, 6, 4, 17)), ramp(-0.05, 0.12, vein))
    })
}

/// Colours, then heights.
pub fn boulder() -> [Painting; 2] {
    let height = |st| {
        let [nearest, next] = cells(st + 0.08 * fractal(st, 6, 3, 21), 5);
        0.55 * ramp(0.0, 0.22, next - nearest) + 0.45 * fractal(st, 10, 4, 25)
    };
    [painted(256, 256, move |st| hex(0x3a3a2c).lerp(hex(0xa89a86), height(st))), relief(256, height)]
}

pub fn dimples() -> Painting {
    relief(256, |st| cells(st, 9)[0].powi(2))
}

/// Rings of fine grooves, as a normal map.
pub fn turned_rings() -> Painting {
    painted(256, 256, |st| {
        let outward = (st - 0.5) * Vec2::new(1.0, -1.0);
        let slope = (outward.length() * 9.0 * TAU).sin() * 0.55 * ramp(0.48, 0.46, outward.length());
        (outward.normalize_or_zero() * slope).extend(1.0).normalize() * 0.5 + 0.5
    })
}
