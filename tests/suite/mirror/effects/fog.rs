//! Distance fog and volumetric fog, before a mirror and in it.

use bevy::{
    camera::Hdr,
    core_pipeline::tonemapping::Tonemapping,
    light::{FogVolume, VolumetricFog, VolumetricLight},
    render::render_resource::{Extent3d, TextureDimension, TextureFormat},
};

use super::*;

fn white_fog(falloff: FogFalloff) -> DistanceFog {
    DistanceFog { color: Color::WHITE, falloff, ..default() }
}

#[test]
fn distance_fog_is_reflected() {
    let mut app = TestApp::shared();
    spawn_yard(&mut app, matte());
    let fog = white_fog(FogFalloff::Exponential { density: 0.15 });
    of_camera(fog, MirrorEffects::all().with_distance_fog(false)).assert_reflected(&mut app);
}

#[test]
fn complete_fog_hides_the_tint_of_a_mirror() {
    let mut app = TestApp::shared();
    app.put(Cuboid::new(90.0, 90.0, 0.1), paint(BLUE), at(0.0, 0.0, 8.0));
    let glass = app.put(square(20.0), paint(GREY), ());
    let camera = app.camera((at(0.0, 0.0, 5.0), white_fog(FogFalloff::Linear { start: 0.0, end: 2.0 })));
    for tonemapping in [Tonemapping::None, Tonemapping::Linear, Tonemapping::TonyMcMapface] {
        app.set(camera, tonemapping);
        app.entity_mut(glass).remove::<Mirror>();
        let fog = app.render();
        assert!(tonemapping == Tonemapping::TonyMcMapface || fog.center() == WHITE);
        for reflectivity in [1.0, 0.5] {
            app.set(glass, Mirror::default().with_tint(color(RED)).with_reflectivity(reflectivity));
            app.render().assert_matches(&fog, 1, 1.0);
        }
    }
}

#[test]
fn each_stretch_of_the_path_is_fogged_once_and_a_mirror_tints_only_the_later_ones() {
    let mut app = TestApp::shared();
    let (density, surface, thing) = (0.12, [40, 90, 200], [60, 255, 120]);
    let fogged = |color: Vec3, distance: f32| Vec3::ONE.lerp(color, (-density * distance).exp());
    app.camera((at(0.0, 0.0, 3.0), white_fog(FogFalloff::Exponential { density })));
    let tints = [[255, 120, 60], [150, 255, 200]];
    let first = app.put(square(9.0), paint(surface), ());
    let second = Mirror::default().with_tint(color(tints[1]));
    app.put(
        square(1.0),
        paint(GREY),
        (second, at(0.0, 0.0, 5.0).looking_to(Vec3::new(-1.0, 0.0, 1.0), Vec3::Y)),
    );
    app.put(Cuboid::from_length(2.0), paint(thing), at(5.0, 0.0, 5.0));
    let arriving = fogged(linear(tints[1]) * fogged(linear(thing), 4.0), 5.0);
    for reflectivity in [1.0, 0.6] {
        app.set(first, Mirror::default().with_tint(color(tints[0])).with_reflectivity(reflectivity));
        let leaving = linear(surface).lerp(linear(tints[0]) * arriving, reflectivity);
        assert_color(app.render().center(), stored(fogged(leaving, 3.0)), 2);
    }
}

#[test]
fn fog_before_a_tinted_mirror_is_tone_mapped_and_glows_as_it_does_before_a_black_wall() {
    let mut app = TestApp::shared();
    let fog = DistanceFog {
        color: Color::srgb(0.5, 0.6, 0.8),
        directional_light_color: Color::srgba(1.0, 0.6, 0.2, 0.2),
        directional_light_exponent: 12.0,
        falloff: FogFalloff::ExponentialSquared { density: 0.2 },
    };
    app.camera((eye(), fog, Tonemapping::TonyMcMapface));
    app.sun(Vec3::new(0.3, 0.1, -1.0), false);
    app.put(Cuboid::new(90.0, 90.0, 0.1), unlit(Color::linear_rgb(9.0, 9.0, 9.0)), at(0.0, 0.0, 4.0));
    let glass = app.put(square(20.0), paint(BLACK), ());
    let wall = app.render();
    assert!(Picture::gap(wall.at(100, 40), wall.at(5, 110)) > 10);
    app.set(glass, Mirror::default().with_tint(Color::BLACK));
    app.render().assert_matches(&wall, 2, 1.0);
}

#[test]
fn volumetric_fog_and_light_shafts_are_reflected() {
    let mut app = TestApp::shared();
    spawn_yard(&mut app, matte());
    let sun = app.sun(Vec3::new(-1.0, 1.3, -0.6), true);
    app.set(sun, VolumetricLight);
    app.spawn((
        PointLight { color: color(CYAN), intensity: 4e4, ..default() },
        VolumetricLight,
        at(1.0, 1.2, 1.0),
    ));
    let around_the_eye = FogVolume { density_factor: 0.1, light_intensity: 4.0, ..default() };
    app.spawn((around_the_eye, at(0.0, 1.0, 1.5).with_scale(Vec3::new(8.0, 4.0, 8.0))));

    let size = Extent3d { width: 2, height: 2, depth_or_array_layers: 1 };
    let density =
        Image::new(size, TextureDimension::D3, vec![255, 0, 30, 255], TextureFormat::R8Unorm, default());
    let cloud = FogVolume { density_factor: 2.0, density_texture: Some(app.add_asset(density)), ..default() };
    app.spawn((cloud, at(-0.3, 1.0, 0.5).with_scale(Vec3::new(1.5, 1.0, 1.0))));
    let fog = (Hdr, VolumetricFog { step_count: 24, ambient_intensity: 0.0, ..default() });
    of_camera(fog, MirrorEffects::all().with_volumetric_fog(false)).assert_reflected(&mut app);
}

#[test]
fn volumetric_fog_before_a_far_mirror_and_in_it_adds_up_to_that_of_the_whole_path() {
    let mut app = TestApp::shared();
    let camera = app.camera((at(0.0, 0.0, 3.0), Hdr));
    let glass = app.put(square(60.0), paint(GREY), (Mirror::default(), NotShadowCaster));
    app.put(Cuboid::new(30.0, 30.0, 0.1), paint([30, 60, 160]), (at(0.0, 0.0, 5.0), NotShadowCaster));
    // The sun shines along the mirror, so the fog is the same on both sides of it.
    let sun = app.sun(Vec3::X, true);
    app.set(sun, VolumetricLight);
    app.spawn((
        FogVolume { density_factor: 0.1, light_intensity: 40.0, ..default() },
        Transform::from_scale(Vec3::splat(14.0)),
    ));
    let clear = app.render();
    app.set(camera, VolumetricFog { step_count: 24, ambient_intensity: 1.0, ..default() });
    let expected = seen_from_mirrored_eye(&mut app, camera, glass);
    assert!(expected.mean_error(&clear) > 30.0);
    app.render().assert_matches(&expected, 4, 0.99);
}
