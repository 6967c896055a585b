//! Preparing the draws of each reflected view, in the order that `render.rs` explains.

use bevy::{
    core_pipeline::skybox::SkyboxPipelineId,
    ecs::{entity::EntityHashMap, system::SystemParam},
    prelude::*,
    render::{
        globals::GlobalsBuffer,
        render_resource::*,
        renderer::{RenderDevice, RenderQueue},
        view::{ViewUniformOffset, ViewUniforms},
    },
};

use super::{
    ExtractedMirrorViews, ViewTree,
    buffers::{MirrorBatch, MirrorBuffers, merged},
    composite::{CompositeBuilder, CompositeDraw, CompositeTarget},
    depth::copy_depth_key,
    pipelines::{Attachments, CompositeKind, Depth, MirrorPipelineKey, Pipelines},
    readiness::{ShownViews, request_mirror_pipelines},
    target::{Colors, ReflectionTarget, SharedDepth, TargetAllocator, ViewerTarget, ViewerTargetItem},
};
use crate::{
    bevy_internals::{
        Cascade, Cascades, PipelineCompilation, SkyPipelines, StencilPipelineVariants, ViewEffects,
    },
    mirror::plan::{ReflectionMethod, View, children, drawing_order, self_and_ancestors},
    mirror::view_plans::FramePlans,
};

/// The passes of this frame, for each of the game's cameras.
#[derive(Resource, Default)]
pub(super) struct PreparedMirrorPasses {
    pub viewers: EntityHashMap<ViewerPasses>,
    pub view_bind_group: Option<BindGroup>,
}

/// All the reflections of one viewer.
pub(super) struct ViewerPasses {
    /// The key is the reflected view's render entity.
    pub passes: EntityHashMap<ReflectionPass>,
    /// These write the mirrors' depth into the viewer's own depth buffer.
    pub depth_draws: Vec<StencilDraw>,
    /// These write it again, where depth of field has had the depth of the reflection.
    pub restoring_draws: Vec<StencilDraw>,
    pub output: ReflectionTarget,
}

pub(super) struct ReflectionPass {
    pub cascades: Vec<Cascade>,
    pub clear_cascade: CachedRenderPipelineId,
    pub output: ReflectionTarget,
    /// Whether it is the first to draw into its reflection texture.
    pub is_first: bool,
    /// These raise the stencil for its own mirrors, and first for those of each ancestor that no earlier pass has raised.
    pub before: Vec<StencilDraw>,
    pub stencil: u32,
    pub scissor: URect,
    pub skybox: Option<CachedRenderPipelineId>,
    /// This is drawn in place of the scene, for `DebugView::Stencil`.
    pub debug_fill: Option<StencilDraw>,
    pub after: Vec<StencilDraw>,
    pub blurs: Vec<Blur>,
    /// These blend its texture into the parent view.
    pub composites: Vec<CompositeDraw>,
    /// There is one for each mirror that shows it.
    pub batches: Vec<MirrorBatch>,
}

/// Mirror faces that are drawn with one pipeline. With no batches, it covers the whole scissor rectangle.
pub(super) struct StencilDraw {
    pub pipeline: CachedRenderPipelineId,
    pub view_offset: u32,
    pub stencil: u32,
    pub scissor: URect,
    pub batches: Vec<MirrorBatch>,
}

pub(super) struct Blur {
    pub pipeline: CachedRenderPipelineId,
    pub source: BindGroup,
    pub destination: TextureView,
    pub instance: u32,
}

impl PreparedMirrorPasses {
    pub fn pass(&self, view: Entity) -> Option<&ReflectionPass> {
        self.viewers.values().find_map(|viewer_passes| viewer_passes.passes.get(&view))
    }
}

/// Where one view of a tree draws.
struct ViewTargetInfo {
    output: ReflectionTarget,
    /// The index of the view that `output` belongs to.
    owner: usize,
    stencil: u32,
    view_offset: u32,
    /// The mirrors that show it, as its parent draws them.
    batches: Vec<MirrorBatch>,
    material_bias: i32,
    /// Whether it is drawn in this frame, which it is not while it or an ancestor waits for pipelines.
    is_shown: bool,
}

/// The bind group of the view and global uniforms, which is kept until Bevy replaces one of their buffers.
#[derive(Default)]
pub(super) struct ViewBindGroup {
    buffers: [Option<BufferId>; 2],
    group: Option<BindGroup>,
}

#[derive(SystemParam)]
pub(super) struct MirrorPassBuilder<'w, 's> {
    views: Query<'w, 's, (&'static ViewUniformOffset, Option<&'static SkyboxPipelineId>)>,
    skies: Query<'w, 's, &'static SkyPipelines>,
    device: Res<'w, RenderDevice>,
    buffers: ResMut<'w, MirrorBuffers>,
    variants: ResMut<'w, StencilPipelineVariants>,
    pipelines: Pipelines<'w>,
    allocator: TargetAllocator<'w>,
    cascades: Cascades<'w, 's>,
    composites: CompositeBuilder<'w, 's>,
    compilation: Res<'w, PipelineCompilation>,
    shown: ResMut<'w, ShownViews>,
}

pub(super) fn prepare_mirror_passes(
    extracted: Res<ExtractedMirrorViews>,
    targets: Query<ViewerTarget>,
    (uniforms, globals, queue): (Res<ViewUniforms>, Res<GlobalsBuffer>, Res<RenderQueue>),
    mut builder: MirrorPassBuilder,
    mut prepared: ResMut<PreparedMirrorPasses>,
    mut bound: Local<ViewBindGroup>,
) {
    builder.buffers.start_frame();
    let mut shared_depth = SharedDepth::new();
    for tree in extracted.trees() {
        if let Ok(target) = targets.get(tree.entities[0])
            && let Some(targets) = builder.targets(&extracted.plans, tree, &target, &mut shared_depth)
        {
            prepared
                .viewers
                .insert(tree.entities[0], builder.viewer_passes(&extracted.plans, tree, &targets));
        }
    }
    builder.buffers.upload_instances(&builder.device, &queue);
    let buffers = [uniforms.uniforms.buffer(), globals.buffer.buffer()].map(|buffer| buffer.map(Buffer::id));
    if bound.buffers != buffers {
        let group = uniforms.uniforms.binding().zip(globals.buffer.binding()).map(|(view, globals)| {
            let layout = builder.pipelines.cache.get_bind_group_layout(&builder.pipelines.mirror.view_layout);
            builder.device.create_bind_group(
                "mirror_view",
                &layout,
                &BindGroupEntries::with_indices(((0, view), (11, globals))),
            )
        });
        *bound = ViewBindGroup { buffers, group };
    }
    prepared.view_bind_group.clone_from(&bound.group);
}

pub(super) fn clear_mirror_passes(mut prepared: ResMut<PreparedMirrorPasses>) {
    *prepared = default();
}

impl MirrorPassBuilder<'_, '_> {
    fn targets(
        &mut self,
        plans: &FramePlans,
        tree: ViewTree,
        target: &ViewerTargetItem,
        shared: &mut SharedDepth,
    ) -> Option<Vec<ViewTargetInfo>> {
        let mut targets: Vec<ViewTargetInfo> = Vec::new();
        for (index, (view, &entity)) in tree.views.iter().zip(tree.entities).enumerate() {
            let (output, owner, stencil) = match view.method {
                ReflectionMethod::Direct => {
                    let is_used = stencil_children(tree, 0).next().is_some();
                    (self.allocator.of_viewer(entity, target, is_used, shared), index, 0)
                }
                ReflectionMethod::Texture { .. } => (self.allocator.of_view(view, target), index, 0),
                ReflectionMethod::Stencil => {
                    let parent = &targets[view.parent];
                    (parent.output.clone(), parent.owner, parent.stencil + 1)
                }
            };
            let viewport =
                targets.get(view.parent).map(|parent| parent.output.viewport).unwrap_or(output.viewport);
            let biases =
                view.faces.iter().map(|face| self.composites.depth_bias(plans.faces[face.index].entity));
            let material_bias = biases.fold(0, i32::max);
            let is_shown = index == 0
                || (self.is_ready(view, entity, output.attachments, material_bias)
                    && targets[view.parent].is_shown);
            self.shown.now.extend(is_shown.then_some(view.key));
            targets.push(ViewTargetInfo {
                output,
                is_shown,
                owner,
                stencil,
                view_offset: self.views.get(entity).ok().filter(|_| !viewport.is_empty())?.0.offset,
                batches: self.buffers.batches(plans, view, viewport.as_rect(), &self.device, |face| {
                    self.composites.instance_numbers(plans, face)
                }),
                material_bias,
            });
        }
        Some(targets)
    }

    fn is_ready(
        &mut self,
        view: &View,
        entity: Entity,
        attachments: Attachments,
        material_bias: i32,
    ) -> bool {
        if *self.compilation == PipelineCompilation::Synchronous {
            return true;
        }
        let mut needed = Vec::from_iter(self.skybox(view, entity));
        needed.extend(self.skies.get(entity).into_iter().flat_map(|sky| sky.0));
        if view.is_full() {
            let (key, attachments) = copy_depth_key(attachments.samples, false);
            needed.push(self.pipelines.get(key, attachments, 0));
        }
        let is_whole = needed.into_iter().all(|id| self.pipelines.is_ready(id))
            && !self.variants.incomplete_views.contains(&entity);
        let attachments = Attachments { depth: Depth::WithStencil, ..attachments };
        request_mirror_pipelines(&mut self.pipelines, attachments, material_bias)
            && (is_whole || self.shown.in_last_frame.contains(&view.key))
    }

    fn skybox(&mut self, view: &View, entity: Entity) -> Option<CachedRenderPipelineId> {
        let original = self.views.get(entity).ok()?.1?.0;
        Some(if view.is_full() {
            original
        } else {
            self.variants.get(original, false, &self.pipelines.cache)
        })
    }

    fn viewer_passes(
        &mut self,
        plans: &FramePlans,
        tree: ViewTree,
        targets: &[ViewTargetInfo],
    ) -> ViewerPasses {
        let mut viewer_passes = ViewerPasses {
            output: targets[0].output.clone(),
            passes: default(),
            depth_draws: default(),
            restoring_draws: default(),
        };
        let mut is_entered = vec![false; targets.len()];
        for index in drawing_order(tree.views).into_iter().filter(|&index| targets[index].is_shown) {
            let (view, entity, target) = (&tree.views[index], tree.entities[index], &targets[index]);
            let ancestors_to_enter: Vec<usize> = self_and_ancestors(tree.views, index)
                .take_while(|&i| targets[i].owner == target.owner)
                .filter(|&i| !std::mem::replace(&mut is_entered[i], true))
                .collect();
            let before = ancestors_to_enter
                .iter()
                .rev()
                .filter(|&&i| i != target.owner)
                .flat_map(|&i| self.raise_stencil(tree, targets, i));
            let before = before.collect();

            let tints = view.faces.iter().any(|face| plans.shadings[face.index].tint != Vec3::ONE);
            // The viewer has a depth buffer of its own, so the stencil needs lowering only for an overlapping sibling.
            let must_lower = tints || view.parent != 0 || overlaps_a_sibling(tree, targets, index);
            let lower = (view.method == ReflectionMethod::Stencil && must_lower).then(|| StencilDraw {
                stencil: target.stencil,
                ..self.stencil_draw(
                    MirrorPipelineKey::DecrementStencil { tints },
                    target.output.attachments,
                    tree,
                    targets,
                    index,
                )
            });

            let pass = ReflectionPass {
                cascades: self.cascades.needed_by(entity),
                clear_cascade: self.pipelines.get(MirrorPipelineKey::ClearDepth, Attachments::SHADOW_MAP, 0),
                output: target.output.clone(),
                is_first: ancestors_to_enter.contains(&target.owner),
                before,
                stencil: target.stencil,
                scissor: target.output.scissor(view),
                skybox: self.skybox(view, entity),
                debug_fill: plans.shows_bounces.then(|| StencilDraw {
                    stencil: target.stencil,
                    batches: Vec::new(),
                    ..self.stencil_draw(
                        MirrorPipelineKey::DebugFill { bounces: view.bounces },
                        target.output.attachments,
                        tree,
                        targets,
                        index,
                    )
                }),
                after: lower.into_iter().collect(),
                blurs: self.blurs(target),
                composites: self.composite_draws(plans, tree, targets, index),
                batches: target.batches.clone(),
            };
            viewer_passes.passes.insert(entity, pass);
        }
        let depth_alone = Attachments { color: None, depth: Depth::Bevys, ..targets[0].output.attachments };
        for child in children(tree.views, 0).filter(|&child| targets[child].is_shown) {
            let draws = match &tree.views[child] {
                view if view.method == ReflectionMethod::Stencil => &mut viewer_passes.depth_draws,
                view if view.effects.contains(ViewEffects::DEPTH_OF_FIELD) => {
                    &mut viewer_passes.restoring_draws
                }
                _ => continue,
            };
            draws.push(self.stencil_draw(MirrorPipelineKey::WriteDepth, depth_alone, tree, targets, child));
        }
        viewer_passes
    }

    /// The draws that raise the stencil for a view. Where mirrors overlap, only the nearest may raise it, so the first of
    /// them writes the depth of all.
    fn raise_stencil(
        &mut self,
        tree: ViewTree,
        targets: &[ViewTargetInfo],
        index: usize,
    ) -> Vec<StencilDraw> {
        let attachments = targets[index].output.attachments;
        let overlapping: Vec<usize> = stencil_children(tree, tree.views[index].parent)
            .filter(|&i| targets[i].is_shown && overlaps_a_sibling(tree, targets, i))
            .collect();
        let depth_writers = overlapping.iter().filter(|_| overlapping[0] == index);
        let mut draws: Vec<_> = depth_writers
            .map(|&i| self.stencil_draw(MirrorPipelineKey::WriteDepth, attachments, tree, targets, i))
            .collect();
        draws.push(self.stencil_draw(MirrorPipelineKey::IncrementStencil, attachments, tree, targets, index));
        let clears_color =
            tree.views[index].parent == 0 && targets[index].output.mirror_clear_color.is_some();
        let clears = [
            overlapping.contains(&index).then_some(MirrorPipelineKey::ClearDepth),
            clears_color.then_some(MirrorPipelineKey::ClearColor),
        ];
        for key in clears.into_iter().flatten() {
            let clear = self.stencil_draw(key, attachments, tree, targets, index);
            draws.push(StencilDraw { stencil: targets[index].stencil, batches: Vec::new(), ..clear });
        }
        draws
    }

    /// A draw of the mirrors that show view `index`, from its parent's camera.
    fn stencil_draw(
        &mut self,
        key: MirrorPipelineKey,
        attachments: Attachments,
        tree: ViewTree,
        targets: &[ViewTargetInfo],
        index: usize,
    ) -> StencilDraw {
        let (target, parent) = (&targets[index], &targets[tree.views[index].parent]);
        StencilDraw {
            pipeline: self.pipelines.get(key, attachments, target.material_bias),
            view_offset: parent.view_offset,
            stencil: parent.stencil,
            scissor: match tree.views[index].method {
                ReflectionMethod::Stencil => target.output.scissor(&tree.views[index]),
                _ => parent.output.viewport,
            },
            batches: merged(&target.batches),
        }
    }

    fn blurs(&mut self, target: &ViewTargetInfo) -> Vec<Blur> {
        let Colors::Own(colors) = &target.output.color else { return Vec::new() };
        let (resolved, Some(half_blurred)) = (&colors.resolved, &colors.half_blurred) else {
            return Vec::new();
        };
        let attachments = Attachments { depth: Depth::None, samples: 1, ..target.output.attachments };
        let layout = self.pipelines.cache.get_bind_group_layout(&self.pipelines.mirror.blur_layout);
        let blur = |(vertical, source, destination): (bool, &TextureView, &TextureView)| Blur {
            pipeline: self.pipelines.get(MirrorPipelineKey::Blur { vertical }, attachments, 0),
            source: self.device.create_bind_group("mirror_blur", &layout, &BindGroupEntries::single(source)),
            destination: destination.clone(),
            instance: target.batches[0].instances.start,
        };
        let axes = [(false, resolved, half_blurred), (true, half_blurred, resolved)];
        axes.into_iter().filter(|_| target.stencil == 0).map(blur).collect()
    }

    fn composite_draws(
        &mut self,
        plans: &FramePlans,
        tree: ViewTree,
        targets: &[ViewTargetInfo],
        index: usize,
    ) -> Vec<CompositeDraw> {
        let (view, target) = (&tree.views[index], &targets[index]);
        let (ReflectionMethod::Texture { .. }, Colors::Own(colors)) = (view.method, &target.output.color)
        else {
            return Vec::new();
        };
        let parent = targets[view.parent].output.attachments;
        let attachments =
            if view.parent == 0 { Attachments { depth: Depth::Bevys, ..parent } } else { parent };
        let (source, parent) = (&colors.resolved, tree.entities[view.parent]);
        let to_parent = CompositeTarget { kind: CompositeKind::Color, source, parent, attachments };
        self.composites.draws(plans, view, &target.batches, to_parent, &mut self.pipelines)
    }
}

fn stencil_children(tree: ViewTree<'_>, parent: usize) -> impl Iterator<Item = usize> {
    children(tree.views, parent).filter(move |&child| tree.views[child].method == ReflectionMethod::Stencil)
}

fn overlaps_a_sibling(tree: ViewTree, targets: &[ViewTargetInfo], index: usize) -> bool {
    let scissor = |view: usize| targets[view].output.scissor(&tree.views[view]);
    stencil_children(tree, tree.views[index].parent)
        .any(|sibling| sibling != index && !scissor(sibling).intersect(scissor(index)).is_empty())
}
