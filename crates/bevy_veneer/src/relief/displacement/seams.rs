//! Finding the vertices that share a position but not their normals or UVs, so that they can move as one.

use bevy::{platform::collections::HashMap, prelude::*};

use crate::{diagnostics::ValidationError, meshes::attributes, surface::DataTexture};

/// Vertices that are closer than this fraction of the mesh's size count as sharing a position.
const TOLERANCE: f32 = 1e-5;
/// A sharp edge moves at most this many times as far as its faces.
const LONGEST_MITER: f32 = 2.0;
/// The vertices in a row of the table, and the most rows, for which every device has room.
const ROW: usize = 1024;
const MOST_ROWS: usize = 8192;

pub(super) struct Seams {
    /// Each vertex has two texels. The first is its direction and the miter's length, or zeros off a seam, and the second
    /// is both sets of UVs.
    /// It is `None` if the mesh has no seam.
    pub table: Option<DataTexture>,
    pub longest_miter: f32,
    /// Whether it has UVs, and they keep within 0 and 1.
    pub has_unit_uvs: bool,
}

impl Seams {
    pub fn of(mesh: &Mesh) -> Result<Self, ValidationError> {
        mesh.try_attribute_option(Mesh::ATTRIBUTE_POSITION).map_err(|_| ValidationError::mesh_has_left())?;
        let (positions, normals) =
            attributes::positions(mesh).zip(attributes::normals(mesh)).ok_or_else(|| {
                ValidationError::new("its mesh has no normals to move along", "Call `compute_normals` on it")
            })?;
        let count = positions.len().min(normals.len());
        if count > ROW * MOST_ROWS {
            let cause = format_args!("its mesh has {count} vertices, and {} is the most", ROW * MOST_ROWS);
            return Err(ValidationError::new(cause, "Split the mesh"));
        }
        let uvs = attributes::uvs(mesh).unwrap_or_default();
        let second_uvs = attributes::second_uvs(mesh).unwrap_or_default();
        let both_uvs = |vertex: usize| {
            let [[s, t], [u, v]] =
                [&uvs, &second_uvs].map(|set| set.get(vertex).copied().unwrap_or_default());
            [s, t, u, v]
        };

        let mut texels = vec![[[0.0; 4]; 2]; count.next_multiple_of(ROW)];
        let mut longest_miter = 0.0_f32;
        for group in coincident_groups(&positions[..count]) {
            let differs = |&vertex: &usize| {
                (normals[vertex], both_uvs(vertex)) != (normals[group[0]], both_uvs(group[0]))
            };
            if group.iter().any(differs) {
                let miter =
                    miter(group.iter().map(|&vertex| Vec3::from(normals[vertex]).normalize_or_zero()));
                // The least UVs tend to lie on one side of a seam all along it.
                let uvs =
                    group.iter().map(|&vertex| both_uvs(vertex)).reduce(|a, b| if b < a { b } else { a });
                group.iter().for_each(|&vertex| texels[vertex] = [miter.into(), uvs.unwrap_or_default()]);
                longest_miter = longest_miter.max(miter.w);
            }
        }
        let table = (longest_miter > 0.0).then(|| DataTexture {
            size: UVec2::new(2 * ROW as u32, (texels.len() / ROW) as u32),
            bytes: bytemuck::cast_slice(&texels).into(),
        });
        let has_unit_uvs =
            !uvs.is_empty() && uvs.as_flattened().iter().all(|uv| (-1e-4..=1.0001).contains(uv));
        Ok(Self { table, longest_miter: longest_miter.max(1.0), has_unit_uvs })
    }
}

/// The groups of two or more vertices that share a position.
fn coincident_groups(positions: &[[f32; 3]]) -> Vec<Vec<usize>> {
    let finite =
        positions.iter().map(|&position| Vec3::from(position)).filter(|position| position.is_finite());
    let size = finite.clone().fold(Vec3::MIN, Vec3::max) - finite.fold(Vec3::MAX, Vec3::min);
    let cell = (size.max_element() * TOLERANCE).max(f32::MIN_POSITIVE);
    let mut cells = HashMap::<_, usize>::with_capacity(positions.len());
    let mut groups = HashMap::<usize, Vec<usize>>::new();
    for (vertex, &position) in positions.iter().enumerate() {
        let scaled = Vec3::from(position) / cell;
        // A rounding error may have carried a matching vertex into the next cell.
        let [low, high] = [-0.05, 0.05].map(|slack| (scaled + slack).round().as_i64vec3());
        let corners = (0..8).map(|corner| BVec3::new(corner & 1 > 0, corner & 2 > 0, corner & 4 > 0));
        let mut near = corners
            .take(if low == high { 1 } else { 8 })
            .map(|corner| bevy::math::I64Vec3::select(corner, high, low));
        match near.find_map(|cell| cells.get(&cell).copied()) {
            Some(first) => groups.entry(first).or_insert_with(|| vec![first]).push(vertex),
            None => _ = cells.insert(scaled.round().as_i64vec3(), vertex),
        }
    }
    groups.into_values().collect()
}

/// The unit direction between the distinct normals, and how far along it each face has moved by about one.
fn miter(normals: impl Iterator<Item = Vec3>) -> Vec4 {
    let mut distinct: Vec<Vec3> = Vec::new();
    for normal in normals {
        if distinct.len() < 64 && distinct.iter().all(|known| known.dot(normal) < 0.9999) {
            distinct.push(normal);
        }
    }
    // The two sides of a sheet cancel.
    let direction = distinct.iter().sum::<Vec3>().normalize_or(distinct[0]);
    let cosine =
        distinct.iter().map(|normal| normal.dot(direction).abs()).sum::<f32>() / distinct.len() as f32;
    direction.extend(cosine.recip().min(LONGEST_MITER))
}
