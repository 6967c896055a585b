//! The reasons for refusing a file.

use glam::UVec3;

use super::MetaImage;
use crate::volume::{LONGEST_SIDE, MOST_VOXELS};

/// Why a MetaImage file cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MetaImageError {
    /// The line with this number is not a key and a value.
    #[error("line {0} of the header is not of the form `Key = Value`")]
    NotAnEntry(usize),
    /// This key is required.
    #[error("the header has no `{0}`")]
    Missing(&'static str),
    /// A value is malformed, or asks for what is not supported.
    #[error("`{key}` on line {line} of the header is {value:?}, and must be {expected}")]
    #[non_exhaustive]
    Value {
        /// The key.
        key: &'static str,
        /// Counted from 1.
        line: usize,
        /// What the header has.
        value: String,
        /// What it may have.
        expected: &'static str,
    },
    /// A volume of this size is beyond the limits.
    #[error("its size is {0}, and a volume takes 1 to {LONGEST_SIDE} voxels a side and {MOST_VOXELS} in all")]
    Size(UVec3),
    /// The header does not end within [`MetaImage::LONGEST_HEADER`] bytes.
    #[error("the header is longer than {} bytes", MetaImage::LONGEST_HEADER)]
    LongHeader,
    /// The data file of this name was not supplied.
    #[error("the data file {0:?} is missing")]
    MissingFile(String),
    /// There is less data than the header states.
    #[error(
        "the data is cut short: it has {found} bytes, and needs {needed}. Check `DimSize`, `ElementType` and \
         `CompressedData`, or copy the file again"
    )]
    #[non_exhaustive]
    CutShort {
        /// The bytes that there are.
        found: u64,
        /// The bytes that the header calls for.
        needed: u64,
    },
    /// Compressed data holds more than this number of bytes, which the header states.
    #[error(
        "the data inflates to more than the {0} bytes that the header states. Check `DimSize` and `ElementType`"
    )]
    InflatesTooFar(u64),
    /// Compressed data cannot be inflated, for this reason.
    #[error(
        "the data is not a whole zlib or gzip stream ({0}). Check `CompressedData`, or copy the file again"
    )]
    Damaged(String),
    /// This number of bytes could not be allocated.
    #[error("there is not enough memory for {0} bytes of voxels. Save a smaller volume")]
    OutOfMemory(u64),
}
