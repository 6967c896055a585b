//! Three gems that only the mirrors hold. The last shows only in a mirror that is itself only reflected.

use bevy::shape::{BoundingSphere, RayCast3d};

use super::{floor::HALF, *};

pub const GEMS: [Vec3; 3] = [Vec3::new(-2.2, 1.5, 2.2), Vec3::new(2.0, 2.7, -4.6), Vec3::new(2.6, 1.9, 0.4)];
/// The gem that only the phantom mirror shows.
pub const DEEPEST: usize = 2;
/// The middle of each pane along a side wall.
pub const BAYS: [f32; 3] = [-4.4, 0.0, 4.4];
pub const PANE: Vec2 = Vec2::new(3.5, 3.7);
pub const PANE_LEVEL: f32 = 2.25;
/// From the room's middle to the glass.
pub const GLASS: f32 = HALF.x - 0.06;
/// How near to a gem the player must aim.
const LEEWAY: f32 = 0.45;

/// Whether the pane on this side and in this bay is an empty frame, which has glass only in a reflection.
pub fn is_phantom(side: f32, exhibit: f32) -> bool {
    side > 0.0 && exhibit == 0.0
}

#[derive(Clone, Debug, Default)]
pub struct Hall {
    pub taken: [bool; 3],
}

impl Puzzle for Hall {
    fn aim(&self) -> String {
        format!("Gather the gems: {} of 3", self.taken.iter().filter(|&&is_taken| is_taken).count())
    }

    fn hint(&self) -> &'static str {
        match self.taken {
            [true, true, _] => {
                "One frame is empty, but its reflection is not. Stand to one side and look into that."
            }
            _ => "The gems are only in the mirrors. Aim at a gem's reflection, and take it.",
        }
    }

    fn is_solved(&self) -> bool {
        self.taken == [true; 3]
    }

    fn obstacles(&self) -> Vec<Rect> {
        Vec::new()
    }

    fn target(&self, mut gaze: Ray3d) -> Option<(usize, &'static str)> {
        for bounce in 0..4 {
            let side = gaze.direction.x.signum();
            let hit = gaze.get_point((side * GLASS - gaze.origin.x) / gaze.direction.x);
            let is_in = |exhibit: &f32| {
                Rect::from_center_size(Vec2::new(*exhibit, PANE_LEVEL), PANE).contains(hit.zy())
            };
            let is_phantom = is_phantom(side, BAYS.into_iter().find(is_in)?);
            if is_phantom && bounce == 0 {
                return None;
            }
            gaze = Ray3d::new(hit, Dir3::new(gaze.direction.reflect(Vec3::X)).ok()?);
            let cast = RayCast3d::from_ray(gaze, f32::MAX);
            let shown = (0..GEMS.len()).map(|gem| {
                let is_shown = !self.taken[gem] && (gem != DEEPEST || is_phantom);
                cast.sphere_intersection_at(&BoundingSphere::new(GEMS[gem], LEEWAY)).filter(|_| is_shown)
            });
            if let Some((gem, _)) = nearest(shown) {
                return Some((gem, "E: take the gem"));
            }
        }
        None
    }

    fn handle(&mut self, gem: usize, _: Hand) {
        self.taken[gem] = true;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gem_cannot_be_taken_from_where_it_does_not_show() {
        let eye = Vec3::new(0.0, 1.6, 0.0);
        let seen = |point: Vec3| Hall::default().target(Ray3d::new(eye, Dir3::new(point - eye).unwrap()));
        let in_left_wall = |point: Vec3| point.with_x(-2.0 * GLASS - point.x);
        assert!(seen(in_left_wall(GEMS[0])).is_some());
        assert_eq!(seen(GEMS[1]), None);
        assert_eq!(seen(GEMS[DEEPEST].with_x(2.0 * GLASS - GEMS[DEEPEST].x)), None);
    }
}
