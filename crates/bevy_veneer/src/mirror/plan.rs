//! Choosing the reflected views that one camera needs.
//!
//! The views form a tree. Its root is the camera's own view, and each child is what one plane of mirrors shows to its
//! parent: the parent's camera reflected in that plane, and narrowed to the window that the mirrors' outlines cover on
//! screen. A portal moves the camera to its exit instead. Two facing mirrors make the tree infinite, so it is grown greedily. The candidate that covers the most pixels
//! is taken next, and the mirrors that it sees become candidates, until `MirrorLimits` runs out of views, bounces or
//! pixels. A view of the last frame counts as a little larger, so that two of equal size do not take turns.
//! A candidate that turns out to be hidden is dropped, and takes nothing from the budget.

mod child;
mod coplanar;
mod near_cap;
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

use self::coplanar::groups;
pub(super) use self::texture::{RIPPLE_REACH, ReflectionTextureSettings, TextureContents};
use super::{
    effects::EffectMesh,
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
    pub passage: Passage,
    /// How far its mesh is displaced from the plane, to either side.
    pub relief: f32,
    pub seen_by: RenderLayers,
    pub shows: Option<RenderLayers>,
    /// It is `None` if the mirror can be drawn through the stencil buffer.
    pub filter: Option<ReflectionTextureSettings>,
    pub is_tinted: bool,
    pub quality: Quality,
}

impl MirrorFace {
    /// Whether it is water or has waves, so that its view reaches a little past its plane.
    fn has_waterline(&self) -> bool {
        self.relief > 0.0
            || self.filter.is_some_and(|filter| filter.contents == TextureContents::LinearHeights)
    }
}

/// Where a line of sight goes from a face. Each transform takes what seems to lie behind the face to where it is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Passage {
    Reflection,
    Portal(Affine3A),
    Refraction(Affine3A),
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
    pub is_hdr: bool,
    /// The entities that its own view leaves out, and those that mirrors leave out.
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
    /// The plane of those faces, where the parent sees them, and how far their meshes are displaced from it.
    pub plane: Plane,
    pub relief: f32,
    pub method: ReflectionMethod,
    /// What it draws. The viewer's own view draws everything, and only hands this on.
    pub detail: Detail,
    pub effects: ViewEffects,
    /// Whether it draws linear HDR colour, whatever its camera does.
    pub is_linear: bool,
    /// Whether a mirror is on the way to it, and not only portals and refraction.
    pub is_reflection: bool,
    /// The entities that it does not draw.
    pub excluded: Arc<EntityHashSet>,
    pub world_from_view: Affine3A,
    /// The determinant of the transform from the viewer to it, which is negative if that mirrors.
    pub determinant: f32,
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
#[derive(Clone, Debug)]
pub(super) struct SeenFace {
    /// Its place in the frame's list of faces.
    pub index: usize,
    /// How much of the reflection it shows, for its distance.
    pub fade: f32,
    /// It is drawn in place of the face, and stands for the part of a portal that the near plane cuts off.
    pub near_cap: Option<Arc<Face>>,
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
        contents: TextureContents,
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
            min_radius: view.scale() * pixels / (self.clip_from_view.y_axis.y.abs() * self.size.y as f32),
        }
    }

    fn own_view(&self) -> Option<View> {
        let clip_from_world = self.clip_from_view * Mat4::from(self.world_from_view.inverse());
        let near = clip_from_world.row(3) - clip_from_world.row(2);
        let (normal, whole) = (near.truncate(), Window::rectangle(Vec2::NEG_ONE, Vec2::ONE));
        let near = Plane::new(-near.w * normal / normal.length_squared(), normal)?;
        Some(View {
            key: self.entity.to_bits(),
            parent: 0,
            bounces: 0,
            faces: Vec::new(),
            outline: whole.clone(),
            plane: near,
            relief: 0.0,
            method: ReflectionMethod::Direct,
            detail: self.quality.detail,
            effects: self.effects,
            is_linear: false,
            is_reflection: false,
            excluded: self.excluded[0].clone(),
            world_from_view: self.world_from_view,
            determinant: 1.0,
            crop: Mat4::IDENTITY,
            size: self.size,
            density: 1.0,
            window: whole,
            near,
            nearest: 0.0,
            layers: self.layers.clone(),
            pixels: self.size.as_vec2().element_product(),
        })
        .filter(|_| clip_from_world.is_finite() && self.clip_from_view.inverse().is_finite())
    }
}

impl View {
    /// Whether it runs all of Bevy's passes, in textures of its own.
    pub fn is_full(&self) -> bool {
        self.bounces > 0 && self.effects.need_full_view()
    }

    /// Whether triangles wind the other way in its picture.
    pub fn is_reversed(&self) -> bool {
        (self.determinant < 0.0) != (self.crop.x_axis.x < 0.0)
    }

    /// How many units of the world that it sees seem to be one, as they may beyond a portal.
    pub fn scale(&self) -> f32 {
        ops::cbrt(self.determinant.abs())
    }

    /// The key of its internal view, which is replaced when its effects change.
    pub fn internal_key(&self) -> u64 {
        FixedHasher.hash_one((self.key, self.is_linear, self.is_full().then_some(self.effects)))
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
        if self.bounces == 0 { f32::INFINITY } else { self.detail.draw_distance * self.scale() }
    }

    /// The view's matrix before the oblique clip, so with an ordinary near plane.
    pub fn clip_from_world(&self, viewer_clip_from_view: Mat4) -> Mat4 {
        self.crop * viewer_clip_from_view * Mat4::from(self.world_from_view.inverse())
    }
}
