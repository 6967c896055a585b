//! The reflecting faces of a mesh.

use std::sync::Arc;

use bevy::{
    mesh::{PrimitiveTopology, VertexAttributeValues},
    prelude::*,
};
use veneer_math::mirror::{Glass, GlassError, Plane};

use super::MirrorPlane;
use crate::diagnostics::ValidationError;

/// A position, a normal and UVs, as `face.wgsl` takes them.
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
        let positions = mesh.try_attribute_option(Mesh::ATTRIBUTE_POSITION).map_err(gone)?;
        let positions = positions.and_then(VertexAttributeValues::as_float3).unwrap_or_default();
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
        let uvs = match mesh.try_attribute_option(Mesh::ATTRIBUTE_UV_0).map_err(gone)? {
            Some(VertexAttributeValues::Float32x2(uvs)) if uvs.len() >= positions.len() => {
                Some(whole.clone().map(|corners| corners.map(|i| uvs[i].into())).collect())
            }
            _ => None,
        };
        Ok(Self { positions: whole.map(|corners| corners.map(|i| positions[i].into())).collect(), uvs })
    }

    /// The front, then the back if it is asked for.
    pub fn faces(
        &self,
        plane: Option<MirrorPlane>,
        two_sided: bool,
    ) -> Result<Vec<Arc<Face>>, ValidationError> {
        let front = match plane {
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

    fn face(&self, Glass { plane, triangles, outline, .. }: Glass) -> Face {
        let normal = plane.normal();
        let down = Vec3::NEG_Y.reject_from_normalized(normal).try_normalize().unwrap_or(Vec3::Z);
        let flatten = |point: Vec3| Vec2::new(normal.cross(down).dot(point), down.dot(point));
        let bounds =
            outline.as_flattened().iter().fold(Rect::EMPTY, |rect, &point| rect.union_point(flatten(point)));
        let vertex = |triangle: usize, corner: usize| {
            let position = self.positions[triangle][corner];
            let uv = match &self.uvs {
                Some(uvs) => uvs[triangle][corner],
                None => (flatten(position) - bounds.min) / bounds.size(),
            };
            [position.x, position.y, position.z, normal.x, normal.y, normal.z, uv.x, uv.y]
        };
        let vertices =
            triangles.iter().flat_map(|&triangle| [0, 1, 2].map(|corner| vertex(triangle, corner)));
        Face { plane, vertices: vertices.collect(), outline, has_uvs: self.uvs.is_some() }
    }
}
