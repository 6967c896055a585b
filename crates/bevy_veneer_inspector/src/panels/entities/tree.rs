//! Which entities the tree shows, and in what order.
//!
//! Roots are read from whole archetypes, and children only below an expanded row. So the work grows with the number of
//! rows, and not with the size of the world, except during a search.

use std::any::TypeId;

use bevy::{ecs::entity::EntityHashSet, prelude::*};
use bevy_veneer::editing::Kind;

use crate::catalog::{entities_with, has_name_with};

#[derive(Default)]
pub(super) struct EntityTree {
    pub search: String,
    pub rows: Vec<Row>,
    /// The rows that are the other way than at first: expanded, or during a search collapsed.
    toggled: EntityHashSet,
    toggled_in_search: EntityHashSet,
}

pub(super) struct Row {
    pub entity: Entity,
    pub depth: u32,
    pub is_expanded: bool,
}

impl EntityTree {
    pub fn toggle(&mut self, entity: Entity) {
        let toggled = if self.search.is_empty() { &mut self.toggled } else { &mut self.toggled_in_search };
        if !toggled.remove(&entity) {
            toggled.insert(entity);
        }
    }

    /// Expands the entity's ancestors.
    pub fn reveal(&mut self, world: &World, entity: Entity) {
        self.toggled.extend(self_and_ancestors(world, entity).skip(1));
    }

    pub fn refresh(&mut self, world: &World, kinds: &[Kind]) {
        self.toggled.retain(|&entity| world.get_entity(entity).is_ok());
        let found = (!self.search.is_empty()).then(|| search(world, kinds, &self.search.to_lowercase()));
        if found.is_none() {
            self.toggled_in_search.clear();
        }
        let is_listed = |entity: &Entity| found.as_ref().is_none_or(|found| found.contains(entity));
        self.rows.clear();
        let mut unvisited = Vec::new();
        for root in roots(world, kinds).filter(is_listed) {
            unvisited.push((root, 0));
            while let Some((entity, depth)) = unvisited.pop() {
                let is_expanded = match found {
                    Some(_) => !self.toggled_in_search.contains(&entity),
                    None => self.toggled.contains(&entity),
                };
                self.rows.push(Row { entity, depth, is_expanded });
                if is_expanded && let Some(children) = world.get::<Children>(entity) {
                    unvisited.extend(children.iter().rev().filter(is_listed).map(|child| (child, depth + 1)));
                }
            }
        }
    }
}

fn type_ids<'a>(kinds: impl IntoIterator<Item = &'a Kind>) -> Vec<TypeId> {
    kinds.into_iter().map(|kind| kind.info().type_id()).collect()
}

/// Those that have one of the plugin's components come first, and then the others that have a `Transform`.
fn roots(world: &World, kinds: &[Kind]) -> impl Iterator<Item = Entity> + use<> {
    let (ours, others) = (type_ids(kinds), [TypeId::of::<ChildOf>()]);
    let sorted = |types: &[TypeId], except: &[TypeId]| {
        let mut entities: Vec<_> = entities_with(world, types, except).collect();
        entities.sort_by_key(|entity| entity.index_u32());
        entities
    };
    let plain = sorted(&[TypeId::of::<Transform>()], &[&ours[..], &others].concat());
    sorted(&ours, &others).into_iter().chain(plain)
}

/// The entities whose name, or one of whose components' names, holds `wanted`, and all their ancestors.
fn search(world: &World, kinds: &[Kind], wanted: &str) -> EntityHashSet {
    let matching = type_ids(kinds.iter().filter(|kind| kind.name().to_lowercase().contains(wanted)));
    let listed = [&type_ids(kinds)[..], &[TypeId::of::<Transform>()]].concat();
    let named =
        entities_with(world, &listed, &matching).filter(|&entity| has_name_with(world, entity, wanted));
    let mut found = EntityHashSet::default();
    for entity in entities_with(world, &matching, &[]).chain(named) {
        // An ancestor that was found before has brought its own ancestors.
        self_and_ancestors(world, entity).all(|entity| found.insert(entity));
    }
    found
}

fn self_and_ancestors(world: &World, entity: Entity) -> impl Iterator<Item = Entity> {
    std::iter::successors(Some(entity), |&entity| world.get::<ChildOf>(entity).map(ChildOf::parent))
}
