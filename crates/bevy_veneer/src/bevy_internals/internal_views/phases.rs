//! Keeping the internal views' render phases from frame to frame.
//!
//! Assumes: extraction drops the phases of every view that is not a camera in the main world. So they are taken out of
//! Bevy's tables for that long.
//!
//! Checked by: `a_moving_camera_and_mirror_are_right_in_the_same_frame`.

use bevy::{
    core_pipeline::{
        core_3d::{AlphaMask3d, Opaque3d, Transparent3d},
        deferred::{AlphaMask3dDeferred, Opaque3dDeferred},
        prepass::{AlphaMask3dPrepass, Opaque3dPrepass},
    },
    pbr::{Transmissive3d, wireframe::Wireframe3d},
    prelude::*,
    render::{
        Render, RenderApp, RenderSystems,
        batching::gpu_preprocessing::{GpuPreprocessingMode, GpuPreprocessingSupport},
        render_phase::{BinnedPhaseItem, BinnedRenderPhase, SortedRenderPhase, ViewBinnedRenderPhases},
        sync_world::MainEntity,
        view::{ExtractedView, NoIndirectDrawing, RetainedViewEntity},
    },
};

use super::extract::has_extracted_views;
use crate::bevy_internals::{FitReflectedViews, ViewEffects, stencil_pipelines::MeshPhases};

pub(super) fn plugin(app: &mut App) {
    app.sub_app_mut(RenderApp).add_systems(
        Render,
        (insert_phases.in_set(RenderSystems::CreateViews), hold_phases.in_set(RenderSystems::PostCleanup))
            .run_if(has_extracted_views),
    );
    add_effect_phase::<Opaque3dPrepass>(app);
    add_effect_phase::<AlphaMask3dPrepass>(app);
    add_effect_phase::<Opaque3dDeferred>(app);
    add_effect_phase::<AlphaMask3dDeferred>(app);
    add_effect_phase::<Wireframe3d>(app);
}

fn add_effect_phase<I: BinnedPhaseItem>(app: &mut App) {
    app.sub_app_mut(RenderApp).add_systems(
        Render,
        (
            insert_effect_phase::<I>.in_set(FitReflectedViews),
            hold_effect_phase::<I>.in_set(RenderSystems::PostCleanup),
        )
            .run_if(any_with_component::<HeldEffectPhase<I>>),
    );
}

#[derive(Component, Default)]
pub(super) struct HeldPhases {
    opaque: Option<BinnedRenderPhase<Opaque3d>>,
    masked: Option<BinnedRenderPhase<AlphaMask3d>>,
    transmissive: Option<SortedRenderPhase<Transmissive3d>>,
    transparent: Option<SortedRenderPhase<Transparent3d>>,
}

fn insert_phases(
    mut views: Query<(&ExtractedView, Has<NoIndirectDrawing>, &mut HeldPhases)>,
    support: Res<GpuPreprocessingSupport>,
    mut phases: MeshPhases,
) {
    for (view, is_direct, mut held) in &mut views {
        let (view, held) = (view.retained_view_entity, std::mem::take(&mut *held));
        let mode = preprocessing_mode(&support, is_direct);
        phases.opaque.extend(held.opaque.map(|phase| (view, phase)));
        phases.masked.extend(held.masked.map(|phase| (view, phase)));
        phases.transmissive.extend(held.transmissive.map(|phase| (view, phase)));
        phases.transparent.extend(held.transparent.map(|phase| (view, phase)));
        phases.opaque.prepare_for_new_frame(view, mode);
        phases.masked.prepare_for_new_frame(view, mode);
        phases.transmissive.prepare_for_new_frame(view);
        phases.transparent.prepare_for_new_frame(view);
    }
}

fn hold_phases(mut views: Query<(&ExtractedView, &mut HeldPhases)>, mut phases: MeshPhases) {
    for (ExtractedView { retained_view_entity: view, .. }, mut held) in &mut views {
        *held = HeldPhases {
            opaque: phases.opaque.remove(view),
            masked: phases.masked.remove(view),
            transmissive: phases.transmissive.remove(view),
            transparent: phases.transparent.remove(view),
        };
    }
}

fn preprocessing_mode(support: &GpuPreprocessingSupport, is_direct: bool) -> GpuPreprocessingMode {
    support.min(if is_direct {
        GpuPreprocessingMode::PreprocessingOnly
    } else {
        GpuPreprocessingMode::Culling
    })
}

/// A phase that only some full views have.
#[derive(Component)]
struct HeldEffectPhase<I: BinnedPhaseItem>(Option<BinnedRenderPhase<I>>);

pub(super) fn hold_effect_phases(view: &mut EntityWorldMut, effects: ViewEffects) {
    if effects.intersects(ViewEffects::PREPASSES | ViewEffects::MOTION_VECTORS) {
        view.insert((HeldEffectPhase::<Opaque3dPrepass>(None), HeldEffectPhase::<AlphaMask3dPrepass>(None)));
    }
    if effects.contains(ViewEffects::DEFERRED) {
        view.insert((
            HeldEffectPhase::<Opaque3dDeferred>(None),
            HeldEffectPhase::<AlphaMask3dDeferred>(None),
        ));
    }
    if effects.contains(ViewEffects::WIREFRAMES) {
        view.insert(HeldEffectPhase::<Wireframe3d>(None));
    }
}

fn insert_effect_phase<I: BinnedPhaseItem>(
    mut views: Query<(&MainEntity, Has<NoIndirectDrawing>, &mut HeldEffectPhase<I>)>,
    support: Res<GpuPreprocessingSupport>,
    mut phases: If<ResMut<ViewBinnedRenderPhases<I>>>,
) {
    for (&id, is_direct, mut held) in &mut views {
        let view = RetainedViewEntity::new(id, None, 0);
        phases.extend(held.0.take().map(|phase| (view, phase)));
        phases.prepare_for_new_frame(view, preprocessing_mode(&support, is_direct));
    }
}

fn hold_effect_phase<I: BinnedPhaseItem>(
    mut views: Query<(&ExtractedView, &mut HeldEffectPhase<I>)>,
    mut phases: If<ResMut<ViewBinnedRenderPhases<I>>>,
) {
    for (view, mut held) in &mut views {
        held.0 = phases.remove(&view.retained_view_entity);
    }
}
