//! Mirrors under every kind of camera.

use bevy::{
    anti_alias::{fxaa::Fxaa, smaa::Smaa, taa::TemporalAntiAliasing},
    camera::{Camera3dDepthLoadOp, Hdr, ImageRenderTarget, RenderTarget, SubCameraView, Viewport},
    core_pipeline::{
        oit::OrderIndependentTransparencySettings,
        prepass::{DeferredPrepass, DepthPrepass, MotionVectorPrepass, NormalPrepass},
        tonemapping::Tonemapping,
    },
    image::ToExtents,
    light::VolumetricFog,
    pbr::{ContactShadows, DefaultOpaqueRendererMethod, ScreenSpaceAmbientOcclusion, ScreenSpaceReflections},
    post_process::{bloom::Bloom, dof::DepthOfField, motion_blur::MotionBlur},
    render::{
        camera::TemporalJitter,
        occlusion_culling::OcclusionCulling,
        render_resource::{TextureFormat, WgpuFeatures},
        settings::{WgpuSettings, WgpuSettingsPriority},
        view::NoIndirectDrawing,
    },
};
use veneer_testkit::Options;

use super::*;

fn with(extras: impl Bundle + Clone) {
    assert_reflects_on_every_route(&mut TestApp::shared(), |app| _ = app.camera((eye(), extras.clone())));
}

#[test]
fn head_on_a_box_behind_the_glass_never_shows() {
    assert_reflects_on_every_route(&mut TestApp::shared(), |app| _ = app.camera(at(0.0, 0.0, 3.0)));
}

#[test]
fn an_orthographic_camera_is_reflected_and_clipped() {
    let Projection::Orthographic(lens) = orthographic(4.0) else { unreachable!() };
    // The near plane keeps the boxes themselves out of the target.
    with(Projection::from(OrthographicProjection { near: 1.0, ..lens }));
}

#[test]
fn an_off_centre_projection_is_reflected_and_clipped() {
    with(off_center(Vec2::new(-0.2, -0.45), Vec2::new(0.7, 0.2)));
}

#[test]
fn a_tile_equals_its_part_of_the_whole() {
    let mut app = TestApp::shared();
    let [whole, _] = mirrored_and_copied(&mut app, default(), |app| _ = app.camera(eye()));
    let area = URect::new(60, 30, 140, 90);
    let tile =
        SubCameraView { full_size: UVec2::new(160, 120), offset: area.min.as_vec2(), size: area.size() };
    app.retarget(area.size(), TextureFormat::Rgba8UnormSrgb);
    for mirror in [Mirror::default(), through_texture()] {
        let camera =
            |app: &mut TestApp| _ = app.camera((eye(), Camera { sub_camera_view: Some(tile), ..default() }));
        mirrored_and_copied(&mut app, mirror, camera)[0].assert_matches(&whole.crop(area), 2, 0.999);
    }
}

#[test]
fn each_half_of_a_split_screen_sees_its_own_reflection() {
    let mut app = TestApp::shared();
    for (msaa, hdr) in [(Msaa::Off, false), (Msaa::Sample4, false), (Msaa::Sample4, true)] {
        assert_reflects_on_every_route(&mut app, |app| {
            for (order, corner, place) in
                [(0, UVec2::new(3, 11), eye()), (1, UVec2::new(85, 4), at(0.8, -0.3, 2.5))]
            {
                let viewport =
                    Viewport { physical_position: corner, physical_size: UVec2::new(71, 103), ..default() };
                let camera =
                    app.camera((place, msaa, Camera { order, viewport: Some(viewport), ..default() }));
                if hdr {
                    app.set(camera, Hdr);
                }
            }
        });
    }
}

#[test]
fn a_camera_over_another_keeps_the_picture_beneath() {
    let mut app = TestApp::shared();
    app.camera((at(50.0, 0.0, 0.0), Msaa::Sample4, Camera { clear_color: color(CYAN).into(), ..default() }));
    app.camera((eye(), Msaa::Sample4, Camera { order: 1, clear_color: ClearColorConfig::None, ..default() }));
    spawn_scene(&mut app, false);
    app.put(square(1.5), paint(GREY), Mirror::default());
    let picture = app.render();
    assert!(picture.count(RED) > 100);
    assert_eq!((picture.at(2, 2), picture.count(GREY)), (CYAN, 0));
}

#[test]
fn a_scale_factor_changes_nothing() {
    assert_reflects_on_every_route(&mut TestApp::shared(), |app| {
        let target = RenderTarget::Image(ImageRenderTarget { handle: app.target(), scale_factor: 2.5 });
        app.camera((eye(), target));
    });
}

#[test]
fn multisampled_edges_are_as_smooth_as_direct_ones() {
    with(Msaa::Sample4);
}

#[test]
fn prepasses_change_nothing() {
    with(DepthPrepass);
    with((DepthPrepass, NormalPrepass, MotionVectorPrepass, Msaa::Sample4));
}

#[test]
fn a_jittered_camera_jitters_its_reflection_alike() {
    with(TemporalJitter { offset: Vec2::new(0.4, -0.45) });
}

#[test]
fn a_camera_that_keeps_the_depth_of_another_reflects() {
    let camera = Camera3d { depth_load_op: Camera3dDepthLoadOp::Load, ..default() };
    assert_reflects_on_every_route(&mut TestApp::shared(), |app| {
        app.camera(at(500.0, 0.0, 0.0));
        app.camera((eye(), camera.clone(), Camera { order: 1, ..default() }));
    });
}

#[test]
fn a_deferred_camera_reflects_deferred_materials() {
    let mut app = TestApp::shared();
    app.insert_resource(DefaultOpaqueRendererMethod::deferred());
    for effects in [MirrorEffects::all(), MirrorEffects::none()] {
        let quality = MirrorQuality::default().with_effects(effects);
        assert_reflects_on_every_route(&mut app, |app| {
            _ = app.camera((eye(), DepthPrepass, DeferredPrepass, quality.clone()))
        });
    }
}

#[test]
fn a_bright_object_has_one_colour_both_ways() {
    let mut app = TestApp::shared();
    for (hdr, mirror) in [
        (false, Mirror::default()),
        (true, Mirror::default()),
        (false, through_texture()),
        (true, through_texture()),
    ] {
        app.clear();
        let camera = app.camera((at(0.0, 0.0, 4.0), Tonemapping::Reinhard));
        if hdr {
            app.set(camera, Hdr);
        }
        app.put(Sphere::new(0.3), unlit(Color::linear_rgb(6.0, 1.5, 0.2)), at(1.0, 0.0, 2.0));
        app.put(square(9.0), paint(GREY), mirror);
        let picture = app.render();
        let (direct, reflected) = (picture.at(150, 60), picture.at(104, 60));
        assert!(direct[0] > 230 && direct[0] < 250, "{direct:?} is not tone mapped once");
        assert_color(reflected, direct, 1);
    }
}

#[test]
fn bloom_spreads_from_a_reflection_as_from_the_thing_itself() {
    let mut app = TestApp::shared();
    for mirror in [Mirror::default(), through_texture()] {
        app.clear();
        app.camera((at(0.0, 0.0, 2.0), Bloom::NATURAL));
        let lamp = app.put(Sphere::new(0.3), unlit(Color::linear_rgb(40.0, 20.0, 5.0)), at(0.5, 0.3, 3.0));
        let glass = app.put(square(9.0), paint(GREY), mirror);
        let mirrored = app.render();
        app.despawn(glass);
        app.set(lamp, at(0.5, 0.3, -3.0).with_rotation(Quat::from_rotation_y(std::f32::consts::PI)));
        assert!(mirrored.count(BLACK) < 160 * 120 / 2);
        mirrored.assert_matches(&app.render(), 3, 0.999);
    }
}

/// The scene has no use for most of these, so the reflection is only looked for.
#[test]
fn no_camera_effect_loses_the_reflection() {
    let effects: [fn(&mut EntityWorldMut); 11] = [
        |camera| _ = camera.insert(TemporalAntiAliasing::default()),
        |camera| _ = camera.insert(ScreenSpaceAmbientOcclusion::default()),
        |camera| _ = camera.insert(ScreenSpaceReflections::default()),
        |camera| _ = camera.insert(ContactShadows::default()),
        |camera| _ = camera.insert((DepthPrepass, OcclusionCulling)),
        |camera| _ = camera.insert(OrderIndependentTransparencySettings::default()),
        |camera| _ = camera.insert(VolumetricFog::default()),
        |camera| {
            _ = camera.insert((Hdr, DepthOfField { focal_distance: 3.0, ..default() }, MotionBlur::default()))
        },
        |camera| _ = camera.insert((Fxaa::default(), Smaa::default())),
        |camera| _ = camera.insert(NoIndirectDrawing),
        |camera| _ = camera.insert(bevy::camera::visibility::NoCpuCulling),
    ];
    let mut app = TestApp::shared();
    for (index, effect) in effects.into_iter().enumerate() {
        for mirror in [Mirror::default(), through_texture()] {
            let [mirrored, copied] = mirrored_and_copied(&mut app, mirror, |app| {
                app.sun(Vec3::ONE, true);
                let camera = app.camera(eye());
                effect(&mut app.entity_mut(camera));
            });
            assert!(mirrored.count(RED) > 200 && mirrored.count(MAGENTA) == 0, "effect {index}");
            assert!(mirrored.centroid(RED).distance(copied.centroid(RED)) < 1.0, "effect {index}");
        }
    }
}

#[test]
fn a_moving_camera_and_mirror_are_right_in_the_same_frame() {
    let mut app = TestApp::shared();
    for mirror in [Mirror::default(), through_texture()] {
        app.clear();
        let camera = app.camera(eye());
        spawn_scene(&mut app, false);
        let glass = app.put(square(1.6), paint(GREY), (mirror, at(0.0, 30.0, 0.0)));
        let mut before = app.render();
        // The first step compiles the pipelines, and brings the mirror into view.
        for step in 0..4 {
            let step = step as f32;
            app.set(camera, looking(Vec3::new(0.3 * step - 0.6, 0.5, 3.0), Vec3::ZERO));
            app.set(
                glass,
                at(0.1 * step, 0.0, -0.2 * step).with_rotation(Quat::from_rotation_y(0.03 * step)),
            );
            let at_once = app.next_frame();
            let settled = app.render();
            settled.assert_differs(&before, 0.01);
            at_once.assert_matches(&settled, 0, 1.0);
            before = settled;
        }
    }
}

#[test]
fn a_resized_target_is_right_in_the_next_frame() {
    let mut app = TestApp::shared();
    for mirror in [Mirror::default(), through_texture()] {
        app.clear();
        let camera = app.camera(eye());
        spawn_scene(&mut app, false);
        app.put(square(1.6), paint(GREY), mirror);
        app.settle();
        for size in [UVec2::new(300, 170), UVec2::new(97, 131)] {
            let lens = app.get::<Projection>(camera).unwrap().clone();
            app.set(camera, (RenderTarget::None { size: UVec2::ZERO }, lens.clone()));
            app.update();
            assert_eq!(views(&app), 0);
            let target = app.target();
            app.resource_mut::<Assets<Image>>().get_mut(&target).unwrap().resize(size.to_extents());
            app.set(camera, (RenderTarget::Image(target.into()), lens));
            let at_once = app.next_frame();
            assert!(at_once.count(RED) > 100);
            at_once.assert_matches(&app.render(), 0, 1.0);
        }
    }
}

#[test]
fn a_camera_on_or_behind_the_plane_is_ordinary() {
    let mut app = TestApp::shared();
    let camera = app.camera(());
    spawn_scene(&mut app, false);
    let glass = app.put(square(9.0), paint(GREY), ());
    for depth in [0.0, -1e-6, -2.0] {
        app.set(camera, looking(Vec3::new(-3.0, 0.0, depth), Vec3::Z * 2.0));
        app.entity_mut(glass).remove::<Mirror>();
        let plain = app.render();
        app.set(glass, Mirror::default());
        app.render().assert_matches(&plain, 0, 1.0);
        assert_eq!(views(&app), 0);
    }
}

#[test]
fn a_device_with_webgpus_limits_and_24_bit_depth_reflects() {
    let device = WgpuSettings {
        priority: WgpuSettingsPriority::WebGPU,
        disabled_features: Some(WgpuFeatures::DEPTH32FLOAT_STENCIL8),
        ..default()
    };
    let mut app = TestApp::new(Options { device, ..default() }, |_| {});
    assert_reflects_on_every_route(&mut app, |app| _ = app.camera(eye()));
}
