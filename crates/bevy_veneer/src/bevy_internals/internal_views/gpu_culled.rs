//! Choosing which of the meshes that have `NoCpuCulling` an internal view draws.
//!
//! Assumes: Bevy lists every such mesh in a view's layers when the view or the mesh appears, or the mesh changes its
//! layers. It does so before `RenderSystems::CreateViews`, and does not notice when the view changes its own layers.
//!
//! Checked by: `a_mesh_without_cpu_culling_is_reflected_by_a_later_mirror_and_after_the_camera_turns_back`.

use std::{any::TypeId, sync::Arc};

use bevy::{
    camera::visibility::RenderLayers,
    ecs::entity::EntityHashSet,
    pbr::RenderGpuCulledEntities,
    prelude::*,
    render::{Render, RenderApp, RenderSystems, sync_world::MainEntity, view::RenderVisibleEntities},
};

use super::{ExtractedInternalView, extract::has_extracted_views};

pub(super) fn plugin(app: &mut App) {
    let has_meshes =
        |meshes: Option<Res<RenderGpuCulledEntities>>| meshes.is_some_and(|it| !it.entities.is_empty());
    app.sub_app_mut(RenderApp).add_systems(
        Render,
        update_views.run_if(has_extracted_views.and_then(has_meshes)).in_set(RenderSystems::CreateViews),
    );
}

/// The layers and the excluded entities that a view's list was last made for.
#[derive(Component, Default)]
pub(super) struct GpuCulledFilter(Option<(RenderLayers, Arc<EntityHashSet>)>);

fn update_views(
    meshes: Res<RenderGpuCulledEntities>,
    mut views: Query<(
        &ExtractedInternalView,
        &RenderLayers,
        &mut GpuCulledFilter,
        &mut RenderVisibleEntities,
    )>,
) {
    let has_changes = !(meshes.added.is_empty() && meshes.changed_layers.is_empty());
    for (view, layers, mut filter, mut visible) in &mut views {
        let current = Some((layers.clone(), view.excluded.clone()));
        if filter.0 != current || (has_changes && !view.excluded.is_empty()) {
            update_list(&mut visible, &meshes, |mesh, own| {
                own.intersects(layers) && !view.excluded.contains(&*mesh)
            });
            filter.0 = current;
        }
    }
}

fn update_list(
    visible: &mut RenderVisibleEntities,
    meshes: &RenderGpuCulledEntities,
    is_visible: impl Fn(MainEntity, &RenderLayers) -> bool,
) {
    let list = visible.classes.entry(TypeId::of::<Mesh3d>()).or_default();
    let mut hidden = EntityHashSet::new();
    for (&mesh, layers) in &meshes.entities {
        if is_visible(mesh, layers) {
            if list.entities_gpu_culling.insert(mesh, Entity::PLACEHOLDER).is_none() {
                list.added_entities.push((Entity::PLACEHOLDER, mesh));
            }
        } else if list.entities_gpu_culling.remove(&mesh).is_some() {
            list.removed_entities.push((Entity::PLACEHOLDER, mesh));
            hidden.insert(*mesh);
        }
    }
    list.added_entities.retain(|(_, mesh)| !hidden.contains(&**mesh));
    list.sort_added_entities();
    list.removed_entities.sort_unstable_by_key(|(_, mesh)| *mesh);
}
