//! The part of a portal that is nearer than the camera's near plane.
//!
//! The GPU would clip that part away, and a camera that walks through would see what is behind the entrance for a
//! frame. So each of its points is moved out along its line of sight, to just beyond the near plane, and drawn there.

use bevy::prelude::*;
use veneer_math::mirror::{Plane, Window, clip_polygon};

use super::{MirrorFace, View, Viewer};
use crate::mirror::face::{Face, Vertex};

/// An eye that is within this fraction of the near distance of a portal's plane counts as that far in front of it.
const ON_PLANE: f32 = 1e-3;
/// How far the cap lies beyond the near plane, as a fraction of that distance.
const MARGIN: f32 = 2e-4;
/// Both grow by this fraction of the eye's distance from the origin, for rounding.
const ROUNDING: f32 = 4e-6;
/// The cap reaches this far in normalised device coordinates, so that jitter finds no edge.
const REACH: f32 = 1.1;

pub(super) struct NearCap {
    /// Its plane is in the world, and faces the eye.
    pub face: Face,
    /// The cap's polygons, in the world.
    pub polygons: Vec<Vec<Vec3>>,
}

/// `view` is that of a perspective camera itself.
pub(super) fn near_cap(viewer: &Viewer, view: &View, portal: &MirrorFace) -> Option<NearCap> {
    let (eye, forward) = (Vec3::from(view.world_from_view.translation), view.near.normal());
    let (near, rounding) = (-view.near.distance(eye), ROUNDING * eye.length());
    let (least_distance, distance) = (ON_PLANE * near + rounding, portal.plane.distance(eye));
    if distance < -least_distance {
        return None;
    }
    let depth = near * (1.0 + MARGIN) + rounding;
    // All is measured from the eye, where numbers are small. An eye on the plane sees the portal itself edge on, so there
    // the cap stands for all of it.
    let origin = eye + portal.plane.normal() * (least_distance - distance).max(0.0);
    let clip_from_world = view.clip_from_world(viewer.clip_from_view);
    let window = Window::rectangle(Vec2::splat(-REACH), Vec2::splat(REACH));
    let mut bounds: Vec<Vec4> = window.sides(clip_from_world).map(|side| side.with_w(0.0)).collect();
    bounds.extend((distance >= least_distance).then(|| (-forward).extend(2.0 * depth - near)));
    let from_eye = |point: Vec3| portal.world_from_local.transform_point3(point) - origin;
    if portal.face.outline.iter().all(|quad| clip_polygon(&quad.map(from_eye), &bounds).is_empty()) {
        return None;
    }

    let local_from_world = portal.world_from_local.inverse();
    let (mut vertices, mut polygons) = (Vec::new(), Vec::new());
    for triangle in portal.face.vertices.as_chunks::<3>().0 {
        let corners = triangle.map(|vertex| from_eye(Vec3::from_slice(&vertex)));
        // Clipping barycentric coordinates keeps the UVs too.
        let sides =
            |plane: &Vec4| Vec3::from(corners.map(|corner| plane.dot(corner.extend(1.0)))).extend(0.0);
        let weights = clip_polygon(&Vec3::AXES, &bounds.iter().map(sides).collect::<Vec<_>>());
        let in_world = |weights: &Vec3| {
            let ray = Mat3::from_cols(corners[0], corners[1], corners[2]) * *weights;
            eye + ray * depth / ray.dot(forward)
        };
        let vertex = |weights: &Vec3| -> Vertex {
            let mut mixed = std::array::from_fn(|i| weights.dot(triangle.map(|vertex| vertex[i]).into()));
            local_from_world.transform_point3(in_world(weights)).write_to_slice(&mut mixed);
            mixed
        };
        for pair in weights.windows(2).skip(1) {
            vertices.extend([&weights[0], &pair[0], &pair[1]].map(vertex));
        }
        polygons.push(weights.iter().map(in_world).collect());
    }
    let plane = Plane::new(eye + forward * depth, -forward).filter(|_| !vertices.is_empty())?;
    Some(NearCap { face: Face { plane, vertices, outline: Vec::new(), ..*portal.face }, polygons })
}
