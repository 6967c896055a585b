//! Keeping what moves by a rate where it is, when the rate changes or the shaders' clock wraps.
//!
//! A shader computes `travel + rate * time`. The travel starts at zero, so equal rates stay in step, and it changes only
//! at those two moments. No other frame has any work to do.

use std::any::TypeId;

use bevy::{math::DVec3, platform::collections::HashMap, prelude::*};

use super::{DirtySurfaces, MarkDirtySurfaces, Technique};

/// An image that has scrolled far is moved back by a multiple of this many repeats, to keep its coordinates precise. Its
/// many factors keep that from showing under the usual values of a `uv_transform` or a `repeat`.
const WHOLE_REPEATS: f64 = 1200.0;

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Rates>()
        .add_systems(PostUpdate, follow_clock.run_if(has_wrapped).in_set(MarkDirtySurfaces));
}

#[derive(Resource, Default)]
pub(super) struct Rates {
    /// The key is a technique's owner and type. A technique that has never moved anything has no entry.
    motions: HashMap<(Entity, TypeId), Vec<Motion>>,
    /// The seconds that the shaders' clock has lost by wrapping.
    lost: f64,
}

/// What has moved to `start + rate * seconds`, by a clock that never wraps.
#[derive(Clone, Copy, Default)]
struct Motion {
    rate: Vec3,
    start: DVec3,
    /// The whole repeats by which an image has been moved back.
    skipped: DVec3,
}

/// What a shader must add to `rate * time`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Travel {
    pub exact: Vec3,
    /// The same, but for whole repeats of an image.
    pub repeating: Vec3,
}

impl Rates {
    pub fn travel(&self, owner: Entity, kind: TypeId, rate: usize) -> Travel {
        let Some(motion) = self.motions.get(&(owner, kind)).and_then(|motions| motions.get(rate)) else {
            return default();
        };
        let exact = motion.position(self.lost);
        Travel { exact: exact.as_vec3(), repeating: (exact - motion.skipped).as_vec3() }
    }

    pub fn forget<T: Technique>(&mut self, owner: Entity) {
        self.motions.remove(&(owner, TypeId::of::<T>()));
    }

    /// Takes note of a component that has been added or changed.
    pub fn update<T: Technique>(&mut self, owner: Entity, component: &Ref<T>, time: &Time) {
        let key = (owner, TypeId::of::<T>());
        // A rate that is not finite is reported elsewhere, and moves nothing meanwhile.
        let rates = || component.rates().map(|rate| if rate.is_finite() { rate } else { Vec3::ZERO });
        let is_same = match self.motions.get(&key) {
            Some(motions) => motions.iter().map(|motion| motion.rate).eq(rates()),
            None => rates().all(|rate| rate == Vec3::ZERO),
        };
        if is_same {
            return;
        }

        let now = time.elapsed_secs_f64();
        let motions = if component.is_added() {
            // It is in step with those that had this rate when the clock last wrapped.
            let last_wrap = seconds_lost_to_wraps(time);
            rates().map(|rate| Motion { rate, ..default() }.kept_precise(last_wrap)).collect()
        } else {
            continued(self.motions.remove(&key).unwrap_or_default(), rates().collect(), now)
        };
        self.motions.insert(key, motions);
    }
}

impl Motion {
    fn position(&self, seconds: f64) -> DVec3 {
        self.start + self.rate.as_dvec3() * seconds
    }

    /// It stays at least one multiple away from zero, so that an image which does not repeat never comes back.
    fn kept_precise(self, seconds: f64) -> Self {
        let multiples = (self.position(seconds) / WHOLE_REPEATS).trunc();
        let surplus = multiples - multiples.clamp(DVec3::NEG_ONE, DVec3::ONE);
        Self { skipped: surplus * WHOLE_REPEATS, ..self }
    }
}

/// The motions that go on from `earlier` at these rates.
fn continued(earlier: Vec<Motion>, rates: Vec<Vec3>, now: f64) -> Vec<Motion> {
    let mut earlier: Vec<_> = earlier.into_iter().map(Some).collect();
    let mut motions = vec![None; rates.len()];

    // A motion that has kept its rate is found in its place, or else wherever an edit of the layers has moved it from.
    for ((motion, before), &rate) in motions.iter_mut().zip(&mut earlier).zip(&rates) {
        *motion = before.take_if(|before| before.rate == rate);
    }
    for (motion, &rate) in motions.iter_mut().zip(&rates) {
        if motion.is_none() && rate != Vec3::ZERO {
            *motion = earlier.iter_mut().find_map(|before| before.take_if(|before| before.rate == rate));
        }
    }

    let change_rate = |index: usize| {
        let before = earlier.get(index).copied().flatten().unwrap_or_default();
        let rate = rates[index];
        Motion { rate, start: before.position(now) - rate.as_dvec3() * now, ..before }
    };
    motions
        .into_iter()
        .enumerate()
        .map(|(index, motion)| motion.unwrap_or_else(|| change_rate(index)))
        .collect()
}

fn seconds_lost_to_wraps(time: &Time) -> f64 {
    let period = time.wrap_period().as_nanos();
    (time.elapsed().as_nanos() / period * period) as f64 / 1e9
}

fn has_wrapped(rates: Res<Rates>, time: Res<Time>) -> bool {
    rates.lost != seconds_lost_to_wraps(&time)
}

fn follow_clock(mut rates: ResMut<Rates>, time: Res<Time>, mut dirty: ResMut<DirtySurfaces>) {
    let lost = seconds_lost_to_wraps(&time);
    rates.lost = lost;
    for (&(owner, _), motions) in &mut rates.motions {
        for motion in motions {
            *motion = motion.kept_precise(lost);
        }
        dirty.trees.insert(owner);
    }
}
