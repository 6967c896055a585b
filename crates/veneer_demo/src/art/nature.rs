//! Trees, grass, water and land.

use std::f32::consts::TAU;

use bevy::{mesh::VertexAttributeValues, prelude::*};

use super::{
    Painting, cut_out, hex,
    noise::{fractal, random_for},
    ramp, relief,
};

pub const TREE_FRAME: UVec2 = UVec2::new(192, 384);
pub const TREE_KINDS: u32 = 3;

/// Two firs and a birch in autumn, side by side.
pub fn trees() -> Painting {
    cut_out(TREE_FRAME.x * TREE_KINDS, TREE_FRAME.y, |st| {
        let kind = (st.x * TREE_KINDS as f32) as i32;
        let place = Vec2::new(((st.x * TREE_KINDS as f32).fract() - 0.5) / 2.0, st.y);
        let rough = fractal(place + 0.5, 28, 3, 50 + kind) - 0.5;
        let (depth, light, [dark, bright, bark]) = if kind < 2 {
            let tier = ((place.y - 0.45 * place.x.abs() + 0.06 * rough) * (9 + 2 * kind) as f32).fract_gl();
            let reach = (place.y - 0.02) * (0.13 + 0.12 * tier) + 0.04 * rough * place.y.sqrt();
            (
                (reach - place.x.abs()).min(0.88 - place.y + 0.3 * place.x.abs() + 0.05 * rough),
                tier + rough,
                [0x12301f, 0x4f8244, 0x4a3424],
            )
        } else {
            let clumps = fractal(place + 0.5, 11, 2, 58) - 0.5;
            let crown = 0.19 - ((place - Vec2::new(0.0, 0.42)) * Vec2::new(1.0, 0.52)).length();
            (
                crown + 0.08 * clumps + 0.06 * rough,
                0.6 + 1.6 * clumps + 1.2 * rough,
                [0x8a4a16, 0xf0b73c, 0xd8d2c2],
            )
        };
        let trunk = ramp(0.003, 0.0, place.x.abs() - 0.014 * place.y) * ramp(0.5, 0.51, place.y);
        let leaves = ramp(-0.002, 0.002, depth);
        (
            hex(dark).lerp(hex(bright), light.clamp(0.0, 1.0)).lerp(hex(bark), trunk * (1.0 - leaves)),
            leaves.max(trunk),
        )
    })
}

pub fn grass() -> Painting {
    cut_out(96, 96, |st| {
        let height = 1.0 - st.y;
        let blade = |index: u32| {
            let (root, lean, tall) = (
                0.3 + 0.4 * random_for(index, 0),
                random_for(index, 1) - 0.5,
                0.55 + 0.45 * random_for(index, 2),
            );
            0.035 * (1.0 - height / tall) - (st.x - root - 0.6 * lean * height * height).abs()
        };
        (
            hex(0x24421c).lerp(hex(0x9cb84e), height),
            ramp(-0.006, 0.006, (0..11).map(blade).fold(-1.0, f32::max)),
        )
    })
}

pub const GLOW_FRAMES: u32 = 8;

/// A light that swells and fades, frame by frame.
pub fn glow() -> Painting {
    cut_out(48 * GLOW_FRAMES, 48, |st| {
        let place = st * Vec2::new(GLOW_FRAMES as f32, 1.0);
        let strength = 0.65 + 0.35 * (place.x.floor() / GLOW_FRAMES as f32 * TAU).cos();
        let distance = (place.fract() - 0.5).length() * 2.0;
        (Vec3::ONE, strength * (ramp(0.3, 0.1, distance) + 0.08 * ramp(1.0, 0.0, distance)).min(1.0))
    })
}

pub fn ripples() -> Painting {
    relief(256, |st| {
        let waves =
            [(3.0, 1.0), (-2.0, 4.0), (5.0, -3.0), (1.0, 7.0), (-8.0, 3.0), (7.0, 9.0)].map(Vec2::from);
        waves
            .iter()
            .zip(0..)
            .map(|(wave, seed)| ((wave.dot(st) + fractal(st, 3, 1, seed)) * TAU).sin() / wave.length())
            .sum()
    })
}

/// An island, `side` across and about a third as high.
pub fn island(side: f32) -> Mesh {
    reshaped(Plane3d::new(Vec3::Y, Vec2::splat(side / 2.0)).mesh().subdivisions(110).into(), |point| {
        let place = point.xz() / side;
        let land = ramp(0.52, 0.05, place.length()) * (0.1 + 1.5 * fractal(place + 0.5, 4, 5, 63).powi(2));
        point.with_y(side * 0.42 * land)
    })
}

/// A plane whose triangles are small near its middle. Across one that reached the horizon, the way a GPU rounds the
/// far corners to pixels would move the ripples nearby.
pub fn open_water(reach: f32) -> Mesh {
    reshaped(Plane3d::new(Vec3::Y, Vec2::ONE).mesh().subdivisions(31).into(), |point| {
        point * point * point * reach
    })
}

pub fn rock(radius: f32) -> Mesh {
    reshaped(Sphere::new(1.0).mesh().ico(12).unwrap_or_else(|_| Sphere::new(1.0).into()), |point| {
        let lumps: f32 = [point.xy(), point.yz(), point.zx()]
            .into_iter()
            .zip(70..)
            .map(|(flat, seed)| fractal(flat * 0.25, 5, 2, seed))
            .sum();
        point * radius * (0.55 + 0.3 * lumps)
    })
}

/// It loses its UVs.
fn reshaped(mut mesh: Mesh, shape: impl Fn(Vec3) -> Vec3) -> Mesh {
    if let Some(VertexAttributeValues::Float32x3(positions)) = mesh.attribute_mut(Mesh::ATTRIBUTE_POSITION) {
        positions.iter_mut().for_each(|position| *position = shape((*position).into()).into());
    }
    mesh.with_removed_attribute(Mesh::ATTRIBUTE_UV_0).with_computed_smooth_normals()
}
