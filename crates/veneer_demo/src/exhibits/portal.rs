//! A doorway into a forest, and a window that magnifies.

use std::f32::consts::{PI, TAU};

use bevy_veneer::{CrowdMember, prelude::*};

use super::{motion::SPIN, *};
use crate::art::noise::random_for;

pub const EXHIBIT: Exhibit = Exhibit {
    name: "portal",
    title: "Portals",
    code: "Portal::to(exit)",
    eye: Vec3::new(0.4, 1.9, 7.6),
    focus: Vec3::new(0.2, 1.4, 0.0),
    build,
};

/// Far below the terrace, where only the portal shows it.
const CLEARING: Vec3 = Vec3::new(0.0, -300.0, 0.0);

fn build(builder: &mut ExhibitBuilder) {
    let (size, place) = (Vec2::new(2.2, 2.9), turned(at(-1.3, 1.49, 0.0), 0.25));
    let exit =
        builder.spawn("Exit in the forest", turned(at(0.0, CLEARING.y + place.translation.y, 0.0), PI));
    builder.put("Doorway", Rectangle::from_size(size), Color::BLACK, (Portal::to(exit), Featured, place));
    builder.frame(size, place);
    builder.label("somewhere else", at(-1.3, 3.15, 0.0));
    put_forest(builder);

    let glaze = glossy(builder.paint(art::prints::glaze()));
    builder.plinth("", at(0.75, 0.7, 1.6), 0.2);
    let small = at(0.75, 0.7, 1.6).with_scale(Vec3::splat(0.3));
    builder.put("Small pot", art::pot::pot(), glaze, (TexGen::cylindrical(), SPIN, small));
    let (size, place) = (Vec2::splat(1.8), turned(at(2.2, 1.55, 0.0), -0.25));
    let exit = builder.spawn("Small exit", turned(at(0.75, 0.86, 1.82), PI).with_scale(Vec3::splat(0.22)));
    builder.put("Window", Rectangle::from_size(size), Color::BLACK, (Portal::to(exit), place));
    builder.frame(size, place);
    builder.plinth("", at(2.2, 0.61, 0.0), 0.25);
    builder.label("an exit of another scale", at(2.2, 2.7, 0.0));
}

fn put_forest(builder: &mut ExhibitBuilder) {
    let clearing = Transform::from_translation(CLEARING);
    let moss = Pattern::fbm().with_size(1.2).with_colors(art::color(0x24451c), art::color(0x7fa043));
    builder.put(
        "Moss",
        Circle::new(90.0),
        matte(Color::WHITE),
        (TextureLayers::from(Layer::of(moss)), clearing.looking_to(Vec3::NEG_Y, Vec3::Z)),
    );
    let trees = (0..140).map(|id| {
        let spot = Vec2::from_angle(random_for(id, 0) * TAU) * (9.0 + 26.0 * random_for(id, 1));
        CrowdMember::at(Vec3::new(spot.x, 0.0, spot.y)).with_size(1.0 + random_for(id, 2)).with_frame(id % 2)
    });
    builder.forest(trees, clearing);
    for (x, z, radius) in [(-0.7, -3.0, 0.45), (0.9, -5.0, 0.7), (0.2, -1.6, 0.16)] {
        builder.put(
            "Rock",
            art::nature::rock(radius),
            matte(art::color(0x8a857c)),
            clearing * at(x, radius / 3.0, z),
        );
    }
}
