//! Bevy begins a multisampled camera that is not its target's first by copying the picture so far
//! into the samples. That would wipe the reflections, so here it is done before them.

use bevy::{
    camera::MsaaWriteback,
    core_pipeline::{
        Core3d, Core3dSystems,
        blit::{BlitPipeline, BlitPipelineKey},
    },
    ecs::entity::EntityHashMap,
    prelude::*,
    render::{
        Render, RenderSystems,
        camera::ExtractedCamera,
        render_resource::*,
        renderer::{CurrentView, RenderContext},
        view::{ExtractedView, ViewTarget},
    },
};

use super::{Frame, has_reflections};
use crate::mirror::plan::drawing_order;

pub(super) fn add_to(app: &mut SubApp) {
    app.init_resource::<Writebacks>()
        .add_systems(Render, take_over.run_if(has_reflections).in_set(RenderSystems::Queue))
        .add_systems(Core3d, write_back.run_if(has_reflections).before(Core3dSystems::MainPass));
}

/// The viewer and its pipeline, by the first of its reflected views.
#[derive(Resource, Default)]
struct Writebacks(EntityHashMap<(Entity, CachedRenderPipelineId)>);

fn take_over(
    frame: Res<Frame>,
    mut viewers: Query<(&mut ExtractedCamera, &ExtractedView, &Msaa)>,
    (blit, cache): (Res<BlitPipeline>, Res<PipelineCache>),
    mut pipelines: ResMut<SpecializedRenderPipelines<BlitPipeline>>,
    mut writebacks: ResMut<Writebacks>,
) {
    writebacks.0.clear();
    for tree in frame.trees() {
        let Ok((mut camera, view, msaa)) = viewers.get_mut(tree.entities[0]) else { continue };
        let follows_another =
            camera.sorted_camera_index_for_target > 0 || matches!(camera.clear_color, ClearColorConfig::None);
        let is_due = match std::mem::replace(&mut camera.msaa_writeback, MsaaWriteback::Off) {
            MsaaWriteback::Off => false,
            MsaaWriteback::Auto => follows_another,
            MsaaWriteback::Always => true,
        };
        if is_due && *msaa != Msaa::Off {
            let key = BlitPipelineKey {
                target_format: view.target_format,
                samples: msaa.samples(),
                blend_state: None,
                source_space: None,
            };
            let first = tree.entities[drawing_order(tree.views)[0]];
            writebacks.0.insert(first, (tree.entities[0], pipelines.specialize(&cache, &blit, key)));
        }
    }
}

fn write_back(
    view: Res<CurrentView>,
    writebacks: Res<Writebacks>,
    targets: Query<&ViewTarget>,
    (blit, cache): (Res<BlitPipeline>, Res<PipelineCache>),
    mut context: RenderContext,
) {
    if let Some(&(viewer, pipeline)) = writebacks.0.get(&view.0)
        && let Some(pipeline) = cache.get_render_pipeline(pipeline)
        && let Ok(target) = targets.get(viewer)
        && let Some(samples) = target.sampled_main_texture_view()
    {
        let picture =
            blit.create_bind_group(context.render_device(), target.post_process_write().source, &cache);
        let color = RenderPassColorAttachment {
            view: samples,
            depth_slice: None,
            resolve_target: None,
            ops: default(),
        };
        let mut pass = context.begin_tracked_render_pass(RenderPassDescriptor {
            label: Some("mirror_msaa_writeback"),
            color_attachments: &[Some(color)],
            ..default()
        });
        pass.set_render_pipeline(pipeline);
        pass.set_bind_group(0, &picture, &[]);
        pass.draw(0..3, 0..1);
    }
}
