//! The render systems that record the prepared passes.

use bevy::{
    core_pipeline::{
        core_3d::{AlphaMask3d, Opaque3d, Transparent3d},
        skybox::SkyboxBindGroup,
    },
    pbr::{Shadow, Transmissive3d},
    prelude::*,
    render::{
        diagnostic::RecordDiagnostics,
        render_phase::*,
        render_resource::*,
        renderer::{RenderContext, ViewQuery},
        view::{ExtractedView, RetainedViewEntity, ViewDepthTexture, ViewTarget, ViewUniformOffset},
    },
};

use super::{
    buffers::{MirrorBatch, MirrorBuffers},
    prepare::{PreparedMirrorPasses, ReflectionPass, StencilDraw},
    target::{Colors, ReflectionTarget},
};

/// Runs for a reflected view: its shadows, then its scene, then its blur.
pub(super) fn draw_reflection(
    world: &World,
    view: ViewQuery<(&ExtractedView, &ViewUniformOffset, Option<&SkyboxBindGroup>)>,
    prepared: Res<PreparedMirrorPasses>,
    cache: Res<PipelineCache>,
    mut context: RenderContext,
) {
    let entity = view.entity();
    let (view, uniform, skybox) = view.into_inner();
    let Some(prepared) = prepared.pass(entity) else { return };
    let phase = &view.retained_view_entity;
    draw_cascades(world, prepared, &mut context);

    // Sorted items get a pass of their own, as in Bevy. Within one pass, lavapipe would draw no more
    // of a sorted multi-draw than the last opaque one's count.
    let is_split = prepared.debug_fill.is_none()
        && (sorted::<Transmissive3d>(world, phase).is_some()
            || sorted::<Transparent3d>(world, phase).is_some());
    let recorder = context.diagnostic_recorder();
    let recorder = recorder.as_deref();
    let Some(mut pass) = begin_pass(world, prepared, prepared.is_first, !is_split, &mut context) else {
        return;
    };
    let mut span = recorder.pass_span(&mut pass, "mirror_reflection");
    draw_stencil(world, &mut pass, &prepared.before);

    set_stencil_and_scissor(&mut pass, prepared);
    if let Some(debug_fill) = &prepared.debug_fill {
        draw_stencil(world, &mut pass, std::slice::from_ref(debug_fill));
    } else {
        draw_binned::<Opaque3d>(world, &mut pass, phase, entity);
        draw_binned::<AlphaMask3d>(world, &mut pass, phase, entity);
        if let Some(SkyboxBindGroup((bind_group, offset))) = skybox
            && let Some(pipeline) = prepared.skybox.and_then(|id| cache.get_render_pipeline(id))
        {
            pass.set_render_pipeline(pipeline);
            pass.set_bind_group(0, bind_group, &[uniform.offset, *offset]);
            pass.draw(0..3, 0..1);
        }
    }
    if is_split {
        span.end(&mut pass);
        drop(pass);
        let Some(second) = begin_pass(world, prepared, false, true, &mut context) else { return };
        pass = second;
        span = recorder.pass_span(&mut pass, "mirror_reflection_sorted");
        set_stencil_and_scissor(&mut pass, prepared);
        draw_sorted::<Transmissive3d>(world, &mut pass, phase, entity);
        draw_sorted::<Transparent3d>(world, &mut pass, phase, entity);
    }

    draw_stencil(world, &mut pass, &prepared.after);
    span.end(&mut pass);
    drop(pass);
    draw_blurs(world, prepared, &mut context);
}

/// Runs for a viewer, between its prepasses and its main pass.
pub(super) fn write_mirror_depth(
    world: &World,
    view: ViewQuery<&ViewDepthTexture>,
    prepared: Res<PreparedMirrorPasses>,
    mut context: RenderContext,
) {
    let Some(viewer_passes) =
        prepared.viewers.get(&view.entity()).filter(|viewer_passes| !viewer_passes.depth_draws.is_empty())
    else {
        return;
    };
    let mut pass = context.begin_tracked_render_pass(RenderPassDescriptor {
        label: Some("mirror_depth"),
        depth_stencil_attachment: Some(view.into_inner().get_attachment(StoreOp::Store)),
        ..default()
    });
    set_viewport(&mut pass, &viewer_passes.output);
    draw_stencil(world, &mut pass, &viewer_passes.depth_draws);
}

/// Samples are resolved once, by the last pass that draws into them.
fn begin_pass<'a>(
    world: &World,
    prepared: &ReflectionPass,
    clears: bool,
    ends_view: bool,
    context: &'a mut RenderContext,
) -> Option<TrackedRenderPass<'a>> {
    let color = match &prepared.output.color {
        Colors::Viewer(viewer) => RenderPassColorAttachment {
            resolve_target: None,
            ..world.get::<ViewTarget>(*viewer)?.get_color_attachment()
        },
        Colors::Own(own) => RenderPassColorAttachment {
            view: own.multisampled.as_ref().unwrap_or(&own.resolved),
            depth_slice: None,
            resolve_target: (own.multisampled.is_some() && prepared.stencil == 0 && ends_view)
                .then_some(&own.resolved),
            ops: operations(clears.then(|| own.clear.into())),
        },
    };
    let mut pass = context.begin_tracked_render_pass(RenderPassDescriptor {
        label: Some("mirror_reflection"),
        color_attachments: &[Some(color)],
        depth_stencil_attachment: Some(RenderPassDepthStencilAttachment {
            view: &prepared.output.depth_stencil,
            depth_ops: Some(operations(clears.then_some(0.0))),
            stencil_ops: Some(operations(clears.then_some(0))),
        }),
        ..default()
    });
    set_viewport(&mut pass, &prepared.output);
    Some(pass)
}

/// Limits drawing to where the view's own mirrors show.
fn set_stencil_and_scissor(pass: &mut TrackedRenderPass, prepared: &ReflectionPass) {
    pass.set_stencil_reference(prepared.stencil);
    set_scissor(pass, prepared.scissor);
}

fn operations<V>(clear: Option<V>) -> Operations<V> {
    Operations { load: clear.map_or(LoadOp::Load, LoadOp::Clear), store: StoreOp::Store }
}

fn draw_cascades(world: &World, prepared: &ReflectionPass, context: &mut RenderContext) {
    let Some(clear) = world.resource::<PipelineCache>().get_render_pipeline(prepared.clear_cascade) else {
        return;
    };
    for cascade in &prepared.cascades {
        let depth = RenderPassDepthStencilAttachment {
            view: &cascade.depth,
            depth_ops: Some(operations(None)),
            stencil_ops: None,
        };
        let mut pass = context.begin_tracked_render_pass(RenderPassDescriptor {
            label: Some("mirror_shadow_cascade"),
            depth_stencil_attachment: Some(depth),
            ..default()
        });
        set_scissor(&mut pass, cascade.scissor);
        pass.set_render_pipeline(clear);
        pass.draw(0..3, 0..1);
        draw_binned::<Shadow>(world, &mut pass, &cascade.phase, cascade.entity);
    }
}

fn draw_blurs(world: &World, prepared: &ReflectionPass, context: &mut RenderContext) {
    let Some(instances) = world.resource::<MirrorBuffers>().instances.buffer() else { return };
    for blur in &prepared.blurs {
        let Some(pipeline) = world.resource::<PipelineCache>().get_render_pipeline(blur.pipeline) else {
            return;
        };
        let color = RenderPassColorAttachment {
            view: &blur.destination,
            depth_slice: None,
            resolve_target: None,
            ops: default(),
        };
        let mut pass = context.begin_tracked_render_pass(RenderPassDescriptor {
            label: Some("mirror_blur"),
            color_attachments: &[Some(color)],
            ..default()
        });
        set_viewport(&mut pass, &prepared.output);
        pass.set_render_pipeline(pipeline);
        pass.set_bind_group(0, &blur.source, &[]);
        pass.set_vertex_buffer(0, instances.slice(..));
        pass.draw(0..3, blur.instance..blur.instance + 1);
    }
}

fn draw_stencil<'w>(world: &'w World, pass: &mut TrackedRenderPass<'w>, draws: &'w [StencilDraw]) {
    let view = world.resource::<PreparedMirrorPasses>().view_bind_group.as_ref();
    let Some((view, instances)) = view.zip(world.resource::<MirrorBuffers>().instances.buffer()) else {
        return;
    };
    for stencil_draw in draws {
        let Some(pipeline) = world.resource::<PipelineCache>().get_render_pipeline(stencil_draw.pipeline)
        else {
            continue;
        };
        pass.set_render_pipeline(pipeline);
        pass.set_bind_group(0, view, &[stencil_draw.view_offset]);
        pass.set_stencil_reference(stencil_draw.stencil);
        set_scissor(pass, stencil_draw.scissor);
        if stencil_draw.batches.is_empty() {
            pass.draw(0..3, 0..1);
        }
        for batch in &stencil_draw.batches {
            draw_batch(pass, instances, batch);
        }
    }
}

pub(super) fn draw_batch<'w>(
    pass: &mut TrackedRenderPass<'w>,
    instances: &'w Buffer,
    batch: &'w MirrorBatch,
) {
    pass.set_vertex_buffer(0, instances.slice(..));
    pass.set_vertex_buffer(1, batch.vertices.slice(..));
    pass.draw(0..batch.vertex_count, batch.instances.clone());
}

fn draw_binned<'w, I: BinnedPhaseItem>(
    world: &'w World,
    pass: &mut TrackedRenderPass<'w>,
    phase: &RetainedViewEntity,
    view: Entity,
) {
    let phase = world.resource::<ViewBinnedRenderPhases<I>>().get(phase).filter(|phase| !phase.is_empty());
    if let Some(Err(error)) = phase.map(|phase| phase.render(pass, world, view)) {
        error_once!("Part of a mirror's reflection could not be drawn: {error}");
    }
}

/// The phase, unless it is empty.
fn sorted<'w, I: SortedPhaseItem>(
    world: &'w World,
    phase: &RetainedViewEntity,
) -> Option<&'w SortedRenderPhase<I>> {
    world.resource::<ViewSortedRenderPhases<I>>().get(phase).filter(|phase| !phase.items.is_empty())
}

fn draw_sorted<'w, I: SortedPhaseItem>(
    world: &'w World,
    pass: &mut TrackedRenderPass<'w>,
    phase: &RetainedViewEntity,
    view: Entity,
) {
    if let Some(Err(error)) = sorted::<I>(world, phase).map(|phase| phase.render(pass, world, view)) {
        error_once!("Part of a mirror's reflection could not be drawn: {error}");
    }
}

fn set_viewport(pass: &mut TrackedRenderPass, output: &ReflectionTarget) {
    let (area, (near, far)) = (output.viewport.as_rect(), output.depth_range);
    pass.set_viewport(area.min.x, area.min.y, area.width(), area.height(), near, far);
}

fn set_scissor(pass: &mut TrackedRenderPass, scissor: URect) {
    pass.set_scissor_rect(scissor.min.x, scissor.min.y, scissor.width(), scissor.height());
}
