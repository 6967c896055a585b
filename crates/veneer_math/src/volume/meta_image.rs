//! The MetaImage format: a text header, and voxels that follow it or lie in other files.
//!
//! The reference is ITK's MetaIO. Where that reads nonsense from a faulty file, this module refuses the file.

mod data_files;
mod element;
mod entries;
mod error;
mod meta_volume;
mod orientation;
mod storage;
#[cfg(test)]
mod tests;
mod text;

use glam::{Mat3, UVec3, Vec3};

use self::{
    element::Element,
    entries::{Entries, flag, numbers},
};
pub use self::{error::MetaImageError, meta_volume::MetaVolume};
use super::is_within_limits;

/// What the header of a `.mhd` or `.mha` file says of its voxels, in the order in which they are stored.
///
/// [`MetaVolume::read`] reads a whole file in one call. A loader that must measure each file before it reads
/// it calls [`from_bytes`](Self::from_bytes), then [`stored_range`](Self::stored_range) and
/// [`unpack`](Self::unpack) for each of the [`data_files`](Self::data_files), and then [`MetaVolume::new`].
///
/// ```
/// # use veneer_math::volume::MetaImage;
/// let header = MetaImage::from_bytes(b"DimSize = 2 1 1\nElementType = MET_SHORT\nElementDataFile = a.raw")?;
/// assert_eq!(header.data_files(), ["a.raw"]);
/// # Ok::<(), veneer_math::volume::MetaImageError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MetaImage {
    /// The number of voxels along each axis. It is within [the limits](is_within_limits).
    pub size: UVec3,
    /// The size of one voxel. It is positive: a negative spacing in the header reverses its axis instead.
    pub spacing: Vec3,
    /// The bytes before the voxels. `None` if the voxels are the file's last bytes.
    skip: Option<u64>,
    element: Element,
    is_big_endian: bool,
    is_compressed: bool,
    /// The columns are the unit directions of the stored axes.
    direction: Mat3,
    data_files: Vec<String>,
    /// The bytes of the header if the voxels follow it, and otherwise 0.
    header_length: u64,
}

impl MetaImage {
    /// The most bytes in a header, with its list of files.
    pub const LONGEST_HEADER: usize = 256 * 1024;

    /// Reads the header at the start of a file, as UTF-8, Latin-1 or UTF-16.
    ///
    /// `start` is the whole file, or more than [`LONGEST_HEADER`](Self::LONGEST_HEADER) bytes of it. Keys may come in
    /// any order and letter case, and unknown ones are passed over. Only an `ElementDataFile` that is `LOCAL` or `LIST`
    /// must come last.
    pub fn from_bytes(start: &[u8]) -> Result<Self, MetaImageError> {
        let start = &start[..start.len().min(Self::LONGEST_HEADER + 1)];
        let local_length = text::local_header_length(start);
        let header = &start[..local_length.unwrap_or(start.len())];
        if header.len() > Self::LONGEST_HEADER {
            return Err(MetaImageError::LongHeader);
        }
        Self::from_text(&text::decode(header), local_length)
    }

    /// `local_length` is where the voxels would start in the header's own file, if they can lie there.
    fn from_text(text: &str, local_length: Option<usize>) -> Result<Self, MetaImageError> {
        let entries = Entries::new(text)?;
        entries.get("ElementNumberOfChannels", "1: save each channel as a file of its own", |value| {
            (value == "1").then_some(())
        })?;
        entries.get("BinaryData", "True: save the voxels as binary numbers, not as text", |value| {
            flag(value)?.then_some(())
        })?;
        let (size, dimensions) = read_size(&entries)?;
        let spacing = read_spacing(&entries)?;
        let data_files = data_files::read(&entries, size, dimensions)?;
        let header_length = match (data_files.is_empty(), local_length) {
            (false, _) => 0,
            (true, Some(length)) => length as u64,
            (true, None) => {
                let expected = "the name of a separate file, unless the header is plain UTF-8 or Latin-1";
                entries.required("ElementDataFile", expected, |_| None)?
            }
        };
        let is_compressed = entries.flag("CompressedData")?.unwrap_or(false);
        Ok(Self {
            size,
            spacing: spacing.abs(),
            skip: read_skip(&entries, header_length, is_compressed)?,
            element: entries.required("ElementType", Element::NAMES, Element::named)?,
            is_big_endian: entries
                .flag("BinaryDataByteOrderMSB")?
                .or(entries.flag("ElementByteOrderMSB")?)
                .unwrap_or(false),
            is_compressed,
            direction: orientation::read_direction(&entries)? * Mat3::from_diagonal(spacing.signum()),
            data_files,
            header_length,
        })
    }

    /// The files that hold the voxels, in equal parts and in order. It is empty if the voxels follow the
    /// header. The names are not checked, and may lead out of the header's folder.
    pub fn data_files(&self) -> &[String] {
        &self.data_files
    }

    /// The number of bytes that the voxels take, once they are inflated.
    fn data_length(&self) -> u64 {
        self.size.as_u64vec3().element_product() * self.element.bytes() as u64
    }

    /// Whether each voxel is one unsigned byte.
    pub fn is_bytes(&self) -> bool {
        self.element == Element::Unsigned(1)
    }
}

/// The size, and the number of dimensions that the header counts. A 2D image is a volume with one slice.
fn read_size(entries: &Entries) -> Result<(UVec3, usize), MetaImageError> {
    let stated = entries
        .get("NDims", "2 to 5", |value| value.parse().ok().filter(|count: &usize| (2..=5).contains(count)))?;
    let sides = entries.required("DimSize", "two or three whole numbers", |value| {
        let is_whole = |side: &f64| f64::from(*side as u32) == *side;
        numbers(value).filter(|sides| sides.len() >= 2 && sides.iter().all(is_whole))
    })?;
    let dimensions = stated.unwrap_or(sides.len());
    let expected = "1 beyond the third number and beyond `NDims`: save each time step as a file of its own";
    entries.get("DimSize", expected, |_| {
        sides.iter().skip(dimensions.min(3)).all(|&side| side == 1.0).then_some(())
    })?;
    let size = UVec3::from([0, 1, 2].map(|axis| sides.get(axis).map_or(1, |&side| side as u32)));
    if is_within_limits(size) { Ok((size, dimensions)) } else { Err(MetaImageError::Size(size)) }
}

/// The spacing with its signs.
fn read_spacing(entries: &Entries) -> Result<Vec3, MetaImageError> {
    let expected = "a number other than 0 for each axis, with a decimal point and separated by spaces";
    let spacing = entries.first_of(&["ElementSpacing", "ElementSize"], expected, |value| {
        let steps = numbers(value).filter(|steps| steps.len() >= 2)?;
        let spacing = Vec3::from([0, 1, 2].map(|axis| steps.get(axis).map_or(1.0, |&step| step as f32)));
        (spacing.is_finite() && spacing.abs().min_element() > 0.0).then_some(spacing)
    })?;
    Ok(spacing.unwrap_or(Vec3::ONE))
}

/// `HeaderSize` counts from the start of the file, even where that is the header's own.
fn read_skip(
    entries: &Entries,
    header_length: u64,
    is_compressed: bool,
) -> Result<Option<u64>, MetaImageError> {
    let expected = match (header_length, is_compressed) {
        (0, false) => "a number of bytes, or -1",
        (0, true) => "a number of bytes, since the data is compressed",
        (_, false) => "a number of bytes that includes this header, or -1",
        (_, true) => "a number of bytes that includes this header, since the data is compressed",
    };
    let skip = entries.get("HeaderSize", expected, |value| match value.parse::<i64>().ok()? {
        -1 => (!is_compressed).then_some(None),
        0 => Some(Some(header_length)),
        skip => u64::try_from(skip).ok().filter(|&skip| skip >= header_length).map(Some),
    })?;
    Ok(skip.unwrap_or(Some(header_length)))
}
