//! Projectors and decals.

use std::f32::consts::{FRAC_PI_2, PI};

use bevy_veneer::{Decal, Lens, Mapping};

use bevy::math::proj;

use super::*;

#[test]
fn a_projector_throws_its_image_as_a_camera_there_would_see_it() {
    let (mut app, _) = app_with(head_on());
    let pose = looking(Vec3::new(0.8, 0.5, 2.0), Vec3::new(0.1, 0.0, 0.0));
    let projector = app.spawn(pose).id();
    let screen = show_coordinates(&mut app, square(4.0), ());
    let lenses = [
        (Lens::perspective(0.6).with_aspect(1.5), proj::perspective(0.6, 1.5, 0.1, 10.0)),
        (Lens::parallel(1.2), proj::orthographic(-0.6, 0.6, -0.6, 0.6, 0.0, 10.0)),
    ];
    for (lens, clip_from_view) in lenses {
        app.set(screen, TexGen::new(Mapping::Projector(lens)).in_space(Space::Entity(projector)));
        let thrown = |place: Vec2| {
            (clip_from_view * pose.to_matrix().inverse()).project_point3(place.extend(0.0)).xy()
        };
        let picture = app.render();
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
    let mut app = TestApp::shared();
    app.camera(head_on());
    let projector = app.spawn(at(0.0, 0.0, 2.0)).id();
    let slide = Layer::image(app.image(4, |_| RED)).with_coordinates(TexGen::projector(projector, 1.5));
    app.put(square(2.0), paint(WHITE), TextureLayers::from(slide));
    assert_eq!(app.render().count(RED), 120 * 120);
    for (depth, turn) in [(2.0, PI), (-2.0, 0.0), (-2.0, PI)] {
        app.set(projector, at(0.0, 0.0, depth).with_rotation(Quat::from_rotation_y(turn)));
        assert_eq!(app.next_frame().count(WHITE), 120 * 120);
    }
}

/// The smallest rectangle of pixels around those of one colour.
fn extent(picture: &Picture, color: Rgb) -> URect {
    picture
        .positions_of(color)
        .fold(URect::EMPTY, |rect, pixel| rect.union_point(pixel).union_point(pixel + 1))
}

fn red_poster(app: &mut TestApp) -> Handle<Image> {
    app.add_asset(image(UVec2::new(125, 175), TextureFormat::Rgba8UnormSrgb, |_| [255, 0, 0, 255]))
}

#[test]
fn a_decal_keeps_its_images_shape_and_stays_off_the_back() {
    let mut app = TestApp::shared();
    let camera = app.camera((orthographic(30.0), at(15.0, 15.0, 50.0)));
    let decal = Layer::decal(red_poster(&mut app), Vec3::new(10.0, 12.0, 0.0), 10.0);
    let board = without_uvs(Cuboid::new(30.0, 30.0, 1.0)).translated_by(Vec3::new(15.0, 15.0, 0.0));
    app.put(board, paint(GREY), TextureLayers::from(decal));
    // 10 wide and 14 high, from (5, 5), at four pixels a unit.
    let picture = app.render();
    assert_eq!(extent(&picture, RED), URect::new(40, 44, 80, 100));
    assert_eq!(picture.count(RED) + picture.count(GREY), 120 * 120);
    app.set(camera, looking(Vec3::new(15.0, 15.0, -50.0), Vec3::new(15.0, 15.0, 0.0)));
    assert_eq!(app.render().count(GREY), 120 * 120);
}

#[test]
fn a_decal_can_face_any_way() {
    let mut app = TestApp::shared();
    app.camera((orthographic(2.0), looking(Vec3::Y * 5.0, Vec3::ZERO)));
    let decal = Layer::decal_at(app.quarters(), Decal::new(Vec3::ZERO, 1.0).facing(Dir3::Y));
    app.put(ground(2.0), paint(GREY), TextureLayers::from(decal));
    let picture = app.render();
    assert_eq!(
        [picture.at(65, 45), picture.at(95, 45), picture.at(65, 75), picture.at(40, 60)],
        [RED, GREEN, BLUE, GREY]
    );
}

#[test]
fn a_label_over_a_quarter_of_a_cylinder_is_undistorted() {
    let mut app = TestApp::shared();
    let camera = app.camera(head_on());
    let label = Layer::label(red_poster(&mut app), FRAC_PI_2);
    app.put(Cylinder::new(0.7, 2.0).mesh().resolution(128), paint(GREY), TextureLayers::from(label));
    let size = extent(&app.render(), RED).size().as_vec2() / 60.0;
    assert!(
        size.abs_diff_eq(Vec2::new(0.7 * 2.0_f32.sqrt(), 0.7 * FRAC_PI_2 * 175.0 / 125.0), 2.0 / 60.0),
        "{size}"
    );
    app.set(camera, looking(Vec3::new(0.1, 0.0, -5.0), Vec3::ZERO));
    let back = app.render();
    assert_eq!(back.count(GREY) + back.count(BLACK), 160 * 120);
}
