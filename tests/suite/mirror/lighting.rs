//! A reflection is lit exactly as the scene is, though the plugin finds its lights.

use bevy::{
    camera::Exposure,
    image::ToExtents,
    light::{
        ClusteredDecal, IrradianceVolume, LightProbe, NotShadowCaster, ShadowFilteringMethod, Skybox,
        cluster::GlobalClusterSettings,
    },
    render::render_resource::{Extent3d, TextureDimension, TextureFormat},
};

use super::{contents::still_life, *};

#[test]
fn a_hundred_lamps_light_a_reflection_as_they_light_the_scene() {
    let mut app = TestApp::shared();
    app.put(Cuboid::new(40.0, 0.2, 40.0), matte(), at(0.0, -2.0, 24.5));
    still_life(&mut app);
    let mut random = fastrand::Rng::with_seed(7);
    for index in 0..100 {
        let place =
            Vec3::new(12.0 * random.f32() - 5.0, 4.0 * random.f32() - 1.8, 3.0 + 14.0 * random.f32().powi(3));
        let (color, range) = (Color::hsl(37.0 * index as f32 % 360.0, 1.0, 0.5), 0.8 + 2.0 * random.f32());
        let mut lamp = app.spawn(looking(place, place + Vec3::new(0.2, -1.0, 1.0)));
        match index % 3 {
            0 => lamp.insert(SpotLight { color, range, intensity: 3e4, ..default() }),
            _ => lamp.insert(PointLight { color, range, intensity: 1e4, ..default() }),
        };
    }
    assert_reflected(&mut app, (), 0.999);
    assert_reflected(&mut app, orthographic(6.0), 0.999);
}

/// A view uploads its clusters only when they change, and has fewer of them while it has few lamps.
#[test]
fn lamps_that_move_come_and_go_light_a_reflection_in_the_same_frame() {
    let mut app = TestApp::shared();
    let camera = app.camera(eye());
    let glass = app.put(square(60.0), paint(GREY), NotShadowCaster);
    still_life(&mut app);
    let lamps = [(); 12].map(|()| app.spawn(PointLight { range: 1.2, intensity: 1e4, ..default() }).id());
    let arrange = |app: &mut TestApp, (count, left): (usize, f32)| {
        for (index, &lamp) in lamps.iter().enumerate() {
            let place = at(left + 0.3 * index as f32, 2.0 - (index % 4) as f32, 6.4);
            app.set(lamp, (place, if index < count { Visibility::Visible } else { Visibility::Hidden }));
        }
    };
    let steps = [(1, -2.0), (1, -2.0), (1, 5.0), (8, -2.0), (9, -2.0), (12, 2.0), (2, 4.0)];
    let expected = steps.map(|step| {
        arrange(&mut app, step);
        seen_from_mirrored_eye(&mut app, camera, glass)
    });
    expected[2].assert_differs(&expected[1], 0.005);
    app.set(glass, Mirror::default());
    app.settle();
    for (step, expected) in steps.into_iter().zip(&expected) {
        arrange(&mut app, step);
        app.next_frame().assert_matches(expected, 3, 0.999);
    }
}

#[test]
fn a_lamp_that_only_a_mirror_sees_casts_its_shadows_there() {
    let mut app = TestApp::shared();
    app.camera(eye());
    app.put(square(60.0), paint(GREY), (Mirror::default(), NotShadowCaster));
    app.put(Cuboid::new(9.0, 6.0, 0.2), matte(), at(1.5, -0.5, 12.0));
    app.put(Sphere::new(0.4), matte(), at(0.5, 0.0, 11.0));
    let lamp = app.spawn(at(-0.3, 0.5, 10.0)).id();
    let [shadowed, unshadowed] = [true, false].map(|shadow_maps_enabled| {
        app.set(lamp, PointLight { range: 5.0, intensity: 3e5, shadow_maps_enabled, ..default() });
        app.render()
    });
    assert!(shadowed.count(BLACK) > unshadowed.count(BLACK) + 100);
}

#[test]
fn reflection_probes_and_irradiance_volumes_light_a_reflection() {
    let mut app = TestApp::shared();
    still_life(&mut app);
    app.sun(Vec3::new(-1.0, 1.0, -0.3), false);
    let cube = app.colored_cube();
    let size = Extent3d { depth_or_array_layers: 3, ..UVec2::new(1, 2).to_extents() };
    let voxels =
        Image::new_fill(size, TextureDimension::D3, &[0, 255, 60, 255], TextureFormat::Rgba8Unorm, default());
    let volume = IrradianceVolume { voxels: app.add_asset(voxels), intensity: 500.0, ..default() };
    let reflection =
        EnvironmentMapLight { diffuse_map: cube.clone(), specular_map: cube, intensity: 700.0, ..default() };

    let mut before = assert_reflected(&mut app, (), 0.999);
    for kind in 0..2 {
        let cube = |x, y| at(x, y, 6.0).with_scale(Vec3::splat(3.0));
        match kind {
            0 => app.spawn((LightProbe::new(), reflection.clone(), cube(0.0, 0.0))),
            _ => app.spawn((LightProbe::new(), volume.clone(), cube(3.2, -1.5))),
        };
        let after = assert_reflected(&mut app, (), 0.999);
        after.assert_differs(&before, 0.01);
        before = after;
    }
}

#[test]
fn a_clustered_decal_is_reflected_unless_it_is_marked() {
    let mut app = TestApp::shared();
    still_life(&mut app);
    app.sun(Vec3::new(-1.0, 1.0, -1.5), false);
    let bare = assert_reflected(&mut app, (), 0.999);
    let decal = ClusteredDecal { base_color_texture: Some(app.quarters()), ..default() };
    let decal = app.spawn((decal, at(1.0, 0.0, 6.0).with_scale(Vec3::splat(3.0)))).id();
    let marked = assert_reflected(&mut app, (), 0.999);
    match app.resource::<GlobalClusterSettings>().clustered_decals_are_usable {
        true => marked.assert_differs(&bare, 0.05),
        false => println!("Bevy draws no clustered decals on this driver, so none was reflected."),
    }

    app.set(decal, NotReflected::default());
    app.camera(eye());
    app.put(square(60.0), paint(GREY), (Mirror::default(), NotShadowCaster));
    app.render().assert_matches(&bare, 3, 0.999);
}

#[test]
fn a_reflection_follows_each_setting_that_its_camera_gains_and_loses() {
    let mut app = TestApp::shared();
    let camera = app.camera(eye());
    let glass = app.put(square(60.0), paint(GREY), (Mirror::default(), NotShadowCaster));
    still_life(&mut app);
    app.sun(Vec3::new(-1.0, 1.0, -1.5), true);
    let cube = app.colored_cube();
    let settings = (
        Skybox { image: Some(cube.clone()), brightness: 500.0, ..default() },
        EnvironmentMapLight { diffuse_map: cube.clone(), specular_map: cube, intensity: 300.0, ..default() },
        DistanceFog { falloff: FogFalloff::Linear { start: 4.0, end: 22.0 }, ..default() },
        AmbientLight { brightness: 200.0, ..default() },
        (Exposure { ev100: 10.5 }, ShadowFilteringMethod::Hardware2x2),
    );
    let plain = app.render();
    app.set(camera, settings);
    let changed = app.render();
    changed.assert_differs(&plain, 0.5);
    app.entity_mut(camera)
        .remove::<(Skybox, EnvironmentMapLight, DistanceFog, AmbientLight, Exposure, ShadowFilteringMethod)>()
        .insert((Exposure::default(), ShadowFilteringMethod::default()));
    app.render().assert_matches(&plain, 0, 1.0);
    plain.assert_matches(&seen_from_mirrored_eye(&mut app, camera, glass), 3, 0.999);
}
