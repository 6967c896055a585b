//! A pot between mirrors that see each other.

use bevy_veneer::prelude::*;

use super::{motion::SPIN, *};

pub const EXHIBIT: Exhibit = Exhibit {
    name: "mirror",
    title: "Mirrors",
    code: "Mirror::default()",
    eye: Vec3::new(0.9, 2.3, 7.2),
    focus: Vec3::new(0.3, 1.35, 0.0),
    build,
};

fn build(builder: &mut ExhibitBuilder) {
    let (size, silver) = (Vec2::new(2.3, 2.7), art::color(0xaab2b8));
    for side in [-1.0, 1.0] {
        let place = turned(at(0.0, 1.42, -1.9), -side) * at(side * size.x / 2.0, 0.0, 0.0);
        let glass = builder.put(
            "Folding mirror",
            Rectangle::from_size(size),
            silver,
            (Mirror::default().with_tint(art::color(0xf0f6f4)), place),
        );
        builder.frame(size, place);
        if side < 0.0 {
            builder.world.entity_mut(glass).insert(Featured);
        }
    }
    let glaze = builder.paint(art::prints::glaze());
    builder.plinth("", at(0.0, 0.85, -0.2), 0.34);
    builder.put(
        "Pot",
        art::pot::pot(),
        glossy(glaze),
        (TexGen::cylindrical(), SPIN, turned(at(0.0, 0.85, -0.2), 0.3)),
    );
    builder.label("mirrors in mirrors", at(0.0, 3.0, -1.0));

    let place = turned(at(3.0, 1.35, 0.0), -0.75);
    let rose = Mirror::default().with_tint(art::color(0xffc9a8));
    builder.put("Ring mirror", Annulus::new(0.28, 0.85).mesh().resolution(64), silver, (rose, place));
    for radius in [0.28, 0.85] {
        let hoop = Torus { minor_radius: 0.035, major_radius: radius }
            .mesh()
            .major_resolution(64)
            .minor_resolution(10);
        builder.put("Hoop", hoop, brass(), place * Transform::IDENTITY.looking_to(Vec3::Y, Vec3::Z));
    }
    builder.plinth("any flat shape, tinted", at(3.0, 0.48, 0.0), 0.3);

    let (size, place) = (Vec2::new(1.3, 2.0), turned(at(-2.6, 1.07, -0.1), 0.62));
    builder.put(
        "Frosted mirror",
        Rectangle::from_size(size),
        silver,
        (Mirror::default().with_roughness(0.3), place),
    );
    builder.frame(size, place);
    builder.label("rough", at(-2.6, 2.3, -0.1));
    for (x, z, radius, color) in
        [(-1.1, 1.1, 0.3, 0xc8372d), (1.2, 1.3, 0.22, 0xf0b233), (0.8, 1.75, 0.14, 0x2b8a78)]
    {
        builder.put("Ball", ball(radius), glossy(art::color(color)), at(x, radius, z));
    }
}
