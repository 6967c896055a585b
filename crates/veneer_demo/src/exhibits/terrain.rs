//! One plane and one height map, with layers that are masked by slope and by height.

use bevy_veneer::{Combine, prelude::*};

use super::{
    art::noise::{fractal, hills},
    motion::SPIN,
    *,
};

pub const EXHIBIT: Exhibit = Exhibit {
    name: "terrain",
    title: "Terrain",
    code: "Layer::image(rock).with_slope(0.8.., 0.2), Layer::image(snow).with_height(2.0.., 0.2)",
    eye: Vec3::new(0.0, 3.1, 7.2),
    focus: Vec3::new(0.0, 0.95, 0.0),
    build,
};

const RADIUS: f32 = 2.5;
/// The height of the table that the terrain stands on.
const BASE: f32 = 0.5;

fn build(builder: &mut ExhibitBuilder) {
    builder.plinth("", at(0.0, BASE, 0.0), RADIUS);
    let mut ground = |size: f32, dark: u32, light: u32, grain: fn(Vec2) -> f32| {
        let image =
            builder.paint(art::painted(256, 256, move |st| art::hex(dark).lerp(art::hex(light), grain(st))));
        Layer::image(image).with_combine(Combine::Replace).with_coordinates(TexGen::triplanar(size))
    };
    let layers = TextureLayers::new([
        ground(0.7, 0x3a5a28, 0x84a04c, |st| art::ramp(0.25, 0.8, fractal(st, 6, 6, 3))),
        ground(0.9, 0x453c36, 0xa99a88, strata).with_slope(0.85.., 0.22),
        ground(0.7, 0xd6dfec, 0xffffff, |st| fractal(st, 8, 4, 9))
            .with_height(BASE + 1.25.., 0.25)
            .with_slope(..0.95, 0.2),
    ]);
    let heights = Displacement::height(builder.paint(art::relief(512, mountains))).with_strength(2.0);
    builder.put(
        "Terrain",
        disc(),
        matte(Color::WHITE),
        (heights, layers, SPIN, Featured, at(0.0, BASE + 0.005, 0.0)),
    );
}

/// A square grid whose corners are drawn in to a circle, with UVs that follow x and z.
fn disc() -> Mesh {
    let grid = Mesh::from(Plane3d::new(Vec3::Y, Vec2::ONE).mesh().subdivisions(160));
    let corners = grid
        .attribute(Mesh::ATTRIBUTE_POSITION)
        .and_then(|positions| positions.as_float3())
        .unwrap_or_default();
    let round =
        |&[x, _, z]: &[f32; 3]| Vec2::new(x * (1.0 - z * z / 2.0).sqrt(), z * (1.0 - x * x / 2.0).sqrt());
    let positions: Vec<_> =
        corners.iter().map(round).map(|point| Vec3::new(point.x, 0.0, point.y) * RADIUS).collect();
    let uvs: Vec<_> = corners.iter().map(round).map(|point| 0.5 + point / 2.0).collect();
    grid.with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, positions)
        .with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, uvs)
}

/// Ridges in the middle, a shelf with cliffs around them, and meadows that reach zero at the rim.
fn mountains(st: Vec2) -> f32 {
    let warped = st + 0.16 * (Vec2::new(fractal(st, 4, 4, 21), fractal(st, 4, 4, 31)) - 0.5);
    let (distance, rim) =
        (warped.distance(Vec2::new(0.5, 0.45)), art::ramp(0.5, 0.38, st.distance(Vec2::splat(0.5))));
    let ridge = |octave: i32| {
        (1.0 - (2.0 * hills(warped, 6 << octave, 40 + octave) - 1.0).abs()) / 2.2_f32.powi(octave)
    };
    let peaks = art::ramp(0.34, -0.03, distance) * (0.36 + 0.27 * (0..5).map(ridge).sum::<f32>());
    rim * (peaks + 0.13 * art::ramp(0.345, 0.315, distance) + 0.1 * fractal(st, 6, 5, 5))
}

/// Bands of rock, which lie level on a cliff because a triplanar mapping keeps each side upright.
fn strata(st: Vec2) -> f32 {
    let bands = fractal(Vec2::new(0.0, st.y + 0.08 * fractal(st, 4, 3, 12)), 12, 3, 14);
    art::ramp(0.2, 0.85, 0.55 * bands + 0.45 * fractal(st, 12, 5, 17))
}
