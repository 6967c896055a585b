//! Checking each `MirrorQuality`, and turning it into what a view draws.

use bevy::prelude::*;

use crate::{
    bevy_internals::ViewEffects,
    diagnostics::{Reporter, ValidationError, VeneerProblems},
    mirror_quality::MirrorQuality,
};

/// How much of its scene a reflected view draws.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Detail {
    pub draw_distance: f32,
    pub min_object_pixels: f32,
    pub has_shadows: bool,
    /// Those that it may have, if its camera does.
    pub effects: ViewEffects,
}

impl Detail {
    pub fn stricter(self, other: Self) -> Self {
        Self {
            draw_distance: self.draw_distance.min(other.draw_distance),
            min_object_pixels: self.min_object_pixels.max(other.min_object_pixels),
            has_shadows: self.has_shadows && other.has_shadows,
            effects: self.effects & other.effects,
        }
    }
}

/// A `MirrorQuality` that has been checked.
#[derive(Clone, Copy)]
pub(super) struct Quality {
    pub detail: Detail,
    /// It is infinite if the reflection never fades.
    pub max_distance: f32,
    fade_fraction: f32,
}

impl Quality {
    /// One that is missing or invalid leaves nothing out.
    pub fn new(quality: Option<&MirrorQuality>) -> Self {
        let quality = quality.filter(|quality| check(quality).is_ok()).cloned().unwrap_or_default();
        Self {
            detail: Detail {
                draw_distance: quality.draw_distance.unwrap_or(f32::INFINITY),
                min_object_pixels: quality.min_object_pixels,
                has_shadows: quality.shadows,
                effects: (&quality.effects).into(),
            },
            max_distance: quality.max_distance.unwrap_or(f32::INFINITY),
            fade_fraction: quality.fade_fraction.min(1.0),
        }
    }

    /// How much of a reflection is left at this distance from its mirror.
    pub fn fade(self, distance: f32) -> f32 {
        let left = 1.0 - distance / self.max_distance;
        match left > 0.0 {
            true => SmoothStepCurve.sample_clamped(left / self.fade_fraction),
            false => 0.0,
        }
    }
}

fn check(quality: &MirrorQuality) -> Result<(), ValidationError> {
    let numbers = [
        ("max_distance", quality.max_distance),
        ("fade_fraction", Some(quality.fade_fraction)),
        ("draw_distance", quality.draw_distance),
        ("min_object_pixels", Some(quality.min_object_pixels)),
    ];
    for (name, value) in numbers {
        if let Some(value) = value.filter(|value| !(0.0..f32::INFINITY).contains(value)) {
            return Err(ValidationError::field(name, value, "a finite number that is 0 or more"));
        }
    }
    Ok(())
}

pub(super) fn report_quality_problems(
    changed: Query<Entity, Changed<MirrorQuality>>,
    mut removed: RemovedComponents<MirrorQuality>,
    qualities: Query<(&MirrorQuality, Option<&Name>)>,
    mut problems: ResMut<VeneerProblems>,
) {
    for entity in changed.iter().chain(removed.read()) {
        let quality = qualities.get(entity).ok();
        let problem = quality.and_then(|(it, name)| Some(check(it).err()?.on(entity, name, "MirrorQuality")));
        problems.report(entity, Reporter::MirrorQuality, problem.into_iter().collect());
    }
}
