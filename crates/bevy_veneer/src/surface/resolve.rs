//! Bringing dirty meshes up to date, with one material for each distinct result.

use std::mem::take;

use bevy::{
    asset::UntypedAssetId,
    ecs::entity::{EntityHashMap, EntityHashSet},
    math::bounding::Aabb3d,
    platform::collections::HashMap,
    prelude::*,
};

use super::{
    Dirty, Draft, Subject, Technique,
    draft::Bounds,
    material::{Look, SurfaceMaterial},
};
use crate::{
    Problem, VeneerProblems, VeneerStatus,
    billboard::Turned,
    images::{DerivedImages, is_shared},
    problem::{Fault, Setback, Topic, require_finite},
};

#[derive(Resource, Default)]
pub(super) struct Techniques {
    all: Vec<Erased>,
    /// Until one of our components has been seen, no mesh needs looking at.
    pub in_use: bool,
}

#[derive(Clone, Copy)]
struct Erased {
    name: &'static str,
    is_on: fn(EntityRef) -> bool,
    apply: fn(&mut Subject, &mut Draft) -> Result<(), Setback>,
}

impl Techniques {
    pub fn add<T: Technique>(&mut self) {
        self.all.push(Erased {
            name: T::short_type_path(),
            is_on: |entity| entity.contains::<T>(),
            apply: |subject, draft| {
                let Some(component) = subject.world.get::<T>(subject.owner) else { return Ok(()) };
                require_finite(component)?;
                component.apply(subject, draft)
            },
        });
    }
}

/// What the resolver remembers between frames.
#[derive(Resource, Default)]
pub(super) struct Resolved {
    inputs: EntityHashMap<Inputs>,
    users: HashMap<UntypedAssetId, EntityHashSet>,
    materials: HashMap<AssetId<StandardMaterial>, HashMap<Look, Handle<SurfaceMaterial>>>,
    /// The bounds that each model's meshes were fitted to.
    fitted: EntityHashMap<Aabb3d>,
    waiting: EntityHashSet,
}

struct Inputs {
    mesh: AssetId<Mesh>,
    material: Option<AssetId<StandardMaterial>>,
    assets: Vec<UntypedAssetId>,
}

enum Outcome {
    Plain(Vec<Problem>),
    /// The mesh keeps whatever look it has.
    Waiting,
    Dressed(AssetId<StandardMaterial>, Box<Draft>),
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

    pub fn users_of(&self, asset: UntypedAssetId) -> impl Iterator<Item = Entity> {
        self.users.get(&asset).into_iter().flatten().copied()
    }

    pub fn forget_materials_from(&mut self, base: AssetId<StandardMaterial>) {
        self.materials.remove(&base);
    }

    fn record(&mut self, entity: Entity, inputs: Option<Inputs>) {
        for asset in self.inputs.remove(&entity).into_iter().flat_map(|inputs| inputs.assets) {
            if self.users.get_mut(&asset).is_some_and(|users| users.remove(&entity) && users.is_empty()) {
                self.users.remove(&asset);
            }
        }
        if let Some(inputs) = inputs {
            for &asset in &inputs.assets {
                self.users.entry(asset).or_default().insert(entity);
            }
            self.inputs.insert(entity, inputs);
        }
    }

    fn material_for(
        &mut self,
        world: &mut World,
        base: AssetId<StandardMaterial>,
        draft: Draft,
    ) -> Handle<SurfaceMaterial> {
        let material = SurfaceMaterial::from(draft);
        let siblings = self.materials.entry(base).or_default();
        let handle = siblings.entry(material.look.clone()).or_insert_with(|| {
            let handle = world.resource_mut::<Assets<SurfaceMaterial>>().add(material);
            // This frame's asset events have been sent, and the mesh must not miss a frame.
            world.write_message(AssetEvent::Added { id: handle.id() });
            handle
        });
        handle.clone()
    }

    fn settle(&mut self, world: &mut World, entity: Entity, outcome: Outcome) {
        let (material, turned, problems) = match outcome {
            Outcome::Waiting => {
                self.waiting.insert(entity);
                return;
            }
            Outcome::Plain(problems) => (None, None, problems),
            Outcome::Dressed(base, mut draft) => {
                let turned = draft.turned.take();
                (Some(MeshMaterial3d(self.material_for(world, base, *draft))), turned, Vec::new())
            }
        };
        world.resource_mut::<VeneerProblems>().report(entity, Topic::Surface, problems);
        let Ok(mut entity) = world.get_entity_mut(entity) else { return };
        replace::<Turned>(&mut entity, turned);
        if replace(&mut entity, material) {
            // Whichever material now applies is extracted again, and the mesh with it.
            touch::<MeshMaterial3d<StandardMaterial>>(&mut entity);
            touch::<Mesh3d>(&mut entity);
        }
    }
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
    !(dirty.entities.is_empty() && dirty.trees.is_empty() && resolved.waiting.is_empty())
}

pub(super) fn resolve(world: &mut World) {
    let techniques = world.resource::<Techniques>().all.clone();
    let mut resolved = take(&mut *world.resource_mut::<Resolved>());
    let mut images = take(&mut *world.resource_mut::<DerivedImages>());
    let mut dirty = take(&mut *world.resource_mut::<Dirty>());
    let mut bounds = Bounds::default();
    dirty.entities.extend(resolved.waiting.drain());

    while !(dirty.entities.is_empty() && dirty.trees.is_empty()) {
        for entity in with_descendants(world, take(&mut dirty)) {
            let mut subject = Subject {
                world,
                entity,
                owner: entity,
                images: &mut images,
                bounds: &mut bounds,
                assets_read: Vec::new(),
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

    resolved.fitted.retain(|&model, _| world.get_entity(model).is_ok());
    resolved.materials.retain(|_, siblings| {
        siblings.retain(|_, material| is_shared(material));
        !siblings.is_empty()
    });
    let mut status = world.resource_mut::<VeneerStatus>();
    status.waiting_surfaces = resolved.waiting.len();
    status.materials = resolved.materials.values().map(HashMap::len).sum();
    *world.resource_mut::<Resolved>() = resolved;
    *world.resource_mut::<DerivedImages>() = images;
}

fn with_descendants(world: &World, Dirty { mut entities, trees }: Dirty) -> EntityHashSet {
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

/// `None` for an entity that none of our components reaches.
fn assess(subject: &mut Subject, techniques: &[Erased]) -> Option<(Inputs, Outcome)> {
    let world = subject.world;
    let entity = world.get_entity(subject.entity).ok()?;
    let mesh = entity.get::<Mesh3d>()?.id();
    let lineage = std::iter::successors(Some(entity), |entity| {
        world.get_entity(entity.get::<ChildOf>()?.parent()).ok()
    });
    let owned: Vec<(&Erased, EntityRef)> = techniques
        .iter()
        .filter_map(|technique| Some((technique, lineage.clone().find(|&entity| (technique.is_on)(entity))?)))
        .collect();
    if owned.is_empty() {
        return None;
    }
    let material = entity.get::<MeshMaterial3d<StandardMaterial>>().map(|material| material.id());
    subject.assets_read.extend(material.map(AssetId::untyped));
    let outcome = match material {
        Some(material) => dress(subject, material, &owned),
        None => {
            // A scene may hold other materials, which a component on its root passes by.
            let own = owned.iter().filter(|(_, owner)| owner.id() == entity.id());
            let fault = Fault::new("the mesh has no `MeshMaterial3d<StandardMaterial>`", "Add one");
            Outcome::Plain(
                own.map(|(technique, _)| fault.clone().on(entity.id(), entity.get(), technique.name))
                    .collect(),
            )
        }
    };
    Some((Inputs { mesh, material, assets: take(&mut subject.assets_read) }, outcome))
}

fn dress(
    subject: &mut Subject,
    material: AssetId<StandardMaterial>,
    owned: &[(&Erased, EntityRef)],
) -> Outcome {
    let Some(base) = subject.world.resource::<Assets<StandardMaterial>>().get(material) else {
        return Outcome::Plain(Vec::new());
    };
    let mut draft = Box::new(Draft::new(base));
    let (mut waiting, mut problems) = (false, Vec::new());
    for (technique, owner) in owned {
        subject.owner = owner.id();
        match (technique.apply)(subject, &mut draft) {
            Ok(()) => {}
            Err(Setback::Waiting) => waiting = true,
            Err(Setback::Fault(fault)) => problems.push(fault.on(owner.id(), owner.get(), technique.name)),
        }
    }
    match (problems.is_empty(), waiting) {
        (false, _) => Outcome::Plain(problems),
        (true, true) => Outcome::Waiting,
        (true, false) => Outcome::Dressed(material, draft),
    }
}
