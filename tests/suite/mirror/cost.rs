//! What mirrors cost, in counts.

use std::f32::consts::PI;

use bevy::{
    diagnostic::DiagnosticsStore,
    render::{
        camera::SortedCameras, diagnostic::RenderDiagnosticsPlugin, renderer::RenderDevice,
        view::ExtractedView,
    },
};
use bevy_veneer::VeneerStatus;
use veneer_testkit::Options;

use super::*;

fn rendered_views(app: &TestApp) -> usize {
    app.render_world().iter_entities().filter(|entity| entity.contains::<ExtractedView>()).count()
}

/// The GPU's allocations whose labels begin so.
fn allocations(app: &TestApp, label: &str) -> usize {
    let report = app.resource::<RenderDevice>().wgpu_device().generate_allocator_report().unwrap();
    report.allocations.iter().filter(|allocation| allocation.name.starts_with(label)).count()
}

#[test]
fn a_wall_of_fifty_tiles_costs_one_view() {
    let mut app = TestApp::shared();
    let wall = Transform::from_rotation(Quat::from_euler(EulerRot::YXZ, 0.05, -0.03, 0.2));
    app.camera(eye());
    spawn_scene(&mut app, false);
    let whole = app.put(Rectangle::new(2.5, 1.25), paint(GREY), (Mirror::default(), wall));
    let expected = app.render();
    app.despawn(whole);
    for index in 0..50 {
        let place = at((index % 10) as f32 * 0.25 - 1.125, (index / 10) as f32 * 0.25 - 0.5, 0.0);
        app.put(square(0.25), paint(GREY), (Mirror::default(), wall * place));
    }
    app.render().assert_matches(&expected, 2, 0.999);
    assert_eq!(views(&app), 1);
}

#[test]
fn a_thousand_unseen_mirrors_add_no_view_and_no_pipeline() {
    let mut app = TestApp::shared();
    app.camera(at(0.0, 0.0, 5.0));
    let (mesh, material) = (app.add_asset(square(1.0)), app.add_asset::<StandardMaterial>(paint(GREY)));
    let glasses = (0..1000).map(|index| {
        let depth = index as f32 * -0.01;
        let (place, visibility) = match index % 4 {
            0 => (at(40.0, 0.0, depth), Visibility::Visible),
            1 => (at(0.0, 0.0, depth).with_rotation(Quat::from_rotation_y(PI)), Visibility::Visible),
            2 => (at(0.0, 0.0, depth), Visibility::Hidden),
            _ => (at(0.0, 0.0, depth).with_scale(Vec3::splat(0.08)), Visibility::Visible),
        };
        app.spawn((Mesh3d(mesh.clone()), MeshMaterial3d(material.clone()), place, visibility)).id()
    });
    let glasses: Vec<Entity> = glasses.collect();
    let plain = app.render();
    let before = (rendered_views(&app), app.pipeline_count());
    for glass in glasses {
        app.set(glass, Mirror::default());
    }
    app.render().assert_matches(&plain, 0, 1.0);
    assert_eq!((rendered_views(&app), app.pipeline_count()), before);
    assert_eq!((views(&app), app.diagnostic(&MirrorDiagnostics::CULLED)), (0, 1000.0));
}

#[test]
fn any_number_of_stencil_mirrors_adds_one_texture() {
    let mut app = TestApp::new(Options::default(), |_| {});
    for order in 0..2 {
        app.camera((at(0.0, 0.0, 5.0), Camera { order, ..default() }));
    }
    for index in 0..6 {
        app.put(
            square(0.5),
            paint(GREY),
            (Mirror::default(), at(index as f32 * 0.6 - 1.5, 0.0, index as f32 * 0.1)),
        );
    }
    app.settle();
    assert_eq!(views(&app), 12);
    assert_eq!((allocations(&app, "mirror_depth_stencil"), allocations(&app, "mirror_texture")), (1, 0));
    assert_eq!((allocations(&app, "main_texture"), allocations(&app, "view_depth")), (2, 1));
}

#[test]
fn eight_views_run_one_schedule_and_share_one_render_pass() {
    let mut app = TestApp::new(Options::default(), |app| _ = app.add_plugins(RenderDiagnosticsPlugin));
    app.camera(at(0.0, 0.0, 5.0));
    app.put(Cuboid::new(30.0, 30.0, 1.0), paint(RED), at(0.0, 0.0, 9.0));
    for index in 0..8 {
        app.put(
            square(0.4),
            paint(GREY),
            (Mirror::default(), at(index as f32 * 0.5 - 1.75, 0.0, index as f32 * 0.05)),
        );
    }
    let picture = app.render();
    assert!(picture.count(RED) > 8 * 100 && picture.count(GREY) == 0);
    assert_eq!((views(&app), app.render_world().resource::<SortedCameras>().0.len()), (8, 2));
    assert_one_reflection_pass(&mut app);
}

#[track_caller]
fn assert_one_reflection_pass(app: &mut TestApp) {
    // A diagnostic gets one measurement for each pass of its name.
    app.resource_mut::<DiagnosticsStore>().iter_mut().for_each(|found| found.clear_history());
    (0..3).for_each(|_| app.update());

    let passes = |name: &str| -> usize {
        let timers = app
            .resource::<DiagnosticsStore>()
            .iter()
            .filter(|found| found.path().as_str().ends_with("/elapsed_cpu"));
        timers.filter(|found| found.path().as_str().contains(name)).map(|found| found.history_len()).sum()
    };
    assert!(passes("main_opaque_pass_3d") > 0);
    assert_eq!(passes("mirror_reflection"), passes("main_opaque_pass_3d"));
}

/// Lavapipe needs a pass of their own for blended things, unless it draws without count buffers, as a Mac does.
#[test]
fn blended_things_in_several_mirrors_share_the_one_pass() {
    let scene = |app: &mut TestApp| {
        app.camera(eye());
        spawn_scene(app, false);
        for (index, rgb) in [YELLOW, CYAN, MAGENTA].into_iter().enumerate() {
            let tinted =
                StandardMaterial { alpha_mode: AlphaMode::Blend, ..unlit(color(rgb).with_alpha(0.5)) };
            let offset = index as f32;
            app.put(Sphere::new(0.5 + 0.1 * offset), tinted, at(2.0 * offset - 1.0, 0.3, 4.0 + 0.2 * offset));
            app.put(
                Rectangle::new(1.0, 2.0),
                paint(GREY),
                (Mirror::default(), at(offset - 1.0, 0.0, 0.05 * offset)),
            );
        }
        app.render()
    };
    let expected = scene(&mut TestApp::shared());
    assert!(expected.count(stored(linear(CYAN) / 2.0)) > 20, "see {:?}", expected.keep("expected"));

    let options = Options { device: veneer_testkit::mac(), ..default() };
    let mut app = TestApp::new(options, |app| _ = app.add_plugins(RenderDiagnosticsPlugin));
    scene(&mut app).assert_matches(&expected, 2, 1.0);
    assert_eq!(views(&app), 3);
    assert_one_reflection_pass(&mut app);
}

#[test]
fn only_the_pixels_of_the_glass_are_shaded() {
    let mut app = TestApp::new(Options::default(), |app| _ = app.add_plugins(RenderDiagnosticsPlugin));
    app.camera(head_on());
    app.put(Cuboid::new(30.0, 30.0, 1.0), paint(RED), at(0.0, 0.0, 9.0));
    app.put(square(0.4), paint(GREY), Mirror::default());
    assert_eq!(app.render().count(RED), 24 * 24);
    assert_eq!(app.diagnostic(&MirrorDiagnostics::PIXELS), 24.0 * 24.0);
    app.settle();
    let store = app.resource::<DiagnosticsStore>();
    let shaded = store
        .iter()
        .find(|found| found.path().as_str().ends_with("mirror_reflection/fragment_shader_invocations"));
    // The way in, the wall and the way out, in whole blocks of 4x4 pixels.
    let shaded = shaded.unwrap().value().unwrap();
    assert!((24.0 * 24.0..=4.0 * 32.0 * 32.0).contains(&shaded), "{shaded}");
}

#[test]
fn a_thousand_spawns_edits_and_despawns_leave_counts_level() {
    let mut app = TestApp::shared();
    app.retarget(UVec2::splat(32), bevy::render::render_resource::TextureFormat::Rgba8UnormSrgb);
    let mask = app.quarters();
    let churn = |app: &mut TestApp, rounds: u32| {
        for round in 0..rounds {
            app.clear();
            app.camera(at(0.0, 0.0, 3.0));
            let glass = app.put(square(2.0), paint(GREY), Mirror::default());
            app.update();
            assert_eq!(views(app), 1);
            let edited = Mirror::default().with_roughness((round % 5) as f32 / 5.0);
            app.set(glass, if round % 7 == 0 { edited.with_mask(mask.clone()) } else { edited });
            app.update();
        }
        app.clear();
        (0..3).for_each(|_| app.settle());
        let status = app.resource::<VeneerStatus>().clone();
        let entities = [&**app, app.render_world()].map(|world| world.entities().count_spawned());
        (
            entities,
            rendered_views(app),
            app.resource::<Assets<Image>>().len(),
            status,
            allocations(app, "mirror"),
        )
    };
    let before = churn(&mut app, 10);
    assert_eq!(churn(&mut app, 1000), before);
    assert_eq!(before.1, 0);
}
