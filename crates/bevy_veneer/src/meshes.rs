//! Parametric surfaces, unwrapping and subdivision.
//!
//! These functions accept a compressed mesh, and return an uncompressed one.
//!
//! To bake a mapping into a mesh's UVs, see [`TexGen::bake`](crate::TexGen::bake).

pub(crate) mod attributes;
pub(crate) mod corners;
mod parametric;
mod subdivision;

use bevy::prelude::*;

pub use self::{
    parametric::{BezierPatches, Revolution},
    subdivision::subdivide,
};

/// One number for each vertex. Games know it as `Scalar::ATTRIBUTE`.
pub(crate) const SCALAR_ATTRIBUTE: bevy::mesh::MeshVertexAttribute = bevy::mesh::MeshVertexAttribute::new(
    "Veneer_Scalar",
    0x7665_6e65_6572_0001,
    bevy::mesh::VertexFormat::Float32,
);

/// An error that says why a mesh could not be given UVs, or subdivided.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MeshError {
    /// The mesh's vertices are not in the main world, because it lacks `RenderAssetUsages::MAIN_WORLD`.
    #[error("the mesh's vertices have left the main world: give it `RenderAssetUsages::MAIN_WORLD`")]
    Extracted,
    /// The mesh is not a valid triangle list.
    #[error("the mesh is not a triangle list with finite positions and indices in range")]
    NotTriangles,
    /// The edge length is not positive, or too short for the mesh.
    #[error("the mesh would have more than {} triangles: allow longer edges", subdivision::MOST_TRIANGLES)]
    TooFine,
    /// The mapping differs from view to view.
    #[error("the mapping depends on the view, so it cannot be baked")]
    ViewDependent,
    /// The mapping is invalid, for this reason.
    #[error("the mapping cannot be baked: {0}")]
    Mapping(String),
}

/// Returns a copy of `mesh` with UVs that do not overlap. They are stored in `attribute`: `Mesh::ATTRIBUTE_UV_0`, or
/// `ATTRIBUTE_UV_1` for a light map.
///
/// The mesh is cut into nearly flat pieces, called charts, which are packed into the unit square at one scale.
/// `padding` is the smallest gap between charts, as a fraction of the image's width: 4.0 / 1024.0 is four texels of a
/// 1024-texel image. If there are too many charts for such gaps, the gaps are made narrower.
///
/// ```
/// # use bevy::prelude::*;
/// let rock = Mesh::from(Sphere::new(1.0));
/// let unwrapped = bevy_veneer::meshes::unwrap(&rock, Mesh::ATTRIBUTE_UV_1, 4.0 / 1024.0)?;
/// assert!(unwrapped.contains_attribute(Mesh::ATTRIBUTE_UV_1));
/// # Ok::<(), bevy_veneer::meshes::MeshError>(())
/// ```
#[doc(alias("UV atlas", "lightmap UVs"))]
pub fn unwrap(
    mesh: &Mesh,
    attribute: bevy::mesh::MeshVertexAttribute,
    padding: f32,
) -> Result<Mesh, MeshError> {
    let mesh = attributes::decompressed(mesh);
    let corners = corners::Corners::of(&mesh)?;
    corners.with_uvs(attribute, &veneer_math::atlas::unwrap(&corners.positions(), padding))
}
