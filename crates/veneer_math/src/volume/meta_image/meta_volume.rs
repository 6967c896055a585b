//! The voxels of a whole file, in the order in which they are drawn.

use glam::{Mat3, UVec3, Vec3};

use super::{MetaImage, MetaImageError, element::Element, orientation::AxisOrder};
use crate::volume::is_within_limits;

/// The voxels of a MetaImage file, inflated and reordered so that their axes run along x, y and z.
///
/// ```
/// # use veneer_math::volume::MetaVolume;
/// let file = b"DimSize = 3 1 1\nElementSpacing = -2 1 1\nElementType = MET_UCHAR\nElementDataFile = LOCAL\n\x01\x02\x03";
/// let volume = MetaVolume::read(file, |_| None)?;
/// assert_eq!(volume.values().collect::<Vec<_>>(), [3.0, 2.0, 1.0]);
/// # Ok::<(), veneer_math::volume::MetaImageError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MetaVolume {
    /// The number of voxels along x, y and z.
    pub size: UVec3,
    /// The size of one voxel along x, y and z.
    pub spacing: Vec3,
    /// The columns are the true directions of the three axes. It is the identity unless the scan is oblique,
    /// and it never mirrors.
    pub direction: Mat3,
    /// The voxels in the file's number type and byte order, with x running fastest.
    pub data: Vec<u8>,
    element: Element,
    is_big_endian: bool,
}

impl MetaVolume {
    /// Reads a `.mha` or `.mhd` file. `data_file` gives the bytes of each other file that the header names.
    pub fn read(
        file: &[u8],
        mut data_file: impl FnMut(&str) -> Option<Vec<u8>>,
    ) -> Result<Self, MetaImageError> {
        let header = MetaImage::from_bytes(file)?;
        let mut data = Vec::new();
        let mut unpack = |file: &[u8]| {
            let range = header.stored_range(file.len() as u64)?;
            header.unpack(file[range.start as usize..range.end as usize].to_vec(), &mut data)
        };
        if header.data_files().is_empty() {
            unpack(file)?;
        }
        for name in header.data_files() {
            unpack(&data_file(name).ok_or_else(|| MetaImageError::MissingFile(name.clone()))?)?;
        }
        Self::new(&header, data)
    }

    /// Reorders the [unpacked](MetaImage::unpack) voxels of all the header's files.
    pub fn new(header: &MetaImage, mut data: Vec<u8>) -> Result<Self, MetaImageError> {
        if !is_within_limits(header.size) {
            return Err(MetaImageError::Size(header.size));
        }
        let (found, needed) = (data.len() as u64, header.data_length());
        if found < needed {
            return Err(MetaImageError::CutShort { found, needed });
        }
        data.truncate(needed as usize);
        let order = AxisOrder::nearest(header.direction);
        Ok(Self {
            size: order.permute(header.size.to_array()).into(),
            spacing: order.permute(header.spacing.to_array()).into(),
            direction: order.remainder(header.direction),
            data: order.reorder(data, header.size, header.element.bytes())?,
            element: header.element,
            is_big_endian: header.is_big_endian,
        })
    }

    /// The voxels as numbers, with x running fastest.
    pub fn values(&self) -> impl Iterator<Item = f32> + Clone {
        self.data
            .chunks_exact(self.element.bytes())
            .map(|bytes| self.element.value(bytes, self.is_big_endian))
    }
}
