//! Flat and smooth things that look otherwise.

use bevy_veneer::prelude::*;

use super::{motion::SPIN, *};

pub const EXHIBIT: Exhibit = Exhibit {
    name: "bump",
    title: "Bump maps",
    code: "BumpMap::height(assets.load(\"bricks.png\"))",
    eye: Vec3::new(0.6, 2.0, 6.6),
    focus: Vec3::new(0.0, 1.3, 0.0),
    build,
};

fn build(builder: &mut ExhibitBuilder) {
    let [colors, heights] = art::stone::bricks().map(|image| builder.paint(image));
    let (wall, brick) =
        (Cuboid::new(3.2, 2.7, 0.3), StandardMaterial { perceptual_roughness: 0.75, ..colors.into() });
    let (courses, place) = (TexGen::triplanar(1.8).in_space(Space::World), turned(at(0.0, 1.35, -1.6), 0.25));
    builder.put("Flat wall", wall, brick.clone(), (courses.clone(), place * at(-1.62, 0.0, 0.0)));
    builder.put(
        "Bumped wall",
        wall,
        brick,
        (courses, BumpMap::height(heights).with_strength(0.03), Featured, place * at(1.62, 0.0, 0.0)),
    );
    builder.label("without", place * at(-1.62, 1.55, 0.0));
    builder.label("with a height map", place * at(1.62, 1.55, 0.0));

    builder.plinth("hammered", at(-1.9, 0.7, 1.0), 0.4);
    let copper = StandardMaterial { perceptual_roughness: 0.28, base_color: art::color(0xf0a07a), ..brass() };
    let dimples = BumpMap::height(builder.paint(art::stone::dimples())).with_strength(0.008);
    builder.put(
        "Copper pot",
        art::pot::pot(),
        copper,
        (TexGen::triplanar(0.6), dimples, SPIN, at(-1.9, 0.7, 1.0).with_scale(Vec3::splat(1.15))),
    );

    builder.plinth("", at(1.9, 0.5, 1.2), 0.3);
    builder.label("normal map, no tangents", at(1.9, 1.72, 1.2));
    let rings = BumpMap::normal(builder.paint(art::stone::turned_rings()));
    let upright = turned(at(1.9, 1.04, 1.2), -0.45) * Transform::IDENTITY.looking_to(Vec3::Y, Vec3::Z);
    builder.put("Gong", Cylinder::new(0.54, 0.04).mesh().resolution(64), brass(), (rings, upright));
}

pub const PARALLAX: Exhibit = Exhibit {
    name: "parallax",
    title: "Parallax",
    code: "BumpMap::height(assets.load(\"cobbles.png\")).with_parallax(24)",
    eye: Vec3::new(0.0, 2.2, 4.2),
    focus: Vec3::new(0.0, 0.6, 0.0),
    build: lay_paving,
};

/// Rows of rounded stones, every second one shifted by half a stone.
fn cobbles(st: Vec2) -> f32 {
    let rows = st * 6.0;
    let within = Vec2::new(rows.x + 0.5 * rows.y.floor(), rows.y).fract() * 2.0 - 1.0;
    art::ramp(1.0, 0.25, within.abs().powf(3.0).element_sum().cbrt())
}

fn lay_paving(builder: &mut ExhibitBuilder) {
    let colors = builder.paint(art::painted(512, 512, |st| {
        let stone = art::hex(0x9a6a48).lerp(art::hex(0xd8c8ac), art::noise::fractal(st, 5, 4, 7));
        art::hex(0x26381a).lerp(stone, art::ramp(0.05, 0.35, cobbles(st)))
    }));
    let bumps = BumpMap::height(builder.paint(art::relief(512, cobbles))).with_strength(0.13);
    let slabs =
        [(-1.25, "a bump map shades the stones", 0), (1.25, "with parallax they hide each other", 24)];
    let [_, featured] = slabs.map(|(x, words, steps)| {
        builder.plinth(words, at(x, 0.6, 0.0), 1.1);
        let top = Mesh::from(Circle::new(1.14).mesh().resolution(64))
            .rotated_by(Quat::from_rotation_arc(Vec3::Z, Vec3::Y));
        let from_above = TexGen::planar(Vec4::X / 2.2, Vec4::Z / 2.2);
        builder.put(
            "Paving",
            top,
            matte(colors.clone()),
            (from_above, bumps.clone().with_parallax(steps), SPIN, at(x, 0.61, 0.0)),
        )
    });
    builder.world.entity_mut(featured).insert(Featured);
}
