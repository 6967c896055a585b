//! How much a camera spends on mirrors.

use bevy::prelude::*;

use crate::reflect::Unit;

/// A camera component that limits how much work the camera does for [`Mirror`](crate::Mirror)s, portals and water.
///
/// Each reflection renders the scene again, which is called a *view*. A mirror that gets no view shows its own
/// material. A camera without this component uses the defaults.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::prelude::*};
/// fn spawn_cameras(mut commands: Commands) {
///     commands.spawn((Camera3d::default(), MirrorLimits::default().with_bounces(6)));
///
///     let minimap = Camera { order: 1, ..default() };
///     commands.spawn((Camera3d::default(), minimap, MirrorLimits::default().with_bounces(0)));
/// }
/// ```
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq, Eq)]
#[reflect(Component, Default, Clone, Debug)]
#[type_path = "bevy_veneer::mirror::limits"]
#[non_exhaustive]
#[doc(alias("recursion", "budget"))]
pub struct MirrorLimits {
    /// The most reflections along one line of sight. A mirror seen in a mirror takes two, and 0 turns mirrors off.
    /// Default: 2.
    #[reflect(@0..=12_u32)]
    pub bounces: u32,
    /// The most reflected views in one frame, up to 255. The largest mirrors on screen get them first, and mirrors in
    /// the same plane can share one. Default: 16.
    #[reflect(@0..=31_u32)]
    pub views: u32,
    /// The area on screen, in pixels, below which a mirror gets no view. Default: 16.
    #[reflect(@0..=4096_u32, @Unit::Pixels)]
    pub min_pixels: u32,
}

impl Default for MirrorLimits {
    fn default() -> Self {
        Self { bounces: 2, views: 16, min_pixels: 16 }
    }
}

impl MirrorLimits {
    /// Sets [`bounces`](Self::bounces).
    pub fn with_bounces(self, bounces: u32) -> Self {
        Self { bounces, ..self }
    }

    /// Sets [`views`](Self::views).
    pub fn with_views(self, views: u32) -> Self {
        Self { views, ..self }
    }

    /// Sets [`min_pixels`](Self::min_pixels).
    pub fn with_min_pixels(self, min_pixels: u32) -> Self {
        Self { min_pixels, ..self }
    }
}
