//! Timing several variants of a scene in interleaved frames, so that a busy machine slows all alike.

use std::time::Instant;

use bevy::{prelude::*, render::render_resource::TextureFormat};
use veneer_testkit::{Options, TestApp};

/// One variant, in an app of its own.
pub fn variant(size: UVec2, veneer: bool, extend: impl FnOnce(&mut App)) -> TestApp {
    let mut app = TestApp::unlocked(Options { veneer, ..default() }, extend);
    app.retarget(size, TextureFormat::Rgba8UnormSrgb);
    app
}

/// One variant's time in each round, in milliseconds.
#[derive(Default)]
pub struct Times(Vec<f64>);

impl Times {
    pub fn median(&self) -> f64 {
        median(self.0.clone())
    }

    /// The median of each round's own ratio.
    pub fn over(&self, baseline: &Self) -> f64 {
        median(self.0.iter().zip(&baseline.0).map(|(own, baseline)| own / baseline).collect())
    }
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

#[derive(Clone, Copy)]
pub enum Clock {
    /// Until the GPU has finished.
    Frame,
    /// The main and the render world's own work, up to the moment when they hand over their commands.
    Cpu,
}

pub fn measure<const N: usize>(variants: &mut [TestApp; N], clock: Clock, rounds: usize) -> [Times; N] {
    variants.iter_mut().for_each(TestApp::settle);
    let mut times = std::array::from_fn(|_| Times::default());
    for round in 0..rounds {
        for index in (0..N).map(|turn| (turn + round) % N) {
            let start = Instant::now();
            let prepared = variants[index].update();
            let taken = match clock {
                Clock::Frame => start.elapsed(),
                Clock::Cpu => prepared,
            };
            times[index].0.push(taken.as_secs_f64() * 1e3);
        }
    }
    times
}

/// Evenly over a disc.
pub fn spiral(index: u32, count: u32, radius: f32) -> Vec3 {
    let place =
        Vec2::from_angle(index as f32 * 2.399_963) * radius * ((index as f32 + 0.5) / count as f32).sqrt();
    Vec3::new(place.x, 0.0, place.y)
}
