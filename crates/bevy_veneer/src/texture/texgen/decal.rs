//! The mappings that place one copy of an image, and leave the rest of the surface alone.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4, TAU};

use bevy::prelude::*;

use crate::{diagnostics::impl_finite, reflect::Unit};

/// The beam of a [`Mapping::Projector`](crate::Mapping::Projector).
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::texgen::stickers"]
#[non_exhaustive]
pub struct Lens {
    /// The beam's vertical angle, in radians. Default: π/4.
    #[reflect(@0.0..=3.0_f32, @Unit::Radians)]
    pub fov: f32,
    /// The beam's height as it leaves the lens. With no angle, the beam is parallel. Default: 0.
    #[reflect(@0.0..=8.0_f32, @Unit::Length)]
    pub aperture: f32,
    /// The picture's width over its height. Default: the image's.
    #[reflect(@0.2..=5.0_f32)]
    pub aspect: Option<f32>,
}

impl_finite!(Lens { fov, aperture, aspect });

impl Lens {
    /// A beam that spreads from a point.
    pub fn perspective(fov: f32) -> Self {
        Self { fov, aperture: 0.0, aspect: None }
    }

    /// A beam of constant height.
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

/// Where a flat decal lies. It paints only the surfaces that face its way.
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::texgen::stickers"]
#[non_exhaustive]
pub struct Decal {
    /// The middle of the image. Default: the origin.
    #[reflect(@-4.0..=4.0_f32, @Unit::Length)]
    pub center: Vec3,
    /// Unturned, it faces +Z and is upright. Default: none.
    pub rotation: Quat,
    /// Default: 1.
    #[reflect(@0.01..=8.0_f32, @Unit::Length)]
    pub width: f32,
    /// How far it reaches before and behind its centre. Default: as far as it is wide.
    #[reflect(@0.01..=8.0_f32, @Unit::Length)]
    pub depth: Option<f32>,
    /// Its width over its height. Default: the image's.
    #[reflect(@0.2..=5.0_f32)]
    pub aspect: Option<f32>,
}

impl_finite!(Decal { center, rotation, width, depth, aspect });

impl Decal {
    /// A decal that faces +Z.
    pub fn new(center: Vec3, width: f32) -> Self {
        Self { center, rotation: Quat::IDENTITY, width, depth: None, aspect: None }
    }

    /// Turns it to face along `normal`, upright. On a floor or a ceiling its top is toward -Z.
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

/// Where a label lies on a cylinder about the Y axis of its space. Its height is angle × radius / aspect.
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::texgen::stickers"]
#[non_exhaustive]
pub struct CylinderDecal {
    /// How far around it goes, in radians. Default: π/2.
    #[reflect(@0.05..=TAU, @Unit::Radians)]
    pub angle: f32,
    /// The direction of its middle, in radians from +Z toward +X. Default: 0.
    #[reflect(@-3.2..=3.2_f32, @Unit::Radians)]
    pub heading: f32,
    /// The y of its middle. Default: 0.
    #[reflect(@-4.0..=4.0_f32, @Unit::Length)]
    pub level: f32,
    /// The radius at which it is undistorted. Default: half the lesser width of the bounds.
    #[reflect(@0.01..=8.0_f32, @Unit::Length)]
    pub radius: Option<f32>,
    /// Its width over its height. Default: the image's.
    #[reflect(@0.2..=5.0_f32)]
    pub aspect: Option<f32>,
}

impl_finite!(CylinderDecal { angle, heading, level, radius, aspect });

impl CylinderDecal {
    /// A label over `angle` radians that faces +Z.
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
