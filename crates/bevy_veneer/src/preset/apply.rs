//! Applying presets to the entities that have a `VeneerPreset`, and again whenever a preset reloads.

use bevy::{
    app::SceneSpawnerSystems,
    ecs::entity::{EntityHashMap, EntityHashSet},
    platform::collections::HashSet,
    prelude::*,
};

use super::{
    Preset,
    links::AbsentLinks,
    loading::{ChangedPresets, check_file},
};
use crate::{
    diagnostics::{Reporter, ValidationError, VeneerProblems, VeneerStatus},
    editing::Kind,
};

#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct ApplyPresets;

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<AppliedPresets>().add_systems(
        SpawnScene,
        (
            queue_changed_presets,
            apply_presets.run_if(|applied_presets: Res<AppliedPresets>| !applied_presets.queued.is_empty()),
            fill_absent_links.run_if(any_with_component::<AbsentLinks>.and_then(has_awaited_name)),
        )
            .chain()
            .in_set(ApplyPresets)
            .after(SceneSpawnerSystems::WorldInstanceSpawn)
            .after(SceneSpawnerSystems::SceneSpawn),
    );
}

/// A component that gives its entity the components of a `*.veneer.ron` file, and again whenever that reloads.
///
/// They replace the entity's own of the same types, which come back when this is removed. If the file
/// cannot be read, the entity keeps the look that it has.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::prelude::*};
/// fn spawn_rock(mut commands: Commands, assets: Res<AssetServer>) {
///     let look = VeneerPreset(assets.load("rock.veneer.ron"));
///     commands.spawn((WorldAssetRoot(assets.load("rock.glb#Scene0")), look));
/// }
/// ```
#[derive(Component, FromTemplate, Reflect, Clone, Debug, PartialEq, Eq)]
#[reflect(Component, Clone, Debug)]
#[type_path = "bevy_veneer::preset::wear"]
pub struct VeneerPreset(pub Handle<Preset>);

#[derive(Resource, Default)]
struct AppliedPresets {
    applied: EntityHashMap<AppliedPreset>,
    queued: EntityHashSet,
}

#[derive(Default)]
struct AppliedPreset {
    /// What the entity had before, of each type that the preset has touched.
    overridden: Vec<(Kind, Option<Box<dyn Reflect>>)>,
    /// A description of each thing that the preset refers to, and that was not found.
    missing: Vec<String>,
    is_loading: bool,
}

fn queue_changed_presets(
    entities: Query<(Entity, Ref<VeneerPreset>)>,
    mut removed: RemovedComponents<VeneerPreset>,
    mut changed: ChangedPresets,
    mut applied_presets: ResMut<AppliedPresets>,
) {
    let changed = changed.read();
    let queued = &mut applied_presets.queued;
    queued.extend(removed.read());
    for (entity, preset) in &entities {
        if preset.is_changed() || changed.contains(&preset.0.id()) {
            queued.insert(entity);
        }
    }
}

fn apply_presets(world: &mut World) {
    let mut applied_presets = std::mem::take(&mut *world.resource_mut::<AppliedPresets>());
    for entity in applied_presets.queued.drain() {
        let error = match world.get::<VeneerPreset>(entity).cloned() {
            Some(VeneerPreset(handle)) => {
                applied_presets.applied.entry(entity).or_default().reapply(&handle, world, entity).err()
            }
            None => {
                let overridden = applied_presets.applied.remove(&entity).unwrap_or_default().overridden;
                overridden.into_iter().for_each(|(kind, own)| restore(world, entity, &kind, own.as_deref()));
                None
            }
        };
        VeneerProblems::report_error::<VeneerPreset>(world, entity, Reporter::Preset, error);
    }
    world.resource_mut::<VeneerStatus>().waiting_presets =
        applied_presets.applied.values().filter(|applied| applied.is_loading).count();
    *world.resource_mut::<AppliedPresets>() = applied_presets;
}

fn restore(world: &mut World, entity: Entity, kind: &Kind, own: Option<&dyn Reflect>) {
    kind.set(world, entity, own);
    AbsentLinks::replace(world, entity, kind, Vec::new());
}

fn has_awaited_name(names: Query<&Name, Changed<Name>>, links: Query<&AbsentLinks>) -> bool {
    let awaited: HashSet<&str> =
        links.iter().flat_map(|links| &links.0).map(|link| link.name.as_str()).collect();
    names.iter().any(|name| awaited.contains(name.as_str()))
}

/// The preset is not applied again, which would undo the game's edits.
fn fill_absent_links(world: &mut World, waiting: &mut QueryState<Entity, With<AbsentLinks>>) {
    for entity in waiting.iter(world).collect::<Vec<_>>() {
        let filled = AbsentLinks::fill(world, entity);
        let mut presets = world.resource_mut::<AppliedPresets>();
        let Some(applied) = presets.applied.get_mut(&entity) else { continue };
        if !filled.is_empty() {
            applied.missing.retain(|message| !filled.contains(message));
            let error = applied.check_missing().err();
            VeneerProblems::report_error::<VeneerPreset>(world, entity, Reporter::Preset, error);
        }
    }
}

impl AppliedPreset {
    fn check_missing(&self) -> Result<(), ValidationError> {
        if self.missing.is_empty() {
            return Ok(());
        }
        Err(ValidationError::new(self.missing.join(", and "), "Name a file or an entity in the preset"))
    }

    fn reapply(
        &mut self,
        handle: &Handle<Preset>,
        world: &mut World,
        entity: Entity,
    ) -> Result<(), ValidationError> {
        let server = world.resource::<AssetServer>();
        self.is_loading =
            server.load_state(handle).is_loading() && !world.resource::<Assets<Preset>>().contains(handle);
        check_file(handle, server)?;
        let missing = world.resource_scope(|world, presets: Mut<Assets<Preset>>| {
            presets.get(handle).map(|preset| self.apply(preset, world, entity))
        });
        self.missing = missing.unwrap_or_default();
        self.check_missing()
    }

    fn apply(&mut self, preset: &Preset, world: &mut World, entity: Entity) -> Vec<String> {
        for (kind, own) in self.overridden.extract_if(.., |(kind, _)| !preset.contains(kind)) {
            restore(world, entity, &kind, own.as_deref());
        }
        // A component may bring others with it, so all are compared.
        let kinds = crate::editing::kinds(&world.resource::<AppTypeRegistry>().read());
        let before: Vec<_> = kinds.into_iter().map(|kind| (kind.cloned(world, entity), kind)).collect();
        let missing = preset.apply(world, entity);
        for (own, kind) in before {
            let is_touched = preset.contains(&kind) || (own.is_none() && kind.get(world, entity).is_some());
            if is_touched && self.overridden.iter().all(|(known, _)| *known != kind) {
                self.overridden.push((kind, own));
            }
        }
        missing
    }
}
