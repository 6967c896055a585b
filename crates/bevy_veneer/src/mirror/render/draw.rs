//! The render-graph systems, which follow the script.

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
    buffers::{Buffers, Shape},
    canvas::{Canvas, Colors},
    script::{Pass, Script, Stroke},
};

/// Runs for a reflected view: its shadows, then its scene, then its blur.
pub(super) fn draw_reflection(
    world: &World,
    view: ViewQuery<(&ExtractedView, &ViewUniformOffset, Option<&SkyboxBindGroup>)>,
    script: Res<Script>,
    cache: Res<PipelineCache>,
    mut context: RenderContext,
) {
    let entity = view.entity();
    let (view, uniform, skybox) = view.into_inner();
    let Some(script) = script.pass(entity) else { return };
    let phase = &view.retained_view_entity;
    draw_cascades(world, script, &mut context);

    // Sorted items get a pass of their own, as in Bevy. Within one pass, lavapipe would draw no more
    // of a sorted multi-draw than the last opaque one's count.
    let is_split = script.flood.is_none()
        && (sorted::<Transmissive3d>(world, phase).is_some()
            || sorted::<Transparent3d>(world, phase).is_some());
    let recorder = context.diagnostic_recorder();
    let recorder = recorder.as_deref();
    let Some(mut pass) = begin_pass(world, script, script.is_first, !is_split, &mut context) else { return };
    let mut span = recorder.pass_span(&mut pass, "mirror_reflection");
    draw_strokes(world, &mut pass, &script.before);

    confine(&mut pass, script);
    if let Some(flood) = &script.flood {
        draw_strokes(world, &mut pass, std::slice::from_ref(flood));
    } else {
        draw_binned::<Opaque3d>(world, &mut pass, phase, entity);
        draw_binned::<AlphaMask3d>(world, &mut pass, phase, entity);
        if let Some(SkyboxBindGroup((bind_group, offset))) = skybox
            && let Some(pipeline) = script.skybox.and_then(|id| cache.get_render_pipeline(id))
        {
            pass.set_render_pipeline(pipeline);
            pass.set_bind_group(0, bind_group, &[uniform.offset, *offset]);
            pass.draw(0..3, 0..1);
        }
    }
    if is_split {
        span.end(&mut pass);
        drop(pass);
        let Some(second) = begin_pass(world, script, false, true, &mut context) else { return };
        pass = second;
        span = recorder.pass_span(&mut pass, "mirror_reflection_sorted");
        confine(&mut pass, script);
        draw_sorted::<Transmissive3d>(world, &mut pass, phase, entity);
        draw_sorted::<Transparent3d>(world, &mut pass, phase, entity);
    }

    draw_strokes(world, &mut pass, &script.after);
    span.end(&mut pass);
    drop(pass);
    draw_blurs(world, script, &mut context);
}

/// Runs for a viewer, between its prepasses and its main pass.
pub(super) fn seal_glass(
    world: &World,
    view: ViewQuery<&ViewDepthTexture>,
    script: Res<Script>,
    mut context: RenderContext,
) {
    let Some(scene) = script.scenes.get(&view.entity()).filter(|scene| !scene.seal.is_empty()) else {
        return;
    };
    let mut pass = context.begin_tracked_render_pass(RenderPassDescriptor {
        label: Some("mirror_seal"),
        depth_stencil_attachment: Some(view.into_inner().get_attachment(StoreOp::Store)),
        ..default()
    });
    set_viewport(&mut pass, &scene.canvas);
    draw_strokes(world, &mut pass, &scene.seal);
}

/// Samples are resolved once, by the last pass that draws into them.
fn begin_pass<'a>(
    world: &World,
    script: &Pass,
    clears: bool,
    ends_view: bool,
    context: &'a mut RenderContext,
) -> Option<TrackedRenderPass<'a>> {
    let color = match &script.canvas.color {
        Colors::Viewer(viewer) => RenderPassColorAttachment {
            resolve_target: None,
            ..world.get::<ViewTarget>(*viewer)?.get_color_attachment()
        },
        Colors::Own(own) => RenderPassColorAttachment {
            view: own.multisampled.as_ref().unwrap_or(&own.resolved),
            depth_slice: None,
            resolve_target: (own.multisampled.is_some() && script.stencil == 0 && ends_view)
                .then_some(&own.resolved),
            ops: operations(clears.then(|| own.clear.into())),
        },
    };
    let mut pass = context.begin_tracked_render_pass(RenderPassDescriptor {
        label: Some("mirror_reflection"),
        color_attachments: &[Some(color)],
        depth_stencil_attachment: Some(RenderPassDepthStencilAttachment {
            view: &script.canvas.depth_stencil,
            depth_ops: Some(operations(clears.then_some(0.0))),
            stencil_ops: Some(operations(clears.then_some(0))),
        }),
        ..default()
    });
    set_viewport(&mut pass, &script.canvas);
    Some(pass)
}

/// To the view's own glass.
fn confine(pass: &mut TrackedRenderPass, script: &Pass) {
    pass.set_stencil_reference(script.stencil);
    set_scissor(pass, script.scissor);
}

fn operations<V>(clear: Option<V>) -> Operations<V> {
    Operations { load: clear.map_or(LoadOp::Load, LoadOp::Clear), store: StoreOp::Store }
}

fn draw_cascades(world: &World, script: &Pass, context: &mut RenderContext) {
    let Some(clear) = world.resource::<PipelineCache>().get_render_pipeline(script.clear_cascade) else {
        return;
    };
    for cascade in &script.cascades {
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

fn draw_blurs(world: &World, script: &Pass, context: &mut RenderContext) {
    let Some(instances) = world.resource::<Buffers>().instances.buffer() else { return };
    for blur in &script.blurs {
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
        set_viewport(&mut pass, &script.canvas);
        pass.set_render_pipeline(pipeline);
        pass.set_bind_group(0, &blur.source, &[]);
        pass.set_vertex_buffer(0, instances.slice(..));
        pass.draw(0..3, blur.instance..blur.instance + 1);
    }
}

fn draw_strokes<'w>(world: &'w World, pass: &mut TrackedRenderPass<'w>, strokes: &'w [Stroke]) {
    let view = world.resource::<Script>().view_bind_group.as_ref();
    let Some((view, instances)) = view.zip(world.resource::<Buffers>().instances.buffer()) else { return };
    for stroke in strokes {
        let Some(pipeline) = world.resource::<PipelineCache>().get_render_pipeline(stroke.pipeline) else {
            continue;
        };
        pass.set_render_pipeline(pipeline);
        pass.set_bind_group(0, view, &[stroke.view_offset]);
        pass.set_stencil_reference(stroke.stencil);
        set_scissor(pass, stroke.scissor);
        if stroke.shapes.is_empty() {
            pass.draw(0..3, 0..1);
        }
        for shape in &stroke.shapes {
            draw_shape(pass, instances, shape);
        }
    }
}

pub(super) fn draw_shape<'w>(pass: &mut TrackedRenderPass<'w>, instances: &'w Buffer, shape: &'w Shape) {
    pass.set_vertex_buffer(0, instances.slice(..));
    pass.set_vertex_buffer(1, shape.vertices.slice(..));
    pass.draw(0..shape.vertex_count, shape.instances.clone());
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

fn set_viewport(pass: &mut TrackedRenderPass, canvas: &Canvas) {
    let (area, (near, far)) = (canvas.viewport.as_rect(), canvas.depth_range);
    pass.set_viewport(area.min.x, area.min.y, area.width(), area.height(), near, far);
}

fn set_scissor(pass: &mut TrackedRenderPass, scissor: URect) {
    pass.set_scissor_rect(scissor.min.x, scissor.min.y, scissor.width(), scissor.height());
}
