//! The spaces of other entities. They are in one buffer, so that moving one rebuilds no material.

use bevy::{
    prelude::*,
    render::{Extract, RenderApp, renderer::RenderQueue},
};

use super::{
    Dirty, NoticeChanges,
    bindings::{FRAME_SLOTS, SharedBindings},
    resolve::{Input, Resolved},
};
use crate::problem::Fault;

pub(super) fn plugin(app: &mut App) {
    let any = |frames: Res<Frames>| !frames.0.is_empty();
    app.init_resource::<Frames>()
        .add_systems(PostUpdate, notice_comings_and_goings.run_if(any).in_set(NoticeChanges));
    app.sub_app_mut(RenderApp).add_systems(ExtractSchedule, upload);
}

#[derive(Resource, Default)]
pub(super) struct Frames(Vec<Option<Followed>>);

struct Followed {
    entity: Entity,
    is_placed: bool,
}

impl Frames {
    /// An entity that has no place is watched too, in case it gets one.
    pub fn slot_of(&mut self, entity: Entity, world: &World) -> Result<u32, Fault> {
        let is_placed = world.get::<GlobalTransform>(entity).is_some();
        let known = self.0.iter().position(|slot| slot.as_ref().is_some_and(|slot| slot.entity == entity));
        let slot = known.or_else(|| self.0.iter().position(Option::is_none)).unwrap_or(self.0.len());
        if slot == FRAME_SLOTS {
            let cause = format_args!("{FRAME_SLOTS} other entities are being followed already");
            return Err(Fault::new(cause, "Use `Space::Object` or `Space::World` for what does not move"));
        }
        self.0.resize_with(self.0.len().max(slot + 1), || None);
        self.0[slot] = Some(Followed { entity, is_placed });
        if !is_placed {
            let cause = format_args!("the entity that it follows, {entity}, is gone or has no `Transform`");
            return Err(Fault::new(cause, "Name an entity that has one"));
        }
        Ok(slot as u32)
    }

    pub fn release_unused(&mut self, resolved: &Resolved) {
        for slot in &mut self.0 {
            slot.take_if(|slot| resolved.users_of(Input::Entity(slot.entity)).next().is_none());
        }
    }
}

fn notice_comings_and_goings(
    frames: Res<Frames>,
    placed: Query<(), With<GlobalTransform>>,
    mut dirty: ResMut<Dirty>,
) {
    for slot in frames.0.iter().flatten().filter(|slot| slot.is_placed != placed.contains(slot.entity)) {
        dirty.watched.insert(slot.entity);
    }
}

fn upload(
    frames: Extract<Res<Frames>>,
    places: Extract<Query<&GlobalTransform>>,
    shared: Res<SharedBindings>,
    queue: Res<RenderQueue>,
) {
    let inverse = |slot: &Option<Followed>| {
        Some(Mat4::from(places.get(slot.as_ref()?.entity).ok()?.affine().inverse()))
    };
    if frames.0.iter().any(Option::is_some) {
        let matrices =
            frames.0.iter().map(|slot| inverse(slot).filter(Mat4::is_finite).unwrap_or(Mat4::ZERO));
        queue.write_buffer(&shared.scene, 0, bytemuck::cast_slice(&matrices.collect::<Vec<_>>()));
    }
}
