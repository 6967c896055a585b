//! A stage under three of OpenGL's spot lights.

use bevy_veneer::{PhongMaterial, Shading, prelude::*};

use super::{
    motion::{SPIN, Sways},
    *,
};

pub const EXHIBIT: Exhibit = Exhibit {
    name: "spot-lights",
    title: "Phong's spot lights",
    code: "PhongLight::spot(cutoff, exponent), Phong::default().with_shading(Shading::PerFragment)",
    eye: Vec3::new(0.0, 3.0, 7.0),
    focus: Vec3::new(0.0, 0.5, 0.0),
    build,
};

fn build(builder: &mut ExhibitBuilder) {
    let lit = |material| {
        Phong::new(material)
            .with_shading(Shading::PerFragment)
            .with_global_ambient(Color::srgb(0.4, 0.4, 0.5))
    };
    let boards = lit(PhongMaterial::new(art::color(0xe6e0d4)));
    builder.put("Stage", Cuboid::new(7.6, 0.3, 4.0), Color::WHITE, (boards.clone(), at(0.0, 0.15, 0.0)));
    builder.put("Backdrop", Cuboid::new(7.6, 1.6, 0.1), Color::WHITE, (boards, at(0.0, 1.1, -2.0)));
    let porcelain = lit(PhongMaterial::new(Color::WHITE).with_specular(Color::WHITE, 40.0));
    let spots = [
        (-2.4, 0xff7a55, 0.26, 0.0, "a hard edge: exponent 0"),
        (0.0, 0xfff0cc, 0.28, 24.0, "exponent 24"),
        (2.4, 0x66b0ff, 0.6, 60.0, "a soft edge: exponent 60"),
    ];
    let [_, featured, _] = spots.map(|(x, color, cutoff, exponent, words)| {
        builder.put("Pot", art::pot::pot(), Color::WHITE, (porcelain.clone(), SPIN, at(x, 0.3, 0.0)));
        builder.label(words, at(x, 1.6, 0.0));
        let light = PhongLight::spot(cutoff, exponent).with_color(art::color(color));
        let sways = Sways { reach: Vec3::X * 0.4, radians_per_second: 0.9 + 0.1 * x };
        builder
            .spawn("Spot light", (light, sways, at(x, 4.0, 2.0).looking_at(Vec3::new(x, 0.3, 0.0), Vec3::Y)))
    });
    builder.world.entity_mut(featured).insert(Featured);
}
