//! Meshes that turn to face each view.

#[cfg(feature = "picking")]
mod picking;
pub(crate) mod sprite;
mod sync;
mod technique;

use bevy::{prelude::*, shader::load_shader_library};

#[cfg(feature = "picking")]
pub use self::picking::BillboardRayCast;
use crate::{diagnostics::impl_finite, reflect::Unit, surface::add_technique};

pub(crate) fn plugin(app: &mut App) {
    load_shader_library!(app, "billboard/billboard.wgsl");
    app.add_plugins(sync::plugin);
    #[cfg(feature = "picking")]
    app.add_plugins(picking::plugin);
    add_technique::<Billboard>(app);
}

/// Turns a mesh's +Z toward the viewer, with its +Y up.
///
/// The vertex shader turns it anew for each view, so it faces every camera of a split screen and the
/// virtual eye of every mirror. The entity's position and scale apply, its rotation does not, and its
/// `Transform` is never written. On an ancestor, the meshes below turn together about that entity.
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
#[doc(alias("sprite", "impostor", "look at camera"))]
pub struct Billboard {
    /// How it turns. Default: spherically.
    pub facing: Facing,
    /// The point of the mesh that stays at the entity's position. For a sprite it is a fraction of the
    /// size, so that (0, -0.5, 0) stands it on the ground. Default: the origin.
    #[reflect(@-2.0..=2.0_f32)]
    pub pivot: Vec3,
    /// Turns it counter-clockwise in its own plane, in radians. Default: 0.
    #[reflect(@-3.2..=3.2_f32, @Unit::Radians)]
    pub roll: f32,
    /// Keeps it one size on the screen: this many physical pixels to a unit. It then casts no shadow and
    /// is never culled. Default: it shrinks with distance.
    #[reflect(@1.0..=256.0_f32, @Unit::Pixels)]
    pub pixels_per_unit: Option<f32>,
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

impl_finite!(Billboard { facing, pivot, roll, pixels_per_unit, roundness, softness; shadows });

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
