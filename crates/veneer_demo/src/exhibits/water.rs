//! Glass that is more than a mirror: a pool, polished marble and puddles.

use bevy_veneer::prelude::*;

use super::*;

pub const EXHIBIT: Exhibit = Exhibit {
    name: "water",
    title: "Ripples, polish and puddles",
    code: "Mirror::default().with_reflectivity(0.4).with_fresnel(1.0), BumpMap::height(ripples)",
    eye: Vec3::new(0.0, 2.3, 8.6),
    focus: Vec3::new(0.0, 0.55, 0.0),
    build,
};

fn build(builder: &mut ExhibitBuilder) {
    let sheet = |width: f32| Plane3d::new(Vec3::Y, Vec2::new(width / 2.0, 2.6));
    let polished = |reflectivity| Mirror::default().with_reflectivity(reflectivity).with_fresnel(1.0);

    let ripples = BumpMap::height(builder.paint(art::nature::ripples())).with_strength(0.012);
    let drift = TexGen::planar(Vec4::X / 2.0, Vec4::Z / 2.0).with_scroll(Vec2::new(0.03, 0.05));
    let deep = StandardMaterial { reflectance: 0.0, ..art::color(0x0a3238).into() };
    builder.put(
        "Pool",
        sheet(2.6),
        deep.clone(),
        (polished(0.4), ripples, drift, Featured, at(0.0, 0.1, 0.8)),
    );
    for side in [-1.0, 1.0] {
        builder.put("Kerb", Cuboid::new(0.2, 0.16, 5.6), art::stone::limestone(), at(side * 1.4, 0.08, 0.8));
        builder.put(
            "Kerb",
            Cuboid::new(2.6, 0.16, 0.2),
            art::stone::limestone(),
            at(0.0, 0.08, 0.8 + side * 2.7),
        );
    }

    let marble = StandardMaterial {
        base_color_texture: Some(builder.paint(art::stone::marble(0xcdbf9c, [0x14261f, 0x28493c]))),
        base_color: Color::WHITE,
        ..deep
    };
    let slab = (polished(0.12).with_roughness(0.2), TexGen::triplanar(2.6), at(-2.9, 0.02, 0.8));
    builder.put("Marble", sheet(2.6), marble, slab);

    let wet = builder.paint(art::relief(256, |st| {
        let inland = art::ramp(0.5, 0.3, (st - 0.5).abs().max_element());
        art::ramp(0.4, 0.46, art::noise::fractal(st * Vec2::new(0.5, 1.0), 6, 3, 84) * (0.4 + 0.6 * inland))
    }));
    let slate = StandardMaterial { perceptual_roughness: 0.9, ..art::color(0x45464c).into() };
    builder.put("Puddles", sheet(2.6), slate, (polished(0.45).with_mask(wet), at(2.9, 0.02, 0.8)));

    let glaze = builder.paint(art::prints::glaze());
    for (x, words, material) in [
        (-2.9, "polished", brass()),
        (0.0, "rippled", glossy(glaze)),
        (2.9, "masked", glossy(art::color(0xc8372d))),
    ] {
        builder.plinth("", at(x, 0.45, -1.2), 0.42);
        builder.put(
            "Pot",
            art::pot::pot(),
            material,
            (TexGen::cylindrical(), turned(at(x, 0.45, -1.2), -0.3).with_scale(Vec3::splat(1.5))),
        );
        builder.label(words, at(x, 2.25, -1.2));
    }
}
