//! A part of the screen, from which convex polygons are cut out.

use bevy::prelude::*;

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
        let edges = edges(&convex).filter(|(a, b)| a.distance(*b) > OVERLAP / 10.0);
        let sides: Vec<_> = edges.map(|(a, b)| (a, (b - a).perp().normalize() * area.signum())).collect();
        if !area.is_normal() || sides.len() < 3 {
            return;
        }
        for piece in std::mem::take(&mut self.0) {
            let inside =
                |point: Vec2, &(on_side, inward): &(Vec2, Vec2)| inward.dot(point - on_side) + OVERLAP;
            if sides.iter().any(|side| piece.iter().all(|&point| inside(point, side) <= 0.0)) {
                self.0.push(piece);
                continue;
            }
            // What lies outside each side is kept, and what is inside them all is dropped.
            sides.iter().fold(piece, |piece, side| {
                let outside = clipped(&piece, |point| -inside(point, side));
                self.0.extend((outside.len() >= 3).then_some(outside));
                clipped(&piece, |point| inside(point, side))
            });
        }
    }
}

fn edges(polygon: &[Vec2]) -> impl Iterator<Item = (Vec2, Vec2)> {
    polygon.iter().copied().zip(polygon.iter().copied().cycle().skip(1))
}

fn signed_area(polygon: &[Vec2]) -> f32 {
    edges(polygon).map(|(a, b)| (a - polygon[0]).perp_dot(b - polygon[0])).sum::<f32>() / 2.0
}

/// The part of a convex polygon where `distance` is positive.
fn clipped(polygon: &[Vec2], distance: impl Fn(Vec2) -> f32) -> Vec<Vec2> {
    let mut kept = Vec::new();
    for (a, b) in edges(polygon) {
        let (from, to) = (distance(a), distance(b));
        kept.extend((from > 0.0).then_some(a));
        kept.extend(((from > 0.0) != (to > 0.0)).then(|| a.lerp(b, from / (from - to))));
    }
    kept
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
