//! The game's sounds, all made by code.

use std::{f32::consts::TAU, sync::Arc, time::Duration};

use bevy::{
    audio::{ChannelCount, SampleRate, Source},
    prelude::*,
};

const RATE: u32 = 22_050;
/// Every sound fades over this many seconds at its ends, or it would click.
const EDGE: f32 = 0.004;

/// One channel of samples.
#[derive(Asset, TypePath, Clone)]
pub struct Sound(Arc<[f32]>);

impl Sound {
    /// `wave` gives the sample at each time, in order. The loudest becomes `peak`.
    fn new(seconds: f32, peak: f32, mut wave: impl FnMut(f32) -> f32) -> Self {
        let times = (0..(seconds * RATE as f32) as u32).map(|index| index as f32 / RATE as f32);
        let samples: Vec<f32> =
            times.map(|time| wave(time) * (time.min(seconds - time) / EDGE).min(1.0)).collect();
        let loudest = samples.iter().fold(f32::MIN_POSITIVE, |loudest, sample| loudest.max(sample.abs()));
        Self(samples.iter().map(|sample| sample * peak / loudest).collect())
    }

    pub fn duration(&self) -> Duration {
        Duration::from_secs_f32(self.0.len() as f32 / RATE as f32)
    }
}

impl Decodable for Sound {
    type Decoder = Playback;

    fn decoder(&self) -> Playback {
        Playback { sound: self.clone(), next: 0 }
    }
}

pub struct Playback {
    sound: Sound,
    next: usize,
}

impl Iterator for Playback {
    type Item = f32;

    fn next(&mut self) -> Option<f32> {
        self.next += 1;
        self.sound.0.get(self.next - 1).copied()
    }
}

impl Source for Playback {
    fn current_span_len(&self) -> Option<usize> {
        None
    }

    fn channels(&self) -> ChannelCount {
        ChannelCount::MIN
    }

    fn sample_rate(&self) -> SampleRate {
        const { SampleRate::new(RATE).unwrap() }
    }

    fn total_duration(&self) -> Option<Duration> {
        Some(self.sound.duration())
    }
}

fn sine(frequency: f32, time: f32) -> f32 {
    ops::sin(TAU * (frequency * time).fract())
}

fn decay(rate: f32, time: f32) -> f32 {
    if time < 0.0 { 0.0 } else { ops::exp(-rate * time) }
}

/// Noise without what lies above about `cutoff`.
fn noise(seed: u64, cutoff: f32) -> impl FnMut() -> f32 {
    let (mut random, mut stages) = (fastrand::Rng::with_seed(seed), [0.0; 2]);
    let share = 1.0 - ops::exp(-TAU * cutoff / RATE as f32);
    move || {
        stages[0] += share * (2.0 * random.f32() - 1.0 - stages[0]);
        stages[1] += share * (stages[0] - stages[1]);
        stages[1] / share.sqrt()
    }
}

/// A heel, and then the sole.
pub fn step() -> Sound {
    let mut scuff = noise(1, 1400.0);
    Sound::new(0.22, 0.22, |time| {
        sine(85.0, time) * decay(38.0, time)
            + scuff() * (0.9 * decay(60.0, time) + 0.4 * decay(45.0, time - 0.07))
    })
}

/// A struck bar, whose overtones die first.
fn bar(pitch: f32, time: f32) -> f32 {
    let partials = [(1.0, 1.0, 2.6), (2.76, 0.35, 6.0), (5.4, 0.12, 12.0)];
    partials
        .into_iter()
        .map(|(ratio, level, rate)| level * sine(pitch * ratio, time) * decay(rate, time))
        .sum()
}

/// Three rising notes of a major chord.
pub fn chime() -> Sound {
    Sound::new(2.2, 0.4, |time| bar(784.0, time) + bar(987.8, time - 0.09) + bar(1174.7, time - 0.18))
}

pub fn bell() -> Sound {
    Sound::new(2.4, 0.4, |time| bar(392.0, time) + 0.5 * bar(466.2, time) + 0.6 * bar(196.0, time))
}

/// A notch of a dial or a crank.
pub fn click() -> Sound {
    let mut rasp = noise(2, 5000.0);
    Sound::new(0.09, 0.2, |time| (rasp() + 0.6 * sine(1250.0, time)) * decay(90.0, time))
}

/// Stone that grinds down, and lands.
pub fn door() -> Sound {
    let (mut rumble, mut grit) = (noise(3, 160.0), noise(4, 1800.0));
    Sound::new(1.5, 0.5, |time| {
        let sliding = (time / 0.08).min(1.0) * ((0.7 - time) / 0.15).clamp(0.0, 1.0);
        let landing = (sine(52.0, time - 0.6) + rumble()) * decay(7.0, time - 0.6);
        sliding * (rumble() + 0.2 * grit() * (1.0 + sine(17.0, time))) + 1.6 * landing
    })
}

/// A low chord that swells and ebbs. Each frequency fits a whole number of times, so that it loops without a seam.
pub fn background() -> Sound {
    const SECONDS: f32 = 16.0;
    let notes = [(98.0, 1.0), (146.75, 2.0), (196.25, 3.0), (247.0, 2.0), (293.625, 1.0)];
    Sound::new(SECONDS, 0.07, |time| {
        let note = |(index, (pitch, swells)): (usize, (f32, f32))| {
            let swell = 0.55 + 0.45 * sine(swells / SECONDS, time + 2.9 * index as f32);
            sine(pitch, time) * swell / (1.0 + index as f32)
        };
        notes.into_iter().enumerate().map(note).sum()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_sound_is_audible_and_neither_clips_nor_clicks_and_the_background_is_the_quietest() {
        let peaks = [background(), step(), chime(), bell(), click(), door()].map(|sound| {
            let samples: Vec<f32> = sound.decoder().collect();
            let energy = samples.iter().map(|sample| sample * sample).sum::<f32>() / samples.len() as f32;
            assert!(energy.sqrt() > 0.01 && samples[0] == 0.0 && samples[samples.len() - 1].abs() < 1e-3);
            samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak))
        });
        assert!(peaks[1..].iter().all(|&peak| peak > 2.0 * peaks[0] && peak <= 0.51), "{peaks:?}");
    }
}
