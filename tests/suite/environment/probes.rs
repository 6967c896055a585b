//! Live captures.

use bevy::{
    camera::{Hdr, visibility::RenderLayers},
    core_pipeline::tonemapping::Tonemapping,
    ecs::entity_disabling::Disabled,
    render::camera::ExtractedCamera,
};
use bevy_veneer::{MirrorDiagnostics, VeneerStatus};

use super::*;

/// A chrome ball that carries its probe. To the camera, its middle shows a wall behind the camera.
fn scene(stage: &mut Stage, probe: EnvironmentProbe, camera: impl Bundle) -> (Entity, Entity) {
    stage.camera((at(0.0, 0.0, 3.0), camera));
    let wall = stage.put(Cuboid::new(6.0, 6.0, 0.1), paint(RED), at(0.0, 0.0, 5.0));
    let two_sided = StandardMaterial { cull_mode: None, ..paint(GREY) };
    let ball = stage.put(Sphere::new(0.5), two_sided.clone(), probe.with_resolution(32));
    stage.put(square(0.3), two_sided, (ChildOf(ball), at(0.0, 0.0, 0.2)));
    stage.set(ball, EnvironmentMap::of(Surroundings::Probe(ball)));
    (ball, wall)
}

fn repaint(stage: &mut Stage, entity: Entity, material: StandardMaterial) {
    let material = MeshMaterial3d::<StandardMaterial>(stage.add_asset(material));
    stage.set(entity, material);
}

fn cameras_drawn(stage: &Stage) -> usize {
    stage.render_world().iter_entities().filter(|entity| entity.contains::<ExtractedCamera>()).count()
}

#[test]
fn a_probe_leaves_out_its_carrier_captures_once_and_again_on_request() {
    let mut stage = Stage::shared();
    let (ball, wall) = scene(&mut stage, EnvironmentProbe::once(), ());
    assert_eq!(stage.render().center(), RED);
    assert_eq!(
        (cameras_drawn(&stage), stage.query_filtered::<(), With<Disabled>>().iter(&stage).count()),
        (1, 0)
    );
    repaint(&mut stage, wall, paint(GREEN));
    (0..3).for_each(|_| assert_eq!(stage.render().center(), RED));
    stage.get_mut::<EnvironmentProbe>(ball).unwrap().request();
    assert_eq!(stage.render().center(), GREEN);
}

#[test]
fn a_continuous_probe_keeps_to_its_budget_unseen_by_the_game() {
    let mut stage = Stage::shared();
    for faces in [1, 2, 6] {
        stage.clear();
        let (_, wall) = scene(&mut stage, EnvironmentProbe::continuous().with_faces_per_frame(faces), ());
        stage.settle();
        repaint(&mut stage, wall, paint(GREEN));
        for _ in 0..6 / faces {
            stage.update();
            assert_eq!(
                (cameras_drawn(&stage), stage.query::<&Camera>().iter(&stage).count()),
                (1 + faces as usize, 1)
            );
        }
        assert_eq!(stage.next_frame().center(), GREEN);
    }
}

#[test]
fn a_capture_is_tone_mapped_once() {
    let mut stage = Stage::shared();
    for hdr in [false, true] {
        stage.clear();
        let (_, wall) = scene(&mut stage, EnvironmentProbe::once(), Tonemapping::Reinhard);
        let camera = stage.query_filtered::<Entity, With<Camera>>().single(&stage).unwrap();
        if hdr {
            stage.set(camera, Hdr);
        }
        repaint(&mut stage, wall, unlit(Color::linear_rgb(5.0, 1.0, 0.2)));
        let reflected = stage.render().center();
        stage.set(camera, looking(Vec3::Z * 3.0, Vec3::Z * 5.0));
        assert_color(reflected, stage.render().center(), 1);
    }
}

#[test]
fn a_probe_sees_a_mirror_and_a_mirror_sees_the_probe_at_a_bounded_cost() {
    let mut stage = Stage::shared();
    let (_, wall) = scene(&mut stage, EnvironmentProbe::continuous(), ());
    // The wall becomes a mirror that shows the probe what is far behind the ball.
    let tilted = at(0.0, 0.0, 5.0).with_rotation(Quat::from_rotation_y(std::f32::consts::PI - 0.2));
    stage.set(wall, (Mirror::default(), tilted));
    stage.put(Cuboid::new(60.0, 60.0, 0.1), paint(BLUE), at(0.0, 0.0, -8.0));
    assert_eq!(stage.render().center(), BLUE);

    // Seen from +X by way of another mirror, the ball shows the green wall beyond that one.
    stage.put(Cuboid::new(0.1, 60.0, 60.0), paint(GREEN), at(9.0, 0.0, 0.0));
    let camera = stage.query_filtered::<Entity, With<Camera>>().single(&stage).unwrap();
    let unseen_by_probe = RenderLayers::layer(1);
    let normal = Vec3::new(-1.0, 0.0, 1.0).normalize();
    stage.put(
        square(0.4),
        paint(GREY),
        (Mirror::default(), unseen_by_probe.clone(), looking(Vec3::X * 4.0, Vec3::X * 4.0 - normal)),
    );
    stage.set(camera, (orthographic(0.3), unseen_by_probe.with(0), at(4.0, 0.0, 2.0)));
    (0..3).for_each(|_| stage.settle());
    assert_eq!(stage.render().center(), GREEN);
    for _ in 0..6 {
        stage.update();
        assert!(stage.diagnostic(&MirrorDiagnostics::VIEWS) <= 2.0 + 2.0);
    }
}

#[test]
fn a_removed_or_broken_probe_is_reported_and_leaves_nothing_behind() {
    let mut stage = Stage::shared();
    stage.settle();
    let images = stage.resource::<Assets<Image>>().len();
    let (ball, _) = scene(&mut stage, EnvironmentProbe::continuous(), ());
    stage.settle();
    stage.entity_mut(ball).remove::<EnvironmentProbe>();
    assert_eq!(stage.render().center(), GREY);
    stage.assert_one_problem(&["EnvironmentMap", "EnvironmentProbe"]);
    stage.entity_mut(ball).remove::<EnvironmentMap>().insert(EnvironmentProbe::once().with_near(0.0));
    stage.settle();
    stage.assert_one_problem(&["EnvironmentProbe", "`near`"]);
    assert_eq!((stage.resource::<Assets<Image>>().len(), cameras_drawn(&stage)), (images, 1));
    assert_eq!(*stage.resource::<VeneerStatus>(), VeneerStatus::default());
}

#[test]
fn a_paused_probe_keeps_nobody_waiting() {
    let mut stage = Stage::shared();
    let (ball, _) = scene(&mut stage, EnvironmentProbe::once().with_faces_per_frame(0), ());
    assert_eq!(stage.render().center(), GREY);
    stage.get_mut::<EnvironmentProbe>(ball).unwrap().faces_per_frame = 3;
    assert_eq!(stage.render().center(), RED);
}
