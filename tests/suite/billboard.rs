//! A billboard must equal a plain mesh that has been turned by hand.

mod characters;
mod crowds;
mod groups;
mod markers;
mod picking;
mod scene;
mod sprites;
mod text;

use std::f32::consts::FRAC_PI_2;

use bevy::{prelude::*, render::render_resource::TextureFormat};
use bevy_veneer::prelude::*;
use veneer_testkit::{Picture, TestApp};

use crate::fixtures::*;

const EYE: Vec3 = Vec3::new(1.5, 2.0, 3.0);
const PLACE: Vec3 = Vec3::new(0.6, -0.2, 0.1);

fn camera() -> Transform {
    looking(EYE, Vec3::ZERO) * Transform::from_rotation(Quat::from_rotation_z(0.3))
}

/// Its +Z is toward `target`, as far as `up` allows.
fn facing(target: Vec3, up: Vec3) -> Transform {
    Transform::from_translation(PLACE).looking_to(PLACE - target, up)
}

fn card(app: &mut TestApp, extras: impl Bundle) -> Picture {
    let quarters = app.quarters();
    let card = app.put(Rectangle::new(1.2, 0.8), unlit(quarters), extras);
    let picture = app.render();
    app.despawn(card);
    assert!(picture.count(RED) > 50, "see {}", picture.keep("actual").display());
    picture
}

#[test]
fn each_facing_of_a_billboard_equals_a_mesh_turned_by_hand() {
    let mut app = TestApp::shared();
    app.camera(camera());
    let (own, scale) = (Quat::from_euler(EulerRot::XYZ, 0.4, 2.0, -0.5), Vec3::new(1.3, 0.9, 2.0));
    let about = |axis: Vec3| facing(PLACE + (EYE - PLACE).reject_from(axis), axis);
    let slanted = Dir3::new(Vec3::new(1.0, 2.0, -0.5)).unwrap();
    for (billboard, by_hand) in [
        (Billboard::spherical(), facing(EYE, Vec3::Y)),
        (Billboard::screen(), camera().with_translation(PLACE)),
        (Billboard::cylindrical(Dir3::Y), about(Vec3::Y)),
        (Billboard::cylindrical(slanted), about(*slanted)),
        (Billboard::axial(Dir3::X), about(own * Vec3::X)),
        (
            Billboard::spherical().with_roll(0.7),
            facing(EYE, Vec3::Y) * Transform::from_rotation(Quat::from_rotation_z(0.7)),
        ),
    ] {
        let expected = card(&mut app, by_hand.with_scale(scale));
        let place = Transform { translation: PLACE, rotation: own, scale };
        card(&mut app, (billboard, place)).assert_matches(&expected, 2, 0.999);
    }
}

#[test]
fn a_billboard_turns_about_its_pivot_and_its_transform_is_never_written() {
    let mut app = TestApp::shared();
    app.camera(camera());
    let pivot = Vec3::new(0.3, -0.4, 0.0);
    let expected = card(&mut app, facing(EYE, Vec3::Y) * Transform::from_translation(-pivot));
    let quarters = app.quarters();
    let card = app.put(
        Rectangle::new(1.2, 0.8),
        unlit(quarters),
        (Billboard::spherical().with_pivot(pivot), Transform::from_translation(PLACE)),
    );
    let written = app.entity(card).get_change_ticks::<Transform>().unwrap().changed;
    app.render().assert_matches(&expected, 2, 0.999);
    assert_eq!(app.entity(card).get_change_ticks::<Transform>().unwrap().changed, written);
}

#[test]
fn on_a_root_the_meshes_of_a_billboard_turn_together() {
    let mut app = TestApp::shared();
    app.camera(camera());
    app.sun(Vec3::ONE, false);
    let root = app.spawn((facing(EYE, Vec3::Y), Visibility::default())).id();
    let arm = app.put(
        Cuboid::new(0.8, 0.3, 0.3),
        matte(),
        (ChildOf(root), at(0.5, 0.2, 0.0).with_rotation(Quat::from_rotation_z(0.5))),
    );
    app.put(Sphere::new(0.3), matte(), (ChildOf(arm), at(-0.9, 0.0, 0.3).with_scale(Vec3::splat(1.5))));
    for shift in [0.5, -0.2] {
        app.get_mut::<Transform>(arm).unwrap().translation.x = shift;
        app.entity_mut(root).insert(facing(EYE, Vec3::Y)).remove::<Billboard>();
        let expected = app.render();
        app.get_mut::<Transform>(arm).unwrap().translation.x = 3.0;
        app.set(root, (Billboard::spherical(), Transform::from_translation(PLACE)));
        app.settle();
        app.get_mut::<Transform>(arm).unwrap().translation.x = shift;
        app.next_frame().assert_matches(&expected, 2, 0.999);
    }
}

#[test]
fn a_spherical_billboard_does_not_swivel_when_the_camera_turns_or_rolls() {
    let mut app = TestApp::shared();
    let camera = app.camera(());
    for turn in [Quat::from_rotation_y(0.25), Quat::from_rotation_z(1.2)] {
        app.set(camera, looking(EYE, PLACE) * Transform::from_rotation(turn));
        let expected = card(&mut app, facing(EYE, Vec3::Y));
        card(&mut app, (Billboard::spherical(), Transform::from_translation(PLACE)))
            .assert_matches(&expected, 2, 0.999);
    }
}

#[test]
fn a_billboard_in_a_mirror_faces_that_view_and_reads_backwards() {
    let mut app = TestApp::shared();
    app.camera(at(-0.3, 0.2, 1.0));
    app.put(square(9.0), paint(GREY), Mirror::default());
    let place = Vec3::new(0.5, 0.0, 2.0);
    let expected = card(
        &mut app,
        Transform::from_translation(place).looking_to(place - Vec3::new(-0.3, 0.2, -1.0), Vec3::Y),
    );
    let picture = card(&mut app, (Billboard::spherical(), Transform::from_translation(place)));
    picture.assert_matches(&expected, 2, 0.999);
    assert!(picture.centroid(RED).x > picture.centroid(GREEN).x);
}

#[test]
fn a_billboard_of_constant_size_covers_the_same_pixels_at_any_distance() {
    let mut app = TestApp::shared();
    let camera = app.camera(());
    for (lens, depth) in
        [(Projection::default(), 2.0), (Projection::default(), 300.0), (orthographic(7.0), 9.0)]
    {
        app.set(camera, lens);
        let picture = card(&mut app, (Billboard::screen().with_pixels_per_unit(50.0), at(0.0, 0.0, -depth)));
        assert_eq!(picture.count(BLACK), 160 * 120 - 60 * 40);
    }
}

#[test]
fn a_large_billboard_is_drawn_while_its_pivot_is_off_screen() {
    let mut app = TestApp::shared();
    app.camera((orthographic(2.0), looking(Vec3::X * 5.0, Vec3::ZERO)));
    // Unturned it is edge on, and wholly outside the picture.
    app.put(Rectangle::new(8.0, 1.0), paint(RED), (Billboard::cylindrical(Dir3::Y), at(0.0, 0.0, 4.0)));
    assert_eq!(app.render().count(RED), 80 * 60);
}

#[test]
fn looking_along_a_cylindrical_billboards_axis_gives_no_flash() {
    let mut app = TestApp::shared();
    let camera = app.camera(());
    app.put(Cuboid::new(0.6, 1.0, 0.6), paint(RED), Billboard::cylindrical(Dir3::Y));
    let covered = [1e-2, 1e-6, 0.0, -1e-6, -1e-2].map(|z| {
        app.set(camera, at(0.0, 3.0, z).with_rotation(Quat::from_rotation_x(-FRAC_PI_2)));
        app.render().count(RED)
    });
    assert!(covered.iter().all(|count| count.abs_diff(35 * 35) < 80), "{covered:?}");
}

#[test]
fn a_billboard_of_no_size_or_axis_gets_one_message() {
    let mut app = TestApp::shared();
    app.camera(camera());
    let [plain, turned] = [card(&mut app, ()), card(&mut app, Billboard::spherical())];
    for (billboard, cause, expected) in [
        (Billboard::spherical().with_pixels_per_unit(0.0), "`pixels_per_unit`", turned),
        (Billboard::spherical().with_roll(f32::NAN), "`roll`", plain),
    ] {
        let quarters = app.quarters();
        let card = app.put(Rectangle::new(1.2, 0.8), unlit(quarters), (billboard, Name::new("Sign")));
        app.render().assert_matches(&expected, 0, 1.0);
        app.assert_one_problem(&["Billboard", "Sign", cause]);
        app.despawn(card);
    }
}
