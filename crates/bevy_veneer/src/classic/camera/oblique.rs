//! Cavalier and cabinet drawings.

use std::f32::consts::FRAC_PI_4;

use bevy::camera::{CameraProjection, SubCameraView};

use super::*;
use crate::reflect::Unit;

/// A component that gives a camera an oblique projection, as in cavalier and cabinet drawings. Faces toward the camera
/// keep their shape, and depth is drawn at an angle.
///
/// It replaces the camera's `Projection`, which comes back when this is removed or is invalid. It is also a
/// `CameraProjection`, so you can pass it to `Projection::custom`.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::ObliqueProjection};
/// fn draw_furniture(mut commands: Commands) {
///     let cabinet = ObliqueProjection::cabinet().with_height(4.0).with_focus(10.0);
///     commands.spawn((Camera3d::default(), cabinet, Transform::from_xyz(0.0, 0.0, 10.0)));
/// }
/// ```
#[derive(Component, Reflect, Clone, Copy, Debug)]
#[reflect(Component, Default, Clone, Debug)]
#[type_path = "bevy_veneer::camera::oblique"]
#[non_exhaustive]
#[doc(alias("cavalier", "cabinet"))]
pub struct ObliqueProjection {
    /// The direction on the screen in which depth recedes, in radians counter-clockwise from the right. Default: π/4.
    #[reflect(@-3.2..=3.2_f32, @Unit::Radians)]
    pub angle: f32,
    /// The length at which one unit of depth is drawn, relative to one unit of width. Default: 0.5.
    #[reflect(@0.0..=1.5_f32)]
    pub depth_scale: f32,
    /// The height of the view, in world units. The width follows from the viewport's aspect ratio. Default: 10.
    #[reflect(@0.5..=40.0_f32, @Unit::Length)]
    pub height: f32,
    /// The distance from the camera to the plane that is not shifted, in world units. Default: 10.
    #[reflect(@0.0..=40.0_f32, @Unit::Length)]
    pub focus: f32,
    /// The distance to the near clipping plane, in world units. Default: 0.
    #[reflect(@-10.0..=10.0_f32, @Unit::Length)]
    pub near: f32,
    /// The distance to the far clipping plane, in world units. Default: 1000.
    #[reflect(@1.0..=2000.0_f32, @Unit::Length)]
    pub far: f32,
    /// The viewport's aspect ratio, which Bevy sets in the copy that the `Projection` holds.
    #[reflect(ignore, default = "square")]
    aspect: f32,
}

fn square() -> f32 {
    1.0
}

impl PartialEq for ObliqueProjection {
    fn eq(&self, other: &Self) -> bool {
        self.reflect_partial_eq(other) == Some(true)
    }
}

impl Default for ObliqueProjection {
    fn default() -> Self {
        Self::cabinet()
    }
}

impl ObliqueProjection {
    /// Creates a projection with this [`angle`](Self::angle) and [`depth_scale`](Self::depth_scale).
    pub fn new(angle: f32, depth_scale: f32) -> Self {
        Self { angle, depth_scale, height: 10.0, focus: 10.0, near: 0.0, far: 1000.0, aspect: square() }
    }

    /// Depth is drawn at its full length, at 45°.
    pub fn cavalier() -> Self {
        Self::new(FRAC_PI_4, 1.0)
    }

    /// Depth is drawn at half its length, at 45°.
    pub fn cabinet() -> Self {
        Self::new(FRAC_PI_4, 0.5)
    }

    /// Sets [`height`](Self::height).
    pub fn with_height(self, height: f32) -> Self {
        Self { height, ..self }
    }

    /// Sets [`focus`](Self::focus).
    pub fn with_focus(self, focus: f32) -> Self {
        Self { focus, ..self }
    }

    /// Sets [`near`](Self::near) and [`far`](Self::far).
    pub fn with_depth_range(self, near: f32, far: f32) -> Self {
        Self { near, far, ..self }
    }

    pub(super) fn checked(&self) -> Result<Projection, ValidationError> {
        validate_projection(
            self,
            self.height > 0.0 && self.near < self.far,
            "Make height > 0 and near < far",
        )?;
        Ok(Projection::custom(*self))
    }

    fn section(&self, z: f32) -> Rect {
        let center = Vec2::from_angle(self.angle) * self.depth_scale * (z + self.focus);
        let half = Vec2::new(self.aspect, 1.0) * self.height / 2.0;
        Rect { min: center - half, max: center + half }
    }
}

impl CameraProjection for ObliqueProjection {
    fn get_clip_from_view(&self) -> Mat4 {
        let (Rect { min, max }, slant) = (self.section(0.0), Vec2::from_angle(self.angle) * self.depth_scale);
        let shear = Mat4::from_cols(Vec4::X, Vec4::Y, Vec4::from((-slant, 1.0, 0.0)), Vec4::W);
        // Bevy's depth is reversed.
        bevy::math::proj::orthographic(min.x, max.x, min.y, max.y, self.far, self.near) * shear
    }

    fn get_clip_from_view_for_sub(&self, view: &SubCameraView) -> Mat4 {
        let whole = Self { aspect: view.full_size.x as f32 / view.full_size.y as f32, ..*self };
        tile(whole.get_clip_from_view(), view)
    }

    fn update(&mut self, width: f32, height: f32) {
        self.aspect = width / height;
    }

    fn far(&self) -> f32 {
        self.far
    }

    fn get_frustum_corners(&self, z_near: f32, z_far: f32) -> [Vec3A; 8] {
        corners([z_near, z_far], |z| self.section(z))
    }
}
