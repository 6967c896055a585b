//! Choosing the reflected views that one camera needs.
//!
//! The views form a tree. Its root is the camera's own view, and each child is what one plane of mirrors shows to its
//! parent: the parent's camera reflected in that plane, and narrowed to the window that the mirrors' outlines cover on
//! screen. Two facing mirrors make the tree infinite, so it is grown greedily. The candidate that covers the most pixels
//! is taken next, and the mirrors that it sees become candidates, until `MirrorLimits` runs out of views, bounces or
//! pixels. A view of the last frame counts as a little larger, so that two of equal size do not take turns.
//! A candidate that turns out to be hidden is dropped, and takes nothing from the budget.

mod coplanar;
#[cfg(test)]
mod tests;
mod texture;

use std::{hash::BuildHasher, sync::Arc};

use bevy::{
    camera::visibility::RenderLayers,
    ecs::entity::EntityHashSet,
    math::Affine3A,
    platform::{collections::HashSet, hash::FixedHasher},
    prelude::*,
};
use veneer_math::mirror::{Plane, Window};

use self::coplanar::{CoplanarGroup, groups};
pub(super) use self::texture::RIPPLE_REACH;
use super::{
    effects::{EffectMesh, choose_effects},
    face::Face,
    quality::{Detail, Quality},
};
use crate::{
    bevy_internals::{SizeLimits, ViewEffects},
    mirror_limits::MirrorLimits,
};

/// The stencil buffer counts bounces in eight bits.
const MOST_VIEWS: u32 = 255;
/// How much larger a view must be to displace one of the last frame.
const HYSTERESIS: f32 = 1.25;

/// A face of a mirror, in the world.
pub(super) struct MirrorFace {
    pub entity: Entity,
    pub face: Arc<Face>,
    pub world_from_local: Affine3A,
    pub plane: Plane,
    pub seen_by: RenderLayers,
    pub shows: Option<RenderLayers>,
    /// It is `None` if the mirror can be drawn through the stencil buffer.
    pub filter: Option<ReflectionTextureSettings>,
    pub is_tinted: bool,
    pub quality: Quality,
}

/// What happens to a reflection on its way through a texture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct ReflectionTextureSettings {
    pub roughness: f32,
    pub resolution: f32,
    pub ripples: bool,
}

impl ReflectionTextureSettings {
    pub const SHARP: Self = Self { roughness: 0.0, resolution: 1.0, ripples: false };
}

/// One of the game's cameras, or a face of a probe.
pub(super) struct Viewer {
    /// That of the camera, or the id of the probe's internal view.
    pub entity: Entity,
    pub world_from_view: Affine3A,
    pub clip_from_view: Mat4,
    pub size: UVec2,
    pub layers: RenderLayers,
    pub limits: MirrorLimits,
    pub quality: Quality,
    pub inverts_culling: bool,
    /// The entities that its own view leaves out, and those that its reflected views leave out.
    pub excluded: [Arc<EntityHashSet>; 2],
    /// Whether it would paint over a reflection that was drawn before its own scene, or starts with a depth that may hide one.
    pub needs_textures: bool,
    pub effects: ViewEffects,
    pub effect_meshes: Vec<EffectMesh>,
}

/// The viewer's own view, or what one plane of mirrors shows to another view.
#[derive(Clone, Debug)]
pub(super) struct View {
    /// It identifies the view from frame to frame.
    pub key: u64,
    pub parent: usize,
    pub bounces: u32,
    /// The mirror faces that show it.
    pub faces: Vec<SeenFace>,
    /// What those faces cover, in the parent's normalised device coordinates.
    pub outline: Window,
    pub method: ReflectionMethod,
    /// What it draws. The viewer's own view draws everything, and only hands this on.
    pub detail: Detail,
    pub effects: ViewEffects,
    pub world_from_view: Affine3A,
    /// From the viewer's clip space to this view's.
    pub crop: Mat4,
    /// The size of the target that it draws into, in texels.
    pub size: UVec2,
    /// How many texels span one of the viewer's pixels.
    pub density: f32,
    /// The part of that picture that is needed.
    pub window: Window,
    /// What is behind this is not seen.
    pub near: Plane,
    /// The least view depth of anything that is seen.
    pub nearest: f32,
    pub layers: RenderLayers,
    /// How many of the viewer's pixels show it, were nothing in the way.
    pub pixels: f32,
}

/// A mirror face as one view sees it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct SeenFace {
    /// Its place in the frame's list of faces.
    pub index: usize,
    /// How much of the reflection it shows, for its distance.
    pub fade: f32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum ReflectionMethod {
    /// The view is the viewer's own.
    Direct,
    /// It draws into its parent's target.
    Stencil,
    /// It draws into a reflection texture, which its parent samples.
    Texture {
        /// What the reflection texture covers, in the parent's normalised device coordinates.
        area: Rect,
        /// Whether the texture shows that area from right to left.
        is_flipped: bool,
        /// The blur's deviation, in the reflection texture's texels.
        blur: f32,
        /// How far a ripple may look aside, in the parent's texels.
        reach: f32,
    },
}

/// The viewer's own view, then the reflected ones, each after its parent. It is empty if the viewer's matrices make no
/// sense. `is_hidden` is given a parent and a child, and only those children that would otherwise be drawn.
pub(super) fn plan_views(
    viewer: &Viewer,
    faces: &[MirrorFace],
    previous_keys: &HashSet<u64>,
    mut is_hidden: impl FnMut(&View, &View) -> bool,
) -> Vec<View> {
    let Some(root) = viewer.own_view() else { return Vec::new() };
    let budget = viewer.limits.views.min(MOST_VIEWS) as usize;
    let with_priority =
        |view: View| (view.pixels * if previous_keys.contains(&view.key) { HYSTERESIS } else { 1.0 }, view);
    let mut views: Vec<View> = Vec::new();
    let mut candidates = vec![with_priority(root)];
    while let Some((_, view)) = candidates.pop() {
        if views.get(view.parent).is_some_and(|parent| is_hidden(parent, &view)) {
            continue;
        }
        let index = views.len();
        if index < budget && view.bounces < viewer.limits.bounces {
            let children =
                groups(viewer, &view, faces).filter_map(|seen| seen.view(viewer, index, &view, faces));
            let least = viewer.limits.min_pixels as f32;
            candidates.extend(children.map(with_priority).filter(|&(priority, _)| priority >= least));
            candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
        views.push(view);
        if index == budget {
            break;
        }
    }
    views
}

/// The reflected views, depth first, each before its parent.
pub(super) fn drawing_order(views: &[View]) -> Vec<usize> {
    fn visit(views: &[View], parent: usize, order: &mut Vec<usize>) {
        for child in children(views, parent) {
            visit(views, child, order);
            order.push(child);
        }
    }
    let mut order = Vec::new();
    visit(views, 0, &mut order);
    order
}

/// The view itself, then its parent, and so on up to the viewer's own.
pub(super) fn self_and_ancestors(views: &[View], index: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(index), |&index| (index > 0).then(|| views[index].parent))
}

pub(super) fn children(views: &[View], parent: usize) -> impl Iterator<Item = usize> + Clone {
    (1..views.len()).filter(move |&index| views[index].parent == parent)
}

impl Viewer {
    /// What `view` leaves out for being far or small.
    pub fn size_limits(&self, view: &View) -> SizeLimits {
        let pixels = if view.bounces == 0 { 0.0 } else { view.detail.min_object_pixels };
        SizeLimits {
            draw_distance: view.draw_distance(),
            min_radius: pixels / (self.clip_from_view.y_axis.y.abs() * self.size.y as f32),
        }
    }

    pub fn excluded_from(&self, view: &View) -> &Arc<EntityHashSet> {
        &self.excluded[usize::from(view.bounces > 0)]
    }

    fn own_view(&self) -> Option<View> {
        let clip_from_world = self.clip_from_view * Mat4::from(self.world_from_view.inverse());
        let near = clip_from_world.row(3) - clip_from_world.row(2);
        let (normal, whole) = (near.truncate(), Window::rectangle(Vec2::NEG_ONE, Vec2::ONE));
        Some(View {
            key: self.entity.to_bits(),
            parent: 0,
            bounces: 0,
            faces: Vec::new(),
            outline: whole.clone(),
            method: ReflectionMethod::Direct,
            detail: self.quality.detail,
            effects: self.effects,
            world_from_view: self.world_from_view,
            crop: Mat4::IDENTITY,
            size: self.size,
            density: 1.0,
            window: whole,
            near: Plane::new(-near.w * normal / normal.length_squared(), normal)?,
            nearest: 0.0,
            layers: self.layers.clone(),
            pixels: self.size.as_vec2().element_product(),
        })
        .filter(|_| clip_from_world.is_finite() && self.clip_from_view.inverse().is_finite())
    }
}

impl CoplanarGroup {
    fn view(self, viewer: &Viewer, index: usize, parent: &View, faces: &[MirrorFace]) -> Option<View> {
        let first = &faces[self.faces[0].index];
        let window = Window::around(self.corners)?;
        let coverage = window.coverage().min(self.coverage);
        let mut view = View {
            key: FixedHasher.hash_one((parent.key, first.entity)),
            parent: index,
            bounces: parent.bounces + 1,
            faces: self.faces,
            outline: window.clone(),
            method: ReflectionMethod::Stencil,
            detail: parent.detail.stricter(first.quality.detail),
            world_from_view: first.plane.reflection() * parent.world_from_view,
            window,
            near: first.plane.advanced(self.clearance),
            nearest: self.nearest,
            layers: first.shows.as_ref().unwrap_or(&parent.layers).clone(),
            pixels: coverage * parent.size.as_vec2().element_product() / parent.density.powi(2),
            ..*parent
        };
        view.effects = choose_effects(viewer, &view);
        let needs_texture = view.is_full() || parent.is_full() || (index == 0 && viewer.needs_textures);
        let filter = self.filter.or(needs_texture.then_some(ReflectionTextureSettings::SHARP));
        Some(match filter {
            Some(filter) => view.with_own_texture(filter, viewer.size.y as f32 * parent.density),
            None => view,
        })
    }
}

impl View {
    /// Whether it runs all of Bevy's passes, in textures of its own.
    pub fn is_full(&self) -> bool {
        self.bounces > 0 && self.effects.need_full_view()
    }

    /// Whether triangles wind the other way in its picture.
    pub fn is_reversed(&self) -> bool {
        (self.bounces % 2 == 1) != (self.crop.x_axis.x < 0.0)
    }

    /// The key of its internal view, which is replaced when its effects change.
    pub fn internal_key(&self) -> u64 {
        FixedHasher.hash_one((self.key, self.is_full().then_some(self.effects)))
    }

    /// The planes around all that it sees, facing inward. Their normals are not of unit length.
    pub fn bounding_planes(&self, viewer_clip_from_view: Mat4) -> Vec<Vec4> {
        self.window
            .sides(self.clip_from_world(viewer_clip_from_view))
            .chain([self.near.coefficients()])
            .collect()
    }

    /// How far it draws, from its eye.
    pub fn draw_distance(&self) -> f32 {
        if self.bounces == 0 { f32::INFINITY } else { self.detail.draw_distance }
    }

    /// The view's matrix before the oblique clip, so with an ordinary near plane.
    pub fn clip_from_world(&self, viewer_clip_from_view: Mat4) -> Mat4 {
        self.crop * viewer_clip_from_view * Mat4::from(self.world_from_view.inverse())
    }
}
