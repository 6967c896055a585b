//! The matrices of each reflected view, which is clipped at its mirror's plane.
//!
//! A reflected view looks from behind the mirror, so whatever lies between it and the mirror must not be drawn. A clip
//! plane would need a change to every material's shader. Instead the projection's depth row is replaced, so that the
//! near plane coincides with the mirror's plane: an oblique frustum, as described by Eric Lengyel. Depth then no longer
//! follows the view's z, which would break light clusters, shadow cascades and the skybox. Those read
//! `clip_from_view`, and vertices are projected by `clip_from_world`, so only the latter is made oblique.

use bevy::{
    core_pipeline::prepass::PreviousViewData,
    math::Affine3A,
    pbr::PreviousTemporalJitter,
    prelude::*,
    render::{camera::TemporalJitter, view::ExtractedView},
};
use veneer_math::mirror::oblique;

use super::ExtractedMirrorViews;
use crate::{
    bevy_internals::{ViewEffects, ViewUniformWriter},
    mirror::plan::View,
};

pub(super) fn clip_at_mirror_planes(
    extracted: Res<ExtractedMirrorViews>,
    mut views: Query<&mut ExtractedView>,
) {
    for (planned, entity) in extracted.trees().flat_map(|tree| tree.reflected()) {
        if let Ok(mut view) = views.get_mut(entity) {
            view.clip_from_world = clipped(planned, view.clip_from_view);
        }
    }
}

/// The viewer's jitter is known only after Bevy has read the views' matrices, so it goes straight into their uniforms.
pub(super) fn write_view_uniforms(
    extracted: Res<ExtractedMirrorViews>,
    jitters: Query<&TemporalJitter>,
    uniforms: ViewUniformWriter,
) {
    for tree in extracted.trees() {
        let jittered = jitters.get(tree.entities[0]).ok().map(|jitter| {
            let mut clip_from_view = tree.viewer.clip_from_view;
            jitter.jitter_projection(&mut clip_from_view, tree.viewer.size.as_vec2());
            clip_from_view
        });
        for (view, entity) in tree.reflected() {
            if view.crop != Mat4::IDENTITY
                || view.density != 1.0
                || view.is_linear
                || !view.effects.is_empty()
            {
                uniforms.write_crop(entity, view.crop, view.density);
            }
            if let Some(clip_from_view) = jittered.map(|jittered| view.crop * jittered)
                && let Some(clip_from_world) = clipped(view, clip_from_view)
            {
                uniforms.write_projection(entity, clip_from_view, clip_from_world);
            }
        }
    }
}

/// What took the viewer to this view's eye in the last frame.
#[derive(Component)]
pub(super) struct PreviousReflection(Affine3A);

/// Motion vectors compare two frames through this frame's crop, so that the crop's own motion does not count.
pub(super) fn prepare_previous_views(
    mut commands: Commands,
    extracted: Res<ExtractedMirrorViews>,
    viewers: Query<(&PreviousViewData, Option<&PreviousTemporalJitter>)>,
    reflections: Query<&PreviousReflection>,
) {
    for tree in extracted.trees() {
        let Ok((viewer, jitter)) = viewers.get(tree.entities[0]) else { continue };
        // Bevy would add the view's own jitter, which is zero. The last frame was drawn with the viewer's.
        let mut jittered = viewer.clip_from_view;
        if let Some(PreviousTemporalJitter { jitter, view_size }) = jitter {
            jitter.jitter_projection(&mut jittered, *view_size);
        }

        for (view, entity) in
            tree.reflected().filter(|(view, _)| view.effects.contains(ViewEffects::MOTION_VECTORS))
        {
            let reflection = view.world_from_view * tree.viewer.world_from_view.inverse();
            let previous = reflections.get(entity).map_or(reflection, |previous| previous.0);
            let view_from_world = viewer.view_from_world * previous.inverse();
            let clip_from_view = view.crop * jittered;
            let data = PreviousViewData {
                view_from_world,
                clip_from_world: clip_from_view * view_from_world,
                unjittered_clip_from_world: view.crop * viewer.clip_from_view * view_from_world,
                clip_from_view,
                world_from_clip: view_from_world.inverse() * clip_from_view.inverse(),
                view_from_clip: clip_from_view.inverse(),
            };
            commands.entity(entity).insert((data, PreviousReflection(reflection)));
        }
    }
}

fn clipped(view: &View, clip_from_view: Mat4) -> Option<Mat4> {
    let view_from_world: Affine3A = view.world_from_view.inverse();
    let near = view.near.transformed(&view_from_world)?;
    Some(oblique(clip_from_view, near, &view.window) * Mat4::from(view_from_world))
}
