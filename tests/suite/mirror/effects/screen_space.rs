//! Ambient occlusion, contact shadows, order-independent transparency, wireframes, and deferred shading with its
//! screen-space reflections.

use bevy::{
    core_pipeline::{
        oit::OrderIndependentTransparencySettings,
        prepass::{DeferredPrepass, DepthPrepass},
    },
    pbr::{
        ContactShadows, DefaultOpaqueRendererMethod, ExtendedMaterial, MaterialExtension,
        ScreenSpaceAmbientOcclusion, ScreenSpaceReflections,
        wireframe::{WireframeConfig, WireframePlugin},
    },
    render::render_resource::AsBindGroup,
    shader::ShaderRef,
};

use super::*;

#[test]
fn ambient_occlusion_is_reflected() {
    let mut app = TestApp::shared();
    app.insert_resource(GlobalAmbientLight { brightness: 900.0, ..default() });
    spawn_yard(&mut app, matte());
    of_camera(ScreenSpaceAmbientOcclusion::default(), MirrorEffects::all().with_ambient_occlusion(false))
        .assert_reflected(&mut app);
}

#[test]
fn contact_shadows_are_reflected() {
    let mut app = TestApp::shared();
    spawn_yard(&mut app, matte());
    let sun = app.sun(Vec3::new(1.0, 0.8, -0.1), false);
    app.get_mut::<DirectionalLight>(sun).unwrap().contact_shadows_enabled = true;
    let shadows = ContactShadows { length: 0.5, thickness: 0.5, ..default() };
    of_camera(shadows, MirrorEffects::all().with_contact_shadows(false)).assert_reflected(&mut app);
}

#[test]
fn order_independent_transparency_is_reflected_and_new_views_compile_nothing() {
    let mut app = TestApp::shared();
    spawn_yard(&mut app, paint(GREY));
    for (rgb, turn) in [(RED, 0.7), (GREEN, -0.7)] {
        let film = StandardMaterial { alpha_mode: AlphaMode::Blend, ..unlit(color(rgb).with_alpha(0.8)) };
        app.put(square(2.2), film, at(0.1, 0.6, 0.3).with_rotation(Quat::from_rotation_y(turn)));
    }
    let (settings, turned_off) = (OrderIndependentTransparencySettings::default(), MirrorEffects::all());
    let turned_off = turned_off.with_order_independent_transparency(false);
    of_camera(settings, turned_off.clone()).assert_reflected(&mut app);
    of_camera((settings, DepthPrepass), turned_off).assert_reflected_on(&mut app, &[Route::Small]);

    app.camera((at(0.0, 1.0, 4.0).looking_to(Vec3::Z, Vec3::Y), settings));
    let glass = app.put(
        square(1.0),
        paint(GREY),
        (Mirror::default(), at(0.0, 1.0, 5.0).looking_to(Vec3::Z, Vec3::Y)),
    );
    let (picture, pipelines) = (app.render(), app.pipeline_count());
    app.set(glass, Visibility::Hidden);
    app.render().assert_differs(&picture, 0.1);
    app.set(glass, Visibility::Visible);
    app.next_frame().assert_matches(&picture, 0, 1.0);
    assert_eq!(app.pipeline_count(), pipelines);
}

#[test]
fn wireframes_are_reflected() {
    let mut app = TestApp::new(default(), |app| _ = app.add_plugins(WireframePlugin::default()));
    spawn_yard(&mut app, paint(GREY));
    let take = |app: &mut TestApp, _, is_on: bool| {
        app.resource_mut::<WireframeConfig>().global = is_on;
        app.render()
    };
    Effect { eye: over_the_yard(), turned_off: MirrorEffects::all().with_wireframes(false), take }
        .assert_reflected(&mut app);
}

/// Drawn forward, it has no effect.
#[derive(Asset, TypePath, AsBindGroup, Clone)]
struct DeferredTint {
    #[uniform(200)]
    tint: Vec4,
    #[uniform(200)]
    shift: Vec2,
}

impl MaterialExtension for DeferredTint {
    fn deferred_fragment_shader() -> ShaderRef {
        "../tests/shaders/tinted.wesl".into()
    }
}

#[test]
fn an_extension_that_has_only_a_deferred_shader_is_reflected() {
    type Own = ExtendedMaterial<StandardMaterial, DeferredTint>;
    let mut app = TestApp::new(default(), |app| _ = app.add_plugins(MaterialPlugin::<Own>::default()));
    let light = Shader::from_wesl(include_str!("../../../shaders/light.wesl"), "embedded://game/light.wesl");
    let _imported = app.add_asset::<Shader>(light);
    app.insert_resource(DefaultOpaqueRendererMethod::deferred());
    spawn_yard(&mut app, matte());
    app.sun(Vec3::new(1.0, 1.3, 0.6), true);
    let block = (Mesh3d(app.add_asset(Cuboid::from_length(0.9))), at(0.0, 0.8, 1.3));
    let block = app.spawn(block).id();
    let take = |app: &mut TestApp, rig: Rig, is_on: bool| {
        let tint = if is_on { Vec4::new(0.1, 1.0, 0.2, 1.0) } else { Vec4::ONE };
        let material =
            app.add_asset(Own { base: matte(), extension: DeferredTint { tint, shift: Vec2::ZERO } });
        app.set(block, MeshMaterial3d::<Own>(material));
        app.set(rig.camera, (DepthPrepass, DeferredPrepass));
        app.render()
    };
    Effect { eye: over_the_yard(), turned_off: MirrorEffects::all().with_deferred(false), take }
        .assert_reflected(&mut app);
}

#[test]
fn screen_space_reflections_are_reflected() {
    let mut app = TestApp::shared();
    app.insert_resource(DefaultOpaqueRendererMethod::deferred());
    spawn_yard(&mut app, StandardMaterial { metallic: 1.0, perceptual_roughness: 0.0, ..default() });
    app.sun(Vec3::new(1.0, 1.3, 1.6), false);
    let take = |app: &mut TestApp, rig: Rig, is_on: bool| {
        app.set(rig.camera, (DepthPrepass, DeferredPrepass));
        if is_on {
            let (min_perceptual_roughness, linear_steps, bisection_steps) = (0.0..0.0, 48, 8);
            app.set(
                rig.camera,
                ScreenSpaceReflections {
                    min_perceptual_roughness,
                    linear_steps,
                    bisection_steps,
                    ..default()
                },
            );
        }
        app.render()
    };
    // A small mirror's picture lacks most of what its floor would reflect.
    Effect {
        eye: over_the_yard(),
        turned_off: MirrorEffects::all().with_screen_space_reflections(false),
        take,
    }
    .assert_reflected_on(&mut app, &[Route::Perfect, Route::NearlyPerfect, Route::TwoBounces]);
}
