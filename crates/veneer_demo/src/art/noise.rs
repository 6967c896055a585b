//! Repeatable randomness.

use bevy::prelude::*;

/// From 0 to 1.
pub fn random(seed: IVec3) -> f32 {
    let mut bits = seed
        .as_uvec3()
        .wrapping_mul(UVec3::new(0x9e37_79b1, 0x85eb_ca77, 0xc2b2_ae3d))
        .to_array()
        .into_iter()
        .fold(1, |a, b| a ^ b);
    for _ in 0..2 {
        bits = (bits ^ bits >> 15).wrapping_mul(0x2c1b_3c6d);
    }
    (bits >> 8) as f32 / (1 << 24) as f32
}

/// The `draw`th random number of the `index`th thing.
pub fn random_for(index: u32, draw: i32) -> f32 {
    random(IVec3::new(index as i32, draw, 77))
}

/// Smooth hills from 0 to 1, with `cells` of them across the unit square, which tiles.
pub fn hills(st: Vec2, cells: i32, seed: i32) -> f32 {
    let place = st * cells as f32;
    let (cell, within) = (place.floor().as_ivec2(), place.fract_gl());
    let share = within * within * (3.0 - 2.0 * within);
    let corner = |x, y| random((cell + IVec2::new(x, y)).rem_euclid(IVec2::splat(cells)).extend(seed));
    corner(0, 0).lerp(corner(1, 0), share.x).lerp(corner(0, 1).lerp(corner(1, 1), share.x), share.y)
}

/// Hills on hills, each half the size of the last.
pub fn fractal(st: Vec2, cells: i32, octaves: i32, seed: i32) -> f32 {
    let sum: f32 =
        (0..octaves).map(|octave| hills(st, cells << octave, seed + octave) / (1 << octave) as f32).sum();
    sum / (2.0 - 2.0 / (1 << octaves) as f32)
}

/// The distances, in cells, to the two nearest of some scattered points. It tiles.
pub fn cells(st: Vec2, cells: i32) -> [f32; 2] {
    let place = st * cells as f32;
    let mut distances = std::array::from_fn::<f32, 9, _>(|index| {
        let cell = place.floor().as_ivec2() + IVec2::new(index as i32 % 3, index as i32 / 3) - 1;
        let [x, y] = [5, 6].map(|seed| random(cell.rem_euclid(IVec2::splat(cells)).extend(seed)));
        place.distance(cell.as_vec2() + Vec2::new(x, y))
    });
    distances.sort_by(f32::total_cmp);
    [distances[0], distances[1]]
}
