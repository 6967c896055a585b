//! A coffee pot of Bézier patches, one unit high, with its spout toward +X.

use bevy::prelude::*;
use bevy_veneer::meshes::BezierPatches;

/// How far along its tangent the control point of a quarter circle lies.
const ROUND: f32 = 0.5523;

/// From the knob down, four (radius, height) control points at a time.
const BODY: [[(f32, f32); 4]; 6] = [
    [(0.0, 1.0), (0.07, 1.0), (0.07, 0.94), (0.025, 0.91)],
    [(0.025, 0.91), (0.02, 0.87), (0.17, 0.88), (0.19, 0.79)],
    [(0.19, 0.79), (0.225, 0.8), (0.225, 0.76), (0.2, 0.75)],
    [(0.2, 0.75), (0.17, 0.6), (0.38, 0.48), (0.38, 0.28)],
    [(0.38, 0.28), (0.38, 0.14), (0.28, 0.07), (0.2, 0.05)],
    [(0.2, 0.05), (0.26, 0.02), (0.27, 0.0), (0.22, 0.0)],
];

/// The spout, its lip and the handle, as (x, y, radius) control points.
const TUBES: [[(f32, f32, f32); 4]; 4] = [
    [(0.27, 0.24, 0.12), (0.6, 0.24, 0.08), (0.42, 0.66, 0.045), (0.64, 0.76, 0.036)],
    [(0.64, 0.76, 0.036), (0.651, 0.765, 0.036), (0.662, 0.77, 0.02), (0.673, 0.775, 0.0)],
    [(-0.17, 0.68, 0.035), (-0.4, 0.8, 0.035), (-0.63, 0.75, 0.03), (-0.61, 0.54, 0.03)],
    [(-0.61, 0.54, 0.03), (-0.594, 0.37, 0.03), (-0.45, 0.3, 0.03), (-0.33, 0.2, 0.04)],
];

pub fn pot() -> Mesh {
    let body = BODY.map(|profile| profile.map(|(radius, y)| (Vec3::Y * y, Vec3::NEG_Y, radius)));
    let tubes = TUBES.map(|path| {
        let center = |index: usize| Vec3::new(path[index].0, path[index].1, 0.0);
        [(0, 0, 1), (1, 0, 2), (2, 1, 3), (3, 2, 3)]
            .map(|(index, from, to)| (center(index), (center(to) - center(from)).normalize(), path[index].2))
    });
    BezierPatches::new(body.into_iter().chain(tubes).flat_map(sleeve)).with_segments(8).into()
}

/// Four patches around four rings, each a centre, a direction of travel and a radius.
fn sleeve(rings: [(Vec3, Vec3, f32); 4]) -> [[[Vec3; 4]; 4]; 4] {
    let quarter = [Vec2::X, Vec2::new(1.0, ROUND), Vec2::new(ROUND, 1.0), Vec2::Y];
    [Vec2::X, Vec2::Y, Vec2::NEG_X, Vec2::NEG_Y].map(|turn| {
        rings.map(|(center, along, radius)| {
            quarter
                .map(|point| turn.rotate(point) * radius)
                .map(|point| center + Vec3::Z * point.x + Vec3::Z.cross(along) * point.y)
        })
    })
}
