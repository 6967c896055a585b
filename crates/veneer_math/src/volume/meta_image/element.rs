//! The number types of voxels.

/// Integers carry their width in bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Element {
    Unsigned(usize),
    Signed(usize),
    Float,
    Double,
}

impl Element {
    pub(super) const NAMES: &str = "MET_ and one of UCHAR, CHAR, USHORT, SHORT, UINT, INT, ULONG, LONG, ULONG_LONG, LONG_LONG, FLOAT and DOUBLE";

    pub(super) fn named(name: &str) -> Option<Self> {
        let name = name.to_uppercase();
        let name = name.strip_prefix("MET_")?;
        // An array of one channel is stored as the plain type is.
        Some(match name.strip_suffix("_ARRAY").unwrap_or(name) {
            "UCHAR" => Self::Unsigned(1),
            "CHAR" | "ASCII_CHAR" => Self::Signed(1),
            "USHORT" => Self::Unsigned(2),
            "SHORT" => Self::Signed(2),
            // The format gives a long four bytes on every platform.
            "UINT" | "ULONG" => Self::Unsigned(4),
            "INT" | "LONG" => Self::Signed(4),
            "ULONG_LONG" => Self::Unsigned(8),
            "LONG_LONG" => Self::Signed(8),
            "FLOAT" => Self::Float,
            "DOUBLE" => Self::Double,
            _ => return None,
        })
    }

    pub(super) fn bytes(self) -> usize {
        match self {
            Self::Unsigned(bytes) | Self::Signed(bytes) => bytes,
            Self::Float => 4,
            Self::Double => 8,
        }
    }

    /// The number in the bytes of one voxel.
    #[inline]
    pub(super) fn value(self, bytes: &[u8], is_big_endian: bool) -> f32 {
        let append = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
        let bits = if is_big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) };
        let unused = 64 - 8 * bytes.len();
        match self {
            Self::Unsigned(_) => bits as f32,
            Self::Signed(_) => ((bits << unused) as i64 >> unused) as f32,
            Self::Float => f32::from_bits(bits as u32),
            Self::Double => f64::from_bits(bits) as f32,
        }
    }
}
