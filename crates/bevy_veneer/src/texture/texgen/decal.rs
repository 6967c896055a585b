//! The mappings that place one copy of an image, and leave the rest of the surface alone.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4, TAU};

use bevy::prelude::*;

use crate::{diagnostics::impl_finite, reflect::Unit};

/// The shape of the beam of a [`Mapping::Projector`](crate::Mapping::Projector).
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::texgen::stickers"]
#[non_exhaustive]
pub struct Lens {
    /// The beam's vertical angle, in radians. Default: π/4.
    #[reflect(@0.0..=3.0_f32, @Unit::Radians)]
    pub fov: f32,
    /// The beam's height at the projector, in the units of the mapping's space. If `fov` is 0, the beam keeps this
    /// height. Default: 0.
    #[reflect(@0.0..=8.0_f32, @Unit::Length)]
    pub aperture: f32,
    /// The projected image's width divided by its height. Default: `None`, which uses the image's own ratio.
    #[reflect(@0.2..=5.0_f32)]
    pub aspect: Option<f32>,
}

impl_finite!(Lens { fov, aperture, aspect });

impl Lens {
    /// Creates a beam that spreads from a point, with a vertical angle of `fov` radians.
    pub fn perspective(fov: f32) -> Self {
        Self { fov, aperture: 0.0, aspect: None }
    }

    /// Creates a beam of constant height.
    pub fn parallel(height: f32) -> Self {
        Self { fov: 0.0, aperture: height, aspect: None }
    }

    /// Sets [`aspect`](Self::aspect).
    pub fn with_aspect(self, aspect: f32) -> Self {
        Self { aspect: Some(aspect), ..self }
    }
}

impl Default for Lens {
    fn default() -> Self {
        Self::perspective(FRAC_PI_4)
    }
}

/// The position, direction and size of a flat decal, for [`Layer::decal_at`](crate::Layer::decal_at).
///
/// The decal paints only surfaces that face its way. Lengths are in the units of the mapping's space.
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::texgen::stickers"]
#[non_exhaustive]
pub struct Decal {
    /// The position of the middle of the image. Default: the origin.
    #[reflect(@-4.0..=4.0_f32, @Unit::Length)]
    pub center: Vec3,
    /// The decal's rotation. Default: the identity, with which it is upright and faces +Z.
    pub rotation: Quat,
    /// The width of the image on the surface. Default: 1.
    #[reflect(@0.01..=8.0_f32, @Unit::Length)]
    pub width: f32,
    /// How far the decal reaches in front of its centre and behind it. Default: `None`, which uses the width.
    #[reflect(@0.01..=8.0_f32, @Unit::Length)]
    pub depth: Option<f32>,
    /// The decal's width divided by its height. Default: `None`, which uses the image's own ratio.
    #[reflect(@0.2..=5.0_f32)]
    pub aspect: Option<f32>,
}

impl_finite!(Decal { center, rotation, width, depth, aspect });

impl Decal {
    /// Creates a decal that faces +Z.
    pub fn new(center: Vec3, width: f32) -> Self {
        Self { center, rotation: Quat::IDENTITY, width, depth: None, aspect: None }
    }

    /// Rotates the decal so that it is upright and faces along `normal`. On a floor or a ceiling its top is toward -Z.
    pub fn facing(self, normal: Dir3) -> Self {
        let up = if normal.xz().length() < 1e-3 { Dir3::NEG_Z } else { Dir3::Y };
        Self { rotation: Transform::IDENTITY.looking_to(-normal, up).rotation, ..self }
    }

    /// Sets [`depth`](Self::depth).
    pub fn with_depth(self, depth: f32) -> Self {
        Self { depth: Some(depth), ..self }
    }

    /// Sets [`aspect`](Self::aspect).
    pub fn with_aspect(self, aspect: f32) -> Self {
        Self { aspect: Some(aspect), ..self }
    }
}

impl Default for Decal {
    fn default() -> Self {
        Self::new(Vec3::ZERO, 1.0)
    }
}

/// The position and size of a label that wraps around the Y axis, for
/// [`Mapping::CylinderDecal`](crate::Mapping::CylinderDecal).
///
/// The label's height is angle × radius / aspect. Lengths are in the units of the mapping's space.
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::texgen::stickers"]
#[non_exhaustive]
pub struct CylinderDecal {
    /// How far around the axis the label reaches, in radians. Default: π/2.
    #[reflect(@0.05..=TAU, @Unit::Radians)]
    pub angle: f32,
    /// The direction of the label's middle, in radians from +Z toward +X. Default: 0.
    #[reflect(@-3.2..=3.2_f32, @Unit::Radians)]
    pub heading: f32,
    /// The y of the label's middle. Default: 0.
    #[reflect(@-4.0..=4.0_f32, @Unit::Length)]
    pub level: f32,
    /// The distance from the axis at which the label is undistorted. Default: `None`, which uses half of the bounding
    /// box's size along X or Z, whichever is smaller.
    #[reflect(@0.01..=8.0_f32, @Unit::Length)]
    pub radius: Option<f32>,
    /// The label's width divided by its height. Default: `None`, which uses the image's own ratio.
    #[reflect(@0.2..=5.0_f32)]
    pub aspect: Option<f32>,
}

impl_finite!(CylinderDecal { angle, heading, level, radius, aspect });

impl CylinderDecal {
    /// Creates a label that covers `angle` radians and faces +Z.
    pub fn new(angle: f32) -> Self {
        Self { angle, heading: 0.0, level: 0.0, radius: None, aspect: None }
    }

    /// Sets [`heading`](Self::heading) and [`level`](Self::level).
    pub fn at(self, heading: f32, level: f32) -> Self {
        Self { heading, level, ..self }
    }

    /// Sets [`radius`](Self::radius).
    pub fn with_radius(self, radius: f32) -> Self {
        Self { radius: Some(radius), ..self }
    }

    /// Sets [`aspect`](Self::aspect).
    pub fn with_aspect(self, aspect: f32) -> Self {
        Self { aspect: Some(aspect), ..self }
    }
}

impl Default for CylinderDecal {
    fn default() -> Self {
        Self::new(FRAC_PI_2)
    }
}
