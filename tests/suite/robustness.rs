//! The plugin under the conditions of real games, and under abuse.

mod compilation;
#[cfg(target_os = "linux")]
mod examples;
mod pairs;
mod soak;

use bevy::{
    asset::RenderAssetUsages,
    log::LogPlugin,
    prelude::*,
    render::{
        RenderPlugin,
        settings::{WgpuFeatures, WgpuLimits, WgpuSettings, WgpuSettingsPriority},
    },
    winit::WinitPlugin,
};
use bevy_veneer::prelude::*;
use veneer_testkit::{Options, Picture, Stage};

use crate::props::*;

/// Each of the five core components, and a `Phong`, before a mirror. The assets have the given usage.
fn core_scene(stage: &mut Stage, usage: RenderAssetUsages) -> Picture {
    stage.camera(looking(Vec3::new(0.5, 1.5, 4.5), Vec3::ZERO));
    stage.sun(Vec3::new(1.0, 2.0, 1.5), true);
    let [quarters, cube] = [stage.quarters(), stage.colored_cube()];
    let hills = stage.image(64, |st| [(128.0 + 100.0 * (st.x * 25.13).sin()) as u8; 3]);
    for image in [&quarters, &cube, &hills] {
        stage.resource_mut::<Assets<Image>>().get_mut(image).unwrap().asset_usage = usage;
    }
    let mut put = |mesh: Mesh, x: f32, z: f32| {
        let mut mesh = mesh;
        mesh.asset_usage = usage;
        stage.put(
            mesh,
            StandardMaterial { base_color_texture: Some(quarters.clone()), ..matte() },
            at(x, 0.0, z),
        )
    };
    let balls = [-2.0, -1.0, 0.0, 1.0].map(|x| put(Sphere::new(0.45).into(), x, 0.0));
    let [card, glass] = [put(square(0.8).into(), 2.0, 0.0), put(square(7.0).into(), 0.0, -1.0)];
    stage.set(balls[0], TexGen::spherical());
    stage.set(balls[1], BumpMap::height(hills));
    stage.set(balls[2], EnvironmentMap::new(cube));
    stage.set(balls[3], Phong::default());
    stage.set(card, Billboard::spherical());
    stage.set(glass, Mirror::default());
    stage.render()
}

fn expected_core_scene() -> Picture {
    let picture = core_scene(&mut Stage::shared(), default());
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
        let mut stage =
            Stage::new(Options { device: device.clone(), gpu_preprocessing, ..default() }, |_| {});
        core_scene(&mut stage, default()).assert_matches(&expected, 3, 0.995);
    }
}

#[test]
fn assets_that_live_only_in_the_render_world_draw_the_same() {
    let expected = expected_core_scene();
    // Such an image gets no mipmaps.
    core_scene(&mut Stage::shared(), RenderAssetUsages::RENDER_WORLD).assert_matches(&expected, 3, 0.97);
}

#[test]
fn a_server_with_bevys_plugins_and_no_backend_keeps_the_components_as_plain_data() {
    // It lends its log.
    let mut stage = Stage::shared();
    let no_backend = WgpuSettings { backends: None, ..default() }.into();
    let bevy = DefaultPlugins.set(RenderPlugin { render_creation: no_backend, ..default() });
    let mut app = App::new();
    app.add_plugins((bevy.disable::<WinitPlugin>().disable::<LogPlugin>(), VeneerPlugin));
    app.finish();
    let world = app.world_mut();
    let glass = Mesh3d(world.add_asset(square(2.0)));
    let mirror = world.spawn((glass, Mirror::default(), EnvironmentProbe::continuous())).id();
    world.spawn((Camera3d::default(), at(0.0, 0.0, 3.0)));
    (0..4).for_each(|_| app.update());

    assert_eq!(app.world().get::<Mirror>(mirror), Some(&Mirror::default()));
    assert!(app.world().resource::<bevy_veneer::VeneerStatus>().is_ready());
    assert!(stage.take_log().iter().all(|line| !line.contains("has no effect")));
}

#[test]
fn no_two_of_our_systems_conflict_in_an_order_that_is_left_open() {
    let mut stage =
        Stage::new(default(), |app| _ = app.add_plugins(bevy_veneer_inspector::VeneerInspectorPlugin));
    core_scene(&mut stage, default());
    let (mut ours, mut conflicts) = (0, Vec::new());
    for world in [&*stage, stage.render_world()] {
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
