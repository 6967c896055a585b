//! Finding the meshes whose derived material may be out of date.

use bevy::{
    core_pipeline::prepass::MotionVectorPrepass,
    ecs::entity::EntityHashSet,
    pbr::{DefaultOpaqueRendererMethod, Lightmap, check_entities_needing_specialization},
    prelude::*,
};

use super::{
    Technique,
    context::Input,
    rates::Rates,
    surfaces::{SurfaceRecord, Surfaces},
    technique::Techniques,
};
use crate::{
    changes::Changes,
    diagnostics::DebugView,
    images::changed_asset,
    loading::track_assets,
    schedule::{InternalSystems, VeneerSystems, is_device_replaced, is_in_use},
};

pub(super) fn plugin(app: &mut App) {
    track_material::<StandardMaterial>(app);
    app.init_resource::<DirtySurfaces>()
        .init_resource::<Surfaces>()
        .init_resource::<Techniques>()
        .configure_sets(
            PostUpdate,
            MarkDirtySurfaces.in_set(VeneerSystems::Surfaces).ambiguous_with(MarkDirtySurfaces),
        )
        .add_systems(
            PostUpdate,
            (
                (mark_dirty_meshes, mark_dirty_assets).distributive_run_if(has_seen_technique),
                mark_dirty_spaces.run_if(|surfaces: Res<Surfaces>| surfaces.caches.spaces.is_in_use()),
                mark_all_dirty.run_if(is_device_replaced.or_eager(resource_changed::<DebugView>)),
                read_materials_again.run_if(resource_exists_and_changed::<DefaultOpaqueRendererMethod>),
                enable_motion_vectors.run_if(needs_motion_vectors),
            )
                .in_set(MarkDirtySurfaces),
        );
}

/// Registers a technique. Techniques apply in the order in which they are added.
pub(crate) fn add_technique<T: Technique>(app: &mut App) {
    app.world_mut().resource_mut::<Techniques>().add::<T>();
    app.add_systems(PostUpdate, mark_dirty_technique::<T>.run_if(is_in_use::<T>).in_set(MarkDirtySurfaces));
}

/// Has meshes rebuilt when an asset of this type that a technique has read changes. Images and meshes need no call.
pub(crate) fn track_asset<A: Asset>(app: &mut App) {
    let mark_dirty_asset_users = |mut events: MessageReader<AssetEvent<A>>,
                                  mut surfaces: ResMut<Surfaces>,
                                  mut dirty: ResMut<DirtySurfaces>| {
        events.read().filter_map(changed_asset).for_each(|id| mark_users(id, &mut surfaces, &mut dirty));
    };
    app.add_systems(
        PostUpdate,
        mark_dirty_asset_users.run_if(on_message::<AssetEvent<A>>).in_set(MarkDirtySurfaces),
    );
}

/// The systems that fill [`DirtySurfaces`], in any order.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct MarkDirtySurfaces;

/// What to rebuild in this frame.
#[derive(Resource, Default)]
pub(crate) struct DirtySurfaces {
    /// Entities for which only a technique's value has changed, so that the same techniques reach them as before.
    pub edited: Vec<Entity>,
    pub entities: EntityHashSet,
    /// Entities to rebuild together with all their descendants.
    pub trees: EntityHashSet,
    /// Entities whose watchers are to be rebuilt.
    pub watched: EntityHashSet,
    /// Until a technique has been seen, no mesh and no asset needs looking at.
    has_seen_technique: bool,
}

impl DirtySurfaces {
    pub(super) fn is_empty(&self) -> bool {
        self.edited.is_empty() && self.entities.is_empty() && self.trees.is_empty() && self.watched.is_empty()
    }
}

fn mark_dirty_technique<T: Technique>(
    changed: Changes<T>,
    components: Query<(Ref<T>, Has<Children>)>,
    mut removed: RemovedComponents<T>,
    (mut rates, time): (ResMut<Rates>, Res<Time>),
    dirty: ResMut<DirtySurfaces>,
) {
    let dirty = dirty.into_inner();
    for entity in removed.read() {
        rates.forget::<T>(entity);
        dirty.trees.insert(entity);
    }

    changed.for_each(|entity, _| {
        let Ok((component, has_children)) = components.get(entity) else { return };
        rates.update(entity, &component, &time);
        if component.is_added() || (has_children && T::IS_INHERITED) {
            // Descendants may inherit the component.
            dirty.trees.insert(entity);
        } else if T::HAS_FIXED_STAGE {
            // The same techniques still apply, so try the fast path.
            dirty.edited.push(entity);
        } else {
            dirty.entities.insert(entity);
        }
    });
    dirty.has_seen_technique = true;
}

fn mark_dirty_meshes(
    changed: Changes<Mesh3d>,
    (reparented, mut unparented): (Query<Entity, Changed<ChildOf>>, RemovedComponents<ChildOf>),
    (lightmapped, mut without_lightmap): (Query<Entity, Added<Lightmap>>, RemovedComponents<Lightmap>),
    mut without_mesh: RemovedComponents<Mesh3d>,
    surfaces: Res<Surfaces>,
    mut dirty: ResMut<DirtySurfaces>,
) {
    dirty.trees.extend(reparented.iter().chain(unparented.read()));
    dirty.entities.extend(without_mesh.read().chain(lightmapped).chain(without_lightmap.read()));
    changed.for_each(|entity, mesh| {
        // Bevy marks it as changed to refresh the render world, and for a new material of any type.
        let is_same = |record: &SurfaceRecord| record.mesh == mesh.id() && record.material.is_some();
        if !surfaces.records.get(&entity).is_some_and(is_same) {
            dirty.entities.insert(entity);
        }
    });
}

/// Has meshes rebuilt when their material of this type is edited, replaced or removed.
pub(super) fn track_material<M: Material>(app: &mut App) {
    track_assets(app, |material: &MeshMaterial3d<M>| Some(material.id()));
    app.add_systems(
        PostUpdate,
        mark_dirty_materials::<M>.run_if(has_seen_technique).in_set(MarkDirtySurfaces),
    )
    .configure_sets(PostUpdate, InternalSystems::Sorting.before(check_entities_needing_specialization::<M>));
}

fn has_seen_technique(dirty: Res<DirtySurfaces>) -> bool {
    dirty.has_seen_technique
}

fn mark_dirty_materials<M: Material>(
    changed: Changes<MeshMaterial3d<M>>,
    (mut removed, mut events): (RemovedComponents<MeshMaterial3d<M>>, MessageReader<AssetEvent<M>>),
    mut surfaces: ResMut<Surfaces>,
    mut dirty: ResMut<DirtySurfaces>,
) {
    dirty.entities.extend(removed.read());
    changed.for_each(|entity, material| {
        if surfaces.records.get(&entity).is_none_or(|record| record.material != Some(material.id().untyped()))
        {
            dirty.entities.insert(entity);
        }
    });
    for material in events.read().filter_map(changed_asset) {
        surfaces.bases.remove(&material.untyped());
        mark_users(material, &mut surfaces, &mut dirty);
    }
}

fn mark_dirty_assets(
    mut images: MessageReader<AssetEvent<Image>>,
    mut meshes: MessageReader<AssetEvent<Mesh>>,
    mut surfaces: ResMut<Surfaces>,
    mut dirty: ResMut<DirtySurfaces>,
) {
    images.read().filter_map(changed_asset).for_each(|image| mark_users(image, &mut surfaces, &mut dirty));
    meshes.read().filter_map(changed_asset).for_each(|mesh| mark_users(mesh, &mut surfaces, &mut dirty));
}

fn mark_users<A: Asset>(asset: AssetId<A>, surfaces: &mut Surfaces, dirty: &mut DirtySurfaces) {
    surfaces.caches.analyses.remove(&asset.untyped());
    dirty.entities.extend(surfaces.users.of(Input::Asset(asset.untyped())));
}

/// A mesh that follows an entity is rebuilt when that entity gains or loses its transform.
fn mark_dirty_spaces(
    mut surfaces: ResMut<Surfaces>,
    transforms: Query<(), With<GlobalTransform>>,
    mut dirty: ResMut<DirtySurfaces>,
) {
    dirty.watched.extend(surfaces.caches.spaces.take_changed(|entity| transforms.contains(entity)));
}

fn needs_motion_vectors(surfaces: Res<Surfaces>, cameras: Query<(), With<MotionVectorPrepass>>) -> bool {
    !surfaces.has_motion_vectors && !cameras.is_empty()
}

/// Rows are almost twice as long with the last frame's parameters, so they go without until a camera needs those.
fn enable_motion_vectors(mut surfaces: ResMut<Surfaces>, mut dirty: ResMut<DirtySurfaces>) {
    surfaces.has_motion_vectors = true;
    dirty.entities.extend(surfaces.records.keys());
}

/// Bevy's main pass skips a deferred material. So one that kept its old method would vanish when a game turns to forward
/// rendering, and the game cannot refresh the plugin's own materials.
fn read_materials_again(mut surfaces: ResMut<Surfaces>, mut dirty: ResMut<DirtySurfaces>) {
    surfaces.bases.clear();
    dirty.entities.extend(surfaces.records.keys());
}

fn mark_all_dirty(surfaces: Res<Surfaces>, mut dirty: ResMut<DirtySurfaces>) {
    dirty.entities.extend(surfaces.records.keys());
}
