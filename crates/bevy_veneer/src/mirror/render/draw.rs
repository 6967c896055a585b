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
        renderer::{CurrentView, RenderContext, ViewQuery},
        view::{ExtractedView, RetainedViewEntity, ViewDepthStencilTexture, ViewTarget, ViewUniformOffset},
    },
};

use super::{
    buffers::{MirrorBatch, MirrorBuffers},
    heights::draw_heights,
    prepare::{PreparedMirrorPasses, ReflectionPass, StencilDraw, ViewerPasses},
    target::{Colors, ReflectionTarget},
};
use crate::{bevy_internals::ReflectedViews, driver_bugs, mirror::face::Vertex};

/// The opaque or the sorted items of one view.
#[derive(Clone, Copy)]
struct Step<'w> {
    view: Entity,
    phase: &'w RetainedViewEntity,
    prepared: &'w ReflectionPass,
    is_sorted: bool,
    ends_view: bool,
}

impl Step<'_> {
    fn shares_pass_with(&self, next: &Self, isolates_sorted: bool) -> bool {
        let is_isolated = isolates_sorted && (self.is_sorted || next.is_sorted);
        // A view's shadows are drawn just before its opaque items.
        let needs_shadows = !next.is_sorted && !next.prepared.cascades.is_empty();

        !is_isolated
            && !needs_shadows
            && self.prepared.output.depth_stencil.id() == next.prepared.output.depth_stencil.id()
    }
}

/// Draws each view of one run: its shadows, then its scene, then its blur.
pub(super) fn draw_reflections(
    world: &World,
    (first, reflected): (Res<CurrentView>, Res<ReflectedViews>),
    prepared: Res<PreparedMirrorPasses>,
    views: Query<(Entity, &ExtractedView)>,
    mut context: RenderContext,
) {
    let Some((viewer, run)) = reflected.run_starting_with(first.0) else { return };
    let Some(viewer) = prepared.viewers.get(&viewer) else { return };
    let mut steps = Vec::new();
    for (view, ExtractedView { retained_view_entity: phase, .. }) in
        views.iter_many(run.iter().map(|view| view.entity)).matched()
    {
        let Some(prepared) = viewer.passes.get(&view) else { continue };
        let has_sorted = prepared.debug_fill.is_none()
            && (sorted::<Transmissive3d>(world, phase).is_some()
                || sorted::<Transparent3d>(world, phase).is_some());
        let opaque = Step { view, phase, prepared, is_sorted: false, ends_view: !has_sorted };
        steps.push(opaque);
        steps.extend(has_sorted.then_some(Step { is_sorted: true, ends_view: true, ..opaque }));
    }

    let recorder = context.diagnostic_recorder();
    let recorder = recorder.as_deref();
    // Opaque items are drawn with a count buffer, and sorted ones without.
    let isolates_sorted = driver_bugs::keeps_indirect_draw_count(world);
    for run in steps.chunk_by(|step, next| step.shares_pass_with(next, isolates_sorted)) {
        let (first, last) = (run[0], run[run.len() - 1]);
        if !first.is_sorted {
            draw_cascades(world, first.prepared, &mut context);
        }
        let clears = first.prepared.is_first && !first.is_sorted;
        let Some(mut pass) = begin_pass(world, last.prepared, clears, last.ends_view, &mut context) else {
            return;
        };
        let name = if first.is_sorted { "mirror_reflection_sorted" } else { "mirror_reflection" };
        let span = recorder.pass_span(&mut pass, name);
        run.iter().for_each(|&step| draw_step(world, &mut pass, step));
        span.end(&mut pass);
        drop(pass);
        if last.ends_view {
            draw_blurs(world, last.prepared, &mut context);
            draw_heights(world, last.view, &mut context);
        }
    }
}

fn draw_step<'w>(world: &'w World, pass: &mut TrackedRenderPass<'w>, step: Step<'w>) {
    let Step { view, phase, prepared, .. } = step;
    if !step.is_sorted {
        draw_stencil(world, pass, &prepared.before);
    }
    set_stencil_and_scissor(pass, prepared);
    if step.is_sorted {
        draw_sorted::<Transmissive3d>(world, pass, phase, view);
        draw_sorted::<Transparent3d>(world, pass, phase, view);
    } else if let Some(debug_fill) = &prepared.debug_fill {
        draw_stencil(world, pass, std::slice::from_ref(debug_fill));
    } else {
        draw_binned::<Opaque3d>(world, pass, phase, view);
        draw_binned::<AlphaMask3d>(world, pass, phase, view);
        if let Some(pipeline) =
            prepared.skybox.and_then(|id| world.resource::<PipelineCache>().get_render_pipeline(id))
            && let Some(SkyboxBindGroup((bind_group, offset))) = world.get(view)
            && let Some(uniform) = world.get::<ViewUniformOffset>(view)
        {
            pass.set_render_pipeline(pipeline);
            pass.set_bind_group(0, bind_group, &[uniform.offset, *offset]);
            pass.draw(0..3, 0..1);
        }
    }
    if step.ends_view {
        draw_stencil(world, pass, &prepared.after);
    }
}

/// Runs for a viewer, between its prepasses and its main pass.
pub(super) fn write_mirror_depth(
    world: &World,
    view: ViewQuery<&ViewDepthStencilTexture>,
    prepared: Res<PreparedMirrorPasses>,
    mut context: RenderContext,
) {
    if let Some(viewer) = prepared.viewers.get(&view.entity()) {
        draw_mirror_depth(world, viewer, &viewer.depth_draws, view.into_inner(), &mut context);
    }
}

pub(super) fn draw_mirror_depth(
    world: &World,
    viewer: &ViewerPasses,
    draws: &[StencilDraw],
    depth: &ViewDepthStencilTexture,
    context: &mut RenderContext,
) {
    if !draws.is_empty() {
        let mut pass =
            begin_plain_pass(context, "mirror_depth", None, Some(depth.get_attachment(StoreOp::Store)));
        set_viewport(&mut pass, &viewer.output);
        draw_stencil(world, &mut pass, draws);
    }
}

/// A pass that resolves no samples. Its colour texture comes with what it is cleared to.
pub(super) fn begin_plain_pass<'a>(
    context: &'a mut RenderContext,
    label: &'static str,
    color: Option<(&TextureView, Option<LinearRgba>)>,
    depth: Option<RenderPassDepthStencilAttachment>,
) -> TrackedRenderPass<'a> {
    let color = color.map(|(view, clear)| {
        let ops = operations(clear.map(Into::into));
        Some(RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops })
    });
    context.begin_tracked_render_pass(RenderPassDescriptor {
        label: Some(label),
        color_attachments: color.as_slice(),
        depth_stencil_attachment: depth,
        ..default()
    })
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
    if let Some(color) = prepared.output.mirror_clear_color {
        pass.set_blend_constant(color);
    }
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
        let mut pass = begin_plain_pass(context, "mirror_shadow_cascade", None, Some(depth));
        set_scissor(&mut pass, cascade.scissor);
        pass.set_render_pipeline(clear);
        pass.draw(0..3, 0..1);
        draw_binned::<Shadow>(world, &mut pass, &cascade.phase, cascade.entity);
    }
}

pub(super) fn draw_blurs(world: &World, prepared: &ReflectionPass, context: &mut RenderContext) {
    let Some(instances) = world.resource::<MirrorBuffers>().instances.buffer() else { return };
    for blur in &prepared.blurs {
        let Some(pipeline) = world.resource::<PipelineCache>().get_render_pipeline(blur.pipeline) else {
            return;
        };
        let mut pass =
            begin_plain_pass(context, "mirror_blur", Some((&blur.destination, Some(LinearRgba::NONE))), None);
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
    for vertices in batch.vertices.iter() {
        let count = vertices.size() as usize / size_of::<Vertex>();
        pass.set_vertex_buffer(1, vertices.slice(..));
        pass.draw(0..count as u32, batch.instances.clone());
    }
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

pub(super) fn set_viewport(pass: &mut TrackedRenderPass, output: &ReflectionTarget) {
    let (area, (near, far)) = (output.viewport.as_rect(), output.depth_range);
    pass.set_viewport(area.min.x, area.min.y, area.width(), area.height(), near, far);
}

fn set_scissor(pass: &mut TrackedRenderPass, scissor: URect) {
    pass.set_scissor_rect(scissor.min.x, scissor.min.y, scissor.width(), scissor.height());
}
