//! The transforms of the entities that mappings follow. They are in one buffer, so that moving one rebuilds nothing.

use bevy::{
    prelude::*,
    render::{
        render_resource::ShaderStages,
        renderer::{RenderDevice, RenderQueue},
    },
};

use super::{BindingValue, SharedBuffers};
use crate::diagnostics::ValidationError;

/// This many matrices fit the smallest uniform buffer that any device has. `mapping.wgsl` has the same number.
const MAX_SPACES: usize = 232;
const BYTES: u64 = size_of::<[Mat4; MAX_SPACES]>() as u64;
/// The buffers of this frame's and the last frame's matrices, named by their shader defs.
const BUFFERS: [&str; 2] = ["VENEER_ENTITY_SPACES", "VENEER_PREVIOUS_ENTITY_SPACES"];

#[derive(Default)]
pub(super) struct TrackedTransforms(Vec<Option<Tracked>>);

struct Tracked {
    entity: Entity,
    has_transform: bool,
}

impl TrackedTransforms {
    /// An entity that has no transform is tracked too, in case it gets one.
    pub fn index_of(&mut self, entity: Entity, world: &World) -> Result<u32, ValidationError> {
        let has_transform = world.get::<GlobalTransform>(entity).is_some();
        let known = self.0.iter().position(|slot| slot.as_ref().is_some_and(|slot| slot.entity == entity));
        let index = known.or_else(|| self.0.iter().position(Option::is_none)).unwrap_or(self.0.len());
        if index == MAX_SPACES {
            let cause = format_args!(
                "it follows {entity}, and {MAX_SPACES} other entities are being followed already, which is the most"
            );
            return Err(ValidationError::new(
                cause,
                "Use `Space::Object` or `Space::World` for what does not move",
            ));
        }
        self.0.resize_with(self.0.len().max(index + 1), || None);
        self.0[index] = Some(Tracked { entity, has_transform });
        if !has_transform {
            let cause =
                format_args!("the entity that its `space` follows, {entity}, is gone or has no `Transform`");
            return Err(ValidationError::new(cause, "Name an entity that has one"));
        }
        Ok(index as u32)
    }

    /// The index of an entity that is tracked already, and had a transform when it was last asked for.
    pub fn known_index(&self, entity: Entity) -> Option<u32> {
        let is_match = |slot: &Tracked| slot.entity == entity && slot.has_transform;
        self.0.iter().position(|slot| slot.as_ref().is_some_and(is_match)).map(|index| index as u32)
    }

    pub fn is_in_use(&self) -> bool {
        self.0.iter().any(Option::is_some)
    }

    /// The tracked entities that have gained or lost their transform.
    pub fn changed(&self, has_transform: impl Fn(Entity) -> bool) -> impl Iterator<Item = Entity> {
        self.0
            .iter()
            .flatten()
            .filter(move |slot| slot.has_transform != has_transform(slot.entity))
            .map(|slot| slot.entity)
    }

    pub fn release_unused(&mut self, is_used: impl Fn(Entity) -> bool) {
        self.0.iter_mut().for_each(|slot| _ = slot.take_if(|slot| !is_used(slot.entity)));
    }

    /// Writes both buffers. `previous` holds what the last call wrote.
    pub fn upload(
        &self,
        transforms: &Query<&GlobalTransform>,
        previous: &mut Vec<(Entity, Mat4)>,
        buffers: &mut SharedBuffers,
        (device, queue): (&RenderDevice, &RenderQueue),
    ) {
        let invert = |slot: &Option<Tracked>| {
            let entity = slot.as_ref()?.entity;
            Some((entity, Mat4::from(transforms.get(entity).ok()?.affine().inverse())))
                .filter(|(_, matrix)| matrix.is_finite())
        };
        let current: Vec<_> =
            self.0.iter().map(|slot| invert(slot).unwrap_or((Entity::PLACEHOLDER, Mat4::ZERO))).collect();
        let before = |(index, now): (usize, &(Entity, Mat4))| {
            previous.get(index).filter(|before| before.0 == now.0).unwrap_or(now).1
        };
        let matrices: [Vec<Mat4>; 2] =
            [current.iter().map(|now| now.1).collect(), current.iter().enumerate().map(before).collect()];
        for (name, matrices) in BUFFERS.into_iter().zip(matrices) {
            queue.write_buffer(buffers.get(name, BYTES, device), 0, bytemuck::cast_slice(&matrices));
        }
        *previous = current;
    }
}

/// The bindings that a mapping needs in order to follow an entity.
pub(crate) fn entity_space_bindings() -> [(&'static str, ShaderStages, BindingValue); 2] {
    BUFFERS.map(|name| (name, ShaderStages::VERTEX_FRAGMENT, BindingValue::Shared(name, BYTES)))
}
