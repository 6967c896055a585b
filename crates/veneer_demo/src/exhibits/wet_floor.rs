//! Floors whose reflection is their own material's specular light.

use bevy_veneer::prelude::*;

use super::*;

pub const EXHIBIT: Exhibit = Exhibit {
    name: "wet-floor",
    title: "Wet and polished floors",
    code: "Mirror::physical()",
    eye: Vec3::new(0.0, 1.5, 8.6),
    focus: Vec3::new(0.0, 0.35, 0.0),
    build,
};

fn build(builder: &mut ExhibitBuilder) {
    let (paving, wetness) = builder.wet_paving();
    let black = StandardMaterial { perceptual_roughness: 0.12, ..art::color(0x15161a).into() };
    let copper = StandardMaterial { metallic: 1.0, perceptual_roughness: 0.3, ..art::color(0xb87a58).into() };
    let strip = Plane3d::new(Vec3::Y, Vec2::new(1.25, 4.0));
    let place = |x: f32| (Mirror::physical(), at(x, 0.02, 1.6));
    builder.put("Wet paving", strip, paving, (wetness, Featured, place(0.0)));
    builder.put("Polished stone", strip, black, place(-2.5));
    builder.put("Satin copper", strip, copper, place(2.5));

    let wall = matte(art::color(0x1c2030));
    builder.put("Wall", Cuboid::new(7.5, 3.6, 0.2), wall, at(0.0, 1.8, -2.5));
    for (x, words, color) in
        [(-2.5, "polished", 0xff5a48), (0.0, "wet", 0xffd9a0), (2.5, "satin metal", 0x58c8ff)]
    {
        let glow = StandardMaterial { emissive: art::color(color).to_linear() * 30.0, ..Color::BLACK.into() };
        builder.put("Lamp post", Cylinder::new(0.05, 1.5), brass(), at(x + 0.45, 0.75, -1.4));
        builder.put("Lamp", ball(0.17), glow, at(x + 0.45, 1.62, -1.4));
        builder.put("Pillar", Cuboid::new(0.35, 1.3, 0.35), art::stone::limestone(), at(x - 0.4, 0.65, -0.2));
        builder.label(words, at(x, 2.2, -1.4));
    }
}
