//! Applying presets to the entities that have a `VeneerPreset`, and again whenever a preset reloads.

use bevy::{
    app::SceneSpawnerSystems,
    ecs::entity::{EntityHashMap, EntityHashSet},
    prelude::*,
};

use super::{
    Preset,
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
    /// Whether the preset refers to something that may yet come.
    is_incomplete: bool,
    is_loading: bool,
}

fn queue_changed_presets(
    entities: Query<(Entity, Ref<VeneerPreset>)>,
    mut removed: RemovedComponents<VeneerPreset>,
    mut changed: ChangedPresets,
    named: Query<(), Changed<Name>>,
    mut applied_presets: ResMut<AppliedPresets>,
) {
    let changed = changed.read();
    let AppliedPresets { applied, queued } = &mut *applied_presets;
    let has_new_names = applied.values().any(|applied| applied.is_incomplete) && !named.is_empty();
    queued.extend(removed.read());
    for (entity, preset) in &entities {
        let may_complete = has_new_names && applied.get(&entity).is_some_and(|applied| applied.is_incomplete);
        if preset.is_changed() || changed.contains(&preset.0.id()) || may_complete {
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
                overridden.into_iter().for_each(|(kind, own)| kind.set(world, entity, own.as_deref()));
                None
            }
        };
        VeneerProblems::report_error::<VeneerPreset>(world, entity, Reporter::Preset, error);
    }
    world.resource_mut::<VeneerStatus>().waiting_presets =
        applied_presets.applied.values().filter(|applied| applied.is_loading).count();
    *world.resource_mut::<AppliedPresets>() = applied_presets;
}

impl AppliedPreset {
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
        let missing = missing.unwrap_or_default();
        self.is_incomplete = !missing.is_empty();
        match self.is_incomplete {
            true => {
                Err(ValidationError::new(missing.join(", and "), "Name a file or an entity in the preset"))
            }
            false => Ok(()),
        }
    }

    fn apply(&mut self, preset: &Preset, world: &mut World, entity: Entity) -> Vec<String> {
        for (kind, own) in self.overridden.extract_if(.., |(kind, _)| !preset.contains(kind)) {
            kind.set(world, entity, own.as_deref());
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
