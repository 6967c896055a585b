//! A forest with fireflies, beside a mirror in which every tree faces that view too.

use std::f32::consts::TAU;

use bevy_veneer::{CrowdMember, prelude::*};

use super::*;
use crate::art::{nature::TREE_KINDS, noise::random_for};

pub const EXHIBIT: Exhibit = Exhibit {
    name: "billboard",
    title: "Billboards",
    code: "BillboardSprite::new(assets.load(\"tree.png\")), Billboard::cylindrical(Dir3::Y)",
    eye: Vec3::new(-0.6, 2.1, 8.2),
    focus: Vec3::new(0.2, 1.25, 0.0),
    build,
};

const CENTER: Vec3 = Vec3::new(-1.1, 0.16, -0.6);
const RADIUS: f32 = 2.7;

/// Evenly over the bed, but not in rows.
fn scattered(count: u32, seed: u32) -> impl Iterator<Item = (u32, CrowdMember)> {
    (0..count).map(move |index| {
        let id = seed + index;
        let place = Vec2::from_angle(index as f32 * 2.4 + 0.4 * random_for(id, 0))
            * ((index as f32 + 0.5) / count as f32).sqrt()
            * (RADIUS - 0.15);
        (id, CrowdMember::at(Vec3::new(place.x, 0.0, place.y)).with_size(0.65 + 0.55 * random_for(id, 1)))
    })
}

fn build(builder: &mut ExhibitBuilder) {
    let center = Transform::from_translation(CENTER);
    let soil = StandardMaterial { perceptual_roughness: 1.0, ..art::color(0x28341a).into() };
    builder.put("Bed", Cylinder::new(RADIUS, 0.16).mesh().resolution(64), soil, center * at(0.0, -0.08, 0.0));
    let kerb = Torus { minor_radius: 0.11, major_radius: RADIUS + 0.05 }
        .mesh()
        .major_resolution(64)
        .minor_resolution(8);
    builder.put("Kerb", kerb, art::stone::limestone(), center * at(0.0, -0.07, 0.0));

    let trees = scattered(30, 0).map(|(id, tree)| {
        tree.with_frame(id % 5 % TREE_KINDS).with_size(tree.size * (0.9 - 0.13 * tree.position.z))
    });
    builder.forest(trees, (Featured, center));
    let tuft = BillboardSprite::new(builder.paint(art::nature::grass())).with_height(0.26);
    builder.plant("Grass", tuft, scattered(1600, 100).map(|(_, tuft)| tuft), center);

    let swarm = scattered(130, 5000).map(|(id, mut firefly)| {
        firefly.position = (firefly.position * 1.15).with_y(0.3 + 1.5 * random_for(id, 2).powi(2));
        firefly.with_phase(random_for(id, 3) * TAU)
    });
    builder.fireflies(swarm, center);
    builder.label("three crowds, three entities", center * at(0.0, -0.1, RADIUS + 0.2));

    let (size, place) = (Vec2::new(3.4, 2.9), turned(at(3.1, 1.52, -0.2), -1.02));
    builder.put("Mirror", Rectangle::from_size(size), art::color(0xaab2b8), (Mirror::default(), place));
    builder.frame(size, place);
}
