use glam::{IVec2, UVec2, Vec2, Vec3, Vec4};
use image::{Rgba, Rgba32FImage};

use super::{Arrangement, Layout, LayoutError};
use crate::Texels;

/// Redraws `image` from one layout in another, `width` texels wide (rounded down to whole cells).
/// The empty cells of a cross are transparent, and texels that are NaN or infinite count as black.
///
/// ```
/// # use {image::Rgba32FImage, veneer_math::environment::{Layout, convert}};
/// let panorama = Rgba32FImage::new(64, 32);
/// let cross = convert(&panorama, Layout::LatLong, Layout::HorizontalCross, 64)?;
/// assert_eq!(cross.dimensions(), (64, 48));
/// # Ok::<(), veneer_math::environment::LayoutError>(())
/// ```
pub fn convert(
    image: &impl Texels,
    from: Layout,
    to: Layout,
    width: u32,
) -> Result<Rgba32FImage, LayoutError> {
    from.check(image.dimensions().into())?;
    let color = |direction| bilinear(image, from, from.place_of(direction));
    Ok(redraw(image.width() as f32 / from.faces_across() as f32, to, width, color))
}

/// Like [`convert`], for a cube in any [`Arrangement`]. Six files are first joined by [`stack_faces`].
pub fn convert_arranged(
    image: &impl Texels,
    from: Arrangement,
    to: Layout,
    width: u32,
) -> Result<Rgba32FImage, LayoutError> {
    let (size, grid) = (UVec2::from(image.dimensions()), from.grid());
    if !Layout::has_cells(size, grid, 0.01) {
        return Err(LayoutError::GridMismatch(size, grid));
    }
    let color = |direction| bilinear_in_grid(image, grid, false, from.place_of(direction));
    Ok(redraw(size.x as f32 / grid.x as f32, to, width, color))
}

/// `face_side` is the detail of the source, as the width of a cube's face.
fn redraw(face_side: f32, to: Layout, width: u32, color: impl Fn(Vec3) -> Vec4) -> Rgba32FImage {
    let size = (width / to.grid().x).max(1) * to.grid();
    let shrink = face_side * to.faces_across() as f32 / size.x as f32;
    supersample(size, shrink, |place| to.direction_at(place).map_or(Vec4::ZERO, &color))
}

/// Joins six faces, in the order of [`Face::ALL`](super::Face::ALL), into a [`Layout::VerticalStrip`],
/// which [`convert`] takes to any other layout.
pub fn stack_faces(faces: &[impl Texels; 6]) -> Result<Rgba32FImage, LayoutError> {
    let sizes = faces.each_ref().map(|face| UVec2::from(face.dimensions()));
    let side = sizes[0].x;
    if let Some(&odd) = sizes.iter().find(|&&size| size != UVec2::splat(side)) {
        return Err(LayoutError::UnequalFaces(sizes[0], odd));
    }
    Ok(Rgba32FImage::from_fn(side, side * 6, |x, y| faces[(y / side) as usize].get_pixel(x, y % side)))
}

/// Fakes a sphere map of `side` texels from an ordinary photograph. The photograph fills the half of
/// the world behind the viewer and, mirrored, the half in front, so the two meet without a seam.
pub fn sphere_map_from_photograph(photograph: &impl Texels, side: u32) -> Result<Rgba32FImage, LayoutError> {
    Layout::Sphere.check(photograph.dimensions().into())?;
    Ok(supersample(UVec2::splat(side), 2.0 * photograph.width() as f32 / side as f32, |place| {
        let direction = Layout::Sphere.direction_at(place).unwrap_or_default();
        let angles = Vec2::new(direction.x, -direction.y).map(|sine| sine.clamp(-1.0, 1.0).asin());
        bilinear(photograph, Layout::Sphere, 0.5 + angles / std::f32::consts::PI)
    }))
}

fn supersample(size: UVec2, shrink: f32, color_at: impl Fn(Vec2) -> Vec4) -> Rgba32FImage {
    let taps = (shrink.ceil() as u32).clamp(1, 16);
    Rgba32FImage::from_fn(size.x, size.y, |x, y| {
        let tap = |i| {
            (UVec2::new(x * taps + i % taps, y * taps + i / taps).as_vec2() + 0.5) / (size * taps).as_vec2()
        };
        let sum: Vec4 = (0..taps * taps).map(|i| color_at(tap(i))).sum();
        Rgba((sum / (taps * taps) as f32).to_array())
    })
}

/// A panorama wraps around, and a face never borrows from the cell beside it.
fn bilinear(image: &impl Texels, layout: Layout, place: Vec2) -> Vec4 {
    let grid = if layout.cells().is_some() { layout.grid() } else { UVec2::ONE };
    bilinear_in_grid(image, grid, matches!(layout, Layout::LatLong | Layout::LatLongOpenExr), place)
}

fn bilinear_in_grid(image: &impl Texels, grid: UVec2, wraps: bool, place: Vec2) -> Vec4 {
    let (size, grid) = (UVec2::from(image.dimensions()).as_ivec2(), grid.as_ivec2());
    let cell = (place * grid.as_vec2()).as_ivec2().min(grid - 1);
    let (first, last) = (cell * size / grid, (cell + 1) * size / grid - 1);
    let at = place * size.as_vec2() - 0.5;
    let texel = |x, y| {
        let mut index = at.floor().as_ivec2() + IVec2::new(x, y);
        if wraps {
            index.x = index.x.rem_euclid(size.x);
        }
        let index = index.clamp(first, last).as_uvec2();
        let texel = image.texel(index.x, index.y);
        if texel.is_finite() { texel } else { Vec4::W }
    };
    let share = at - at.floor();
    texel(0, 0).lerp(texel(1, 0), share.x).lerp(texel(0, 1).lerp(texel(1, 1), share.x), share.y)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each texel holds the direction that it shows.
    fn compass(layout: Layout) -> Rgba32FImage {
        supersample(layout.grid() * (192 / layout.grid().x), 1.0, |place| {
            layout.direction_at(place).unwrap_or(Vec3::splat(9.0)).extend(1.0)
        })
    }

    #[test]
    fn every_layout_converts_to_every_other() {
        for &from in Layout::ALL {
            for &to in Layout::ALL {
                let converted = convert(&compass(from), from, to, 96).unwrap();
                for direction in
                    [Vec3::new(0.3, 0.2, -0.9), Vec3::new(-0.7, 0.7, 0.1), Vec3::new(0.2, 0.4, 0.8)]
                {
                    let direction = direction.normalize();
                    let shown = bilinear(&converted, to, to.place_of(direction)).truncate();
                    assert!(
                        shown.abs_diff_eq(direction, 0.04),
                        "{from:?} to {to:?}: {shown} for {direction}"
                    );
                }
            }
        }
    }

    #[test]
    fn unequal_faces_are_refused() {
        let faces = [8, 8, 8, 4, 8, 8].map(|side| Rgba32FImage::new(side, side));
        assert_eq!(stack_faces(&faces), Err(LayoutError::UnequalFaces(UVec2::splat(8), UVec2::splat(4))));
    }

    #[test]
    fn a_faked_sphere_map_is_upright_and_filled_to_its_corners() {
        let photograph =
            Rgba32FImage::from_fn(40, 30, |x, y| Rgba([x as f32 / 39.0, y as f32 / 29.0, 1.0, 1.0]));
        let ball = sphere_map_from_photograph(&photograph, 32).unwrap();
        assert!(ball[(16, 6)][1] < 0.1 && ball[(26, 16)][0] > 0.9);
        assert!(ball.pixels().all(|texel| (texel[2] - 1.0).abs() < 1e-5));
    }
}
