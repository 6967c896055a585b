//! Each pipeline that a reflected view uses has a twin, which tests the stencil buffer and, after an
//! odd number of bounces, winds the other way. That serves any material, the game's own too.

use std::mem::take;

use bevy::{
    core_pipeline::core_3d::{AlphaMask3d, Opaque3d, Transparent3d},
    ecs::system::SystemParam,
    pbr::Transmissive3d,
    platform::collections::HashMap,
    prelude::*,
    render::{
        render_phase::{BinnedPhaseItem, BinnedRenderPhase, ViewBinnedRenderPhases, ViewSortedRenderPhases},
        render_resource::{CachedRenderPipelineId, FrontFace, PipelineCache, StencilOperation},
        view::{ExtractedView, RetainedViewEntity},
    },
};

use super::{
    Frame,
    pipelines::{GlassPipelines, stencil_equal},
};

type Id = CachedRenderPipelineId;

#[derive(Resource, Default)]
pub(super) struct Twins {
    /// By the original, and whether the winding is reversed.
    twins: HashMap<(Id, bool), Id>,
    originals: HashMap<Id, Id>,
    /// Those of this frame that have yet to be compiled, each with its viewer.
    pub awaited: Vec<(Entity, Id)>,
}

impl Twins {
    /// The cache must have processed its queue since `original` was added.
    pub fn of(
        &mut self,
        original: Id,
        reversed: bool,
        pipelines: &GlassPipelines,
        cache: &PipelineCache,
    ) -> Id {
        // An item whose draw function sets its own pipelines has none.
        if original == Id::INVALID {
            return original;
        }
        *self.twins.entry((original, reversed)).or_insert_with(|| {
            let mut descriptor = cache.get_render_pipeline_descriptor(original).clone();
            if reversed {
                let winding = &mut descriptor.primitive.front_face;
                *winding = if *winding == FrontFace::Ccw { FrontFace::Cw } else { FrontFace::Ccw };
            }
            if let Some(state) = &mut descriptor.depth_stencil {
                state.format = pipelines.depth_stencil_format;
                state.stencil = stencil_equal(StencilOperation::Keep);
            }
            let twin = cache.queue_render_pipeline(descriptor);
            self.originals.insert(twin, original);
            twin
        })
    }
}

#[derive(SystemParam)]
pub(super) struct Phases<'w> {
    opaque: ResMut<'w, ViewBinnedRenderPhases<Opaque3d>>,
    masked: ResMut<'w, ViewBinnedRenderPhases<AlphaMask3d>>,
    transmissive: ResMut<'w, ViewSortedRenderPhases<Transmissive3d>>,
    transparent: ResMut<'w, ViewSortedRenderPhases<Transparent3d>>,
}

impl Phases<'_> {
    /// It costs as much as a swap, so it is not for every frame.
    pub fn any_pipeline(&mut self, view: &RetainedViewEntity, test: impl Fn(Id) -> bool) -> bool {
        let mut is_found = false;
        self.swap(view, |id| {
            is_found |= id != Id::INVALID && test(id);
            id
        });
        is_found
    }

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

pub(super) fn swap_in(
    frame: Res<Frame>,
    views: Query<&ExtractedView>,
    pipelines: Res<GlassPipelines>,
    cache: Res<PipelineCache>,
    mut twins: ResMut<Twins>,
    mut phases: Phases,
) {
    twins.awaited.clear();
    for tree in frame.trees() {
        for (planned, view) in
            tree.reflected().filter_map(|(planned, entity)| Some((planned, views.get(entity).ok()?)))
        {
            phases.swap(&view.retained_view_entity, |original| {
                let twin = twins.of(original, planned.bounces % 2 == 1, &pipelines, &cache);
                if twin != Id::INVALID && cache.get_render_pipeline(twin).is_none() {
                    twins.awaited.push((tree.entities[0], twin));
                }
                twin
            });
        }
    }
}

/// Bevy keeps its phases from frame to frame, and finds their entries by the original keys.
pub(super) fn swap_out(
    frame: Res<Frame>,
    views: Query<&ExtractedView>,
    twins: Res<Twins>,
    mut phases: Phases,
) {
    for view in views.iter_many(frame.trees().flat_map(|tree| &tree.entities[1..])) {
        phases.swap(&view.retained_view_entity, |twin| twins.originals.get(&twin).copied().unwrap_or(twin));
    }
}
