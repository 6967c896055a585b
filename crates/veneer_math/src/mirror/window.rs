use glam::{Mat4, Vec2, Vec3, Vec4, Vec4Swizzles};

use super::Plane;
use crate::hull::convex_hull;

/// A convex part of a camera's picture, in normalised device coordinates.
#[derive(Clone, Debug, PartialEq)]
pub struct Window {
    /// Counter-clockwise.
    corners: Vec<Vec2>,
}

impl Window {
    /// The rectangle from `min` to `max`. The whole picture runs from -1 to 1.
    pub fn rectangle(min: Vec2, max: Vec2) -> Self {
        Self { corners: vec![min, Vec2::new(max.x, min.y), max, Vec2::new(min.x, max.y)] }
    }

    /// The smallest window around `points`, or `None` if they enclose nothing.
    pub fn around(points: Vec<Vec2>) -> Option<Self> {
        let corners = convex_hull(points);
        (corners.len() >= 3).then_some(Self { corners })
    }

    /// The corners, counter-clockwise.
    pub fn corners(&self) -> &[Vec2] {
        &self.corners
    }

    /// The least and the greatest coordinates.
    pub fn bounds(&self) -> (Vec2, Vec2) {
        let corners = self.corners.iter().copied();
        (corners.clone().fold(Vec2::MAX, Vec2::min), corners.fold(Vec2::MIN, Vec2::max))
    }

    /// The fraction of the whole picture that the window takes.
    pub fn coverage(&self) -> f32 {
        signed_area(&self.corners) / 4.0
    }

    /// The sides of the pyramid behind the window, as planes that face inward, in the space that
    /// `clip_from_space` projects. Their normals are not of unit length.
    pub fn sides(&self, clip_from_space: Mat4) -> impl Iterator<Item = Vec4> {
        let rows = clip_from_space.transpose();
        self.edges().map(move |(a, b)| {
            let inward = (b - a).perp().normalize_or_zero();
            rows * Vec4::new(inward.x, inward.y, 0.0, -inward.dot(a))
        })
    }

    fn edges(&self) -> impl Iterator<Item = (Vec2, Vec2)> {
        let corners = self.corners.iter().copied();
        corners.clone().zip(corners.cycle().skip(1))
    }
}

/// The area of a polygon. It is negative if the corners run clockwise.
pub fn signed_area(polygon: &[Vec2]) -> f32 {
    polygon.array_windows().map(|[a, b]| (*a - polygon[0]).perp_dot(*b - polygon[0])).sum::<f32>() / 2.0
}

/// The part of a convex polygon that is in front of all `planes`.
pub fn clip_polygon(polygon: &[Vec3], planes: &[Vec4]) -> Vec<Vec3> {
    let side = |plane: &Vec4, point: Vec3| plane.dot(point.extend(1.0));
    // Most mirrors are wholly outside, and that needs no allocation.
    if planes.iter().any(|plane| polygon.iter().all(|&point| side(plane, point) <= 0.0)) {
        return Vec::new();
    }
    planes.iter().fold(polygon.to_vec(), |polygon, plane| {
        let mut kept = Vec::with_capacity(polygon.len() + 1);
        for (&a, &b) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
            let (from, to) = (side(plane, a), side(plane, b));
            if from > 0.0 {
                kept.push(a);
            }
            if (from > 0.0) != (to > 0.0) {
                kept.push(a.lerp(b, from / (from - to)));
            }
        }
        kept
    })
}

/// The centre of a projection in view space: a point (w = 1) for a perspective camera, and the unit
/// direction toward the viewer (w = 0) for a parallel one.
pub fn eye(clip_from_view: Mat4) -> Vec4 {
    let eye = clip_from_view.inverse().z_axis;
    if clip_from_view.row(3).xyz() == Vec3::ZERO {
        eye.xyz().normalize_or_zero().extend(0.0)
    } else {
        eye / eye.w
    }
}

/// The projection that shows only the rectangle from `min` to `max` of another's picture.
pub fn crop(clip_from_view: Mat4, min: Vec2, max: Vec2) -> Mat4 {
    let scale = 2.0 / (max - min);
    Mat4::from_translation((-(min + max) / 2.0 * scale).extend(0.0))
        * Mat4::from_scale(scale.extend(1.0))
        * clip_from_view
}

/// A projection with the same picture, whose near plane is `plane` (in view space, facing away from
/// the eye). Nothing inside `window` is lost to the far plane, which tilts with it.
pub fn oblique(clip_from_view: Mat4, plane: Plane, window: &Window) -> Mat4 {
    // In clip space the plane gives distance / w, which is greatest at a far corner.
    let in_clip = clip_from_view.inverse().transpose() * plane.coefficients();
    let farthest =
        window.corners.iter().map(|corner| in_clip.xy().dot(*corner) + in_clip.w).fold(1e-6, f32::max);
    let mut rows = clip_from_view.transpose();
    rows.z_axis = rows.w_axis - plane.coefficients() / (farthest * 1.001);
    rows.transpose()
}

#[cfg(test)]
mod tests {
    use super::*;
    use glam::camera::rh::proj::directx as proj;

    fn projections() -> [Mat4; 3] {
        let perspective = proj::perspective_infinite_reverse(1.0, 1.5, 0.1);
        [
            perspective,
            crop(perspective, Vec2::new(-0.4, -0.3), Vec2::new(0.9, 0.5)),
            proj::orthographic(-3.0, 3.0, -2.0, 2.0, 100.0, 0.0),
        ]
    }

    #[test]
    fn oblique_clips_at_the_plane_and_keeps_the_picture() {
        let whole = Window::rectangle(Vec2::NEG_ONE, Vec2::ONE);
        let on = Vec3::new(0.1, 0.2, -4.0);
        for projection in projections() {
            for normal in [Vec3::NEG_Z, Vec3::new(0.7, 0.2, -0.4)] {
                let clipped = oblique(projection, Plane::new(on, normal).unwrap(), &whole);
                let depth = |point| clipped.project_point3(point).z;
                assert!((depth(on) - 1.0).abs() < 1e-5);
                assert!(depth(on - normal * 0.01) > 1.0);
                assert!((0.0..depth(on + normal)).contains(&depth(Vec3::new(0.1, 0.2, -99.0))));
                assert_eq!(clipped.project_point3(on).truncate(), projection.project_point3(on).truncate());
            }
        }
    }

    #[test]
    fn a_polygon_that_runs_behind_the_eye_is_cut_to_the_picture() {
        let projection = projections()[0];
        let sides: Vec<_> = Window::rectangle(Vec2::NEG_ONE, Vec2::ONE).sides(projection).collect();
        let floor = [(-1.0, 1.0), (1.0, 1.0), (1.0, -1.0), (-1.0, -1.0)]
            .map(|(x, z)| Vec3::new(x * 1e3, -1.0, z * 1e3));
        let seen = clip_polygon(&floor, &sides).into_iter().map(|p| projection.project_point3(p).truncate());
        assert!((Window::around(seen.collect()).unwrap().coverage() - 0.5).abs() < 2e-3);
    }

    #[test]
    fn the_eye_is_a_point_or_a_direction() {
        let [perspective, off_centre, parallel] = projections();
        assert!(eye(perspective).abs_diff_eq(Vec4::W, 1e-6));
        assert!(eye(off_centre).abs_diff_eq(Vec4::W, 1e-6));
        assert!(eye(parallel).abs_diff_eq(Vec4::Z, 1e-6));
    }
}
