//! Where the mirror is.

use std::f32::consts::PI;

use bevy::{asset::RenderAssetUsages, camera::visibility::RenderLayers};

use super::*;

/// The picture that a flat, unlit copy of the mirror predicts: the images within it, and the rest without.
fn expected(app: &mut TestApp, glass: Mesh, place: Transform) -> Picture {
    app.clear();
    app.camera(eye());
    let stencil = app.put(glass, StandardMaterial { cull_mode: None, ..paint(WHITE) }, place);
    let mut outline = app.render();
    app.despawn(stencil);
    spawn_scene(app, true);
    let images = app.render();
    for (place, _) in
        images.pixels().filter(|&(place, _)| outline.at(place.x, place.y) == WHITE).collect::<Vec<_>>()
    {
        outline.0.put_pixel(place.x, place.y, *images.0.get_pixel(place.x, place.y));
    }
    assert!(outline.count(RED) > 30, "see {}", outline.keep("expected").display());
    outline
}

fn reflected(app: &mut TestApp, mesh: Mesh, extras: impl Bundle) -> Picture {
    app.clear();
    app.camera(eye());
    spawn_scene(app, false);
    app.put(mesh, paint(BLACK), extras);
    app.render()
}

#[test]
fn holes_and_separate_pieces_are_not_glass() {
    let mut app = TestApp::shared();
    let mut pieces = Mesh::from(Annulus::new(0.2, 0.5)).translated_by(Vec3::new(-0.2, 0.2, 0.0));
    pieces.merge(&Mesh::from(Circle::new(0.2)).translated_by(Vec3::new(0.6, -0.2, 0.0))).unwrap();
    for mirror in [Mirror::default(), through_texture()] {
        let actual = reflected(&mut app, pieces.clone(), mirror);
        actual.assert_matches(&expected(&mut app, pieces.clone(), default()), 2, 0.999);
    }
}

#[test]
fn a_tilt_and_an_offset_baked_into_the_vertices_are_honoured() {
    let mut app = TestApp::shared();
    let baked = at(3.0, -2.0, 1.5).with_rotation(Quat::from_euler(EulerRot::XYZ, 0.7, -1.1, 0.3));
    let undone = Transform::from_matrix(baked.to_matrix().inverse());
    let actual =
        reflected(&mut app, Mesh::from(square(1.5)).transformed_by(baked), (Mirror::default(), undone));
    actual.assert_matches(&expected(&mut app, square(1.5).into(), default()), 2, 0.999);
}

#[test]
fn a_mirror_may_be_parented_and_scaled_even_negatively() {
    let mut app = TestApp::shared();
    let wedge = Mesh::from(Triangle2d::new(Vec2::new(-1.0, -0.5), Vec2::new(1.0, -0.5), Vec2::new(0.3, 1.0)));
    for scale in [Vec3::new(1.3, 0.8, 2.0), Vec3::new(-1.3, 0.8, 1.0), Vec3::new(1.0, -1.0, 0.0)] {
        let whole = expected(&mut app, wedge.clone(), Transform::from_scale(scale));
        reflected(&mut app, wedge.clone(), (Mirror::default(), at(0.0, 0.0, 0.0)));
        let glass = app.query_filtered::<Entity, With<Mirror>>().single(&app).unwrap();
        app.spawn((Transform::from_scale(scale), Visibility::default())).add_child(glass);
        if scale.z != 0.0 {
            app.render().assert_matches(&whole, 2, 0.999);
        } else {
            // Flattened and flipped, it has turned its back.
            assert_eq!(app.render().count(RED), 0);
        }
    }
}

#[test]
fn the_front_of_a_thin_box_is_the_glass() {
    let mut app = TestApp::shared();
    let actual =
        reflected(&mut app, Cuboid::new(1.5, 1.2, 0.06).into(), (Mirror::default(), at(0.0, 0.0, -0.03)));
    actual.assert_matches(&expected(&mut app, Rectangle::new(1.5, 1.2).into(), default()), 2, 0.999);
}

#[test]
fn an_explicit_plane_picks_one_face_of_a_cube() {
    let mut app = TestApp::shared();
    let mirror = Mirror::default().with_plane(Vec3::X * 0.6, Vec3::X);
    let place = at(0.0, 0.0, -0.6).with_rotation(Quat::from_rotation_y(-PI / 2.0));
    let actual = reflected(&mut app, Cuboid::from_length(1.2).into(), (mirror, place));
    actual.assert_matches(&expected(&mut app, square(1.2).into(), default()), 2, 0.999);
}

#[test]
fn the_back_reflects_only_if_it_is_two_sided() {
    let mut app = TestApp::shared();
    let turned = Transform::from_rotation(Quat::from_rotation_y(PI));
    assert_eq!(reflected(&mut app, square(1.5).into(), (Mirror::default(), turned)).count(RED), 0);
    for mirror in [Mirror::default(), through_texture()] {
        let actual = reflected(&mut app, square(1.5).into(), (mirror.with_two_sided(true), turned));
        actual.assert_matches(&expected(&mut app, square(1.5).into(), default()), 2, 0.999);
    }
}

#[test]
fn a_mesh_that_leaves_the_main_world_is_read_in_time() {
    let mut app = TestApp::shared();
    let mut mesh = Mesh::from(square(1.5));
    mesh.asset_usage = RenderAssetUsages::RENDER_WORLD;
    let actual = reflected(&mut app, mesh, Mirror::default());
    let glass = app.query_filtered::<Entity, With<Mirror>>().single(&app).unwrap();
    app.set(glass, Mirror::default().with_two_sided(true));
    app.render().assert_matches(&actual, 0, 1.0);
    actual.assert_matches(&expected(&mut app, square(1.5).into(), default()), 2, 0.999);
}

#[test]
fn a_material_with_a_depth_bias_or_two_sides_stays_behind_its_reflection() {
    let mut app = TestApp::shared();
    let whole = expected(&mut app, square(1.5).into(), default());
    for material in [
        StandardMaterial { depth_bias: 500.0, ..paint(GREY) },
        StandardMaterial { cull_mode: None, double_sided: true, ..paint(GREY) },
        StandardMaterial { alpha_mode: AlphaMode::Blend, ..paint(GREY) },
    ] {
        for mirror in [Mirror::default(), through_texture()] {
            app.clear();
            app.camera(eye());
            spawn_scene(&mut app, false);
            app.put(square(1.5), material.clone(), mirror);
            app.render().assert_matches(&whole, 2, 0.999);
        }
    }
}

#[test]
fn lettering_reads_backwards() {
    let mut app = TestApp::shared();
    let camera = app.camera(at(0.0, 0.0, 2.0));
    let letter = app.quarters();
    // The sign faces the mirror, so its own left is at +X.
    app.put(square(2.0), unlit(letter), at(0.0, 0.0, 3.0).with_rotation(Quat::from_rotation_y(PI)));
    app.put(square(9.0), paint(GREY), Mirror::default());
    let in_mirror = app.render();
    app.set(camera, looking(Vec3::Z * 0.5, Vec3::Z * 3.0));
    let directly = app.render();
    assert!(directly.centroid(RED).x < directly.centroid(GREEN).x);
    assert!(in_mirror.centroid(RED).x > in_mirror.centroid(GREEN).x);
    assert!(in_mirror.centroid(RED).y < in_mirror.centroid(BLUE).y);
}

#[test]
fn a_body_shows_only_in_the_mirror_and_a_vampire_never() {
    let mut app = TestApp::shared();
    app.camera((at(0.0, 0.0, 4.0), RenderLayers::default().with(2)));
    app.put(Sphere::new(0.3), paint(GREEN), (at(-0.6, 0.0, 1.5), RenderLayers::layer(1)));
    app.put(Sphere::new(0.3), paint(RED), (at(0.6, 0.0, 1.5), RenderLayers::layer(2)));
    let glass = app.put(square(9.0), paint(GREY), ());
    let no_mirror = app.render();
    app.set(glass, Mirror::default().with_layers(RenderLayers::default().with(1)));
    let picture = app.render();
    assert_eq!((no_mirror.count(GREEN), picture.count(RED)), (0, no_mirror.count(RED)));
    // The image is 5.5 away, and the body itself 2.5.
    let shrinkage = picture.count(GREEN) as f32 / picture.count(RED) as f32;
    assert!((shrinkage - (2.5_f32 / 5.5).powi(2)).abs() < 0.03, "{shrinkage}");
}
