//! Four mirrors that turn, between a lantern and a lock.

use std::f32::consts::PI;

use super::{floor::HALF, *};

pub const LANTERN: Vec2 = Vec2::new(-HALF.x, 3.0);
pub const LOCK: Vec2 = Vec2::new(HALF.x, -4.5);
pub const POSTS: [Vec2; 4] =
    [Vec2::new(2.5, 3.0), Vec2::new(2.5, -0.5), Vec2::new(-2.5, -0.5), Vec2::new(-2.5, -4.5)];
pub const LEVEL: f32 = 1.25;
pub const RADIUS: f32 = 0.5;
pub const MOST_LEGS: usize = 8;
pub const SOLUTION: [usize; 4] = [2, 6, 6, 2];
/// In half a turn. Both faces reflect.
pub const NOTCHES: usize = 8;

pub fn normal_at(notch: usize) -> Vec2 {
    Vec2::from_angle(notch as f32 * PI / NOTCHES as f32)
}

/// Where light that nothing stops meets a wall.
pub fn wall_ahead(from: Vec2, heading: Vec2) -> Vec2 {
    from + heading * ((HALF * heading.signum() - from) / heading).abs().min_element()
}

#[derive(Clone, Debug)]
pub struct Beam {
    pub notches: [usize; 4],
}

impl Default for Beam {
    fn default() -> Self {
        Self { notches: [7, 3, 1, 5] }
    }
}

impl Beam {
    fn normal(&self, post: usize) -> Vec2 {
        normal_at(self.notches[post])
    }

    /// The corners of the light's way, from the lantern to a wall.
    pub fn path(&self) -> Vec<Vec2> {
        let (mut path, mut from, mut heading) = (vec![LANTERN], LANTERN, Vec2::X);
        while path.len() <= MOST_LEGS {
            let hit = nearest((0..POSTS.len()).map(|post| {
                let slant = heading.dot(self.normal(post));
                let distance = (POSTS[post] - from).dot(self.normal(post)) / slant;
                let is_on_glass = (from + heading * distance).distance(POSTS[post]) < RADIUS;
                (slant.abs() > 0.01 && distance > 0.01 && is_on_glass).then_some(distance)
            }));
            from = hit.map_or(wall_ahead(from, heading), |(_, distance)| from + heading * distance);
            path.push(from);
            let Some((post, _)) = hit else { break };
            heading = heading.reflect(self.normal(post));
        }
        path
    }
}

impl Puzzle for Beam {
    fn aim(&self) -> String {
        "Lead the light to the lock".into()
    }

    fn hint(&self) -> &'static str {
        "Follow the light from the lantern. It needs all four mirrors, and a right angle at each."
    }

    fn is_solved(&self) -> bool {
        self.path().last().is_some_and(|end| end.distance(LOCK) < 0.2)
    }

    fn obstacles(&self) -> Vec<Rect> {
        POSTS.map(|post| Rect::from_center_size(post, Vec2::splat(0.7))).into()
    }

    fn target(&self, gaze: Ray3d) -> Option<(usize, &'static str)> {
        let post = within_reach(gaze, RADIUS + 0.15, POSTS.map(|post| post.extend(LEVEL).xzy()))?;
        Some((post, "E: turn   Q: turn back"))
    }

    fn handle(&mut self, post: usize, hand: Hand) {
        self.notches[post] = stepped(self.notches[post], NOTCHES, hand);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_setting_alone_opens_the_lock() {
        let settings =
            (0..NOTCHES.pow(4)).map(|code| [0, 1, 2, 3].map(|post| code / NOTCHES.pow(post) % NOTCHES));
        assert_eq!(settings.filter(|&notches| Beam { notches }.is_solved()).collect::<Vec<_>>(), [SOLUTION]);
    }
}
