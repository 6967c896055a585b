//! Meshes that turn to face each view.

mod draw_order;
mod groups;
#[cfg(feature = "picking")]
mod picking;
mod quads;
mod scale_signs;
pub(crate) mod sprite;
mod sync;
mod technique;
#[cfg(feature = "text")]
pub(crate) mod text;

use std::ops::Range;

use bevy::{prelude::*, shader::load_shader_library};

#[cfg(feature = "picking")]
pub use self::picking::BillboardRayCast;
pub(crate) use self::{quads::BillboardQuad, sync::AddedMarkers};
use crate::{
    diagnostics::impl_finite,
    reflect::{OmitIfUnset, Unit},
    surface::add_technique,
};

pub(crate) fn plugin(app: &mut App) {
    load_shader_library!(app, "billboard/billboard.wgsl");
    // The entry points import it with or without the `text` feature.
    load_shader_library!(app, "billboard/text/text.wgsl");
    app.add_plugins((draw_order::plugin, groups::plugin, scale_signs::plugin, sync::plugin));
    #[cfg(feature = "picking")]
    app.add_plugins(picking::plugin);
    add_technique::<Billboard>(app);
}

/// Turns a mesh's +Z toward the viewer, with its +Y up.
///
/// The vertex shader turns it anew for each view, so it faces every camera of a split screen and the
/// virtual eye of every mirror. The entity's position and scale apply, its rotation does not, and its
/// `Transform` is never written. A negative scale flips it.
///
/// On an ancestor, the meshes, sprites and texts below turn together about that entity, as a *group*. They keep their
/// order from every side: a greater z is in front, and at equal z a later child is.
///
/// With Bevy's `MeshPickingPlugin`, pointers hit what is drawn. `MeshRayCast`, which knows no view, misses it.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::prelude::*};
/// fn plant(mut commands: Commands, assets: Res<AssetServer>, mut materials: ResMut<Assets<StandardMaterial>>) {
///     let leaves = StandardMaterial { alpha_mode: AlphaMode::Mask(0.5), ..assets.load("tree.png").into() };
///     commands.spawn((
///         Mesh3d(assets.add(Rectangle::new(2.0, 3.0).into())),
///         MeshMaterial3d(materials.add(leaves)),
///         Billboard::cylindrical(Dir3::Y).with_shadows(true),
///     ));
/// }
/// ```
#[derive(Component, Reflect, Clone, Debug, Default, PartialEq)]
#[reflect(Component, Default, Clone, Debug)]
#[non_exhaustive]
#[doc(alias("sprite", "impostor", "look at camera", "health bar", "marker", "always on top", "x-ray"))]
pub struct Billboard {
    /// How it turns. Default: spherically.
    pub facing: Facing,
    /// Faces this entity in every view, as if it were the camera, so that both eyes of a headset see the same
    /// billboard. Default: it faces each view.
    #[entities]
    #[reflect(@OmitIfUnset)]
    pub target: Option<Entity>,
    /// The point of the mesh that stays at the entity's position. For a sprite or a text it is a fraction of
    /// the size, so that (0, -0.5, 0) stands it on the ground. Default: the origin.
    #[reflect(@-2.0..=2.0_f32)]
    pub pivot: Vec3,
    /// Turns it counter-clockwise in its own plane, in radians. Default: 0.
    #[reflect(@-3.2..=3.2_f32, @Unit::Radians)]
    pub roll: f32,
    /// Keeps it one size on the screen: this many physical pixels to a unit. It then casts no shadow and
    /// is never culled. Default: it shrinks with distance.
    #[reflect(@1.0..=256.0_f32, @Unit::Pixels)]
    pub pixels_per_unit: Option<f32>,
    /// Stops it shrinking with distance once a unit covers this many physical pixels. It then casts no shadow and is
    /// never culled. Default: no limit.
    #[reflect(@1.0..=256.0_f32, @Unit::Pixels, @OmitIfUnset)]
    pub min_pixels_per_unit: Option<f32>,
    /// Stops it growing as the eye comes near, once a unit covers this many physical pixels. It then casts no shadow.
    /// Default: no limit.
    #[reflect(@1.0..=1024.0_f32, @Unit::Pixels, @OmitIfUnset)]
    pub max_pixels_per_unit: Option<f32>,
    /// It is invisible nearer to the eye than this range, and fades in across it. Default: no fade.
    #[reflect(@OmitIfUnset)]
    pub near_fade: Option<FadeRange>,
    /// It fades out across this range of distances from the eye, and is invisible beyond it. Default: no fade.
    #[reflect(@OmitIfUnset)]
    pub far_fade: Option<FadeRange>,
    /// What happens where something stands in front of it. Default: it is hidden.
    #[reflect(@OmitIfUnset)]
    pub depth_mode: DepthMode,
    /// Gives it the depth that it would have this much nearer to the eye, in world units, so that it does not cut into
    /// a wall or a slope beside it. Its place and size on the screen stay the same. Default: 0.
    #[reflect(@0.0..=4.0_f32, @Unit::Length, @OmitIfUnset)]
    pub depth_offset: f32,
    /// Bends its normals, from flat at 0 to those of a ball or a column at 1. Default: 0.
    #[reflect(@0.0..=1.0_f32)]
    pub roundness: f32,
    /// A blended billboard fades over this distance as it nears what is behind it, if the camera has a
    /// `DepthPrepass`. Default: 0.
    #[reflect(@0.0..=2.0_f32, @Unit::Length)]
    pub softness: f32,
    /// Whether it casts the shadow that it would if it faced the light. It is then lit as its pivot is,
    /// or its axis if it is cylindrical, and so never shades itself. Default: no.
    pub shadows: bool,
}

impl_finite!(Billboard {
    facing, pivot, roll, pixels_per_unit, min_pixels_per_unit, max_pixels_per_unit, near_fade, far_fade, depth_mode,
    depth_offset, roundness, softness; target, shadows
});

/// What happens to a [`Billboard`] where something stands in front of it.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::{DepthMode, prelude::*}};
/// fn mark_quest(mut commands: Commands, assets: Res<AssetServer>) {
///     commands.spawn((
///         BillboardSprite::new(assets.load("quest.png")),
///         Billboard::screen()
///             .with_depth_mode(DepthMode::TintHidden(Color::WHITE.with_alpha(0.3)))
///             .with_min_pixels_per_unit(24.0)
///             .with_near_fade(1.0..3.0),
///     ));
/// }
/// ```
#[derive(Reflect, Clone, Debug, Default, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[non_exhaustive]
pub enum DepthMode {
    /// It is hidden there, as any mesh is.
    #[default]
    Tested,
    /// It is drawn over everything else. Among such billboards, the nearest is on top.
    OnTop,
    /// It shows through, multiplied by this colour and its alpha.
    TintHidden(Color),
}

impl_finite!(enum DepthMode { TintHidden; Tested, OnTop });

/// The distances from the eye between which a [`Billboard`] fades, in world units.
#[derive(Reflect, Clone, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[non_exhaustive]
pub struct FadeRange {
    /// The nearer one. Default: 5.
    #[reflect(@0.0..=100.0_f32, @Unit::Length)]
    pub start: f32,
    /// The farther one. Default: 10.
    #[reflect(@0.0..=100.0_f32, @Unit::Length)]
    pub end: f32,
}

impl_finite!(FadeRange { start, end });

impl From<Range<f32>> for FadeRange {
    fn from(Range { start, end }: Range<f32>) -> Self {
        Self { start, end }
    }
}

impl Default for FadeRange {
    fn default() -> Self {
        (5.0..10.0).into()
    }
}

/// How a [`Billboard`] turns.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[non_exhaustive]
pub enum Facing {
    /// Toward the eye's position, however the camera is turned or rolled.
    #[default]
    Spherical,
    /// Parallel to the picture.
    Screen,
    /// Toward the eye, turning only about this world axis, which becomes the mesh's +Y.
    Cylindrical(Dir3),
    /// The same, about an axis in the entity's own space, which turns with it: for beams and sparks.
    Axial(Dir3),
}

impl_finite!(enum Facing { Cylindrical, Axial; Spherical, Screen });

impl Billboard {
    /// Faces the eye: for clouds, flares and particles.
    pub fn spherical() -> Self {
        Self::default()
    }

    /// Stays parallel to the picture: for labels and icons.
    pub fn screen() -> Self {
        Self { facing: Facing::Screen, ..default() }
    }

    /// Turns about `axis` alone: for trees.
    pub fn cylindrical(axis: Dir3) -> Self {
        Self { facing: Facing::Cylindrical(axis), ..default() }
    }

    /// Turns about the entity's own `axis` alone: for beams and sparks.
    pub fn axial(axis: Dir3) -> Self {
        Self { facing: Facing::Axial(axis), ..default() }
    }

    /// Sets [`target`](Self::target).
    #[must_use]
    pub fn with_target(self, target: Entity) -> Self {
        Self { target: Some(target), ..self }
    }

    /// Sets [`pivot`](Self::pivot).
    pub fn with_pivot(self, pivot: Vec3) -> Self {
        Self { pivot, ..self }
    }

    /// Sets [`roll`](Self::roll).
    pub fn with_roll(self, roll: f32) -> Self {
        Self { roll, ..self }
    }

    /// Sets [`pixels_per_unit`](Self::pixels_per_unit).
    pub fn with_pixels_per_unit(self, pixels_per_unit: f32) -> Self {
        Self { pixels_per_unit: Some(pixels_per_unit), ..self }
    }

    /// Sets [`min_pixels_per_unit`](Self::min_pixels_per_unit).
    #[must_use]
    pub fn with_min_pixels_per_unit(self, pixels: f32) -> Self {
        Self { min_pixels_per_unit: Some(pixels), ..self }
    }

    /// Sets [`max_pixels_per_unit`](Self::max_pixels_per_unit).
    #[must_use]
    pub fn with_max_pixels_per_unit(self, pixels: f32) -> Self {
        Self { max_pixels_per_unit: Some(pixels), ..self }
    }

    /// Sets [`near_fade`](Self::near_fade).
    #[must_use]
    pub fn with_near_fade(self, distances: impl Into<FadeRange>) -> Self {
        Self { near_fade: Some(distances.into()), ..self }
    }

    /// Sets [`far_fade`](Self::far_fade).
    #[must_use]
    pub fn with_far_fade(self, distances: impl Into<FadeRange>) -> Self {
        Self { far_fade: Some(distances.into()), ..self }
    }

    /// Sets [`depth_mode`](Self::depth_mode).
    #[must_use]
    pub fn with_depth_mode(self, depth_mode: DepthMode) -> Self {
        Self { depth_mode, ..self }
    }

    /// Sets [`depth_offset`](Self::depth_offset).
    #[must_use]
    pub fn with_depth_offset(self, depth_offset: f32) -> Self {
        Self { depth_offset, ..self }
    }

    /// Sets [`roundness`](Self::roundness).
    pub fn with_roundness(self, roundness: f32) -> Self {
        Self { roundness, ..self }
    }

    /// Sets [`softness`](Self::softness).
    pub fn with_softness(self, softness: f32) -> Self {
        Self { softness, ..self }
    }

    /// Sets [`shadows`](Self::shadows).
    pub fn with_shadows(self, shadows: bool) -> Self {
        Self { shadows, ..self }
    }
}
