//! The projective map between two quadrilaterals.

use glam::{DMat3, Mat3, Vec2};

/// The matrix that takes each point of `from` to the same point of `to`, in homogeneous coordinates.
/// Its third output is positive inside `from`.
///
/// `None` unless both are convex quadrilaterals with their corners in order, no three in a line.
///
/// ```
/// # use glam::Vec2;
/// let square = [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y];
/// let kite = [Vec2::ZERO, Vec2::X, Vec2::splat(3.0), Vec2::Y];
/// let corner = veneer_math::homography::between(kite, square).unwrap() * kite[2].extend(1.0);
/// assert!((corner.truncate() / corner.z).abs_diff_eq(Vec2::ONE, 1e-5));
/// ```
pub fn between(from: [Vec2; 4], to: [Vec2; 4]) -> Option<Mat3> {
    Some((from_basis(to)? * from_basis(from)?.inverse()).as_mat3())
}

/// The map from the three axes and (1, 1, 1) to the four corners.
fn from_basis(corners: [Vec2; 4]) -> Option<DMat3> {
    let turns = [0, 1, 2, 3].map(|i| {
        let edge = |i: usize| (corners[(i + 1) % 4] - corners[i % 4]).normalize_or_zero();
        edge(i).perp_dot(edge(i + 1))
    });
    if !turns.iter().all(|turn| turn * turns[0].signum() > 1e-5) {
        return None;
    }
    let [a, b, c, d] = corners.map(|corner| corner.as_dvec2().extend(1.0));
    let basis = DMat3::from_cols(a, b, c);
    Some(basis * DMat3::from_diagonal(basis.inverse() * d))
}

#[cfg(test)]
mod tests {
    use super::*;

    const SQUARE: [Vec2; 4] = [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y];

    #[test]
    fn all_four_corners_land_whichever_way_they_wind() {
        let quad = [(-2.0, 3.0), (1.0, 2.0), (0.5, -1.0), (-3.0, -2.0)].map(Vec2::from);
        let matrix = between(quad, SQUARE).unwrap();
        for (from, to) in quad.into_iter().zip(SQUARE) {
            let image = matrix * from.extend(1.0);
            assert!(image.z > 0.0 && (image.truncate() / image.z).abs_diff_eq(to, 1e-5));
        }
    }

    #[test]
    fn collinear_and_crossed_corners_are_refused() {
        assert_eq!(between([Vec2::ZERO, Vec2::X, Vec2::X * 2.0, Vec2::Y], SQUARE), None);
        assert_eq!(between(SQUARE, [Vec2::ZERO, Vec2::ONE, Vec2::X, Vec2::Y]), None);
    }
}
