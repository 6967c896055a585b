//! Finding the plugin's components, and the entities that have them.

use std::any::TypeId;

use bevy::{
    prelude::*,
    reflect::{TypeInfo, TypeRegistry},
};

/// A type of component that the inspector edits.
pub(crate) struct Kind {
    pub name: &'static str,
    pub info: &'static TypeInfo,
    pub access: ReflectComponent,
    pub default: ReflectDefault,
}

/// Every registered component of `bevy_veneer`, by name.
pub(crate) fn kinds(registry: &TypeRegistry) -> Vec<Kind> {
    let ours = registry
        .iter()
        .filter(|known| known.type_info().type_path_table().crate_name() == Some("bevy_veneer"));
    let mut kinds: Vec<Kind> = ours
        .filter_map(|known| {
            Some(Kind {
                name: known.type_info().type_path_table().short_path(),
                info: known.type_info(),
                access: known.data::<ReflectComponent>()?.clone(),
                default: known.data::<ReflectDefault>()?.clone(),
            })
        })
        .collect();
    kinds.sort_by_key(|kind| kind.name);
    kinds
}

/// The entities that have a component of one of these types, in the order of their indices.
pub(crate) fn entities_with(world: &World, types: impl Iterator<Item = TypeId>) -> Vec<Entity> {
    let components: Vec<_> = types.filter_map(|kind| world.components().get_id(kind)).collect();
    let matching =
        world.archetypes().iter().filter(|archetype| components.iter().any(|&id| archetype.contains(id)));
    let mut entities: Vec<Entity> =
        matching.flat_map(|archetype| archetype.entities()).map(|row| row.id()).collect();
    entities.sort_by_key(|entity| entity.index_u32());
    entities
}

pub(crate) fn label(world: &World, entity: Entity) -> String {
    world.get::<Name>(entity).map_or_else(|| format!("Entity {entity}"), Name::to_string)
}
