//! Finding six files from the name of one.

use proptest::prelude::*;
use veneer_math::environment::{FaceNaming, face_name_candidates, face_names};

#[test]
fn any_face_finds_the_other_five() {
    for (pattern, words) in [
        ("desert*.tga", "ft bk up dn rt lf"),
        ("sky_*.png", "ft bk up dn rt lf"),
        ("sky*.vtf", "FT BK UP DN RT LF"),
        ("SKY1*.TGA", "FT BK UP DN RT LF"),
        ("*.png", "PositiveX NegativeX PositiveY NegativeY PositiveZ NegativeZ"),
        ("*.png", "positive-x negative-x positive-y negative-y positive-z negative-z"),
        ("*.png", "PlusX MinusX PlusY MinusY PlusZ MinusZ"),
        ("sky *.png", "X_Pos X_Neg Y_Pos Y_Neg Z_Pos Z_Neg"),
        ("*.png", "right left up down forward back"),
        ("*_512px.png", "right left top bottom front back"),
        ("Sunny_*.tif", "Right Left Up Down Front Back"),
        ("sky*.jpg", "right left top bottom front back"),
        ("pano_*.jpg", "r l u d f b"),
        ("sky_*.png", "0 1 2 3 4 5"),
        ("sky2_00*_4k.png", "1 2 3 4 5 6"),
        ("Sky_*.png", "Left+X Right-X Up+Y Down-Y Front+Z Back-Z"),
        ("Cam_*.png", "2_Left+X 3_Right-X 4_Up+Y 5_Down-Y 0_Front+Z 1_Back-Z"),
        ("CubemapSide*.png", "1PX_Right 2NX_Left 3PY_Top 4NY_Bottom 5PZ_Front 6NZ_Back"),
    ] {
        let set: Vec<_> = words.split(' ').map(|word| pattern.replace('*', word)).collect();
        for name in &set {
            let candidates = face_name_candidates(name);
            let found = candidates.iter().find(|names| names.iter().all(|name| set.contains(name)));
            assert_eq!(found.map(|names| &names[..]), Some(&set[..]), "{name}");
        }
    }
}

#[test]
fn a_name_of_one_convention_has_one_candidate() {
    for name in ["posx.jpg", "skybox-negz.jpg", "px.png", "positive-x.png", "sky_rt.tga", "sky2_negy.png"] {
        assert_eq!(face_name_candidates(name).len(), 1, "{name}");
    }
}

#[test]
fn only_a_whole_word_gives_face_names() {
    assert_eq!(face_names("left_512px.png").unwrap()[0], "right_512px.png");
    assert_eq!(face_names("sky1_right.png").unwrap()[1], "sky1_left.png");
    assert_eq!(face_names("sky_rt.png").unwrap()[0], "sky_ft.png");
    assert_eq!(face_names("photo_1.png").or(face_names("plan_b.png")), None);
}

#[test]
fn axes_and_unknown_names_are_the_default_naming() {
    assert_eq!(FaceNaming::of(["px", "nx", "py", "ny", "pz", "nz"]), FaceNaming::default());
    assert_eq!(FaceNaming::of(["a", "b", "c", "d", "e", ""]), FaceNaming::default());
    assert_ne!(FaceNaming::of(["ft", "bk", "up", "dn", "rt", "lf"]), FaceNaming::default());
}

proptest! {
    #[test]
    fn candidates_are_few_distinct_and_contain_the_name(name in "(up|Left|pos|PX|rt|[xXä0-6_+. -]){0,12}") {
        let candidates = face_name_candidates(&name);
        prop_assert!(candidates.len() <= 48);
        for (index, names) in candidates.iter().enumerate() {
            prop_assert!(names.contains(&name) && !candidates[..index].contains(names));
        }
    }
}
