//! A flower inside a hedge, a chrome ball above it, and a bell for each sign that it may show.

use super::*;

pub const HEDGE: Rect = Rect { min: Vec2::new(-1.5, -3.5), max: Vec2::new(1.5, -0.5) };
pub const POOL: Rect = Rect { min: Vec2::new(-1.5, 1.6), max: Vec2::new(1.5, 4.6) };
pub const BELLS: [Vec3; 4] = [bell(-3.6, 2.6), bell(-3.6, -0.8), bell(3.6, -0.8), bell(3.6, 2.6)];
pub const ROUNDS: usize = 3;

const fn bell(x: f32, z: f32) -> Vec3 {
    Vec3::new(x, 1.7, z)
}

#[derive(Clone, Debug)]
pub struct Garden {
    pub flower: usize,
    /// Right answers in a row.
    pub rung: usize,
    /// How often each bell has been rung, rightly or not.
    pub strokes: [u32; 4],
    random_for: fastrand::Rng,
}

impl Garden {
    pub fn new(mut random_for: fastrand::Rng) -> Self {
        Self { flower: choose(&mut random_for, 0..BELLS.len()), rung: 0, strokes: [0; 4], random_for }
    }
}

impl Puzzle for Garden {
    fn aim(&self) -> String {
        format!("Ring the bell of the hidden flower: {} of {ROUNDS} in a row", self.rung)
    }

    fn hint(&self) -> &'static str {
        "The ball sees over the hedge. Look at its underside, and again after every bell."
    }

    fn is_solved(&self) -> bool {
        self.rung == ROUNDS
    }

    fn obstacles(&self) -> Vec<Rect> {
        BELLS
            .into_iter()
            .map(|bell| Rect::from_center_size(bell.xz(), Vec2::splat(0.5)))
            .chain([HEDGE, POOL])
            .collect()
    }

    fn target(&self, gaze: Ray3d) -> Option<(usize, &'static str)> {
        Some((within_reach(gaze, 0.55, BELLS)?, "E: ring"))
    }

    fn handle(&mut self, bell: usize, _: Hand) {
        self.strokes[bell] += 1;
        self.rung = if bell == self.flower { self.rung + 1 } else { 0 };
        self.flower = (self.flower + choose(&mut self.random_for, 1..BELLS.len())) % BELLS.len();
    }
}
