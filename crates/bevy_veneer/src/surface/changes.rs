//! Finding the meshes whose derived material may be out of date.

use bevy::{ecs::entity::EntityHashSet, prelude::*};

use super::{
    Dressed, Technique,
    assess::Techniques,
    resolve::{Input, Resolved},
};
use crate::{Scan, images::changed_asset};

/// What to resolve in this frame.
#[derive(Resource, Default)]
pub(crate) struct Dirty {
    pub entities: EntityHashSet,
    /// Entities to resolve together with all their descendants.
    pub trees: EntityHashSet,
    /// Entities whose watchers are to be resolved.
    pub watched: EntityHashSet,
}

pub(super) fn notice_component<T: Technique>(
    changed: Query<Entity, Changed<T>>,
    mut removed: RemovedComponents<T>,
    mut dirty: ResMut<Dirty>,
    mut techniques: ResMut<Techniques>,
) {
    changed.iter().chain(removed.read()).for_each(|entity| _ = dirty.trees.insert(entity));
    techniques.in_use |= !dirty.trees.is_empty();
}

pub(super) fn notice_meshes(
    changed: Query<
        (Entity, &Mesh3d, Option<&MeshMaterial3d<StandardMaterial>>),
        Or<(Changed<Mesh3d>, Changed<MeshMaterial3d<StandardMaterial>>)>,
    >,
    adopted: Query<Entity, Changed<ChildOf>>,
    mut orphaned: RemovedComponents<ChildOf>,
    mut without_mesh: RemovedComponents<Mesh3d>,
    mut without_material: RemovedComponents<MeshMaterial3d<StandardMaterial>>,
    techniques: Res<Techniques>,
    resolved: Res<Resolved>,
    mut dirty: ResMut<Dirty>,
) {
    if !techniques.in_use {
        return;
    }
    dirty.trees.extend(adopted.iter().chain(orphaned.read()));
    dirty.entities.extend(without_mesh.read().chain(without_material.read()));
    changed.iter().for_each(|(entity, mesh, material)| {
        // Bevy and the resolver mark both as changed to refresh the render world.
        if !resolved.is_made_of(entity, mesh.id(), material.map(|material| material.id())) {
            dirty.entities.insert(entity);
        }
    });
}

pub(super) fn notice_assets(
    mut materials: MessageReader<AssetEvent<StandardMaterial>>,
    mut images: MessageReader<AssetEvent<Image>>,
    mut meshes: MessageReader<AssetEvent<Mesh>>,
    mut sheets: MessageReader<AssetEvent<TextureAtlasLayout>>,
    mut scans: MessageReader<AssetEvent<Scan>>,
    mut resolved: ResMut<Resolved>,
    mut dirty: ResMut<Dirty>,
) {
    let materials: Vec<_> = materials.read().filter_map(changed_asset).collect();
    for &material in &materials {
        resolved.forget_materials_from(material);
    }
    let meshes: Vec<_> = meshes.read().filter_map(changed_asset).collect();
    meshes.iter().for_each(|mesh| _ = resolved.studies.remove(mesh));
    let changed = (materials.into_iter().map(AssetId::untyped))
        .chain(images.read().filter_map(changed_asset).map(AssetId::untyped))
        .chain(meshes.into_iter().map(AssetId::untyped))
        .chain(scans.read().filter_map(changed_asset).map(AssetId::untyped))
        .chain(sheets.read().filter_map(changed_asset).map(AssetId::untyped));
    for asset in changed {
        dirty.entities.extend(resolved.users_of(Input::Asset(asset)));
    }
}

pub(super) fn notice_debug_view(dressed: Query<Entity, With<Dressed>>, mut dirty: ResMut<Dirty>) {
    dirty.entities.extend(dressed);
}
