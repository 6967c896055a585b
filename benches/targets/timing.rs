//! Timing several variants of a scene in interleaved frames, so that a busy machine slows all alike.

use std::{
    sync::OnceLock,
    time::{Duration, Instant},
};

use bevy::{prelude::*, render::render_resource::TextureFormat};
use veneer_testkit::{FrameTimes, Options, TestApp};

/// A GPU needs many frames to reach its full clock, and its frames are short enough for noise to matter.
const MIN_DURATION: Duration = Duration::from_secs(2);

/// The size of every scene. Where it is not set, each has a small one of its own, which suits a software driver.
pub static SIZE: OnceLock<UVec2> = OnceLock::new();

/// One variant, in an app of its own.
pub fn variant(own_size: UVec2, veneer: bool, extend: impl FnOnce(&mut App)) -> TestApp {
    let mut app = TestApp::unlocked(Options { veneer, ..default() }, extend);
    app.retarget(SIZE.get().copied().unwrap_or(own_size), TextureFormat::Rgba8UnormSrgb);
    app
}

/// The size that an app draws at.
pub fn target_size(app: &TestApp) -> UVec2 {
    app.resource::<Assets<Image>>().get(&app.target()).expect("the app has a target").size()
}

/// Gives one of a frame's times, if the device has it.
pub type Clock = fn(&FrameTimes) -> Option<Duration>;

pub const FRAME: Clock = |times| Some(times.frame);
pub const CPU: Clock = |times| Some(times.cpu);
pub const GPU: Clock = |times| times.gpu;

/// One variant's times in each round.
#[derive(Default)]
pub struct Times(Vec<FrameTimes>);

impl Times {
    /// In milliseconds.
    pub fn median(&self, clock: Clock) -> Option<f64> {
        median(self.0.iter().map(|times| Some(clock(times)?.as_secs_f64() * 1e3)))
    }

    /// The median of each round's own ratio.
    pub fn over(&self, baseline: &Self, clock: Clock) -> Option<f64> {
        let rounds = self.0.iter().zip(&baseline.0);
        median(rounds.map(|(own, baseline)| Some(clock(own)?.div_duration_f64(clock(baseline)?))))
    }
}

fn median(values: impl Iterator<Item = Option<f64>>) -> Option<f64> {
    let mut values: Vec<f64> = values.collect::<Option<_>>()?;
    values.sort_by(f64::total_cmp);
    Some(values[values.len() / 2])
}

pub fn measure<const N: usize>(variants: &mut [TestApp; N], min_rounds: usize) -> [Times; N] {
    variants.iter_mut().for_each(TestApp::settle);

    let mut times = std::array::from_fn(|_| Times::default());
    let start = Instant::now();
    for round in (0..).take_while(|&round| round < min_rounds || start.elapsed() < MIN_DURATION) {
        for index in (0..N).map(|turn| (turn + round) % N) {
            times[index].0.push(variants[index].timed_update());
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
