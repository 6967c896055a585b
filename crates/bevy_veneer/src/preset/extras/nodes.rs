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

pub(in crate::preset) fn is_node_of(world: &World, entity: Entity, root: Entity) -> bool {
    entity != root && !is_part_of_node(world, entity) && scene_root(world, entity) == root
}
