//! Reading the small text files that people edit.

use bevy::asset::{AsyncReadExt, io::Reader};

/// The file's bytes, but no more than one beyond `limit`.
pub(crate) async fn read_up_to(reader: &mut dyn Reader, limit: usize) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    AsyncReadExt::read_to_end(&mut reader.take(limit as u64 + 1), &mut bytes).await?;
    Ok(bytes)
}

/// UTF-8 or UTF-16, with or without a byte-order mark. The error is the line on which it is neither.
pub(crate) fn decode(bytes: &[u8]) -> Result<String, usize> {
    let wide = |unit: fn([u8; 2]) -> u16| {
        let mut text = String::new();
        for character in char::decode_utf16(bytes.as_chunks().0.iter().copied().map(unit)) {
            text.push(character.map_err(|_| 1 + text.matches('\n').count())?);
        }
        Ok(text)
    };
    // Our formats begin with ASCII, so a zero byte tells the order too.
    let text = match bytes {
        [0xff, 0xfe, ..] | [_, 0, ..] => wide(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, _, ..] => wide(u16::from_be_bytes),
        _ => str::from_utf8(bytes)
            .map(String::from)
            .map_err(|error| bytes[..error.valid_up_to()].split(|&byte| byte == b'\n').count()),
    };
    let text = text?.trim_start_matches('\u{feff}').to_owned();
    // With bare carriage returns for line endings, a comment would swallow the rest of the file.
    Ok(if text.contains('\n') { text } else { text.replace('\r', "\n") })
}

/// Whether a browser might find a `..` in the path that a file system does not. It decodes `%2e`, and drops tabs, line
/// breaks and spaces at the start.
pub(crate) fn hides_dots(path: &str) -> bool {
    path.to_ascii_lowercase().contains("%2e") || path.contains(char::is_control) || path.starts_with(' ')
}
