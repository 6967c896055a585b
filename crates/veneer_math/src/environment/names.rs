//! Finding the six faces of a cube from the name of one.

mod words;

use words::{Part, is_pixel_count, number_parts, word_parts};

/// On the web, each candidate that is tried costs a request.
const MOST_CANDIDATES: usize = 48;
const CUBEMAP_ORDER: [usize; 6] = [0, 1, 2, 3, 4, 5];
/// Unity's skybox material lists front, back, +X, -X, up and down.
const UNITY_ORDER: [usize; 6] = [2, 3, 4, 5, 0, 1];

/// What the names of six faces say about them. The default is for faces that are in a cubemap's
/// order and orientation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct FaceNaming {
    pub(super) kind: NameKind,
    /// The index of the file that is named as the upper face.
    pub(super) up: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum NameKind {
    /// Such as `posx`.
    Axes,
    /// Such as `left` or `lf`. Tools agree on up and down, but not on the others.
    Sides,
    /// These tell nothing for sure.
    Numbers,
}

impl Default for FaceNaming {
    fn default() -> Self {
        Self { kind: NameKind::Axes, up: 2 }
    }
}

impl FaceNaming {
    /// The convention that six names follow, or the default if they follow none.
    pub fn of(file_names: [&str; 6]) -> Self {
        let index = |name: &String| file_names.iter().position(|given| given.eq_ignore_ascii_case(name));
        let naming = |candidate: Candidate| {
            let up = index(&candidate.names[2])?;
            candidate
                .names
                .iter()
                .all(|name| index(name).is_some())
                .then_some(Self { kind: candidate.kind, up })
        };
        candidates(file_names[0]).into_iter().find_map(naming).unwrap_or_default()
    }
}

/// The file names of all six faces, in the order of [`Face::ALL`](super::Face::ALL), given that of one.
/// This is the likeliest of [`face_name_candidates`] in which a whole word tells the side.
///
/// ```
/// let names = veneer_math::environment::face_names("SkyLeft_2k.png").unwrap();
/// assert_eq!(names[..3], ["SkyRight_2k.png", "SkyLeft_2k.png", "SkyTop_2k.png"]);
/// ```
pub fn face_names(file_name: &str) -> Option<[String; 6]> {
    candidates(file_name).into_iter().find(|candidate| candidate.is_clear).map(|candidate| candidate.names)
}

/// Every plausible set of six faces that contains `file_name`, likeliest first, and at most 48. Each
/// is in the order of [`Face::ALL`](super::Face::ALL). Take the first whose files all exist.
///
/// ```
/// let sets = veneer_math::environment::face_name_candidates("desertrt.tga");
/// assert_eq!(sets[0][..3], ["desertft.tga", "desertbk.tga", "desertup.tga"]);
/// ```
pub fn face_name_candidates(file_name: &str) -> Vec<[String; 6]> {
    candidates(file_name).into_iter().map(|candidate| candidate.names).collect()
}

struct Candidate {
    names: [String; 6],
    kind: NameKind,
    is_clear: bool,
}

fn candidates(file_name: &str) -> Vec<Candidate> {
    let stem = file_name.rsplit_once('.').map_or(file_name, |(stem, _)| stem);
    let (mut words, mut numbers) = (word_parts(stem), number_parts(stem, CUBEMAP_ORDER));
    words.truncate(MOST_CANDIDATES);
    numbers.truncate(MOST_CANDIDATES);
    let counts = [numbers.clone(), number_parts(stem, UNITY_ORDER)].concat();
    let with_counts = |sets: &[Vec<Part>]| -> Vec<Vec<Part>> {
        let with_count = |parts: &Vec<Part>| {
            let fits = |count: &&Part| {
                count.face == parts[0].face && parts.iter().any(|part| are_neighbors(stem, part, count))
            };
            counts
                .iter()
                .filter(fits)
                .map(|count| [&parts[..], std::slice::from_ref(count)].concat())
                .collect()
        };
        sets.iter().flat_map(|parts| -> Vec<_> { with_count(parts) }).collect()
    };
    // Before a clear word, a number or a single letter is part of the sky's own name.
    let clear = words.iter().filter(|part| part.is_clear && !is_pixel_count(stem, part));
    let clear_end = clear.map(|part| part.range.end).max().unwrap_or_default();
    let alone = |parts: &[Part]| -> Vec<Vec<Part>> {
        let parts = parts.iter().filter(|part| part.is_clear || part.range.end > clear_end);
        parts.map(|part| vec![part.clone()]).collect()
    };
    let (pairs, singles) = (axis_and_side_pairs(stem, &words), alone(&words));
    let (counted_pairs, counted_singles) = (with_counts(&pairs), with_counts(&singles));

    let mut candidates = Vec::<Candidate>::new();
    for parts in [counted_pairs, pairs, singles, counted_singles, alone(&numbers)].into_iter().flatten() {
        let candidate = replace_parts(file_name, parts);
        if candidates.len() < MOST_CANDIDATES
            && candidate.names.iter().any(|name| name == file_name)
            && candidates.iter().all(|earlier| earlier.names != candidate.names)
        {
            candidates.push(candidate);
        }
    }
    candidates
}

/// For names such as `PX_Right` or Unity's `Left+X`. The axis decides the order, and the word may be
/// that of the opposite side.
fn axis_and_side_pairs(stem: &str, words: &[Part]) -> Vec<Vec<Part>> {
    let of_kind = |kind| words.iter().filter(move |part| part.kind == kind && part.is_clear);
    let mut pairs = Vec::new();
    for axis in of_kind(NameKind::Axes).filter(|axis| !is_pixel_count(stem, axis)) {
        for side in of_kind(NameKind::Sides).filter(|side| are_neighbors(stem, axis, side)) {
            for order in [CUBEMAP_ORDER, [1, 0, 2, 3, 4, 5], [0, 1, 2, 3, 5, 4]] {
                if order[axis.face] == side.face {
                    let words = order.map(|face| side.words[face].clone());
                    pairs.push(vec![Part { words, face: axis.face, ..side.clone() }, axis.clone()]);
                }
            }
        }
    }
    pairs
}

/// Whether only separators lie between the two.
fn are_neighbors(stem: &str, a: &Part, b: &Part) -> bool {
    let between = stem.get(a.range.end..b.range.start).or_else(|| stem.get(b.range.end..a.range.start));
    between.is_some_and(|between| !between.contains(char::is_alphanumeric))
}

/// The parts must not overlap, and the first tells the kind.
fn replace_parts(file_name: &str, mut parts: Vec<Part>) -> Candidate {
    let (kind, is_clear) = (parts[0].kind, parts[0].is_clear);
    parts.sort_by_key(|part| part.range.start);
    let names = std::array::from_fn(|face| {
        let mut name = file_name.to_owned();
        for part in parts.iter().rev() {
            name.replace_range(part.range.clone(), &part.words[face]);
        }
        name
    });
    Candidate { names, kind, is_clear }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_convention_gives_the_face_below() {
        for (given, below) in [
            ("posx.jpg", "negy.jpg"),
            ("skybox-negz.jpg", "skybox-negy.jpg"),
            ("top_hill_PosX.png", "top_hill_NegY.png"),
            ("nz.hdr", "ny.hdr"),
            ("BACK.tga", "BOTTOM.tga"),
            ("däy_up.png", "däy_down.png"),
            ("sky_+X.exr", "sky_-Y.exr"),
            ("room_pos-x.png", "room_neg-y.png"),
            ("512px_right", "512px_bottom"),
        ] {
            assert_eq!(face_names(given).unwrap()[3], below);
        }
    }

    #[test]
    fn a_word_within_another_tells_no_side() {
        for name in ["bright.png", "desktop.png", "art.png", ".png", ""] {
            assert_eq!(face_names(name), None);
        }
    }
}
