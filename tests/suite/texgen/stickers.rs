//! Projectors and decals.

use std::f32::consts::{FRAC_PI_2, PI};

use bevy_veneer::{Decal, Lens, Mapping};

use super::*;

#[test]
fn a_projector_throws_its_image_as_a_camera_there_would_see_it() {
    let (mut stage, _) = stage_with(head_on());
    let pose = looking(Vec3::new(0.8, 0.5, 2.0), Vec3::new(0.1, 0.0, 0.0));
    let projector = stage.spawn(pose).id();
    let screen = reveal(&mut stage, square(4.0), ());
    let lenses = [
        (Lens::perspective(0.6).with_aspect(1.5), Mat4::perspective_rh(0.6, 1.5, 0.1, 10.0)),
        (Lens::parallel(1.2), Mat4::orthographic_rh(-0.6, 0.6, -0.6, 0.6, 0.0, 10.0)),
    ];
    for (lens, clip_from_view) in lenses {
        stage.set(screen, TexGen::new(Mapping::Projector(lens)).in_space(Space::Entity(projector)));
        let thrown = |place: Vec2| {
            (clip_from_view * pose.to_matrix().inverse()).project_point3(place.extend(0.0)).xy()
        };
        let picture = stage.render();
        assert_coordinates(&picture, |place| {
            Some(thrown(place))
                .filter(|ndc| ndc.abs().max_element() < 1.0)
                .map(|ndc| 0.5 + ndc * Vec2::new(0.5, -0.5))
        });
        assert!(
            picture
                .pixels()
                .all(|(pixel, color)| thrown(under(pixel)).abs().max_element() < 1.05 || color == WHITE)
        );
    }
}

#[test]
fn nothing_behind_a_projector_or_turned_from_it_is_painted() {
    let mut stage = Stage::shared();
    stage.camera(head_on());
    let projector = stage.spawn(at(0.0, 0.0, 2.0)).id();
    let slide = Layer::image(stage.image(4, |_| RED)).with_coordinates(TexGen::projector(projector, 1.5));
    stage.put(square(2.0), paint(WHITE), TextureLayers::from(slide));
    assert_eq!(stage.render().count(RED), 120 * 120);
    for (depth, turn) in [(2.0, PI), (-2.0, 0.0), (-2.0, PI)] {
        stage.set(projector, at(0.0, 0.0, depth).with_rotation(Quat::from_rotation_y(turn)));
        assert_eq!(stage.next_frame().count(WHITE), 120 * 120);
    }
}

/// The smallest rectangle of pixels around those of one colour.
fn extent(picture: &Picture, color: Rgb) -> URect {
    picture.places_of(color).fold(URect::EMPTY, |rect, pixel| rect.union_point(pixel).union_point(pixel + 1))
}

fn red_poster(stage: &mut Stage) -> Handle<Image> {
    stage.add_asset(image(UVec2::new(125, 175), TextureFormat::Rgba8UnormSrgb, |_| [255, 0, 0, 255]))
}

#[test]
fn a_decal_keeps_its_images_shape_and_stays_off_the_back() {
    let mut stage = Stage::shared();
    let camera = stage.camera((orthographic(30.0), at(15.0, 15.0, 50.0)));
    let decal = Layer::decal(red_poster(&mut stage), Vec3::new(10.0, 12.0, 0.0), 10.0);
    let board = without_uvs(Cuboid::new(30.0, 30.0, 1.0)).translated_by(Vec3::new(15.0, 15.0, 0.0));
    stage.put(board, paint(GREY), TextureLayers::from(decal));
    // 10 wide and 14 high, from (5, 5), at four pixels a unit.
    let picture = stage.render();
    assert_eq!(extent(&picture, RED), URect::new(40, 44, 80, 100));
    assert_eq!(picture.count(RED) + picture.count(GREY), 120 * 120);
    stage.set(camera, looking(Vec3::new(15.0, 15.0, -50.0), Vec3::new(15.0, 15.0, 0.0)));
    assert_eq!(stage.render().count(GREY), 120 * 120);
}

#[test]
fn a_decal_can_face_any_way() {
    let mut stage = Stage::shared();
    stage.camera((orthographic(2.0), looking(Vec3::Y * 5.0, Vec3::ZERO)));
    let decal = Layer::decal_at(stage.quarters(), Decal::new(Vec3::ZERO, 1.0).facing(Dir3::Y));
    stage.put(ground(2.0), paint(GREY), TextureLayers::from(decal));
    let picture = stage.render();
    assert_eq!(
        [picture.at(65, 45), picture.at(95, 45), picture.at(65, 75), picture.at(40, 60)],
        [RED, GREEN, BLUE, GREY]
    );
}

#[test]
fn a_label_over_a_quarter_of_a_cylinder_is_undistorted() {
    let mut stage = Stage::shared();
    let camera = stage.camera(head_on());
    let label = Layer::label(red_poster(&mut stage), FRAC_PI_2);
    stage.put(Cylinder::new(0.7, 2.0).mesh().resolution(128), paint(GREY), TextureLayers::from(label));
    let size = extent(&stage.render(), RED).size().as_vec2() / 60.0;
    assert!(
        size.abs_diff_eq(Vec2::new(0.7 * 2.0_f32.sqrt(), 0.7 * FRAC_PI_2 * 175.0 / 125.0), 2.0 / 60.0),
        "{size}"
    );
    stage.set(camera, looking(Vec3::new(0.1, 0.0, -5.0), Vec3::ZERO));
    let back = stage.render();
    assert_eq!(back.count(GREY) + back.count(BLACK), 160 * 120);
}
