//! Leaving out the combining marks beyond a limit. Parley counts those of a letter in a byte, and panics on more.

use std::ops::Range;

use unicode_segmentation::UnicodeSegmentation;

/// Unicode's stream-safe format has this limit, which no language needs to exceed.
pub(super) const MAX_MARKS: usize = 30;

/// The spans without their surplus marks, or `None` if they have none. A letter's marks may lie in several spans.
pub(super) fn without_surplus_marks<'a>(spans: impl Iterator<Item = &'a str> + Clone) -> Option<Vec<String>> {
    if spans.clone().all(str::is_ascii) {
        return None;
    }

    let whole: String = spans.clone().collect();
    let surplus_of = |(start, letter): (usize, &str)| {
        let (kept, _) = letter.char_indices().nth(1 + MAX_MARKS)?;
        Some(start + kept..start + letter.len())
    };
    let surplus: Vec<Range<usize>> = whole.grapheme_indices(true).filter_map(surplus_of).collect();
    if surplus.is_empty() {
        return None;
    }

    let mut start = 0;
    let trim = |span: &str| {
        let is_kept = |&(at, _): &(usize, char)| !surplus.iter().any(|range| range.contains(&(start + at)));
        let kept = span.char_indices().filter(is_kept).map(|(_, character)| character).collect();
        start += span.len();
        kept
    };
    Some(spans.map(trim).collect())
}
