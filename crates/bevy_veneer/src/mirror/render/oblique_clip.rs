//! Clipping each reflected view at its mirror's plane.
//!
//! A reflected view looks from behind the mirror, so whatever lies between it and the mirror must not be drawn. A clip
//! plane would need a change to every material's shader. Instead the projection's depth row is replaced, so that the
//! near plane coincides with the mirror's plane: an oblique frustum, as described by Eric Lengyel. Depth then no longer
//! follows the view's z, which would break light clusters, shadow cascades and the skybox. Those read
//! `clip_from_view`, and vertices are projected by `clip_from_world`, so only the latter is made oblique.

use bevy::{
    math::Affine3A,
    prelude::*,
    render::{camera::TemporalJitter, view::ExtractedView},
};
use veneer_math::mirror::oblique;

use super::ExtractedMirrorViews;
use crate::mirror::plan::View;

/// Bevy ignores `clip_from_world` in a view with `TemporalJitter`, so the viewer's jitter is built into the matrix.
pub(super) fn clip_at_mirror_planes(
    extracted: Res<ExtractedMirrorViews>,
    jitters: Query<&TemporalJitter>,
    mut views: Query<&mut ExtractedView>,
) {
    for tree in extracted.trees() {
        let mut jittered = tree.viewer.clip_from_view;
        if let Ok(jitter) = jitters.get(tree.entities[0]) {
            jitter.jitter_projection(&mut jittered, tree.viewer.size.as_vec2());
        }
        for (planned, entity) in tree.reflected() {
            if let Ok(mut view) = views.get_mut(entity) {
                view.clip_from_view = planned.crop * jittered;
                view.clip_from_world = clipped(planned, view.clip_from_view);
            }
        }
    }
}

fn clipped(view: &View, clip_from_view: Mat4) -> Option<Mat4> {
    let view_from_world: Affine3A = view.world_from_view.inverse();
    let near = view.near.transformed(&view_from_world)?;
    Some(oblique(clip_from_view, near, &view.window) * Mat4::from(view_from_world))
}
