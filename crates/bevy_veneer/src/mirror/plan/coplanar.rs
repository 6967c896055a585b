//! Finding the mirror faces that one view sees, grouped by plane so that each group needs only one reflected view.

use std::sync::Arc;

use bevy::prelude::*;
use veneer_math::mirror::{clip_polygon, eye, signed_area};

use super::{MirrorFace, Passage, ReflectionTextureSettings, SeenFace, View, Viewer, near_cap::near_cap};
use crate::bevy_internals::ViewEffects;

/// An eye that is nearer to the plane than this is on it.
const LEAST_DISTANCE: f32 = 1e-5;
/// How far one mirror may lie from the plane of another whose view it shares, near the origin.
const COPLANAR: f32 = 2e-4;
/// The clearance that is needed, as a fraction of the eye's distance from the plane, and of the size of
/// the numbers that go into clipping.
const CLEARANCE_BY_DISTANCE: f32 = 1e-4;
const CLEARANCE_BY_MAGNITUDE: f32 = 1e-6;
/// A view of water or waves reaches this many texels past the lowest waterline, so that a filtered lookup there finds
/// the shore on both sides. That is at most this fraction of the eye's height, since it also takes in what lies there.
const OVERLAP_IN_TEXELS: f32 = 2.0;
const MOST_OVERLAP: f32 = 0.04;
/// A view through a portal is clipped at least this fraction of the near distance from its eye.
const LEAST_CLIP_DISTANCE: f32 = 0.02;

/// The visible parts of mirrors that can share a view.
pub(super) struct CoplanarGroup {
    pub faces: Vec<SeenFace>,
    pub filter: Option<ReflectionTextureSettings>,
    /// In normalised device coordinates.
    pub corners: Vec<Vec2>,
    /// The sum of the parts' fractions of the target.
    pub coverage: f32,
    pub nearest: f32,
    /// How far before the plane to clip, so that the mirror itself stays out of its reflection. At a waterline it is negative.
    pub clearance: f32,
}

pub(super) fn groups(
    viewer: &Viewer,
    view: &View,
    faces: &[MirrorFace],
) -> impl Iterator<Item = CoplanarGroup> + use<> {
    let clip_from_world = view.clip_from_world(viewer.clip_from_view);
    let view_from_world = view.world_from_view.inverse();
    let position = Vec3::from(view.world_from_view.translation);
    let eye = Mat4::from(view.world_from_view) * eye(viewer.clip_from_view);
    let depth_range = if eye.w == 0.0 { viewer.clip_from_view.z_axis.z.abs().recip() } else { 0.0 };
    let mut bounds = view.bounding_planes(viewer.clip_from_view);
    let far = clip_from_world.row(2);
    bounds.push(far);

    let mut groups: Vec<CoplanarGroup> = Vec::new();
    for (index, face) in faces.iter().enumerate() {
        let can_enter = matches!(face.passage, Passage::Portal(_)) && view.bounces == 0 && eye.w != 0.0;
        let cap = can_enter.then(|| near_cap(viewer, view, face)).flatten();
        let distance = face.plane.coefficients().dot(eye);
        if (distance < LEAST_DISTANCE && cap.is_none())
            || !face.seen_by.intersects(&view.layers)
            || view.excluded.contains(&face.entity)
        {
            continue;
        }
        let fade = fade(viewer, view, face);
        if fade == 0.0 {
            continue;
        }
        let (cap, cap_polygons) = cap.map(|cap| (Arc::new(cap.face), cap.polygons)).unzip();
        let mut polygons = visible_outlines(face, &bounds);
        polygons.extend(cap_polygons.iter().flatten().map(|polygon| clip_polygon(polygon, &bounds)));
        polygons.retain(|polygon| polygon.len() >= 3);
        if polygons.is_empty() {
            continue;
        }
        // Only a texture can be blended with the mirror's material, or be tinted apart from the fog before it.
        let has_fog = (view.effects & face.quality.detail.effects).contains(ViewEffects::DISTANCE_FOG);
        let filter = face
            .filter
            .or((fade < 1.0 || (face.is_tinted && has_fog)).then_some(ReflectionTextureSettings::SHARP));
        let shared = groups
            .iter()
            .rposition(|group| group.filter == filter && can_share(&faces[group.faces[0].index], face));
        let slot = shared.unwrap_or_else(|| {
            groups.push(CoplanarGroup {
                faces: Vec::new(),
                filter,
                corners: Vec::new(),
                coverage: 0.0,
                nearest: f32::MAX,
                clearance: f32::MIN,
            });
            groups.len() - 1
        });
        let group = &mut groups[slot];
        group.faces.push(SeenFace { index, fade, near_cap: None });
        let farthest = polygons.iter().flatten().map(|point| clip_from_world.row(3).dot(point.extend(1.0)));
        let pixel_size = 2.0 * farthest.fold(0.0, f32::max)
            / (viewer.clip_from_view.y_axis.y.abs() * viewer.size.y as f32);
        let overlap = overlap(face, pixel_size, if eye.w == 0.0 { f32::MAX } else { distance });
        if cap.is_some() {
            group.faces.push(SeenFace { index, fade, near_cap: cap });
            group.clearance =
                group.clearance.max(-LEAST_CLIP_DISTANCE * view.near.distance(position) - distance);
        }
        if overlap > 0.0 || group.faces.iter().any(|seen| seen.near_cap.is_some()) {
            group.nearest = group.nearest.min(0.0);
        }
        let plane = faces[group.faces[0].index].plane;
        let exit_magnitude = match face.passage {
            Passage::Portal(transform) => transform.transform_point3(position).length(),
            _ => 0.0,
        };
        for polygon in polygons {
            for &point in &polygon {
                let magnitude = position.length() + position.distance(point) + depth_range + exit_magnitude;
                let clearance = plane.distance(point).clamp(0.0, COPLANAR)
                    + CLEARANCE_BY_DISTANCE * plane.distance(position).abs()
                    + CLEARANCE_BY_MAGNITUDE * magnitude;
                group.clearance = group.clearance.max(clearance - overlap);
                group.nearest = group.nearest.min(-view_from_world.transform_point3(point).z);
            }
            let start = group.corners.len();
            let project =
                |&point: &Vec3| clip_from_world.project_point3(point).truncate().clamp(-Vec2::ONE, Vec2::ONE);
            group.corners.extend(polygon.iter().map(project));
            group.coverage += signed_area(&group.corners[start..]).abs() / 4.0;
        }
    }
    groups.into_iter()
}

/// How far past its plane a face's view reaches.
fn overlap(face: &MirrorFace, pixel_size: f32, eye_height: f32) -> f32 {
    let relief = match face.passage {
        Passage::Refraction(transform) => face.relief / transform.matrix3.determinant(),
        _ => face.relief,
    };
    let traced = face.filter.filter(|_| face.has_waterline());
    let margin = traced.map_or(0.0, |filter| OVERLAP_IN_TEXELS * pixel_size / filter.resolution);
    // The clip plane must stay in front of the eye, and not so near that the depth buffer tells nothing apart.
    (relief + margin.min(MOST_OVERLAP * eye_height)).min(0.9 * eye_height).max(0.0)
}

/// The parts of a face's outline that are within `bounds`. A displaced face has one at its crests and one at its troughs.
fn visible_outlines(face: &MirrorFace, bounds: &[Vec4]) -> Vec<Vec<Vec3>> {
    let heights = if face.relief > 0.0 { &[-face.relief, face.relief][..] } else { &[0.0] };
    let quads = face.face.outline.iter().flat_map(|quad| {
        let place = move |height: f32| {
            quad.map(|corner| face.world_from_local.transform_point3(corner) + height * face.plane.normal())
        };
        heights.iter().copied().map(place)
    });
    quads.map(|quad| clip_polygon(&quad, bounds)).filter(|polygon| !polygon.is_empty()).collect()
}

/// How much of a face's reflection `view` shows, by their distance.
fn fade(viewer: &Viewer, view: &View, face: &MirrorFace) -> f32 {
    if viewer.quality.max_distance.min(face.quality.max_distance).min(view.draw_distance()) == f32::INFINITY {
        return 1.0;
    }
    let distance = distance_to(face, view.world_from_view.translation.into());
    match distance <= view.draw_distance() {
        true => viewer.quality.fade(distance / view.scale()).min(face.quality.fade(distance / view.scale())),
        false => 0.0,
    }
}

/// The distance to the nearest point of a face's outline, so that a lake does not fade under the camera.
fn distance_to(face: &MirrorFace, point: Vec3) -> f32 {
    let to_quad = |quad: &[Vec3; 4]| {
        let corners = quad.map(|corner| face.world_from_local.transform_point3(corner));
        let edges = [0, 1, 2, 3].map(|index| Segment3d::new(corners[index], corners[(index + 1) % 4]));
        let sides =
            edges.map(|edge| edge.scaled_direction().cross(point - edge.point1()).dot(face.plane.normal()));
        match sides.iter().all(|&side| side >= 0.0) || sides.iter().all(|&side| side <= 0.0) {
            true => face.plane.distance(point).abs(),
            false => {
                edges.iter().map(|edge| edge.closest_point(point).distance(point)).fold(f32::MAX, f32::min)
            }
        }
    };
    face.face.outline.iter().map(to_quad).fold(f32::MAX, f32::min)
}

fn can_share(first: &MirrorFace, other: &MirrorFace) -> bool {
    let leads_alike = match (first.passage, other.passage) {
        (Passage::Refraction(a), Passage::Refraction(b)) => a.matrix3.abs_diff_eq(b.matrix3, 1e-4),
        (a, b) => a == b,
    };
    leads_alike
        && first.relief == other.relief
        && first.quality.detail == other.quality.detail
        && first.shows == other.shows
        && are_coplanar(first, other)
}

pub(super) fn are_coplanar(first: &MirrorFace, other: &MirrorFace) -> bool {
    let lies_in_plane = |&corner: &Vec3| {
        let corner = other.world_from_local.transform_point3(corner);
        let foot = corner - other.plane.distance(corner) * other.plane.normal();
        first.plane.distance(foot).abs() <= COPLANAR + CLEARANCE_BY_MAGNITUDE * foot.length()
    };
    first.plane.normal().dot(other.plane.normal()) > 0.9999
        && other.face.outline.as_flattened().iter().all(lies_in_plane)
}
