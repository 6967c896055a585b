//! What effects cost a mirror, in counts.

use bevy::{
    core_pipeline::prepass::{DepthPrepass, NormalPrepass},
    pbr::{ScreenSpaceAmbientOcclusion, ScreenSpaceTransmission, ViewTransmissionTexture},
    render::{
        settings::{WgpuSettings, WgpuSettingsPriority},
        view::ViewTarget,
    },
};
use veneer_testkit::Options;

use super::*;

/// The sizes of the pictures that Bevy draws, but for the camera's own.
fn full_view_sizes(app: &TestApp) -> Vec<UVec2> {
    let targets = app.render_world().iter_entities().filter_map(|entity| entity.get::<ViewTarget>());
    let sizes =
        targets.map(|target| UVec2::new(target.main_texture().width(), target.main_texture().height()));
    sizes.filter(|&size| size != PICTURE.size()).collect()
}

#[test]
fn a_camera_without_effects_and_a_mirror_that_turns_them_off_stay_on_the_stencil_route() {
    let mut app = TestApp::shared();
    let camera = app.camera((eye(), DepthPrepass, NormalPrepass, DistanceFog::default()));
    app.set(camera, ScreenSpaceTransmission::default());
    spawn_scene(&mut app, false);
    let glass = app.put(square(0.7), paint(GREY), Mirror::default());
    // Glass that the mirror does not see is no reason for a full view.
    let unseen = StandardMaterial { specular_transmission: 1.0, ..default() };
    app.put(Sphere::new(0.2), unseen, at(1.2, 0.0, 0.5));
    let count = |app: &mut TestApp| {
        app.settle();
        assert_eq!(views(app), 1);
        full_view_sizes(app).len()
    };
    assert_eq!(count(&mut app), 0);
    assert!(app.render_world().iter_entities().any(|entity| entity.contains::<ViewTransmissionTexture>()));

    app.set(camera, ScreenSpaceAmbientOcclusion::default());
    for holder in [glass, camera] {
        assert_eq!(count(&mut app), 1);
        app.set(
            holder,
            MirrorQuality::default().with_effects(MirrorEffects::all().with_ambient_occlusion(false)),
        );
        assert_eq!(count(&mut app), 0);
        app.entity_mut(holder).remove::<MirrorQuality>();
    }
}

#[test]
fn a_full_view_is_cropped_to_its_mirror_and_keeps_its_size_and_its_pipelines_as_the_camera_moves() {
    let mut app = TestApp::shared();
    let camera = app.camera((at(0.0, 0.0, 3.0), ScreenSpaceAmbientOcclusion::default()));
    spawn_scene(&mut app, false);
    // It is 44 by 19 pixels on screen.
    app.put(Rectangle::new(0.9, 0.4), paint(GREY), Mirror::default());
    app.settle();
    let pipelines = app.pipeline_count();
    for step in 0..12 {
        app.set(camera, at(0.07 * step as f32, 0.03 * step as f32, 3.0 + 0.02 * step as f32));
        app.update();
        assert_eq!((full_view_sizes(&app), app.pipeline_count()), (vec![UVec2::new(64, 32)], pipelines));
    }
}

#[test]
fn a_device_that_is_too_small_for_ambient_occlusion_reflects_without_it_and_says_so_once() {
    let device = WgpuSettings { priority: WgpuSettingsPriority::WebGPU, ..default() };
    let mut app = TestApp::new(Options { device, ..default() }, |_| {});
    let camera = app.camera((eye(), Name::new("Player")));
    spawn_scene(&mut app, false);
    app.put(square(1.0), paint(GREY), Mirror::default());
    let plain = app.render();
    app.set(camera, ScreenSpaceAmbientOcclusion::default());
    app.render().assert_matches(&plain, 0, 1.0);
    app.assert_one_problem(&[
        "ScreenSpaceAmbientOcclusion",
        "Player",
        "5 storage textures",
        "allows 4",
        "`MirrorQuality",
    ]);
    assert_eq!(full_view_sizes(&app), []);
    app.despawn(camera);
    app.update();
    assert_eq!(app.resource::<bevy_veneer::VeneerProblems>().iter().count(), 0);
}
