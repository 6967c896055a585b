//! Outlines around points of a plane.

use glam::Vec2;

/// How many edges of a hull are tried as the direction of a rectangle.
const DIRECTIONS: usize = 64;

/// Andrew's monotone chain. The result is counter-clockwise.
pub(crate) fn convex_hull(mut points: Vec<Vec2>) -> Vec<Vec2> {
    points.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    let mut hull: Vec<Vec2> = Vec::new();
    for _ in 0..2 {
        let start = hull.len();
        for &point in &points {
            // Nearly straight corners go too: their short edges would have no reliable direction.
            while let [.., a, b] = hull[start..]
                && (b - a).perp_dot(point - a) <= 1e-5 * a.distance_squared(point)
            {
                hull.pop();
            }
            hull.push(point);
        }
        hull.pop();
        points.reverse();
    }
    hull
}

/// The direction of the smallest rectangle around `points`, and its corners along and across that.
pub(crate) fn smallest_rectangle(points: Vec<Vec2>) -> (Vec2, Vec2, Vec2) {
    let hull = convex_hull(points);
    let around = |along: Vec2| {
        let turned = hull.iter().map(|&point| Vec2::new(along.dot(point), along.perp_dot(point)));
        (along, turned.clone().fold(Vec2::MAX, Vec2::min), turned.fold(Vec2::MIN, Vec2::max))
    };
    let area = |(_, min, max): &(Vec2, Vec2, Vec2)| (*max - *min).element_product();
    hull.windows(2)
        .step_by(hull.len().div_ceil(DIRECTIONS).max(1))
        .filter_map(|edge| (edge[1] - edge[0]).try_normalize())
        .map(around)
        .min_by(|a, b| area(a).total_cmp(&area(b)))
        .unwrap_or_else(|| around(Vec2::X))
}
