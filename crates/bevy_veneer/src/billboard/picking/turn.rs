//! What `billboard.wesl` does to a billboard, on the CPU.

use bevy::{math::Affine3A, prelude::*};

use crate::billboard::{Billboard, Facing, FadeRange};

/// The camera that a ray comes from, and what the billboard faces.
pub(super) struct Viewpoint<'a> {
    pub camera: &'a Camera,
    pub camera_transform: &'a GlobalTransform,
    pub target: Option<&'a GlobalTransform>,
}

impl Viewpoint<'_> {
    fn faced(&self) -> &GlobalTransform {
        self.target.unwrap_or(self.camera_transform)
    }

    /// The direction from `point` to what the billboard faces.
    pub fn toward(&self, point: Vec3) -> Vec3 {
        let is_parallel = self.target.is_none() && self.camera.clip_from_view().w_axis.w == 1.0;
        let offset = self.faced().translation() - point;
        offset.try_normalize().filter(|_| !is_parallel).unwrap_or_else(|| self.axis(Vec3::Z))
    }

    fn axis(&self, axis: Vec3) -> Vec3 {
        self.faced().affine().transform_vector3(axis).normalize_or(axis)
    }

    /// The size of a logical pixel at `point`, in world units.
    fn pixel_size(&self, point: Vec3) -> f32 {
        let (clip_from_view, camera) = (self.camera.clip_from_view(), self.camera_transform.affine());
        let distance = (clip_from_view * camera.inverse().transform_point3(point).extend(1.0)).w;
        let rows = self.camera.logical_viewport_size().unwrap_or(Vec2::ONE).y;
        2.0 * distance.max(0.0) * camera.y_axis.length() / (clip_from_view.y_axis.y.abs() * rows)
    }
}

/// A billboard as one viewpoint sees it.
pub(super) struct Turn<'a> {
    pub billboard: &'a Billboard,
    pub viewpoint: Viewpoint<'a>,
    /// Those of the scale of the billboard's entity.
    pub signs: Vec3,
    /// Whether it is a group that reads the same way in a mirror.
    pub is_readable: bool,
}

impl Turn<'_> {
    /// Whether left and right change places, to undo a reflection.
    pub fn is_flipped(&self) -> bool {
        self.is_readable && self.viewpoint.camera_transform.affine().matrix3.determinant() < 0.0
    }

    /// The change to the world that turns what lies at `origin`. The `pivot` is in that space, and `roll` is added.
    pub fn about(&self, origin: Affine3A, pivot: Vec3, roll: f32) -> Affine3A {
        let (billboard, viewpoint, position) =
            (self.billboard, &self.viewpoint, Vec3::from(origin.translation));
        let x = Vec3::from(origin.x_axis).normalize_or(Vec3::X) * origin.matrix3.determinant().signum();
        let x = x * self.signs.y * self.signs.z;
        let z = x.cross(Vec3::from(origin.y_axis) * self.signs.y).normalize_or(Vec3::Z);
        let own = Mat3::from_cols(x, z.cross(x), z);

        let (up, back, toward) =
            (viewpoint.axis(Vec3::Y), viewpoint.axis(Vec3::Z), viewpoint.toward(position));
        let about = |axis: Vec3| {
            let x = axis.cross(toward).normalize_or(axis.cross(-up * axis.dot(toward).signum()));
            Mat3::from_cols(x, axis, x.cross(axis))
        };
        let facing = match billboard.facing {
            Facing::Screen => Mat3::from_cols(up.cross(back), up, back),
            Facing::Cylindrical(axis) => about(*axis),
            Facing::Axial(axis) => about(own * *axis),
            Facing::Spherical => {
                let x = Vec3::Y.cross(toward).normalize_or(up.cross(toward));
                Mat3::from_cols(x, toward.cross(x), toward)
            }
        };
        let facing =
            facing * Mat3::from_diagonal(Vec3::ONE.with_x(if self.is_flipped() { -1.0 } else { 1.0 }));
        let rotation =
            facing * Mat3::from_rotation_z(billboard.roll + roll) * own.transpose() * self.scale(position);
        Affine3A::from_mat3_translation(rotation, position)
            * Affine3A::from_translation(-origin.transform_point3(pivot))
    }

    fn scale(&self, position: Vec3) -> f32 {
        let Billboard { pixels_per_unit: fixed, min_pixels_per_unit: min, max_pixels_per_unit: max, .. } =
            *self.billboard;
        if fixed.or(min).or(max).is_none() {
            return 1.0;
        }
        let pixel_size = self.viewpoint.pixel_size(position);
        let scale = |pixels: Option<f32>, unset| pixels.map_or(unset, |pixels| pixels * pixel_size);
        scale(fixed, 1.0).max(scale(min, 0.0)).min(scale(max, f32::MAX))
    }

    /// What the fades leave of a billboard at `position`.
    pub fn opacity(&self, position: Vec3) -> f32 {
        let distance = self.viewpoint.camera_transform.translation().distance(position);
        let progress = |&FadeRange { start, end }: &FadeRange| {
            ((distance - start) / (end - start).max(1e-6)).clamp(0.0, 1.0)
        };
        self.billboard.near_fade.as_ref().map_or(1.0, progress)
            * (1.0 - self.billboard.far_fade.as_ref().map_or(0.0, progress))
    }
}
