//! The ways in which a point can become texture coordinates.

use bevy::prelude::*;

/// How a [`TexGen`](crate::TexGen) projects.
#[derive(Reflect, Clone, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[non_exhaustive]
pub enum Mapping {
    /// Distances from planes.
    Planar(Planes),
    /// The parameters of a simple shape around the mesh.
    TwoPart(TwoPart),
    /// A planar mapping along each axis, blended by the normal. It suits any mesh.
    Triplanar(Triplanar),
}

impl Default for Mapping {
    fn default() -> Self {
        Self::Triplanar(default())
    }
}

/// Each of s, t and q is a plane's dot product with (x, y, z, 1). An image is looked up at (s/q, t/q).
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[non_exhaustive]
pub struct Planes {
    /// Across the image, left to right. Default: x.
    #[reflect(@-4.0..=4.0_f32)]
    pub s: Vec4,
    /// Down the image. Default: -y.
    #[reflect(@-4.0..=4.0_f32)]
    pub t: Vec4,
    /// The divisor, for perspective. Default: 1.
    #[reflect(@-4.0..=4.0_f32)]
    pub q: Vec4,
}

impl Planes {
    /// Two planes, without perspective.
    pub fn new(s: Vec4, t: Vec4) -> Self {
        Self { s, t, q: Vec4::W }
    }

    /// Sets [`q`](Self::q).
    pub fn with_q(self, q: Vec4) -> Self {
        Self { q, ..self }
    }
}

impl Default for Planes {
    fn default() -> Self {
        Self::new(Vec4::X, Vec4::NEG_Y)
    }
}

/// Carries each point to an intermediate shape, whose own parameters are the coordinates.
///
/// In object space the shape fits the bounds of the mesh, or of the whole model if the component is on
/// its root. In the other spaces it fits the cube from -1 to 1.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[non_exhaustive]
pub struct TwoPart {
    /// The intermediate shape. Default: a sphere.
    pub shape: Shape,
}

impl TwoPart {
    /// Maps through `shape`.
    pub fn new(shape: Shape) -> Self {
        Self { shape }
    }
}

/// The intermediate shape of a [`TwoPart`] mapping. From outside, lettering reads normally.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[reflect(Default, Clone, Debug)]
#[non_exhaustive]
pub enum Shape {
    /// About +Y: s = ½ + atan2(x, z)/2π, so the image's centre faces +Z and its edges meet at -Z.
    /// t runs from the top of the bounds to their bottom.
    Cylinder,
    /// The cylinder's s, and t = ½ - latitude/π.
    #[default]
    Sphere,
}

/// Three planar mappings, each upright and unmirrored from its own side.
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[non_exhaustive]
pub struct Triplanar {
    /// The width of one repeat of the image, in the units of the space. Default: 1.
    #[reflect(@0.05..=8.0_f32)]
    pub size: f32,
    /// The power of the normal that weighs each axis. The higher, the narrower the blend. Default: 8.
    #[reflect(@1.0..=64.0_f32)]
    pub sharpness: f32,
}

impl Triplanar {
    /// Sets [`size`](Self::size).
    pub fn with_size(self, size: f32) -> Self {
        Self { size, ..self }
    }

    /// Sets [`sharpness`](Self::sharpness).
    pub fn with_sharpness(self, sharpness: f32) -> Self {
        Self { sharpness, ..self }
    }
}

impl Default for Triplanar {
    fn default() -> Self {
        Self { size: 1.0, sharpness: 8.0 }
    }
}
