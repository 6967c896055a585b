//! Finding the entity that a preset names.

use bevy::prelude::*;

/// Where a name is looked for.
#[derive(Clone, Copy)]
pub(super) enum Scope {
    World,
    /// Among the nodes of the glTF scene below this entity.
    #[cfg(feature = "gltf")]
    Scene(Entity),
}

/// The entity with the name that is the closest relative of `this`, so that each copy of a hierarchy finds its own.
/// It is `None` if two are equally close.
pub(super) fn find_named(world: &World, wanted: &str, this: Entity, scope: Scope) -> Option<Entity> {
    let has_name = |entity: Entity| world.get::<Name>(entity).is_some_and(|name| name.as_str() == wanted);
    let mut names = world.try_query_filtered::<Entity, With<Name>>()?;
    let mut matches: Vec<Entity> = names.iter(world).filter(|&entity| has_name(entity)).collect();
    match scope {
        Scope::World => {}
        #[cfg(feature = "gltf")]
        Scope::Scene(root) => super::extras::keep_nodes_of(world, root, &mut matches),
    }
    if matches.len() > 1 {
        let is_below = |entity: Entity, ancestor: Entity| lineage(world, entity).any(|own| own == ancestor);
        let common = lineage(world, this)
            .find(|&ancestor| matches.iter().any(|&entity| is_below(entity, ancestor)))?;
        matches.retain(|&entity| is_below(entity, common));
    }
    <[Entity; 1]>::try_from(matches).ok().map(|[only]| only)
}

/// The entity, and then its ancestors.
pub(super) fn lineage(world: &World, entity: Entity) -> impl Iterator<Item = Entity> {
    std::iter::successors(Some(entity), |&entity| world.get::<ChildOf>(entity).map(ChildOf::parent))
}
