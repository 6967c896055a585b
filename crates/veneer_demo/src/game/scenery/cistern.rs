//! Two portals and a beam of light, over wet paving.

use std::f32::consts::FRAC_PI_2;

use super::{beam, palace::*, *};
use crate::{
    exhibit_builder::{brass, turned},
    game::rules::{Puzzle, beam::LEVEL, cistern::*, floor::HALF},
};

pub fn spawn_props(builder: &mut ExhibitBuilder) {
    let (paving, wetness) = builder.wet_paving();
    let mut wet = mirror();
    wet.physically_based = true;
    floor(builder, paving, (wetness, wet));

    let bars = Lattice::new(Vec2::new(3.5, 0.8), Vec2::new(0.1, 0.03))
        .with_coordinates(TexGen::planar(Vec4::X, Vec4::Y));
    builder.put(
        "Grille",
        Rectangle::new(2.0 * HALF.x, HEIGHT),
        brass(),
        (bars, at(0.0, HEIGHT / 2.0, GRILLE)),
    );

    let standing = |place: Vec2| turned(at(place.x, DOORWAY.y / 2.0, place.y), FRAC_PI_2.copysign(-place.x));
    let fixed = arch(builder, 0x50c8ff, standing(ENTRANCE));
    let sliding = arch(builder, 0xff9440, gliding(move |game| standing(game.cistern.exit())));
    for (entrance, exit) in [(fixed, sliding), (sliding, fixed)] {
        builder.world.entity_mut(entrance).insert((Portal::to(exit), mirror()));
    }

    builder.plinth("", at(CRANK.x, CRANK.y - 0.35, CRANK.z), 0.18);
    let wheel = gliding(|game| {
        Transform::from_translation(CRANK).with_rotation(Quat::from_rotation_z(game.cistern.station as f32))
    });
    let root = builder.put("Crank", hoop(0.3, 0.03), brass(), wheel);
    for size in [Vec3::new(0.6, 0.04, 0.04), Vec3::new(0.04, 0.6, 0.04)] {
        ExhibitBuilder { world: builder.world, root }.put("Spoke", Cuboid::from_size(size), brass(), ());
    }

    builder.plinth("", at(LANTERN.x, LEVEL - 0.5, LANTERN.y), 0.18);
    beam::crystal(builder, "Lantern", turned(at(LANTERN.x, LEVEL, LANTERN.y), -FRAC_PI_2), |_| true);
    beam::crystal(builder, "Lock", at(LOCK.x, LEVEL, LOCK.y), |game| game.cistern.is_solved());
    beam::turning_mirror(builder, POST, |game| game.cistern.notch);
    beam::light(builder, 3, |game| game.cistern.legs());
    for (x, end) in [(-2.8, -1.0), (-2.8, 1.0), (2.8, 1.0)] {
        sconce(builder, at(x, 2.5, end * HALF.y).looking_to(Vec3::Z * end, Vec3::Y));
    }
    chandelier(builder, -3.0, 90_000.0);
}

/// A doorway in a frame of light. It gives the doorway's own entity.
fn arch(builder: &mut ExhibitBuilder, color: u32, place: impl Bundle) -> Entity {
    let root = builder.put("Portal", Rectangle::from_size(DOORWAY), glowing(color, 0.1), place);
    let frame = &mut ExhibitBuilder { world: builder.world, root };
    let stone = art::stone::limestone();
    for side in [-1.0, 1.0] {
        let x = side * DOORWAY.x / 2.0;
        frame.put("Jamb", Cuboid::new(0.2, DOORWAY.y, 0.5), stone.clone(), at(x + side * 0.1, 0.0, -0.25));
        frame.put("Glow", Cuboid::new(0.05, DOORWAY.y, 0.05), glowing(color, 7.0), at(x, 0.0, 0.0));
    }
    frame.put(
        "Lintel",
        Cuboid::new(DOORWAY.x + 0.4, 0.25, 0.5),
        stone,
        at(0.0, DOORWAY.y / 2.0 + 0.125, -0.25),
    );
    frame.put("Glow", Cuboid::new(DOORWAY.x, 0.05, 0.05), glowing(color, 7.0), at(0.0, DOORWAY.y / 2.0, 0.0));
    let light =
        PointLight { intensity: 45_000.0, color: art::color(color), range: 8.0, radius: 0.3, ..default() };
    frame.spawn("Portal's light", (light, at(0.0, DOORWAY.y / 2.0 + 0.5, 0.9)));
    root
}
