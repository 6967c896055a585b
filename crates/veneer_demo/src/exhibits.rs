//! The exhibits, each built about its own origin and facing +Z.

mod billboard;
mod bump;
mod environment;
mod filters;
mod layers;
mod mirror;
pub mod model;
pub mod motion;
mod pattern;
mod relief;
mod texgen;
mod volume;
mod water;

use bevy::prelude::*;
use bevy_veneer::{Surroundings, meshes::Revolution};

use crate::{art, inputs::Inputs};

pub const EXHIBITS: [Exhibit; 12] = [
    mirror::EXHIBIT,
    water::EXHIBIT,
    texgen::EXHIBIT,
    layers::EXHIBIT,
    filters::EXHIBIT,
    environment::EXHIBIT,
    bump::EXHIBIT,
    relief::EXHIBIT,
    pattern::EXHIBIT,
    volume::EXHIBIT,
    billboard::EXHIBIT,
    model::EXHIBIT,
];

pub struct Exhibit {
    /// For `--exhibit`, and for its picture's file.
    pub name: &'static str,
    pub title: &'static str,
    /// What a game would write.
    pub code: &'static str,
    pub eye: Vec3,
    pub focus: Vec3,
    pub build: fn(&mut Bay),
}

/// What the inspector opens on.
#[derive(Component)]
pub struct Featured;

/// A label at this entity's place.
#[derive(Component)]
pub struct Placard(pub &'static str);

pub fn at(x: f32, y: f32, z: f32) -> Transform {
    Transform::from_xyz(x, y, z)
}

pub fn turned(place: Transform, yaw: f32) -> Transform {
    place.with_rotation(Quat::from_rotation_y(yaw))
}

pub fn glossy(base: impl Into<StandardMaterial>) -> StandardMaterial {
    StandardMaterial { perceptual_roughness: 0.25, ..base.into() }
}

pub fn brass() -> StandardMaterial {
    StandardMaterial { metallic: 1.0, perceptual_roughness: 0.35, ..art::color(0xd9a95a).into() }
}

pub fn ball(radius: f32) -> Mesh {
    Sphere::new(radius).mesh().uv(64, 32).with_removed_attribute(Mesh::ATTRIBUTE_UV_0)
}

/// The place where one exhibit is built.
pub struct Bay<'a> {
    pub world: &'a mut World,
    pub root: Entity,
}

impl Bay<'_> {
    pub fn add<A: Asset>(&mut self, asset: impl Into<A>) -> Handle<A> {
        self.world.add_asset(asset)
    }

    pub fn spawn(&mut self, name: &'static str, parts: impl Bundle) -> Entity {
        self.world.spawn((Name::new(name), ChildOf(self.root), Visibility::default())).insert(parts).id()
    }

    pub fn put(
        &mut self,
        name: &'static str,
        mesh: impl Into<Mesh>,
        material: impl Into<StandardMaterial>,
        parts: impl Bundle,
    ) -> Entity {
        let shape = (Mesh3d(self.add(mesh)), MeshMaterial3d::<StandardMaterial>(self.add(material)));
        self.spawn(name, (shape, parts))
    }

    pub fn surroundings(&self) -> Surroundings {
        self.world.resource::<Inputs>().surroundings.clone()
    }

    pub fn placard(&mut self, words: &'static str, place: Transform) {
        self.world.spawn((Placard(words), place, ChildOf(self.root)));
    }

    /// A round pedestal, whose top is at `top`.
    pub fn plinth(&mut self, words: &'static str, top: Transform, radius: f32) {
        let height = top.translation.y;
        let corners = [
            (-radius, 0.0),
            (0.06, 0.0),
            (0.06, 0.06),
            (0.0, 0.11),
            (0.0, height - 0.14),
            (0.08, height - 0.08),
            (0.08, height),
        ];
        let profile = corners.into_iter().flat_map(|(beyond, below)| [Vec2::new(radius + beyond, -below); 2]);
        let stone = StandardMaterial { perceptual_roughness: 0.55, ..art::color(0x3b3d45).into() };
        self.put("Plinth", Revolution::new(profile).with_segments(40), stone, top);
        if !words.is_empty() {
            self.placard(words, top * at(0.0, -0.5 * height, radius));
        }
    }

    /// A brass frame around a rectangle of `size`.
    pub fn frame(&mut self, size: Vec2, place: Transform) {
        for side in [-0.5, 0.5] {
            self.put(
                "Frame",
                Cuboid::new(0.08, size.y + 0.08, 0.1),
                brass(),
                place * at(side * size.x, 0.0, 0.0),
            );
            self.put(
                "Frame",
                Cuboid::new(size.x - 0.08, 0.08, 0.1),
                brass(),
                place * at(0.0, side * size.y, 0.0),
            );
        }
        self.put(
            "Backing",
            Cuboid::new(size.x, size.y, 0.03),
            art::color(0x33261c),
            place * at(0.0, 0.0, -0.03),
        );
    }
}
