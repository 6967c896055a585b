//! Finding the six faces of a cube from the name of one.

/// Each in the order of a cubemap's layers.
const CONVENTIONS: [[&str; 6]; 12] = [
    ["positive_x", "negative_x", "positive_y", "negative_y", "positive_z", "negative_z"],
    ["pos_x", "neg_x", "pos_y", "neg_y", "pos_z", "neg_z"],
    ["pos-x", "neg-x", "pos-y", "neg-y", "pos-z", "neg-z"],
    ["posx", "negx", "posy", "negy", "posz", "negz"],
    ["xpos", "xneg", "ypos", "yneg", "zpos", "zneg"],
    ["right", "left", "top", "bottom", "front", "back"],
    ["right", "left", "up", "down", "front", "back"],
    ["px", "nx", "py", "ny", "pz", "nz"],
    ["xp", "xn", "yp", "yn", "zp", "zn"],
    ["rt", "lf", "up", "dn", "ft", "bk"],
    ["+x", "-x", "+y", "-y", "+z", "-z"],
    ["x+", "x-", "y+", "y-", "z+", "z-"],
];

/// The file names of all six faces, in the order of [`Face::ALL`](super::Face::ALL), given that of one.
/// The last word of the name that tells a side is changed, and its case is kept.
///
/// ```
/// let names = veneer_math::environment::face_names("SkyLeft_2k.png").unwrap();
/// assert_eq!(names[..3], ["SkyRight_2k.png", "SkyLeft_2k.png", "SkyTop_2k.png"]);
/// ```
pub fn face_names(file_name: &str) -> Option<[String; 6]> {
    let stem = file_name.rsplit_once('.').map_or(file_name, |(stem, _)| stem);
    let lower = stem.to_ascii_lowercase();
    let is_boundary = |at: usize| match (stem[..at].chars().next_back(), stem[at..].chars().next()) {
        (Some(before), Some(after)) => {
            !(before.is_alphabetic() && after.is_alphabetic())
                || before.is_lowercase() && after.is_uppercase()
        }
        _ => true,
    };
    let words = CONVENTIONS.iter().flat_map(|convention| convention.map(|word| (convention, word)));
    let found = words.flat_map(|(convention, word)| {
        lower.match_indices(word).map(move |(at, _)| (convention, at..at + word.len()))
    });
    // Of equals, the first convention wins.
    let (convention, word) = found
        .filter(|(_, word)| is_boundary(word.start) && is_boundary(word.end))
        .min_by_key(|(_, word)| (std::cmp::Reverse(word.end), word.start))?;

    let given = &stem[word.clone()];
    let is_upper = |letter: char| letter.is_ascii_uppercase();
    let cased = |side: &str| {
        let is_raised = |index: usize| {
            !given.contains(|letter: char| letter.is_ascii_lowercase())
                || (index == 0 || side.len() == given.len()) && given.chars().nth(index).is_some_and(is_upper)
        };
        side.char_indices()
            .map(|(index, letter)| if is_raised(index) { letter.to_ascii_uppercase() } else { letter })
            .collect::<String>()
    };
    Some(
        convention
            .map(|side| format!("{}{}{}", &file_name[..word.start], cased(side), &file_name[word.end..])),
    )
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
