//! Reordering voxels so that their axes run along x, y and z.
//!
//! A header gives the direction of each stored axis. Of the 48 ways to swap and reverse three axes, the one
//! nearest to those directions that has their handedness is applied to the voxels. No voxel is resampled,
//! and what remains of an oblique matrix never mirrors.

use glam::{Mat3, UVec3, Vec3};

use super::{
    MetaImageError,
    entries::{Entries, numbers},
};

/// The columns are the unit directions of the stored axes.
pub(super) fn read_direction(entries: &Entries) -> Result<Mat3, MetaImageError> {
    let expected = "one independent direction for each axis, such as `1 0 0 0 1 0 0 0 1`";
    let direction = entries.first_of(&["TransformMatrix", "Rotation", "Orientation"], expected, |value| {
        let numbers = numbers(value)?;
        // A matrix that its writer left blank says nothing of the orientation.
        if numbers.iter().all(|&number| number == 0.0) {
            return Some(Mat3::IDENTITY);
        }
        let side = (2..=5).find(|side| side * side == numbers.len())?;
        let mut axes = Mat3::IDENTITY.to_cols_array_2d();
        for (axis, numbers) in axes.iter_mut().zip(numbers.chunks(side)) {
            axis.iter_mut().zip(numbers).for_each(|(part, &number)| *part = number as f32);
        }
        let [x, y, z] = axes.map(|axis| Vec3::from(axis).try_normalize());
        Some(Mat3::from_cols(x?, y?, z?)).filter(|matrix| matrix.determinant().abs() > 1e-4)
    })?;
    Ok(direction.unwrap_or(Mat3::IDENTITY))
}

/// For each of x, y and z, the stored axis that runs along it and whether it runs backwards.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct AxisOrder([(usize, bool); 3]);

impl AxisOrder {
    const STORED: Self = Self([(0, false), (1, false), (2, false)]);

    pub(super) fn nearest(direction: Mat3) -> Self {
        let alignment = |order: &Self| {
            let rest = order.remainder(direction);
            rest.x_axis.x + rest.y_axis.y + rest.z_axis.z
        };
        [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]]
            .into_iter()
            .flat_map(|axes| {
                (0..8).map(move |signs| Self([0, 1, 2].map(|to| (axes[to], signs >> to & 1 == 1))))
            })
            .filter(|order| order.remainder(direction).determinant() > 0.0)
            // The margin keeps rounding from deciding a tie, such as a turn of 45°.
            .reduce(|best, order| if alignment(&order) > alignment(&best) + 1e-4 { order } else { best })
            .unwrap_or(Self::STORED)
    }

    /// The directions of the reordered axes.
    pub(super) fn remainder(self, direction: Mat3) -> Mat3 {
        let [x, y, z] =
            self.0.map(|(axis, is_reversed)| direction.col(axis) * if is_reversed { -1.0 } else { 1.0 });
        Mat3::from_cols(x, y, z)
    }

    pub(super) fn permute<T: Copy>(self, stored: [T; 3]) -> [T; 3] {
        self.0.map(|(axis, _)| stored[axis])
    }

    /// `data` holds a volume of this `size`, with `width` bytes to a voxel.
    pub(super) fn reorder(self, data: Vec<u8>, size: UVec3, width: usize) -> Result<Vec<u8>, MetaImageError> {
        if self == Self::STORED {
            return Ok(data);
        }
        let sides = size.to_array().map(|side| side as usize);
        let strides = [width, width * sides[0], width * sides[0] * sides[1]];
        let [xs, ys, zs] = self.0.map(|(axis, is_reversed)| {
            let offset = |index| strides[axis] * if is_reversed { sides[axis] - 1 - index } else { index };
            (0..sides[axis]).map(offset).collect::<Vec<_>>()
        });
        let mut ordered = Vec::new();
        ordered.try_reserve_exact(data.len()).map_err(|_| MetaImageError::OutOfMemory(data.len() as u64))?;
        for row in zs.iter().flat_map(|z| ys.iter().map(move |y| y + z)) {
            for x in &xs {
                ordered.extend_from_slice(&data[row + x..][..width]);
            }
        }
        Ok(ordered)
    }
}
