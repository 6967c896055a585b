//! Live captures.

use bevy::{
    camera::{Hdr, visibility::RenderLayers},
    core_pipeline::tonemapping::Tonemapping,
    render::camera::ExtractedCamera,
};
use bevy_veneer::{MirrorDiagnostics, VeneerStatus};

use super::*;

/// A chrome ball that carries its probe. To the camera, its middle shows a wall behind the camera.
fn scene(app: &mut TestApp, probe: EnvironmentProbe, camera: impl Bundle) -> (Entity, Entity) {
    app.camera((at(0.0, 0.0, 3.0), camera));
    let wall = app.put(Cuboid::new(6.0, 6.0, 0.1), paint(RED), at(0.0, 0.0, 5.0));
    let two_sided = StandardMaterial { cull_mode: None, ..paint(GREY) };
    let ball = app.put(Sphere::new(0.5), two_sided.clone(), probe.with_resolution(32));
    app.put(square(0.3), two_sided, (ChildOf(ball), at(0.0, 0.0, 0.2)));
    app.set(ball, EnvironmentMap::of(Surroundings::Probe(ball)));
    (ball, wall)
}

fn repaint(app: &mut TestApp, entity: Entity, material: StandardMaterial) {
    let material = MeshMaterial3d::<StandardMaterial>(app.add_asset(material));
    app.set(entity, material);
}

fn cameras_drawn(app: &TestApp) -> usize {
    app.render_world().iter_entities().filter(|entity| entity.contains::<ExtractedCamera>()).count()
}

#[test]
fn a_probe_leaves_out_its_carrier_captures_once_and_again_on_request() {
    let mut app = TestApp::shared();
    let (ball, wall) = scene(&mut app, EnvironmentProbe::once(), ());
    assert_eq!(app.render().center(), RED);
    assert_eq!(cameras_drawn(&app), 1);
    repaint(&mut app, wall, paint(GREEN));
    (0..3).for_each(|_| assert_eq!(app.render().center(), RED));
    app.get_mut::<EnvironmentProbe>(ball).unwrap().request();
    assert_eq!(app.render().center(), GREEN);
}

#[test]
fn a_continuous_probe_keeps_to_its_budget_unseen_by_the_game() {
    let mut app = TestApp::shared();
    for faces in [1, 2, 6] {
        app.clear();
        let (_, wall) = scene(&mut app, EnvironmentProbe::continuous().with_faces_per_frame(faces), ());
        app.settle();
        repaint(&mut app, wall, paint(GREEN));
        for _ in 0..6 / faces {
            app.update();
            assert_eq!(
                (cameras_drawn(&app), app.query::<&Camera>().iter(&app).count()),
                (1 + faces as usize, 1)
            );
        }
        assert_eq!(app.next_frame().center(), GREEN);
    }
}

#[test]
fn a_capture_is_tone_mapped_once() {
    let mut app = TestApp::shared();
    for hdr in [false, true] {
        app.clear();
        let (_, wall) = scene(&mut app, EnvironmentProbe::once(), Tonemapping::Reinhard);
        let camera = app.query_filtered::<Entity, With<Camera>>().single(&app).unwrap();
        if hdr {
            app.set(camera, Hdr);
        }
        repaint(&mut app, wall, unlit(Color::linear_rgb(5.0, 1.0, 0.2)));
        let reflected = app.render().center();
        app.set(camera, looking(Vec3::Z * 3.0, Vec3::Z * 5.0));
        assert_color(reflected, app.render().center(), 1);
    }
}

#[test]
fn a_probe_sees_a_mirror_and_a_mirror_sees_the_probe_at_a_bounded_cost() {
    let mut app = TestApp::shared();
    let (_, wall) = scene(&mut app, EnvironmentProbe::continuous(), ());
    // The wall becomes a mirror that shows the probe what is far behind the ball.
    let tilted = at(0.0, 0.0, 5.0).with_rotation(Quat::from_rotation_y(std::f32::consts::PI - 0.2));
    app.set(wall, (Mirror::default(), tilted));
    app.put(Cuboid::new(60.0, 60.0, 0.1), paint(BLUE), at(0.0, 0.0, -8.0));
    assert_eq!(app.render().center(), BLUE);

    // Seen from +X by way of another mirror, the ball shows the green wall beyond that one.
    app.put(Cuboid::new(0.1, 60.0, 60.0), paint(GREEN), at(9.0, 0.0, 0.0));
    let camera = app.query_filtered::<Entity, With<Camera>>().single(&app).unwrap();
    let unseen_by_probe = RenderLayers::layer(1);
    let normal = Vec3::new(-1.0, 0.0, 1.0).normalize();
    app.put(
        square(0.4),
        paint(GREY),
        (Mirror::default(), unseen_by_probe.clone(), looking(Vec3::X * 4.0, Vec3::X * 4.0 - normal)),
    );
    app.set(camera, (orthographic(0.3), unseen_by_probe.with(0), at(4.0, 0.0, 2.0)));
    (0..3).for_each(|_| app.settle());
    assert_eq!(app.render().center(), GREEN);
    for _ in 0..6 {
        app.update();
        assert!(app.diagnostic(&MirrorDiagnostics::VIEWS) <= 2.0 + 2.0);
    }
}

#[test]
fn a_removed_or_broken_probe_is_reported_and_leaves_nothing_behind() {
    let mut app = TestApp::shared();
    app.settle();
    let images = app.resource::<Assets<Image>>().len();
    let (ball, _) = scene(&mut app, EnvironmentProbe::continuous(), ());
    app.settle();
    app.entity_mut(ball).remove::<EnvironmentProbe>();
    assert_eq!(app.render().center(), GREY);
    app.assert_one_problem(&["EnvironmentMap", "EnvironmentProbe"]);
    app.entity_mut(ball).remove::<EnvironmentMap>().insert(EnvironmentProbe::once().with_near(0.0));
    app.settle();
    app.assert_one_problem(&["EnvironmentProbe", "`near`"]);
    assert_eq!((app.resource::<Assets<Image>>().len(), cameras_drawn(&app)), (images, 1));
    assert_eq!(*app.resource::<VeneerStatus>(), VeneerStatus::default());
}

#[test]
fn a_paused_probe_keeps_nobody_waiting() {
    let mut app = TestApp::shared();
    let (ball, _) = scene(&mut app, EnvironmentProbe::once().with_faces_per_frame(0), ());
    assert_eq!(app.render().center(), GREY);
    app.get_mut::<EnvironmentProbe>(ball).unwrap().faces_per_frame = 3;
    assert_eq!(app.render().center(), RED);
}

#[test]
fn a_probe_takes_the_sky_of_the_players_camera_or_of_the_one_that_it_names() {
    let mut app = TestApp::shared();
    let [red, green, blue, yellow] =
        [RED, GREEN, BLUE, YELLOW].map(|rgb| Sky::new(app.image(4, |_| rgb)).with_light(0.0));
    let screen = app.target();
    let layered =
        |order, viewport| Camera { order, viewport, clear_color: ClearColorConfig::None, ..default() };
    let inset = bevy::camera::Viewport { physical_size: UVec2::splat(20), ..default() };
    app.camera((layered(-1, Some(inset)), yellow));
    app.camera((at(0.0, 0.0, 3.0), green));
    app.camera((layered(1, None), RenderLayers::layer(1)));
    app.retarget(UVec2::splat(256), TextureFormat::Rgba8UnormSrgb);
    app.camera((layered(-3, None), red));
    let monitor = app.camera((layered(-2, None), blue));
    let probe = EnvironmentProbe::once().with_resolution(8).with_faces_per_frame(6);
    let ball = app.put(Sphere::new(0.5), paint(GREY), ());
    // Dimmed, the ball differs from the sky behind it.
    app.set(ball, EnvironmentMap::of(Surroundings::Probe(ball)).with_intensity(0.5));
    let mut shows = |probe: EnvironmentProbe, sky: Rgb| {
        app.set(ball, probe);
        app.settle();
        assert_color(app.read(&screen).center(), stored(linear(sky) * 0.5), 2);
    };
    shows(probe.clone(), GREEN);
    shows(probe.clone().with_camera(monitor), BLUE);
    shows(probe.with_camera(ball), GREEN);
    app.assert_one_problem(&["EnvironmentProbe", "`camera`", "no active 3D camera"]);
}
