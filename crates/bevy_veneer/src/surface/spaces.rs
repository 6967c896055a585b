//! The transforms of the entities that mappings follow. They are in shared buffers, so that moving one rebuilds nothing.
//!
//! A *bank* is as many as fit one uniform buffer. A mesh binds one bank, which must hold all the entities that it follows,
//! so an entity can be in several.

use std::ops::Range;

use bevy::{
    ecs::entity::EntityHashMap,
    prelude::*,
    render::{
        render_resource::ShaderStages,
        renderer::{RenderDevice, RenderQueue},
    },
};

use super::{BindingValue, SharedBuffer, SharedBuffers, SurfaceBuilder};
use crate::diagnostics::ValidationError;

/// This many matrices fit the smallest uniform buffer that any device has. `parameters.wesl` has the same number.
const BANK_LEN: usize = 232;

#[derive(Default)]
pub(super) struct TrackedTransforms(Vec<Bank>);

#[derive(Default)]
struct Bank {
    entities: EntityHashMap<Tracked>,
    /// The indices that have been given back.
    free: Vec<u32>,
}

struct Tracked {
    index: u32,
    has_transform: bool,
}

/// Where an entity's transform is.
#[derive(Clone, Copy)]
pub(super) struct Place {
    bank: usize,
    pub index: u32,
}

/// The bank of the mesh that is being built.
#[derive(Default)]
pub(super) struct SpaceBank {
    chosen: Option<usize>,
    /// The banks before this one had no room for all of the mesh's entities.
    first_allowed: usize,
    /// Whether an entity did not fit the chosen bank, so that the mesh must be built again.
    pub is_full: bool,
}

impl SpaceBank {
    pub fn start(&mut self) {
        if let Some(full) = self.chosen.take()
            && self.is_full
        {
            self.first_allowed = full + 1;
        }
        self.is_full = false;
    }

    /// The banks in which the mesh's next entity may be.
    pub fn choices(&self) -> Range<usize> {
        self.chosen.map_or(self.first_allowed..usize::MAX, |bank| bank..bank + 1)
    }
}

impl Place {
    pub fn bind(self, builder: &mut SurfaceBuilder) {
        builder.spaces.chosen = Some(self.bank);
        for buffer in buffers_of(self.bank) {
            builder.bind(buffer.name, ShaderStages::VERTEX_FRAGMENT, BindingValue::Shared(buffer));
        }
    }
}

/// Those of this frame's and the last frame's matrices.
fn buffers_of(bank: usize) -> [SharedBuffer; 2] {
    ["VENEER_ENTITY_SPACES", "VENEER_PREVIOUS_ENTITY_SPACES"]
        .map(|name| SharedBuffer { index: bank, ..SharedBuffer::new(name, size_of::<[Mat4; BANK_LEN]>()) })
}

impl TrackedTransforms {
    /// Finds or makes a place in one of `banks`, if there is room. An entity that has no transform is tracked too, in
    /// case it gets one.
    pub fn track(
        &mut self,
        entity: Entity,
        banks: Range<usize>,
        world: &World,
    ) -> Result<Option<Place>, ValidationError> {
        let has_room = |&bank: &usize| self.0.get(bank).is_none_or(|bank| bank.entities.len() < BANK_LEN);
        let known = self.find(entity, banks.clone()).map(|(bank, _)| bank);
        let Some(bank) = known.or_else(|| banks.clone().find(has_room)) else { return Ok(None) };

        self.0.resize_with(self.0.len().max(bank + 1), default);
        let Bank { entities, free } = &mut self.0[bank];
        let next = entities.len() as u32;
        let new = || Tracked { index: free.pop().unwrap_or(next), has_transform: false };
        let tracked = entities.entry(entity).or_insert_with(new);

        tracked.has_transform = world.get::<GlobalTransform>(entity).is_some();
        if !tracked.has_transform {
            let cause =
                format_args!("the entity that its `space` follows, {entity}, is gone or has no `Transform`");
            return Err(ValidationError::new(cause, "Name an entity that has one"));
        }
        Ok(Some(Place { bank, index: tracked.index }))
    }

    /// The place of an entity that is tracked already, and had a transform when it was last asked for.
    pub fn known_place(&self, entity: Entity, banks: Range<usize>) -> Option<Place> {
        let (bank, tracked) = self.find(entity, banks)?;
        tracked.has_transform.then_some(Place { bank, index: tracked.index })
    }

    fn find(&self, entity: Entity, banks: Range<usize>) -> Option<(usize, &Tracked)> {
        let mut existing = banks.start..banks.end.min(self.0.len());
        existing.find_map(|bank| Some((bank, self.0[bank].entities.get(&entity)?)))
    }

    pub fn is_in_use(&self) -> bool {
        self.0.iter().any(|bank| !bank.entities.is_empty())
    }

    /// The tracked entities that have gained or lost their transform since the last call.
    pub fn take_changed(&mut self, has_transform: impl Fn(Entity) -> bool) -> Vec<Entity> {
        let mut changed = Vec::new();
        for (&entity, tracked) in self.0.iter_mut().flat_map(|bank| &mut bank.entities) {
            if tracked.has_transform != has_transform(entity) {
                tracked.has_transform = !tracked.has_transform;
                changed.push(entity);
            }
        }
        changed
    }

    pub fn release_unused(&mut self, is_used: impl Fn(Entity) -> bool) {
        for Bank { entities, free } in &mut self.0 {
            free.extend(entities.extract_if(|&entity, _| !is_used(entity)).map(|(_, tracked)| tracked.index));
        }
    }

    /// Writes the buffers of each bank. `previous` holds what the last call wrote.
    pub fn upload(
        &self,
        transforms: &Query<&GlobalTransform>,
        previous: &mut EntityHashMap<Mat4>,
        buffers: &mut SharedBuffers,
        (device, queue): (&RenderDevice, &RenderQueue),
    ) {
        let mut current = EntityHashMap::with_capacity(previous.len());
        for (number, bank) in self.0.iter().enumerate().filter(|(_, bank)| !bank.entities.is_empty()) {
            let mut now = vec![Mat4::ZERO; bank.entities.len() + bank.free.len()];
            let mut before = now.clone();
            for (&entity, &Tracked { index, .. }) in &bank.entities {
                let inverse =
                    transforms.get(entity).map(|transform| Mat4::from(transform.affine().inverse()));
                let Some(inverse) = inverse.ok().filter(Mat4::is_finite) else { continue };
                now[index as usize] = inverse;
                before[index as usize] = previous.get(&entity).copied().unwrap_or(inverse);
                current.insert(entity, inverse);
            }

            for (buffer, matrices) in buffers_of(number).into_iter().zip([now, before]) {
                queue.write_buffer(buffers.get(buffer, device), 0, bytemuck::cast_slice(&matrices));
            }
        }
        *previous = current;
    }
}
