//! The ways in which a point can become texture coordinates.

use bevy::{ecs::entity::MapEntities, mesh::UvChannel, prelude::*};

use super::{CylinderDecal, Decal, Lens, Space, TwoPart};
use crate::{diagnostics::impl_finite, reflect::Unit};

/// The formula by which a [`TexGen`](crate::TexGen) turns a point into the texture coordinates (s, t, r).
///
/// An image is sampled at (s, t). Patterns, volumes and colour maps can use r too.
#[derive(Reflect, MapEntities, Clone, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::texgen::mapping"]
#[non_exhaustive]
pub enum Mapping {
    /// A projection along one direction, in which each coordinate is a distance from a plane.
    Planar(#[entities] Planes),
    /// The coordinates of a simple shape around the mesh, such as a sphere or a cylinder.
    TwoPart(TwoPart),
    /// A planar mapping along each axis, blended by the normal. It suits any mesh.
    Triplanar(Triplanar),
    /// An image that shines from the space's origin along -Z, like a slide projector's. It casts no shadows. Surfaces
    /// that are outside the beam, behind the projector or facing away from it are not painted.
    Projector(Lens),
    /// One undistorted copy of the image, on a surface.
    Decal(Decal),
    /// One undistorted copy of the image, around a cylinder.
    CylinderDecal(CylinderDecal),
    /// A perspective warp that pins four points of the image to four points of the XY plane, with no kink along a
    /// diagonal.
    Homography(Homography),
    /// The reflected view direction R, looked up in an image of a mirror ball seen from +Z: (½ + Rx/m, ½ - Ry/m) with
    /// m = 2 |R + Z|.
    #[doc(alias = "GL_SPHERE_MAP")]
    SphereMap,
    /// The reflected view direction itself, with each coordinate from -1 to 1.
    #[doc(alias = "GL_REFLECTION_MAP")]
    Reflection,
    /// The unit normal itself, each coordinate from -1 to 1.
    #[doc(alias = "GL_NORMAL_MAP")]
    Normal,
    /// The fragment's position in its viewport. The space has no effect.
    #[doc(alias("screen space"))]
    Window,
    /// The position within the bounding box, from 0 to 1 on each axis. [`TwoPart`] says which box that is.
    Bounds,
    /// One of the mesh's own sets of UVs. The space has no effect.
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

/// The four planes of a [`Mapping::Planar`].
///
/// Each of s, t, r and q is the dot product of its plane with (x, y, z, 1), and the coordinates are (s/q, t/q, r/q).
/// The length of a plane's xyz is the number of repeats in one unit of the space, and its w is an offset.
#[derive(Reflect, MapEntities, Clone, Copy, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::texgen::mapping"]
#[non_exhaustive]
pub struct Planes {
    /// The plane for s, which runs across the image from left to right. Default: `Vec4::X`.
    #[reflect(@-4.0..=4.0_f32)]
    pub s: Vec4,
    /// The plane for t, which runs down the image. Default: `Vec4::NEG_Y`.
    #[reflect(@-4.0..=4.0_f32)]
    pub t: Vec4,
    /// The plane for the third coordinate, r. Default: `Vec4::ZERO`.
    #[reflect(@-4.0..=4.0_f32)]
    pub r: Vec4,
    /// The plane for the divisor, which gives perspective. Default: `Vec4::W`, which divides by 1.
    #[reflect(@-4.0..=4.0_f32)]
    pub q: Vec4,
    /// The space in which the planes are given, if it differs from the `TexGen`'s. The texture then moves with this
    /// space, while the `TexGen`'s own space decides whether points are measured before morphs and skinning.
    /// Default: `None`.
    #[entities]
    pub space: Option<Space>,
}

impl_finite!(Planes { s, t, r, q; space });

impl Planes {
    /// Creates the planes for s and t, with no perspective.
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

/// Four points of the XY plane and the texture coordinates that are pinned to them, for [`Mapping::Homography`].
///
/// Each set of four must go in order around a convex shape.
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::texgen::mapping"]
#[non_exhaustive]
#[doc(alias("corner pin", "keystone"))]
pub struct Homography {
    /// The points, in the units of the mapping's space. Default: the corners of `Rectangle::new(1.0, 1.0)`, clockwise
    /// from the top left.
    #[reflect(@-4.0..=4.0_f32, @Unit::Length)]
    pub points: [Vec2; 4],
    /// The (s, t) of each point. Default: the corners of the image, clockwise from the top left.
    #[reflect(@-4.0..=4.0_f32)]
    pub coordinates: [Vec2; 4],
}

impl_finite!(Homography { points, coordinates });

impl Homography {
    /// Pins each of `points` to the entry of `coordinates` with the same index.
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

/// The settings of a [`Mapping::Triplanar`], which projects an image along X, Y and Z.
///
/// Each projection is upright and unmirrored when seen from its own side.
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::texgen::mapping"]
#[non_exhaustive]
pub struct Triplanar {
    /// The width of one repeat of the image, in the units of the space. Default: 1.
    #[reflect(@0.05..=8.0_f32, @Unit::Length)]
    pub size: f32,
    /// The exponent of the normal in each axis's weight. A higher value makes the blend narrower. Default: 8.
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
