//! The plan of the palace: six rooms in a row along -Z, with a door at the far end of each.

use bevy::prelude::*;

/// From a room's middle to its walls, along X and Z.
pub const HALF: Vec2 = Vec2::new(4.5, 7.0);
/// Each room has its own wall of this thickness.
pub const WALL: f32 = 0.3;
pub const HALF_DOOR: f32 = 1.0;
const PITCH: f32 = 2.0 * (HALF.y + WALL);

#[derive(clap::ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
pub enum Room {
    Hall,
    Beam,
    Projector,
    Cistern,
    Crypt,
    Garden,
}

impl Room {
    pub const ALL: [Self; 6] =
        [Self::Hall, Self::Beam, Self::Projector, Self::Cistern, Self::Crypt, Self::Garden];

    pub fn at(place: Vec2) -> Self {
        Self::ALL[((-place.y / PITCH).round() as usize).min(Self::ALL.len() - 1)]
    }

    pub fn origin(self) -> Vec3 {
        Vec3::NEG_Z * PITCH * self as usize as f32
    }

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        ["hall", "beam", "projector", "cistern", "crypt", "garden"][self as usize]
    }

    pub fn title(self) -> &'static str {
        ["The Hall", "The Beam", "The Projector", "The Cistern", "The Crypt", "The Garden"][self as usize]
    }
}

/// The walls at a room's two ends. The player keeps between its sides anyway.
pub fn walls(room: Room, is_open: bool) -> impl Iterator<Item = Rect> {
    [(1.0, room != Room::Hall), (-1.0, is_open)].into_iter().flat_map(|(end, has_gap)| {
        let gap = if has_gap { HALF_DOOR } else { -1.0 };
        [-1.0, 1.0]
            .map(|side| Rect::new(side * gap, end * HALF.y, side * (HALF.x + 1.0), end * (HALF.y + WALL)))
    })
}
