//! The sine waves that make up the water's surface, for `water.wesl` and for the game.
//!
//! Each is a vector: its cycles per unit along x and z, its cycles per second, and its amplitude.

use std::f32::consts::TAU;

use bevy::prelude::*;

use super::Water;

const GRAVITY: f32 = 9.81;
/// Bevy's clock for shaders wraps after this many seconds. Each wave has a whole number of cycles in it, so none jumps.
const CLOCK_PERIOD: f32 = 3600.0;
/// Each wave's length and height as fractions of the water's, and its angle with the first. The heights add up to 1.
const WAVES: [(f32, f32, f32); 4] =
    [(1.0, 0.42, 0.0), (0.77, 0.27, 0.7), (0.61, 0.19, -0.5), (0.5, 0.12, 1.6)];
const RIPPLES: usize = 7;
pub(super) const COUNT: usize = WAVES.len() + RIPPLES;
/// Each ripple is this much shorter than the one before, and turned from it by the golden angle.
const RIPPLE_RATIO: f32 = 0.76;
const GOLDEN_ANGLE: f32 = 2.399_963;

fn wave(water: &Water, length: f32, angle: f32, amplitude: f32) -> Vec4 {
    let frequency = water.speed * (GRAVITY / (TAU * length)).sqrt();
    let cycles = Vec2::from_angle(-water.wave_direction - angle) / length;
    Vec4::from((cycles, (frequency * CLOCK_PERIOD).round() / CLOCK_PERIOD, amplitude))
}

fn waves(water: &Water) -> [Vec4; 4] {
    WAVES.map(|(length, height, angle)| {
        wave(water, length * water.wave_length, angle, height * water.wave_height / 2.0)
    })
}

/// All are equally steep, and together their mean slope is that of the settings.
fn ripples(water: &Water) -> [Vec4; RIPPLES] {
    std::array::from_fn(|index| {
        let length = water.ripple_length * RIPPLE_RATIO.powi(index as i32);
        let slope = water.ripple_slope * (2.0 / RIPPLES as f32).sqrt();
        wave(water, length, 0.9 + GOLDEN_ANGLE * index as f32, slope * length / TAU)
    })
}

/// The waves, and then the ripples.
pub(super) fn all(water: &Water) -> [Vec4; COUNT] {
    let mut all = [Vec4::ZERO; COUNT];
    all[..WAVES.len()].copy_from_slice(&waves(water));
    all[WAVES.len()..].copy_from_slice(&ripples(water));
    all
}

pub(super) fn height(water: &Water, position: Vec2, seconds: f32) -> f32 {
    let height = |(index, wave): (usize, Vec4)| {
        let cycles = water.phases.cycles_at(index, seconds).unwrap_or((wave.z * seconds).fract());
        wave.w * ops::sin(TAU * (wave.xy().dot(position) - cycles).fract())
    };
    waves(water).into_iter().enumerate().map(height).sum()
}
