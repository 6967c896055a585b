//! Starting flipbooks, keeping their place when their rate changes, and following those that play once.
//!
//! The shader shows frame `(time + phase) * rate + added_frames`. Its clock wraps, by default after an hour. A loop then
//! adds the frames that the wrap would skip. A flipbook that plays once remembers how often the clock had wrapped when
//! its phase was set, and the shader's phase makes up for every wrap since.

use bevy::{ecs::entity::EntityHashMap, prelude::*};

use super::{BillboardCrowd, BillboardSprite, Flipbook};
use crate::{
    changes::Changes,
    schedule::{InternalSystems, is_in_use},
    surface::DirtySurfaces,
};

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Playbacks>().add_systems(
        PostUpdate,
        start_flipbooks
            .pipe(end_flipbooks)
            .run_if(is_in_use::<BillboardSprite>)
            .in_set(InternalSystems::Sprites),
    );
}

/// An event that is triggered on a [`BillboardSprite`] when a flipbook that does not loop has finished.
///
/// It comes after the last frame has been shown for its full time, and the sprite stays on that frame. In a crowd, the
/// phases of the members do not affect when it comes.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::{Flipbook, FlipbookEnded, prelude::*}};
/// fn explode(mut commands: Commands, assets: Res<AssetServer>) {
///     let frames = assets.add(TextureAtlasLayout::from_grid(UVec2::splat(64), 8, 1, None, None));
///     let once = Flipbook::new(8, 16.0).with_looping(false);
///     commands
///         .spawn(BillboardSprite::new(assets.load("blast.png")).with_sheet(frames).playing(once))
///         .observe(|ended: On<FlipbookEnded>, mut commands: Commands| commands.entity(ended.entity).despawn());
/// }
/// ```
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
#[doc(alias("animation finished"))]
pub struct FlipbookEnded {
    /// The sprite's entity.
    pub entity: Entity,
}

/// The sprites that have a flipbook.
#[derive(Resource, Default)]
pub(in crate::billboard) struct Playbacks {
    /// They are apart from the others, because they need no work in an ordinary frame.
    loops: EntityHashMap<Playback>,
    single_runs: EntityHashMap<Playback>,
    /// How often the clock has wrapped.
    pub wraps: u32,
    wrap_period: f32,
}

#[derive(Clone, Copy)]
struct Playback {
    flipbook: Flipbook,
    phase: f32,
    added_frames: f32,
    /// How often the clock had wrapped when the phase was set.
    started_in: u32,
    has_ended: bool,
}

impl Playbacks {
    /// The seconds to add to a sprite's phase. Wraps that came before `since` do not count.
    pub fn time_lost_to_wraps(&self, sprite: Entity, since: u32) -> f32 {
        let wraps = |playback: &Playback| self.wraps.saturating_sub(playback.started_in.max(since));
        self.single_runs.get(&sprite).map_or(0, wraps) as f32 * self.wrap_period
    }

    pub fn added_frames(&self, sprite: Entity) -> f32 {
        self.get(sprite).map_or(0.0, |playback| playback.added_frames)
    }

    fn get(&self, sprite: Entity) -> Option<&Playback> {
        self.loops.get(&sprite).or_else(|| self.single_runs.get(&sprite))
    }

    fn set(&mut self, sprite: Entity, playback: Option<Playback>) {
        for (playbacks, looping) in [(&mut self.loops, true), (&mut self.single_runs, false)] {
            match playback {
                Some(playback) if playback.flipbook.looping == looping => playbacks.insert(sprite, playback),
                _ => playbacks.remove(&sprite),
            };
        }
    }

    fn follow_clock(&mut self, time: &Time, dirty: &mut DirtySurfaces) {
        let wraps = (time.elapsed().as_nanos() / time.wrap_period().as_nanos()) as u32;
        let new_wraps = f64::from(wraps) - f64::from(self.wraps);
        self.wraps = wraps;
        self.wrap_period = time.wrap_period().as_secs_f32();
        if new_wraps == 0.0 {
            return;
        }

        dirty.entities.extend(self.single_runs.keys());
        for (&sprite, Playback { flipbook, added_frames, .. }) in &mut self.loops {
            let skipped = new_wraps * time.wrap_period().as_secs_f64() * f64::from(flipbook.rate);
            let skipped = skipped.rem_euclid(flipbook.frames.max(1).into()) as f32;
            if skipped != 0.0 {
                *added_frames += skipped;
                dirty.edited.push(sprite);
            }
        }
    }

    /// The playback of a sprite that has been added or changed. `now` is by the shaders' clock.
    fn changed(
        &self,
        entity: Entity,
        sprite: &BillboardSprite,
        is_crowd: bool,
        now: f32,
    ) -> Option<Playback> {
        let mut flipbook = sprite.flipbook?;
        // The technique reports numbers that are not finite.
        let finite = |number: f32| if number.is_finite() { number } else { 0.0 };
        flipbook.rate = finite(flipbook.rate);
        let phase = if sprite.restart { -now } else { finite(sprite.phase) };

        let is_same_animation =
            |earlier: &&Playback| Flipbook { rate: flipbook.rate, ..earlier.flipbook } == flipbook;
        // A negative phase says when the flipbook starts.
        let has_new_start = |earlier: &&Playback| sprite.restart || (phase != earlier.phase && phase < 0.0);
        // The members of a crowd that plays once say that each for itself, so they have no place in common to keep.
        let has_own_place = flipbook.looping || !is_crowd;

        let Some(&earlier) =
            self.get(entity).filter(is_same_animation).filter(|earlier| !has_new_start(earlier))
        else {
            let starts_now = !flipbook.looping && has_own_place && !sprite.restart && phase >= 0.0;
            let added_frames = if starts_now { -now * flipbook.rate } else { 0.0 };
            return Some(Playback {
                flipbook,
                phase,
                added_frames,
                started_in: self.wraps,
                has_ended: false,
            });
        };

        let mut playback = Playback { flipbook, phase, ..earlier };
        if has_own_place {
            let seconds = now + phase + self.time_lost_to_wraps(entity, 0);
            playback.added_frames += (earlier.flipbook.rate - flipbook.rate) * seconds;
        }
        Some(playback)
    }
}

fn start_flipbooks(
    mut sprites: ParamSet<(Changes<BillboardSprite>, Query<&mut BillboardSprite>)>,
    crowds: Query<(), With<BillboardCrowd>>,
    (time, mut playbacks): (Res<Time>, ResMut<Playbacks>),
    mut removed: RemovedComponents<BillboardSprite>,
    mut dirty: ResMut<DirtySurfaces>,
) {
    removed.read().for_each(|sprite| playbacks.set(sprite, None));
    playbacks.follow_clock(&time, &mut dirty);

    let (now, mut restarted) = (time.elapsed_secs_wrapped(), Vec::new());
    sprites.p0().for_each(|entity, sprite| {
        restarted.extend(sprite.restart.then_some(entity));
        let playback = playbacks.changed(entity, sprite, crowds.contains(entity), now);
        playbacks.set(entity, playback);
    });

    for entity in restarted {
        if let Ok(mut sprite) = sprites.p1().get_mut(entity) {
            // It has been marked as changed already, by whatever set `restart`.
            let sprite = sprite.bypass_change_detection();
            (sprite.phase, sprite.restart) = (-now, false);
        }
    }
}

fn end_flipbooks(mut commands: Commands, time: Res<Time>, playbacks: ResMut<Playbacks>) {
    let Playbacks { single_runs, wraps, wrap_period, .. } = playbacks.into_inner();
    for (&entity, playback) in single_runs {
        let lost = wraps.saturating_sub(playback.started_in) as f32 * *wrap_period;
        let seconds = time.elapsed_secs_wrapped() + (playback.phase + lost);
        let has_ended =
            seconds * playback.flipbook.rate + playback.added_frames >= playback.flipbook.frames as f32;
        if !std::mem::replace(&mut playback.has_ended, has_ended) && has_ended {
            commands.trigger(FlipbookEnded { entity });
        }
    }
}
