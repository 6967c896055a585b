//! 3D images: their mipmaps, and the MetaImage format.

mod meta_image;

use glam::{UVec3, Vec4};

pub use self::meta_image::{MetaImage, MetaImageError, MetaVolume};

/// The most voxels in a volume: 512³.
pub const MOST_VOXELS: u64 = 1 << 27;
/// The most voxels along one side.
pub const LONGEST_SIDE: u32 = 2048;

/// Whether a volume of this size has a voxel, and is within [`MOST_VOXELS`] and [`LONGEST_SIDE`].
pub fn is_within_limits(size: UVec3) -> bool {
    size.min_element() > 0
        && size.max_element() <= LONGEST_SIDE
        && size.as_u64vec3().element_product() <= MOST_VOXELS
}

/// Every voxel's place, with x running fastest.
pub fn places(size: UVec3) -> impl Iterator<Item = UVec3> {
    (0..size.z)
        .flat_map(move |z| (0..size.y).flat_map(move |y| (0..size.x).map(move |x| UVec3::new(x, y, z))))
}

/// The levels below a volume, from half its size down to one voxel. Odd sides round down.
pub fn smaller_levels(mut size: UVec3, voxel: impl Fn(UVec3) -> Vec4) -> Vec<Vec<Vec4>> {
    let mut levels: Vec<Vec<Vec4>> = Vec::new();
    while size.max_element() > 1 {
        let half = (size / 2).max(UVec3::ONE);
        let above = |at: UVec3| match levels.last() {
            Some(level) => level[((at.z * size.y + at.y) * size.x + at.x) as usize],
            None => voxel(at),
        };
        let mean = |at: UVec3| {
            let (first, end) = (at * size / half, (at + 1) * size / half);
            places(end - first).map(|step| above(first + step)).sum::<Vec4>()
                / (end - first).element_product() as f32
        };
        let level = places(half).map(mean).collect();
        levels.push(level);
        size = half;
    }
    levels
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_volume_keeps_its_mean_down_to_one_voxel() {
        let levels = smaller_levels(UVec3::new(8, 3, 2), |at| at.as_vec3().extend(1.0));
        assert_eq!(levels.iter().map(Vec::len).collect::<Vec<_>>(), [4, 2, 1]);
        assert_eq!(levels[2], [Vec4::new(3.5, 1.0, 0.5, 1.0)]);
    }
}
