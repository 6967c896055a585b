//! The convex polygons that a mesh hides things with.

use bevy::{
    asset::RenderAssetUsages,
    platform::collections::{HashMap, HashSet},
    prelude::*,
};

use crate::{
    images::changed_asset,
    mirror::{face::Triangles, reflector::IsReflector},
};

/// How many of a mesh's polygons are kept. They are its largest.
const MOST_POLYGONS: usize = 512;
/// Reading a mesh with more vertices than this would hold up a frame.
const MOST_VERTICES: usize = 20_000;
/// Triangles whose normals and offsets agree to this step lie in one plane.
const PLANE_STEP: f32 = 1e-4;

pub(super) struct Polygon {
    /// They wind counter-clockwise about `normal`, whose length is twice the area.
    pub corners: Vec<Vec3>,
    normal: Vec3,
}

#[derive(Resource, Default)]
pub(in crate::mirror) struct OccluderPolygons {
    /// Those of each mesh that a ray has come near.
    known: HashMap<AssetId<Mesh>, Vec<Polygon>>,
    /// The meshes that were edited in this frame. They hide nothing, so that one which always changes is never read.
    edited: HashSet<AssetId<Mesh>>,
}

impl OccluderPolygons {
    pub(super) fn of(&mut self, mesh: AssetId<Mesh>, meshes: &Assets<Mesh>) -> &[Polygon] {
        if self.edited.contains(&mesh) {
            return &[];
        }
        self.known
            .entry(mesh)
            .or_insert_with(|| meshes.get(mesh).and_then(largest_polygons).unwrap_or_default())
    }
}

pub(in crate::mirror) fn has_stale_polygons(
    mut events: MessageReader<AssetEvent<Mesh>>,
    (polygons, mirrors): (Res<OccluderPolygons>, Query<(), IsReflector>),
) -> bool {
    events.read().count() > 0 || !polygons.edited.is_empty() || mirrors.is_empty()
}

/// Forgets the meshes that have changed, and reads those that are about to leave the main world.
pub(in crate::mirror) fn update_occluder_polygons(
    mut events: MessageReader<AssetEvent<Mesh>>,
    (meshes, mirrors): (Res<Assets<Mesh>>, Query<(), IsReflector>),
    mut polygons: ResMut<OccluderPolygons>,
) {
    polygons.edited.clear();
    for event in events.read() {
        let Some(mesh) = changed_asset(event) else { continue };
        polygons.known.remove(&mesh);
        if event.is_modified(mesh) {
            polygons.edited.insert(mesh);
        } else if meshes.get(mesh).is_some_and(|mesh| mesh.asset_usage == RenderAssetUsages::RENDER_WORLD) {
            polygons.of(mesh, &meshes);
        }
    }
    // Without a mirror this system stops running, and would miss later changes.
    if mirrors.is_empty() {
        *polygons = default();
    }
}

fn largest_polygons(mesh: &Mesh) -> Option<Vec<Polygon>> {
    mesh.try_attribute(Mesh::ATTRIBUTE_POSITION).ok().filter(|positions| positions.len() <= MOST_VERTICES)?;
    let mut planes = HashMap::<_, Vec<Polygon>>::new();
    for corners in Triangles::read(mesh).ok()?.positions {
        let triangle = Polygon::new(corners.into());
        let Some(normal) = triangle.normal.try_normalize() else { continue };
        let plane = (normal.extend(normal.dot(corners[0])) / PLANE_STEP).round().as_i64vec4();
        planes.entry(plane).or_default().push(triangle);
    }
    let mut polygons: Vec<_> = planes.into_values().flat_map(|flat| merged(&flat).unwrap_or(flat)).collect();
    polygons.sort_by(|a, b| b.normal.length_squared().total_cmp(&a.normal.length_squared()));
    polygons.truncate(MOST_POLYGONS);
    Some(polygons)
}

/// The outlines of triangles that lie in one plane, if each outline is convex and none is a hole.
fn merged(triangles: &[Polygon]) -> Option<Vec<Polygon>> {
    let [first, _, ..] = triangles else { return None };
    let bits = |point: Vec3| (point + Vec3::ZERO).to_array().map(f32::to_bits);
    let edges: HashMap<_, _> =
        triangles.iter().flat_map(Polygon::edges).map(|(a, b)| ((bits(a), bits(b)), b)).collect();
    // An edge that two triangles share runs both ways.
    let mut next = HashMap::new();
    for (&(from, _), &to) in edges.iter().filter(|((a, b), _)| !edges.contains_key(&(*b, *a))) {
        if next.insert(from, to).is_some() {
            return None;
        }
    }
    let mut outlines = Vec::new();
    while let Some(&start) = next.values().next() {
        let mut outline = vec![next.remove(&bits(start))?];
        while outline[outline.len() - 1] != start {
            outline.push(next.remove(&bits(outline[outline.len() - 1]))?);
        }
        outlines.push(convex_corners(&outline, first.normal.normalize())?);
    }
    Some(outlines)
}

/// The polygon without the points that lie along its sides. It is `None` if the outline ever turns clockwise.
fn convex_corners(outline: &[Vec3], normal: Vec3) -> Option<Polygon> {
    let mut corners = Vec::new();
    for index in 0..outline.len() {
        let [before, point, after] = [0, 1, 2].map(|step| outline[(index + step) % outline.len()]);
        let turn = (point - before).normalize().cross((after - point).normalize()).dot(normal);
        if turn < -PLANE_STEP {
            return None;
        }
        corners.extend((turn > PLANE_STEP).then_some(point));
    }
    (corners.len() >= 3).then(|| Polygon::new(corners))
}

impl Polygon {
    fn new(corners: Vec<Vec3>) -> Self {
        let normal = corners.array_windows().map(|[a, b]| (a - corners[0]).cross(b - corners[0])).sum();
        Self { corners, normal }
    }

    fn edges(&self) -> impl Iterator<Item = (Vec3, Vec3)> {
        self.corners.iter().copied().zip(self.corners.iter().copied().cycle().skip(1))
    }

    /// Whether the segment meets the polygon's front or its back. It is `None` if it meets neither.
    pub fn is_hit_in_front(&self, [start, end]: [Vec3; 2]) -> Option<bool> {
        let [from, to] = [start, end].map(|point| self.normal.dot(point - self.corners[0]));
        let point = start.lerp(end, from / (from - to));
        // A ray through an edge must not slip between the two polygons that share it.
        let slack = -PLANE_STEP * self.normal.length_squared();
        let is_inside = || self.edges().all(|(a, b)| (b - a).cross(point - a).dot(self.normal) >= slack);
        (from * to < 0.0 && is_inside()).then_some(from > 0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_subdivided_plane_is_one_polygon_and_a_ring_keeps_its_hole() {
        let corner_counts = |mesh: Mesh| -> Vec<usize> {
            largest_polygons(&mesh).unwrap().iter().map(|polygon| polygon.corners.len()).collect()
        };
        assert_eq!(corner_counts(Plane3d::default().mesh().subdivisions(30).into()), [4]);
        assert_eq!(corner_counts(Cuboid::default().into()), [4; 6]);
        assert_eq!(corner_counts(Annulus::new(1.0, 2.0).mesh().resolution(8).into()), [3; 16]);
    }
}
