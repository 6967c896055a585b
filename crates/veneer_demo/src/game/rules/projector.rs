//! Three blocks, on which a picture was once projected. They have been moved since.

use std::f32::consts::FRAC_PI_2;

use bevy::shape::{Aabb3d, RayCast3d};

use super::{player::EYE_HEIGHT, *};

/// Where the projector stood, facing -Z.
pub const VIEWPOINT: Vec3 = Vec3::new(0.0, EYE_HEIGHT, 4.0);
/// Half the picture's width and height, at a distance of 1.
pub const SPREAD: Vec2 = Vec2::new(0.3, 0.2);
pub const STATIONS: usize = 5;
/// From the viewpoint to the face of the left, the middle and the right third.
const DISTANCES: [f32; 3] = [5.6, 7.4, 4.0];
const THICKNESS: f32 = 0.4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Block {
    pub station: usize,
    pub quarter_turns: usize,
}

impl Block {
    pub const HOME: Self = Self { station: 2, quarter_turns: 0 };

    pub fn size(third: usize) -> Vec3 {
        let face = SPREAD * 2.0 * DISTANCES[third];
        Vec3::new(face.x / 3.0, face.y, THICKNESS)
    }

    pub fn place(self, third: usize) -> Transform {
        let x = (third as f32 - 1.0) * Self::size(third).x + self.station as f32 - Self::HOME.station as f32;
        Transform::from_translation(VIEWPOINT + Vec3::new(x, 0.0, -DISTANCES[third] - THICKNESS / 2.0))
            .with_rotation(Quat::from_rotation_y(self.quarter_turns as f32 * FRAC_PI_2))
    }
}

#[derive(Clone, Debug)]
pub struct Projector {
    pub blocks: [Block; 3],
}

impl Default for Projector {
    fn default() -> Self {
        Self {
            blocks: [(4, 1), (0, 2), (0, 0)].map(|(station, quarter_turns)| Block { station, quarter_turns }),
        }
    }
}

impl Projector {
    fn boxes(&self) -> impl Iterator<Item = Aabb3d> {
        self.blocks.iter().enumerate().map(|(third, block)| {
            let place = block.place(third);
            Aabb3d::new(place.translation, (place.rotation * Block::size(third)).abs() / 2.0)
        })
    }
}

impl Puzzle for Projector {
    fn aim(&self) -> String {
        "Make the picture whole".into()
    }

    fn hint(&self) -> &'static str {
        "It is whole only from the brass ring. From there the blocks must cover its glow on the far wall."
    }

    fn is_solved(&self) -> bool {
        self.blocks == [Block::HOME; 3]
    }

    fn obstacles(&self) -> Vec<Rect> {
        self.boxes().map(|block| Rect::from_corners(block.min.xz(), block.max.xz())).collect()
    }

    fn target(&self, gaze: Ray3d) -> Option<(usize, &'static str)> {
        // They run on rails, and can be worked from anywhere.
        let cast = RayCast3d::from_ray(gaze, f32::MAX);
        let (third, _) = nearest(self.boxes().map(|block| cast.aabb_intersection_at(&block)))?;
        Some((third, "E: slide   Q: turn"))
    }

    fn handle(&mut self, third: usize, hand: Hand) {
        let block = &mut self.blocks[third];
        match hand {
            Hand::Main => block.station = (block.station + 1) % STATIONS,
            Hand::Other => block.quarter_turns = (block.quarter_turns + 1) % 4,
        }
    }
}
