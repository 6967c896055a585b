//! The ways in which a point can become texture coordinates.

use bevy::{ecs::entity::MapEntities, mesh::UvChannel, prelude::*};

use super::{CylinderDecal, Decal, Lens, Space, TwoPart};
use crate::{diagnostics::impl_finite, reflect::Unit};

/// How a [`TexGen`](crate::TexGen) makes (s, t, r). An image is looked up at (s, t), and a colour map
/// can show r.
#[derive(Reflect, MapEntities, Clone, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::texgen::mapping"]
#[non_exhaustive]
pub enum Mapping {
    /// Distances from planes.
    Planar(#[entities] Planes),
    /// The parameters of a simple shape around the mesh.
    TwoPart(TwoPart),
    /// A planar mapping along each axis, blended by the normal. It suits any mesh.
    Triplanar(Triplanar),
    /// A picture thrown from the space's origin along its -Z. It casts no shadows. What lies outside the
    /// beam, behind the lens or turned away from it is not painted.
    Projector(Lens),
    /// One undistorted copy of the image, on a surface.
    Decal(Decal),
    /// One undistorted copy of the image, around a cylinder.
    CylinderDecal(CylinderDecal),
    /// The projective map between four pairs of points, which has no kink along a diagonal.
    Homography(Homography),
    /// The reflected line of sight R, looked up in a picture of a mirror ball seen from +Z:
    /// (½ + Rx/m, ½ - Ry/m) with m = 2 |R + Z|.
    #[doc(alias = "GL_SPHERE_MAP")]
    SphereMap,
    /// The reflected line of sight itself, each coordinate from -1 to 1.
    #[doc(alias = "GL_REFLECTION_MAP")]
    Reflection,
    /// The unit normal itself, each coordinate from -1 to 1.
    #[doc(alias = "GL_NORMAL_MAP")]
    Normal,
    /// The fragment's place in its viewport, in any space.
    Window,
    /// (p - min) / (max - min) on each axis of the bounds, which are those of [`TwoPart`].
    Bounds,
    /// One of the mesh's own sets of UVs, in any space.
    MeshUvs(UvChannel),
}

impl_finite!(enum Mapping {
    Planar, TwoPart, Triplanar, Projector, Decal, CylinderDecal, Homography;
    SphereMap, Reflection, Normal, Window, Bounds, MeshUvs
});

impl Default for Mapping {
    fn default() -> Self {
        Self::Triplanar(default())
    }
}

/// Each of s, t, r and q is a plane's dot product with (x, y, z, 1). The result is (s/q, t/q, r/q).
#[derive(Reflect, MapEntities, Clone, Copy, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::texgen::mapping"]
#[non_exhaustive]
pub struct Planes {
    /// Across the image, left to right. Default: x.
    #[reflect(@-4.0..=4.0_f32)]
    pub s: Vec4,
    /// Down the image. Default: -y.
    #[reflect(@-4.0..=4.0_f32)]
    pub t: Vec4,
    /// The third coordinate. Default: 0.
    #[reflect(@-4.0..=4.0_f32)]
    pub r: Vec4,
    /// The divisor, for perspective. Default: 1.
    #[reflect(@-4.0..=4.0_f32)]
    pub q: Vec4,
    /// The space in which the planes are given, from which they are carried to that of the point. The
    /// planes decide what the texture follows, and the point whether it is taken before morphs and
    /// skinning. Default: the point's.
    #[entities]
    pub space: Option<Space>,
}

impl_finite!(Planes { s, t, r, q; space });

impl Planes {
    /// Two planes, without perspective.
    pub fn new(s: Vec4, t: Vec4) -> Self {
        Self { s, t, r: Vec4::ZERO, q: Vec4::W, space: None }
    }

    /// Sets [`r`](Self::r).
    pub fn with_r(self, r: Vec4) -> Self {
        Self { r, ..self }
    }

    /// Sets [`q`](Self::q).
    pub fn with_q(self, q: Vec4) -> Self {
        Self { q, ..self }
    }

    /// Sets [`space`](Self::space).
    pub fn in_space(self, space: Space) -> Self {
        Self { space: Some(space), ..self }
    }
}

impl Default for Planes {
    fn default() -> Self {
        Self::new(Vec4::X, Vec4::NEG_Y)
    }
}

/// Four points of the XY plane, and the coordinates that they get. Each four go around a convex shape.
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::texgen::mapping"]
#[non_exhaustive]
pub struct Homography {
    /// Default: the corners of `Rectangle::new(1.0, 1.0)`, clockwise from the top left.
    #[reflect(@-4.0..=4.0_f32, @Unit::Length)]
    pub points: [Vec2; 4],
    /// Default: the corners of the image, clockwise from the top left.
    #[reflect(@-4.0..=4.0_f32)]
    pub coordinates: [Vec2; 4],
}

impl_finite!(Homography { points, coordinates });

impl Homography {
    /// Each of `points` gets the same one of `coordinates`.
    pub fn new(points: [Vec2; 4], coordinates: [Vec2; 4]) -> Self {
        Self { points, coordinates }
    }
}

impl Default for Homography {
    fn default() -> Self {
        let coordinates = [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y];
        Self::new(coordinates.map(|st| Vec2::new(st.x - 0.5, 0.5 - st.y)), coordinates)
    }
}

/// Three planar mappings, each upright and unmirrored from its own side.
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::texgen::mapping"]
#[non_exhaustive]
pub struct Triplanar {
    /// The width of one repeat of the image, in the units of the space. Default: 1.
    #[reflect(@0.05..=8.0_f32, @Unit::Length)]
    pub size: f32,
    /// The power of the normal that weighs each axis. The higher, the narrower the blend. Default: 8.
    #[reflect(@1.0..=64.0_f32)]
    pub sharpness: f32,
}

impl_finite!(Triplanar { size, sharpness });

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
