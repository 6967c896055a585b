//! One checker image on a tilted floor, under each filter.

use bevy_veneer::{Filter, Mipmaps, prelude::*};

use super::*;

pub const EXHIBIT: Exhibit = Exhibit {
    name: "filters",
    title: "Filters",
    code: "Sampling::default().with_anisotropy(16)",
    eye: Vec3::new(0.0, 1.9, 8.3),
    focus: Vec3::new(0.0, 0.1, 1.5),
    build,
};

fn build(builder: &mut ExhibitBuilder) {
    let unfiltered = Sampling::filtered(Filter::Nearest).with_mipmaps(Mipmaps::Off);
    let lanes = [
        ("nearest", unfiltered),
        ("bilinear", Sampling::default().with_mipmaps(Mipmaps::Off)),
        ("trilinear", Sampling::default()),
        ("anisotropic", Sampling::default().with_anisotropy(16)),
        ("bicubic", Sampling::filtered(Filter::Bicubic)),
        ("supersampled", unfiltered.with_supersampling(4)),
    ];
    let checker = builder.paint(art::prints::checker());
    let slope = at(0.0, 0.5, -0.4).with_rotation(Quat::from_rotation_x(0.04));
    builder.put("Ramp", Cuboid::new(4.0, 0.6, 10.2), art::color(0x3b3d45), slope * at(0.0, -0.31, 0.0));
    for (index, (words, sampling)) in lanes.into_iter().enumerate() {
        let place = slope * at((index as f32 - 2.5) * 0.64, 0.0, 0.0);
        let material =
            StandardMaterial { perceptual_roughness: 1.0, reflectance: 0.0, ..checker.clone().into() };
        let squares = TexGen::planar(Vec4::X / 0.15, Vec4::Z / 0.15);
        let lane = builder.put(
            words,
            Plane3d::new(Vec3::Y, Vec2::new(0.3, 5.0)),
            material,
            (sampling, squares, place),
        );
        builder.label(words, place * at(0.0, -0.07, 5.1));
        if index == 3 {
            builder.world.entity_mut(lane).insert(Featured);
        }
    }
}
