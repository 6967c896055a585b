//! What a mirror shows while its pipelines compile in the background. No frame waits for them.
//!
//! A new view is left out, so that its mirror shows its plain material, until everything in it can be drawn. After
//! that it stays. To keep it whole, pipelines are asked for before they are needed: those of every kind of mirror, and
//! the reflected one of whatever the viewer draws.

use bevy::{
    platform::collections::HashSet,
    prelude::*,
    render::{
        render_resource::{CachedRenderPipelineId, PipelineCache},
        view::{ExtractedView, RetainedViewEntity},
    },
};

use super::{
    pipelines::{Attachments, Depth, MirrorPipelineKey, Pipelines, plain_composite},
    prepare::{PreparedMirrorPasses, ViewerPasses},
};
use crate::bevy_internals::{ReflectedViews, request_reflected_pipelines};

/// The keys of the views that are drawn.
#[derive(Resource, Default)]
pub(super) struct ShownViews {
    pub now: HashSet<u64>,
    pub in_last_frame: HashSet<u64>,
}

impl ShownViews {
    pub fn start_frame(&mut self) {
        self.in_last_frame = std::mem::take(&mut self.now);
    }
}

/// Asks for every pipeline that a mirror needs, whichever way it is drawn, and returns whether all are ready. So an
/// edit that takes a mirror from the stencil to a texture, or gives it a tint, shows at once.
pub(super) fn request_mirror_pipelines(
    pipelines: &mut Pipelines,
    attachments: Attachments,
    material_bias: i32,
) -> bool {
    use MirrorPipelineKey::*;
    let stencil = [
        WriteDepth,
        IncrementStencil,
        ClearDepth,
        MirrorPipelineKey::ClearColor,
        DecrementStencil { tints: false },
        DecrementStencil { tints: true },
    ];
    let viewers_own = Attachments { depth: Depth::Bevys, ..attachments };
    let composites = [(true, false), (false, false), (false, true)]
        .map(|(is_opaque, is_masked)| plain_composite(is_opaque, is_masked));
    let biased = (stencil.into_iter().chain(composites.clone()).map(|key| (key, attachments)))
        .chain(composites.map(|key| (key, viewers_own)))
        .chain([(WriteDepth, Attachments { color: None, ..viewers_own })]);
    let blurs = [false, true].map(|vertical| {
        (Blur { vertical }, Attachments { depth: Depth::None, samples: 1, ..attachments }, 0)
    });
    let all = biased.map(|(key, attachments)| (key, attachments, material_bias)).chain(blurs).chain([(
        ClearDepth,
        Attachments::SHADOW_MAP,
        0,
    )]);
    all.fold(true, |is_ready, (key, attachments, bias)| {
        let id = pipelines.get(key, attachments, bias);
        is_ready & pipelines.is_ready(id)
    })
}

/// Asks for the reflected pipeline of each mesh that a viewer draws, whenever there is a new pipeline or a new view.
pub(super) fn request_pipelines_ahead(
    world: &mut World,
    mut last: Local<(usize, Vec<(RetainedViewEntity, RetainedViewEntity, bool)>)>,
) {
    let retained = |entity| world.get::<ExtractedView>(entity).map(|view| view.retained_view_entity);
    // All the views of a viewer that have the same winding and format use the same pipelines.
    let examples = world.resource::<ReflectedViews>().0.iter().flat_map(|group| {
        [(false, false), (false, true), (true, false), (true, true)].into_iter().filter_map(
            |(is_reversed, is_hdr)| {
                let view = group
                    .simple_views()
                    .rfind(|view| (view.is_reversed, view.is_hdr) == (is_reversed, is_hdr))?;
                Some((retained(group.viewer)?, retained(view.entity)?, is_reversed))
            },
        )
    });
    let current = (world.resource::<PipelineCache>().pipelines().size_hint().0, examples.collect::<Vec<_>>());
    if *last != current {
        for &(viewer, reflected, is_reversed) in &current.1 {
            request_reflected_pipelines(world, viewer, reflected, is_reversed);
        }
        *last = current;
    }
}

/// Without any one of its mirrors' own pipelines, a reflection would spill beyond its mirror or be left unfinished.
pub(super) fn drop_unusable_passes(
    mut cache: ResMut<PipelineCache>,
    mut prepared: ResMut<PreparedMirrorPasses>,
) {
    // With synchronous compilation, this finishes the pipelines that were asked for in this frame.
    cache.process_queue();
    prepared
        .viewers
        .retain(|_, passes| required_pipelines(passes).all(|id| cache.get_render_pipeline(id).is_some()));
}

fn required_pipelines(viewer: &ViewerPasses) -> impl Iterator<Item = CachedRenderPipelineId> {
    let passes = viewer.passes.values();
    let draws =
        passes.clone().flat_map(|pass| pass.before.iter().chain(&pass.after)).chain(&viewer.depth_draws);
    let others =
        passes.flat_map(|pass| pass.blurs.iter().map(|blur| blur.pipeline).chain([pass.clear_cascade]));
    draws.map(|draw| draw.pipeline).chain(others)
}
