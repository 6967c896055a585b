use glam::{Affine3A, Mat3, Vec3, Vec4};

/// The points where `normal · p + offset` is zero. The front is the side that the normal points to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Plane {
    normal: Vec3,
    offset: f32,
}

impl Plane {
    /// The plane through `point`, or `None` if the normal has no direction or a value is not finite.
    pub fn new(point: Vec3, normal: Vec3) -> Option<Self> {
        let normal = normal.try_normalize()?;
        let offset = -normal.dot(point);
        offset.is_finite().then_some(Self { normal, offset })
    }

    /// The unit normal.
    pub fn normal(self) -> Vec3 {
        self.normal
    }

    /// The coefficients (a, b, c, d) of ax + by + cz + d = 0.
    pub fn coefficients(self) -> Vec4 {
        self.normal.extend(self.offset)
    }

    /// How far `point` lies in front of the plane; negative behind it.
    pub fn distance(self, point: Vec3) -> f32 {
        self.normal.dot(point) + self.offset
    }

    /// The same points, with front and back exchanged.
    pub fn flipped(self) -> Self {
        Self { normal: -self.normal, offset: -self.offset }
    }

    /// The parallel plane `distance` in front of this one.
    pub fn advanced(self, distance: f32) -> Self {
        Self { offset: self.offset - distance, ..self }
    }

    /// The plane after `transform`, with the same points in front even if the transform mirrors.
    /// `None` if the transform flattens the plane to a line or is not finite.
    pub fn transformed(self, transform: &Affine3A) -> Option<Self> {
        let (u, v) = self.normal.any_orthonormal_pair();
        let normal = transform.transform_vector3(u).cross(transform.transform_vector3(v));
        let mirrored = transform.matrix3.determinant() < 0.0;
        Self::new(
            transform.transform_point3(-self.offset * self.normal),
            if mirrored { -normal } else { normal },
        )
    }

    /// The map from a point to its mirror image. It is its own inverse.
    pub fn reflection(self) -> Affine3A {
        let [x, y, z] = Vec3::AXES.map(|axis| axis.reflect(self.normal));
        Affine3A::from_mat3_translation(Mat3::from_cols(x, y, z), -2.0 * self.offset * self.normal)
    }
}

#[cfg(test)]
mod tests {
    use glam::Quat;
    use proptest::prelude::*;

    use super::*;

    fn vector() -> impl Strategy<Value = Vec3> {
        prop::array::uniform3(-5.0_f32..5.0).prop_map(Vec3::from)
    }

    proptest! {
        #[test]
        fn reflection_negates_distance(on in vector(), normal in vector(), point in vector()) {
            let plane = Plane::new(on, normal).unwrap();
            let image = plane.reflection().transform_point3(point);
            prop_assert!((plane.distance(image) + plane.distance(point)).abs() < 1e-4);
            prop_assert!((image - point).cross(plane.normal()).length() < 1e-4);
        }

        #[test]
        fn the_front_stays_in_front(normal in vector(), scale in vector(), turn in vector()) {
            prop_assume!(scale.abs().min_element() > 0.1);
            let transform =
                Affine3A::from_scale_rotation_translation(scale, Quat::from_scaled_axis(turn), turn);
            let plane = Plane::new(Vec3::X, normal).unwrap();
            let moved = plane.transformed(&transform).unwrap();
            prop_assert!(moved.distance(transform.transform_point3(Vec3::X)).abs() < 1e-3);
            prop_assert!(moved.distance(transform.transform_point3(Vec3::X + plane.normal())) > 0.0);
        }
    }

    #[test]
    fn a_plane_needs_a_direction() {
        assert_eq!(Plane::new(Vec3::ZERO, Vec3::ZERO), None);
        assert_eq!(Plane::new(Vec3::NAN, Vec3::Z), None);
    }
}
