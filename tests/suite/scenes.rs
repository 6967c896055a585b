//! Bevy's scenes: copies, saved worlds, `bsn!`, and glTF extras.

mod bsn;
mod copies;
mod extras;
mod saving;

use bevy::prelude::*;
use bevy_veneer::prelude::*;
use veneer_testkit::{Picture, TestApp};

use crate::fixtures::*;

/// The entity with this name at or below `root`.
fn named(world: &World, root: Entity, name: &str) -> Entity {
    fn search(world: &World, entity: Entity, name: &str) -> Option<Entity> {
        let is_it = world.get::<Name>(entity).is_some_and(|own| own.as_str() == name);
        is_it
            .then_some(entity)
            .or_else(|| world.get::<Children>(entity)?.iter().find_map(|child| search(world, child, name)))
    }
    search(world, root, name).unwrap_or_else(|| panic!("nothing is called {name:?}"))
}

/// `root` and its descendants.
fn tree(world: &World, root: Entity) -> Vec<Entity> {
    let children = world.get::<Children>(root).into_iter().flatten();
    [root].into_iter().chain(children.flat_map(|&child| tree(world, child))).collect()
}
