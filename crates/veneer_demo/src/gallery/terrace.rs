//! The terrace that the exhibits stand on, and its sun.

use bevy::prelude::*;
use bevy_veneer::{meshes::Revolution, prelude::*};

use crate::{
    art::{self, sky::SUN},
    exhibit_builder::{ExhibitBuilder, at},
    exhibits::EXHIBITS,
    gallery::SPACING,
    screen::Screen,
};

const BACK: f32 = -6.0;
const DEPTH: f32 = 20.0;

#[derive(Component)]
pub struct Terrace;

pub fn build(world: &mut World) {
    let builder = &mut ExhibitBuilder::new(world, "Terrace", (Terrace, DespawnOnExit(Screen::Gallery)));
    builder.sun(SUN, Color::srgb(1.0, 0.88, 0.72), 5200.0);
    let (start, length) = (-1.5 * SPACING, (EXHIBITS.len() + 2) as f32 * SPACING);
    let middle = start + length / 2.0;

    let [colors, heights] = art::stone::paving().map(|image| builder.paint(image));
    let slabs = TexGen::planar(Vec4::X / 4.0, Vec4::Z / 4.0).in_space(Space::World);
    let floor = Plane3d::new(Vec3::Y, Vec2::new(length, DEPTH) / 2.0);
    let material = StandardMaterial { perceptual_roughness: 0.7, ..colors.into() };
    builder.put(
        "Paving",
        floor,
        material,
        (slabs, BumpMap::height(heights).with_strength(0.012), at(middle, 0.0, BACK + DEPTH / 2.0)),
    );

    let stone = builder.add::<StandardMaterial>(art::stone::limestone());
    let profile = [
        (0.09, 0.86),
        (0.06, 0.8),
        (0.05, 0.7),
        (0.07, 0.55),
        (0.12, 0.38),
        (0.125, 0.3),
        (0.07, 0.2),
        (0.1, 0.14),
    ];
    let baluster = builder.add::<Mesh>(Revolution::new(profile.map(Vec2::from)).with_segments(10));
    let [post, rail] =
        [Cuboid::new(0.5, 1.2, 0.5), Cuboid::new(length, 0.14, 0.36)].map(|block| builder.add::<Mesh>(block));
    for z in [BACK + 0.25, BACK + DEPTH - 0.25] {
        let rails = [0.07, 0.93].map(|y| (&rail, at(middle, y, z)));
        let uprights = (0..=(length / 0.5) as u32).map(|step| match (step % 8, start + step as f32 * 0.5) {
            (0, x) => (&post, at(x, 0.6, z)),
            (_, x) => (&baluster, at(x, 0.0, z)),
        });
        for (mesh, place) in uprights.chain(rails) {
            builder.world.spawn((
                Mesh3d(mesh.clone()),
                MeshMaterial3d(stone.clone()),
                place,
                ChildOf(builder.root),
            ));
        }
    }
}
