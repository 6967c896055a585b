//! Mirrors in mirrors.

use std::f32::consts::{PI, TAU};

use super::*;

/// Two facing mirrors, at z = 0 and z = 4, with a bead between them and the camera beside the bead.
fn corridor(app: &mut TestApp, limits: MirrorLimits, front: Mirror, back: Mirror) -> Picture {
    app.clear();
    app.camera((at(0.0, 0.0, 3.9), limits));
    app.put(Cuboid::new(0.05, 0.8, 0.01), paint(RED), at(0.9, 0.0, 2.0));
    app.put(square(3.0), paint(GREY), front);
    app.put(square(3.0), paint(BLUE), (back, at(0.0, 0.0, 4.0).with_rotation(Quat::from_rotation_y(PI))));
    app.render()
}

#[test]
fn facing_mirrors_bounce_exactly_as_asked_and_then_show_their_material() {
    let mut app = TestApp::shared();
    app.retarget(UVec2::new(640, 480), bevy::render::render_resource::TextureFormat::Rgba8UnormSrgb);
    for bounces in [0, 1, 2, 3, 8, 11] {
        let picture = corridor(&mut app, MirrorLimits::default().with_bounces(bounces), default(), default());
        assert_eq!(views(&app), bounces as usize);
        let end = if bounces % 2 == 0 { GREY } else { BLUE };
        assert_eq!(picture.center(), end);
        // The last mirror lies 3.9 + 4 × bounces away, along the unfolded line of sight.
        let height = 3.0 / (3.9 + 4.0 * bounces as f32) * 240.0 / (PI / 8.0).tan();
        let rows = (0..480).filter(|&y| picture.at(320, y) == end).count();
        assert!((rows as f32 - height).abs() <= 1.5, "{bounces} bounces: {rows} rows, not {height}");
    }
}

#[test]
fn both_routes_nest_in_each_other() {
    let mut app = TestApp::shared();
    let limits = MirrorLimits::default().with_bounces(4);
    let expected = corridor(&mut app, limits, default(), default());
    for (front, back) in [
        (through_texture(), default()),
        (default(), through_texture()),
        (through_texture(), through_texture()),
    ] {
        corridor(&mut app, limits, front, back).assert_matches(&expected, 2, 0.999);
    }
}

#[test]
fn each_bounce_adds_its_tint() {
    let mut app = TestApp::shared();
    let tints = [Vec3::new(0.9, 0.5, 0.7), Vec3::new(0.6, 0.8, 1.0)];
    for base in [Mirror::default(), through_texture()] {
        let [front, back] = tints.map(|tint| base.clone().with_tint(LinearRgba::from_vec3(tint)));
        let picture = corridor(&mut app, default(), front, back);
        assert_color(picture.center(), stored(linear(GREY) * tints[0] * tints[1]), 2);
    }
}

#[test]
fn the_nearer_of_overlapping_and_crossing_mirrors_shows() {
    let mut app = TestApp::shared();
    let pictures = [Mirror::default(), through_texture()].map(|mirror| {
        app.clear();
        app.camera(eye());
        spawn_scene(&mut app, false);
        app.put(Cuboid::new(30.0, 30.0, 0.1), paint(WHITE), at(0.0, 0.0, 9.0));
        for (tint, place, turn) in [
            (WHITE, at(0.0, 0.0, 0.0), 0.1),
            (YELLOW, at(0.2, 0.1, 0.0), -0.2),
            (CYAN, at(-0.7, -0.6, 0.5), 0.0),
        ] {
            let place = place.with_rotation(Quat::from_rotation_y(turn));
            app.put(square(1.4), paint(GREY), (mirror.clone().with_tint(color(tint)), place));
        }
        app.render()
    });
    assert!([WHITE, YELLOW, CYAN].iter().all(|&tint| pictures[1].count(tint) > 300));
    pictures[0].assert_matches(&pictures[1], 2, 0.999);
}

#[test]
fn a_ring_of_eight_stays_within_its_budget() {
    let mut app = TestApp::shared();
    let camera = app.camera(at(0.2, 0.0, 0.6));
    for index in 0..8 {
        let turn = Quat::from_rotation_y(index as f32 * TAU / 8.0);
        let place = Transform::from_translation(turn * Vec3::NEG_Z * 2.0).with_rotation(turn);
        app.put(square(1.6), paint(GREY), (Mirror::default(), place));
    }
    let mut plain_pixels = usize::MAX;
    for budget in [0, 5, 16, 40] {
        app.set(camera, MirrorLimits::default().with_bounces(8).with_views(budget));
        let plain = app.render().count(GREY);
        assert_eq!(views(&app), budget as usize);
        assert!(plain < plain_pixels);
        plain_pixels = plain;
    }
}

#[test]
fn the_largest_mirror_wins_the_budget() {
    let mut app = TestApp::shared();
    app.camera((at(0.0, 0.0, 4.0), MirrorLimits::default().with_views(1)));
    app.put(square(0.8), paint(GREEN), (Mirror::default(), at(-1.0, 0.0, 0.1)));
    app.put(square(1.2), paint(RED), (Mirror::default(), at(1.0, 0.0, 0.0)));
    let picture = app.render();
    assert!(picture.count(GREEN) > 500 && picture.count(RED) == 0);
}
