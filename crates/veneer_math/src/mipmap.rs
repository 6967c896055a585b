//! Mipmaps: ever smaller copies of an image, down to one texel.

use glam::Vec4;
use image::{Rgba, Rgba32FImage};

use crate::Texels;

/// What an image's fourth channel means, which decides how texels are averaged.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Alpha {
    /// One more channel of data.
    Data,
    /// Opacity: the colour of a transparent texel does not tint its neighbours.
    Opacity,
    /// Opacity that is tested against this threshold. Every level passes the test in the same share
    /// of its texels, so that foliage does not thin out with distance.
    Cutout(f32),
}

/// The levels below `image`, from half its size down to 1×1. Odd sides round down.
pub fn smaller_levels(image: &impl Texels, alpha: Alpha) -> Vec<Rgba32FImage> {
    let mut levels: Vec<Rgba32FImage> = Vec::new();
    let mut next = halve(image, alpha);
    while let Some(level) = next {
        next = halve(&level, alpha);
        levels.push(level);
    }
    if let Alpha::Cutout(threshold) = alpha {
        let passing = image.pixels().filter(|(_, _, texel)| texel[3] >= threshold).count();
        let share = passing as f64 / (f64::from(image.width()) * f64::from(image.height()));
        for level in &mut levels {
            keep_coverage(level, threshold, share);
        }
    }
    levels
}

fn halve(image: &impl Texels, alpha: Alpha) -> Option<Rgba32FImage> {
    let (width, height) = image.dimensions();
    (width > 1 || height > 1).then(|| {
        Rgba32FImage::from_fn((width / 2).max(1), (height / 2).max(1), |x, y| {
            let (mut mean, mut weighted) = (Vec4::ZERO, Vec4::ZERO);
            for (row, row_share) in footprint(y, height) {
                for (column, column_share) in footprint(x, width) {
                    let texel = image.texel(column, row);
                    mean += texel * (row_share * column_share);
                    weighted += texel * (row_share * column_share * texel.w);
                }
            }
            if alpha != Alpha::Data && mean.w > 1e-6 {
                mean = (weighted / mean.w).with_w(mean.w);
            }
            Rgba(mean.to_array())
        })
    })
}

/// The texels of a side that lie under texel `index` of the halved side, each with its share.
fn footprint(index: u32, side: u32) -> impl Iterator<Item = (u32, f32)> {
    let half = side / 2;
    let (count, shares) = match side {
        1 => (1, [1.0, 0.0, 0.0]),
        _ if side.is_multiple_of(2) => (2, [0.5, 0.5, 0.0]),
        _ => (3, [half - index, half, index + 1].map(|share| share as f32 / side as f32)),
    };
    (2 * index..).zip(shares).take(count)
}

fn keep_coverage(level: &mut Rgba32FImage, threshold: f32, share: f64) {
    let mut alphas: Vec<f32> = level.pixels().map(|texel| texel[3]).collect();
    let passing = (share * alphas.len() as f64).round() as usize;
    if passing == 0 || share == 1.0 {
        return;
    }
    let (_, &mut faintest, _) = alphas.select_nth_unstable_by(passing - 1, |a, b| b.total_cmp(a));
    if faintest > 0.0 {
        // The margin survives rounding to eight bits.
        let scale = (threshold + 1.0 / 255.0) / faintest;
        for texel in level.pixels_mut() {
            texel[3] = (texel[3] * scale).min(1.0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn odd_rectangles_keep_their_mean_down_to_one_texel() {
        let image = Rgba32FImage::from_fn(11, 3, |x, y| Rgba([(x * x + y) as f32, 0.0, 0.0, 1.0]));
        let levels = smaller_levels(&image, Alpha::Data);
        let sizes: Vec<_> = levels.iter().map(|level| level.dimensions()).collect();
        assert_eq!(sizes, [(5, 1), (2, 1), (1, 1)]);
        assert!((levels[2][(0, 0)][0] - 36.0).abs() < 1e-4);
    }

    #[test]
    fn transparent_texels_lend_no_colour() {
        let texels = [Rgba([1.0, 0.0, 0.0, 1.0]), Rgba([0.0, 1.0, 0.0, 0.0])];
        let image = Rgba32FImage::from_fn(2, 1, |x, _| texels[x as usize]);
        assert_eq!(smaller_levels(&image, Alpha::Opacity)[0][(0, 0)].0, [1.0, 0.0, 0.0, 0.5]);
    }

    #[test]
    fn sparse_cutouts_keep_their_coverage() {
        let leaf =
            |x: u32, y: u32| ((x as f32 * 1.3).sin() * (y as f32 * 0.9 + x as f32 * 0.1).sin() > 0.4) as u8;
        let image = Rgba32FImage::from_fn(128, 128, |x, y| Rgba([1.0, 1.0, 1.0, leaf(x, y).into()]));
        let share = |level: &Rgba32FImage| {
            level.pixels().filter(|texel| texel[3] >= 0.5).count() as f32 / level.pixels().len() as f32
        };
        assert!(share(&smaller_levels(&image, Alpha::Opacity)[1]) < 0.05);
        assert!((share(&smaller_levels(&image, Alpha::Cutout(0.5))[1]) - share(&image)).abs() < 0.08);
    }
}
