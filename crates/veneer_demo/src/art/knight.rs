//! A sheet of a knight who strikes with a sword, in five of eight directions.
//!
//! The knight is a few capsules in three dimensions, which each frame shows from one side.

use std::f32::consts::FRAC_PI_4;

use bevy::prelude::*;

use super::{Painting, cut_out, hex, ramp};

pub const FRAME: UVec2 = UVec2::splat(128);
/// The columns of the sheet are the poses of one strike, and its rows are the directions.
pub const POSES: u32 = 4;
pub const DIRECTIONS: u32 = 5;

const STEEL: u32 = 0xc3cbd6;
const DARK: u32 = 0x20222b;
const GOLD: u32 = 0xe9b949;

/// Two ends, a radius and a colour. The knight is one unit high, stands at the origin and faces +Z.
type Capsule = (Vec3, Vec3, f32, u32);

fn body(pose: usize, cloth: u32) -> [Capsule; 14] {
    let (swing, lean) = [(0.9_f32, 0.0), (-0.35, -0.03), (1.75, 0.06), (1.3, 0.03)][pose];
    let point = Vec3::new;
    let (shoulder, head) = (point(-0.13, 0.5, lean), point(0.0, 0.67, 1.3 * lean));
    let along = point(0.0, swing.cos(), swing.sin());
    let hand = shoulder + point(-0.03, -0.08, 0.05) + 0.1 * along;
    let guard = point(0.0, -along.z, along.y) * 0.045;
    [
        (point(-0.06, 0.26, 0.0), point(-0.07, 0.05, 0.06 + lean), 0.048, 0x4a4f5c),
        (point(0.06, 0.26, 0.0), point(0.07, 0.05, -0.07), 0.048, 0x4a4f5c),
        (point(0.0, 0.34, 0.0), point(0.0, 0.46, lean), 0.115, cloth),
        (point(0.0, 0.31, 0.0), point(0.0, 0.31, 0.0), 0.121, 0x5b3d24),
        (head - Vec3::Y * 0.02, head + Vec3::Y * 0.02, 0.105, STEEL),
        (head + point(-0.05, 0.0, 0.098), head + point(0.05, 0.0, 0.098), 0.02, DARK),
        (head + point(0.0, 0.14, 0.0), head + point(0.0, 0.1, -0.12), 0.04, cloth),
        (shoulder, hand, 0.042, STEEL),
        (hand - guard + 0.05 * along, hand + guard + 0.05 * along, 0.015, GOLD),
        (hand, hand + 0.27 * along, 0.017, 0xf4f7fb),
        (point(0.13, 0.5, lean), point(0.16, 0.39, 0.05), 0.042, STEEL),
        (point(0.17, 0.41, 0.08), point(0.17, 0.35, 0.08), 0.085, GOLD),
        (point(0.18, 0.41, 0.1), point(0.18, 0.35, 0.1), 0.072, cloth),
        (point(0.19, 0.39, 0.165), point(0.19, 0.39, 0.165), 0.022, GOLD),
    ]
}

pub fn sheet(cloth: u32) -> Painting {
    let grid = UVec2::new(POSES, DIRECTIONS);
    cut_out(FRAME.x * grid.x, FRAME.y * grid.y, move |st| {
        let cell = st * grid.as_vec2();
        let at = Vec2::new(cell.x.fract() - 0.5, 1.0 - cell.y.fract());
        // From one row to the next, the knight turns toward the left of the picture.
        let turn = Mat3::from_rotation_y(-FRAC_PI_4 * cell.y.floor());
        let (mut color, mut front, mut outside) = (hex(DARK), f32::MIN, f32::MAX);
        for (start, end, radius, paint) in body(cell.x as usize, cloth) {
            let (start, axis) = (turn * start, turn * (end - start));
            let nearest = start
                + axis
                    * ((at - start.xy()).dot(axis.xy()) / axis.xy().length_squared().max(1e-9))
                        .clamp(0.0, 1.0);
            let aside = at - nearest.xy();
            outside = outside.min(aside.length() - radius);
            let rise = (radius * radius - aside.length_squared()).sqrt();
            if nearest.z + rise > front {
                let normal = aside.extend(rise) / radius;
                let light = 0.62 + 0.42 * normal.dot(Vec3::new(0.0, 0.6, 0.8));
                (color, front) =
                    (hex(DARK).lerp(hex(paint) * light, ramp(0.0, 0.5, normal.z)), nearest.z + rise);
            }
        }
        (color.min(Vec3::ONE), ramp(0.014, 0.004, outside))
    })
}
