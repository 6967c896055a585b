//! The plugin under the conditions of real games, and under abuse.

mod compilation;
mod devices;
#[cfg(target_os = "linux")]
mod examples;
#[cfg(target_os = "linux")]
mod fuzz;
mod pairs;
mod reflectors;
mod soak;

use bevy::{
    asset::RenderAssetUsages,
    log::LogPlugin,
    prelude::*,
    render::{
        RenderPlugin,
        batching::gpu_preprocessing::GpuPreprocessingSupport,
        renderer::RenderDevice,
        settings::{WgpuFeatures, WgpuLimits, WgpuSettings, WgpuSettingsPriority},
    },
    winit::WinitPlugin,
};
use bevy_veneer::prelude::*;
use veneer_testkit::{Options, Picture, TestApp};

pub use self::{
    devices::{options_for_motion_vectors, options_with, smallest},
    pairs::{TECHNIQUES, Technique},
};
use crate::fixtures::*;

/// Each of the five core components, and a `Phong`, before a mirror. The assets have the given usage.
fn core_scene(app: &mut TestApp, usage: RenderAssetUsages) -> Picture {
    app.camera(looking(Vec3::new(0.5, 1.5, 4.5), Vec3::ZERO));
    app.sun(Vec3::new(1.0, 2.0, 1.5), true);
    let [quarters, cube] = [app.quarters(), app.colored_cube()];
    let hills = app.image(64, |st| [(128.0 + 100.0 * (st.x * 25.13).sin()) as u8; 3]);
    for image in [&quarters, &cube, &hills] {
        app.resource_mut::<Assets<Image>>().get_mut(image).unwrap().asset_usage = usage;
    }
    let mut put = |mesh: Mesh, x: f32, z: f32| {
        let mut mesh = mesh;
        mesh.asset_usage = usage;
        app.put(
            mesh,
            StandardMaterial { base_color_texture: Some(quarters.clone()), ..matte() },
            at(x, 0.0, z),
        )
    };
    let balls = [-2.0, -1.0, 0.0, 1.0].map(|x| put(Sphere::new(0.45).into(), x, 0.0));
    let [card, glass] = [put(square(0.8).into(), 2.0, 0.0), put(square(7.0).into(), 0.0, -1.0)];
    app.set(balls[0], TexGen::spherical());
    app.set(balls[1], BumpMap::height(hills));
    app.set(balls[2], EnvironmentMap::new(cube));
    app.set(balls[3], Phong::default());
    app.set(card, Billboard::spherical());
    app.set(glass, Mirror::default());
    app.render()
}

fn expected_core_scene() -> Picture {
    let picture = core_scene(&mut TestApp::shared(), default());
    assert!((10_000..17_500).contains(&picture.count(BLACK)), "see {}", picture.keep("expected").display());
    picture
}

#[test]
fn the_core_components_draw_the_same_on_the_least_device() {
    let device = WgpuSettings {
        priority: WgpuSettingsPriority::WebGPU,
        features: WgpuFeatures::empty(),
        limits: WgpuLimits::default(),
        ..default()
    };
    let expected = expected_core_scene();
    for gpu_preprocessing in [true, false] {
        let mut app =
            TestApp::new(Options { device: device.clone(), gpu_preprocessing, ..default() }, |_| {});
        core_scene(&mut app, default()).assert_matches(&expected, 3, 0.999);
    }
}

#[test]
fn the_core_components_draw_the_same_on_a_mac() {
    let expected = expected_core_scene();
    let mut app = TestApp::new(Options { device: veneer_testkit::mac(), ..default() }, |_| {});
    assert!(!app.resource::<RenderDevice>().features().contains(WgpuFeatures::MULTI_DRAW_INDIRECT_COUNT));
    assert!(app.render_world().resource::<GpuPreprocessingSupport>().is_culling_supported());

    core_scene(&mut app, default()).assert_matches(&expected, 3, 0.999);
}

#[test]
fn assets_that_live_only_in_the_render_world_draw_the_same() {
    // Such an image gets no mipmaps, so the picture is large enough that no image is minified much.
    let [expected, found] = [RenderAssetUsages::default(), RenderAssetUsages::RENDER_WORLD].map(|usage| {
        let mut app = TestApp::shared();
        app.retarget(UVec2::new(640, 480), bevy::render::render_resource::TextureFormat::Rgba8UnormSrgb);
        core_scene(&mut app, usage)
    });
    found.assert_matches(&expected, 3, 0.999);
}

#[test]
fn a_server_with_bevys_plugins_and_no_backend_keeps_the_components_as_plain_data() {
    // The shared app collects the log, which this test reads.
    let mut app = TestApp::shared();
    let no_backend = WgpuSettings { backends: None, ..default() }.into();
    let bevy = DefaultPlugins.set(RenderPlugin { render_creation: no_backend, ..default() });
    let mut server = App::new();
    server.add_plugins((bevy.disable::<WinitPlugin>().disable::<LogPlugin>(), VeneerPlugin));
    server.finish();
    let world = server.world_mut();
    let glass = Mesh3d(world.add_asset(square(2.0)));
    let mirror = world.spawn((glass, Mirror::default(), EnvironmentProbe::continuous())).id();
    world.spawn((Camera3d::default(), at(0.0, 0.0, 3.0)));
    (0..4).for_each(|_| server.update());

    assert_eq!(server.world().get::<Mirror>(mirror), Some(&Mirror::default()));
    assert!(server.world().resource::<bevy_veneer::VeneerStatus>().is_ready());
    assert!(app.take_log().iter().all(|line| !line.contains("has no effect")));
}

#[test]
fn no_two_of_our_systems_conflict_in_an_order_that_is_left_open() {
    let mut app =
        TestApp::new(default(), |app| _ = app.add_plugins(bevy_veneer_inspector::VeneerInspectorPlugin));
    core_scene(&mut app, default());
    let (mut ours, mut conflicts) = (0, Vec::new());
    for world in [&*app, app.render_world()] {
        for (label, schedule) in world.resource::<Schedules>().iter() {
            let systems = schedule
                .systems()
                .into_iter()
                .flatten()
                .map(|(key, system)| (key, system.name().to_string()));
            let names: std::collections::HashMap<_, _> =
                systems.filter(|(_, name)| name.starts_with("bevy_veneer")).collect();
            ours += names.len();
            let pairs = schedule
                .graph()
                .conflicting_systems()
                .iter()
                .filter_map(|(a, b, _)| names.get(a).zip(names.get(b)));
            conflicts.extend(pairs.map(|(a, b)| format!("{label:?}: {a} and {b}")));
        }
    }
    assert!(ours > 40 && conflicts.is_empty(), "of {ours} systems:\n{}", conflicts.join("\n"));
}
