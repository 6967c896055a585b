//! Drawing deferred materials forward in the views of mirrors and probes that have no G-buffer.
//!
//! Assumes: Bevy specialises a forward pipeline for a deferred material and then leaves the mesh out of `Opaque3d`
//! and `AlphaMask3d`. It chooses between the phases, and builds their keys, as is done below.
//!
//! Checked by: `a_deferred_camera_reflects_deferred_materials`.

use bevy::{
    core_pipeline::{
        core_3d::{AlphaMask3d, Opaque3d, Opaque3dBatchSetKey, Opaque3dBinKey},
        prepass::{DeferredPrepass, OpaqueNoLightmap3dBatchSetKey, OpaqueNoLightmap3dBinKey},
    },
    material::{MaterialProperties, OpaqueRendererMethod, RenderPhaseType},
    pbr::{
        MainPassAlphaMaskDrawFunction, MainPassOpaqueDrawFunction, PendingMeshMaterialQueues,
        PreparedMaterial, RenderMaterialInstances, RenderMeshInstances, ScreenSpaceTransmission,
        SpecializedMaterialPipelineCache, queue_material_meshes,
    },
    prelude::*,
    render::{
        Render, RenderSystems,
        batching::gpu_preprocessing::GpuPreprocessingSupport,
        camera::DirtySpecializations,
        erased_render_asset::ErasedRenderAssets,
        mesh::allocator::MeshAllocator,
        render_phase::{BinnedRenderPhaseType, ViewBinnedRenderPhases},
        sync_world::MainEntityHashSet,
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
        (&ExtractedView, &RenderVisibleEntities, Has<ScreenSpaceTransmission>),
        (With<ExtractedInternalView>, Without<DeferredPrepass>),
    >,
    (dirty, pending): (Res<DirtySpecializations>, Res<PendingMeshMaterialQueues>),
    (meshes, allocator): (Res<RenderMeshInstances>, Res<MeshAllocator>),
    (slots, materials): (Res<RenderMaterialInstances>, Res<ErasedRenderAssets<PreparedMaterial>>),
    pipelines: Res<SpecializedMaterialPipelineCache>,
    preprocessing: Res<GpuPreprocessingSupport>,
    mut opaque_phases: ResMut<ViewBinnedRenderPhases<Opaque3d>>,
    mut masked_phases: ResMut<ViewBinnedRenderPhases<AlphaMask3d>>,
    mut queued: Local<MainEntityHashSet>,
) {
    for (view, visible, has_transmission) in &views {
        let view = view.retained_view_entity;
        let (Some(opaque), Some(masked)) = (opaque_phases.get_mut(&view), masked_phases.get_mut(&view))
        else {
            continue;
        };
        let (Some(pipelines), Some(pending), Some(visible)) =
            (pipelines.get(&view), pending.get(&view), visible.get::<Mesh3d>())
        else {
            continue;
        };

        for (_, &entity) in dirty.iter_to_queue(view, visible, &pending.prev_frame, &mut queued) {
            if let Some(material) = slots.instances.get(&entity).and_then(|slot| materials.get(slot.asset_id))
                && material.properties.render_method == OpaqueRendererMethod::Deferred
                && let Some(&pipeline) = pipelines.get(&entity)
                && let Some(mesh) = meshes.render_mesh_queue_data(entity)
                && let Some(slabs) = allocator.mesh_slabs(&mesh.mesh_asset_id())
            {
                let properties = &material.properties;
                let phase = phase_of(properties, has_transmission);
                let material_bind_group_index = Some(material.binding.group.0);
                let asset_id = mesh.mesh_asset_id().untyped();
                let item = (Entity::PLACEHOLDER, entity);
                let kind = BinnedRenderPhaseType::mesh(mesh.should_batch(), &preprocessing);

                // Bevy panics if a mesh is added to a bin that already has it, so each is removed first.
                if matches!(phase, RenderPhaseType::Opaque)
                    && let Some(draw_function) = properties.get_draw_function(MainPassOpaqueDrawFunction)
                {
                    let batch_set = Opaque3dBatchSetKey {
                        pipeline,
                        draw_function,
                        material_bind_group_index,
                        slabs,
                        lightmap_slab: mesh.shared.lightmap_slab_index().map(|index| *index),
                    };
                    let bin = Opaque3dBinKey { asset_id };
                    opaque.remove(entity);
                    opaque.add(batch_set, bin, item, mesh.current_uniform_index, kind);
                } else if matches!(phase, RenderPhaseType::AlphaMask)
                    && let Some(draw_function) = properties.get_draw_function(MainPassAlphaMaskDrawFunction)
                {
                    let batch_set = OpaqueNoLightmap3dBatchSetKey {
                        pipeline,
                        draw_function,
                        material_bind_group_index,
                        slabs,
                    };
                    let bin = OpaqueNoLightmap3dBinKey { asset_id };
                    masked.remove(entity);
                    masked.add(batch_set, bin, item, mesh.current_uniform_index, kind);
                }
            }
        }
    }
}

/// In a view without `ScreenSpaceTransmission`, glass is drawn in the phase of its alpha mode.
fn phase_of(properties: &MaterialProperties, has_transmission: bool) -> RenderPhaseType {
    if has_transmission {
        return properties.render_phase_type;
    }

    match properties.alpha_mode {
        AlphaMode::Opaque | AlphaMode::AlphaToCoverage => RenderPhaseType::Opaque,
        AlphaMode::Mask(_) => RenderPhaseType::AlphaMask,
        _ => RenderPhaseType::Transparent,
    }
}
