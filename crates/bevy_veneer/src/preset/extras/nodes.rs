//! Telling the nodes of a spawned glTF scene from their meshes and lights.

use bevy::prelude::*;

use crate::{billboard::BillboardQuad, preset::names::lineage};

/// The entity that the scene was spawned below, or else its topmost ancestor.
pub(super) fn scene_root(world: &World, entity: Entity) -> Entity {
    let root =
        lineage(world, entity).skip(1).find(|&ancestor| world.get::<WorldAssetRoot>(ancestor).is_some());
    root.or(lineage(world, entity).last()).unwrap_or(entity)
}

/// Bevy spawns each of a node's primitives, and its light, as a child that may have the node's own name.
pub(super) fn is_part_of_node(world: &World, entity: Entity) -> bool {
    world.get_entity(entity).is_ok_and(|entity| {
        let is_light = entity.contains::<PointLight>()
            || entity.contains::<SpotLight>()
            || entity.contains::<DirectionalLight>();
        is_light || is_primitive(entity)
    })
}

/// A node that has become a sprite or a text has a mesh too.
fn is_primitive(entity: EntityRef) -> bool {
    entity.contains::<Mesh3d>() && !entity.contains::<BillboardQuad>()
}

pub(super) fn primitives(world: &World, node: Entity) -> Vec<Entity> {
    let children = world.get::<Children>(node).into_iter().flatten().copied();
    children.filter(|&child| world.get_entity(child).is_ok_and(is_primitive)).collect()
}

/// Keeps the nodes of the scene below `root`. If there is none, it keeps that scene's meshes and lights, which is what
/// a look that was copied from the running game may name.
pub(in crate::preset) fn keep_nodes_of(world: &World, root: Entity, entities: &mut Vec<Entity>) {
    entities.retain(|&entity| entity != root && scene_root(world, entity) == root);
    if entities.iter().any(|&entity| !is_part_of_node(world, entity)) {
        entities.retain(|&entity| !is_part_of_node(world, entity));
    }
}
