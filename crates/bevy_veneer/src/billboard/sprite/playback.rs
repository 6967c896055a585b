//! Starting flipbooks, and following those that play once.
//!
//! The GPU's clock wraps, by default after an hour, which would start them over. So each remembers how often the clock
//! had wrapped when its phase was set, and the shader's phase makes up for every wrap since.

use bevy::{ecs::entity::EntityHashMap, prelude::*};

use super::BillboardSprite;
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

/// The sprites whose flipbook plays once.
#[derive(Resource, Default)]
pub(in crate::billboard) struct Playbacks {
    sprites: EntityHashMap<Playback>,
    /// How often the clock has wrapped.
    pub wraps: u32,
    wrap_period: f32,
}

struct Playback {
    phase: f32,
    /// How often the clock had wrapped when the phase was set.
    started_in: u32,
    duration: f32,
    has_ended: bool,
}

impl Playbacks {
    /// The seconds to add to a sprite's phase. Wraps that came before `since` do not count.
    pub fn time_lost_to_wraps(&self, sprite: Entity, since: u32) -> f32 {
        let wraps = |playback: &Playback| self.wraps.saturating_sub(playback.started_in.max(since));
        self.sprites.get(&sprite).map_or(0, wraps) as f32 * self.wrap_period
    }
}

fn start_flipbooks(
    mut sprites: ParamSet<(Changes<BillboardSprite>, Query<&mut BillboardSprite>)>,
    (time, playbacks): (Res<Time>, ResMut<Playbacks>),
    mut removed: RemovedComponents<BillboardSprite>,
    mut dirty: ResMut<DirtySurfaces>,
) {
    let playbacks = playbacks.into_inner();
    removed.read().for_each(|sprite| _ = playbacks.sprites.remove(&sprite));
    let wraps = (time.elapsed().as_nanos() / time.wrap_period().as_nanos()) as u32;
    if std::mem::replace(&mut playbacks.wraps, wraps) != wraps {
        dirty.entities.extend(playbacks.sprites.keys());
    }
    playbacks.wrap_period = time.wrap_period().as_secs_f32();

    let (now, mut restarted) = (time.elapsed_secs_wrapped(), Vec::new());
    sprites.p0().for_each(|entity, sprite| {
        restarted.extend(sprite.restart.then_some(entity));
        let Some(flipbook) = sprite.flipbook.filter(|flipbook| !flipbook.looping) else {
            playbacks.sprites.remove(&entity);
            return;
        };
        let phase = if sprite.restart { -now } else { sprite.phase };
        let earlier = playbacks.sprites.get(&entity).filter(|it| it.phase == phase && !sprite.restart);
        let (started_in, has_ended) = earlier.map_or((wraps, false), |it| (it.started_in, it.has_ended));
        let duration = flipbook.frames as f32 / flipbook.rate.max(0.0);
        playbacks.sprites.insert(entity, Playback { phase, started_in, duration, has_ended });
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
    let Playbacks { sprites, wraps, wrap_period } = playbacks.into_inner();
    for (&entity, playback) in sprites {
        let lost = wraps.saturating_sub(playback.started_in) as f32 * *wrap_period;
        let has_ended = time.elapsed_secs_wrapped() + (playback.phase + lost) >= playback.duration;
        if !std::mem::replace(&mut playback.has_ended, has_ended) && has_ended {
            commands.trigger(FlipbookEnded { entity });
        }
    }
}
