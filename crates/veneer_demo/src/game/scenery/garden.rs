//! A moonlit garden in a forest.

use std::f32::consts::{FRAC_PI_2, TAU};

use bevy_veneer::{
    CrowdMember,
    meshes::{Revolution, subdivide},
};

use super::{palace::*, *};
use crate::{
    art::{noise::random_for, signs},
    exhibit_builder::{ball, brass, matte},
    game::rules::{floor::HALF, garden::*},
};

const HEDGE_HEIGHT: f32 = 2.1;
const KERB_HEIGHT: f32 = 0.36;

pub fn spawn_props(builder: &mut ExhibitBuilder) {
    let grain = |dark, light| Pattern::fbm().with_size(0.12).with_colors(art::color(dark), art::color(light));
    floor(builder, matte(Color::WHITE), tiles(0x8c887e, 0xa8a296));
    builder.put(
        "Lawn",
        Plane3d::new(Vec3::Y, Vec2::new(60.0, 30.0)),
        matte(art::color(0x1d3320)),
        at(0.0, -0.02, HALF.y - 30.0),
    );
    builder.sun(art::sky::MOON, art::color(0xa9c4ff), 3200.0);

    let trees = (0..260).map(|id| {
        let place = Vec3::new(random_for(id, 0) * 50.0 - 25.0, 0.0, 5.0 - random_for(id, 1) * 34.0);
        CrowdMember::at(place).with_size(1.9 + 1.5 * random_for(id, 2)).with_frame(id % 2)
    });
    // An avenue leads away from the gate, and lets the moon in.
    let is_outside = |tree: &CrowdMember| tree.position.x.abs() > HALF.x + 2.0 || tree.position.z < -22.0;
    builder.forest(trees.filter(is_outside), ());
    let swarm = (0..150).map(|id| {
        let place = Vec3::new(random_for(id, 4) - 0.5, random_for(id, 5).powi(2), random_for(id, 6) - 0.5)
            * Vec3::new(10.0, 3.5, 10.0);
        CrowdMember::at(place + Vec3::Y * 0.3).with_size(0.6).with_phase(random_for(id, 7) * TAU)
    });
    builder.fireflies(swarm, ());

    let middle = at(HEDGE.center().x, 0.0, HEDGE.center().y);
    let leaves = (
        TextureLayers::from(Layer::of(grain(0x0c2a14, 0x6fae50))),
        Displacement::of(grain(0, 0).with_size(0.3)).with_strength(0.25).with_level(0.5),
    );
    let root = builder.spawn("Hedge", (leaves, middle));
    let side = Mesh::from(Cuboid::new(HEDGE.width() - 0.1, HEDGE_HEIGHT, 0.35));
    let side = subdivide(&side, 0.16).unwrap_or(side);
    for quarter in 0..4 {
        let place = crate::exhibit_builder::turned(Transform::IDENTITY, quarter as f32 * FRAC_PI_2)
            * at(0.0, HEDGE_HEIGHT / 2.0, HEDGE.width() / 2.0 - 0.25);
        ExhibitBuilder { world: builder.world, root }.put("Leaves", side.clone(), matte(Color::WHITE), place);
    }

    let probe = EnvironmentProbe::continuous().with_resolution(256).with_faces_per_frame(2);
    let chrome = builder.put("Chrome ball", ball(1.0), Color::WHITE, (probe, middle * at(0.0, 3.6, 0.0)));
    builder
        .world
        .entity_mut(chrome)
        .insert(EnvironmentMap::of(Surroundings::Probe(chrome)).with_intensity(2.2));

    for (sign, place) in BELLS.map(Transform::from_translation).into_iter().enumerate() {
        let emblem = StandardMaterial {
            base_color_texture: Some(builder.paint(signs::emblem(sign))),
            ..glowing(0xffffff, 2.5)
        };
        let flat = (middle * at(0.0, HEDGE_HEIGHT - 0.25, 0.0)).looking_to(Vec3::NEG_Y, Vec3::Z);
        builder.put(
            "Flower",
            Circle::new(1.05),
            emblem.clone(),
            (shown(move |game| game.garden.flower == sign), flat),
        );
        bell(builder, sign, place, emblem);
    }
    for round in 0..ROUNDS {
        let place = at(POOL.center().x + 0.6 * (round as f32 - 1.0), KERB_HEIGHT + 0.1, POOL.min.y + 0.1);
        builder.put("Lamp", ball(0.1), art::color(IVORY), place);
        builder.put(
            "Lit lamp",
            ball(0.105),
            glowing(0xffd9a0, 10.0),
            (shown(move |game| game.garden.rung > round), place),
        );
    }
    pool(builder);
    let uplight = PointLight { intensity: 40_000.0, color: art::color(0xffe2b0), range: 5.0, ..default() };
    builder.spawn("Uplight", (uplight, at(0.0, 0.9, POOL.min.y - 0.6)));
}

fn bell(builder: &mut ExhibitBuilder, sign: usize, place: Transform, emblem: StandardMaterial) {
    builder.plinth("", place * at(0.0, -0.55, 0.0), 0.18);
    builder.put("Yoke", hoop(0.5, 0.025), brass(), place * at(0.0, -0.05, 0.0));
    let outline =
        [(0.0, 0.0), (0.1, -0.03), (0.15, -0.14), (0.17, -0.34), (0.26, -0.5), (0.0, -0.46)].map(Vec2::from);
    let swung = gliding(move |game| {
        let lean = if game.garden.strokes[sign] % 2 == 0 { 0.15 } else { -0.15 };
        (place * at(0.0, 0.42, 0.0)).with_rotation(Quat::from_rotation_z(lean))
    });
    builder.put(
        "Bell",
        Revolution::new(outline).with_segments(24),
        StandardMaterial { metallic: 0.5, ..brass() },
        swung,
    );
    let light = StandardMaterial { alpha_mode: AlphaMode::Add, ..emblem };
    builder.put(
        "Sign",
        Rectangle::from_length(0.5),
        light,
        (Billboard::cylindrical(Dir3::Y), place * at(0.0, 0.82, 0.0)),
    );
    let light = PointLight { intensity: 50_000.0, color: art::color(0xffd9a0), range: 7.0, ..default() };
    builder.spawn("Bell's light", (light, place * at(-0.7_f32.copysign(place.translation.x), 0.3, 0.7)));
}

fn pool(builder: &mut ExhibitBuilder) {
    let middle = at(POOL.center().x, KERB_HEIGHT / 2.0, POOL.center().y);
    let surface = Plane3d::new(Vec3::Y, POOL.half_size() - 0.1).mesh().subdivisions(15);
    let water = Water::default()
        .with_waves(0.015, 1.4)
        .with_ripples(0.015, 0.6)
        .with_attenuation(art::color(0x4c9aa0), 0.8);
    builder.put(
        "Pool",
        surface,
        Color::WHITE,
        (water, mirror(), middle * at(0.0, KERB_HEIGHT / 2.0 - 0.06, 0.0)),
    );
    for side in [-1.0, 1.0] {
        let reach = side * (POOL.half_size() - 0.1);
        builder.put(
            "Kerb",
            Cuboid::new(0.2, KERB_HEIGHT, POOL.height()),
            art::stone::limestone(),
            middle * at(reach.x, 0.0, 0.0),
        );
        builder.put(
            "Kerb",
            Cuboid::new(POOL.width() - 0.4, KERB_HEIGHT, 0.2),
            art::stone::limestone(),
            middle * at(0.0, 0.0, reach.y),
        );
    }
}
