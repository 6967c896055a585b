//! A pool of `Water`, with steps that lead down into it and a ball that floats.

use bevy_veneer::prelude::*;

use super::{motion::Floats, *};

pub const EXHIBIT: Exhibit = Exhibit {
    name: "pool",
    title: "Water",
    code: "Water::default()",
    eye: Vec3::new(0.5, 4.3, 6.6),
    focus: Vec3::new(0.0, 1.0, -0.1),
    build,
};

const HALF: Vec2 = Vec2::new(3.4, 2.5);
const LEVEL: f32 = 1.1;

fn build(builder: &mut ExhibitBuilder) {
    let surface = Plane3d::new(Vec3::Y, HALF).mesh().subdivisions(47);
    let lake = builder.put("Water", surface, Color::WHITE, (Water::default(), Featured, at(0.0, LEVEL, 0.0)));

    let squares = Pattern::checker(0.4)
        .with_origin(Vec3::Y * 0.2)
        .with_colors(art::color(0x3c6a8c), art::color(0xe8e4d8));
    let tiles = TextureLayers::from(Layer::of(squares));
    builder.put("Bottom", Plane3d::new(Vec3::Y, HALF), matte(Color::WHITE), (tiles, at(0.0, 0.02, 0.0)));
    let (stone, height) = (art::stone::limestone(), LEVEL + 0.15);
    for side in [-1.0, 1.0] {
        let reach = side * (HALF + 0.12);
        builder.put(
            "Wall",
            Cuboid::new(0.25, height, 2.0 * HALF.y),
            stone.clone(),
            at(reach.x, height / 2.0, 0.0),
        );
        builder.put(
            "Wall",
            Cuboid::new(2.0 * HALF.x + 0.49, height, 0.25),
            stone.clone(),
            at(0.0, height / 2.0, reach.y),
        );
    }
    for step in 0..5 {
        let (top, x) = (LEVEL + 0.1 - 0.22 * step as f32, 0.25 - HALF.x + 0.5 * step as f32);
        builder.put("Step", Cuboid::new(0.5, top, 2.0 * HALF.y), stone.clone(), at(x, top / 2.0, 0.0));
    }
    let leaning = at(1.9, 1.2, -0.9).with_rotation(Quat::from_rotation_z(0.5));
    builder.put("Pole", Cylinder::new(0.05, 2.7), glossy(art::color(0xf0b233)), leaning);
    builder.plinth("", at(-0.2, LEVEL + 0.1, -1.7), 0.36);
    let glaze = glossy(builder.paint(art::prints::glaze()));
    builder.put("Pot", art::pot::pot(), glaze, (TexGen::cylindrical(), at(-0.2, LEVEL + 0.1, -1.7)));
    builder.put(
        "Float",
        ball(0.28),
        glossy(art::color(0xc8372d)),
        (Floats { on: lake, above: 0.06 }, at(0.9, LEVEL, 0.6)),
    );
}
