//! Darkness, one lamp, and the moon through a gate.

use std::f32::consts::{PI, TAU};

use bevy::light::NotShadowCaster;

use super::{palace::*, *};
use crate::{
    art::signs::{self, SIGNS},
    exhibit_builder::{ball, brass, glossy, matte},
    game::rules::{crypt::*, floor::HALF},
};

/// In the space of the player's head.
const HAND: Vec3 = Vec3::new(-0.32, -0.27, -0.8);
/// So shallow that light from the front shows next to nothing.
const ENGRAVING: f32 = 0.032;

pub fn spawn_props(builder: &mut ExhibitBuilder) {
    floor(builder, StandardMaterial::default(), tiles(0x7c776e, 0xa8a296));
    for tomb in TOMBS {
        let stone = builder.spawn("Tomb", (marble(0x39424e, 0xd9d4cc), at(tomb.x, 0.0, tomb.y)));
        let stone = &mut ExhibitBuilder { world: builder.world, root: stone };
        for (y, height, inset) in [(0.08, 0.16, 0.0), (0.48, 0.64, 0.16), (0.86, 0.12, 0.0)] {
            stone.put(
                "Marble",
                Cuboid::new(TOMB.x - inset, height, TOMB.y - inset),
                glossy(Color::WHITE),
                at(0.0, y, 0.0),
            );
        }
    }
    vault(builder);
    for x in [-2.6, 2.8] {
        sconce(builder, at(x, 2.7, -HALF.y));
    }
    // They face the tablet squarely, and so give nothing away.
    for tomb in TOMBS {
        for (x, z) in [(-0.3, 0.85), (-0.18, 0.95), (0.25, -0.8)] {
            candle(builder, at(tomb.x + x, 0.92, tomb.y + z));
        }
        let light = PointLight { intensity: 16_000.0, color: art::color(0xffb870), range: 7.0, ..default() };
        builder.spawn("Candlelight", (light, at(tomb.x, 1.7, tomb.y + 0.3)));
    }

    let tablet = on_wall(-1.0, 1.7, -0.6);
    builder.put("Tablet", Cuboid::new(3.3, 1.3, 0.04), matte(art::color(0x4a4640)), tablet);
    for sign in 0..SIGNS {
        let cut = BumpMap::height(builder.paint(signs::engraving(sign))).with_strength(ENGRAVING);
        for slot in 0..DIALS.len() {
            let is_written = shown(move |game| game.crypt.inscription[slot] == sign);
            let place = tablet * at(slot as f32 - 1.0, 0.0, 0.025);
            builder.put(
                "Inscription",
                Rectangle::from_length(1.0),
                matte(art::color(0xc4b8a4)),
                (cut.clone(), is_written, place),
            );
        }
    }

    let face = builder.paint(signs::dial());
    let face = StandardMaterial {
        emissive: LinearRgba::gray(0.25),
        emissive_texture: Some(face.clone()),
        ..matte(face)
    };
    for (dial, place) in DIALS.map(Transform::from_translation).into_iter().enumerate() {
        let angle = move |game: &Game| game.crypt.dials[dial] as f32 * TAU / SIGNS as f32;
        builder.put(
            "Dial",
            Circle::new(0.38),
            face.clone(),
            gliding(move |game| place.with_rotation(Quat::from_rotation_z(angle(game)))),
        );
        builder.put("Rim", hoop(0.39, 0.025), brass(), place);
        builder.put("Window", hoop(0.125, 0.008), glowing(0xffd9a0, 2.0), place * at(0.0, 0.236, 0.01));
    }

    builder.plinth("", at(LAMP.x, LAMP.y - 0.07, LAMP.z), 0.17);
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
        intensity: 120_000.0,
        color: art::color(0xffc88a),
        range: 14.0,
        shadow_maps_enabled: true,
        ..default()
    };
    let root = builder.spawn("Lamp", (light, carried));
    let lamp = &mut ExhibitBuilder { world: builder.world, root };
    lamp.put("Flame", ball(0.03), glowing(0xffc070, 12.0), NotShadowCaster);
    let bars = Lattice::new(Vec2::new(10.0, 5.0), Vec2::splat(0.2));
    let upright = Transform::IDENTITY.looking_to(Vec3::Y, Vec3::Z);
    lamp.put(
        "Cage",
        Sphere::new(0.075).mesh().uv(24, 12),
        glowing(0x8a5a20, 0.5),
        (bars, NotShadowCaster, upright),
    );
}

/// Flat arches, on columns of green marble.
fn vault(builder: &mut ExhibitBuilder) {
    const SPRING: f32 = 2.9;
    const VOUSSOIRS: usize = 15;
    for z in [-6.8, -3.4, 3.4, 6.8] {
        for stone in 0..VOUSSOIRS {
            let [from, to] = [stone, stone + 1].map(|joint| {
                let around = Vec2::from_angle(PI * joint as f32 / VOUSSOIRS as f32);
                around * Vec2::new(HALF.x - 0.1, HEIGHT - SPRING - 0.1) + Vec2::Y * SPRING
            });
            let place = Transform::from_translation(from.midpoint(to).extend(z))
                .with_rotation(Quat::from_rotation_z((to - from).to_angle()));
            builder.put("Arch", Cuboid::new(from.distance(to), 0.36, 0.44), art::stone::limestone(), place);
        }
        for side in [-1.0, 1.0] {
            let shaft = (marble(0xb8d0bc, 0x2c5a48), on_wall(side, SPRING / 2.0, z));
            builder.put("Column", Cylinder::new(0.24, SPRING), glossy(Color::WHITE), shaft);
            for y in [0.1, SPRING] {
                builder.put(
                    "Capital",
                    Cuboid::new(0.62, 0.2, 0.66),
                    art::stone::limestone(),
                    on_wall(side, y, z),
                );
            }
        }
    }
}
