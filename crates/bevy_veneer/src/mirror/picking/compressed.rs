//! Casting a ray at meshes with compressed positions, which Bevy's `MeshRayCast` passes through.

use bevy::{
    ecs::system::SystemParam,
    mesh::{PrimitiveTopology, VertexAttributeValues},
    picking::mesh_picking::ray_cast::{
        Backfaces, RayCastBackfaces, RayMeshHit, SimplifiedMesh, ray_mesh_intersection,
    },
    prelude::*,
};

use crate::meshes::attributes;

#[derive(SystemParam)]
pub(super) struct CompressedMeshes<'w, 's> {
    entities: Query<
        'w,
        's,
        (&'static Mesh3d, Option<&'static SimplifiedMesh>, &'static GlobalTransform, Has<RayCastBackfaces>),
    >,
    meshes: Res<'w, Assets<Mesh>>,
}

impl CompressedMeshes<'_, '_> {
    /// Returns `None` if the ray misses the entity's mesh, or if that mesh is not compressed.
    pub fn cast_ray(&self, ray: Ray3d, entity: Entity) -> Option<RayMeshHit> {
        let (drawn, simplified, transform, has_backfaces) = self.entities.get(entity).ok()?;
        let mesh = self.meshes.get(simplified.map_or(&drawn.0, |simplified| &simplified.0))?;
        let stored = mesh.try_attribute(Mesh::ATTRIBUTE_POSITION).ok()?;
        if matches!(stored, VertexAttributeValues::Float32x3(_))
            || mesh.primitive_topology() != PrimitiveTopology::TriangleList
        {
            return None;
        }

        let indices: Option<Vec<usize>> = mesh.try_indices().ok().map(|indices| indices.iter().collect());
        ray_mesh_intersection(
            ray,
            &transform.affine(),
            &attributes::positions(mesh)?,
            attributes::normals(mesh).as_deref(),
            indices.as_deref(),
            attributes::uvs(mesh).as_deref(),
            if has_backfaces { Backfaces::Include } else { Backfaces::Cull },
        )
    }
}
