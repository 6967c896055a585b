//! The off-centre and the oblique projection, and the view reference.

use std::f32::consts::FRAC_1_SQRT_2;

use bevy::{
    camera::SubCameraView, ecs::system::RunSystemOnce, light::cluster::GlobalClusterSettings, prelude::*,
};
use bevy_veneer::{BillboardRayCast, ObliqueProjection, OffCenterProjection, ViewReference, prelude::*};
use veneer_testkit::{Picture, TestApp};

use crate::fixtures::*;

/// Thirty pixels to the unit, with the plane z = 0 unshifted.
fn drawing(lens: ObliqueProjection) -> impl Bundle {
    (lens.with_height(4.0).with_focus(5.0).with_depth_range(0.0, 100.0), at(0.0, 0.0, 5.0))
}

fn extent(picture: &Picture, rgb: Rgb) -> Vec2 {
    let places = || picture.positions_of(rgb);
    (places().reduce(UVec2::max).unwrap() - places().reduce(UVec2::min).unwrap() + 1).as_vec2()
}

#[test]
fn a_cube_has_the_edges_that_cavalier_and_cabinet_define() {
    let mut app = TestApp::shared();
    let camera = app.camera(());
    for (rgb, normal) in [(RED, Vec3::Z), (GREEN, Vec3::X), (BLUE, Vec3::Y)] {
        app.put(Plane3d::new(normal, Vec2::splat(1.0)), paint(rgb), Transform::from_translation(normal));
    }
    for (lens, depth) in [(ObliqueProjection::cavalier(), 60.0), (ObliqueProjection::cabinet(), 30.0)] {
        app.set(camera, drawing(lens));
        let picture = app.render();
        let run = depth * FRAC_1_SQRT_2;
        for (rgb, expected) in [
            (RED, Vec2::splat(60.0)),
            (GREEN, Vec2::new(run, 60.0 + run)),
            (BLUE, Vec2::new(60.0 + run, run)),
        ] {
            assert!(extent(&picture, rgb).abs_diff_eq(expected, 1.6), "{rgb:?}: {}", extent(&picture, rgb));
        }
        assert!(
            picture.centroid(GREEN).x > picture.centroid(RED).x
                && picture.centroid(BLUE).y < picture.centroid(RED).y
        );
    }
}

/// A wall with a lamp and a shadow on it, and a billboard. The sheet that casts the shadow is out of sight.
fn lit_wall(app: &mut TestApp, middle: Vec3) -> Entity {
    let place = |offset: Vec3| Transform::from_translation(middle + offset);
    app.sun(Vec3::new(-1.0, 0.0, 0.5), true);
    app.put(square(12.0), matte(), place(Vec3::ZERO));
    app.put(Cuboid::new(0.1, 1.0, 1.2), matte(), place(Vec3::new(-6.0, 0.5, 3.0)));
    app.spawn((PointLight { intensity: 3000.0, range: 1.2, ..default() }, place(Vec3::new(1.2, -0.8, 0.4))));
    app.put(square(0.6), paint(RED), (Billboard::spherical(), place(Vec3::new(-1.0, -1.0, 0.001))))
}

/// Another projection fits other cascades, which blurs the shadow's edge differently. Every other pixel must match.
#[track_caller]
fn assert_same_but_for_the_shadows_edge(found: &Picture, expected: &Picture) {
    let is_near_edge = |pixel: UVec2| {
        let around = expected.crop(URect::from_corners(
            pixel.saturating_sub(UVec2::splat(5)),
            (pixel + 6).min(UVec2::new(160, 120)),
        ));
        (1..around.pixels().count())
            .contains(&around.pixels().filter(|&(_, rgb)| Picture::gap(rgb, BLACK) < 80).count())
    };
    let wrong = found
        .pixels()
        .filter(|&(pixel, rgb)| Picture::gap(rgb, expected.at(pixel.x, pixel.y)) > 6 && !is_near_edge(pixel));
    assert_eq!(
        wrong.count(),
        0,
        "see {} and {}",
        found.keep("actual").display(),
        expected.keep("expected").display()
    );
    found.assert_matches(expected, 6, 0.97);
}

#[test]
fn what_the_slant_brings_into_view_is_drawn_lit_shadowed_and_picked() {
    let mut app = TestApp::shared();
    app.camera((orthographic(4.0), at(0.0, 0.0, 5.0)));
    lit_wall(&mut app, Vec3::ZERO);
    let expected = app.render();
    assert!(
        expected.count(BLACK) > 500
            && expected.count(RED) > 200
            && expected.at(116, 84)[0] > expected.at(10, 110)[0] + 30
    );

    app.clear();
    let camera = app.camera(drawing(ObliqueProjection::cavalier()));
    let billboard = lit_wall(&mut app, Vec3::new(-FRAC_1_SQRT_2, -FRAC_1_SQRT_2, -1.0) * 4.5);
    assert_same_but_for_the_shadows_edge(&app.render(), &expected);

    let pixel = expected.centroid(RED);
    let hit = move |billboards: BillboardRayCast, lens: Single<(&Camera, &GlobalTransform)>| {
        billboards.cast_ray(lens.0.viewport_to_world(lens.1, pixel).unwrap(), camera).first().map(|hit| hit.0)
    };
    assert_eq!(app.run_system_once(hit).unwrap(), Some(billboard));
}

#[test]
fn an_oblique_camera_keeps_its_lights_where_bevy_clusters_on_the_cpu() {
    let mut app = TestApp::new(default(), |_| {});
    app.resource_mut::<GlobalClusterSettings>().gpu_clustering = None;
    app.camera((orthographic(4.0), at(0.0, 0.0, 5.0)));
    lit_wall(&mut app, Vec3::ZERO);
    let expected = app.render();
    app.clear();
    app.camera(drawing(ObliqueProjection::cavalier()));
    lit_wall(&mut app, Vec3::new(-FRAC_1_SQRT_2, -FRAC_1_SQRT_2, -1.0) * 4.5);
    assert_same_but_for_the_shadows_edge(&app.render(), &expected);
}

#[test]
fn an_off_centre_frustum_shows_its_part_of_a_wider_picture() {
    let mut app = TestApp::shared();
    let tile = SubCameraView {
        full_size: UVec2::new(320, 240),
        offset: Vec2::new(160.0, 0.0),
        size: UVec2::new(160, 120),
    };
    let wide = Projection::from(PerspectiveProjection { fov: 2.0 * 0.75_f32.atan(), ..default() });
    let camera = app.camera((wide, Camera { sub_camera_view: Some(tile), ..default() }, at(0.0, 0.0, 5.0)));
    lit_wall(&mut app, Vec3::new(2.5, 2.0, 0.0));
    let expected = app.render();
    assert!(expected.count(BLACK) > 500 && expected.count(RED) > 100);

    app.set(camera, OffCenterProjection::new(-0.1, 0.1, -0.075, 0.075, 0.1, 100.0));
    app.render().assert_matches(&expected, 3, 0.999);
    app.set(camera, (Camera::default(), OffCenterProjection::new(0.0, 0.1, 0.0, 0.075, 0.1, 100.0)));
    assert_same_but_for_the_shadows_edge(&app.render(), &expected);
}

#[test]
fn a_mirror_under_an_oblique_camera_equals_a_mirrored_copy() {
    let mut app = TestApp::shared();
    let [mirrored, copied] = [1.0, -1.0].map(|side| {
        app.clear();
        app.camera(drawing(ObliqueProjection::cabinet()));
        app.put(Cuboid::new(1.0, 0.6, 0.8), matte(), at(-2.5, -2.3, 7.0 * side));
        app.spawn((PointLight { intensity: 20_000.0, range: 2.5, ..default() }, at(-1.6, -1.6, 6.0 * side)));
        if side > 0.0 {
            app.put(square(20.0), paint(GREY), Mirror::default());
            app.put(Cuboid::from_length(1.0), paint(MAGENTA), at(0.0, 0.0, -1.0));
        }
        app.render()
    });
    assert!(copied.count(BLACK) < 160 * 120 - 600);
    mirrored.assert_matches(&copied, 3, 0.999);
}

#[test]
fn a_view_reference_equals_looking_at() {
    let mut app = TestApp::shared();
    let (eye, up) = (Vec3::new(2.0, 1.0, 4.0), Vec3::new(0.3, 2.0, 0.5));
    let camera = app.camera(Transform::from_translation(eye).looking_at(Vec3::ZERO, up));
    let quarters = app.quarters();
    app.put(square(2.0), unlit(quarters), ());
    let expected = app.render();
    app.set(camera, (Transform::IDENTITY, ViewReference::new(eye, eye * 3.0, up)));
    app.next_frame().assert_matches(&expected, 2, 0.999);
    app.set(camera, (Name::new("Eye"), ViewReference::new(Vec3::ZERO, up, -2.0 * up)));
    app.render().assert_matches(&expected, 2, 0.999);
    app.assert_one_problem(&["ViewReference", "Eye", "parallel"]);
}

#[test]
fn a_degenerate_frustum_is_named_and_the_cameras_own_projection_comes_back() {
    let mut app = TestApp::shared();
    let camera = app.camera((head_on(), Name::new("Eye")));
    app.put(square(1.0), paint(RED), ());
    let own = app.render();
    app.set(camera, OffCenterProjection::default());
    app.next_frame().assert_differs(&own, 0.05);
    app.set(camera, OffCenterProjection::new(0.1, 0.1, -0.1, 0.1, 0.1, 10.0));
    app.render().assert_matches(&own, 0, 1.0);
    app.assert_one_problem(&["OffCenterProjection", "Eye", "left < right"]);
    app.entity_mut(camera).remove::<OffCenterProjection>().insert(ObliqueProjection::cabinet());
    app.next_frame().assert_differs(&own, 0.05);
    app.entity_mut(camera).remove::<ObliqueProjection>();
    app.next_frame().assert_matches(&own, 0, 1.0);
}

#[test]
fn a_projection_that_the_game_sets_meanwhile_outlives_the_lens() {
    let mut app = TestApp::shared();
    let wide = || Projection::from(PerspectiveProjection { fov: 1.5, ..default() });
    let camera = app.camera((at(0.0, 0.0, 3.0), wide()));
    app.put(square(2.0), paint(RED), ());
    let expected = app.render();

    app.set(camera, (Projection::default(), ObliqueProjection::cabinet().with_height(2.0)));
    app.render().assert_differs(&expected, 0.05);
    app.entity_mut(camera).remove::<ObliqueProjection>().insert(wide());
    app.render().assert_matches(&expected, 0, 1.0);
}
