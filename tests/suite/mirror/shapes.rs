//! Where the glass is.

use std::f32::consts::PI;

use bevy::{asset::RenderAssetUsages, camera::visibility::RenderLayers};

use super::*;

/// The picture that a flat, unlit copy of the glass predicts: the images within it, and the rest without.
fn expected(stage: &mut Stage, glass: Mesh, place: Transform) -> Picture {
    stage.clear();
    stage.camera(eye());
    let stencil = stage.put(glass, StandardMaterial { cull_mode: None, ..paint(WHITE) }, place);
    let mut outline = stage.render();
    stage.despawn(stencil);
    furnish(stage, true);
    let images = stage.render();
    for (place, _) in
        images.pixels().filter(|&(place, _)| outline.at(place.x, place.y) == WHITE).collect::<Vec<_>>()
    {
        outline.0.put_pixel(place.x, place.y, *images.0.get_pixel(place.x, place.y));
    }
    assert!(outline.count(RED) > 30, "see {}", outline.keep("expected").display());
    outline
}

fn reflected(stage: &mut Stage, mesh: Mesh, extras: impl Bundle) -> Picture {
    stage.clear();
    stage.camera(eye());
    furnish(stage, false);
    stage.put(mesh, paint(BLACK), extras);
    stage.render()
}

#[test]
fn holes_and_separate_pieces_are_not_glass() {
    let mut stage = Stage::shared();
    let mut pieces = Mesh::from(Annulus::new(0.2, 0.5)).translated_by(Vec3::new(-0.2, 0.2, 0.0));
    pieces.merge(&Mesh::from(Circle::new(0.2)).translated_by(Vec3::new(0.6, -0.2, 0.0))).unwrap();
    for mirror in [Mirror::default(), on_canvas()] {
        let actual = reflected(&mut stage, pieces.clone(), mirror);
        actual.assert_matches(&expected(&mut stage, pieces.clone(), default()), 2, 0.999);
    }
}

#[test]
fn a_tilt_and_an_offset_baked_into_the_vertices_are_honoured() {
    let mut stage = Stage::shared();
    let baked = at(3.0, -2.0, 1.5).with_rotation(Quat::from_euler(EulerRot::XYZ, 0.7, -1.1, 0.3));
    let undone = Transform::from_matrix(baked.to_matrix().inverse());
    let actual =
        reflected(&mut stage, Mesh::from(square(1.5)).transformed_by(baked), (Mirror::default(), undone));
    actual.assert_matches(&expected(&mut stage, square(1.5).into(), default()), 2, 0.999);
}

#[test]
fn a_mirror_may_be_parented_and_scaled_even_negatively() {
    let mut stage = Stage::shared();
    let wedge = Mesh::from(Triangle2d::new(Vec2::new(-1.0, -0.5), Vec2::new(1.0, -0.5), Vec2::new(0.3, 1.0)));
    for scale in [Vec3::new(1.3, 0.8, 2.0), Vec3::new(-1.3, 0.8, 1.0), Vec3::new(1.0, -1.0, 0.0)] {
        let whole = expected(&mut stage, wedge.clone(), Transform::from_scale(scale));
        reflected(&mut stage, wedge.clone(), (Mirror::default(), at(0.0, 0.0, 0.0)));
        let glass = stage.query_filtered::<Entity, With<Mirror>>().single(&stage).unwrap();
        stage.spawn((Transform::from_scale(scale), Visibility::default())).add_child(glass);
        if scale.z != 0.0 {
            stage.render().assert_matches(&whole, 2, 0.999);
        } else {
            // Flattened and flipped, it has turned its back.
            assert_eq!(stage.render().count(RED), 0);
        }
    }
}

#[test]
fn the_front_of_a_thin_box_is_the_glass() {
    let mut stage = Stage::shared();
    let actual =
        reflected(&mut stage, Cuboid::new(1.5, 1.2, 0.06).into(), (Mirror::default(), at(0.0, 0.0, -0.03)));
    actual.assert_matches(&expected(&mut stage, Rectangle::new(1.5, 1.2).into(), default()), 2, 0.999);
}

#[test]
fn an_explicit_plane_picks_one_face_of_a_cube() {
    let mut stage = Stage::shared();
    let mirror = Mirror::default().with_plane(Vec3::X * 0.6, Vec3::X);
    let place = at(0.0, 0.0, -0.6).with_rotation(Quat::from_rotation_y(-PI / 2.0));
    let actual = reflected(&mut stage, Cuboid::from_length(1.2).into(), (mirror, place));
    actual.assert_matches(&expected(&mut stage, square(1.2).into(), default()), 2, 0.999);
}

#[test]
fn the_back_reflects_only_if_it_is_two_sided() {
    let mut stage = Stage::shared();
    let turned = Transform::from_rotation(Quat::from_rotation_y(PI));
    assert_eq!(reflected(&mut stage, square(1.5).into(), (Mirror::default(), turned)).count(RED), 0);
    for mirror in [Mirror::default(), on_canvas()] {
        let actual = reflected(&mut stage, square(1.5).into(), (mirror.with_two_sided(true), turned));
        actual.assert_matches(&expected(&mut stage, square(1.5).into(), default()), 2, 0.999);
    }
}

#[test]
fn a_mesh_that_leaves_the_main_world_is_read_in_time() {
    let mut stage = Stage::shared();
    let mut mesh = Mesh::from(square(1.5));
    mesh.asset_usage = RenderAssetUsages::RENDER_WORLD;
    let actual = reflected(&mut stage, mesh, Mirror::default());
    let glass = stage.query_filtered::<Entity, With<Mirror>>().single(&stage).unwrap();
    stage.set(glass, Mirror::default().with_two_sided(true));
    stage.render().assert_matches(&actual, 0, 1.0);
    actual.assert_matches(&expected(&mut stage, square(1.5).into(), default()), 2, 0.999);
}

#[test]
fn a_material_with_a_depth_bias_or_two_sides_stays_behind_its_reflection() {
    let mut stage = Stage::shared();
    let whole = expected(&mut stage, square(1.5).into(), default());
    for material in [
        StandardMaterial { depth_bias: 500.0, ..paint(GREY) },
        StandardMaterial { cull_mode: None, double_sided: true, ..paint(GREY) },
        StandardMaterial { alpha_mode: AlphaMode::Blend, ..paint(GREY) },
    ] {
        for mirror in [Mirror::default(), on_canvas()] {
            stage.clear();
            stage.camera(eye());
            furnish(&mut stage, false);
            stage.put(square(1.5), material.clone(), mirror);
            stage.render().assert_matches(&whole, 2, 0.999);
        }
    }
}

#[test]
fn lettering_reads_backwards() {
    let mut stage = Stage::shared();
    let camera = stage.camera(at(0.0, 0.0, 2.0));
    let letter = stage.quarters();
    // The sign faces the mirror, so its own left is at +X.
    stage.put(square(2.0), unlit(letter), at(0.0, 0.0, 3.0).with_rotation(Quat::from_rotation_y(PI)));
    stage.put(square(9.0), paint(GREY), Mirror::default());
    let in_mirror = stage.render();
    stage.set(camera, looking(Vec3::Z * 0.5, Vec3::Z * 3.0));
    let directly = stage.render();
    assert!(directly.centroid(RED).x < directly.centroid(GREEN).x);
    assert!(in_mirror.centroid(RED).x > in_mirror.centroid(GREEN).x);
    assert!(in_mirror.centroid(RED).y < in_mirror.centroid(BLUE).y);
}

#[test]
fn a_body_shows_only_in_the_mirror_and_a_vampire_never() {
    let mut stage = Stage::shared();
    stage.camera((at(0.0, 0.0, 4.0), RenderLayers::default().with(2)));
    stage.put(Sphere::new(0.3), paint(GREEN), (at(-0.6, 0.0, 1.5), RenderLayers::layer(1)));
    stage.put(Sphere::new(0.3), paint(RED), (at(0.6, 0.0, 1.5), RenderLayers::layer(2)));
    let glass = stage.put(square(9.0), paint(GREY), ());
    let no_mirror = stage.render();
    stage.set(glass, Mirror::default().with_layers(RenderLayers::default().with(1)));
    let picture = stage.render();
    assert_eq!((no_mirror.count(GREEN), picture.count(RED)), (0, no_mirror.count(RED)));
    // The image is 5.5 away, and the body itself 2.5.
    let shrinkage = picture.count(GREEN) as f32 / picture.count(RED) as f32;
    assert!((shrinkage - (2.5_f32 / 5.5).powi(2)).abs() < 0.03, "{shrinkage}");
}
