//! The forms of `ElementDataFile`: a name, `LOCAL`, a `LIST` of names, or a numbered pattern.

use glam::UVec3;

use super::{MetaImageError, entries::Entries};

const KEY: &str = "ElementDataFile";
/// A pattern is copied for each slice, so its length is limited.
const LONGEST_PATTERN: usize = 1024;

pub(super) fn is_local(value: &str) -> bool {
    unquoted(value).eq_ignore_ascii_case("LOCAL")
}

pub(super) fn is_list(value: &str) -> bool {
    unquoted(value).eq_ignore_ascii_case("LIST") || listed_dimensions(value).is_some()
}

/// The 2 of `LIST 2D`.
fn listed_dimensions(value: &str) -> Option<usize> {
    value
        .to_uppercase()
        .strip_prefix("LIST")?
        .strip_prefix([' ', '\t'])?
        .trim()
        .trim_end_matches('D')
        .parse()
        .ok()
}

fn unquoted(name: &str) -> &str {
    name.trim_matches('"')
}

/// The files that the value stands for.
pub(super) fn read(entries: &Entries, size: UVec3, dimensions: usize) -> Result<Vec<String>, MetaImageError> {
    let value = entries.required(KEY, "the name of a file, LOCAL or LIST", |value| {
        (!unquoted(value).is_empty()).then_some(value)
    })?;
    // Unless a list says otherwise, each file has one dimension fewer than the image.
    let each = listed_dimensions(value).filter(|&each| each > 0).unwrap_or(dimensions - 1);
    let count = size.to_array().into_iter().skip(each).product::<u32>() as usize;
    let names = if is_local(value) {
        Vec::new()
    } else if is_list(value) {
        let listed =
            entries.required(KEY, "followed by one name for each slice", |_| entries.list.get(..count))?;
        listed.iter().map(|name| unquoted(name).to_owned()).collect()
    } else if is_pattern(value) {
        let expected = "like `slice%03d.raw 1 40 1`, whose first, last and step give a number for each slice";
        entries.required(KEY, expected, |value| expand(value, count))?
    } else {
        vec![unquoted(value).to_owned()]
    };
    Ok(names)
}

/// Names such as `50%.raw` and `my%20data.raw` are not patterns.
fn is_pattern(value: &str) -> bool {
    let (name, range) = split_range(value);
    let is_plain_counter = |pattern: Pattern| pattern.width == 0;
    name.contains('%') && (!range.is_empty() || Pattern::new(name).is_some_and(is_plain_counter))
}

/// A name, which may hold spaces, and up to three numbers after it.
fn split_range(mut name: &str) -> (&str, Vec<i64>) {
    let mut range = Vec::new();
    while range.len() < 3
        && let Some((rest, word)) = name.rsplit_once([' ', '\t'])
        && let Ok(number) = word.parse::<i32>()
    {
        range.insert(0, number.into());
        name = rest.trim_end();
    }
    (unquoted(name), range)
}

fn expand(value: &str, count: usize) -> Option<Vec<String>> {
    let (name, range) = split_range(value);
    let pattern = Pattern::new(name).filter(|_| name.len() <= LONGEST_PATTERN)?;
    let count = count as i64;
    let first = range.first().copied().unwrap_or(1);
    let last = range.get(1).copied().unwrap_or(first + count - 1);
    // Without a step, MetaIO spreads the slices over the range.
    let step = range.get(2).copied().unwrap_or(((last - first) / count).max(1));
    let is_enough = step != 0 && (last - first) * step.signum() >= (count - 1) * step.abs();
    is_enough.then(|| (0..count).map(|index| pattern.name(first + index * step)).collect())
}

/// A name with one integer conversion of `printf` in it.
struct Pattern {
    before: String,
    after: String,
    /// The least number of digits, which zeros make up.
    digits: usize,
    /// The least number of characters, which spaces make up.
    width: usize,
}

impl Pattern {
    fn new(name: &str) -> Option<Self> {
        // No file name holds a null, so it can stand for an escaped percent sign.
        let name = name.replace("%%", "\0");
        let (before, rest) = name.split_once('%')?;
        let (format, after) = rest.split_once(['d', 'i', 'u']).filter(|(_, after)| !after.contains('%'))?;
        let number =
            |text: &str| if text.is_empty() { Some(0) } else { text.parse::<u8>().ok().map(usize::from) };
        let (width, digits) = match format.split_once('.') {
            Some((width, digits)) => (number(width)?, number(digits)?),
            None if format.starts_with('0') => (0, number(format)?),
            None => (number(format)?, 0),
        };
        Some(Self { before: before.replace('\0', "%"), after: after.replace('\0', "%"), digits, width })
    }

    fn name(&self, number: i64) -> String {
        let Self { before, after, digits, width } = self;
        format!("{before}{:>width$}{after}", format!("{number:0digits$}"))
    }
}
