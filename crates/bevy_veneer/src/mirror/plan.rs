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

use std::{hash::BuildHasher, sync::Arc};

use bevy::{
    camera::visibility::RenderLayers,
    ecs::entity::EntityHashSet,
    math::Affine3A,
    platform::{collections::HashSet, hash::FixedHasher},
    prelude::*,
};
use veneer_math::mirror::{Plane, Window, crop};

use self::coplanar::{CoplanarGroup, groups};
use super::{
    face::Face,
    quality::{Detail, Quality},
};
use crate::{bevy_internals::SizeLimits, mirror_limits::MirrorLimits};

/// The stencil buffer counts bounces in eight bits.
const MOST_VIEWS: u32 = 255;
/// How much larger a view must be to displace one of the last frame.
const HYSTERESIS: f32 = 1.25;
/// The deviation of the blur at a roughness of 1, and the reach of ripples, in heights of the target.
const WIDEST_BLUR: f32 = 0.05;
pub(super) const RIPPLE_REACH: f32 = 0.05;
/// A blur that would be wider than this many texels is drawn at a lower resolution.
const WIDEST_BLUR_IN_TEXELS: f32 = 4.0;
/// Every device takes textures of this size.
const MAX_TEXTURE_SIZE: f32 = 8192.0;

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
        let view = View {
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
        let filter =
            self.filter.or((index == 0 && viewer.needs_textures).then_some(ReflectionTextureSettings::SHARP));
        Some(match filter {
            Some(filter) => view.with_own_texture(filter, viewer.size.y as f32 * parent.density),
            None => view,
        })
    }
}

impl View {
    /// Moves the view from its parent's picture to one of its own. `height` is that of the viewer's
    /// whole target, in the parent's texels.
    fn with_own_texture(self, filter: ReflectionTextureSettings, height: f32) -> Self {
        let blur = filter.roughness.powi(2) * WIDEST_BLUR * height;
        let reach = if filter.ripples { RIPPLE_REACH * height } else { 0.0 };
        let scale = filter.resolution.min(WIDEST_BLUR_IN_TEXELS / blur);
        let margin = reach + 3.0 * blur + 1.0 / scale;

        // The area covers whole pairs of texels, so that a sharp reflection texture has its parent's samples and derivatives. The
        // grid is coarse at a low resolution, so that it stays put as the window moves.
        let grid = 2.0 / scale;
        let half = self.size.as_vec2() / 2.0;
        let (min, max) = self.window.bounds();
        let top_left = ((half * (1.0 + Vec2::new(min.x, -max.y)) - margin) / grid).floor();
        let bottom_right = ((half * (1.0 + Vec2::new(max.x, -min.y)) + margin) / grid).ceil();
        let [a, b] = [top_left, bottom_right].map(|cell| (cell * grid / half - 1.0) * Vec2::new(1.0, -1.0));
        let area = Rect::from_corners(a, b);
        Self {
            method: ReflectionMethod::Texture { area, blur: blur * scale, reach },
            crop: crop(self.crop, area.min, area.max),
            size: (2.0 * (bottom_right - top_left))
                .clamp(Vec2::ONE, Vec2::splat(MAX_TEXTURE_SIZE))
                .as_uvec2(),
            density: self.density * scale,
            window: Window::rectangle(Vec2::NEG_ONE, Vec2::ONE),
            nearest: if reach + blur > 0.0 { self.nearest.min(0.0) } else { self.nearest },
            ..self
        }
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
