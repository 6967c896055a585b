//! Procedural pictures, and ways to store them.

use glam::{Mat3, UVec2, Vec2, Vec3};
use image::{Rgba, Rgba32FImage};
use veneer_math::environment::{
    Arrangement, Detected, Face, FaceNaming, FaceOrientation, Layout, LayoutError, Reduced,
};

pub const SIDE: u32 = 64;

/// From 0 to 1, and always the same for one seed.
pub fn random(seed: u32) -> f32 {
    let mix = |bits: u32| (bits ^ (bits >> 15)).wrapping_mul(0x2c1b_3c6d);
    (mix(mix(mix(seed.wrapping_add(1)))) >> 8) as f32 / (1 << 24) as f32
}

/// Clouds in a blue sky over uneven brown ground.
pub fn landscape(direction: Vec3) -> Vec3 {
    let wave = |index: u32| {
        let axis = Vec3::from([0, 1, 2].map(|at| random(index * 4 + at))) - 0.5;
        let frequency = 3.0 + index as f32 * 2.0;
        (axis.normalize().dot(direction) * frequency + random(index * 4 + 3) * 6.0).sin() / frequency
    };
    let detail: f32 = (0..12).map(wave).sum();
    let sky = Vec3::new(0.2, 0.4, 0.9).lerp(Vec3::ONE, (0.3 + detail).clamp(0.0, 1.0));
    let ground = Vec3::new(0.16, 0.12, 0.05) * (2.0 * detail).exp();
    ground.lerp(sky, (0.5 + 10.0 * direction.y + detail).clamp(0.0, 1.0))
}

/// An image whose colours are a function of the position, from 0 to 1.
pub fn draw(size: UVec2, color: impl Fn(Vec2) -> Vec3) -> Rgba32FImage {
    Rgba32FImage::from_fn(size.x, size.y, |x, y| {
        Rgba(color((UVec2::new(x, y).as_vec2() + 0.5) / size.as_vec2()).extend(1.0).to_array())
    })
}

/// A way to store a cube, written without the code that is under test.
#[derive(Clone, Copy, Debug)]
pub struct Storage {
    pub grid: UVec2,
    pub positions: [UVec2; 6],
    pub orientations: [FaceOrientation; 6],
}

impl Storage {
    pub fn of(layout: Layout) -> Self {
        let orientations = Arrangement::of(layout).unwrap().orientations();
        Self {
            grid: layout.grid(),
            positions: layout.cells().unwrap().map(|cell| cell.position),
            orientations,
        }
    }

    pub fn shuffled(mut self, seed: u32) -> Self {
        for face in 1..6 {
            self.positions.swap(face, (random(seed * 16 + face as u32) * (face + 1) as f32) as usize);
        }
        self
    }

    pub fn draw(&self, sky: impl Fn(Vec3) -> Vec3, background: Vec3) -> Rgba32FImage {
        draw(self.grid * SIDE, |position| {
            let in_grid = position * self.grid.as_vec2();
            self.positions.iter().position(|&cell| cell == in_grid.as_uvec2()).map_or(background, |face| {
                let on_face = self.orientations[face].matrix().transpose() * (in_grid.fract() * 2.0 - 1.0);
                sky((Face::ALL[face].basis() * on_face.extend(1.0)).normalize())
            })
        })
    }

    /// How the sky is turned or mirrored when it is read as `found`. Panics if it is not joined.
    pub fn error_of(&self, found: Arrangement) -> Mat3 {
        let errors = Face::ALL.map(|face| {
            let cell = found.cells()[face as usize];
            let stored = self.positions.iter().position(|&at| at == cell.position).expect("an empty cell");
            let turn = cell.orientation.transpose() * self.orientations[stored].matrix();
            face.basis() * Mat3::from_mat2(turn) * Face::ALL[stored].basis().transpose()
        });
        assert_eq!(errors, [errors[0]; 6], "{self:?} was read as {found:?}");
        errors[0]
    }
}

pub fn detect(image: &Rgba32FImage) -> Result<Detected, LayoutError> {
    Reduced::of_image(image)?.detect()
}

/// Detects the cells of a vertical strip as six files.
pub fn detect_files(strip: &Rgba32FImage, names: [&str; 6]) -> Detected {
    let face = |row| image::imageops::crop_imm(strip, 0, row * SIDE, SIDE, SIDE).to_image();
    Reduced::of_faces(&[0, 1, 2, 3, 4, 5].map(face), FaceNaming::of(names)).unwrap().detect().unwrap()
}

pub fn cube_layouts() -> impl Iterator<Item = Layout> {
    Layout::ALL.iter().copied().filter(|layout| layout.cells().is_some())
}
