//! Darkness, one lamp, and the moon through a gate.

use std::f32::consts::TAU;

use bevy::light::NotShadowCaster;

use super::{palace::*, *};
use crate::{
    art::signs::{self, SIGNS},
    bay::{ball, brass, glossy, matte},
    game::rules::{crypt::*, floor::HALF},
};

/// In the space of the player's head.
const HAND: Vec3 = Vec3::new(-0.3, -0.3, -0.55);
/// So shallow that light from the front shows next to nothing.
const ENGRAVING: f32 = 0.0016;

pub fn furnish(bay: &mut Bay) {
    floor(bay, StandardMaterial::default(), tiles(0x55524e, 0x77726a));
    for tomb in TOMBS {
        let stone = bay.spawn("Tomb", (marble(0x39424e, 0xd9d4cc), at(tomb.x, 0.0, tomb.y)));
        let stone = &mut Bay { world: bay.world, root: stone };
        for (y, height, inset) in [(0.08, 0.16, 0.0), (0.48, 0.64, 0.16), (0.86, 0.12, 0.0)] {
            stone.put(
                "Marble",
                Cuboid::new(TOMB.x - inset, height, TOMB.y - inset),
                glossy(Color::WHITE),
                at(0.0, y, 0.0),
            );
        }
    }
    for (side, z) in [-1.0, 1.0].into_iter().flat_map(|side| [(side, -4.0), (side, 4.0)]) {
        bay.put(
            "Column",
            Cylinder::new(0.22, HEIGHT),
            glossy(Color::WHITE),
            (marble(0x8fa896, 0x1d3a30), on_wall(side, HEIGHT / 2.0, z)),
        );
    }

    let tablet = on_wall(-1.0, 1.7, -0.6);
    bay.put("Tablet", Cuboid::new(3.3, 1.3, 0.04), matte(art::color(0x4a4640)), tablet);
    for sign in 0..SIGNS {
        let cut = BumpMap::height(bay.add(signs::engraving(sign))).with_strength(ENGRAVING);
        for slot in 0..DIALS.len() {
            let is_written = shown(move |game| game.crypt.inscription[slot] == sign);
            let place = tablet * at(slot as f32 - 1.0, 0.0, 0.025);
            bay.put(
                "Inscription",
                Rectangle::from_length(1.0),
                matte(art::color(IVORY)),
                (cut.clone(), is_written, place),
            );
        }
    }

    let face = bay.add(signs::dial());
    let face = StandardMaterial {
        emissive: LinearRgba::gray(0.25),
        emissive_texture: Some(face.clone()),
        ..matte(face)
    };
    for (dial, place) in DIALS.map(Transform::from_translation).into_iter().enumerate() {
        let angle = move |game: &Game| game.crypt.dials[dial] as f32 * TAU / SIGNS as f32;
        bay.put(
            "Dial",
            Circle::new(0.38),
            face.clone(),
            gliding(move |game| place.with_rotation(Quat::from_rotation_z(angle(game)))),
        );
        bay.put("Rim", hoop(0.39, 0.025), brass(), place);
        bay.put("Window", hoop(0.125, 0.008), glowing(0xffd9a0, 2.0), place * at(0.0, 0.236, 0.01));
    }

    bay.plinth("", at(LAMP.x, LAMP.y - 0.07, LAMP.z), 0.17);
    let carried = held(|game| {
        let hand = game.player.head().transform_point(HAND) - Room::Crypt.origin();
        let inside = HALF - 0.15;
        let hand = hand.xz().clamp(-inside, inside).extend(hand.y).xzy();
        Transform::from_translation(if game.crypt.has_lamp && game.room() == Room::Crypt {
            hand
        } else {
            LAMP
        })
    });
    let light = PointLight {
        intensity: 90_000.0,
        color: art::color(0xffc88a),
        range: 14.0,
        shadow_maps_enabled: true,
        ..default()
    };
    let root = bay.spawn("Lamp", (light, carried));
    let lamp = &mut Bay { world: bay.world, root };
    lamp.put("Flame", ball(0.03), glowing(0xffc070, 12.0), NotShadowCaster);
    let bars = Lattice::new(Vec2::new(10.0, 5.0), Vec2::splat(0.2));
    let upright = Transform::IDENTITY.looking_to(Vec3::Y, Vec3::Z);
    lamp.put(
        "Cage",
        Sphere::new(0.07).mesh().uv(24, 12),
        glowing(0x8a5a20, 0.5),
        (bars, NotShadowCaster, upright),
    );
}
