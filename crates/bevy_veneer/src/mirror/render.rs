//! Drawing the planned views. All that depends on Bevy's render internals is below this module.
//!
//! A view on the stencil route draws into its parent's picture before its parent does, where the
//! stencil buffer holds its depth of recursion. The glass's depth is then sealed, a hair in front of
//! the mesh, so that nothing behind it and not even its own material paints over the reflection.
//! A view on the texture route draws into a canvas, which a pane blends over the glass's material.

mod buffers;
mod canvas;
mod cascades;
mod deferred;
mod draw;
mod pane;
mod pipelines;
mod readiness;
mod script;
mod twins;
mod views;
mod writeback;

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

use super::{
    cameras::Cameras,
    plan::{View, Viewer},
    survey::Survey,
};

pub(super) fn plugin(app: &mut App) {
    load_shader_library!(app, "render/glass.wgsl");
    embedded_asset!(app, "render/shape.wgsl");
    embedded_asset!(app, "render/pane.wgsl");
    embedded_asset!(app, "render/blur.wgsl");
    let render_app = app.sub_app_mut(RenderApp);
    views::add_to(render_app);
    deferred::add_to(render_app);
    writeback::add_to(render_app);
    render_app
        .init_resource::<Frame>()
        .init_resource::<script::Script>()
        .init_gpu_resource::<buffers::Buffers>()
        .init_gpu_resource::<twins::Twins>()
        .init_gpu_resource::<pipelines::GlassPipelines>()
        .init_gpu_resource::<SpecializedRenderPipelines<pipelines::GlassPipelines>>()
        .add_render_command::<Transparent3d, pane::DrawPanes>()
        .add_systems(ExtractSchedule, extract)
        .add_systems(
            Render,
            (
                pane::queue_panes.in_set(RenderSystems::QueueSweep),
                (script::write_script, twins::swap_in, readiness::wait_or_cut)
                    .chain()
                    .after(RenderSystems::Prepare)
                    .before(RenderSystems::Render),
                (twins::swap_out, script::clear_script).in_set(RenderSystems::Cleanup),
            )
                .run_if(has_reflections),
        )
        .add_systems(
            Core3d,
            (
                draw::seal_glass.after(Core3dSystems::Prepass).before(Core3dSystems::MainPass),
                draw::draw_reflection.after(Core3dSystems::MainPass).before(Core3dSystems::EarlyPostProcess),
            )
                .run_if(has_reflections),
        );
}

/// The survey, with the render entity of each view.
#[derive(Resource, Default)]
struct Frame {
    survey: Survey,
    /// For each tree whose entities all exist, its index and those entities.
    entities: Vec<(usize, Vec<Entity>)>,
}

/// The views of one viewer. The first is its own.
#[derive(Clone, Copy)]
struct Tree<'a> {
    viewer: &'a Viewer,
    views: &'a [View],
    entities: &'a [Entity],
}

impl Frame {
    fn trees(&self) -> impl Iterator<Item = Tree<'_>> {
        self.entities.iter().map(|(tree, entities)| {
            let (viewer, views) = &self.survey.trees[*tree];
            Tree { viewer, views, entities }
        })
    }
}

impl<'a> Tree<'a> {
    fn reflected(self) -> impl Iterator<Item = (&'a View, Entity)> {
        self.views.iter().zip(self.entities.iter().copied()).skip(1)
    }
}

fn has_reflections(frame: Res<Frame>) -> bool {
    !frame.entities.is_empty()
}

fn extract(
    mut frame: ResMut<Frame>,
    survey: Extract<Res<Survey>>,
    cameras: Extract<Res<Cameras>>,
    render_entities: Extract<Query<RenderEntity>>,
) {
    let entities = survey.trees.iter().enumerate().filter_map(|(tree, (viewer, views))| {
        let reflected = views[1..].iter().map(|view| cameras.get(&view.key).copied());
        let all = [Some(viewer.entity)].into_iter().chain(reflected);
        Some((tree, all.map(|camera| render_entities.get(camera?).ok()).collect::<Option<_>>()?))
    });
    *frame = Frame { entities: entities.collect(), survey: survey.clone() };
}
