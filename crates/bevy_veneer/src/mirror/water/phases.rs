//! Keeping each wave where it is when its frequency changes.

use std::fmt;

use bevy::{ecs::entity::EntityHashMap, prelude::*};

use super::{Water, waves};
use crate::{schedule::is_in_use, surface::MarkDirtySurfaces};

pub(in crate::mirror) fn plugin(app: &mut App) {
    let system = continue_phases.run_if(resource_exists::<Time>.and_then(is_in_use::<Water>));
    app.init_resource::<KnownPhases>()
        .add_observer(restore_phases)
        .add_systems(PostUpdate, system.in_set(MarkDirtySurfaces));
}

/// It is part of the component so that `Water::height_at` has it, but it is no setting: all are equal, and none is saved.
#[derive(Clone, Copy, Default)]
pub(super) struct Phases(Option<[Phase; waves::COUNT]>);

/// A wave has gone through `frequency * seconds + offset` cycles.
#[derive(Clone, Copy)]
struct Phase {
    frequency: f32,
    offset: f32,
}

/// Each entity's own, which outlast a game's replacing its component.
#[derive(Resource, Default)]
struct KnownPhases(EntityHashMap<Phases>);

impl Phases {
    /// It is `None` until the plugin has seen the component.
    pub fn cycles_at(&self, wave: usize, seconds: f32) -> Option<f32> {
        let Phase { frequency, offset } = self.0.as_ref()?[wave];
        Some((frequency * seconds).fract() + offset)
    }

    /// The offsets, as `water.wesl` reads them.
    pub fn offset_vectors(&self) -> [Vec4; waves::COUNT.div_ceil(4)] {
        let offset = |wave| self.cycles_at(wave, 0.0).unwrap_or(0.0);
        std::array::from_fn(|vector| {
            Vec4::from_array([0, 1, 2, 3].map(|lane| offset((4 * vector + lane).min(waves::COUNT - 1))))
        })
    }

    fn has_frequencies(&self, frequencies: [f32; waves::COUNT]) -> bool {
        self.0.is_some_and(|phases| phases.map(|phase| phase.frequency) == frequencies)
    }

    /// The phases that go on from these at other frequencies.
    fn continued(&self, frequencies: [f32; waves::COUNT], now: f32) -> Self {
        Self(Some(std::array::from_fn(|wave| {
            let frequency = frequencies[wave];
            let offset =
                self.cycles_at(wave, now).map_or(0.0, |cycles| (cycles - (frequency * now).fract()).fract());
            Phase { frequency, offset }
        })))
    }
}

impl PartialEq for Phases {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl fmt::Debug for Phases {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("..")
    }
}

fn restore_phases(inserted: On<Insert<Water>>, mut waters: Query<&mut Water>, known: Res<KnownPhases>) {
    if let (Ok(mut water), Some(&phases)) = (waters.get_mut(inserted.entity), known.0.get(&inserted.entity)) {
        water.phases = phases;
    }
}

fn continue_phases(
    mut waters: Query<(Entity, &mut Water), Changed<Water>>,
    mut removed: RemovedComponents<Water>,
    (mut known, time): (ResMut<KnownPhases>, Res<Time>),
) {
    for entity in removed.read() {
        known.0.remove(&entity);
    }

    for (entity, mut water) in waters.iter_mut().filter(|(_, water)| water.check().is_ok()) {
        let frequencies = waves::all(&water).map(|wave| wave.z);
        // A new plane must match the others where it meets them.
        let alike = || known.0.values().find(|other| other.has_frequencies(frequencies));
        let mut phases = known.0.get(&entity).or_else(alike).copied().unwrap_or_default();
        if !phases.has_frequencies(frequencies) {
            phases = phases.continued(frequencies, time.elapsed_secs_wrapped());
        }

        known.0.insert(entity, phases);
        water.bypass_change_detection().phases = phases;
    }
}
