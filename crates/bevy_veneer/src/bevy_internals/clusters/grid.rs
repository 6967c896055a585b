//! Listing the lights, probes and decals that reach each cell of a view's grid.
//!
//! The cells are bounded by planes, which come from the view's matrix and so suit any projection. An object is listed in
//! every cell whose column, row and slice its bounding sphere touches. That lists it in a few cells too many, where its
//! light has fallen to zero, and never in too few.
//!
//! Assumes: the shaders find a fragment's slice as `slice` does, and its column and row from its pixel.
//!
//! Checked by: `a_hundred_lamps_light_a_reflection_as_they_light_the_scene`.

use std::ops::Range;

use bevy::{
    camera::primitives::Sphere, light::cluster::assign::calculate_cluster_factors,
    pbr::MAX_UNIFORM_BUFFER_CLUSTERABLE_OBJECTS, prelude::*, render::view::ExtractedView,
};

/// A grid has as many columns as rows, and twice as many slices.
const MOST_COLUMNS: usize = 8;
pub(super) const MOST_CELLS: usize = 2 * MOST_COLUMNS.pow(3);
/// With no more objects than this, a grid has half the columns, since filling all would cost more than they save.
const FEW_OBJECTS: usize = 8;
/// A cell is its offset into the indices, a count for each kind, and padding.
const CELL_WORDS: usize = 8;
/// Jitter and multisampling shade a point up to this many pixels from its cell.
const MARGIN_PIXELS: f32 = 2.0;
/// Under a perspective projection, the far end of the grid is at most this many times as deep as its first slice.
const MOST_DEPTH_RATIO: f32 = 100.0;

/// In the order in which a cell lists them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    PointLight,
    SpotLight,
    RectLight,
    ReflectionProbe,
    IrradianceVolume,
    Decal,
}

pub(super) struct Grid {
    clip_from_world: Mat4,
    /// Its product with a point is that point's view depth.
    depth_plane: Vec4,
    /// In normalised device coordinates.
    margin: Vec2,
    is_parallel: bool,
    columns: usize,
    pub near: f32,
    pub far: f32,
}

impl Grid {
    /// All slices but the last span the depths of `objects`.
    pub fn around(view: &ExtractedView, objects: impl ExactSizeIterator<Item = Sphere>) -> Self {
        let view_from_world = Mat4::from(view.world_from_view.affine().inverse());
        let mut grid = Self {
            clip_from_world: view.clip_from_view * view_from_world,
            depth_plane: -view_from_world.row(2),
            margin: 2.0 * MARGIN_PIXELS / view.viewport.zw().as_vec2(),
            is_parallel: view.clip_from_view.w_axis.w == 1.0,
            columns: if objects.len() <= FEW_OBJECTS { MOST_COLUMNS / 2 } else { MOST_COLUMNS },
            near: 0.0,
            far: 0.0,
        };
        let depths = objects.map(|sphere| grid.depths(sphere)).filter(|depths| depths.is_finite());
        let [near, far] =
            depths.reduce(|a, b| Vec2::new(a.x.min(b.x), a.y.max(b.y))).unwrap_or(Vec2::ONE).into();
        grid.fit_slices(near, far);
        grid
    }

    /// The last slice has no end. It is left empty, so that what lies beyond every light is shaded with none.
    fn fit_slices(&mut self, near: f32, far: f32) {
        self.near = if self.is_parallel { near } else { near.max(far / MOST_DEPTH_RATIO).max(1e-3) };
        let far = far.max(self.near + 0.5 * self.near.abs() + 1e-3);
        // In perspective, the first slice lies before `near`.
        let between = (self.slices() - usize::from(!self.is_parallel)) as f32;
        let stretch = 1.001 * between / (between - 1.0);
        let far = match self.is_parallel {
            true => self.near.lerp(far, stretch),
            false => self.near * ops::powf(far / self.near, stretch),
        };
        self.far = far.min(f32::MAX);
    }

    pub fn dimensions(&self) -> UVec3 {
        UVec3::new(self.columns as u32, self.columns as u32, self.slices() as u32)
    }

    fn slices(&self) -> usize {
        2 * self.columns
    }

    /// The least and the greatest view depth of a sphere, with room for rounding.
    fn depths(&self, sphere: Sphere) -> Vec2 {
        let depth = self.depth_plane.dot(sphere.center.extend(1.0));
        depth + Vec2::new(-1.001, 1.001) * sphere.radius * self.depth_plane.xyz().length()
    }

    fn slice(&self, depth: f32) -> usize {
        let factors = calculate_cluster_factors(self.near, self.far, self.slices() as f32, self.is_parallel);
        let slice = match self.is_parallel {
            true => (-depth - factors.x) * factors.y,
            false => ops::ln(depth.max(f32::MIN_POSITIVE)) * factors.x - factors.y + 1.0,
        };
        (slice as usize).min(self.slices() - 1)
    }

    /// The columns or rows that a sphere touches. `axis` is the row of the matrix that grows across them.
    fn span(&self, sphere: Sphere, axis: Vec4, margin: f32) -> Range<usize> {
        let (center, w) = (sphere.center.extend(1.0), self.clip_from_world.row(3));
        let slack = margin * (w.dot(center).abs() + sphere.radius * w.xyz().length());
        // For each boundary, how far the centre is beyond it, and how far the sphere reaches across it.
        let sides: [(f32, f32); MOST_COLUMNS + 1] = std::array::from_fn(|index| {
            let plane = axis - (2.0 * index as f32 / self.columns as f32 - 1.0) * w;
            (plane.dot(center), sphere.radius * plane.xyz().length() + slack)
        });
        let touches =
            |&index: &usize| sides[index].0 > -sides[index].1 && sides[index + 1].0 < sides[index + 1].1;
        let all = 0..self.columns;
        all.clone().find(touches).unwrap_or(0)..all.clone().rfind(touches).map_or(0, |last| last + 1)
    }

    /// The cells that a sphere touches, as a run of slices for each column and row.
    fn cells(&self, sphere: Sphere) -> impl Iterator<Item = Range<usize>> + Clone + use<> {
        let columns = self.span(sphere, self.clip_from_world.row(0), self.margin.x);
        let rows = self.span(sphere, -self.clip_from_world.row(1), self.margin.y);
        let [first, last] = self.depths(sphere).to_array().map(|depth| self.slice(depth));
        let (side, slices) = (self.columns, self.slices());
        let starts =
            rows.flat_map(move |row| columns.clone().map(move |column| (row * side + column) * slices));
        starts.map(move |start| start + first..start + last + 1)
    }
}

/// The contents of a view's two buffers.
#[derive(Default, PartialEq)]
pub(super) struct ClusterLists {
    pub cells: Vec<u32>,
    pub indices: Vec<u32>,
}

impl ClusterLists {
    /// Each object comes with its index in the shaders' array of its kind, and they come in the order of their kinds.
    pub fn fill(&mut self, grid: &Grid, objects: impl Iterator<Item = (Kind, u32, Sphere)>) {
        let objects: Vec<_> =
            objects.map(|(kind, index, sphere)| (kind, index, grid.cells(sphere))).collect();
        self.cells.clear();
        self.cells.resize(grid.dimensions().element_product() as usize * CELL_WORDS, 0);
        let (cells, _) = self.cells.as_chunks_mut::<CELL_WORDS>();
        for (kind, _, runs) in &objects {
            runs.clone().for_each(|run| cells[run].iter_mut().for_each(|cell| cell[1 + *kind as usize] += 1));
        }
        // Each offset starts at the end of its cell's list, and reaches the start as the list is filled backward.
        let mut end = 0;
        for cell in cells.iter_mut() {
            end += cell[1] + cell[2] + cell[3] + cell[4] + cell[5] + cell[6];
            cell[0] = end;
        }
        self.indices.resize(end as usize, 0);
        for (_, index, runs) in objects.into_iter().rev() {
            for cell in runs.flatten() {
                cells[cell][0] -= 1;
                self.indices[cells[cell][0] as usize] = index;
            }
        }
    }

    /// For a device with too few storage buffers, whose lists are short. All cells share one list of the point and
    /// spot lights. Bevy does not cluster rectangular lights on such a device.
    pub fn fill_packed(&mut self, objects: impl Iterator<Item = (Kind, u32, Sphere)>) {
        let fits = |&(kind, index, _): &(Kind, u32, Sphere)| {
            kind <= Kind::SpotLight && (index as usize) < MAX_UNIFORM_BUFFER_CLUSTERABLE_OBJECTS
        };
        let lights: Vec<_> = objects.filter(fits).collect();
        let points = lights.partition_point(|(kind, ..)| *kind == Kind::PointLight);
        self.cells = vec![((points << 9) | (lights.len() - points)) as u32; MOST_CELLS];
        let word = |four: &[(Kind, u32, Sphere)]| four.iter().rfold(0, |word, light| (word << 8) | light.1);
        self.indices = lights.chunks(4).map(word).collect();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lights_end_in_the_last_slice_but_one() {
        for (is_parallel, columns) in [(false, 4), (false, 8), (true, 4), (true, 8)] {
            for (near, far) in [(6.0, 22.0), (-3.0, 0.5), (0.01, 9000.0), (400.0, 900.0)] {
                let mut grid = Grid {
                    clip_from_world: Mat4::IDENTITY,
                    depth_plane: Vec4::NEG_Z,
                    margin: Vec2::ZERO,
                    is_parallel,
                    columns,
                    near: 0.0,
                    far: 0.0,
                };
                grid.fit_slices(near, far);
                assert_eq!(grid.slice(far), grid.slices() - 2, "{is_parallel} {columns} {near} {far}");
                assert_eq!(
                    grid.slice(far + 0.1 * (far - near)),
                    grid.slices() - 1,
                    "{is_parallel} {columns} {near} {far}"
                );
            }
        }
    }
}
