use glam::{Vec2, Vec3};

use super::Plane;
use crate::hull::smallest_rectangle;

/// How far a vertex of the glass may leave its plane, as a fraction of the mesh's size.
const FLATNESS: f32 = 2e-4;
/// The least fraction of a mesh's surface that its glass takes. A thin box has almost a half.
const LEAST_SHARE_OF_SURFACE: f32 = 0.3;
/// The least fraction of the view from the front that the glass takes. Bevels take the rest.
const LEAST_SHARE_OF_FRONT: f32 = 0.6;
/// The least size of a slab's top face, as a fraction of its underside. Kerbs and rims take the rest.
const LEAST_SHARE_OF_UNDERSIDE: f32 = 0.25;
/// How many triangles are tried as the seed of the glass.
const SEEDS: usize = 64;

/// Why a mesh has no glass.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum GlassError {
    /// No triangle has an area.
    #[error("its mesh has no triangle with an area")]
    Empty,
    /// A position is NaN or infinite.
    #[error("its mesh has a position that is NaN or infinite")]
    NotFinite,
    /// No flat face dominates the mesh.
    #[error("its mesh is curved or thick, with no flat face that is clearly the glass")]
    Curved,
    /// Every triangle is turned away from the plane that was given.
    #[error("no triangle of its mesh faces the way of the given plane")]
    FacesAway,
}

/// The reflecting face of a mesh.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Glass {
    /// The plane of reflection. Its front reflects.
    pub plane: Plane,
    /// The indices of the triangles that show the reflection.
    pub triangles: Vec<usize>,
    /// Quadrilaterals that together hide the triangles from every side: one, if they are flat.
    pub outline: Vec<[Vec3; 4]>,
}

struct Facet {
    index: usize,
    corners: [Vec3; 3],
    plane: Plane,
    area: f32,
}

struct Facets {
    all: Vec<Facet>,
    tolerance: f32,
}

impl Glass {
    /// Finds the largest flat face of counter-clockwise `triangles`. Of two equal faces, as a thin
    /// box has, it takes the one toward +Z, else +Y, else +X. Of a slab whose largest face is its underside, it takes the top.
    pub fn find(triangles: &[[Vec3; 3]]) -> Result<Self, GlassError> {
        let facets = Facets::new(triangles)?;
        let plane = facets.largest_plane(|_| true).ok_or(GlassError::Empty)?;
        let area = facets.area_in(plane);
        let surface: f32 = facets.all.iter().map(|facet| facet.area).sum();
        let front: f32 = facets
            .all
            .iter()
            .map(|facet| facet.area * facet.plane.normal().dot(plane.normal()).max(0.0))
            .sum();
        if area < LEAST_SHARE_OF_SURFACE * surface || area < LEAST_SHARE_OF_FRONT * front {
            return Err(GlassError::Curved);
        }

        if plane.normal().y < -0.999
            && let Some(top) = facets.largest_plane(|facet| facet.plane.normal().y > 0.999)
            && facets.area_in(top) >= LEAST_SHARE_OF_UNDERSIDE * area
        {
            return facets.glass(top);
        }
        facets.glass(plane)
    }

    /// The triangles that lie in `plane` and face its way. If there are none, as on rippled water,
    /// all that face its way.
    pub fn in_plane(triangles: &[[Vec3; 3]], plane: Plane) -> Result<Self, GlassError> {
        Facets::new(triangles)?.glass(plane)
    }

    /// The reverse of this glass: the opposite face of a box, or the back of a sheet.
    pub fn reverse(&self, triangles: &[[Vec3; 3]]) -> Self {
        let opposite = |facet: &Facet| facet.plane.normal().dot(self.plane.normal()) < -0.999;
        Facets::new(triangles)
            .ok()
            .and_then(|facets| facets.glass(facets.largest_plane(opposite)?).ok())
            .unwrap_or_else(|| Self { plane: self.plane.flipped(), ..self.clone() })
    }
}

impl Facets {
    fn new(triangles: &[[Vec3; 3]]) -> Result<Self, GlassError> {
        let points = triangles.as_flattened();
        if !points.iter().all(|point| point.is_finite()) {
            return Err(GlassError::NotFinite);
        }
        let mut all: Vec<_> = (0..)
            .zip(triangles)
            .filter_map(|(index, &corners @ [a, b, c])| {
                let normal = (b - a).cross(c - a);
                let plane = Plane::new(a, normal)?;
                Some(Facet { index, corners, plane, area: normal.length() / 2.0 })
            })
            .collect();
        if all.is_empty() {
            return Err(GlassError::Empty);
        }
        all.sort_by(|a, b| b.area.total_cmp(&a.area));
        let min = points.iter().fold(Vec3::MAX, |min, &point| min.min(point));
        let max = points.iter().fold(Vec3::MIN, |max, &point| max.max(point));
        let rounding = 8.0 * f32::EPSILON * min.abs().max(max.abs()).max_element();
        Ok(Self { all, tolerance: FLATNESS * min.distance(max) + rounding })
    }

    fn within(&self, plane: Plane) -> impl Iterator<Item = &Facet> {
        self.all.iter().filter(move |facet| {
            facet.plane.normal().dot(plane.normal()) > 0.9
                && facet.corners.iter().all(|&corner| plane.distance(corner).abs() <= self.tolerance)
        })
    }

    fn area_in(&self, plane: Plane) -> f32 {
        self.within(plane).map(|facet| facet.area).sum()
    }

    fn largest_plane(&self, eligible: impl Fn(&Facet) -> bool) -> Option<Plane> {
        // The largest triangles find a coarse face, and an even spread finds a finely divided one.
        let eligible = self.all.iter().filter(|facet| eligible(facet));
        let spread = eligible.clone().step_by(self.all.len().div_ceil(SEEDS));
        let tie_break = Vec3::new(0.002, 0.004, 0.008);
        eligible
            .take(SEEDS)
            .chain(spread)
            .map(|seed| self.refit(seed))
            .map(|plane| (plane, self.area_in(plane) * (1.0 + plane.normal().dot(tie_break))))
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(plane, _)| plane)
    }

    /// One small triangle's normal is too noisy to hold across a whole face.
    fn refit(&self, seed: &Facet) -> Plane {
        let parallel = |facet: &&Facet| facet.plane.normal().dot(seed.plane.normal()) > 0.9999;
        let normal = self.all.iter().filter(parallel).map(|facet| facet.plane.normal() * facet.area);
        Plane::new(seed.corners[0], normal.sum()).unwrap_or(seed.plane)
    }

    fn glass(&self, plane: Plane) -> Result<Glass, GlassError> {
        let mut facets: Vec<_> = self.within(plane).collect();
        let flat = !facets.is_empty();
        if !flat {
            facets.extend(self.all.iter().filter(|facet| facet.plane.normal().dot(plane.normal()) > 0.0));
        }
        if facets.is_empty() {
            return Err(GlassError::FacesAway);
        }
        let points: Vec<_> = facets.iter().flat_map(|facet| facet.corners).collect();
        let rectangle = bounding_rectangle(&points, plane);
        Ok(Glass {
            plane,
            triangles: facets.iter().map(|facet| facet.index).collect(),
            outline: if flat { vec![rectangle] } else { bounding_box(rectangle, &points, plane) },
        })
    }
}

/// The smallest rectangle in `plane` around the feet of `points`.
fn bounding_rectangle(points: &[Vec3], plane: Plane) -> [Vec3; 4] {
    let (u, v) = plane.normal().any_orthonormal_pair();
    let origin = points[0] - plane.distance(points[0]) * plane.normal();
    let flattened = points.iter().map(|&point| Vec2::new(u.dot(point - origin), v.dot(point - origin)));
    let (along, min, max) = smallest_rectangle(flattened.collect());
    [min, Vec2::new(max.x, min.y), max, Vec2::new(min.x, max.y)]
        .map(|corner| along.rotate(corner))
        .map(|corner| origin + u * corner.x + v * corner.y)
}

/// The six faces of `rectangle`, extruded to hold `points`.
fn bounding_box(rectangle: [Vec3; 4], points: &[Vec3], plane: Plane) -> Vec<[Vec3; 4]> {
    let heights = points.iter().map(|&point| plane.distance(point));
    let [low, high] = [heights.clone().fold(f32::MAX, f32::min), heights.fold(f32::MIN, f32::max)]
        .map(|height| rectangle.map(|corner| corner + height * plane.normal()));
    let side = |i: usize| [low[i], low[(i + 1) % 4], high[(i + 1) % 4], high[i]];
    (0..4).map(side).chain([low, high]).collect()
}

#[cfg(test)]
mod tests {
    use glam::{Affine3A, Quat};

    use super::*;

    fn quad(center: Vec3, u: Vec3, v: Vec3) -> [[Vec3; 3]; 2] {
        let [a, b, c, d] = [-u - v, u - v, u + v, v - u].map(|corner| center + corner);
        [[a, b, c], [a, c, d]]
    }

    fn cuboid(half: Vec3) -> Vec<[Vec3; 3]> {
        let [x, y, z] = Vec3::AXES.map(|axis| axis * half);
        [(-z, y, x), (z, x, y), (x, y, z), (-x, z, y), (y, z, x), (-y, x, z)]
            .into_iter()
            .flat_map(|(center, u, v)| quad(center, u, v))
            .collect()
    }

    #[test]
    fn a_baked_pose_gives_the_plane_and_a_tight_outline() {
        let pose = Affine3A::from_rotation_translation(Quat::from_scaled_axis(Vec3::ONE), Vec3::splat(7.0));
        let triangles = quad(Vec3::ZERO, Vec3::X * 2.0, Vec3::Y).map(|t| t.map(|p| pose.transform_point3(p)));
        let glass = Glass::find(&triangles).unwrap();
        assert!(glass.plane.normal().abs_diff_eq(pose.transform_vector3(Vec3::Z), 1e-5));
        let [a, b, c, _] = glass.outline[0];
        assert!((a.distance(b) * b.distance(c) - 8.0).abs() < 1e-3);
    }

    #[test]
    fn a_thin_box_reflects_on_its_front_and_reverses_to_its_back() {
        let triangles = cuboid(Vec3::new(1.0, 2.0, 0.05));
        let front = Glass::find(&triangles).unwrap();
        assert_eq!(front.plane.coefficients(), Vec3::Z.extend(-0.05));
        assert_eq!(front.triangles, [2, 3]);
        assert_eq!(front.reverse(&triangles).triangles, [0, 1]);
    }

    #[test]
    fn a_road_with_kerbs_reflects_on_top_and_a_ceiling_below() {
        let underside = quad(Vec3::ZERO, Vec3::X, Vec3::Z);
        let road = quad(Vec3::Y * 0.05, Vec3::Z, Vec3::X * 0.7);
        let kerbs = [-0.85, 0.85].map(|x| quad(Vec3::new(x, 0.1, 0.0), Vec3::Z, Vec3::X * 0.15));
        let slab = [underside, road, kerbs[0], kerbs[1]].concat();
        assert_eq!(Glass::find(&slab).unwrap().triangles, [2, 3]);
        assert_eq!(Glass::find(&underside).unwrap().plane.normal(), Vec3::NEG_Y);
    }

    #[test]
    fn a_cube_needs_its_plane_stated() {
        let triangles = cuboid(Vec3::ONE);
        assert_eq!(Glass::find(&triangles), Err(GlassError::Curved));
        let top = Plane::new(Vec3::Y, Vec3::Y).unwrap();
        assert_eq!(Glass::in_plane(&triangles, top).unwrap().triangles, [8, 9]);
    }

    #[test]
    fn meshes_without_a_face_are_refused() {
        assert_eq!(Glass::find(&[]), Err(GlassError::Empty));
        assert_eq!(Glass::find(&[[Vec3::ZERO, Vec3::X, Vec3::X * 2.0]]), Err(GlassError::Empty));
        assert_eq!(Glass::find(&[[Vec3::NAN, Vec3::X, Vec3::Y]]), Err(GlassError::NotFinite));
    }
}
