//! Meshes without UVs, each under the mapping that suits it.

use bevy_veneer::{Attribute, Combine, Ray, Shape, prelude::*};

use super::{
    motion::{Circles, SPIN},
    *,
};

pub const EXHIBIT: Exhibit = Exhibit {
    name: "texgen",
    title: "Generated coordinates",
    code: "TexGen::spherical()",
    eye: Vec3::new(0.0, 2.3, 7.4),
    focus: Vec3::new(0.0, 1.25, 0.0),
    build,
};

fn build(builder: &mut ExhibitBuilder) {
    for (x, words) in [
        (-3.2, "spherical"),
        (-1.6, "cylindrical"),
        (0.0, "cube, as a die"),
        (1.6, "triplanar"),
        (3.2, "projected"),
    ] {
        builder.plinth(words, at(x, 0.9, 0.0), 0.45);
    }
    let [map, glaze, die, rosette] =
        [art::prints::world_map, art::prints::glaze, art::prints::die, art::prints::rosette]
            .map(|print| builder.paint(print()));
    let tilted = at(-3.2, 1.52, 0.0).with_rotation(Quat::from_rotation_z(-0.4));
    builder.put(
        "Globe",
        ball(0.62),
        StandardMaterial::from(map),
        (TexGen::spherical().with_scroll(Vec2::X * -0.02), tilted),
    );
    builder.put(
        "Pot",
        art::pot::pot(),
        glossy(glaze),
        (TexGen::cylindrical(), SPIN, turned(at(-1.6, 0.9, 0.0), -0.6).with_scale(Vec3::splat(1.2))),
    );

    let on_corner = at(0.0, 1.5, 0.0)
        .with_rotation(Quat::from_rotation_arc(Vec3::new(1.0, 1.0, -1.0).normalize(), Vec3::Y));
    builder.put(
        "Die",
        Cuboid::from_length(0.7),
        glossy(die),
        (TexGen::two_part(Shape::Die, Ray::ShapeNormal), Featured, SPIN, on_corner),
    );

    let [colors, heights] = art::stone::boulder().map(|image| builder.paint(image));
    let stone = StandardMaterial { perceptual_roughness: 0.9, ..colors.into() };
    builder.put(
        "Rock",
        art::nature::rock(0.58),
        stone,
        (TexGen::triplanar(1.1), BumpMap::height(heights).with_strength(0.04), SPIN, at(1.6, 1.42, 0.0)),
    );

    let target = Vec3::new(3.2, 1.5, 0.0);
    let circling = Circles { about: Some(target), radians_per_second: 0.5 };
    let lantern = builder.put(
        "Projector",
        Cuboid::new(0.1, 0.1, 0.2),
        brass(),
        (circling, at(2.75, 2.15, 1.1).looking_at(target, Vec3::Y)),
    );
    let slide = Layer::image(rosette)
        .with_coordinates(TexGen::projector(lantern, 0.75))
        .with_attribute(Attribute::Emission)
        .with_combine(Combine::Decal);
    let slate = StandardMaterial { perceptual_roughness: 0.8, ..art::color(0x33353c).into() };
    builder.put(
        "Screen",
        ball(0.6),
        slate,
        (TextureLayers::from(slide), Transform::from_translation(target)),
    );
}
