//! Pictures without a signal, pictures that are not skies, and degenerate input.

use std::cell::Cell;

use glam::{UVec2, Vec2, Vec3};
use image::{GenericImageView, Rgba, Rgba32FImage};
use veneer_math::environment::{FaceNaming, Layout, LayoutError, Reduced};

use crate::pictures::*;

#[test]
fn charts_gradients_stars_and_noise_keep_the_usual_layout() {
    for (layout, seed) in cube_layouts().flat_map(|layout| (0..6).map(move |seed| (layout, seed))) {
        let (grid, size) = (layout.grid().as_vec2(), layout.grid() * SIDE);
        let color = |at: Vec2| {
            Vec3::from(
                [0, 1, 2].map(|channel| random((at.x as u32 * 999 + at.y as u32) * 32 + seed * 3 + channel)),
            )
        };
        let pictures: [&dyn Fn(Vec2) -> Vec3; 8] = [
            &|_| color(Vec2::ZERO),
            &|at| color(at * grid),
            &|at| color(Vec2::ZERO).lerp(color(Vec2::ONE), at.x),
            &|at| color(Vec2::ZERO).lerp(color(Vec2::ONE), at.y),
            &|at| color(Vec2::ZERO).lerp(color(Vec2::ONE), (at * grid).fract().y),
            &|at| (at * grid).fract().extend(seed as f32 / 6.0),
            &|at| color(at * size.as_vec2()),
            &|at| Vec3::splat(f32::from(color(at * size.as_vec2()).x > 0.99)),
        ];
        for (index, picture) in pictures.into_iter().enumerate() {
            let found = detect(&draw(size, picture)).map(|detected| detected.arrangement.layout());
            assert_eq!(found, Layout::recognize(size).map(Some), "picture {index}, seed {seed}, {size}");
        }
    }
}

#[test]
fn ordinary_photographs_are_refused() {
    for grid in [[4, 3], [3, 4], [6, 1], [3, 2], [2, 3]].map(UVec2::from) {
        for heading in 0..6 {
            let size = grid * SIDE;
            let photograph = draw(size, |at| {
                let angles = (at - 0.5) * grid.as_vec2() * 0.5;
                let (sine, cosine) = (angles.x + heading as f32).sin_cos();
                landscape(Vec3::new(sine, -angles.y, cosine).normalize())
            });
            let is_known = Layout::recognize(size).is_ok();
            let error = if is_known { LayoutError::NotACube(size) } else { LayoutError::Unknown(size) };
            assert_eq!(detect(&photograph), Err(error));
        }
    }
}

struct Counting {
    size: UVec2,
    reads: Cell<u32>,
}

impl GenericImageView for Counting {
    type Pixel = Rgba<f32>;

    fn dimensions(&self) -> (u32, u32) {
        self.size.into()
    }

    fn get_pixel(&self, x: u32, y: u32) -> Rgba<f32> {
        assert!(self.in_bounds(x, y));
        self.reads.set(self.reads.get() + 1);
        Rgba([1.0; 4])
    }
}

#[test]
fn few_texels_are_read_of_a_huge_image() {
    for size in [[65_536, 49_152], [16_384, 98_304], [4_001, 3_020], [4, 3]] {
        let image = Counting { size: size.into(), reads: Cell::new(0) };
        Reduced::of_image(&image).unwrap();
        assert!(image.reads.get() < 40_000);
    }
}

#[test]
fn degenerate_sizes_and_values_give_the_usual_layout_or_an_error() {
    let values = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, -1.0, 0.0, f32::MIN_POSITIVE];
    for (side, value) in [0, 1, 2, 3, 8, 17].into_iter().flat_map(|side| values.map(|value| (side, value))) {
        let plain = |size: UVec2| Rgba32FImage::from_pixel(size.x, size.y, Rgba([value; 4]));
        for layout in cube_layouts() {
            let size = layout.grid() * side;
            let found = detect(&plain(size)).map(|detected| detected.arrangement.layout());
            assert_eq!(found, Layout::recognize(size).map(Some));
        }
        let faces = [UVec2::splat(side); 6].map(plain);
        let detected = Reduced::of_faces(&faces, FaceNaming::default()).and_then(|reduced| reduced.detect());
        assert_eq!(detected.is_ok(), side > 0);
    }
}

#[test]
fn a_sun_and_invalid_texels_on_an_edge_do_not_hide_the_seams() {
    let mut image = Storage::of(Layout::CubeOpenExr).draw(landscape, Vec3::ZERO);
    for (row, value) in [(10, 70_000.0), (90, f32::NAN), (300, f32::INFINITY)] {
        image.put_pixel(0, row, Rgba([value; 4]));
    }
    assert_eq!(detect(&image).unwrap().arrangement.layout(), Some(Layout::CubeOpenExr));
}
