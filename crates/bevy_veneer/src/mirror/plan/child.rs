//! The view that one plane of mirrors shows to its parent.

use std::{hash::BuildHasher, sync::Arc};

use bevy::{ecs::entity::EntityHashSet, platform::hash::FixedHasher};
use veneer_math::mirror::Window;

use super::{
    MirrorFace, Passage, ReflectionMethod, ReflectionTextureSettings, TextureContents, View, Viewer,
    coplanar::{CoplanarGroup, are_coplanar},
};
use crate::{bevy_internals::ViewEffects, mirror::effects::choose_effects};

impl CoplanarGroup {
    /// `index` is that of `parent`.
    pub(super) fn view(
        self,
        viewer: &Viewer,
        index: usize,
        parent: &View,
        faces: &[MirrorFace],
    ) -> Option<View> {
        let first = &faces[self.faces[0].index];
        let window = Window::around(self.corners)?;
        let coverage = window.coverage().min(self.coverage);
        let (transform, near) = match first.passage {
            Passage::Reflection => (first.plane.reflection(), first.plane.advanced(self.clearance)),
            Passage::Portal(transform) | Passage::Refraction(transform) => {
                (transform, first.plane.flipped().advanced(self.clearance).transformed(&transform)?)
            }
        };
        let is_reflection = parent.is_reflection || first.passage == Passage::Reflection;
        let is_refraction = matches!(first.passage, Passage::Refraction(_));
        let mut view = View {
            key: FixedHasher.hash_one((parent.key, first.entity, is_refraction)),
            parent: index,
            bounces: parent.bounces + 1,
            faces: self.faces,
            outline: window.clone(),
            plane: first.plane,
            relief: first.relief,
            method: ReflectionMethod::Stencil,
            detail: parent.detail.stricter(first.quality.detail),
            is_linear: parent.is_linear
                || self.filter.is_some_and(|it| it.contents >= TextureContents::LinearHeights),
            is_reflection,
            excluded: without_own_surface(&viewer.excluded[usize::from(is_reflection)], first, faces),
            world_from_view: transform * parent.world_from_view,
            determinant: transform.matrix3.determinant() * parent.determinant,
            window,
            near,
            nearest: self.nearest,
            layers: first.shows.as_ref().unwrap_or(&parent.layers).clone(),
            pixels: coverage * parent.size.as_vec2().element_product() / parent.density.powi(2),
            ..*parent
        };
        if view.is_linear && !viewer.is_hdr {
            // Such a view would resolve its transparency with its camera's pipeline, which is for another format.
            view.detail.effects -= ViewEffects::ORDER_INDEPENDENT_TRANSPARENCY;
        }
        view.effects = choose_effects(viewer, &view);
        let needs_texture = view.is_full() || parent.is_full() || (index == 0 && viewer.needs_textures);
        let filter = self.filter.or(needs_texture.then_some(ReflectionTextureSettings::SHARP));
        Some(match filter {
            Some(filter) => view.with_own_texture(filter, viewer.size.y as f32 * parent.density),
            None => view,
        })
    }
}

/// A view that reaches past its plane would draw the surface's own mesh, and that of the next tile.
fn without_own_surface(
    excluded: &Arc<EntityHashSet>,
    first: &MirrorFace,
    faces: &[MirrorFace],
) -> Arc<EntityHashSet> {
    if !first.has_waterline() {
        return excluded.clone();
    }
    let own = faces.iter().filter(|face| face.entity == first.entity || are_coplanar(first, face));
    Arc::new(own.map(|face| face.entity).chain(excluded.iter().copied()).collect())
}
