//! Mapping by way of an intermediate shape.

use bevy::prelude::*;

use crate::{diagnostics::impl_finite, reflect::Unit};

/// Carries each point along a ray to an intermediate shape, whose own parameters are the coordinates.
///
/// In object space the shape fits the bounds of the mesh, or of the whole model if the component is on
/// its root. In the other spaces it fits the cube from -1 to 1.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::texgen::two_part"]
#[non_exhaustive]
pub struct TwoPart {
    /// The intermediate shape. Default: a sphere.
    pub shape: Shape,
    /// The way from the surface to the shape. Default: along the shape's normal.
    pub ray: Ray,
    /// The box that the shape fits instead. Default: none.
    pub bounds: Option<Fit>,
}

impl_finite!(TwoPart { bounds; shape, ray });

impl TwoPart {
    /// Maps through `shape`.
    pub fn new(shape: Shape) -> Self {
        Self { shape, ..default() }
    }

    /// Sets [`ray`](Self::ray).
    pub fn with_ray(self, ray: Ray) -> Self {
        Self { ray, ..self }
    }

    /// Sets [`bounds`](Self::bounds).
    pub fn with_bounds(self, center: Vec3, half_size: Vec3) -> Self {
        Self { bounds: Some(Fit { center, half_size }), ..self }
    }
}

/// A box along the axes of its space.
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::texgen::two_part"]
#[non_exhaustive]
pub struct Fit {
    /// Default: the origin.
    #[reflect(@-4.0..=4.0_f32, @Unit::Length)]
    pub center: Vec3,
    /// Default: 1.
    #[reflect(@0.1..=8.0_f32, @Unit::Length)]
    pub half_size: Vec3,
}

impl_finite!(Fit { center, half_size });

impl Default for Fit {
    fn default() -> Self {
        Self { center: Vec3::ZERO, half_size: Vec3::ONE }
    }
}

/// The intermediate shape of a [`TwoPart`] mapping. From outside, lettering reads normally.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::texgen::two_part"]
#[non_exhaustive]
pub enum Shape {
    /// The +Z side of the bounds. A ray that runs the other way meets the -Z side, and reads backwards.
    Plane,
    /// About +Y: s = ½ + atan2(x, z)/2π, so the image's centre faces +Z and its edges meet at -Z.
    /// t runs from the top of the bounds to their bottom.
    Cylinder,
    /// The cylinder's s, and t = ½ - latitude/π.
    #[default]
    Sphere,
    /// The whole image on each side of the bounds.
    Cube,
    /// A cube that takes each side from a 4:3 cross: -X, +Z, +X and -Z across its middle, with +Y above
    /// +Z and -Y below.
    Die,
}

/// The way from a point of the surface to the [`Shape`].
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::texgen::two_part"]
#[non_exhaustive]
pub enum Ray {
    /// Along the shape's own normal, to its nearest point.
    #[default]
    ShapeNormal,
    /// Away from the centre of the bounds.
    Centroid,
    /// Along the surface's normal.
    SurfaceNormal,
    /// Along the reflected line of sight.
    Reflection,
}
