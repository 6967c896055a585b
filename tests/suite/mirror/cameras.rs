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
    assert_reflects_on_both_routes(&mut Stage::shared(), |stage| _ = stage.camera((eye(), extras.clone())));
}

#[test]
fn head_on_a_box_behind_the_glass_never_shows() {
    assert_reflects_on_both_routes(&mut Stage::shared(), |stage| _ = stage.camera(at(0.0, 0.0, 3.0)));
}

#[test]
fn an_orthographic_camera_is_reflected_and_clipped() {
    let Projection::Orthographic(lens) = orthographic(4.0) else { unreachable!() };
    // The near plane keeps the boxes themselves out of the picture.
    with(Projection::from(OrthographicProjection { near: 1.0, ..lens }));
}

#[test]
fn an_off_centre_projection_is_reflected_and_clipped() {
    with(off_center(Vec2::new(-0.2, -0.45), Vec2::new(0.7, 0.2)));
}

#[test]
fn a_tile_equals_its_part_of_the_whole() {
    let mut stage = Stage::shared();
    let [whole, _] = mirrored_and_copied(&mut stage, default(), |stage| _ = stage.camera(eye()));
    let area = URect::new(60, 30, 140, 90);
    let tile =
        SubCameraView { full_size: UVec2::new(160, 120), offset: area.min.as_vec2(), size: area.size() };
    stage.retarget(area.size(), TextureFormat::Rgba8UnormSrgb);
    for mirror in [Mirror::default(), on_canvas()] {
        let camera = |stage: &mut Stage| {
            _ = stage.camera((eye(), Camera { sub_camera_view: Some(tile), ..default() }))
        };
        mirrored_and_copied(&mut stage, mirror, camera)[0].assert_matches(&whole.crop(area), 2, 0.998);
    }
}

#[test]
fn each_half_of_a_split_screen_sees_its_own_reflection() {
    let mut stage = Stage::shared();
    for (msaa, hdr) in [(Msaa::Off, false), (Msaa::Sample4, false), (Msaa::Sample4, true)] {
        assert_reflects_on_both_routes(&mut stage, |stage| {
            for (order, corner, place) in
                [(0, UVec2::new(3, 11), eye()), (1, UVec2::new(85, 4), at(0.8, -0.3, 2.5))]
            {
                let viewport =
                    Viewport { physical_position: corner, physical_size: UVec2::new(71, 103), ..default() };
                let camera =
                    stage.camera((place, msaa, Camera { order, viewport: Some(viewport), ..default() }));
                if hdr {
                    stage.set(camera, Hdr);
                }
            }
        });
    }
}

#[test]
fn a_camera_over_another_keeps_the_picture_beneath() {
    let mut stage = Stage::shared();
    stage.camera((
        at(50.0, 0.0, 0.0),
        Msaa::Sample4,
        Camera { clear_color: color(CYAN).into(), ..default() },
    ));
    stage.camera((
        eye(),
        Msaa::Sample4,
        Camera { order: 1, clear_color: ClearColorConfig::None, ..default() },
    ));
    furnish(&mut stage, false);
    stage.put(square(1.5), paint(GREY), Mirror::default());
    let picture = stage.render();
    assert!(picture.count(RED) > 100);
    assert_eq!((picture.at(2, 2), picture.count(GREY)), (CYAN, 0));
}

#[test]
fn a_scale_factor_changes_nothing() {
    assert_reflects_on_both_routes(&mut Stage::shared(), |stage| {
        let target = RenderTarget::Image(ImageRenderTarget { handle: stage.target(), scale_factor: 2.5 });
        stage.camera((eye(), target));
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
    assert_reflects_on_both_routes(&mut Stage::shared(), |stage| {
        stage.camera(at(500.0, 0.0, 0.0));
        stage.camera((eye(), camera.clone(), Camera { order: 1, ..default() }));
    });
}

#[test]
fn a_deferred_camera_reflects_deferred_materials() {
    let mut stage = Stage::shared();
    stage.insert_resource(DefaultOpaqueRendererMethod::deferred());
    assert_reflects_on_both_routes(&mut stage, |stage| {
        _ = stage.camera((eye(), DepthPrepass, DeferredPrepass))
    });
}

#[test]
fn a_bright_object_has_one_colour_both_ways() {
    let mut stage = Stage::shared();
    for (hdr, mirror) in
        [(false, Mirror::default()), (true, Mirror::default()), (false, on_canvas()), (true, on_canvas())]
    {
        stage.clear();
        let camera = stage.camera((at(0.0, 0.0, 4.0), Tonemapping::Reinhard));
        if hdr {
            stage.set(camera, Hdr);
        }
        stage.put(Sphere::new(0.3), unlit(Color::linear_rgb(6.0, 1.5, 0.2)), at(1.0, 0.0, 2.0));
        stage.put(square(9.0), paint(GREY), mirror);
        let picture = stage.render();
        let (direct, reflected) = (picture.at(150, 60), picture.at(104, 60));
        assert!(direct[0] > 230 && direct[0] < 250, "{direct:?} is not tone mapped once");
        assert_color(reflected, direct, 1);
    }
}

#[test]
fn bloom_spreads_from_a_reflection_as_from_the_thing_itself() {
    let mut stage = Stage::shared();
    for mirror in [Mirror::default(), on_canvas()] {
        stage.clear();
        stage.camera((at(0.0, 0.0, 2.0), Bloom::NATURAL));
        let lamp = stage.put(Sphere::new(0.3), unlit(Color::linear_rgb(40.0, 20.0, 5.0)), at(0.5, 0.3, 3.0));
        let glass = stage.put(square(9.0), paint(GREY), mirror);
        let mirrored = stage.render();
        stage.despawn(glass);
        stage.set(lamp, at(0.5, 0.3, -3.0).with_rotation(Quat::from_rotation_y(std::f32::consts::PI)));
        assert!(mirrored.count(BLACK) < 160 * 120 / 2);
        mirrored.assert_matches(&stage.render(), 3, 0.98);
    }
}

/// These effects do not reach into the reflection, so it is only looked for.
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
    let mut stage = Stage::shared();
    for (index, effect) in effects.into_iter().enumerate() {
        for mirror in [Mirror::default(), on_canvas()] {
            let [mirrored, copied] = mirrored_and_copied(&mut stage, mirror, |stage| {
                stage.sun(Vec3::ONE, true);
                let camera = stage.camera(eye());
                effect(&mut stage.entity_mut(camera));
            });
            assert!(mirrored.count(RED) > 200 && mirrored.count(MAGENTA) == 0, "effect {index}");
            assert!(mirrored.centroid(RED).distance(copied.centroid(RED)) < 1.0, "effect {index}");
        }
    }
}

#[test]
fn a_moving_camera_and_mirror_are_right_in_the_same_frame() {
    let mut stage = Stage::shared();
    for mirror in [Mirror::default(), on_canvas()] {
        stage.clear();
        let camera = stage.camera(eye());
        furnish(&mut stage, false);
        let glass = stage.put(square(1.6), paint(GREY), (mirror, at(0.0, 30.0, 0.0)));
        let mut before = stage.render();
        // The first step compiles the pipelines, and brings the mirror into view.
        for step in 0..4 {
            let step = step as f32;
            stage.set(camera, looking(Vec3::new(0.3 * step - 0.6, 0.5, 3.0), Vec3::ZERO));
            stage.set(
                glass,
                at(0.1 * step, 0.0, -0.2 * step).with_rotation(Quat::from_rotation_y(0.03 * step)),
            );
            let at_once = stage.next_frame();
            let settled = stage.render();
            settled.assert_differs(&before, 0.01);
            at_once.assert_matches(&settled, 0, 1.0);
            before = settled;
        }
    }
}

#[test]
fn a_resized_target_is_right_in_the_next_frame() {
    let mut stage = Stage::shared();
    for mirror in [Mirror::default(), on_canvas()] {
        stage.clear();
        let camera = stage.camera(eye());
        furnish(&mut stage, false);
        stage.put(square(1.6), paint(GREY), mirror);
        stage.settle();
        for size in [UVec2::new(300, 170), UVec2::new(97, 131)] {
            let lens = stage.get::<Projection>(camera).unwrap().clone();
            stage.set(camera, (RenderTarget::None { size: UVec2::ZERO }, lens.clone()));
            stage.update();
            assert_eq!(views(&stage), 0);
            let target = stage.target();
            stage.resource_mut::<Assets<Image>>().get_mut(&target).unwrap().resize(size.to_extents());
            stage.set(camera, (RenderTarget::Image(target.into()), lens));
            let at_once = stage.next_frame();
            assert!(at_once.count(RED) > 100);
            at_once.assert_matches(&stage.render(), 0, 1.0);
        }
    }
}

#[test]
fn a_camera_on_or_behind_the_plane_is_ordinary() {
    let mut stage = Stage::shared();
    let camera = stage.camera(());
    furnish(&mut stage, false);
    let glass = stage.put(square(9.0), paint(GREY), ());
    for depth in [0.0, -1e-6, -2.0] {
        stage.set(camera, looking(Vec3::new(-3.0, 0.0, depth), Vec3::Z * 2.0));
        stage.entity_mut(glass).remove::<Mirror>();
        let plain = stage.render();
        stage.set(glass, Mirror::default());
        stage.render().assert_matches(&plain, 0, 1.0);
        assert_eq!(views(&stage), 0);
    }
}

#[test]
fn a_device_with_webgpus_limits_and_24_bit_depth_reflects() {
    let device = WgpuSettings {
        priority: WgpuSettingsPriority::WebGPU,
        disabled_features: Some(WgpuFeatures::DEPTH32FLOAT_STENCIL8),
        ..default()
    };
    let mut stage = Stage::new(Options { device, ..default() }, |_| {});
    assert_reflects_on_both_routes(&mut stage, |stage| _ = stage.camera(eye()));
}
