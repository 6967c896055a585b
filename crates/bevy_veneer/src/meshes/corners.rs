//! Reading a mesh corner by corner, and giving each corner its own UVs.

use bevy::{
    mesh::{Indices, MeshVertexAttribute, PrimitiveTopology, VertexAttributeValues, VertexFormat},
    platform::collections::HashMap,
    prelude::*,
};

use super::MeshError;

pub(crate) struct Corners<'a> {
    mesh: &'a Mesh,
    pub vertex_count: usize,
    /// The vertex at each corner.
    pub triangles: Vec<[usize; 3]>,
}

impl<'a> Corners<'a> {
    /// The mesh must not be compressed.
    pub fn of(mesh: &'a Mesh) -> Result<Self, MeshError> {
        let attributes = mesh.try_attributes().map_err(|_| MeshError::Extracted)?;
        let vertex_count = attributes.map(|(_, values)| values.len()).min().unwrap_or(0);
        let indices: Vec<usize> =
            mesh.indices().map_or_else(|| (0..vertex_count).collect(), |indices| indices.iter().collect());
        let positions = mesh.attribute(Mesh::ATTRIBUTE_POSITION).and_then(VertexAttributeValues::as_float3);
        let is_valid = mesh.primitive_topology() == PrimitiveTopology::TriangleList
            && positions
                .is_some_and(|positions| positions.as_flattened().iter().all(|number| number.is_finite()))
            && indices.iter().all(|&index| index < vertex_count);
        is_valid
            .then(|| Self { mesh, vertex_count, triangles: indices.as_chunks().0.to_vec() })
            .ok_or(MeshError::NotTriangles)
    }

    pub fn positions(&self) -> Vec<[Vec3; 3]> {
        self.vectors(Mesh::ATTRIBUTE_POSITION).unwrap_or_default()
    }

    /// An attribute of two or three floats.
    pub fn vectors(&self, attribute: MeshVertexAttribute) -> Option<Vec<[Vec3; 3]>> {
        let at_corners =
            |value: &dyn Fn(usize) -> Vec3| self.triangles.iter().map(|corners| corners.map(value)).collect();
        match self.mesh.attribute(attribute)? {
            VertexAttributeValues::Float32x3(values) => Some(at_corners(&|vertex| values[vertex].into())),
            VertexAttributeValues::Float32x2(values) => {
                Some(at_corners(&|vertex| Vec2::from(values[vertex]).extend(0.0)))
            }
            _ => None,
        }
    }

    /// A vertex is split only where its corners differ. Tangents belong to the first UVs, and go with them.
    pub fn with_uvs(&self, attribute: MeshVertexAttribute, uvs: &[[Vec2; 3]]) -> Result<Mesh, MeshError> {
        if attribute.format != VertexFormat::Float32x2 {
            return Err(MeshError::Mapping(format!("`{}` does not hold two floats", attribute.name)));
        }
        let (mut sources, mut values, mut known) = (Vec::new(), Vec::new(), HashMap::new());
        let index = |(&vertex, &uv): (&usize, &Vec2)| {
            *known.entry((vertex, uv.to_array().map(f32::to_bits))).or_insert_with(|| {
                sources.push(vertex as u32);
                values.push(uv);
                values.len() as u32 - 1
            })
        };
        let indices = self.triangles.as_flattened().iter().zip(uvs.as_flattened()).map(index).collect();

        let mut mesh =
            self.mesh.clone().with_inserted_indices(Indices::U32(sources.clone())).with_duplicated_vertices();
        if let Some(targets) = self.mesh.morph_targets() {
            let whole_targets = targets.chunks_exact(self.vertex_count.max(1));
            mesh.set_morph_targets(
                whole_targets
                    .flat_map(|target| sources.iter().map(|&vertex| target[vertex as usize]))
                    .collect(),
            );
        }
        if attribute.id == Mesh::ATTRIBUTE_UV_0.id {
            mesh.remove_attribute(Mesh::ATTRIBUTE_TANGENT);
        }
        Ok(mesh.with_inserted_attribute(attribute, values).with_inserted_indices(Indices::U32(indices)))
    }
}
