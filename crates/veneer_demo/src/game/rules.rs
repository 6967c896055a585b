//! The whole state of a game, and how it changes. Each puzzle is in the coordinates of its own room.

pub mod beam;
pub mod cistern;
pub mod crypt;
pub mod floor;
pub mod garden;
pub mod hall;
pub mod player;
pub mod projector;

use std::time::Duration;

use bevy::{
    prelude::*,
    shape::{BoundingSphere, RayCast3d},
};

pub use self::floor::Room;
use self::player::Player;

/// How far away a thing can be handled.
const REACH: f32 = 3.2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Hand {
    Main,
    Other,
}

pub trait Puzzle {
    fn aim(&self) -> String;
    fn hint(&self) -> &'static str;
    fn is_solved(&self) -> bool;
    fn obstacles(&self) -> Vec<Rect>;
    /// Which of its things is being looked at, and what the player can do with it.
    fn target(&self, gaze: Ray3d) -> Option<(usize, &'static str)>;
    fn handle(&mut self, thing: usize, hand: Hand);
}

/// The nearest of some balls that is within reach along `gaze`.
fn within_reach(gaze: Ray3d, radius: f32, centers: impl IntoIterator<Item = Vec3>) -> Option<usize> {
    let cast = RayCast3d::from_ray(gaze, REACH);
    nearest(
        centers.into_iter().map(|center| cast.sphere_intersection_at(&BoundingSphere::new(center, radius))),
    )
    .map(|(index, _)| index)
}

fn nearest(distances: impl Iterator<Item = Option<f32>>) -> Option<(usize, f32)> {
    distances
        .enumerate()
        .filter_map(|(index, distance)| Some((index, distance?)))
        .min_by(|a, b| a.1.total_cmp(&b.1))
}

/// One step around a ring of `count` settings: on with the main hand, back with the other.
fn stepped(setting: usize, count: usize, hand: Hand) -> usize {
    (setting + if hand == Hand::Main { 1 } else { count - 1 }) % count
}

#[derive(Resource, Clone, Debug)]
pub struct Game {
    pub player: Player,
    pub played: Duration,
    /// How often the player has handled something.
    pub actions: u32,
    pub hall: hall::Hall,
    pub beam: beam::Beam,
    pub projector: projector::Projector,
    pub cistern: cistern::Cistern,
    pub crypt: crypt::Crypt,
    pub garden: garden::Garden,
    /// How many doors are open.
    opened: usize,
}

/// `Rng::usize` gives other numbers in a browser, where a `usize` has 32 bits, and a seed must mean one game everywhere.
fn choose(random: &mut fastrand::Rng, range: std::ops::Range<usize>) -> usize {
    random.u64(range.start as u64..range.end as u64) as usize
}

impl Game {
    pub fn new(seed: u64) -> Self {
        let mut random_for = fastrand::Rng::with_seed(seed);
        Self {
            player: Player::entering(Room::Hall),
            played: Duration::ZERO,
            actions: 0,
            hall: default(),
            beam: default(),
            projector: default(),
            cistern: default(),
            crypt: crypt::Crypt::new(&mut random_for),
            garden: garden::Garden::new(random_for),
            opened: 0,
        }
    }

    pub fn skipping_to(self, room: Room) -> Self {
        Self { player: Player::entering(room), opened: room as usize, ..self }
    }

    /// The moment at which the tour takes a room's picture.
    pub fn posed_in(room: Room) -> Self {
        let mut game = Self::new(3).skipping_to(room);
        game.beam.notches = beam::SOLUTION;
        game.projector.blocks.fill(projector::Block::HOME);
        game.cistern = cistern::SOLUTION;
        game.crypt.has_lamp = true;
        let (eye, focus) = match room {
            Room::Hall => (Vec2::new(1.2, 5.6), Vec3::new(-4.5, 1.9, -1.2)),
            Room::Beam => (Vec2::new(-2.6, 6.2), Vec3::new(0.8, 1.1, -1.0)),
            Room::Projector => (Vec2::new(-1.1, 3.6), Vec3::new(0.2, 1.7, -2.0)),
            Room::Cistern => (Vec2::new(1.3, 6.4), Vec3::new(-2.0, 1.0, 1.4)),
            Room::Crypt => (Vec2::new(-3.5, 2.3), Vec3::new(-3.2, 1.7, -4.0)),
            Room::Garden => (Vec2::new(1.0, 6.9), Vec3::new(-0.1, 1.7, -2.0)),
        };
        game.player.place = room.origin().xz() + eye;
        game.player.look = game.player.look_toward(room.origin() + focus);
        game
    }

    pub fn room(&self) -> Room {
        Room::at(self.player.place)
    }

    /// Whether the door at the far end of `room` is open.
    pub fn is_open(&self, room: Room) -> bool {
        (room as usize) < self.opened
    }

    pub fn is_won(&self) -> bool {
        self.is_open(Room::Garden) && self.player.place.y < Room::Garden.origin().z - floor::HALF.y
    }

    pub fn puzzle(&self, room: Room) -> &dyn Puzzle {
        [&self.hall as &dyn Puzzle, &self.beam, &self.projector, &self.cistern, &self.crypt, &self.garden]
            [room as usize]
    }

    pub fn target(&self) -> Option<(usize, &'static str)> {
        let (room, gaze) = (self.room(), self.player.gaze());
        let gaze = Ray3d::new(gaze.origin - room.origin(), gaze.direction);
        self.puzzle(room).target(gaze).filter(|_| !self.is_open(room))
    }

    pub fn act(&mut self, hand: Hand) {
        let (room, Some((thing, _))) = (self.room(), self.target()) else { return };
        let puzzles: [&mut dyn Puzzle; 6] = [
            &mut self.hall,
            &mut self.beam,
            &mut self.projector,
            &mut self.cistern,
            &mut self.crypt,
            &mut self.garden,
        ];
        puzzles[room as usize].handle(thing, hand);
        self.actions += 1;
        if puzzles[room as usize].is_solved() {
            self.opened = room as usize + 1;
        }
    }

    /// `stride` is to the right and forward, and no longer than 1.
    pub fn pass(&mut self, time: Duration, stride: Vec2) {
        self.played += time;
        let obstacles: Vec<Rect> = Room::ALL
            .into_iter()
            .flat_map(|room| {
                let solid = floor::walls(room, self.is_open(room)).chain(self.puzzle(room).obstacles());
                solid.map(move |rect| Rect::from_center_size(rect.center() + room.origin().xz(), rect.size()))
            })
            .collect();
        self.player.walk(stride, time, &obstacles);
        if self.room() == Room::Cistern {
            let origin = Room::Cistern.origin().xz();
            self.player.place = origin + self.cistern.through_portals(self.player.place - origin);
        }
    }
}
