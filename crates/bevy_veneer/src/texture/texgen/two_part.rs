//! Mapping by way of an intermediate shape.

use bevy::prelude::*;

use crate::{diagnostics::impl_finite, reflect::Unit};

/// A mapping that wraps the image on a simple [`Shape`] around the mesh. Each point of the surface takes the
/// coordinates at which its [`Ray`] meets that shape.
///
/// In object space the shape fits the bounding box of the mesh, or of the whole model if the component is on its root.
/// In the other spaces it fits the cube from -1 to 1.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::texgen::two_part"]
#[non_exhaustive]
pub struct TwoPart {
    /// The shape on which the image is wrapped. Default: [`Shape::Sphere`].
    pub shape: Shape,
    /// The direction from the surface to the shape. Default: [`Ray::ShapeNormal`].
    pub ray: Ray,
    /// A box for the shape to fit. Default: `None`, which uses the box described above.
    pub bounds: Option<Fit>,
}

impl_finite!(TwoPart { bounds; shape, ray });

impl TwoPart {
    /// Creates a mapping through `shape`, with the default ray.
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

/// An axis-aligned box that the shape of a [`TwoPart`] mapping fits.
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::texgen::two_part"]
#[non_exhaustive]
pub struct Fit {
    /// The centre of the box, in the mapping's space. Default: the origin.
    #[reflect(@-4.0..=4.0_f32, @Unit::Length)]
    pub center: Vec3,
    /// Half of the box's size along each axis, in the units of the mapping's space. Default: (1, 1, 1).
    #[reflect(@0.1..=8.0_f32, @Unit::Length)]
    pub half_size: Vec3,
}

impl_finite!(Fit { center, half_size });

impl Default for Fit {
    fn default() -> Self {
        Self { center: Vec3::ZERO, half_size: Vec3::ONE }
    }
}

/// The shape on which a [`TwoPart`] mapping wraps its image. Seen from outside, the image is not mirrored.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::texgen::two_part"]
#[non_exhaustive]
pub enum Shape {
    /// The +Z side of the bounding box. A ray that runs the other way meets the -Z side, where the image is mirrored.
    Plane,
    /// A cylinder around +Y, with s = ½ + atan2(x, z)/2π, so the image's centre faces +Z and its edges meet at -Z.
    /// t runs from the top of the bounding box to its bottom.
    Cylinder,
    /// A sphere, for an equirectangular image. s is as for the cylinder, and t = ½ - latitude/π.
    #[default]
    Sphere,
    /// A box with the whole image on each side.
    Cube,
    /// A box that takes each side from an unfolded cube in a 4:3 image. The middle row has -X, +Z, +X and -Z, with +Y
    /// above +Z and -Y below it.
    Die,
}

/// The direction in which a [`TwoPart`] mapping goes from a point of the surface to its [`Shape`].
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
    /// Along the reflected view direction.
    Reflection,
}
