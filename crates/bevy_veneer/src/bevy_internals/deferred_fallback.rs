//! Drawing deferred materials forward in the views of mirrors and probes that have no G-buffer.
//!
//! Assumes: Bevy specialises a forward pipeline for a deferred material and then leaves the mesh out of `Opaque3d`,
//! whose keys are built as they are below.
//!
//! Checked by: `a_deferred_camera_reflects_deferred_materials`.

use bevy::{
    core_pipeline::{
        core_3d::{Opaque3d, Opaque3dBatchSetKey, Opaque3dBinKey},
        prepass::DeferredPrepass,
    },
    material::{OpaqueRendererMethod, RenderPhaseType},
    pbr::{
        MainPassOpaqueDrawFunction, PendingMeshMaterialQueues, PreparedMaterial, RenderMaterialInstances,
        RenderMeshInstances, SpecializedMaterialPipelineCache, queue_material_meshes,
    },
    prelude::*,
    render::{
        Render, RenderSystems,
        batching::gpu_preprocessing::GpuPreprocessingSupport,
        camera::DirtySpecializations,
        erased_render_asset::ErasedRenderAssets,
        mesh::allocator::MeshAllocator,
        render_phase::{BinnedRenderPhaseType, ViewBinnedRenderPhases},
        view::{ExtractedView, RenderVisibleEntities},
    },
};

use super::internal_views::ExtractedInternalView;

pub(super) fn add_to(app: &mut SubApp) {
    app.add_systems(
        Render,
        queue_deferred_meshes
            .run_if(
                any_with_component::<DeferredPrepass>.and_then(any_with_component::<ExtractedInternalView>),
            )
            .in_set(RenderSystems::QueueMeshes)
            .after(queue_material_meshes),
    );
}

/// Queues the meshes that `queue_material_meshes` has skipped because their material is deferred.
fn queue_deferred_meshes(
    views: Query<
        (&ExtractedView, &RenderVisibleEntities),
        (With<ExtractedInternalView>, Without<DeferredPrepass>),
    >,
    (dirty, pending): (Res<DirtySpecializations>, Res<PendingMeshMaterialQueues>),
    (meshes, allocator): (Res<RenderMeshInstances>, Res<MeshAllocator>),
    (slots, materials): (Res<RenderMaterialInstances>, Res<ErasedRenderAssets<PreparedMaterial>>),
    pipelines: Res<SpecializedMaterialPipelineCache>,
    preprocessing: Res<GpuPreprocessingSupport>,
    mut phases: ResMut<ViewBinnedRenderPhases<Opaque3d>>,
) {
    for (view, visible) in &views {
        let view = view.retained_view_entity;
        let (Some(phase), Some(pipelines), Some(pending), Some(visible)) =
            (phases.get_mut(&view), pipelines.get(&view), pending.get(&view), visible.get::<Mesh3d>())
        else {
            continue;
        };
        for (_, &entity) in dirty.iter_to_queue(view, visible, &pending.prev_frame) {
            if let Some(material) = slots.instances.get(&entity).and_then(|slot| materials.get(slot.asset_id))
                && material.properties.render_method == OpaqueRendererMethod::Deferred
                && matches!(material.properties.render_phase_type, RenderPhaseType::Opaque)
                && let Some(draw_function) = material.properties.get_draw_function(MainPassOpaqueDrawFunction)
                && let Some(&pipeline) = pipelines.get(&entity)
                && let Some(mesh) = meshes.render_mesh_queue_data(entity)
                && let Some(slabs) = allocator.mesh_slabs(&mesh.mesh_asset_id())
            {
                let batch_set = Opaque3dBatchSetKey {
                    pipeline,
                    draw_function,
                    material_bind_group_index: Some(material.binding.group.0),
                    slabs,
                    lightmap_slab: mesh.shared.lightmap_slab_index().map(|index| *index),
                };
                phase.remove(entity);
                phase.add(
                    batch_set,
                    Opaque3dBinKey { asset_id: mesh.mesh_asset_id().into() },
                    (Entity::PLACEHOLDER, entity),
                    mesh.current_uniform_index,
                    BinnedRenderPhaseType::mesh(mesh.should_batch(), &preprocessing),
                );
            }
        }
    }
}
