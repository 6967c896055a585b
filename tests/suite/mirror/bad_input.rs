//! Each bad input gets one message, and the mesh is drawn plainly until it is fixed.

use bevy::{asset::RenderAssetUsages, mesh::skinning::SkinnedMesh};
use bevy_veneer::VeneerProblems;

use super::*;

#[track_caller]
fn assert_refused(mesh: impl Into<Mesh>, mirror: impl Bundle, words: &[&str]) {
    let mut app = TestApp::shared();
    app.camera(eye());
    spawn_scene(&mut app, false);
    let glass = app.put(mesh, paint(GREY), Name::new("Looking glass"));
    let plain = app.render();
    app.set(glass, mirror);
    app.render().assert_matches(&plain, 0, 1.0);
    app.settle();
    app.assert_one_problem(&[&["Mirror", "Looking glass"], words].concat());

    let flat = Mesh3d(app.add_asset(square(2.0)));
    app.set(glass, (flat, Mirror::default()));
    assert!(app.render().count(RED) > 100);
    assert_eq!(app.resource::<VeneerProblems>().iter().count(), 0);
}

#[test]
fn a_curved_mesh_is_refused() {
    assert_refused(Sphere::new(0.5), Mirror::default(), &["curved", "flat mesh"]);
}

#[test]
fn a_mesh_without_area_is_refused() {
    assert_refused(triangles([Vec3::ZERO, Vec3::X, Vec3::X * 2.0]), Mirror::default(), &["no triangle"]);
    // Bevy logs an error of its own if it has to upload an empty mesh.
    let mut empty = triangles([]);
    empty.asset_usage = RenderAssetUsages::MAIN_WORLD;
    assert_refused(empty, Mirror::default(), &["no triangle"]);
}

#[test]
fn numbers_that_make_no_sense_are_refused() {
    assert_refused(square(1.0), Mirror::default().with_roughness(f32::NAN), &["`roughness`", "finite"]);
    assert_refused(square(1.0), Mirror::default().with_plane(Vec3::ZERO, Vec3::ZERO), &["normal is zero"]);
    assert_refused(square(1.0), Mirror::default().with_plane(Vec3::ZERO, Vec3::NEG_Z), &["faces the way"]);
}

#[test]
fn a_mesh_that_has_left_the_main_world_is_refused() {
    let mut mesh = Mesh::from(square(1.0));
    mesh.asset_usage = RenderAssetUsages::RENDER_WORLD;
    assert_refused(mesh, Mirror::default(), &["RenderAssetUsages::MAIN_WORLD"]);
}

#[test]
fn a_billboard_a_skin_or_no_mesh_at_all_is_refused() {
    let mut app = TestApp::shared();
    app.put(square(1.0), paint(GREY), (Mirror::default(), Billboard::spherical()));
    app.settle();
    app.assert_one_problem(&["Billboard"]);
    app.clear();
    app.put(square(1.0), paint(GREY), (Mirror::default(), SkinnedMesh::default()));
    app.settle();
    app.assert_one_problem(&["skinned"]);
    app.clear();
    app.spawn((Mirror::default(), Transform::default()));
    app.settle();
    app.assert_one_problem(&["no `Mesh3d`"]);
}

#[test]
fn extreme_settings_and_transforms_draw_without_an_error() {
    let mut app = TestApp::shared();
    app.camera((
        eye(),
        MirrorLimits::default().with_bounces(u32::MAX).with_views(u32::MAX).with_min_pixels(0),
    ));
    spawn_scene(&mut app, false);
    let glass = app.put(square(2.0), paint(GREY), ());
    for value in [-1e30, -1.0, 0.0, 1e-30, 1e30] {
        let mirror = Mirror::default().with_roughness(value).with_resolution(value).with_fresnel(value);
        for scale in [1.0, value, f32::NAN] {
            app.set(glass, (mirror.clone(), Transform::from_scale(Vec3::splat(scale))));
            app.update();
            assert!(views(&app) <= 1);
        }
    }
    app.set(glass, (Mirror::default(), Transform::IDENTITY));
    assert!(app.render().count(RED) > 100);
}
