//! Full views beside the mirrors' other features.

use bevy::{
    core_pipeline::prepass::{DeferredPrepass, DepthPrepass},
    pbr::{DefaultOpaqueRendererMethod, ScreenSpaceAmbientOcclusion, ScreenSpaceTransmission},
};
use veneer_testkit::Options;

use super::*;

#[test]
fn roughness_ripples_and_a_mask_look_the_same_over_a_full_view_and_in_one() {
    let mut app = TestApp::shared();
    let camera = app.camera(eye());
    spawn_scene(&mut app, false);
    let waves = app.image(64, |st| [(128.0 + 120.0 * (st.x * 25.1).sin() * (st.y * 18.8).sin()) as u8; 3]);
    let bumps = BumpMap::height(waves.clone()).with_strength(0.02);
    let wall = app.put(square(1.8), paint(GREY), bumps.clone());
    // The wall shows this floor, and the floor shows the boxes.
    let floor = Mirror::default().with_reflectivity(0.8).with_mask(waves);
    app.put(ground(5.0), paint(YELLOW), (floor, bumps, at(0.0, -0.6, 2.6)));
    for mirror in
        [Mirror::default(), Mirror::default().with_roughness(0.5), Mirror::default().with_resolution(0.5)]
    {
        app.set(wall, mirror);
        app.set(camera, with_full_views());
        let [simple, full] = [MirrorEffects::none(), MirrorEffects::all()].map(|effects| {
            app.set(camera, MirrorQuality::default().with_effects(effects));
            app.render()
        });
        assert!(views(&app) >= 3 && simple.count(RED) > 50);
        full.assert_matches(&simple, 3, 0.998);
    }
}

#[test]
fn a_full_view_and_a_stencil_one_show_in_each_other() {
    let mut app = TestApp::shared();
    app.camera((at(0.0, 0.0, 3.0), ScreenSpaceTransmission::default()));
    let first = app.put(square(9.0), paint(GREY), Mirror::default());
    app.put(
        square(1.0),
        paint(BLUE),
        (Mirror::default(), at(0.0, 0.0, 5.0).looking_to(Vec3::new(-1.0, 0.0, 1.0), Vec3::Y)),
    );
    app.put(Cuboid::from_length(4.0), paint(RED), at(14.0, 0.0, 5.0));
    app.put(Cuboid::from_length(0.5), paint(GREEN), at(11.0, 0.3, 5.3));
    let expected = app.render();
    assert!(expected.count(RED) > 50 && expected.count(GREEN) > 5);

    // Glass that bends nothing is seen first by the second mirror alone, and then by the first alone.
    let clear = StandardMaterial {
        specular_transmission: 1.0,
        perceptual_roughness: 0.0,
        reflectance: 0.0,
        ..default()
    };
    let pane = app.put(Cuboid::from_length(0.8), clear, ());
    for place in [at(9.0, 0.0, 5.0), at(0.0, 0.0, 3.8)] {
        app.set(pane, place);
        app.render().assert_matches(&expected, 2, 0.999);
        app.set(first, MirrorQuality::default().with_effects(MirrorEffects::none()));
        assert_color(app.render().center(), BLACK, 2);
        app.entity_mut(first).remove::<MirrorQuality>();
    }
}

#[test]
fn while_shaders_compile_a_mirror_with_effects_shows_its_material_or_the_whole_reflection() {
    let mut app = TestApp::new(Options { synchronous: false, ..default() }, |_| {});
    app.insert_resource(GlobalAmbientLight { brightness: 900.0, ..default() });
    spawn_yard(&mut app, matte());
    app.camera((over_the_yard(), ScreenSpaceAmbientOcclusion::default()));
    let glass =
        app.put(square(1.5), paint(MAGENTA), at(-0.6, 0.8, -1.0).with_rotation(Quat::from_rotation_y(0.9)));
    let plain = app.render();
    app.set(glass, Mirror::default());
    let mut frames = vec![app.next_frame()];
    while app.compiling_pipelines() > 0 || frames.len() < 4 {
        frames.push(app.next_frame());
    }
    let whole = app.render();
    assert!(plain.count(MAGENTA) > 500 && whole.count(MAGENTA) == 0);
    for frame in frames {
        frame.assert_matches(if frame.count(MAGENTA) > 0 { &plain } else { &whole }, 0, 1.0);
    }
}

#[test]
fn a_probe_captures_deferred_materials() {
    let mut app = TestApp::shared();
    app.insert_resource(DefaultOpaqueRendererMethod::deferred());
    app.camera((at(0.0, 0.0, 3.0), DepthPrepass, DeferredPrepass));
    app.put(Cuboid::new(9.0, 9.0, 0.1), paint(RED), at(0.0, 0.0, 5.0));
    let chrome = app.put(Sphere::new(0.5), paint(GREY), EnvironmentProbe::default().with_resolution(32));
    app.set(chrome, EnvironmentMap::of(Surroundings::Probe(chrome)));
    assert_color(app.render().center(), RED, 3);
}
