//! Splitting triangles until they are small.

use bevy::{
    mesh::{Indices, VertexAttributeValues as Values, morph::MorphAttributes},
    platform::collections::HashMap,
    prelude::*,
};

use super::{MeshError, attributes::decompressed, corners::Corners};

pub(super) const MOST_TRIANGLES: usize = 1 << 23;

/// Returns a copy of `mesh` with no edge longer than `longest_edge`, so that it has enough vertices for a
/// [`Displacement`](crate::Displacement).
///
/// The shape stays the same. Long edges are halved in the same way on both sides, even across seams, so no cracks
/// open. Float attributes, joint weights and morph targets are interpolated.
///
/// ```
/// # use bevy::prelude::*;
/// let block = bevy_veneer::meshes::subdivide(&Cuboid::default().into(), 0.1)?;
/// assert!(block.count_vertices() > 1000);
/// # Ok::<(), bevy_veneer::meshes::MeshError>(())
/// ```
#[doc(alias("tessellate"))]
pub fn subdivide(mesh: &Mesh, longest_edge: f32) -> Result<Mesh, MeshError> {
    let mesh = &*decompressed(mesh);
    let corners = Corners::of(mesh)?;
    let positions = mesh.attribute(Mesh::ATTRIBUTE_POSITION).and_then(Values::as_float3).unwrap_or_default();
    let mut positions: Vec<Vec3> = positions[..corners.vertex_count].iter().map(|&at| at.into()).collect();
    // The area gives a lower bound on the number of triangles, so a hopeless request fails before any work.
    let area: f32 = corners.positions().iter().map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0).sum();
    if longest_edge.is_nan()
        || longest_edge <= 0.0
        || 2.3 * area / longest_edge.powi(2) > MOST_TRIANGLES as f32
    {
        return Err(MeshError::TooFine);
    }

    let (mut parents, mut midpoints, mut indices) = (Vec::new(), HashMap::new(), Vec::new());
    let mut unchecked: Vec<[usize; 3]> = corners.triangles.iter().rev().copied().collect();
    while let Some([a, b, c]) = unchecked.pop() {
        let length = |[from, to, _]: &[usize; 3]| positions[*from].distance(positions[*to]);
        let turned = [[b, c, a], [c, a, b]];
        let [a, b, c] = turned
            .into_iter()
            .fold([a, b, c], |best, next| if length(&next) > length(&best) { next } else { best });
        if indices.len() / 3 + unchecked.len() > MOST_TRIANGLES {
            return Err(MeshError::TooFine);
        }
        if length(&[a, b, c]) <= longest_edge {
            indices.extend([a, b, c].map(|vertex| vertex as u32));
            continue;
        }
        let middle = *midpoints.entry([a.min(b), a.max(b)]).or_insert_with(|| {
            parents.push([a, b]);
            positions.push(positions[a].midpoint(positions[b]));
            positions.len() - 1
        });
        unchecked.extend([[middle, b, c], [a, middle, c]]);
    }
    Ok(with_midpoints(mesh, corners.vertex_count, &parents).with_inserted_indices(Indices::U32(indices)))
}

/// The first `count` vertices, followed by the midpoint of each pair of `parents`.
fn with_midpoints(original: &Mesh, count: usize, parents: &[[usize; 2]]) -> Mesh {
    let mut copied: Vec<u32> = (0..count as u32).collect();
    parents.iter().for_each(|&[a, _]| copied.push(copied[a]));
    let mut mesh = original.clone().with_inserted_indices(Indices::U32(copied)).with_duplicated_vertices();
    for (attribute, values) in mesh.attributes_mut() {
        match values {
            Values::Float32x3(normals) if attribute.id == Mesh::ATTRIBUTE_NORMAL.id => {
                fill(normals, parents, |a, b| (Vec3::from(a) + Vec3::from(b)).normalize_or(a.into()).into());
            }
            Values::Float32(values) => fill(values, parents, f32::midpoint),
            Values::Float32x2(values) => fill(values, parents, mean),
            Values::Float32x3(values) => fill(values, parents, mean),
            Values::Float32x4(values) if attribute.id != Mesh::ATTRIBUTE_JOINT_WEIGHT.id => {
                fill(values, parents, mean)
            }
            _ => {}
        }
    }
    if let (Some(Values::Uint16x4(joints)), Some(Values::Float32x4(weights))) =
        (mesh.attribute(Mesh::ATTRIBUTE_JOINT_INDEX), mesh.attribute(Mesh::ATTRIBUTE_JOINT_WEIGHT))
    {
        let mut skins: Vec<Skin> = joints.iter().copied().zip(weights.iter().copied()).collect();
        fill(&mut skins, parents, mean_skin);
        let (joints, weights): (Vec<_>, Vec<_>) = skins.into_iter().unzip();
        mesh.insert_attribute(Mesh::ATTRIBUTE_JOINT_INDEX, Values::Uint16x4(joints));
        mesh.insert_attribute(Mesh::ATTRIBUTE_JOINT_WEIGHT, weights);
    }
    if let Some(targets) = original.morph_targets() {
        let grown = targets.chunks_exact(count.max(1)).flat_map(|target| {
            let mut target = [target, &vec![MorphAttributes::default(); parents.len()]].concat();
            fill(&mut target, parents, |a, b| {
                [a.position + b.position, a.normal + b.normal, a.tangent + b.tangent]
                    .map(|sum| sum / 2.0)
                    .into()
            });
            target
        });
        mesh.set_morph_targets(grown.collect());
    }
    mesh
}

fn fill<T: Copy>(values: &mut [T], parents: &[[usize; 2]], between: impl Fn(T, T) -> T) {
    for (vertex, &[a, b]) in (values.len() - parents.len()..).zip(parents) {
        values[vertex] = between(values[a], values[b]);
    }
}

fn mean<const N: usize>(a: [f32; N], b: [f32; N]) -> [f32; N] {
    std::array::from_fn(|index| (a[index] + b[index]) * 0.5)
}

type Skin = ([u16; 4], [f32; 4]);

/// The four heaviest joints of both.
fn mean_skin(a: Skin, b: Skin) -> Skin {
    let mut merged: Vec<(u16, f32)> = Vec::new();
    for (joint, weight) in a.0.into_iter().zip(a.1).chain(b.0.into_iter().zip(b.1)) {
        match merged.iter_mut().find(|known| known.0 == joint) {
            Some(known) => known.1 += weight,
            None => merged.push((joint, weight)),
        }
    }
    merged.sort_by(|a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
    merged.resize(4, (0, 0.0));
    let total = merged.iter().map(|(_, weight)| weight).sum::<f32>().max(f32::MIN_POSITIVE);
    (std::array::from_fn(|index| merged[index].0), std::array::from_fn(|index| merged[index].1 / total))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mesh_subdivided_for_displacement_is_closed_and_has_only_short_edges() {
        let mesh = subdivide(&Cuboid::new(1.0, 0.3, 2.0).into(), 0.17).unwrap();
        let mut unmatched = HashMap::<_, i32>::new();
        for Triangle3d { vertices: [a, b, c] } in mesh.triangles().unwrap() {
            for (from, to) in [(a, b), (b, c), (c, a)] {
                assert!(from.distance(to) <= 0.17);
                let [from, to] = [from, to].map(|end| (end * 1e5).round().as_ivec3());
                *unmatched.entry((from, to)).or_default() += 1;
                *unmatched.entry((to, from)).or_default() -= 1;
            }
        }
        assert!(unmatched.len() > 1000 && unmatched.values().all(|&count| count == 0));
        for hopeless in [0.0, 1e-5, f32::NAN] {
            assert_eq!(subdivide(&mesh, hopeless).err(), Some(MeshError::TooFine));
        }
    }

    #[test]
    fn a_midpoint_takes_the_joints_of_both_ends() {
        let skin = mean_skin(([1, 2, 0, 0], [0.5, 0.5, 0.0, 0.0]), ([2, 0, 0, 0], [1.0, 0.0, 0.0, 0.0]));
        assert_eq!(skin, ([2, 1, 0, 0], [0.75, 0.25, 0.0, 0.0]));
    }
}
