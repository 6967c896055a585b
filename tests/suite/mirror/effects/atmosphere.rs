//! Bevy's atmosphere in wall mirrors, lakes and probes.

use bevy::{
    camera::{Exposure, Hdr},
    core_pipeline::tonemapping::Tonemapping,
    light::{
        Atmosphere, AtmosphereEnvironmentMapLight, SunDisk, atmosphere::ScatteringMedium, light_consts::lux,
    },
    pbr::{AtmosphereMode, AtmosphereSettings},
};

use super::*;

const NOON: f32 = 1.1;
const SUNSET: f32 = 0.05;

/// Its tables are small, because a software renderer computes them anew in each frame.
fn air() -> AtmosphereSettings {
    AtmosphereSettings {
        transmittance_lut_size: UVec2::new(64, 32),
        multiscattering_lut_size: UVec2::splat(8),
        sky_view_lut_size: UVec2::new(96, 64),
        aerial_view_lut_size: UVec3::new(16, 16, 32),
        aerial_view_lut_samples: 4,
        ..default()
    }
}

fn daylight_camera() -> impl Bundle {
    (Hdr, Exposure { ev100: 13.0 }, Tonemapping::Reinhard)
}

fn sun_at(elevation: f32) -> Transform {
    looking(Vec3::new(0.15, elevation.tan(), -1.0), Vec3::ZERO)
}

/// Gives the sun, whose disc is large enough to cover pixels.
fn spawn_planet(app: &mut TestApp, elevation: f32) -> Entity {
    let medium = app.add_asset(ScatteringMedium::earth(64, 64));
    app.spawn(Atmosphere::earth(medium)).insert_if_new(at(0.0, -6.36e6, 0.0));
    let disc = SunDisk { angular_size: 0.06, intensity: 0.02 };
    app.spawn((DirectionalLight { illuminance: lux::RAW_SUNLIGHT, ..default() }, disc, sun_at(elevation)))
        .id()
}

fn effect(settings: AtmosphereSettings) -> Effect<impl Fn(&mut TestApp, Rig, bool) -> Picture> {
    let take = move |app: &mut TestApp, rig: Rig, is_on: bool| {
        app.set(rig.camera, daylight_camera());
        if is_on {
            let light = AtmosphereEnvironmentMapLight { size: UVec2::splat(16), ..default() };
            app.set(rig.camera, (settings.clone(), light));
        }
        app.render()
    };
    let eye = looking(Vec3::new(0.0, 30.0, 0.0), Vec3::new(0.0, 31.0, -10.0));
    Effect { eye, turned_off: MirrorEffects::all().with_atmosphere(false), take }
}

#[test]
fn the_sky_its_sun_its_haze_and_its_light_are_reflected_at_noon_and_at_sunset() {
    let mut app = TestApp::new(default(), |_| {});
    let sun = spawn_planet(&mut app, NOON);
    let black = StandardMaterial { base_color: Color::BLACK, ..matte() };
    app.put(Cuboid::new(3e3, 4e3, 10.0), black, at(-2.5e3, 0.0, -9e3));
    app.put(Sphere::new(0.6), StandardMaterial { metallic: 1.0, ..default() }, at(1.2, 29.8, -5.0));
    for elevation in [NOON, SUNSET] {
        app.set(sun, sun_at(elevation));
        let effect = effect(air());
        effect.assert_reflected(&mut app);

        // The sky is most of the effect, so its smaller parts are each compared too.
        let [direct, reflected] =
            [Route::Direct, Route::Perfect].map(|route| effect.picture(&mut app, route, true, default()));
        let (hazy_wall, ball) = (URect::new(22, 48, 58, 68), URect::new(104, 72, 126, 90));
        for area in [hazy_wall, ball] {
            assert_eq!(direct.crop(area).count(BLACK), 0, "see {}", direct.keep("direct").display());
            reflected.crop(area).assert_matches(&direct.crop(area), 5, 0.99);
        }
        if elevation == SUNSET {
            let disc = |picture: &Picture| {
                Vec::from_iter(picture.pixels().filter(|(_, rgb)| rgb[0] > 250).map(|(at, _)| at))
            };
            assert!(disc(&direct).len() > 20, "see {}", direct.keep("direct").display());
            assert!(disc(&reflected).len().abs_diff(disc(&direct).len()) <= 4);
        }
    }
    let raymarched = AtmosphereSettings { rendering_method: AtmosphereMode::Raymarched, ..air() };
    effect(raymarched).assert_reflected_on(&mut app, &[Route::Perfect]);
}

#[test]
fn a_lake_follows_the_sun_in_the_same_frame_and_leaves_the_sky_above_it_unchanged() {
    let mut app = TestApp::new(default(), |_| {});
    let sun = spawn_planet(&mut app, NOON);
    // The eye is low, so that the water is near and has no haze before it.
    app.camera((at(0.0, 0.5, 0.0), daylight_camera(), air(), Msaa::Sample4));
    let (sky, water) = (URect::new(0, 0, 160, 58), URect::new(0, 62, 160, 120));
    let elevations = [0.5, 0.2, SUNSET];
    let skies = elevations.map(|elevation| {
        app.set(sun, sun_at(elevation));
        app.render().crop(sky)
    });
    app.put(ground(3000.0), paint(MAGENTA), Mirror::default());
    app.settle();
    for (elevation, expected) in elevations.into_iter().zip(&skies) {
        app.set(sun, sun_at(elevation));
        let picture = app.next_frame();
        picture.crop(sky).assert_matches(expected, 0, 1.0);
        Picture(image::imageops::flip_vertical(&picture.crop(water).0)).assert_matches(expected, 4, 0.99);
    }
    skies[0].assert_differs(&skies[1], 0.5);
}

#[test]
fn a_wet_floor_and_water_reflect_the_sky() {
    let mut app = TestApp::new(default(), |_| {});
    spawn_planet(&mut app, 0.5);
    app.camera((at(0.0, 0.5, 0.0), daylight_camera(), air()));
    // Further to the right, the surface also has the sun's highlight.
    let sky = app.render().crop(URect::new(0, 20, 60, 58));
    let reflected = |app: &mut TestApp| {
        Picture(image::imageops::flip_vertical(&app.render().crop(URect::new(0, 62, 60, 100)).0))
    };
    let steel = StandardMaterial { metallic: 1.0, perceptual_roughness: 0.0, ..default() };
    let floor = app.put(ground(3000.0), steel, Mirror::physical());
    reflected(&mut app).assert_matches(&sky, 4, 0.99);
    app.despawn(floor);

    // Toward the horizon, water reflects nearly all the light.
    let still = Water::calm().with_ripples(0.0, 1.0).with_color(Color::BLACK);
    app.put(ground(3000.0), matte(), still);
    let (found, expected) = (linear(reflected(&mut app).at(20, 36)), linear(sky.at(20, 36)));
    assert!((0.75..=1.0).contains(&(found.z / expected.z)), "{found} of {expected}");
}

#[test]
fn a_probe_captures_the_sky() {
    let mut app = TestApp::new(default(), |_| {});
    spawn_planet(&mut app, 0.3);
    let camera = app.camera((looking(Vec3::Y * 30.0, Vec3::new(3.0, 37.0, 10.0)), daylight_camera(), air()));
    let sky = app.render();
    assert_eq!(sky.count(BLACK), 0);

    // A flat chrome sheet shows what the probe has seen behind the camera.
    let eye = *app.get::<Transform>(camera).unwrap();
    app.set(camera, eye * Transform::from_rotation(Quat::from_rotation_y(PI)));
    let sheet =
        app.put(square(9.0), paint(BLACK), eye * at(0.0, 0.0, 2.0).with_rotation(Quat::from_rotation_y(PI)));
    let probe = EnvironmentProbe::default().with_resolution(64);
    app.set(sheet, (probe, EnvironmentMap::of(Surroundings::Probe(sheet))));
    Picture(image::imageops::flip_horizontal(&app.render().0)).assert_matches(&sky, 4, 0.99);
}

#[test]
fn a_mirror_without_the_sky_still_has_the_light_of_the_setting_sun() {
    let mut app = TestApp::new(default(), |_| {});
    let sun = spawn_planet(&mut app, SUNSET);
    app.set(sun, looking(Vec3::new(0.0, SUNSET, 1.0), Vec3::ZERO));
    app.put(square(4.0), matte(), at(0.0, 30.5, -5.0));
    let take = |app: &mut TestApp, rig: Rig, _| {
        app.set(rig.camera, (daylight_camera(), air()));
        app.render()
    };
    let effect = Effect { eye: at(0.0, 30.5, 0.0), turned_off: MirrorEffects::none(), take };
    let direct = effect.picture(&mut app, Route::Direct, true, default());
    let reflected = effect.picture(&mut app, Route::Perfect, true, effect.turned_off.clone());
    assert!(direct.center()[0] > direct.center()[2] + 60, "{:?} is not reddened", direct.center());
    assert_color(reflected.center(), direct.center(), 2);
    assert_color(reflected.at(3, 3), BLACK, 2);
}

#[test]
fn the_light_in_a_mirror_follows_a_planet_that_moves() {
    let mut app = TestApp::new(default(), |_| {});
    let sun = spawn_planet(&mut app, SUNSET);
    app.set(sun, looking(Vec3::new(0.0, SUNSET, 1.0), Vec3::ZERO));
    app.put(square(4.0), matte(), at(0.0, 30.5, -5.0));
    let planet = app.query_filtered::<Entity, With<Atmosphere>>().single(&app).unwrap();

    // The view starts 50 km up, where the low sun is still white.
    let take = |app: &mut TestApp, rig: Rig, descends: bool| {
        app.set(rig.camera, (daylight_camera(), air()));
        app.set(planet, at(0.0, -6.41e6, 0.0));
        app.settle();
        if descends {
            app.set(planet, at(0.0, -6.36e6, 0.0));
        }
        app.next_frame()
    };
    let effect = Effect { eye: at(0.0, 30.5, 0.0), turned_off: MirrorEffects::none(), take };
    let [high, low] = [false, true].map(|descends| {
        let direct = effect.picture(&mut app, Route::Direct, descends, default());
        let reflected = effect.picture(&mut app, Route::Perfect, descends, MirrorEffects::none());
        assert_color(reflected.center(), direct.center(), 2);
        direct.center()
    });
    assert!(Picture::gap(high, low) > 30, "{high:?} and {low:?}");
}
