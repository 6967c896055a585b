//! Reading a mesh's attributes as floats, whether or not Bevy has compressed them.
//!
//! Each reader gives `None` if the mesh lacks the attribute, or if its data has left the main world.

use std::borrow::Cow;

use bevy::{
    mesh::{
        MeshVertexAttribute, VertexAttributeValues as Values, VertexFormat, octahedral_decode_signed,
        octahedral_decode_tangent,
    },
    prelude::*,
};

pub(crate) fn positions(mesh: &Mesh) -> Option<Cow<'_, [[f32; 3]]>> {
    match mesh.try_attribute(Mesh::ATTRIBUTE_POSITION).ok()? {
        Values::Float32x3(positions) => Some(positions.into()),
        Values::Snorm16x4(packed) => {
            let bounds = mesh.final_aabb?;
            let center = bounds.min.midpoint(bounds.max);
            let half_size = (bounds.max - bounds.min) / 2.0;
            let unpack = |&[x, y, z, _]: &[i16; 4]| center + half_size * Vec3A::from([x, y, z].map(snorm16));
            Some(packed.iter().map(|position| unpack(position).to_array()).collect())
        }
        _ => None,
    }
}

pub(crate) fn normals(mesh: &Mesh) -> Option<Cow<'_, [[f32; 3]]>> {
    match mesh.try_attribute(Mesh::ATTRIBUTE_NORMAL).ok()? {
        Values::Float32x3(normals) => Some(normals.into()),
        Values::Snorm16x2(packed) => {
            let unpack = |normal: &[i16; 2]| octahedral_decode_signed(normal.map(snorm16).into()).to_array();
            Some(packed.iter().map(unpack).collect())
        }
        _ => None,
    }
}

pub(crate) fn uvs(mesh: &Mesh) -> Option<Cow<'_, [[f32; 2]]>> {
    uv_set(mesh, 0)
}

pub(crate) fn second_uvs(mesh: &Mesh) -> Option<Cow<'_, [[f32; 2]]>> {
    uv_set(mesh, 1)
}

fn uv_set(mesh: &Mesh, set: usize) -> Option<Cow<'_, [[f32; 2]]>> {
    match mesh.try_attribute([Mesh::ATTRIBUTE_UV_0, Mesh::ATTRIBUTE_UV_1][set]).ok()? {
        Values::Float32x2(uvs) => Some(uvs.into()),
        Values::Unorm16x2(packed) => {
            // Without a range they are only quantized.
            let (min, max) = mesh.final_uv_ranges[set].map_or((Vec2::ZERO, Vec2::ONE), |it| (it.min, it.max));
            let unpack = |uv: &[u16; 2]| (min + (max - min) * Vec2::from(uv.map(unorm16))).to_array();
            Some(packed.iter().map(unpack).collect())
        }
        _ => None,
    }
}

/// The mesh with floats in all of Bevy's own attributes, for tools that make a new mesh from it.
pub(crate) fn decompressed(mesh: &Mesh) -> Cow<'_, Mesh> {
    let Ok(attributes) = mesh.try_attributes() else { return Cow::Borrowed(mesh) };
    let attributes: Vec<_> =
        attributes.map(|(it, values)| (*it, values, unpacked(mesh, it, values))).collect();
    if attributes.iter().all(|(.., unpacked)| unpacked.is_none()) {
        return Cow::Borrowed(mesh);
    }

    // A mesh's compression flags cannot be cleared, so a clone will not do.
    let mut plain = Mesh::new(mesh.primitive_topology(), mesh.asset_usage);
    for (mut attribute, values, unpacked) in attributes {
        let values = unpacked.unwrap_or_else(|| values.clone());
        attribute.format = VertexFormat::from(&values);
        plain.insert_attribute(attribute, values);
    }

    if let Some(indices) = mesh.indices() {
        plain.insert_indices(indices.clone());
    }
    if let Some(targets) = mesh.morph_targets() {
        plain.set_morph_targets(targets.clone());
    }
    if let Some(names) = mesh.morph_target_names() {
        plain.set_morph_target_names(names.to_vec());
    }
    plain.set_skinned_mesh_bounds(mesh.skinned_mesh_bounds().cloned());
    plain.enable_raytracing = mesh.enable_raytracing;
    Cow::Owned(plain)
}

/// The values as floats, if they are one of Bevy's attributes in a packed format.
fn unpacked(mesh: &Mesh, attribute: &MeshVertexAttribute, values: &Values) -> Option<Values> {
    let is = |known: MeshVertexAttribute| attribute.id == known.id;
    let is_color_or_weight = is(Mesh::ATTRIBUTE_COLOR) || is(Mesh::ATTRIBUTE_JOINT_WEIGHT);
    let tangent = |packed: &[i16; 2]| {
        let (direction, sign) = octahedral_decode_tangent(packed.map(snorm16).into());
        direction.extend(sign).to_array()
    };

    Some(match values {
        Values::Snorm16x4(_) if is(Mesh::ATTRIBUTE_POSITION) => positions(mesh)?.into_owned().into(),
        Values::Snorm16x2(_) if is(Mesh::ATTRIBUTE_NORMAL) => normals(mesh)?.into_owned().into(),
        Values::Unorm16x2(_) if is(Mesh::ATTRIBUTE_UV_0) => uvs(mesh)?.into_owned().into(),
        Values::Unorm16x2(_) if is(Mesh::ATTRIBUTE_UV_1) => second_uvs(mesh)?.into_owned().into(),
        Values::Snorm16x2(packed) if is(Mesh::ATTRIBUTE_TANGENT) => {
            Values::Float32x4(packed.iter().map(tangent).collect())
        }
        Values::Unorm8x4(packed) if is_color_or_weight => floats(packed, |value| f32::from(value) / 255.0),
        Values::Unorm16x4(packed) if is_color_or_weight => floats(packed, unorm16),
        Values::Float16x4(packed) if is_color_or_weight => floats(packed, f32::from),
        _ => return None,
    })
}

fn floats<T: Copy>(packed: &[[T; 4]], unpack: impl Fn(T) -> f32) -> Values {
    Values::Float32x4(packed.iter().map(|values| values.map(&unpack)).collect())
}

fn snorm16(value: i16) -> f32 {
    (f32::from(value) / f32::from(i16::MAX)).max(-1.0)
}

fn unorm16(value: u16) -> f32 {
    f32::from(value) / f32::from(u16::MAX)
}

#[cfg(test)]
mod tests {
    use bevy::mesh::MeshCompressionArgs;

    use super::*;
    use crate::meshes::{subdivide, unwrap};

    fn shifted_torus() -> Mesh {
        let mesh = Mesh::from(Torus::new(0.5, 2.0)).translated_by(Vec3::new(3.0, -1.0, 0.5));
        let count = mesh.count_vertices();
        let second_uvs: Vec<_> = uvs(&mesh).unwrap().iter().map(|[s, t]| [3.0 * t - 1.0, s + 2.0]).collect();
        mesh.with_inserted_attribute(Mesh::ATTRIBUTE_UV_1, second_uvs)
            .with_inserted_attribute(Mesh::ATTRIBUTE_TANGENT, vec![[0.6, 0.0, -0.8, -1.0]; count])
            .with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, vec![[0.2, 0.4, 0.8, 1.0]; count])
    }

    fn compressed(mesh: Mesh) -> Mesh {
        mesh.compressed_mesh(&MeshCompressionArgs::regular()).unwrap()
    }

    #[test]
    fn a_compressed_mesh_reads_as_the_original() {
        let original = shifted_torus();
        let packed = compressed(original.clone());
        assert!(packed.get_vertex_size() < original.get_vertex_size() / 2);

        let plain = decompressed(&packed);
        for (attribute, expected) in original.attributes() {
            let found: &[f32] = bytemuck::cast_slice(plain.attribute(attribute.id).unwrap().get_bytes());
            let expected: &[f32] = bytemuck::cast_slice(expected.get_bytes());
            assert_eq!(found.len(), expected.len(), "{}", attribute.name);
            assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 2e-4), "{}", attribute.name);
        }
    }

    #[test]
    fn the_mesh_tools_take_a_compressed_mesh() {
        let block = Mesh::from(Cuboid::new(1.0, 0.5, 2.0));
        let packed = compressed(block.clone());
        let corners = |mesh: Mesh| mesh.triangles().unwrap().collect::<Vec<_>>();

        assert_eq!(corners(subdivide(&packed, 0.3).unwrap()), corners(subdivide(&block, 0.3).unwrap()));
        let [found, expected] =
            [&packed, &block].map(|mesh| unwrap(mesh, Mesh::ATTRIBUTE_UV_0, 0.01).unwrap());
        assert_eq!(uvs(&found), uvs(&expected));
    }
}
