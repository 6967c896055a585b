//! Drawing the planned views.
//!
//! Views draw depth first, each before its parent. A stencil view draws straight into its parent's target, in steps:
//!
//! 1. Its mirrors are drawn with no colour, and raise the stencil from the parent's number of bounces to its own.
//! 2. Its children draw, in the same way.
//! 3. Its scene draws where the stencil equals its number of bounces.
//! 4. Its mirrors are drawn again. They lower the stencil, tint the reflection, and write their depth just in front of
//!    their mesh. So when the parent draws, only what stands before the mirror covers the reflection.
//!
//! Where the mirrors of two siblings overlap on screen, the depth of both is written before step 1, so that only the
//! nearer one raises the stencil. A mirror that blurs, ripples or shows its material cannot be drawn like that. Its view
//! draws into a texture of its own, which `composite` blends over the mirror's material in the parent's transparent pass.

mod buffers;
mod composite;
mod draw;
mod material_input;
mod oblique_clip;
mod pipelines;
mod prepare;
mod readiness;
mod target;

use bevy::{
    asset::embedded_asset,
    core_pipeline::{Core3d, Core3dSystems, core_3d::Transparent3d},
    prelude::*,
    render::{
        Extract, GpuResourceAppExt, Render, RenderApp, RenderSystems, render_phase::AddRenderCommand,
        render_resource::SpecializedRenderPipelines, sync_world::RenderEntity,
    },
    shader::load_shader_library,
};

use self::readiness::ShownViews;
use super::{
    cameras::MirrorCameras,
    plan::{View, Viewer, drawing_order},
    view_plans::MirrorViewPlans,
};
use crate::bevy_internals::{
    PipelineCompilation, ReflectedView, ReflectedViews, ViewGroup, apply_phase_pipelines, has_reflections,
    prepare_reflected_views, restore_phase_pipelines,
};
use crate::surface::ExtractSurfaces;

pub(super) fn plugin(app: &mut App) {
    load_shader_library!(app, "render/face.wgsl");
    embedded_asset!(app, "render/stencil.wgsl");
    embedded_asset!(app, "render/composite.wgsl");
    embedded_asset!(app, "render/blur.wgsl");
    let render_app = app.sub_app_mut(RenderApp);

    render_app
        .init_resource::<ExtractedMirrorViews>()
        .init_resource::<prepare::PreparedMirrorPasses>()
        .init_gpu_resource::<buffers::MirrorBuffers>()
        .init_resource::<readiness::ShownViews>()
        .init_gpu_resource::<pipelines::MirrorPipelines>()
        .init_gpu_resource::<SpecializedRenderPipelines<pipelines::MirrorPipelines>>()
        .add_render_command::<Transparent3d, composite::DrawComposites>()
        .add_systems(ExtractSchedule, extract_mirror_views.after(ExtractSurfaces))
        .add_systems(
            Render,
            (
                oblique_clip::clip_at_mirror_planes
                    .after(prepare_reflected_views)
                    .before(RenderSystems::PrepareMeshes),
                readiness::request_pipelines_ahead
                    .run_if(resource_equals(PipelineCompilation::Background))
                    .after(RenderSystems::Queue)
                    .before(RenderSystems::PhaseSort),
                composite::queue_mirror_composites.in_set(RenderSystems::QueueSweep),
                (
                    apply_phase_pipelines,
                    prepare::prepare_mirror_passes,
                    readiness::drop_unusable_passes,
                    material_input::prepare_reflection_inputs,
                )
                    .chain()
                    .after(RenderSystems::Prepare)
                    .before(RenderSystems::Render),
                (restore_phase_pipelines, prepare::clear_mirror_passes).in_set(RenderSystems::Cleanup),
            )
                .run_if(has_reflections),
        )
        .add_systems(
            Core3d,
            (
                draw::write_mirror_depth.after(Core3dSystems::Prepass).before(Core3dSystems::MainPass),
                draw::draw_reflection.after(Core3dSystems::MainPass).before(Core3dSystems::EarlyPostProcess),
            )
                .run_if(has_reflections),
        );
}

/// This frame's plans, with the render entity of each view.
#[derive(Resource, Default)]
struct ExtractedMirrorViews {
    plans: MirrorViewPlans,
    /// For each tree whose entities all exist, its index and those entities.
    entities: Vec<(usize, Vec<Entity>)>,
}

/// The views of one viewer. The first is its own.
#[derive(Clone, Copy)]
struct ViewTree<'a> {
    viewer: &'a Viewer,
    views: &'a [View],
    entities: &'a [Entity],
}

impl ExtractedMirrorViews {
    fn trees(&self) -> impl Iterator<Item = ViewTree<'_>> {
        self.entities.iter().map(|(tree, entities)| {
            let (viewer, views) = &self.plans.trees[*tree];
            ViewTree { viewer, views, entities }
        })
    }
}

impl<'a> ViewTree<'a> {
    fn reflected(self) -> impl Iterator<Item = (&'a View, Entity)> {
        self.views.iter().zip(self.entities.iter().copied()).skip(1)
    }
}

fn extract_mirror_views(
    mut extracted: ResMut<ExtractedMirrorViews>,
    mut reflected: ResMut<ReflectedViews>,
    mut shown: ResMut<ShownViews>,
    plans: Extract<Res<MirrorViewPlans>>,
    cameras: Extract<Res<MirrorCameras>>,
    render_entities: Extract<Query<RenderEntity>>,
) {
    let entities = plans.trees.iter().enumerate().filter_map(|(tree, (viewer, views))| {
        let reflected = views[1..].iter().map(|view| cameras.get(&view.key).copied());
        let all = [Some(viewer.entity)].into_iter().chain(reflected);
        Some((tree, all.map(|camera| render_entities.get(camera?).ok()).collect::<Option<_>>()?))
    });
    *extracted = ExtractedMirrorViews { entities: entities.collect(), plans: plans.clone() };
    let group = |tree: ViewTree| {
        let view = |index: usize| ReflectedView {
            entity: tree.entities[index],
            is_reversed: tree.views[index].bounces % 2 == 1,
        };
        ViewGroup {
            viewer: tree.entities[0],
            views: drawing_order(tree.views).into_iter().map(view).collect(),
        }
    };
    reflected.0 = extracted.trees().map(group).collect();
    shown.start_frame();
}
