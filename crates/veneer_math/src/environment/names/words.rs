//! The words by which file names tell a face, and where a name has them.

use std::ops::Range;

use super::NameKind;

/// Quake's and Source's. In this order their `up` and `dn` are upright.
const QUAKE: [&str; 6] = ["ft", "bk", "up", "dn", "rt", "lf"];

/// Each in the order of a cubemap's layers, the commonest first.
const SIDE_WORDS: [[&str; 6]; 16] = [
    ["right", "left", "top", "bottom", "front", "back"],
    ["right", "left", "up", "down", "front", "back"],
    QUAKE,
    ["right", "left", "up", "down", "forward", "back"],
    ["right", "left", "top", "bottom", "forward", "back"],
    ["right", "left", "up", "down", "forward", "backward"],
    ["right", "left", "top", "bottom", "forward", "backward"],
    ["right", "left", "top", "down", "front", "back"],
    ["right", "left", "up", "bottom", "front", "back"],
    ["right", "left", "top", "bot", "front", "back"],
    ["right", "left", "up", "dn", "front", "back"],
    ["right", "left", "top", "bottom", "front", "rear"],
    ["right", "left", "up", "down", "front", "rear"],
    ["east", "west", "up", "down", "north", "south"],
    ["east", "west", "top", "bottom", "north", "south"],
    ["r", "l", "u", "d", "f", "b"],
];

const SIGNS: [[&str; 2]; 5] =
    [["positive", "negative"], ["pos", "neg"], ["plus", "minus"], ["p", "n"], ["+", "-"]];

/// A part of a file name that changes from face to face.
#[derive(Clone, Debug)]
pub(super) struct Part {
    pub range: Range<usize>,
    /// What stands there for each face.
    pub words: [String; 6],
    /// The face that the given name is of.
    pub face: usize,
    pub kind: NameKind,
    /// Whether it is a whole word that seldom means anything else.
    pub is_clear: bool,
}

/// Every word in `stem` that may tell a face, likeliest first.
pub(super) fn word_parts(stem: &str) -> Vec<Part> {
    let lower = stem.to_ascii_lowercase();
    let mut parts = Vec::new();
    for (kind, words) in conventions() {
        for (face, word) in words.iter().enumerate() {
            for (start, _) in lower.match_indices(word) {
                let range = start..start + word.len();
                let is_whole = is_boundary(stem, start);
                // Quake's names, such as `desertrt`, have nothing between the sky's name and the side.
                let is_suffix = word.len() > 1 && word.bytes().all(|letter| letter.is_ascii_alphabetic());
                if is_boundary(stem, range.end) && (is_whole || is_suffix && range.end == stem.len()) {
                    let words = words.each_ref().map(|word| cased_like(word, &stem[range.clone()], kind));
                    parts.push(Part { range, words, face, kind, is_clear: is_whole && word.len() > 1 });
                }
            }
        }
    }
    // The `-x` of `positive-x` and the `ft` of `left` are not words of their own.
    let whole: Vec<_> = parts.iter().filter(|part| part.is_clear).map(|part| part.range.clone()).collect();
    parts.retain(|Part { range, .. }| {
        !whole.iter().any(|outer| outer != range && outer.start <= range.start && range.end <= outer.end)
    });
    parts.sort_by_key(|part| {
        (is_pixel_count(stem, part), !part.is_clear, std::cmp::Reverse(part.range.end), part.range.start)
    });
    parts
}

/// Whether the part is the `px` of `512px`.
pub(super) fn is_pixel_count(stem: &str, part: &Part) -> bool {
    stem[part.range.clone()].eq_ignore_ascii_case("px")
        && stem[..part.range.start].bytes().rev().take_while(u8::is_ascii_digit).count() >= 2
}

/// Every number in `stem` that may count faces from 0 or from 1, the last one first. `order` is the
/// position of each face in the count.
pub(super) fn number_parts(stem: &str, order: [usize; 6]) -> Vec<Part> {
    let mut parts = Vec::new();
    for (last, digit) in stem.rmatch_indices(|letter: char| letter.is_ascii_digit()) {
        let is_alone = !stem[last + 1..].starts_with(|letter: char| letter.is_ascii_digit())
            && stem[..last].bytes().rev().take_while(u8::is_ascii_digit).all(|before| before == b'0');
        for first in [0, 1] {
            let words = order.map(|position| (first + position).to_string());
            if let Some(face) = words.iter().position(|word| word == digit).filter(|_| is_alone) {
                let range = last..last + 1;
                parts.push(Part { range, words, face, kind: NameKind::Numbers, is_clear: false });
            }
        }
    }
    parts
}

fn conventions() -> Vec<(NameKind, [String; 6])> {
    let mut conventions = Vec::new();
    for signs in SIGNS {
        let separators: &[&str] = if signs[0] == "+" { &[""] } else { &["", "_", "-", " ", "."] };
        for separator in separators {
            let pairs = [0, 1, 2, 3, 4, 5].map(|face| (signs[face % 2], ["x", "y", "z"][face / 2]));
            conventions.push((NameKind::Axes, pairs.map(|(sign, axis)| format!("{sign}{separator}{axis}"))));
            conventions.push((NameKind::Axes, pairs.map(|(sign, axis)| format!("{axis}{separator}{sign}"))));
        }
    }
    conventions.extend(SIDE_WORDS.map(|words| (NameKind::Sides, words.map(String::from))));
    conventions
}

fn is_boundary(stem: &str, at: usize) -> bool {
    match (stem[..at].chars().next_back(), stem[at..].chars().next()) {
        (Some(before), Some(after)) => {
            !(before.is_alphabetic() && after.is_alphabetic())
                || before.is_lowercase() && after.is_uppercase()
        }
        _ => true,
    }
}

/// Both are ASCII, and `given` is not empty.
fn cased_like(word: &str, given: &str, kind: NameKind) -> String {
    let given = given.as_bytes();
    let is_raised = |index: usize| {
        // The axis letter of `PlusX` keeps its case in `MinusX`.
        let model = match kind {
            NameKind::Axes if index + 1 == word.len() => given.last(),
            _ if index == 0 || word.len() == given.len() => given.get(index),
            NameKind::Axes => given[..given.len() - 1].get(index),
            _ => None,
        };
        !given.iter().any(u8::is_ascii_lowercase) || model.is_some_and(u8::is_ascii_uppercase)
    };
    word.char_indices()
        .map(|(index, letter)| if is_raised(index) { letter.to_ascii_uppercase() } else { letter })
        .collect()
}
