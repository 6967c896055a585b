//! Placing each composite among the draws of its parent view.
//!
//! Over an opaque or cut-out material it is the last item of the opaque pass, so the haze before the mirror lies over the
//! reflection, and glass shows it. Over any other it is an item of the transparent pass, since the material or the
//! skybox would otherwise be drawn over it.

use bevy::{
    core_pipeline::{
        core_3d::{AlphaMask3d, Transparent3d, TransparentSortingInfo3d},
        prepass::{OpaqueNoLightmap3dBatchSetKey, OpaqueNoLightmap3dBinKey},
    },
    ecs::system::lifetimeless::{Read, SRes},
    prelude::*,
    render::{
        render_phase::*,
        render_resource::{CachedRenderPipelineId, PipelineCache},
        sync_world::MainEntity,
        view::{ExtractedView, ViewUniformOffset},
    },
};

use super::{
    ExtractedMirrorViews,
    buffers::MirrorBuffers,
    composite::{MirrorMaterials, draw_composites},
    prepare::PreparedMirrorPasses,
};

/// A sorted composite draws before all other transparent items, or just after the mirror's material if that is one.
pub(super) fn queue_mirror_composites(
    (extracted, materials): (Res<ExtractedMirrorViews>, MirrorMaterials),
    views: Query<&ExtractedView>,
    (masked_functions, mut masked): (
        Res<DrawFunctions<AlphaMask3d>>,
        ResMut<ViewBinnedRenderPhases<AlphaMask3d>>,
    ),
    (sorted_functions, mut sorted): (
        Res<DrawFunctions<Transparent3d>>,
        ResMut<ViewSortedRenderPhases<Transparent3d>>,
    ),
) {
    for (view, entities) in extracted.texture_views() {
        let Ok([own, parent]) = views.get_many(entities) else { continue };
        let entity = (entities[0], own.retained_view_entity.main_entity);
        if let Some(phase) = masked.get_mut(&parent.retained_view_entity) {
            let batch_set = OpaqueNoLightmap3dBatchSetKey {
                pipeline: CachedRenderPipelineId::INVALID,
                draw_function: masked_functions.read().id::<DrawComposites<false>>(),
                material_bind_group_index: None,
                slabs: default(),
            };
            let bin = OpaqueNoLightmap3dBinKey { asset_id: AssetId::<Mesh>::default().untyped() };
            phase.add(batch_set, bin, entity, default(), BinnedRenderPhaseType::NonMesh);
        }
        let has_sorted = view.faces.iter().any(|face| materials.is_sorted(&extracted.plans, face.index));
        let Some(phase) = sorted.get_mut(&parent.retained_view_entity).filter(|_| has_sorted) else {
            continue;
        };
        let rangefinder = parent.rangefinder3d();
        let mirrors =
            view.faces.iter().map(|face| MainEntity::from(extracted.plans.faces[face.index].entity));
        let materials = mirrors.filter_map(|mirror| phase.items.get(&(Entity::PLACEHOLDER, mirror)));
        let distance =
            materials.map(|item| item.sorting_info.sort_distance(&rangefinder)).fold(f32::MIN, f32::max);
        let mesh_center = parent.world_from_view.translation();
        phase.add_transient(Transparent3d {
            sorting_info: TransparentSortingInfo3d::Sorted { mesh_center, depth_bias: distance + 1e-3 },
            distance,
            pipeline: CachedRenderPipelineId::INVALID,
            entity,
            draw_function: sorted_functions.read().id::<DrawComposites<true>>(),
            batch_range: 0..1,
            extra_index: PhaseItemExtraIndex::None,
            indexed: false,
        });
    }
}

/// Bevy would keep the items of a binned phase for the next frame.
pub(super) fn dequeue_mirror_composites(
    extracted: Res<ExtractedMirrorViews>,
    views: Query<&ExtractedView>,
    mut masked: ResMut<ViewBinnedRenderPhases<AlphaMask3d>>,
) {
    for [own, parent] in extracted.texture_views().filter_map(|(_, entities)| views.get_many(entities).ok()) {
        if let Some(phase) = masked.get_mut(&parent.retained_view_entity) {
            phase.remove(own.retained_view_entity.main_entity);
        }
    }
}

pub(super) struct DrawComposites<const IS_SORTED: bool>;

impl<P: PhaseItem, const IS_SORTED: bool> RenderCommand<P> for DrawComposites<IS_SORTED> {
    type Param = (SRes<PreparedMirrorPasses>, SRes<MirrorBuffers>, SRes<PipelineCache>);
    type ViewQuery = Read<ViewUniformOffset>;
    type ItemQuery = ();

    fn render<'w>(
        item: &P,
        view: &'w ViewUniformOffset,
        _: Option<()>,
        (prepared, buffers, cache): (
            Res<'w, PreparedMirrorPasses>,
            Res<'w, MirrorBuffers>,
            Res<'w, PipelineCache>,
        ),
        pass: &mut TrackedRenderPass<'w>,
    ) -> RenderCommandResult {
        let resources = (prepared.into_inner(), buffers.into_inner(), cache.into_inner());
        let composites = resources.0.pass(item.entity()).into_iter().flat_map(|pass| &pass.composites);
        draw_composites(
            resources,
            pass,
            view,
            composites.filter(|composite| composite.is_sorted == IS_SORTED),
        );
        RenderCommandResult::Success
    }
}
