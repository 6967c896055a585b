//! Depth of field, motion blur and TAA, which read the depth and the motion of the finished picture.

use bevy::{
    anti_alias::taa::TemporalAntiAliasing,
    camera::Camera3dDepthLoadOp,
    diagnostic::FrameCount,
    post_process::{dof::DepthOfFieldMode, motion_blur::MotionBlur},
};

use super::*;

fn focused_at(focal_distance: f32) -> DepthOfField {
    DepthOfField { mode: DepthOfFieldMode::Gaussian, focal_distance, aperture_f_stops: 0.015, ..default() }
}

fn checkers(app: &mut TestApp) -> StandardMaterial {
    unlit(
        app.image(
            256,
            |st| if (st * 32.0).floor().element_sum() % 2.0 == 0.0 { WHITE } else { [20, 20, 120] },
        ),
    )
}

#[test]
fn depth_of_field_blurs_by_the_distance_of_what_is_reflected() {
    let mut app = TestApp::shared();
    let floor = checkers(&mut app);
    spawn_yard(&mut app, floor);
    app.sun(Vec3::new(1.0, 1.3, 0.6), false);
    let turned_off = MirrorEffects::all().with_depth_of_field(false);
    for msaa in [Msaa::Off, Msaa::Sample4] {
        let take = |app: &mut TestApp, rig: Rig, is_on: bool| {
            app.set(rig.camera, (msaa, if is_on { focused_at(2.5) } else { with_full_views() }));
            app.render()
        };
        Effect { eye: over_the_yard(), turned_off: turned_off.clone(), take }.assert_reflected(&mut app);
    }
}

#[test]
fn what_is_in_focus_is_sharp_in_a_near_mirror_and_a_later_camera_still_finds_the_mirrors_depth() {
    let mut app = TestApp::shared();
    let camera = app.camera(at(0.0, 0.0, 0.5));
    let wall = checkers(&mut app);
    app.put(Cuboid::new(9.0, 9.0, 0.002), wall, at(0.0, 0.0, 5.0));
    let glass = app.put(square(2.0), paint(GREY), Mirror::default());
    let sharp = app.render();
    app.set(camera, focused_at(5.5));
    app.render().assert_matches(&sharp, 2, 1.0);

    // A faint reflection leaves the depth to the mirror's own material, which is far out of focus.
    app.set(glass, Mirror::default().with_reflectivity(0.2));
    let faint = app.render();
    assert!(faint.pixels().all(|(_, rgb)| Picture::gap(rgb, faint.center()) < 12));

    app.set(glass, Mirror::default());
    let over = Camera { order: 1, clear_color: ClearColorConfig::None, ..default() };
    let keeping_depth = Camera3d { depth_load_op: Camera3dDepthLoadOp::Load, ..default() };
    app.camera((at(0.0, 0.0, 0.5), over, keeping_depth, RenderLayers::layer(1)));
    app.put(square(0.3), paint(RED), (at(0.0, 0.0, -1.0), RenderLayers::layer(1)));
    assert_eq!(app.render().count(RED), 0);
}

/// The last of some frames in which a box crosses the yard, while the camera and its mirrors turn and slide.
fn in_motion(app: &mut TestApp, rig: Rig, moving: Entity, frames: u32, speed: f32) -> Picture {
    let step = |app: &mut TestApp, time: f32| {
        app.set(moving, at(0.2 + 0.2 * time, 0.9 + 0.05 * time, 1.3));
        app.set(
            rig.root,
            over_the_yard() * at(-0.1 * time, 0.0, 0.0).with_rotation(Quat::from_rotation_y(0.01 * time)),
        );
    };
    step(app, -speed * frames as f32);
    app.settle();
    // Jitter and noise go by the number of the frame, and repeat after 64.
    let count = &mut app.resource_mut::<FrameCount>().into_inner().0;
    *count = count.next_multiple_of(64);
    for frame in (0..frames).rev() {
        step(app, -speed * frame as f32);
        app.update();
    }
    app.read(&app.target())
}

fn spawn_moving_scene(app: &mut TestApp) -> Entity {
    let checkers = checkers(app);
    spawn_yard(app, checkers);
    app.sun(Vec3::new(1.0, 1.3, 0.6), false);
    let quarters = unlit(app.quarters());
    app.put(Cuboid::from_length(0.6), quarters, ())
}

#[test]
fn motion_blur_follows_what_is_reflected_while_the_camera_and_the_mirror_move() {
    let mut app = TestApp::shared();
    let moving = spawn_moving_scene(&mut app);
    let take = |app: &mut TestApp, rig: Rig, is_on: bool| {
        app.set(rig.camera, MotionBlur { shutter_angle: if is_on { 1.0 } else { 0.0 }, samples: 6 });
        in_motion(app, rig, moving, 2, 1.5)
    };
    let turned_off = MirrorEffects::all().with_motion_vectors(false);
    Effect { eye: over_the_yard(), turned_off, take }.assert_reflected(&mut app);
}

#[test]
fn temporal_anti_aliasing_smooths_a_reflection_and_does_not_smear_it() {
    let mut app = TestApp::shared();
    let moving = spawn_moving_scene(&mut app);
    let take = |app: &mut TestApp, rig: Rig, is_on: bool| {
        if is_on {
            app.set(rig.camera, TemporalAntiAliasing::default());
        }
        in_motion(app, rig, moving, 24, 0.15)
    };
    let turned_off = MirrorEffects::all().with_motion_vectors(false);
    Effect { eye: over_the_yard(), turned_off, take }.assert_reflected(&mut app);
}
