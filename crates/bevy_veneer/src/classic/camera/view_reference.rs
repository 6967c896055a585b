//! The viewing coordinates of PHIGS and of the textbooks.

use super::*;
use crate::reflect::Unit;

/// A component that places a camera by its view reference point (VRP), view plane normal (VPN) and view up vector
/// (VUP), as graphics textbooks do.
///
/// Whenever it changes, it sets the translation and the rotation of the entity's `Transform`.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::ViewReference};
/// let from_above = ViewReference::new(Vec3::Y * 10.0, Vec3::Y, Vec3::NEG_Z);
/// assert!(from_above.transform().is_some_and(|camera| camera.forward().y < -0.999));
/// ```
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Component, Default, Clone, Debug)]
#[type_path = "bevy_veneer::camera::view_reference"]
#[require(Transform)]
#[non_exhaustive]
#[doc(alias("VRP", "VPN", "VUP"))]
pub struct ViewReference {
    /// The camera's position (VRP), in the same space as its `Transform`. Default: (0, 0, 10).
    #[reflect(@-16.0..=16.0_f32, @Unit::Length)]
    pub point: Vec3,
    /// The direction from the scene back to the viewer (VPN). It may have any length but 0. Default: +Z.
    #[reflect(@-1.0..=1.0_f32)]
    pub normal: Vec3,
    /// The direction that appears upward on the screen (VUP). It must not be parallel to `normal`. Default: +Y.
    #[reflect(@-1.0..=1.0_f32)]
    pub up: Vec3,
}

impl Default for ViewReference {
    fn default() -> Self {
        Self::new(Vec3::Z * 10.0, Vec3::Z, Vec3::Y)
    }
}

impl ViewReference {
    /// Creates the component from VRP, VPN and VUP.
    pub fn new(point: Vec3, normal: Vec3, up: Vec3) -> Self {
        Self { point, normal, up }
    }

    /// Returns the camera's transform, or `None` if a vector is not finite, a direction is zero, or `up` is parallel
    /// to `normal`.
    pub fn transform(&self) -> Option<Transform> {
        self.checked().ok()
    }

    fn checked(&self) -> Result<Transform, ValidationError> {
        require_finite(self)?;
        let back = self
            .normal
            .try_normalize()
            .ok_or_else(|| ValidationError::new("its `normal` is zero", "Point it at the viewer"))?;
        let right = self.up.normalize_or_zero().cross(back);
        if right.length() < 1e-4 {
            return Err(ValidationError::new(
                format_args!("its `up` {} is zero or parallel to its `normal` {}", self.up, self.normal),
                "Choose an `up` across the view",
            ));
        }
        let right = right.normalize();
        let rotation = Quat::from_mat3(&Mat3::from_cols(right, back.cross(right), back)).normalize();
        Ok(Transform::from_translation(self.point).with_rotation(rotation))
    }
}

pub(super) fn sync_view_references(
    mut changed: Query<(Entity, &ViewReference, &mut Transform, Option<&Name>), Changed<ViewReference>>,
    mut removed: RemovedComponents<ViewReference>,
    mut problems: ResMut<VeneerProblems>,
) {
    removed.read().for_each(|entity| problems.report(entity, Reporter::ViewReference, Vec::new()));
    for (entity, reference, mut transform, name) in &mut changed {
        let placed = reference.checked().map(|pose| *transform = pose.with_scale(transform.scale));
        problems.report(
            entity,
            Reporter::ViewReference,
            placed.err().map(|error| error.on(entity, name, "ViewReference")).into_iter().collect(),
        );
    }
}
