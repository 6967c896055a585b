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
//! draws into a texture of its own, which `composite` blends over the mirror's material, or which `heights` prepares and
//! `material_input` hands to that material's shader.
//!
//! Those are the simple views, which `draw` draws. A view with effects that read its depth or its picture is a full
//! view. Bevy's `Core3d` draws it as it would a camera, `depth` serves its effects, and `full_view` copies it into such
//! a texture.

mod buffers;
mod composite;
mod composite_phases;
mod depth;
mod draw;
mod fog;
mod full_view;
mod heights;
mod material_input;
mod oblique_clip;
mod pipelines;
mod prepare;
mod readiness;
mod target;

use bevy::{
    anti_alias::taa::temporal_anti_alias,
    asset::embedded_asset,
    core_pipeline::{
        Core3d, Core3dSystems,
        core_3d::{AlphaMask3d, Transparent3d},
        deferred::node::late_deferred_prepass,
    },
    prelude::*,
    render::{
        Extract, GpuResourceAppExt, Render, RenderApp, RenderSystems, render_phase::AddRenderCommand,
        render_resource::SpecializedRenderPipelines, sync_world::RenderEntity,
    },
    shader::load_shader_library,
};

use self::readiness::ShownViews;
use super::{
    effects::record_transmissive_meshes,
    plan::{ReflectionMethod, View, Viewer, drawing_order},
    view_plans::MirrorViewPlans,
};
use crate::bevy_internals::{
    ExtractInternalViews, FitReflectedViews, InternalViews, PipelineCompilation, PrepareAtmosphereTables,
    ReflectedView, ReflectedViews, ReflectionSchedule, ReflectionSystems, RenderInternalViews, ViewGroup,
    apply_phase_pipelines, has_full_views, has_reflections, prepare_reflected_views, restore_phase_pipelines,
};
use crate::{images::ExtractCubemaps, surface::ExtractSurfaces};

pub(super) fn plugin(app: &mut App) {
    load_shader_library!(app, "render/face.wesl");
    embedded_asset!(app, "render/stencil.wesl");
    embedded_asset!(app, "render/composite.wesl");
    embedded_asset!(app, "render/blur.wesl");
    embedded_asset!(app, "render/copy_depth.wesl");
    embedded_asset!(app, "render/heights.wesl");
    let render_app = app.sub_app_mut(RenderApp);

    render_app
        .init_resource::<ExtractedMirrorViews>()
        .init_resource::<prepare::PreparedMirrorPasses>()
        .init_resource::<depth::PreparedDepthPasses>()
        .init_resource::<heights::PreparedHeights>()
        .init_gpu_resource::<buffers::MirrorBuffers>()
        .init_resource::<readiness::ShownViews>()
        .init_gpu_resource::<pipelines::MirrorPipelines>()
        .init_gpu_resource::<SpecializedRenderPipelines<pipelines::MirrorPipelines>>()
        .add_render_command::<AlphaMask3d, composite_phases::DrawComposites<false>>()
        .add_render_command::<Transparent3d, composite_phases::DrawComposites<true>>()
        .configure_sets(ExtractSchedule, ExtractInternalViews.before(ExtractCubemaps).before(ExtractSurfaces))
        .add_systems(ExtractSchedule, extract_mirror_views.after(ExtractSurfaces))
        .add_systems(
            Render,
            (
                // Piped systems run as one task, and a task costs more than most of these do.
                prepare_reflected_views.pipe(oblique_clip::clip_at_mirror_planes).in_set(FitReflectedViews),
                oblique_clip::prepare_previous_views
                    .run_if(has_full_views)
                    .in_set(RenderSystems::PrepareViews),
                readiness::request_pipelines_ahead
                    .run_if(resource_equals(PipelineCompilation::Background))
                    .after(RenderSystems::Queue)
                    .before(RenderSystems::PhaseSort),
                composite_phases::queue_mirror_composites
                    .run_if(has_reflection_textures)
                    .in_set(RenderSystems::QueueSweep),
                (
                    apply_phase_pipelines
                        .pipe(prepare::prepare_mirror_passes)
                        .pipe(readiness::drop_unusable_passes)
                        .pipe(oblique_clip::write_view_uniforms),
                    depth::prepare_depth_passes.run_if(has_full_views),
                    heights::prepare_heights
                        .pipe(material_input::prepare_reflection_inputs)
                        .run_if(has_reflection_textures),
                )
                    .chain()
                    .after(RenderSystems::Prepare)
                    .before(PrepareAtmosphereTables)
                    .before(RenderSystems::Render),
                restore_phase_pipelines
                    .pipe(composite_phases::dequeue_mirror_composites)
                    .pipe(record_transmissive_meshes)
                    .pipe(prepare::clear_mirror_passes)
                    .pipe(depth::clear_depth_passes)
                    .pipe(heights::clear_heights)
                    .in_set(RenderSystems::Cleanup),
            )
                .run_if(has_reflections),
        )
        .add_systems(ReflectionSchedule, draw::draw_reflections.in_set(ReflectionSystems::Draw))
        .add_systems(
            Core3d,
            draw::write_mirror_depth
                .run_if(has_reflections)
                .after(Core3dSystems::Prepass)
                .before(Core3dSystems::MainPass),
        )
        .add_systems(
            Core3d,
            (
                (full_view::clear_full_view, depth::convert_prepass_depth)
                    .in_set(Core3dSystems::Prepass)
                    .after(late_deferred_prepass),
                depth::write_reflected_depth
                    .in_set(Core3dSystems::EarlyPostProcess)
                    .before(temporal_anti_alias),
                (full_view::copy_full_view, depth::restore_mirror_depth).after(Core3dSystems::PostProcess),
            )
                .run_if(has_full_views),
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

    /// Each view that is drawn through a texture, with its entity and its parent's.
    fn texture_views(&self) -> impl Iterator<Item = (&View, [Entity; 2])> {
        let views = self.trees().flat_map(|tree| {
            tree.reflected().map(move |(view, entity)| (view, [entity, tree.entities[view.parent]]))
        });
        views.filter(|(view, _)| matches!(view.method, ReflectionMethod::Texture { .. }))
    }
}

impl<'a> ViewTree<'a> {
    fn reflected(self) -> impl Iterator<Item = (&'a View, Entity)> {
        self.views.iter().zip(self.entities.iter().copied()).skip(1)
    }
}

fn has_reflection_textures(extracted: Res<ExtractedMirrorViews>) -> bool {
    extracted.texture_views().next().is_some()
}

fn extract_mirror_views(
    mut extracted: ResMut<ExtractedMirrorViews>,
    mut reflected: ResMut<ReflectedViews>,
    mut shown: ResMut<ShownViews>,
    plans: Extract<Res<MirrorViewPlans>>,
    (internal, render_views): (Extract<Res<InternalViews>>, Res<RenderInternalViews>),
    cameras: Extract<Query<RenderEntity>>,
) {
    let entities = plans.trees.iter().enumerate().filter_map(|(tree, (viewer, views))| {
        let ids = [Some(viewer.entity)]
            .into_iter()
            .chain(views[1..].iter().map(|view| internal.id(view.internal_key())));
        let render_entity = |id| render_views.get(&id).copied().or_else(|| cameras.get(id).ok());
        Some((tree, ids.map(|id| render_entity(id?)).collect::<Option<_>>()?))
    });
    *extracted = ExtractedMirrorViews { entities: entities.collect(), plans: plans.clone() };
    let group = |tree: ViewTree| {
        let view = |index: usize| ReflectedView {
            entity: tree.entities[index],
            is_reversed: tree.views[index].is_reversed(),
            is_full: tree.views[index].is_full(),
            is_hdr: tree.views[index].is_linear,
        };
        ViewGroup {
            viewer: tree.entities[0],
            views: drawing_order(tree.views).into_iter().map(view).collect(),
        }
    };
    reflected.0 = extracted.trees().map(group).collect();
    shown.start_frame();
}
