//! Which axes of an entity a negative scale has flipped.
//!
//! A billboard ignores its entity's rotation, and a `GlobalTransform` cannot tell a flip in y from a flip in x and a half
//! turn. So the signs are taken from the `Transform`s.

use bevy::{ecs::entity::EntityHashMap, prelude::*};

use super::Billboard;
use crate::{
    changes::Changes,
    surface::{DirtySurfaces, MarkDirtySurfaces},
};

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<ScaleSigns>().add_systems(
        PostUpdate,
        update_scale_signs.run_if(any_with_component::<Billboard>).in_set(MarkDirtySurfaces),
    );
}

/// The signs of the `Transform::scale`s that are negative on some axis.
#[derive(Resource, Default)]
pub(super) struct ScaleSigns(EntityHashMap<Vec3>);

impl ScaleSigns {
    /// The product of the signs of an entity and its ancestors, which `lineage` lists.
    pub fn of(&self, lineage: impl Iterator<Item = Entity>) -> Vec3 {
        match self.0.is_empty() {
            true => Vec3::ONE,
            false => lineage.filter_map(|entity| self.0.get(&entity)).product(),
        }
    }
}

fn update_scale_signs(
    transforms: Changes<Transform>,
    mut signs: ResMut<ScaleSigns>,
    mut dirty: ResMut<DirtySurfaces>,
) {
    let known = &mut signs.0;
    known.retain(|&entity, _| transforms.contains(entity));
    transforms.for_each(|entity, transform| {
        let is_negative = transform.scale.cmplt(Vec3::ZERO);
        let new = is_negative.any().then(|| Vec3::select(is_negative, Vec3::NEG_ONE, Vec3::ONE));
        let old = match new {
            Some(new) => known.insert(entity, new),
            None if known.is_empty() => None,
            None => known.remove(&entity),
        };
        if old != new {
            dirty.trees.insert(entity);
        }
    });
}
