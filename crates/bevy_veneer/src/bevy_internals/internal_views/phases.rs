//! Keeping the internal views' render phases from frame to frame.
//!
//! Assumes: extraction drops the phases of every view that is not a camera in the main world. So they are taken out of
//! Bevy's tables for that long.
//!
//! Checked by: `a_moving_camera_and_mirror_are_right_in_the_same_frame`.

use bevy::{
    core_pipeline::core_3d::{AlphaMask3d, Opaque3d, Transparent3d},
    pbr::Transmissive3d,
    prelude::*,
    render::{
        Render, RenderApp, RenderSystems,
        batching::gpu_preprocessing::{GpuPreprocessingMode, GpuPreprocessingSupport},
        render_phase::{BinnedRenderPhase, SortedRenderPhase},
        view::{ExtractedView, NoIndirectDrawing},
    },
};

use super::extract::has_extracted_views;
use crate::bevy_internals::stencil_pipelines::MeshPhases;

pub(super) fn plugin(app: &mut App) {
    app.sub_app_mut(RenderApp).add_systems(
        Render,
        (insert_phases.in_set(RenderSystems::CreateViews), hold_phases.in_set(RenderSystems::PostCleanup))
            .run_if(has_extracted_views),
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
        let mode = support.min(match is_direct {
            true => GpuPreprocessingMode::PreprocessingOnly,
            false => GpuPreprocessingMode::Culling,
        });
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
