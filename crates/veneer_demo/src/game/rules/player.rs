//! Walking and looking.

use std::time::Duration;

use bevy::prelude::*;

use super::floor::{HALF, Room};

pub const EYE_HEIGHT: f32 = 1.6;
const RADIUS: f32 = 0.35;
/// In metres a second.
const SPEED: f32 = 3.2;
/// No wall is so thin that a step of this length passes it.
const LONGEST_STEP: f32 = 0.05;
const STEEPEST: f32 = 1.45;

#[derive(Clone, Copy, Debug)]
pub struct Player {
    /// X and Z.
    pub place: Vec2,
    /// The yaw and the pitch.
    pub look: Vec2,
}

impl Player {
    pub fn entering(room: Room) -> Self {
        Self { place: room.origin().xz() + Vec2::Y * (HALF.y - 1.0), look: Vec2::ZERO }
    }

    pub fn head(&self) -> Transform {
        Transform::from_xyz(self.place.x, EYE_HEIGHT, self.place.y).with_rotation(Quat::from_euler(
            EulerRot::YXZ,
            self.look.x,
            self.look.y,
            0.0,
        ))
    }

    pub fn gaze(&self) -> Ray3d {
        Ray3d::new(self.head().translation, self.head().forward())
    }

    pub fn look_toward(&self, point: Vec3) -> Vec2 {
        let (yaw, pitch, _) = self.head().looking_at(point, Vec3::Y).rotation.to_euler(EulerRot::YXZ);
        Vec2::new(yaw, pitch)
    }

    pub fn turn(&mut self, by: Vec2) {
        self.look = Vec2::new(self.look.x + by.x, (self.look.y + by.y).clamp(-STEEPEST, STEEPEST));
    }

    pub fn walk(&mut self, stride: Vec2, time: Duration, obstacles: &[Rect]) {
        let way =
            Vec2::from_angle(-self.look.x).rotate(stride * Vec2::new(1.0, -1.0)) * SPEED * time.as_secs_f32();
        let steps = (way.length() / LONGEST_STEP).ceil().max(1.0);
        for _ in 0..steps as u32 {
            self.place = obstacles.iter().fold(self.place + way / steps, pushed_out);
            self.place.x = self.place.x.clamp(RADIUS - HALF.x, HALF.x - RADIUS);
        }
    }
}

fn pushed_out(place: Vec2, obstacle: &Rect) -> Vec2 {
    let edge = place.clamp(obstacle.min, obstacle.max);
    match Dir2::new_and_length(place - edge) {
        Ok((outward, distance)) => edge + outward * distance.max(RADIUS),
        // A block has been moved onto the player. Before it there is always room.
        Err(_) => place.with_y(obstacle.max.y + RADIUS),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_frame_rate_does_not_change_where_a_walk_ends() {
        let wall = [Rect::new(-9.0, 3.0, 9.0, 3.1)];
        let ends = [1, 7, 240].map(|rate| {
            let mut player = Player::entering(Room::Hall);
            (0..2 * rate)
                .for_each(|_| player.walk(Vec2::new(0.28, 0.96), Duration::from_secs(1) / rate, &wall));
            player.place
        });
        assert!(
            ends.iter().all(|end| end.distance(Vec2::new(0.28 * 2.0 * SPEED, 3.1 + RADIUS)) < 1e-3),
            "{ends:?}"
        );
    }
}
