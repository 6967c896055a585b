//! Running a camera's MSAA writeback before its reflections are drawn.
//!
//! Assumes: Bevy starts a multisampled camera that draws over an earlier image by copying that image into the
//! samples, under the conditions repeated below. That copy would erase the reflections, which draw earlier.
//!
//! Checked by: `a_camera_over_another_keeps_the_picture_beneath`.

use bevy::{
    camera::MsaaWriteback,
    core_pipeline::blit::{BlitPipeline, BlitPipelineKey},
    ecs::entity::EntityHashMap,
    prelude::*,
    render::{
        Render, RenderSystems,
        camera::ExtractedCamera,
        render_resource::*,
        renderer::{CurrentView, RenderContext},
        view::ViewTarget,
    },
};

use super::{ReflectedViews, ReflectionSchedule, ReflectionSystems, has_reflections};

pub(super) fn add_to(app: &mut SubApp) {
    let has_any = |writebacks: Res<MsaaWritebacks>| !writebacks.0.is_empty();
    let has_msaa = |views: Query<&Msaa>| views.iter().any(|msaa| *msaa != Msaa::Off);
    let may_be_due = has_reflections.and_then(has_msaa.or_else(has_any));
    app.init_resource::<MsaaWritebacks>()
        .add_systems(Render, queue_msaa_writebacks.run_if(may_be_due).in_set(RenderSystems::Queue))
        .add_systems(
            ReflectionSchedule,
            draw_msaa_writeback.run_if(has_any).in_set(ReflectionSystems::Writeback),
        );
}

/// The viewer and its pipeline, by the first of its simple reflected views.
#[derive(Resource, Default)]
pub(crate) struct MsaaWritebacks(EntityHashMap<(Entity, CachedRenderPipelineId)>);

impl MsaaWritebacks {
    /// Whether the viewer starts from its target's earlier picture, whatever its clear colour.
    pub fn is_due(&self, viewer: Entity) -> bool {
        self.0.values().any(|(known, _)| *known == viewer)
    }
}

fn queue_msaa_writebacks(
    reflected: Res<ReflectedViews>,
    mut cameras: Query<(&mut ExtractedCamera, &ViewTarget, &Msaa)>,
    (blit, cache): (Res<BlitPipeline>, Res<PipelineCache>),
    mut pipelines: ResMut<SpecializedRenderPipelines<BlitPipeline>>,
    mut writebacks: ResMut<MsaaWritebacks>,
) {
    writebacks.0.clear();
    for group in &reflected.0 {
        let Some(first) = group.simple_views().next().map(|view| view.entity) else { continue };
        let Ok((camera, target, _)) = cameras.get(group.viewer) else { continue };
        let follows_another = cameras.iter().any(|(other, other_target, _)| {
            other_target.main_texture().id() == target.main_texture().id()
                && other.sorted_camera_index_for_target < camera.sorted_camera_index_for_target
        });
        let keeps_image = matches!(camera.clear_color, ClearColorConfig::None)
            || (follows_another && camera.viewport.is_none());

        let Ok((mut camera, target, msaa)) = cameras.get_mut(group.viewer) else { continue };
        let is_due = match std::mem::replace(&mut camera.msaa_writeback, MsaaWriteback::Off) {
            MsaaWriteback::Off => false,
            MsaaWriteback::Auto => keeps_image,
            MsaaWriteback::Always => true,
        };
        if is_due && *msaa != Msaa::Off {
            let key = BlitPipelineKey {
                target_format: target.main_texture_format(),
                samples: msaa.samples(),
                blend_state: None,
                source_space: None,
            };
            writebacks.0.insert(first, (group.viewer, pipelines.specialize(&cache, &blit, key)));
        }
    }
}

fn draw_msaa_writeback(
    view: Res<CurrentView>,
    writebacks: Res<MsaaWritebacks>,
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
