//! The reflecting faces of a mesh.

use std::sync::Arc;

use bevy::{math::Affine3A, mesh::PrimitiveTopology, prelude::*};
use veneer_math::mirror::{Glass, GlassError, Plane};

use super::MirrorPlane;
use crate::{diagnostics::ValidationError, meshes::attributes};

/// A position, a normal and UVs, as `face.wesl` takes them.
pub(super) type Vertex = [f32; 8];

/// One reflecting side of a mesh, in the mesh's own space.
#[derive(Debug)]
pub(super) struct Face {
    pub plane: Plane,
    pub outline: Vec<[Vec3; 4]>,
    /// There are three for each triangle.
    pub vertices: Vec<Vertex>,
    /// Whether the mesh has UVs. If it has none, those of the vertices span the outline.
    pub has_uvs: bool,
    /// The planes whose dot products with (x, y, z, 1) are the UVs that span the outline.
    pub spanning_uvs: [Vec4; 2],
    /// How far apart most of its vertices are.
    pub vertex_spacing: f32,
}

impl Face {
    /// The middle of the outline, on the plane.
    pub fn center(&self) -> Vec3 {
        let corners = self.outline.as_flattened();
        let mean = corners.iter().sum::<Vec3>() / corners.len().max(1) as f32;
        mean - self.plane.distance(mean) * self.plane.normal()
    }

    /// Where the line from the first point through the second goes into the face's front. That is 0 at the first and 1 at
    /// the second. Both are in the world.
    pub fn line_hit(&self, world_from_local: Affine3A, points: [Vec3; 2]) -> Option<f32> {
        let local_from_world = world_from_local.inverse();
        let [from, to] = points.map(|point| local_from_world.transform_point3(point));
        let [before, after] = [from, to].map(|point| self.plane.distance(point));
        let fraction = (before >= 0.0 && after < before).then(|| before / (before - after))?;
        let point = from.lerp(to, fraction);
        let is_inside = |triangle: &[Vertex; 3]| {
            let corners = triangle.map(|vertex| Vec3::from_slice(&vertex) - point);
            let sides = [0, 1, 2].map(|i| corners[i].cross(corners[(i + 1) % 3]).dot(self.plane.normal()));
            // The slack keeps a point on the edge between two triangles from missing both.
            let area = sides.iter().sum::<f32>();
            sides.iter().all(|side| side / area > -1e-5)
        };
        self.vertices.as_chunks().0.iter().any(is_inside).then_some(fraction)
    }
}

/// What decides which faces of a mesh reflect.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct FaceChoice {
    pub plane: Option<MirrorPlane>,
    pub two_sided: bool,
    /// Whether glTF's `rotate_meshes` has given the vertices half a turn about Y.
    pub is_turned: bool,
}

/// Our copy of a mesh, which may leave the main world after its first frame.
pub(super) struct Triangles {
    pub positions: Vec<[Vec3; 3]>,
    uvs: Option<Vec<[Vec2; 3]>>,
}

impl Triangles {
    pub fn read(mesh: &Mesh) -> Result<Self, ValidationError> {
        let gone = |_| ValidationError::mesh_has_left();
        if mesh.try_has_morph_targets().map_err(gone)? {
            return Err(ValidationError::new("its mesh has morph targets", "Use a rigid mesh"));
        }
        let positions = attributes::positions(mesh).unwrap_or_default();
        let indices: Vec<usize> = match mesh.try_indices_option().map_err(gone)? {
            Some(indices) => indices.iter().collect(),
            None => (0..positions.len()).collect(),
        };
        let triangles: Vec<[usize; 3]> = match mesh.primitive_topology() {
            PrimitiveTopology::TriangleList => indices.as_chunks().0.to_vec(),
            PrimitiveTopology::TriangleStrip => {
                let wound =
                    |(i, &[a, b, c]): (usize, &[usize; 3])| if i % 2 == 0 { [a, b, c] } else { [b, a, c] };
                indices.array_windows().enumerate().map(wound).collect()
            }
            _ => Vec::new(),
        };
        // A strip restarts at an index beyond the last vertex.
        let whole = triangles.iter().filter(|corners| corners.iter().all(|&i| i < positions.len()));
        let uvs = attributes::uvs(mesh).filter(|uvs| uvs.len() >= positions.len());
        let uvs = uvs.map(|uvs| whole.clone().map(|corners| corners.map(|i| uvs[i].into())).collect());
        Ok(Self { positions: whole.map(|corners| corners.map(|i| positions[i].into())).collect(), uvs })
    }

    /// The front, then the back if it is asked for.
    pub fn faces(&self, choice: FaceChoice) -> Result<Vec<Arc<Face>>, ValidationError> {
        let FaceChoice { plane, two_sided, is_turned } = choice;
        let front = match plane {
            None if is_turned => self.find_turned_glass(),
            None => Glass::find(&self.positions),
            Some(MirrorPlane { point, normal }) => {
                let no_direction = || {
                    ValidationError::new(
                        "its plane's normal is zero",
                        "Point it out of the side that reflects",
                    )
                };
                Glass::in_plane(&self.positions, Plane::new(point, normal).ok_or_else(no_direction)?)
            }
        };
        let front = front.map_err(|error| match error {
            GlassError::Curved => ValidationError::new(
                error,
                "Use a flat mesh, name the face with `Mirror::with_plane`, or use an `EnvironmentMap`",
            ),
            GlassError::FacesAway => {
                ValidationError::new(error, "Point the plane's normal out of the side that reflects")
            }
            _ => ValidationError::new(error, "Use a flat mesh of triangles, such as a `Rectangle`"),
        })?;
        let back = two_sided.then(|| front.reverse(&self.positions));
        Ok([Some(front), back].into_iter().flatten().map(|glass| Arc::new(self.face(glass))).collect())
    }

    /// Of two equal faces, it takes the one that would be taken had the vertices not been turned.
    fn find_turned_glass(&self) -> Result<Glass, GlassError> {
        let half_turn = Affine3A::from_scale(Vec3::new(-1.0, 1.0, -1.0));
        let as_modelled = |corners: &[Vec3; 3]| corners.map(|corner| half_turn.transform_point3(corner));
        let glass = Glass::find(&self.positions.iter().map(as_modelled).collect::<Vec<_>>())?;
        Glass::in_plane(&self.positions, glass.plane.transformed(&half_turn).ok_or(GlassError::NotFinite)?)
    }

    fn face(&self, Glass { plane, triangles, outline, .. }: Glass) -> Face {
        let normal = plane.normal();
        let down = Vec3::NEG_Y.reject_from_normalized(normal).try_normalize().unwrap_or(Vec3::Z);
        let spanning_uvs = [normal.cross(down), down].map(|axis| {
            let places = outline.as_flattened().iter().map(|point| axis.dot(*point));
            let (min, max) = (places.clone().fold(f32::MAX, f32::min), places.fold(f32::MIN, f32::max));
            axis.extend(-min) / (max - min)
        });
        let vertex = |triangle: usize, corner: usize| {
            let position = self.positions[triangle][corner];
            let uv = match &self.uvs {
                Some(uvs) => uvs[triangle][corner],
                None => spanning_uvs.map(|plane| plane.dot(position.extend(1.0))).into(),
            };
            [position.x, position.y, position.z, normal.x, normal.y, normal.z, uv.x, uv.y]
        };
        let vertices =
            triangles.iter().flat_map(|&triangle| [0, 1, 2].map(|corner| vertex(triangle, corner)));
        let spacing = |&triangle: &usize| {
            let [a, b, c] = self.positions[triangle];
            // Of a grid's triangle, the longest side is the diagonal, and the next is the wider spacing.
            let mut sides = [a.distance(b), b.distance(c), c.distance(a)];
            sides.sort_by(f32::total_cmp);
            sides[1]
        };
        let mut spacings: Vec<f32> = triangles.iter().map(spacing).collect();
        let vertex_spacing = match spacings.len() {
            0 => 0.0,
            count => *spacings.select_nth_unstable_by(count / 2, f32::total_cmp).1,
        };
        Face {
            plane,
            vertices: vertices.collect(),
            outline,
            has_uvs: self.uvs.is_some(),
            spanning_uvs,
            vertex_spacing,
        }
    }
}
