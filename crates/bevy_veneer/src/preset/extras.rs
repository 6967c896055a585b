//! Giving the entities of a glTF scene the components that their extras ask for.

mod nodes;
mod property;

use bevy::{
    ecs::{
        entity::{EntityHashMap, EntityHashSet},
        entity_disabling::Disabled,
    },
    gltf::{GltfExtras, GltfMaterialExtras, GltfMaterialName, GltfMeshExtras, GltfSceneExtras},
    platform::collections::HashMap,
    prelude::*,
};

pub(super) use self::nodes::keep_nodes_of;
use self::{
    nodes::{is_part_of_node, primitives, scene_root},
    property::{Property, read_property},
};
use super::{
    Preset,
    apply::ApplyPresets,
    loading::{ChangedPresets, check_file},
    names::{Scope, lineage},
};
use crate::{
    diagnostics::{Problem, Reporter, ValidationError, VeneerProblems, VeneerStatus},
    editing::{Kind, kinds},
    mirror::{Mirror, Portal, PortalFrame, Water},
    mirror_quality::MirrorQuality,
};

pub(super) fn plugin(app: &mut App) {
    fn queue<C: Component>(added: On<Add<C>>, mut extras: ResMut<Extras>) {
        extras.spawned.insert(added.entity);
    }
    let systems = (
        queue_changed_extras.run_if(|extras: Res<Extras>| !extras.entities.is_empty()),
        apply_extras.run_if(|extras: Res<Extras>| !(extras.spawned.is_empty() && extras.queued.is_empty())),
    );
    app.init_resource::<Extras>()
        .register_type::<AppliedExtras>()
        .add_observer(queue::<GltfExtras>)
        .add_observer(queue::<GltfMeshExtras>)
        .add_observer(queue::<GltfMaterialExtras>)
        .add_observer(queue::<GltfSceneExtras>)
        .add_systems(SpawnScene, systems.chain().after(ApplyPresets));
}

/// Marks an entity whose extras have been applied. A saved or cloned copy has it too, and so keeps the game's edits.
#[derive(Component, Reflect, Clone)]
#[reflect(Component, Clone)]
struct AppliedExtras;

#[derive(Resource, Default)]
struct Extras {
    spawned: EntityHashSet,
    /// The entities that are waiting, that name a preset's file, which may reload, or that have a problem.
    entities: EntityHashMap<EntityExtras>,
    /// Those of `entities` that are to be applied again.
    queued: Vec<Entity>,
}

#[derive(Default)]
struct EntityExtras {
    /// Each with a description of where in the file it is. Of two components of one type, the earlier counts.
    properties: Vec<(String, Result<Property, ValidationError>)>,
    /// What has been inserted, and on which entity.
    inserted: Vec<(Entity, Kind)>,
    waits_for: Option<Awaited>,
}

#[derive(Clone, Copy, PartialEq)]
enum Awaited {
    OwnPreset,
    /// No asset event tells when this ends, since the mesh may be despawned instead.
    PresetOfMesh,
}

fn queue_changed_extras(
    extras: ResMut<Extras>,
    mut changed: ChangedPresets,
    existing: Query<(), Allow<Disabled>>,
) {
    let (Extras { entities, queued, .. }, changed) = (extras.into_inner(), changed.read());
    let is_due = |entity: Entity, own: &EntityExtras| {
        own.waits_for == Some(Awaited::PresetOfMesh)
            || !existing.contains(entity)
            || own.files().any(|file| changed.contains(&file.id()))
    };
    queued.extend(entities.iter().filter(|&(&entity, own)| is_due(entity, own)).map(|(&entity, _)| entity));
}

fn apply_extras(world: &mut World) {
    let Extras { spawned, mut entities, mut queued } = std::mem::take(&mut *world.resource_mut::<Extras>());
    // Every mesh that has a material has a copy of its extras.
    let mut read = HashMap::new();
    for entity in spawned.into_iter().filter(|&entity| world.get::<AppliedExtras>(entity).is_none()) {
        let properties: Vec<_> = extras_of(world, entity)
            .filter_map(|(place, json)| {
                Some((place, read.entry(json).or_insert_with(|| read_property(json, world)).clone()?))
            })
            .collect();
        if !properties.is_empty() {
            entities.insert(entity, EntityExtras { properties, ..default() });
            queued.push(entity);
        }
    }
    drop(read);
    // A material's components come before its object's, which then leave them alone.
    queued.sort_by_key(|&entity| world.get::<Mesh3d>(entity).is_none());
    let kinds = kinds(&world.resource::<AppTypeRegistry>().read());
    for entity in queued {
        let Some(mut own) = entities.remove(&entity) else { continue };
        let exists = world.get_entity(entity).is_ok();
        let has_waiting_mesh = || {
            primitives(world, entity)
                .iter()
                .any(|mesh| entities.get(mesh).is_some_and(|it| it.waits_for.is_some()))
        };
        own.waits_for = match own.is_loading(world) {
            true => Some(Awaited::OwnPreset),
            false => has_waiting_mesh().then_some(Awaited::PresetOfMesh),
        };
        let is_waiting = own.waits_for.is_some();
        let problems = if exists && !is_waiting { own.apply(world, entity, &kinds) } else { Vec::new() };
        if exists && (is_waiting || own.files().next().is_some() || !problems.is_empty()) {
            entities.insert(entity, own);
        }
        world.resource_mut::<VeneerProblems>().report(entity, Reporter::Extras, problems);
    }
    let waiting = entities.values().filter(|own| own.waits_for.is_some()).count();
    if world.resource::<VeneerStatus>().waiting_extras != waiting {
        world.resource_mut::<VeneerStatus>().waiting_extras = waiting;
    }
    world.resource_mut::<Extras>().entities = entities;
}

/// The JSON of each of the entity's extras, with a description of what they belong to.
fn extras_of(world: &World, entity: Entity) -> impl Iterator<Item = (String, &str)> {
    let node = lineage(world, entity).find(|&entity| !is_part_of_node(world, entity));
    let node = node.and_then(|node| world.get::<Name>(node)).map(Name::as_str).unwrap_or_default();
    let material = world.get::<GltfMaterialName>(entity).map(|name| name.0.as_str()).unwrap_or_default();
    let own = [
        world.get::<GltfExtras>(entity).map(|extras| (format!("the node {node:?}"), &extras.value)),
        world
            .get::<GltfMeshExtras>(entity)
            .map(|extras| (format!("the mesh of the node {node:?}"), &extras.value)),
        world
            .get::<GltfMaterialExtras>(entity)
            .map(|extras| (format!("the material {material:?} of the node {node:?}"), &extras.value)),
        world.get::<GltfSceneExtras>(entity).map(|extras| ("the scene".to_owned(), &extras.value)),
    ];
    own.into_iter().flatten().map(|(place, json)| (place, json.as_str()))
}

impl EntityExtras {
    fn files(&self) -> impl Iterator<Item = &Handle<Preset>> {
        self.properties.iter().filter_map(|(_, property)| match property {
            Ok(Property::File(file)) => Some(file),
            _ => None,
        })
    }

    fn is_loading(&self, world: &World) -> bool {
        let (presets, server) = (world.resource::<Assets<Preset>>(), world.resource::<AssetServer>());
        self.files().any(|file| !presets.contains(file) && !server.load_state(file).is_failed())
    }

    fn apply(&mut self, world: &mut World, entity: Entity, kinds: &[Kind]) -> Vec<Problem> {
        let root = scene_root(world, entity);
        let file = world.get::<WorldAssetRoot>(root).and_then(|root| root.0.path());
        let file =
            file.map_or("a glTF scene".to_owned(), |path| format!("{:?}", path.without_label().to_string()));
        self.inserted.drain(..).for_each(|(target, kind)| kind.set(world, target, None));
        let mut problems = Vec::new();
        for (place, property) in &self.properties {
            let mut insert = |preset: &Preset, world: &mut World| {
                insert(preset, world, (entity, root), kinds, &mut self.inserted)
            };
            let outcome = match property {
                Err(error) => Err(error.clone()),
                Ok(Property::Components(preset)) => insert(preset, world),
                Ok(Property::File(handle)) => world.resource_scope(|world, presets: Mut<Assets<Preset>>| {
                    // A file that has failed to reload still gives its earlier look.
                    let outcome = presets.get(handle).map_or(Ok(()), |preset| insert(preset, world));
                    check_file(handle, world.resource()).and(outcome)
                }),
            };
            let error = outcome.err().map(|error| error.within(format_args!("in {file}, on {place}")));
            problems.extend(error.map(|error| error.on(entity, world.get(entity), "GltfExtras")));
        }
        world.entity_mut(entity).insert(AppliedExtras);
        problems
    }
}

/// Inserts the preset's components, but for those that the game has inserted first, and adds them to `inserted`.
fn insert(
    preset: &Preset,
    world: &mut World,
    (entity, root): (Entity, Entity),
    kinds: &[Kind],
    inserted: &mut Vec<(Entity, Kind)>,
) -> Result<(), ValidationError> {
    // Most components reach the meshes below their entity, but these belong on each mesh itself.
    let is_for_mesh = |kind: &Kind| {
        let info = kind.info();
        info.is::<Mirror>() || info.is::<Portal>() || info.is::<Water>() || info.is::<MirrorQuality>()
    };
    let meshes = primitives(world, entity);
    let mut missing = Vec::new();
    for target in meshes.iter().copied().chain([entity]) {
        let belongs = |kind: &Kind| meshes.is_empty() || is_for_mesh(kind) == (target != entity);
        let mut absent = kinds.to_vec();
        absent.retain(|kind| kind.get(world, target).is_none());
        missing
            .extend(preset.apply_some(world, target, Scope::Scene(root), |kind| {
                belongs(kind) && absent.contains(kind)
            }));
        // A component may bring others with it, so all are compared.
        let new: Vec<Kind> = absent.into_iter().filter(|kind| kind.get(world, target).is_some()).collect();
        if new.iter().any(|kind| kind.info().is::<Portal>()) {
            connect_portal(world, target);
        }
        inserted.extend(new.into_iter().map(|kind| (target, kind)));
    }
    missing.dedup();
    match missing.is_empty() {
        true => Ok(()),
        false => {
            Err(ValidationError::new(missing.join(", and "), "Name a file, or an object of the same scene"))
        }
    }
}

/// A portal leads to its exit's mesh, which may be a portal too. An exit without one corresponds to the portal's node.
fn connect_portal(world: &mut World, mesh: Entity) {
    let Some(&Portal { exit }) = world.get(mesh) else { return };
    if let [exit] = primitives(world, exit)[..] {
        world.entity_mut(mesh).insert(Portal::to(exit)).remove::<PortalFrame>();
    } else if let Some(&ChildOf(node)) = world.get(mesh)
        && is_part_of_node(world, mesh)
        && !is_part_of_node(world, exit)
    {
        world.entity_mut(mesh).insert(PortalFrame(node));
    }
}
