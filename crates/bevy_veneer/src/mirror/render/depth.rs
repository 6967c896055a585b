//! The depth and the motion that Bevy's effects read, in a full view and over its mirror.
//!
//! A reflected view's depth buffer is oblique. Effects expect ordinary depth, so a full view's depth prepass is
//! converted as soon as it is drawn.
//!
//! Fog, the sky and blended meshes need a mirror's own depth, but depth of field, TAA and motion blur need that of what
//! it reflects. So that is written between the two. Each mirror draws its view's depth into a colour texture, where the
//! depth test can still tell whether the mirror is seen, and its view's motion into the motion vectors. A full view
//! hands that texture on to its parent. A camera copies it into its depth buffers, and gets the mirrors' depth back
//! after post-processing, for any camera that draws over it.

use bevy::{
    core_pipeline::prepass::{MOTION_VECTOR_PREPASS_FORMAT, ViewPrepassTextures},
    ecs::{entity::EntityHashMap, system::SystemParam},
    prelude::*,
    render::{
        render_resource::*,
        renderer::{RenderContext, RenderDevice, ViewQuery},
        view::{ViewDepthStencilTexture, ViewUniformOffset},
    },
};

use super::{
    ExtractedMirrorViews, ViewTree,
    composite::{CompositeBuilder, CompositeDraw, CompositeTarget, draw_composites},
    draw::{begin_plain_pass, draw_mirror_depth, set_viewport},
    pipelines::{Attachments, CompositeKind, Depth, MirrorPipelineKey, Pipelines, depth_source_layout},
    prepare::{PreparedMirrorPasses, ViewerPasses},
    target::{ReflectionTarget, TargetAllocator},
};
use crate::{
    bevy_internals::ViewEffects,
    mirror::plan::{children, drawing_order},
};

const DEPTH_AS_COLOR: TextureFormat = TextureFormat::R32Float;
/// What that texture holds where no mirror is seen.
const NO_MIRROR: LinearRgba = LinearRgba::rgb(-1.0, 0.0, 0.0);

/// The passes of this frame, by the render entity of a viewer or a full view.
#[derive(Resource, Default)]
pub(super) struct PreparedDepthPasses {
    prepasses: EntityHashMap<DepthCopy>,
    reflected: EntityHashMap<ReflectedDepth>,
}

struct DepthCopy {
    pipeline: CachedRenderPipelineId,
    source: BindGroup,
    destination: TextureView,
    is_to_color: bool,
    output: ReflectionTarget,
}

struct ReflectedDepth {
    texture: TextureView,
    output: ReflectionTarget,
    /// It starts a full view's texture with that view's own depth.
    first: Option<DepthCopy>,
    depth_draws: Vec<CompositeDraw>,
    motion_draws: Vec<CompositeDraw>,
    /// These copy a camera's texture into its depth buffers.
    last: Vec<DepthCopy>,
}

#[derive(SystemParam)]
pub(super) struct DepthPassBuilder<'w, 's> {
    views: Query<'w, 's, (&'static ViewDepthStencilTexture, Option<&'static ViewPrepassTextures>)>,
    device: Res<'w, RenderDevice>,
    pipelines: Pipelines<'w>,
    allocator: TargetAllocator<'w>,
    composites: CompositeBuilder<'w, 's>,
}

/// The key of the pipeline that copies into a depth buffer, or into a colour texture.
pub(super) fn copy_depth_key(samples: u32, is_to_color: bool) -> (MirrorPipelineKey, Attachments) {
    let (color, depth) = if is_to_color { (Some(DEPTH_AS_COLOR), Depth::None) } else { (None, Depth::Bevys) };
    (MirrorPipelineKey::CopyDepth, Attachments { color, depth, samples })
}

/// The view through which a shader reads one of Bevy's depth buffers.
pub(super) fn depth_view(depth: &ViewDepthStencilTexture) -> Option<TextureView> {
    depth.attachment.depth_stencil_views().depth_only_view().cloned()
}

pub(super) fn prepare_depth_passes(
    (extracted, passes): (Res<ExtractedMirrorViews>, Res<PreparedMirrorPasses>),
    mut builder: DepthPassBuilder,
    mut prepared: ResMut<PreparedDepthPasses>,
) {
    for tree in extracted.trees() {
        let Some(viewer) = passes.viewers.get(&tree.entities[0]) else { continue };
        for index in drawing_order(tree.views).into_iter().chain([0]) {
            let entity = tree.entities[index];
            let full = viewer.passes.get(&entity).filter(|_| tree.views[index].is_full());
            if let Some(copy) = full.and_then(|pass| builder.convert_prepass(entity, &pass.output)) {
                prepared.prepasses.insert(entity, copy);
            }
            if let Some(depth) = builder.reflected_depth(&extracted, (tree, index), viewer, &prepared) {
                prepared.reflected.insert(entity, depth);
            }
        }
    }
}

pub(super) fn clear_depth_passes(mut prepared: ResMut<PreparedDepthPasses>) {
    *prepared = default();
}

impl DepthPassBuilder<'_, '_> {
    fn copy(
        &mut self,
        source: &TextureView,
        destination: &TextureView,
        is_to_color: bool,
        output: &ReflectionTarget,
    ) -> DepthCopy {
        let (key, attachments) = copy_depth_key(output.attachments.samples, is_to_color);
        let layout = self.pipelines.cache.get_bind_group_layout(&depth_source_layout(attachments.samples));
        DepthCopy {
            pipeline: self.pipelines.get(key, attachments, 0),
            source: self.device.create_bind_group("mirror_depth", &layout, &BindGroupEntries::single(source)),
            destination: destination.clone(),
            is_to_color,
            output: output.clone(),
        }
    }

    fn convert_prepass(&mut self, view: Entity, output: &ReflectionTarget) -> Option<DepthCopy> {
        let (depth, prepass) = self.views.get(view).ok()?;
        let (source, destination) = (depth_view(depth)?, prepass?.depth_only_view()?.clone());
        Some(self.copy(&source, &destination, false, output))
    }

    fn motion_vectors(&self, view: Entity) -> Option<TextureView> {
        self.views.get(view).ok()?.1?.motion_vectors_view().cloned()
    }

    /// The view's children must have been prepared.
    fn reflected_depth(
        &mut self,
        extracted: &ExtractedMirrorViews,
        (tree, index): (ViewTree, usize),
        viewer: &ViewerPasses,
        prepared: &PreparedDepthPasses,
    ) -> Option<ReflectedDepth> {
        let parent = tree.entities[index];
        let children: Vec<_> = children(tree.views, index)
            .filter_map(|child| Some((child, prepared.reflected.get(&tree.entities[child])?)))
            .collect();
        let (effects, output) = match index {
            0 => (children.iter().map(|&(child, _)| tree.views[child].effects).collect(), &viewer.output),
            _ => (tree.views[index].effects, &viewer.passes.get(&parent)?.output),
        };
        if !ViewEffects::intersects(&effects, ViewEffects::OF_POST_PROCESSING) {
            return None;
        }
        let (depth, prepass) = self.views.get(parent).ok()?;
        let size = UVec2::new(depth.texture().width(), depth.texture().height());
        let (depth, prepass) = (depth_view(depth)?, prepass.and_then(|it| it.depth_only_view()).cloned());
        let texture = self.allocator.data_texture(size, output.attachments.samples, DEPTH_AS_COLOR);

        let (mut depth_draws, mut motion_draws) = (Vec::new(), Vec::new());
        for (child, of_child) in children {
            let (view, entity) = (&tree.views[child], tree.entities[child]);
            let motion = self.motion_vectors(entity).filter(|_| self.motion_vectors(parent).is_some());
            let outputs = [
                (CompositeKind::Depth, DEPTH_AS_COLOR, Some(of_child.texture.clone()), &mut depth_draws),
                (CompositeKind::Motion, MOTION_VECTOR_PREPASS_FORMAT, motion, &mut motion_draws),
            ];
            for (kind, format, source, draws) in outputs {
                let (Some(source), Some(pass)) = (&source, viewer.passes.get(&entity)) else { continue };
                let attachments =
                    Attachments { color: Some(format), depth: Depth::Bevys, ..output.attachments };
                let target = CompositeTarget { kind, attachments, parent, source };
                draws.extend(self.composites.draws(
                    &extracted.plans,
                    view,
                    &pass.batches,
                    target,
                    &mut self.pipelines,
                ));
            }
        }
        let buffers = [
            Some(&depth).filter(|_| effects.contains(ViewEffects::DEPTH_OF_FIELD)),
            prepass.as_ref().filter(|_| effects.contains(ViewEffects::MOTION_VECTORS)),
        ];
        let buffers = buffers.into_iter().flatten().filter(|_| index == 0);
        Some(ReflectedDepth {
            last: buffers.map(|buffer| self.copy(&texture, buffer, false, output)).collect(),
            first: (index > 0).then(|| self.copy(&depth, &texture, true, output)),
            texture,
            output: output.clone(),
            depth_draws,
            motion_draws,
        })
    }
}

pub(super) fn convert_prepass_depth(
    world: &World,
    view: ViewQuery<&ViewUniformOffset>,
    prepared: Res<PreparedDepthPasses>,
    mut context: RenderContext,
) {
    if let Some(copy) = prepared.prepasses.get(&view.entity()) {
        copy_depth(world, copy, view.into_inner(), &mut context);
    }
}

pub(super) fn write_reflected_depth(
    world: &World,
    view: ViewQuery<(&ViewUniformOffset, &ViewDepthStencilTexture, Option<&ViewPrepassTextures>)>,
    prepared: Res<PreparedDepthPasses>,
    mut context: RenderContext,
) {
    let Some(passes) = prepared.reflected.get(&view.entity()) else { return };
    let (uniform, depth, prepass) = view.into_inner();
    passes.first.iter().for_each(|copy| copy_depth(world, copy, uniform, &mut context));
    let targets = [
        (Some(&passes.texture), passes.first.is_none().then_some(NO_MIRROR), &passes.depth_draws),
        (prepass.and_then(|prepass| prepass.motion_vectors_view()), None, &passes.motion_draws),
    ];
    for (target, clear, draws) in targets {
        let Some(target) = target.filter(|_| clear.is_some() || !draws.is_empty()) else { continue };
        let depth = Some(depth.get_attachment(StoreOp::Store));
        let mut pass = begin_plain_pass(&mut context, "mirror_reflected_depth", Some((target, clear)), depth);
        set_viewport(&mut pass, &passes.output);
        draw_composites((world.resource(), world.resource(), world.resource()), &mut pass, uniform, draws);
    }
    passes.last.iter().for_each(|copy| copy_depth(world, copy, uniform, &mut context));
}

pub(super) fn restore_mirror_depth(
    world: &World,
    view: ViewQuery<(&ViewUniformOffset, &ViewDepthStencilTexture)>,
    (prepared, mirrors): (Res<PreparedDepthPasses>, Res<PreparedMirrorPasses>),
    mut context: RenderContext,
) {
    let entity = view.entity();
    if let Some(viewer) = mirrors.viewers.get(&entity).filter(|_| prepared.reflected.contains_key(&entity)) {
        draw_mirror_depth(world, viewer, &viewer.restoring_draws, view.into_inner().1, &mut context);
    }
}

fn copy_depth(world: &World, copy: &DepthCopy, uniform: &ViewUniformOffset, context: &mut RenderContext) {
    let Some(pipeline) = world.resource::<PipelineCache>().get_render_pipeline(copy.pipeline) else { return };
    let Some(view) = &world.resource::<PreparedMirrorPasses>().view_bind_group else { return };
    let depth = (!copy.is_to_color).then_some(RenderPassDepthStencilAttachment {
        view: &copy.destination,
        depth_ops: Some(Operations { load: LoadOp::Load, store: StoreOp::Store }),
        stencil_ops: None,
    });
    let color = copy.is_to_color.then_some((&copy.destination, None));
    let mut pass = begin_plain_pass(context, "mirror_copy_depth", color, depth);
    set_viewport(&mut pass, &copy.output);
    pass.set_render_pipeline(pipeline);
    pass.set_bind_group(0, view, &[uniform.offset]);
    pass.set_bind_group(1, &copy.source, &[]);
    pass.draw(0..3, 0..1);
}
