//! Meshes that turn to face each view.

mod cameras;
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
use crate::{diagnostics::impl_finite, reflect::Unit, surface::add_technique};

pub(crate) fn plugin(app: &mut App) {
    load_shader_library!(app, "billboard/billboard.wesl");
    // The entry points import it with or without the `text` feature.
    load_shader_library!(app, "billboard/text/text.wesl");
    app.add_plugins((cameras::plugin, draw_order::plugin, groups::plugin, scale_signs::plugin, sync::plugin));
    #[cfg(feature = "picking")]
    app.add_plugins(picking::plugin);
    add_technique::<Billboard>(app);
}

/// A component that turns a mesh to face the camera, with its +Z toward the viewer and its +Y up.
///
/// The mesh is turned in the vertex shader, so it faces every camera and every mirror at once, and its `Transform` is
/// never changed. The entity's position and scale apply, and a negative scale flips it. Its rotation does not turn the
/// mesh, except by moving the axis of [`Facing::Axial`].
///
/// On a parent entity, it turns the meshes, sprites and texts below that entity together, as a *group*. They keep their
/// order from every side: a part with a greater Z is in front, and at equal Z the later child is.
///
/// With Bevy's `MeshPickingPlugin`, pointers hit the billboard as it is drawn. `MeshRayCast` knows only the unturned
/// mesh, so use `BillboardRayCast` instead.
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
    /// How it turns toward the camera. Default: `Facing::Spherical`.
    pub facing: Facing,
    /// An entity to face instead of each camera. Use it in VR, so that both eyes see the same billboard. Default: none.
    #[entities]
    pub target: Option<Entity>,
    /// The point of the mesh that stays at the entity's position, in local units. For a sprite or a text it is a
    /// fraction of the size, so (0, -0.5, 0) stands it on the ground. Default: the origin.
    #[reflect(@-2.0..=2.0_f32)]
    pub pivot: Vec3,
    /// A counter-clockwise rotation in its own plane, in radians. Default: 0.
    #[reflect(@-3.2..=3.2_f32, @Unit::Radians)]
    pub roll: f32,
    /// A constant size on screen, in logical pixels per unit. With it, the billboard casts no shadow and is never
    /// culled. Default: none, so it shrinks with distance.
    #[reflect(@1.0..=256.0_f32, @Unit::Pixels)]
    pub pixels_per_unit: Option<f32>,
    /// The smallest size on screen to which it shrinks, in logical pixels per unit. With it, the billboard casts no
    /// shadow and is never culled. Default: none.
    #[reflect(@1.0..=256.0_f32, @Unit::Pixels)]
    pub min_pixels_per_unit: Option<f32>,
    /// The largest size on screen to which it grows, in logical pixels per unit. With it, the billboard casts no
    /// shadow. Default: none.
    #[reflect(@1.0..=1024.0_f32, @Unit::Pixels)]
    pub max_pixels_per_unit: Option<f32>,
    /// The distances from the camera, in world units, over which it fades in. Any nearer, it is invisible. Default:
    /// none.
    pub near_fade: Option<FadeRange>,
    /// The distances from the camera, in world units, over which it fades out. Any farther, it is invisible. Default:
    /// none.
    pub far_fade: Option<FadeRange>,
    /// What happens where an object is in front of it. Default: `DepthMode::Tested`, which hides it there.
    pub depth_mode: DepthMode,
    /// How much nearer to the camera it counts as in the depth test, in world units. This keeps it from cutting into a
    /// wall or a slope, and does not change its position or size on screen. Default: 0.
    #[reflect(@0.0..=4.0_f32, @Unit::Length)]
    pub depth_offset: f32,
    /// How far its normals bend, from 0 for flat to 1 for those of a ball or a column. Default: 0.
    #[reflect(@0.0..=1.0_f32)]
    pub roundness: f32,
    /// The distance, in world units, over which a blended billboard fades as it nears the surface behind it. It gives
    /// each 3D camera a `DepthPrepass`. Default: 0.
    #[reflect(@0.0..=2.0_f32, @Unit::Length)]
    pub softness: f32,
    /// Whether it casts the shadow that it would have if it faced the light. To keep it from shadowing itself, it is
    /// then lit and shadowed as if it were at its pivot, or on its axis if it turns about one. Default: `false`.
    pub shadows: bool,
}

impl_finite!(Billboard {
    facing, pivot, roll, pixels_per_unit, min_pixels_per_unit, max_pixels_per_unit, near_fade, far_fade, depth_mode,
    depth_offset, roundness, softness; target, shadows
});

/// A setting for how a [`Billboard`] is drawn where an object is in front of it.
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
#[doc(alias("depth test", "see through walls"))]
pub enum DepthMode {
    /// It is hidden there, like any mesh. This is the default.
    #[default]
    Tested,
    /// It is drawn over everything else. Among billboards with this mode, the nearest is on top.
    OnTop,
    /// The hidden part is drawn too, multiplied by this colour and its alpha.
    TintHidden(Color),
}

impl_finite!(enum DepthMode { TintHidden; Tested, OnTop });

/// A range of distances from the camera over which a [`Billboard`] fades.
#[derive(Reflect, Clone, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[non_exhaustive]
pub struct FadeRange {
    /// The nearer distance, in world units. Default: 5.
    #[reflect(@0.0..=100.0_f32, @Unit::Length)]
    pub start: f32,
    /// The farther distance, in world units. Default: 10.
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

/// A rule for how a [`Billboard`] turns toward the camera.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[non_exhaustive]
pub enum Facing {
    /// It faces the camera's position, however the camera is rotated or rolled. This is the default.
    #[default]
    Spherical,
    /// It stays parallel to the screen.
    Screen,
    /// It faces the camera by turning only about this world-space axis, which becomes the mesh's +Y.
    Cylindrical(Dir3),
    /// It faces the camera by turning only about this local axis, which rotates with the entity.
    Axial(Dir3),
}

impl_finite!(enum Facing { Cylindrical, Axial; Spherical, Screen });

impl Billboard {
    /// Creates a billboard that faces the camera's position, for clouds, flares and particles.
    pub fn spherical() -> Self {
        Self::default()
    }

    /// Creates a billboard that stays parallel to the screen, for labels and icons.
    pub fn screen() -> Self {
        Self { facing: Facing::Screen, ..default() }
    }

    /// Creates a billboard that turns only about the world-space `axis`, for trees and characters.
    pub fn cylindrical(axis: Dir3) -> Self {
        Self { facing: Facing::Cylindrical(axis), ..default() }
    }

    /// Creates a billboard that turns only about the entity's local `axis`, for beams and sparks.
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
