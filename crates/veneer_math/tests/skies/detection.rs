//! Skies whose seams tell how they are stored.

use glam::{Mat3, UVec2, Vec2, Vec3};
use veneer_math::environment::{Arrangement, FaceOrientation, Layout, convert, convert_arranged};

use crate::pictures::*;

const WORDS: [&str; 6] = ["right", "left", "up", "down", "front", "back"];
const AXES: [&str; 6] = ["px", "nx", "py", "ny", "pz", "nz"];

fn error_in(storage: Storage, background: Vec3) -> Mat3 {
    let detected = detect(&storage.draw(landscape, background)).unwrap();
    assert!(detected.is_from_seams, "{storage:?}");
    storage.error_of(detected.arrangement)
}

fn assert_only_the_heading_differs(error: Mat3) {
    assert!(error.y_axis == Vec3::Y && error.determinant() > 0.0, "{error}");
}

#[test]
fn every_named_layout_is_found_at_any_exposure() {
    for layout in cube_layouts() {
        for exposure in [1.0, 1e-4, 3e4] {
            let image = Storage::of(layout).draw(|direction| landscape(direction) * exposure, Vec3::ZERO);
            let detected = detect(&image).unwrap();
            assert_eq!((detected.arrangement.layout(), detected.is_from_seams), (Some(layout), true));
        }
    }
}

#[test]
fn any_order_with_any_turns_and_flips_is_joined_and_upright() {
    for (seed, layout) in (0..56).zip(cube_layouts().collect::<Vec<_>>().into_iter().cycle()) {
        let mut storage = Storage::of(layout).shuffled(seed);
        storage.orientations =
            [6, 7, 8, 9, 10, 11].map(|at| FaceOrientation::ALL[(random(seed * 16 + at) * 8.0) as usize]);
        assert_eq!(error_in(storage, Vec3::ZERO).y_axis, Vec3::Y, "{storage:?}");
    }
}

#[test]
fn upright_faces_in_any_order_are_not_mirrored() {
    for (seed, grid) in (0..24).zip([[6, 1], [1, 6], [3, 2], [2, 3]].map(UVec2::from).into_iter().cycle()) {
        let positions = [0, 1, 2, 3, 4, 5].map(|index| UVec2::new(index % grid.x, index / grid.x));
        let storage = Storage { grid, positions, orientations: Default::default() }.shuffled(seed);
        assert_only_the_heading_differs(error_in(storage, Vec3::ZERO));
    }
}

#[test]
fn the_arms_of_a_cross_can_be_in_any_column() {
    for arms in 0..16 {
        let mut storage = Storage::of(Layout::HorizontalCross);
        (storage.positions[2].x, storage.positions[3].x) = (arms % 4, arms / 4);
        storage.orientations[2] = FaceOrientation::ALL[arms as usize % 4];
        assert_only_the_heading_differs(error_in(storage, Vec3::splat((arms % 2) as f32)));
    }
}

#[test]
fn faces_that_are_all_stored_alike_keep_their_order() {
    for orientation in FaceOrientation::ALL {
        let storage = Storage { orientations: [orientation; 6], ..Storage::of(Layout::VerticalStrip) };
        let detected = detect_files(&storage.draw(landscape, Vec3::ZERO), AXES);
        assert_eq!(detected.arrangement, Arrangement::of_files([orientation; 6]));
    }
}

#[test]
fn left_and_right_named_from_outside_are_exchanged() {
    let mut storage = Storage::of(Layout::VerticalStrip);
    storage.positions.swap(0, 1);
    let detected = detect_files(&storage.draw(landscape, Vec3::ZERO), WORDS);
    assert_eq!(storage.error_of(detected.arrangement), Mat3::IDENTITY);
}

#[test]
fn a_name_tells_up_against_the_picture() {
    let storage = Storage { orientations: [FaceOrientation::FlipY; 6], ..Storage::of(Layout::VerticalStrip) };
    let detected = detect_files(&storage.draw(|direction| landscape(-direction), Vec3::ZERO), WORDS);
    assert_eq!(storage.error_of(detected.arrangement), Mat3::IDENTITY);
}

#[test]
fn a_black_ground_stays_upright_in_its_cell() {
    let plain_below = |direction: Vec3| landscape(direction) * f32::from(direction.y > -0.2);
    let black_face =
        |direction: Vec3| landscape(direction) * f32::from(-direction.y < direction.abs().max_element());
    for layout in cube_layouts() {
        for sky in [&plain_below as &dyn Fn(Vec3) -> Vec3, &black_face] {
            let detected = detect(&Storage::of(layout).draw(sky, Vec3::ZERO)).unwrap();
            assert_eq!(detected.arrangement.layout(), Some(layout));
        }
    }
}

#[test]
fn a_cross_whose_empty_cells_are_smeared_is_a_cross() {
    let layout = Layout::HorizontalCross;
    let image = draw(layout.grid() * SIDE, |at| {
        let nearest = Vec2::new(at.x, at.y.clamp(0.334, 0.666));
        landscape(layout.direction_at(at).or(layout.direction_at(nearest)).unwrap())
    });
    assert_eq!(detect(&image).unwrap().arrangement.layout(), Some(layout));
}

#[test]
fn a_strip_that_is_cropped_or_has_lines_between_its_faces_keeps_its_layout() {
    let strip = Storage::of(Layout::HorizontalStrip).draw(landscape, Vec3::ZERO);
    let cropped = image::imageops::crop_imm(&strip, 0, 0, 6 * SIDE - 3, SIDE).to_image();
    let mut lined = strip.clone();
    for (_, _, texel) in lined.enumerate_pixels_mut().filter(|(x, y, _)| x % SIDE == 0 || *y == 0) {
        texel.0 = [0.0, 0.0, 0.0, 1.0];
    }
    for image in [cropped, lined] {
        assert_eq!(detect(&image).unwrap().arrangement.layout(), Some(Layout::HorizontalStrip));
    }
}

#[test]
fn a_chart_in_the_shape_of_a_t_is_folded() {
    let mut storage = Storage::of(Layout::HorizontalCross);
    storage.positions = [(1, 1), (3, 1), (0, 0), (0, 2), (0, 1), (2, 1)].map(UVec2::from);
    let chart = |direction: Vec3| (direction / direction.abs().max_element()).trunc() * 0.4 + 0.5;
    let detected = detect(&storage.draw(chart, Vec3::ZERO)).unwrap();
    assert_eq!((storage.error_of(detected.arrangement), detected.is_from_seams), (Mat3::IDENTITY, false));
}

#[test]
fn an_arrangement_converts_as_its_layout_does() {
    for layout in cube_layouts() {
        let (image, from) =
            (Storage::of(layout).draw(landscape, Vec3::ZERO), Arrangement::of(layout).unwrap());
        assert_eq!(
            convert_arranged(&image, from, Layout::LatLong, 32),
            convert(&image, layout, Layout::LatLong, 32)
        );
        assert!(convert_arranged(&draw(UVec2::ONE, |_| Vec3::ONE), from, Layout::LatLong, 32).is_err());
    }
}

#[test]
fn an_angular_probe_has_right_angles_at_half_its_radius() {
    for (direction, position) in [(Vec3::Z, [0.5, 0.5]), (Vec3::X, [0.75, 0.5]), (Vec3::Y, [0.5, 0.25])] {
        assert!(Layout::Angular.place_of(direction).abs_diff_eq(position.into(), 1e-6));
    }
}
