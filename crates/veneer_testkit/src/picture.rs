//! Comparing pictures.

use std::{env, fs, path::PathBuf, thread};

use bevy::math::{URect, UVec2, Vec2};
use image::{RgbaImage, imageops};

/// Pixels, as the render target stored them. Comparisons leave alpha out.
#[derive(Clone)]
pub struct Picture(pub RgbaImage);

impl Picture {
    /// The colour of one pixel.
    pub fn at(&self, x: u32, y: u32) -> [u8; 3] {
        let [red, green, blue, _] = self.0.get_pixel(x, y).0;
        [red, green, blue]
    }

    /// The colour of the middle pixel.
    pub fn center(&self) -> [u8; 3] {
        self.at(self.0.width() / 2, self.0.height() / 2)
    }

    /// Every pixel's place and colour, row by row.
    pub fn pixels(&self) -> impl Iterator<Item = (UVec2, [u8; 3])> {
        self.0.enumerate_pixels().map(|(x, y, _)| (UVec2::new(x, y), self.at(x, y)))
    }

    /// The greatest difference between two colours' channels.
    pub fn gap(a: [u8; 3], b: [u8; 3]) -> u8 {
        (0..3).map(|channel| a[channel].abs_diff(b[channel])).fold(0, u8::max)
    }

    /// The pixels that are within 2 of `color`.
    pub fn positions_of(&self, color: [u8; 3]) -> impl Iterator<Item = UVec2> {
        self.pixels().filter(move |&(_, found)| Self::gap(found, color) <= 2).map(|(place, _)| place)
    }

    /// How many pixels are within 2 of `color`.
    pub fn count(&self, color: [u8; 3]) -> usize {
        self.positions_of(color).count()
    }

    /// The mean place of the pixels of `color`, of which there must be some.
    #[track_caller]
    pub fn centroid(&self, color: [u8; 3]) -> Vec2 {
        assert!(self.count(color) > 0, "no pixel is {color:?}: see {}", self.keep("actual").display());
        self.positions_of(color).map(|place| place.as_vec2() + 0.5).sum::<Vec2>() / self.count(color) as f32
    }

    /// A part of the picture.
    pub fn crop(&self, area: URect) -> Self {
        Self(imageops::crop_imm(&self.0, area.min.x, area.min.y, area.width(), area.height()).to_image())
    }

    /// The fraction of pixels in which no channel differs by more than `tolerance`.
    pub fn agreement(&self, other: &Self, tolerance: u8) -> f32 {
        assert_eq!(self.0.dimensions(), other.0.dimensions());
        let equal =
            self.pixels().zip(other.pixels()).filter(|((_, a), (_, b))| Self::gap(*a, *b) <= tolerance);
        equal.count() as f32 / (self.0.width() * self.0.height()) as f32
    }

    /// The mean difference between the channels of the two pictures, out of 255.
    pub fn mean_error(&self, other: &Self) -> f32 {
        assert_eq!(self.0.dimensions(), other.0.dimensions());
        let errors = self
            .pixels()
            .zip(other.pixels())
            .flat_map(|((_, a), (_, b))| [0, 1, 2].map(|channel| a[channel].abs_diff(b[channel])));
        errors.map(f32::from).sum::<f32>() / (3 * self.0.width() * self.0.height()) as f32
    }

    /// Panics unless at least `fraction` of the pixels agree within `tolerance`, and then keeps both pictures.
    #[track_caller]
    pub fn assert_matches(&self, expected: &Self, tolerance: u8, fraction: f32) {
        let agreement = self.agreement(expected, tolerance);
        assert!(
            agreement >= fraction,
            "{:.2}% of pixels are within {tolerance}, not {:.2}%: see {} and {}",
            agreement * 100.0,
            fraction * 100.0,
            self.keep("actual").display(),
            expected.keep("expected").display(),
        );
    }

    /// Panics unless at least `fraction` of the pixels differ by more than 2. It guards a comparison
    /// against passing because nothing was drawn.
    #[track_caller]
    pub fn assert_differs(&self, other: &Self, fraction: f32) {
        let difference = 1.0 - self.agreement(other, 2);
        assert!(
            difference >= fraction,
            "{:.2}% of pixels differ, not {:.2}%: see {} and {}",
            difference * 100.0,
            fraction * 100.0,
            self.keep("actual").display(),
            other.keep("other").display(),
        );
    }

    /// Saves the picture in the system's temporary folder, under the running test's name.
    pub fn keep(&self, label: &str) -> PathBuf {
        let folder = env::temp_dir().join("veneer-pictures");
        let test = thread::current().name().unwrap_or_default().replace("::", "-");
        let path = folder.join(format!("{test}.{label}.png"));
        fs::create_dir_all(&folder).expect("the temporary folder is writable");
        image::DynamicImage::from(self.0.clone())
            .to_rgb8()
            .save(&path)
            .expect("the temporary folder is writable");
        path
    }
}
