//! A part of the screen, from which convex polygons are cut out.

use bevy::prelude::*;
use veneer_math::mirror::{clip_polygon, signed_area};

/// Each polygon is grown by this many pixels, so that rounding leaves no sliver between two that share an edge.
const OVERLAP: f32 = 0.01;

/// Convex pieces that do not overlap, in pixels.
pub(super) struct Region(Vec<Vec<Vec2>>);

impl Region {
    pub fn new(convex: Vec<Vec2>) -> Self {
        Self(vec![convex])
    }

    /// The middle of its largest piece. It is `None` once nothing is left.
    pub fn inner_point(&self) -> Option<Vec2> {
        let largest = self.0.iter().max_by(|a, b| signed_area(a).abs().total_cmp(&signed_area(b).abs()))?;
        Some(largest.iter().sum::<Vec2>() / largest.len() as f32)
    }

    /// The polygon may wind either way. One with no area, or with a corner that is not finite, cuts nothing out.
    pub fn subtract(&mut self, convex: Vec<Vec2>) {
        let area = signed_area(&convex);
        // The direction of a very short edge is mostly rounding.
        let edges = convex
            .iter()
            .zip(convex.iter().cycle().skip(1))
            .filter(|(a, b)| a.distance(**b) > OVERLAP / 10.0);
        let side = |(&a, &b): (&Vec2, &Vec2)| {
            let inward = (b - a).perp().normalize() * area.signum();
            Vec4::new(inward.x, inward.y, 0.0, OVERLAP - inward.dot(a))
        };
        let sides: Vec<Vec4> = edges.map(side).collect();
        if !area.is_normal() || sides.len() < 3 {
            return;
        }
        for piece in std::mem::take(&mut self.0) {
            if sides.iter().any(|side| piece.iter().all(|point| side.xy().dot(*point) + side.w <= 0.0)) {
                self.0.push(piece);
                continue;
            }
            // What lies outside each side is kept, and what is inside them all is dropped.
            let mut inside: Vec<Vec3> = piece.iter().map(|point| point.extend(0.0)).collect();
            for &side in &sides {
                let outside = clip_polygon(&inside, &[-side]);
                self.0
                    .extend((outside.len() >= 3).then(|| outside.into_iter().map(Vec3::truncate).collect()));
                inside = clip_polygon(&inside, &[side]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rectangle(left: f32, right: f32, height: f32) -> Vec<Vec2> {
        [(left, -height), (right, -height), (right, height), (left, height)].map(Vec2::from).into()
    }

    #[test]
    fn two_polygons_cover_together_unless_a_gap_parts_them() {
        for (gap, left) in [(0.0, None), (0.1, Some(Vec2::new(30.05, 0.0)))] {
            let mut region = Region::new(rectangle(0.0, 100.0, 50.0));
            region.subtract(rectangle(-10.0, 30.0, 60.0));
            region.subtract(rectangle(30.0 + gap, 110.0, 60.0).into_iter().rev().collect());
            assert_eq!(region.inner_point().map(|point| (point * 100.0).round() / 100.0), left);
        }
    }
}
