//! Finding the text of a header among a file's bytes.

use std::borrow::Cow;

use super::{
    data_files,
    entries::{DATA_FILE_KEY, split_entry},
};

/// Where the voxels start, if the header says `ElementDataFile = LOCAL`.
pub(super) fn local_header_length(file: &[u8]) -> Option<usize> {
    let mut end = 0;
    for line in file.split_inclusive(|byte| matches!(byte, b'\n' | b'\r')) {
        let start = end;
        end += line.len();
        let text = decode_line(line);
        let Some((_, value)) = split_entry(&text).filter(|(key, _)| key == DATA_FILE_KEY) else { continue };
        if !data_files::is_local(value) {
            return None;
        }
        // The first voxel may look like a line feed, so one is skipped only if earlier lines end with one.
        if line.ends_with(b"\r") && file[..start].ends_with(b"\n") {
            let returns = file[end..].iter().take_while(|&&byte| byte == b'\r').count();
            if file.get(end + returns) == Some(&b'\n') {
                end += returns + 1;
            }
        }
        return Some(end);
    }
    None
}

/// UTF-16 in either order, or lines that are each UTF-8 or Latin-1.
pub(super) fn decode(header: &[u8]) -> String {
    let wide = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&header.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    // A header begins with ASCII, so a zero byte tells the order where there is no byte-order mark.
    match header {
        [0xff, 0xfe, ..] | [_, 0, ..] => wide(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, _, ..] => wide(u16::from_be_bytes),
        _ => header.split_inclusive(|byte| matches!(byte, b'\n' | b'\r')).map(decode_line).collect(),
    }
}

fn decode_line(line: &[u8]) -> Cow<'_, str> {
    str::from_utf8(line).map_or_else(|_| line.iter().copied().map(char::from).collect(), Cow::Borrowed)
}
