//! Keeping entities dressed in their presets.

use bevy::{
    asset::{AssetLoadFailedEvent, LoadState},
    ecs::entity::{EntityHashMap, EntityHashSet},
    prelude::*,
};

use super::Preset;
use crate::{
    VeneerProblems,
    editing::Kind,
    images::changed_asset,
    problem::{Fault, Topic},
};

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Wardrobe>().add_systems(
        SpawnScene,
        (notice, dress.run_if(|wardrobe: Res<Wardrobe>| !wardrobe.due.is_empty())).chain(),
    );
}

/// Gives its entity the components of a `*.veneer.ron` file, and again whenever that reloads.
///
/// They replace the entity's own of the same types, which come back when this is removed. If the file
/// cannot be read, the entity keeps the look that it has.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::prelude::*};
/// fn weather(rock: Single<Entity, With<Mesh3d>>, mut commands: Commands, assets: Res<AssetServer>) {
///     commands.entity(*rock).insert(VeneerPreset(assets.load("rock.veneer.ron")));
/// }
/// ```
#[derive(Component, Reflect, Clone, Debug, PartialEq, Eq)]
#[reflect(Component, Clone, Debug)]
pub struct VeneerPreset(pub Handle<Preset>);

#[derive(Resource, Default)]
struct Wardrobe {
    worn: EntityHashMap<Worn>,
    due: EntityHashSet,
}

#[derive(Default)]
struct Worn {
    /// What the entity had before, of each type that the preset has touched.
    displaced: Vec<(Kind, Option<Box<dyn Reflect>>)>,
    /// Whether the preset refers to something that may yet come.
    is_incomplete: bool,
}

fn notice(
    wearers: Query<(Entity, Ref<VeneerPreset>)>,
    mut removed: RemovedComponents<VeneerPreset>,
    (mut events, mut failures): (
        MessageReader<AssetEvent<Preset>>,
        MessageReader<AssetLoadFailedEvent<Preset>>,
    ),
    named: Query<(), Changed<Name>>,
    mut wardrobe: ResMut<Wardrobe>,
) {
    let changed: Vec<_> =
        events.read().filter_map(changed_asset).chain(failures.read().map(|failure| failure.id)).collect();
    let Wardrobe { worn, due } = &mut *wardrobe;
    let has_new_names = worn.values().any(|worn| worn.is_incomplete) && !named.is_empty();
    due.extend(removed.read());
    for (entity, preset) in &wearers {
        let may_complete = has_new_names && worn.get(&entity).is_some_and(|worn| worn.is_incomplete);
        if preset.is_changed() || changed.contains(&preset.0.id()) || may_complete {
            due.insert(entity);
        }
    }
}

fn dress(world: &mut World) {
    let mut wardrobe = std::mem::take(&mut *world.resource_mut::<Wardrobe>());
    for entity in wardrobe.due.drain() {
        let fault = match world.get::<VeneerPreset>(entity).cloned() {
            Some(VeneerPreset(handle)) => {
                wardrobe.worn.entry(entity).or_default().change_into(&handle, world, entity).err()
            }
            None => {
                let displaced = wardrobe.worn.remove(&entity).unwrap_or_default().displaced;
                displaced.into_iter().for_each(|(kind, own)| kind.set(world, entity, own.as_deref()));
                None
            }
        };
        VeneerProblems::report_fault::<VeneerPreset>(world, entity, Topic::Preset, fault);
    }
    *world.resource_mut::<Wardrobe>() = wardrobe;
}

impl Worn {
    fn change_into(
        &mut self,
        handle: &Handle<Preset>,
        world: &mut World,
        entity: Entity,
    ) -> Result<(), Fault> {
        if let LoadState::Failed(error) = world.resource::<AssetServer>().load_state(handle) {
            return Err(Fault::new(error.to_string().lines().next().unwrap_or_default(), "Mend the file"));
        }
        let missing = world.resource_scope(|world, presets: Mut<Assets<Preset>>| {
            presets.get(handle).map(|preset| self.put_on(preset, world, entity))
        });
        let missing = missing.unwrap_or_default();
        self.is_incomplete = !missing.is_empty();
        match self.is_incomplete {
            true => Err(Fault::new(missing.join(", and "), "Name a file or an entity in the preset")),
            false => Ok(()),
        }
    }

    fn put_on(&mut self, preset: &Preset, world: &mut World, entity: Entity) -> Vec<String> {
        for (kind, own) in self.displaced.extract_if(.., |(kind, _)| !preset.contains(kind)) {
            kind.set(world, entity, own.as_deref());
        }
        // A component may bring others with it, so all are compared.
        let kinds = crate::editing::kinds(&world.resource::<AppTypeRegistry>().read());
        let before: Vec<_> = kinds.into_iter().map(|kind| (kind.cloned(world, entity), kind)).collect();
        let missing = preset.apply(world, entity);
        for (own, kind) in before {
            let is_touched = preset.contains(&kind) || (own.is_none() && kind.get(world, entity).is_some());
            if is_touched && self.displaced.iter().all(|(known, _)| *known != kind) {
                self.displaced.push((kind, own));
            }
        }
        missing
    }
}
