//! `glFrustum`.

use bevy::camera::{CameraProjection, SubCameraView};

use super::*;
use crate::reflect::Unit;

/// A component that gives a camera an off-centre perspective, as `glFrustum` does. It suits tiled displays, stereo
/// pairs, portals, and looking up at a building while its walls stay upright.
///
/// The camera looks through a rectangle on the near plane, which is stretched to fill the viewport. The rectangle's
/// edges are in view space, in world units.
///
/// It replaces the camera's `Projection`, which comes back when this is removed or is invalid. It is also a
/// `CameraProjection`, so you can pass it to `Projection::custom`.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::OffCenterProjection};
/// fn look_up_without_tilting(mut commands: Commands) {
///     commands.spawn((Camera3d::default(), OffCenterProjection::new(-0.08, 0.08, -0.01, 0.08, 0.1, 500.0)));
/// }
/// ```
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Component, Default, Clone, Debug)]
#[type_path = "bevy_veneer::camera::off_center"]
#[non_exhaustive]
#[doc(alias("glFrustum", "lens shift", "asymmetric frustum"))]
pub struct OffCenterProjection {
    /// The x of the rectangle's left edge. Default: -0.08.
    #[reflect(@-0.3..=0.3_f32, @Unit::Length)]
    pub left: f32,
    /// The x of its right edge. Default: 0.08.
    #[reflect(@-0.3..=0.3_f32, @Unit::Length)]
    pub right: f32,
    /// The y of its lower edge. Default: -0.045.
    #[reflect(@-0.3..=0.3_f32, @Unit::Length)]
    pub bottom: f32,
    /// The y of its upper edge. Default: 0.045.
    #[reflect(@-0.3..=0.3_f32, @Unit::Length)]
    pub top: f32,
    /// The distance from the camera to the rectangle, in world units. Default: 0.1.
    #[reflect(@0.01..=1.0_f32, @Unit::Length)]
    pub near: f32,
    /// The distance beyond which whole meshes are culled, in world units. As with Bevy's perspective, nothing is
    /// clipped there. Default: 1000.
    #[reflect(@1.0..=2000.0_f32, @Unit::Length)]
    pub far: f32,
}

impl Default for OffCenterProjection {
    fn default() -> Self {
        Self::new(-0.08, 0.08, -0.045, 0.045, 0.1, 1000.0)
    }
}

impl OffCenterProjection {
    /// Creates a projection from the arguments of `glFrustum`.
    pub fn new(left: f32, right: f32, bottom: f32, top: f32, near: f32, far: f32) -> Self {
        Self { left, right, bottom, top, near, far }
    }

    pub(super) fn checked(&self) -> Result<Projection, ValidationError> {
        let is_ordered =
            self.left < self.right && self.bottom < self.top && 0.0 < self.near && self.near < self.far;
        validate_projection(self, is_ordered, "Make left < right, bottom < top and 0 < near < far")?;
        Ok(Projection::custom(*self))
    }

    fn section(&self, z: f32) -> Rect {
        let scale = z.abs() / self.near;
        Rect { min: Vec2::new(self.left, self.bottom) * scale, max: Vec2::new(self.right, self.top) * scale }
    }
}

impl CameraProjection for OffCenterProjection {
    fn get_clip_from_view(&self) -> Mat4 {
        let square = Mat4::from_cols(Vec4::X, Vec4::Y, Vec4::NEG_W, Vec4::Z * self.near);
        let Rect { min, max } = self.section(1.0);
        veneer_math::mirror::crop(square, min, max)
    }

    fn get_clip_from_view_for_sub(&self, view: &SubCameraView) -> Mat4 {
        tile(self.get_clip_from_view(), view)
    }

    fn update(&mut self, _: f32, _: f32) {}

    fn far(&self) -> f32 {
        self.far
    }

    fn get_frustum_corners(&self, z_near: f32, z_far: f32) -> [Vec3A; 8] {
        corners([z_near, z_far], |z| self.section(z))
    }
}
