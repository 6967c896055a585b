//! Bringing dirty meshes up to date, with one material for each distinct result.

use std::{mem::take, sync::Arc};

use bevy::{
    asset::UntypedAssetId,
    camera::primitives::Aabb,
    ecs::entity::{EntityHashMap, EntityHashSet},
    math::bounding::Aabb3d,
    platform::collections::HashMap,
    prelude::*,
};

use super::{
    Dirty, Draft, Dressed, Reach, Subject,
    assess::{Outcome, Techniques, assess},
    frames::Frames,
    material::{CoreSurface, FullSurface, Look},
    subject::{Bounds, Studies},
};
use crate::{VeneerProblems, VeneerStatus, billboard::Turned, images::DerivedImages, problem::Topic};

/// What the resolver remembers between frames.
#[derive(Resource, Default)]
pub(super) struct Resolved {
    inputs: EntityHashMap<Inputs>,
    users: HashMap<Input, EntityHashSet>,
    materials: HashMap<AssetId<StandardMaterial>, HashMap<Look, UntypedHandle>>,
    /// The bounds that each model's meshes were fitted to.
    fitted: EntityHashMap<Aabb3d>,
    waiting: EntityHashSet,
    pub studies: Studies,
}

pub(super) struct Inputs {
    pub mesh: AssetId<Mesh>,
    pub material: Option<AssetId<StandardMaterial>>,
    pub others: Vec<Input>,
}

/// Something beside its components that a mesh's material was made from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Input {
    Asset(UntypedAssetId),
    Entity(Entity),
}

impl Resolved {
    pub fn is_made_of(
        &self,
        entity: Entity,
        mesh: AssetId<Mesh>,
        material: Option<AssetId<StandardMaterial>>,
    ) -> bool {
        self.inputs.get(&entity).is_some_and(|inputs| (inputs.mesh, inputs.material) == (mesh, material))
    }

    pub fn users_of(&self, input: Input) -> impl Iterator<Item = Entity> {
        self.users.get(&input).into_iter().flatten().copied()
    }

    pub fn forget_materials_from(&mut self, base: AssetId<StandardMaterial>) {
        self.materials.remove(&base);
    }

    fn record(&mut self, entity: Entity, inputs: Option<Inputs>) {
        for input in self.inputs.remove(&entity).into_iter().flat_map(|inputs| inputs.others) {
            if self.users.get_mut(&input).is_some_and(|users| users.remove(&entity) && users.is_empty()) {
                self.users.remove(&input);
            }
        }
        if let Some(inputs) = inputs {
            for &input in &inputs.others {
                self.users.entry(input).or_default().insert(entity);
            }
            self.inputs.insert(entity, inputs);
        }
    }

    fn dress(&mut self, world: &mut World, base: AssetId<StandardMaterial>, draft: Draft) -> Dressed {
        let is_full = draft.is_full;
        let (standard, look) = draft.finish();
        let [is_bumped, is_displaced, has_holes] =
            ["VENEER_BUMP", "VENEER_DISPLACEMENT", "VENEER_LATTICE"].map(|def| look.has(def));
        let material =
            self.materials.entry(base).or_default().entry(look).or_insert_with_key(|look| match is_full {
                true => add(world, FullSurface::new(standard, look.clone())),
                false => add(world, CoreSurface::new(standard, look.clone())),
            });
        Dressed { material: material.clone(), is_bumped, is_displaced, has_holes }
    }

    fn settle(&mut self, world: &mut World, entity: Entity, outcome: Outcome) {
        let (material, turned, reach, problems) = match outcome {
            Outcome::Waiting => {
                self.waiting.insert(entity);
                return;
            }
            Outcome::Plain(problems) => (None, None, None, problems),
            Outcome::Dressed(base, mut draft) => {
                let turned = draft.turned.take();
                let reach = Some(take(&mut draft.reach)).filter(|reach| *reach != default());
                (Some(self.dress(world, base, *draft)), turned, reach, Vec::new())
            }
        };
        world.resource_mut::<VeneerProblems>().report(entity, Topic::Surface, problems);
        let Ok(mut entity) = world.get_entity_mut(entity) else { return };
        replace::<Turned>(&mut entity, turned);
        if replace::<Reach>(&mut entity, reach) {
            touch::<Aabb>(&mut entity);
        }
        if replace(&mut entity, material) {
            // Whichever material now applies is extracted again, and the mesh with it.
            touch::<MeshMaterial3d<StandardMaterial>>(&mut entity);
            touch::<Mesh3d>(&mut entity);
        }
    }
}

fn add<A: Asset>(world: &mut World, material: A) -> UntypedHandle {
    let handle = world.resource_mut::<Assets<A>>().add(material);
    // This frame's asset events have been sent, and the mesh must not miss a frame.
    world.write_message(AssetEvent::Added { id: handle.id() });
    handle.untyped()
}

/// Whether anything changed.
fn replace<C: Component + PartialEq>(entity: &mut EntityWorldMut, component: Option<C>) -> bool {
    let differs = entity.get::<C>() != component.as_ref();
    match component {
        Some(component) if differs => drop(entity.insert(component)),
        None if differs => drop(entity.remove::<C>()),
        _ => {}
    }
    differs
}

fn touch<C: Component<Mutability = bevy::ecs::component::Mutable>>(entity: &mut EntityWorldMut) {
    if let Some(mut component) = entity.get_mut::<C>() {
        component.set_changed();
    }
}

pub(super) fn has_work(dirty: Res<Dirty>, resolved: Res<Resolved>) -> bool {
    !(dirty.entities.is_empty()
        && dirty.trees.is_empty()
        && dirty.watched.is_empty()
        && resolved.waiting.is_empty())
}

pub(super) fn resolve(world: &mut World) {
    let techniques = world.resource::<Techniques>().all.clone();
    let mut resolved = take(&mut *world.resource_mut::<Resolved>());
    let mut images = take(&mut *world.resource_mut::<DerivedImages>());
    let mut frames = take(&mut *world.resource_mut::<Frames>());
    let mut dirty = take(&mut *world.resource_mut::<Dirty>());
    let mut bounds = Bounds::default();
    dirty.entities.extend(resolved.waiting.drain());
    dirty.entities.extend(dirty.watched.drain().flat_map(|entity| resolved.users_of(Input::Entity(entity))));

    while !(dirty.entities.is_empty() && dirty.trees.is_empty()) {
        for entity in with_descendants(world, take(&mut dirty)) {
            let mut subject = Subject {
                world,
                entity,
                owner: entity,
                images: &mut images,
                bounds: &mut bounds,
                studies: &mut resolved.studies,
                frames: &mut frames,
                inputs_read: Vec::new(),
                provisional: false,
            };
            let (inputs, outcome) = assess(&mut subject, &techniques).unzip();
            if subject.provisional {
                resolved.waiting.insert(entity);
            }
            if inputs.is_some() || resolved.inputs.contains_key(&entity) {
                resolved.record(entity, inputs);
                resolved.settle(world, entity, outcome.unwrap_or(Outcome::Plain(Vec::new())));
            }
        }
        // A mesh that joins a model, or changes, moves the bounds of the others.
        for (&model, &now) in &bounds.models {
            if resolved.fitted.insert(model, now).is_some_and(|before| before != now) {
                dirty.trees.insert(model);
            }
        }
    }

    resolved.studies.retain(|&mesh, _| resolved.users.contains_key(&Input::Asset(mesh.untyped())));
    resolved.fitted.retain(|&model, _| world.get_entity(model).is_ok());
    resolved.materials.retain(|_, siblings| {
        siblings.retain(
            |_, material| matches!(material, UntypedHandle::Strong(users) if Arc::strong_count(users) > 1),
        );
        !siblings.is_empty()
    });
    let mut status = world.resource_mut::<VeneerStatus>();
    status.waiting_surfaces = resolved.waiting.len();
    status.materials = resolved.materials.values().map(HashMap::len).sum();
    frames.release_unused(&resolved);
    *world.resource_mut::<Frames>() = frames;
    *world.resource_mut::<Resolved>() = resolved;
    *world.resource_mut::<DerivedImages>() = images;
}

fn with_descendants(world: &World, Dirty { mut entities, trees, .. }: Dirty) -> EntityHashSet {
    let mut unvisited: Vec<Entity> = trees.into_iter().collect();
    let mut visited = EntityHashSet::default();
    while let Some(entity) = unvisited.pop() {
        if visited.insert(entity) {
            unvisited.extend(world.get::<Children>(entity).into_iter().flatten());
        }
    }
    entities.extend(visited);
    entities
}
