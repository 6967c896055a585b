//! A lamp, an inscription too shallow to read by it head-on, and three dials.

use super::{floor::HALF, *};
use crate::art::signs::SIGNS;

pub const LAMP: Vec3 = Vec3::new(1.6, 1.25, 3.5);
pub const DIALS: [Vec3; 3] = [dial(1.9), dial(2.8), dial(3.7)];
pub const TOMBS: [Vec2; 2] = [Vec2::new(0.0, -0.5), Vec2::new(2.7, -0.5)];
pub const TOMB: Vec2 = Vec2::new(1.0, 2.2);

const fn dial(x: f32) -> Vec3 {
    Vec3::new(x, 1.6, 0.1 - HALF.y)
}

#[derive(Clone, Debug)]
pub struct Crypt {
    pub has_lamp: bool,
    pub inscription: [usize; 3],
    pub dials: [usize; 3],
}

impl Crypt {
    pub fn new(random_for: &mut fastrand::Rng) -> Self {
        Self { has_lamp: false, inscription: [(); 3].map(|()| choose(random_for, 1..SIGNS)), dials: [0; 3] }
    }
}

impl Puzzle for Crypt {
    fn aim(&self) -> String {
        if self.has_lamp { "Set the dials to the inscription" } else { "Take the lamp" }.into()
    }

    fn hint(&self) -> &'static str {
        "The pale tablet is not blank. Carry the lamp along its wall, so that the light grazes it."
    }

    fn is_solved(&self) -> bool {
        self.dials == self.inscription
    }

    fn obstacles(&self) -> Vec<Rect> {
        let stand = Rect::from_center_size(LAMP.xz(), Vec2::splat(0.5));
        TOMBS.into_iter().map(|tomb| Rect::from_center_size(tomb, TOMB)).chain([stand]).collect()
    }

    fn target(&self, gaze: Ray3d) -> Option<(usize, &'static str)> {
        match self.has_lamp {
            false => Some((within_reach(gaze, 0.5, [LAMP])?, "E: take the lamp")),
            true => Some((within_reach(gaze, 0.42, DIALS)?, "E: turn   Q: turn back")),
        }
    }

    fn handle(&mut self, dial: usize, hand: Hand) {
        if std::mem::replace(&mut self.has_lamp, true) {
            self.dials[dial] = stepped(self.dials[dial], SIGNS, hand);
        }
    }
}
