//! Surfaces whose own parameters are their UVs.

use std::f32::consts::TAU;

use bevy::{
    asset::RenderAssetUsages,
    mesh::{Indices, PrimitiveTopology},
    prelude::*,
};

/// How far inside a patch its normal is taken where an edge shrinks to a point.
const NUDGE: f32 = 1e-3;

/// A mesh builder for bicubic Bézier patches.
///
/// Each patch's UVs cover the whole image: s runs along its rows, and t from the first row to the last. Seen from the
/// front, the first row is the top one and runs from left to right.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::meshes::BezierPatches};
/// let bulge = |i: usize| [0.0, 1.0, 1.0, 0.0][i];
/// let sail = std::array::from_fn(|row| {
///     std::array::from_fn(|column| Vec3::new(column as f32, -(row as f32), bulge(row) * bulge(column)))
/// });
/// let mesh = Mesh::from(BezierPatches::new([sail]).with_segments(24));
/// assert_eq!(mesh.count_vertices(), 25 * 25);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[doc(alias("glMap2"))]
pub struct BezierPatches {
    /// The patches, each as four rows of four control points in the mesh's space. Default: empty.
    pub patches: Vec<[[Vec3; 4]; 4]>,
    /// The number of quads along each side of a patch. Default: 12.
    pub segments: u32,
}

impl BezierPatches {
    /// Creates a builder for these patches.
    pub fn new(patches: impl IntoIterator<Item = [[Vec3; 4]; 4]>) -> Self {
        Self { patches: patches.into_iter().collect(), segments: 12 }
    }

    /// Sets [`segments`](Self::segments).
    pub fn with_segments(self, segments: u32) -> Self {
        Self { segments, ..self }
    }
}

impl Default for BezierPatches {
    fn default() -> Self {
        Self::new([])
    }
}

impl MeshBuilder for BezierPatches {
    fn build(&self) -> Mesh {
        let mut grids = Grids::default();
        let segments = self.segments.max(1);
        for patch in &self.patches {
            let rows = patch.map(CubicSegment::new_bezier);
            let column = |s: f32| CubicSegment::new_bezier(rows.each_ref().map(|row| row.position(s)));
            let normal = |st: Vec2| {
                let across =
                    CubicSegment::new_bezier(rows.each_ref().map(|row| row.velocity(st.x))).position(st.y);
                let down = column(st.x).velocity(st.y);
                (across.length().min(down.length()) > 1e-5 * across.length().max(down.length()))
                    .then(|| down.cross(across))
            };
            grids.add(UVec2::splat(segments), |step| {
                let st = step.as_vec2() / segments as f32;
                let normal = normal(st).or_else(|| normal(st.lerp(Vec2::splat(0.5), NUDGE)));
                (column(st.x).position(st.y), normal.unwrap_or_default(), st)
            });
        }
        grids.into_mesh()
    }
}

/// A mesh builder that rotates a profile around the Y axis, to make a shape such as a vase.
///
/// In its UVs, s goes around the axis as for a cylindrical [`TexGen`](crate::TexGen), and t is the fraction of the
/// profile's length.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::meshes::Revolution};
/// let profile = (0..=20).map(|i| i as f32 / 20.0).map(|t| Vec2::new(0.3 + 0.1 * (7.0 * t).sin(), 1.0 - t));
/// let vase = Mesh::from(Revolution::new(profile));
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[doc(alias("lathe"))]
pub struct Revolution {
    /// The profile's points, each as a radius (x) and a height (y) in the mesh's units. The surface faces outward
    /// where the profile runs downward. A point that is given twice makes a hard edge. Default: empty.
    pub profile: Vec<Vec2>,
    /// The number of quads around the axis. Default: 48.
    pub segments: u32,
}

impl Revolution {
    /// Creates a builder for this profile.
    pub fn new(profile: impl IntoIterator<Item = Vec2>) -> Self {
        Self { profile: profile.into_iter().collect(), segments: 48 }
    }

    /// Sets [`segments`](Self::segments).
    pub fn with_segments(self, segments: u32) -> Self {
        Self { segments, ..self }
    }
}

impl Default for Revolution {
    fn default() -> Self {
        Self::new([])
    }
}

impl MeshBuilder for Revolution {
    fn build(&self) -> Mesh {
        let mut grids = Grids::default();
        let (profile, around) = (&self.profile, self.segments.max(3));
        let mut lengths = vec![0.0];
        for [a, b] in profile.array_windows() {
            lengths.push(lengths[lengths.len() - 1] + a.distance(*b));
        }
        let last = lengths.len() - 1;
        if lengths[last] > 0.0 {
            grids.add(UVec2::new(around, last as u32), |step| {
                let (row, s) = (step.y as usize, step.x as f32 / around as f32);
                let point = profile[row];
                let [before, after] =
                    [point - profile[row.saturating_sub(1)], profile[(row + 1).min(last)] - point];
                let outward = (before.normalize_or_zero() + after.normalize_or_zero()).perp();
                // Both sides of the seam get the very same position.
                let turn = Quat::from_rotation_y(((step.x % around) as f32 / around as f32 - 0.5) * TAU);
                let [position, normal] = [point, outward].map(|flat| turn * Vec3::new(0.0, flat.y, flat.x));
                (position, normal, Vec2::new(s, lengths[row] / lengths[last]))
            });
        }
        grids.into_mesh()
    }
}

#[derive(Default)]
struct Grids {
    positions: Vec<Vec3>,
    normals: Vec<Vec3>,
    uvs: Vec<Vec2>,
    indices: Vec<u32>,
}

impl Grids {
    /// `vertex` gives the position, the normal and the UVs at a column and a row.
    fn add(&mut self, quads: UVec2, vertex: impl Fn(UVec2) -> (Vec3, Vec3, Vec2)) {
        for step in (0..=quads.y).flat_map(|y| (0..=quads.x).map(move |x| UVec2::new(x, y))) {
            let (position, normal, uv) = vertex(step);
            let (here, row) = (self.positions.len() as u32, quads.x + 1);
            self.positions.push(position);
            self.normals.push(normal.normalize_or(Vec3::Y));
            self.uvs.push(uv);
            if step.cmplt(quads).all() {
                self.indices.extend([here, here + row, here + 1, here + 1, here + row, here + row + 1]);
            }
        }
    }

    fn into_mesh(self) -> Mesh {
        Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
            .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, self.positions)
            .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, self.normals)
            .with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, self.uvs)
            .with_inserted_indices(Indices::U32(self.indices))
    }
}
