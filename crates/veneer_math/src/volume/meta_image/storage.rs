//! Finding the voxels in a data file, and inflating them.

use std::{io::Read, ops::Range};

use flate2::bufread::{GzDecoder, ZlibDecoder};

use super::{MetaImage, MetaImageError};

const GZIP_SIGNATURE: [u8; 2] = [0x1f, 0x8b];
const CHUNK: usize = 16 * 1024;

impl MetaImage {
    /// The bytes to read from a data file of this length, or from the header's own if the voxels follow it.
    ///
    /// The range lies within the file, and is never much longer than the voxels that the header describes.
    pub fn stored_range(&self, file_length: u64) -> Result<Range<u64>, MetaImageError> {
        let length = self.length_per_file();
        let start = self.skip.unwrap_or(file_length.saturating_sub(length).max(self.header_length));
        let needed = start.saturating_add(if self.is_compressed { 1 } else { length });
        if file_length < needed {
            return Err(MetaImageError::CutShort { found: file_length, needed });
        }
        // A stream marks its own end and has a checksum, while real files get `CompressedDataSize` wrong.
        // Deflate grows data by an eighth at worst, and the rest of the margin is for gzip's own header.
        let most = if self.is_compressed { length + length / 4 + 4096 } else { length };
        Ok(start..start.saturating_add(most).min(file_length))
    }

    /// Appends to `data` the voxels in the [`stored_range`](Self::stored_range) of one file.
    ///
    /// Compressed voxels are inflated, to no more than the header states. `data` grows only as they arrive.
    pub fn unpack(&self, stored: Vec<u8>, data: &mut Vec<u8>) -> Result<(), MetaImageError> {
        match self.is_compressed {
            true if stored.starts_with(&GZIP_SIGNATURE) => self.inflate(GzDecoder::new(&stored[..]), data),
            true => self.inflate(ZlibDecoder::new(&stored[..]), data),
            false => {
                let (found, needed) = (stored.len() as u64, self.length_per_file());
                if found < needed {
                    Err(MetaImageError::CutShort { found, needed })
                } else if data.is_empty() && found == needed {
                    *data = stored;
                    Ok(())
                } else {
                    self.append(&stored[..needed as usize], data)
                }
            }
        }
    }

    fn length_per_file(&self) -> u64 {
        self.data_length() / self.data_files.len().max(1) as u64
    }

    fn inflate(&self, mut stream: impl Read, data: &mut Vec<u8>) -> Result<(), MetaImageError> {
        let (mut found, needed) = (0, self.length_per_file());
        let mut chunk = [0; CHUNK];
        loop {
            let count =
                stream.read(&mut chunk).map_err(|error| MetaImageError::Damaged(error.to_string()))?;
            found += count as u64;
            match count {
                0 if found == needed => return Ok(()),
                0 => return Err(MetaImageError::CutShort { found, needed }),
                _ if found > needed => return Err(MetaImageError::InflatesTooFar(needed)),
                _ => self.append(&chunk[..count], data)?,
            }
        }
    }

    /// A vector's own doubling could take twice the size of the volume, so the capacity is chosen here.
    fn append(&self, bytes: &[u8], data: &mut Vec<u8>) -> Result<(), MetaImageError> {
        if data.capacity() - data.len() < bytes.len() {
            let remaining = (self.data_length() as usize).saturating_sub(data.len());
            data.try_reserve_exact(data.len().min(remaining).max(bytes.len()))
                .map_err(|_| MetaImageError::OutOfMemory(self.data_length()))?;
        }
        data.extend_from_slice(bytes);
        Ok(())
    }
}
