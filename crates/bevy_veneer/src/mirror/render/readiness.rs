//! What a frame does while the pipelines of its reflections compile.
//!
//! At first a viewer's mirrors show their plain materials until all is ready. Once they reflect, the frame
//! waits instead, so that they neither blink nor have holes. It does not wait for what they reflect while the
//! viewer's own picture lacks something too, or a scene that streams in would no longer compile in the background.

use bevy::{
    ecs::entity::EntityHashSet,
    prelude::*,
    render::{
        render_resource::{CachedPipelineState, CachedRenderPipelineId, PipelineCache},
        view::ExtractedView,
    },
};

use super::{
    script::{Scene, Script},
    twins::{Phases, Twins},
};

pub(super) fn wait_or_cut(
    views: Query<&ExtractedView>,
    twins: Res<Twins>,
    mut phases: Phases,
    mut cache: ResMut<PipelineCache>,
    mut script: ResMut<Script>,
    mut showing: Local<EntityHashSet>,
) {
    cache.process_queue();
    script.scenes.retain(|&viewer, scene| {
        let meshes = twins.awaited.iter().filter(|awaited| awaited.0 == viewer).map(|awaited| awaited.1);
        let skies = scene.passes.values().filter_map(|pass| pass.skybox);
        let contents: Vec<_> = meshes.chain(skies).filter(|&id| is_compiling(&cache, id)).collect();
        if showing.contains(&viewer) {
            let panes = scene.passes.values().flat_map(|pass| &pass.panes).map(|pane| pane.pipeline);
            glass_pipelines(scene).chain(panes).for_each(|id| cache.block_on_render_pipeline(id));
            if !contents.is_empty()
                && let Ok(view) = views.get(viewer)
                && !phases.any_pipeline(&view.retained_view_entity, |id| is_compiling(&cache, id))
            {
                contents.into_iter().for_each(|id| cache.block_on_render_pipeline(id));
            }
        } else if !contents.is_empty() {
            return false;
        }
        glass_pipelines(scene).all(|id| cache.get_render_pipeline(id).is_some())
    });
    *showing = script.scenes.keys().copied().collect();
}

/// A shader that has failed will never be ready.
fn is_compiling(cache: &PipelineCache, id: CachedRenderPipelineId) -> bool {
    let state = cache.get_render_pipeline_state(id);
    matches!(state, CachedPipelineState::Queued | CachedPipelineState::Creating(_))
}

/// Without any one of these, a reflection would spill beyond its glass or be left unfinished.
fn glass_pipelines(scene: &Scene) -> impl Iterator<Item = CachedRenderPipelineId> {
    let passes = scene.passes.values();
    let strokes = passes.clone().flat_map(|pass| pass.before.iter().chain(&pass.after)).chain(&scene.seal);
    let others =
        passes.flat_map(|pass| pass.blurs.iter().map(|blur| blur.pipeline).chain([pass.clear_cascade]));
    strokes.map(|stroke| stroke.pipeline).chain(others)
}
