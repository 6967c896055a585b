//! The text header of a `.mhd` file, and the numbers of its `.raw` file.

use std::{collections::BTreeMap, str::FromStr};

use glam::{UVec3, Vec3};

use super::{LONGEST_SIDE, MOST_VOXELS, is_within_limits};

/// What a MetaImage header says of its data file.
///
/// ```
/// # use veneer_math::volume::MetaImage;
/// let header = MetaImage::parse("DimSize = 2 1 1\nElementType = MET_SHORT\nElementDataFile = a.raw")?;
/// assert_eq!(header.values(&[1, 0, 255, 255]).collect::<Vec<_>>(), [1.0, -1.0]);
/// # Ok::<(), veneer_math::volume::MetaImageError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MetaImage {
    /// The number of voxels along each axis. It is within [the limits](is_within_limits).
    pub size: UVec3,
    /// The size of one voxel.
    pub spacing: Vec3,
    /// The name of the data file, as it is written.
    pub data_file: String,
    /// The bytes before the voxels. `None` if the voxels are the file's last bytes.
    pub skip: Option<u64>,
    element: Element,
    is_big_endian: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Element {
    Unsigned(usize),
    Signed(usize),
    Float,
    Double,
}

/// Why a MetaImage header cannot be used.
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
}

/// Each value and its line, by its key in lower case.
struct Entries<'a>(BTreeMap<String, (usize, &'a str)>);

impl<'a> Entries<'a> {
    fn new(text: &'a str) -> Result<Self, MetaImageError> {
        let lines = (1..).zip(text.trim_start_matches('\u{feff}').split('\n'));
        let lines = lines.flat_map(|(number, line)| line.split('\r').map(move |line| (number, line.trim())));
        let entries =
            lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('#')).map(|(number, line)| {
                let (key, value) = line.split_once('=').ok_or(MetaImageError::NotAnEntry(number))?;
                Ok((key.trim().to_lowercase(), (number, value.trim())))
            });
        entries.collect::<Result<_, _>>().map(Self)
    }

    fn get<T>(
        &self,
        key: &'static str,
        expected: &'static str,
        parse: impl FnOnce(&'a str) -> Option<T>,
    ) -> Result<Option<T>, MetaImageError> {
        let Some(&(line, value)) = self.0.get(&key.to_lowercase()) else { return Ok(None) };
        let refusal =
            || MetaImageError::Value { key, line, value: value.chars().take(60).collect(), expected };
        parse(value).map(Some).ok_or_else(refusal)
    }

    fn required<T>(
        &self,
        key: &'static str,
        expected: &'static str,
        parse: impl FnOnce(&'a str) -> Option<T>,
    ) -> Result<T, MetaImageError> {
        self.get(key, expected, parse)?.ok_or(MetaImageError::Missing(key))
    }
}

fn flag(value: &str) -> Option<bool> {
    value.to_lowercase().parse().ok().or_else(|| value.parse().ok().map(|number: u8| number != 0))
}

/// A picture is a volume with one slice.
fn triple<T: FromStr + Copy>(value: &str, third: T) -> Option<[T; 3]> {
    match value.split_whitespace().map(|word| word.parse().ok()).collect::<Option<Vec<T>>>()?[..] {
        [x, y] => Some([x, y, third]),
        [x, y, z] => Some([x, y, z]),
        _ => None,
    }
}

impl Element {
    fn named(name: &str) -> Option<Self> {
        Some(match name.to_uppercase().strip_prefix("MET_")? {
            "UCHAR" => Self::Unsigned(1),
            "CHAR" => Self::Signed(1),
            "USHORT" => Self::Unsigned(2),
            "SHORT" => Self::Signed(2),
            "UINT" => Self::Unsigned(4),
            "INT" => Self::Signed(4),
            "FLOAT" => Self::Float,
            "DOUBLE" => Self::Double,
            _ => return None,
        })
    }

    fn bytes(self) -> usize {
        match self {
            Self::Unsigned(bytes) | Self::Signed(bytes) => bytes,
            Self::Float => 4,
            Self::Double => 8,
        }
    }
}

impl MetaImage {
    /// Keys may come in any order and letter case, and unknown ones are passed over.
    pub fn parse(text: &str) -> Result<Self, MetaImageError> {
        let entries = Entries::new(text)?;
        entries.get("NDims", "2 or 3", |value| matches!(value, "2" | "3").then_some(()))?;
        entries.get("ElementNumberOfChannels", "1", |value| (value == "1").then_some(()))?;
        entries.get("BinaryData", "True", |value| flag(value)?.then_some(()))?;
        entries
            .get("CompressedData", "False: save it uncompressed", |value| (!flag(value)?).then_some(()))?;

        let size =
            entries.required("DimSize", "two or three whole numbers", |value| triple(value, 1))?.into();
        if !is_within_limits(size) {
            return Err(MetaImageError::Size(size));
        }
        let spacing = |key| {
            entries.get(key, "two or three positive numbers", |value| {
                triple(value, 1.0).map(Vec3::from).filter(|size| size.is_finite() && size.min_element() > 0.0)
            })
        };
        let order = |key| entries.get(key, "True or False", flag);
        let data_file = entries.required("ElementDataFile", "the name of one separate file", |name| {
            let is_special = ["", "LOCAL", "LIST"].contains(&name.to_uppercase().split(' ').next()?);
            (!is_special).then(|| name.trim_matches('"').to_owned())
        })?;
        let skip = entries.get("HeaderSize", "a number of bytes, or -1", |value| match value {
            "-1" => Some(None),
            _ => value.parse().ok().map(Some),
        })?;
        Ok(Self {
            size,
            spacing: match spacing("ElementSpacing")? {
                Some(spacing) => spacing,
                None => spacing("ElementSize")?.unwrap_or(Vec3::ONE),
            },
            data_file,
            skip: skip.unwrap_or(Some(0)),
            element: entries.required(
                "ElementType",
                "MET_ and one of UCHAR, CHAR, USHORT, SHORT, UINT, INT, FLOAT and DOUBLE",
                Element::named,
            )?,
            is_big_endian: order("ElementByteOrderMSB")?
                .or(order("BinaryDataByteOrderMSB")?)
                .unwrap_or(false),
        })
    }

    /// The number of bytes that the voxels take.
    pub fn data_length(&self) -> u64 {
        self.size.as_u64vec3().element_product() * self.element.bytes() as u64
    }

    /// Whether each voxel is one unsigned byte.
    pub fn is_bytes(&self) -> bool {
        self.element == Element::Unsigned(1)
    }

    /// The voxels in `data`, with x running fastest.
    pub fn values(&self, data: &[u8]) -> impl Iterator<Item = f32> + Clone {
        data.chunks_exact(self.element.bytes()).map(|bytes| {
            let append = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
            let bits =
                if self.is_big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) };
            let unused = 64 - 8 * bytes.len();
            match self.element {
                Element::Unsigned(_) => bits as f32,
                Element::Signed(_) => ((bits << unused) as i64 >> unused) as f32,
                Element::Float => f32::from_bits(bits as u32),
                Element::Double => f64::from_bits(bits) as f32,
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const LINES: [&str; 7] = [
        "ObjectType = Image",
        "NDims = 3",
        "DimSize = 4 3 2",
        "ElementSpacing = 0.5 1 2.5e+000",
        "ElementType = MET_SHORT",
        "ElementByteOrderMSB = True",
        "ElementDataFile = Kopf Ü.raw",
    ];

    proptest! {
        #[test]
        fn a_volume_header_reads_the_same_however_it_is_saved(
            lines in Just(LINES.to_vec()).prop_shuffle(),
            mark in "\u{feff}?",
            ending in "[ \t]?(\r\n|\n|\r){1,3}",
            equals in "[ \t]{0,2}=[ \t]{0,2}",
            shouts in any::<[bool; 7]>(),
        ) {
            let saved = lines.iter().zip(shouts).map(|(line, shouts)| {
                let (key, value) = line.split_once(" = ").unwrap();
                format!("{}{equals}{value}{ending}", if shouts { key.to_uppercase() } else { key.to_lowercase() })
            });
            let clean = MetaImage::parse(&LINES.join("\n")).unwrap();
            prop_assert_eq!((clean.spacing, clean.data_length()), (Vec3::new(0.5, 1.0, 2.5), 48));
            prop_assert_eq!(MetaImage::parse(&(mark + &saved.collect::<String>())), Ok(clean));
        }

        #[test]
        fn no_volume_header_asks_for_more_than_the_limit(
            line in 0..7_usize,
            value in "(-?[0-9]{1,11} ){1,4}|\\PC{0,20}",
        ) {
            let mut lines = LINES.map(String::from);
            lines[line] = format!("{} = {value}", LINES[line].split(' ').next().unwrap());
            if let Ok(header) = MetaImage::parse(&lines.join("\n")) {
                prop_assert!((1..=8 * MOST_VOXELS).contains(&header.data_length()));
                prop_assert!(header.spacing.is_finite() && header.spacing.min_element() > 0.0);
            }
        }

        #[test]
        fn volume_values_survive_either_byte_order(short in any::<i16>(), float in -1e9_f32..1e9) {
            for (kind, big, expected) in [
                ("SHORT", short.to_be_bytes().to_vec(), f32::from(short)),
                ("USHORT", short.to_be_bytes().to_vec(), f32::from(short as u16)),
                ("FLOAT", float.to_be_bytes().to_vec(), float),
                ("DOUBLE", f64::from(float).to_be_bytes().to_vec(), float),
            ] {
                for (order, bytes) in [("False", big.iter().rev().copied().collect()), ("True", big.clone())] {
                    let text = LINES.join("\n").replace("SHORT", kind).replace("True", order);
                    prop_assert_eq!(MetaImage::parse(&text).unwrap().values(&bytes).next(), Some(expected));
                }
            }
        }
    }

    #[test]
    fn a_volume_header_that_is_refused_is_told_why() {
        for (from, to, words) in [
            ("4 3 2", "2048 2048 2048", "134217728 in all"),
            ("MET_SHORT", "MET_STRING", "line 5"),
            ("Kopf Ü.raw", "LOCAL", "one separate file"),
            ("ObjectType = Image", "CompressedData = True", "uncompressed"),
            ("DimSize", "Size", "no `DimSize`"),
        ] {
            let error = MetaImage::parse(&LINES.join("\n").replace(from, to)).unwrap_err().to_string();
            assert!(error.contains(words), "{error}");
        }
    }
}
