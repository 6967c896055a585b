//! Copies of Bevy's pipelines that test the stencil buffer, for drawing reflected views.
//!
//! Bevy's depth buffer has no stencil, and its pipelines are built for that format. So each pipeline that a reflected
//! view uses is copied with a depth-stencil format, a stencil test and, after an odd number of bounces, reversed
//! winding. That works for any material, the game's own too. The copies take the place of the originals in the view's
//! phases while it draws.
//!
//! Assumes: a phase item's draw function sets the pipeline that the item or its bin names, and Bevy matches its
//! batches with the bins by position.
//!
//! Checked by: `gizmos_and_the_games_own_materials_are_reflected` and `masked_and_blended_meshes_are_reflected_in_order`.

use std::mem::take;

use bevy::{
    core_pipeline::core_3d::{AlphaMask3d, Opaque3d, Transparent3d},
    ecs::{entity::EntityHashSet, system::SystemParam},
    pbr::Transmissive3d,
    platform::collections::HashMap,
    prelude::*,
    render::{
        GpuResourceAppExt,
        render_phase::{BinnedPhaseItem, BinnedRenderPhase, ViewBinnedRenderPhases, ViewSortedRenderPhases},
        render_resource::*,
        renderer::RenderDevice,
        view::{ExtractedView, RetainedViewEntity},
    },
};

use super::{ReflectedView, ReflectedViews, StalledPipelines, is_compiling};

type Id = CachedRenderPipelineId;

pub(super) fn add_to(app: &mut SubApp) {
    app.init_gpu_resource::<StencilPipelineVariants>();
}

#[derive(Resource)]
pub(crate) struct StencilPipelineVariants {
    format: TextureFormat,
    /// The key is the original pipeline, and whether the winding is reversed.
    variants: HashMap<(Id, bool), Id>,
    originals: HashMap<Id, Id>,
    /// Whether each of the latest simple views has reversed winding.
    views: HashMap<RetainedViewEntity, bool>,
    /// The reflected views of this frame that lack a mesh because its pipeline is compiling.
    pub incomplete_views: EntityHashSet,
}

/// The most precise format with a stencil that the device has.
pub(crate) fn depth_stencil_format(world: &World) -> TextureFormat {
    match world.resource::<RenderDevice>().features().contains(WgpuFeatures::DEPTH32FLOAT_STENCIL8) {
        true => TextureFormat::Depth32FloatStencil8,
        false => TextureFormat::Depth24PlusStencil8,
    }
}

impl FromWorld for StencilPipelineVariants {
    fn from_world(world: &mut World) -> Self {
        Self {
            format: depth_stencil_format(world),
            variants: default(),
            originals: default(),
            views: default(),
            incomplete_views: default(),
        }
    }
}

impl StencilPipelineVariants {
    /// The cache must have processed its queue since `original` was added.
    pub fn get(&mut self, original: Id, is_reversed: bool, cache: &PipelineCache) -> Id {
        // An item whose draw function sets its own pipelines names none.
        if original == Id::INVALID {
            return original;
        }

        let format = self.format;
        let adapt = |primitive: &mut PrimitiveState, depth_stencil: &mut Option<DepthStencilState>| {
            if is_reversed {
                let winding = &mut primitive.front_face;
                *winding = if *winding == FrontFace::Ccw { FrontFace::Cw } else { FrontFace::Ccw };
            }
            if let Some(state) = depth_stencil {
                state.format = format;
                state.stencil = stencil_equal(StencilOperation::Keep);
            }
        };

        *self.variants.entry((original, is_reversed)).or_insert_with(|| {
            // A pipeline with a mesh shader has the same type of id, but another type of descriptor.
            let cached = cache.pipelines().nth(original.id()).map(|pipeline| &pipeline.descriptor);
            let variant = if let Some(PipelineDescriptor::MeshPipelineDescriptor(descriptor)) = cached {
                let mut descriptor = (**descriptor).clone();
                adapt(&mut descriptor.primitive, &mut descriptor.depth_stencil);
                cache.queue_mesh_pipeline(descriptor)
            } else {
                let mut descriptor = cache.get_render_pipeline_descriptor(original).clone();
                adapt(&mut descriptor.primitive, &mut descriptor.depth_stencil);
                cache.queue_render_pipeline(descriptor)
            };
            self.originals.insert(variant, original);
            variant
        })
    }

    /// It is `None` for a view that draws with Bevy's own pipelines.
    pub(super) fn is_reversed(&self, view: RetainedViewEntity) -> Option<bool> {
        self.views.get(&view).copied()
    }
}

/// Passes where the stencil equals the reference.
pub(crate) fn stencil_equal(pass_op: StencilOperation) -> StencilState {
    let face = StencilFaceState { compare: CompareFunction::Equal, pass_op, ..StencilFaceState::IGNORE };
    let write_mask = if pass_op == StencilOperation::Keep { 0 } else { 0xff };
    StencilState { front: face, back: face, read_mask: 0xff, write_mask }
}

#[derive(SystemParam)]
pub(crate) struct MeshPhases<'w> {
    pub(super) opaque: ResMut<'w, ViewBinnedRenderPhases<Opaque3d>>,
    pub(super) masked: ResMut<'w, ViewBinnedRenderPhases<AlphaMask3d>>,
    pub(super) transmissive: ResMut<'w, ViewSortedRenderPhases<Transmissive3d>>,
    pub(super) transparent: ResMut<'w, ViewSortedRenderPhases<Transparent3d>>,
}

impl MeshPhases<'_> {
    fn swap(&mut self, view: &RetainedViewEntity, mut other: impl FnMut(Id) -> Id) {
        let mut swap = |pipeline: &mut Id| *pipeline = other(*pipeline);
        if let Some(phase) = self.opaque.get_mut(view) {
            change_keys(phase, |key| swap(&mut key.pipeline));
        }
        if let Some(phase) = self.masked.get_mut(view) {
            change_keys(phase, |key| swap(&mut key.pipeline));
        }
        if let Some(phase) = self.transmissive.get_mut(view) {
            phase.items.values_mut().for_each(|item| swap(&mut item.pipeline));
        }
        if let Some(phase) = self.transparent.get_mut(view) {
            phase.items.values_mut().for_each(|item| swap(&mut item.pipeline));
        }
    }
}

/// The order is kept, since Bevy's batches are matched with the bins by position.
fn change_keys<I: BinnedPhaseItem>(
    phase: &mut BinnedRenderPhase<I>,
    mut change: impl FnMut(&mut I::BatchSetKey),
) {
    fn rekey<K, V, M: Default + IntoIterator<Item = (K, V)> + FromIterator<(K, V)>>(
        bins: &mut M,
        mut change: impl FnMut(&mut K),
    ) {
        let changed = take(bins).into_iter().map(|(mut key, bin)| {
            change(&mut key);
            (key, bin)
        });
        *bins = changed.collect();
    }
    rekey(&mut phase.multidrawable_meshes, &mut change);
    rekey(&mut phase.batchable_meshes, |key: &mut (_, _)| change(&mut key.0));
    rekey(&mut phase.unbatchable_meshes, |key: &mut (_, _)| change(&mut key.0));
    rekey(&mut phase.non_mesh_items, |key: &mut (_, _)| change(&mut key.0));
}

/// Puts the stencil variants in the phases of each simple view, and finds the views that wait for a pipeline.
pub(crate) fn apply_phase_pipelines(
    reflected: Res<ReflectedViews>,
    views: Query<&ExtractedView>,
    (mut cache, stalled): (ResMut<PipelineCache>, Res<StalledPipelines>),
    mut variants: ResMut<StencilPipelineVariants>,
    mut phases: MeshPhases,
) {
    // The cache gives a pipeline's descriptor only once it has processed its queue.
    cache.process_queue();
    variants.views.clear();
    let mut unready = Vec::new();
    for &ReflectedView { entity, is_reversed, is_full, .. } in
        reflected.0.iter().flat_map(|group| &group.views)
    {
        let Ok(view) = views.get(entity) else { continue };
        variants.views.extend((!is_full).then_some((view.retained_view_entity, is_reversed)));
        phases.swap(&view.retained_view_entity, |original| {
            let variant = if is_full { original } else { variants.get(original, is_reversed, &cache) };
            if is_compiling(&cache, variant) && !stalled.0.contains(&original.id()) {
                unready.push((entity, variant));
            }
            variant
        });
    }
    // With synchronous compilation, this finishes the variants that were just added.
    if !unready.is_empty() {
        cache.process_queue();
    }
    variants.incomplete_views =
        unready.into_iter().filter(|&(_, id)| is_compiling(&cache, id)).map(|(view, _)| view).collect();
}

/// Bevy keeps its phases from frame to frame and finds their entries by the original keys, so those must come back.
pub(crate) fn restore_phase_pipelines(
    reflected: Res<ReflectedViews>,
    views: Query<&ExtractedView>,
    variants: Res<StencilPipelineVariants>,
    mut phases: MeshPhases,
) {
    for view in views.iter_many(reflected.entities()).matched() {
        phases.swap(&view.retained_view_entity, |variant| {
            variants.originals.get(&variant).copied().unwrap_or(variant)
        });
    }
}
