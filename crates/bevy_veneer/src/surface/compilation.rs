//! A mesh whose look changes must not vanish while Bevy compiles its new shader, so that frame waits for it.
//!
//! A mesh that has never been drawn appears when it is ready, as any does.

use bevy::{
    prelude::*,
    render::{
        Extract, Render, RenderSystems,
        render_resource::{CachedRenderPipelineId, PipelineCache, PipelineDescriptor},
    },
};

use super::Dressed;

#[derive(Resource, Default)]
struct IsRedressed(bool);

pub(super) fn add_to(render_app: &mut SubApp) {
    render_app.init_resource::<IsRedressed>().add_systems(ExtractSchedule, notice).add_systems(
        Render,
        wait.run_if(|is_redressed: Res<IsRedressed>| is_redressed.0)
            .after(RenderSystems::Queue)
            .before(RenderSystems::Prepare),
    );
}

fn notice(
    changed: Extract<Query<Entity, Changed<Dressed>>>,
    mut removed: Extract<RemovedComponents<Dressed>>,
    meshes: Extract<Query<Ref<ViewVisibility>>>,
    mut is_redressed: ResMut<IsRedressed>,
) {
    let mut redressed = meshes.iter_many(changed.iter().chain(removed.read()));
    is_redressed.0 = redressed.any(|visibility| visibility.get() && !visibility.is_added());
}

fn wait(mut cache: ResMut<PipelineCache>) {
    cache.process_queue();
    let descriptors: Vec<_> = cache.pipelines().map(|pipeline| &pipeline.descriptor).collect();
    let draws = |&id: &usize| matches!(descriptors[id], PipelineDescriptor::RenderPipelineDescriptor(_));
    for id in cache.waiting_pipelines().filter(draws).collect::<Vec<_>>() {
        cache.block_on_render_pipeline(CachedRenderPipelineId::new(id));
    }
}
