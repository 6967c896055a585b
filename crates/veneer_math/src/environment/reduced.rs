//! The small copy of a cube's faces that detection reads.

use glam::{UVec2, Vec2, Vec4};

use super::{FaceNaming, Layout, LayoutError};
use crate::Texels;

/// The number of colours that stand for one edge.
pub(super) const LINE_LENGTH: usize = 32;
/// The number of texels that are averaged for each of those colours.
const TAPS: usize = 8;
/// The number of rows and columns of samples in a cell's interior.
pub(super) const INTERIOR_SIDE: usize = 16;
/// From a cell's centre to its left, right, top and bottom edge.
pub(super) const EDGE_NORMALS: [Vec2; 4] = [Vec2::NEG_X, Vec2::X, Vec2::NEG_Y, Vec2::Y];

const GRIDS: [[u32; 2]; 6] = [[4, 3], [3, 4], [6, 1], [1, 6], [3, 2], [2, 3]];

/// Colours from left to right or from top to bottom, on a scale that is about that of sRGB.
pub(super) type Line = [Vec4; LINE_LENGTH];

#[derive(Clone, Debug)]
pub(super) struct Edge {
    /// The outermost texels.
    pub outer: Line,
    /// Texels a little further in, which resizing and compression have not mixed with the next cell.
    pub inner: Line,
    /// Texels twice as far in.
    pub deep: Line,
}

#[derive(Clone, Debug)]
pub(super) struct ReducedCell {
    /// In the order of [`EDGE_NORMALS`].
    pub edges: [Edge; 4],
    /// Row by row.
    pub interior: Vec<Vec4>,
}

/// A small copy of a cross, a strip or six faces, from which [`detect`](Self::detect) finds their
/// arrangement. Making it reads fewer than 40,000 texels, whatever the image's size.
///
/// ```
/// # use {image::Rgba32FImage, veneer_math::environment::{Layout, Reduced}};
/// let detected = Reduced::of_image(&Rgba32FImage::new(64, 48))?.detect()?;
/// assert_eq!(detected.arrangement.layout(), Some(Layout::HorizontalCross));
/// assert!(!detected.is_from_seams);
/// # Ok::<(), veneer_math::environment::LayoutError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Reduced {
    pub(super) size: UVec2,
    pub(super) grid: UVec2,
    /// Row by row.
    pub(super) cells: Vec<ReducedCell>,
    /// `None` for a single image.
    pub(super) naming: Option<FaceNaming>,
}

impl Reduced {
    /// Reduces an image with the shape of a cross (4:3 or 3:4), a strip (6:1 or 1:6) or a grid of
    /// 3x2 or 2x3 faces. Any other shape is [`LayoutError::Unknown`].
    pub fn of_image(image: &impl Texels) -> Result<Self, LayoutError> {
        let size = UVec2::from(image.dimensions());
        let grid = GRIDS.into_iter().map(UVec2::from).find(|&grid| Layout::has_cells(size, grid, 0.01));
        let grid = grid.ok_or(LayoutError::Unknown(size))?;
        let corner =
            |position: UVec2| (position.as_u64vec2() * size.as_u64vec2() / grid.as_u64vec2()).as_uvec2();
        let regions = (0..grid.element_product()).map(|index| {
            let position = UVec2::new(index % grid.x, index / grid.x);
            Region { image, origin: corner(position), size: corner(position + 1) - corner(position) }
        });
        Ok(Self { size, grid, cells: reduce(&regions.collect::<Vec<_>>()), naming: None })
    }

    /// Reduces six square faces of one size, whose names follow `naming`.
    pub fn of_faces(faces: &[impl Texels; 6], naming: FaceNaming) -> Result<Self, LayoutError> {
        let sizes = faces.each_ref().map(|face| UVec2::from(face.dimensions()));
        let size = sizes[0];
        if let Some(&odd) = sizes.iter().find(|&&other| other != UVec2::splat(size.x) || other.x == 0) {
            return Err(LayoutError::UnequalFaces(size, odd));
        }
        let regions = faces.each_ref().map(|image| Region { image, origin: UVec2::ZERO, size });
        let grid = UVec2::new(1, 6);
        Ok(Self { size: size.saturating_mul(grid), grid, cells: reduce(&regions), naming: Some(naming) })
    }
}

/// The part of an image that one cell covers.
struct Region<'a, T> {
    image: &'a T,
    origin: UVec2,
    size: UVec2,
}

impl<T: Texels> Region<'_, T> {
    /// The texel at a position from 0 to 1, but at least `inset` texels from the cell's border.
    fn texel(&self, position: Vec2, inset: UVec2) -> Vec4 {
        let at =
            self.origin + (position * self.size.as_vec2()).as_uvec2().clamp(inset, self.size - 1 - inset);
        let texel = self.image.texel(at.x, at.y);
        if texel.is_finite() { texel.max(Vec4::ZERO) } else { Vec4::W }
    }

    fn interior(&self) -> Vec<Vec4> {
        let position =
            |index| Vec2::new((index % INTERIOR_SIDE) as f32, (index / INTERIOR_SIDE) as f32) + 0.5;
        (0..INTERIOR_SIDE * INTERIOR_SIDE)
            .map(|index| self.texel(position(index) / INTERIOR_SIDE as f32, UVec2::ZERO))
            .collect()
    }

    fn edge(&self, normal: Vec2, exposure: f32) -> Edge {
        let line = |depth: u32| -> Line {
            let tap = |index: usize| {
                let along = (index as f32 + 0.5) / (LINE_LENGTH * TAPS) as f32 * 2.0 - 1.0;
                let position = (normal + normal.perp().abs() * along) * 0.5 + 0.5;
                compress(self.texel(position, normal.abs().as_uvec2() * depth), exposure)
            };
            std::array::from_fn(|at| (at * TAPS..(at + 1) * TAPS).map(tap).sum::<Vec4>() / TAPS as f32)
        };
        let side = self.size.min_element();
        let step = (side / 128).max(2).min(side / 8);
        let (outer, inner) = (line(0), line(step));
        // A line drawn around the faces would match itself in any arrangement.
        let is_frame = outer.iter().all(|&color| difference(color, outer[0]) < 0.01)
            && outer.iter().zip(inner).filter(|&(&a, b)| difference(a, b) > 0.05).count() > LINE_LENGTH / 2;
        Edge { outer: if is_frame { inner } else { outer }, inner, deep: line(2 * step) }
    }
}

fn reduce(regions: &[Region<impl Texels>]) -> Vec<ReducedCell> {
    let interiors: Vec<_> = regions.iter().map(Region::interior).collect();
    let exposure = exposure(&interiors);
    (regions.iter().zip(interiors))
        .map(|(region, interior)| ReducedCell {
            edges: EDGE_NORMALS.map(|normal| region.edge(normal, exposure)),
            interior: interior.into_iter().map(|texel| compress(texel, exposure)).collect(),
        })
        .collect()
}

/// An HDR image can be in any unit, so this brings it to the range that the thresholds are made for.
fn exposure(interiors: &[Vec<Vec4>]) -> f32 {
    let levels = interiors.iter().flatten().map(|texel| texel.truncate().max_element());
    let mut levels: Vec<_> = levels.filter(|&level| level > 1e-12).collect();
    if levels.is_empty() {
        return 1.0;
    }
    let rank = levels.len() * 3 / 4;
    let (_, &mut level, _) = levels.select_nth_unstable_by(rank, f32::total_cmp);
    level.clamp(0.02, 1.0) / level
}

/// The upper limit keeps a sun on one edge from outweighing all the other edges.
fn compress(texel: Vec4, exposure: f32) -> Vec4 {
    (texel.truncate() * exposure).map(|channel| channel.min(4.0).sqrt()).extend(texel.w.min(1.0))
}

/// The mean difference of the colour channels.
pub(super) fn difference(a: Vec4, b: Vec4) -> f32 {
    (a - b).abs().truncate().element_sum() / 3.0
}
