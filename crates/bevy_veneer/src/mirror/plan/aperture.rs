//! Finding the glass that one view sees, gathered by plane.

use bevy::prelude::*;
use veneer_math::mirror::{clip_polygon, eye};

use super::{Glass, View, Viewer};

/// An eye that is nearer to the plane than this is on it.
const LEAST_DISTANCE: f32 = 1e-5;
/// How far one glass may lie from the plane of another whose view it shares, near the origin.
const COPLANAR: f32 = 2e-4;
/// The clearance that is needed, as a share of the eye's distance from the plane, and of the size of
/// the numbers that go into clipping.
const CLEARANCE_BY_DISTANCE: f32 = 1e-4;
const CLEARANCE_BY_MAGNITUDE: f32 = 1e-6;

/// The visible parts of glasses that can share a view.
pub(super) struct Aperture {
    pub glasses: Vec<usize>,
    /// In normalised device coordinates.
    pub corners: Vec<Vec2>,
    /// The sum of the parts' shares of the picture.
    pub coverage: f32,
    pub nearest: f32,
    /// How far before the plane to clip, so that the glass itself stays out of its reflection.
    pub clearance: f32,
}

pub(super) fn apertures(
    viewer: &Viewer,
    view: &View,
    glasses: &[Glass],
) -> impl Iterator<Item = Aperture> + use<> {
    let clip_from_world = view.clip_from_world(viewer.clip_from_view);
    let view_from_world = view.world_from_view.inverse();
    let position = Vec3::from(view.world_from_view.translation);
    let eye = Mat4::from(view.world_from_view) * eye(viewer.clip_from_view);
    let depth_range = if eye.w == 0.0 { viewer.clip_from_view.z_axis.z.abs().recip() } else { 0.0 };
    let far = clip_from_world.row(2);
    let bounds: Vec<Vec4> =
        view.window.sides(clip_from_world).chain([view.near.coefficients(), far]).collect();

    let mut apertures: Vec<Aperture> = Vec::new();
    for (index, glass) in glasses.iter().enumerate() {
        if glass.plane.coefficients().dot(eye) < LEAST_DISTANCE || !glass.seen_by.intersects(&view.layers) {
            continue;
        }
        let quads =
            glass.face.outline.iter().map(|quad| quad.map(|at| glass.world_from_local.transform_point3(at)));
        for polygon in quads.map(|quad| clip_polygon(&quad, &bounds)).filter(|polygon| polygon.len() >= 3) {
            let shared = apertures.iter().rposition(|aperture| {
                aperture.glasses.last() == Some(&index) || can_share(&glasses[aperture.glasses[0]], glass)
            });
            let slot = shared.unwrap_or_else(|| {
                let (glasses, corners) = (vec![index], Vec::new());
                apertures.push(Aperture {
                    glasses,
                    corners,
                    coverage: 0.0,
                    nearest: f32::MAX,
                    clearance: 0.0,
                });
                apertures.len() - 1
            });
            let aperture = &mut apertures[slot];
            if aperture.glasses.last() != Some(&index) {
                aperture.glasses.push(index);
            }
            let plane = glasses[aperture.glasses[0]].plane;
            for &point in &polygon {
                let magnitude = position.length() + position.distance(point) + depth_range;
                let clearance = plane.distance(point).clamp(0.0, COPLANAR)
                    + CLEARANCE_BY_DISTANCE * plane.distance(position).abs()
                    + CLEARANCE_BY_MAGNITUDE * magnitude;
                aperture.clearance = aperture.clearance.max(clearance);
                aperture.nearest = aperture.nearest.min(-view_from_world.transform_point3(point).z);
            }
            let start = aperture.corners.len();
            let project =
                |&point: &Vec3| clip_from_world.project_point3(point).truncate().clamp(-Vec2::ONE, Vec2::ONE);
            aperture.corners.extend(polygon.iter().map(project));
            aperture.coverage += area(&aperture.corners[start..]) / 4.0;
        }
    }
    apertures.into_iter()
}

fn can_share(first: &Glass, other: &Glass) -> bool {
    let lies_in_plane = |&corner: &Vec3| {
        let corner = other.world_from_local.transform_point3(corner);
        let foot = corner - other.plane.distance(corner) * other.plane.normal();
        first.plane.distance(foot).abs() <= COPLANAR + CLEARANCE_BY_MAGNITUDE * foot.length()
    };
    first.plane.normal().dot(other.plane.normal()) > 0.9999
        && first.filter == other.filter
        && other.face.outline.as_flattened().iter().all(lies_in_plane)
        && first.shows == other.shows
}

fn area(polygon: &[Vec2]) -> f32 {
    let fan = polygon.array_windows().map(|[a, b]| (*a - polygon[0]).perp_dot(*b - polygon[0]));
    fan.sum::<f32>().abs() / 2.0
}
