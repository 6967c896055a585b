//! `Water`, and a `Mirror` that a `Displacement` moves.

use std::time::Duration;

use bevy::{
    camera::Hdr,
    core_pipeline::{
        prepass::{DeferredPrepass, DepthPrepass, MotionVectorPrepass},
        tonemapping::Tonemapping,
    },
    prelude::*,
};
use bevy_veneer::{MirrorDiagnostics, VeneerProblems, prelude::*};
use veneer_testkit::{Picture, TestApp};

use crate::fixtures::*;

/// Its waves are the same whichever tests have run before.
fn app_at_time_zero() -> TestApp {
    let mut app = TestApp::shared();
    app.insert_resource(Time::<Virtual>::default());
    app
}

fn sheet(side: f32) -> Mesh {
    Plane3d::default().mesh().size(side, side).subdivisions(127).into()
}

/// Flat, and as clear as air.
fn clear() -> Water {
    Water::calm().with_ripples(0.0, 1.0).with_attenuation(Color::WHITE, 1.0).with_shore_depth(0.0)
}

fn over_the_water() -> Transform {
    looking(Vec3::new(0.3, 2.0, 5.0), Vec3::ZERO)
}

/// The share of unpolarised light that passes from the eye's medium into one that is `ratio` times as dense.
fn passing(angle: f32, ratio: f32) -> f32 {
    let beyond = (angle.sin() / ratio).asin();
    let (across, along) =
        ((angle - beyond).sin() / (angle + beyond).sin(), (angle - beyond).tan() / (angle + beyond).tan());
    1.0 - (across * across + along * along) / 2.0
}

#[test]
fn a_mirror_with_waves_reflects_on_crests_and_troughs_alike_and_not_what_is_under_it() {
    let mut app = app_at_time_zero();
    app.insert_resource(ClearColor(color(BLUE)));
    app.camera(looking(Vec3::new(0.3, 3.0, 4.0), Vec3::ZERO));
    app.put(Cuboid::new(3.0, 0.3, 3.0), paint(RED), at(0.0, -0.4, 0.0));
    let waves = app.put(sheet(24.0), paint(GREEN), Displacement::waves(2.0, 1.0));
    assert_eq!(app.render().count(GREEN), 160 * 120);
    app.set(waves, Mirror::default());
    for _ in 0..3 {
        assert_eq!(app.render().count(BLUE), 160 * 120);
        app.advance(Duration::from_millis(600));
    }
}

#[test]
fn waves_bend_a_reflection_that_is_otherwise_that_of_the_plane_at_rest() {
    let mut app = app_at_time_zero();
    app.camera(over_the_water());
    app.put(Cuboid::new(0.6, 2.0, 0.6), paint(RED), at(-0.5, 1.2, -1.0));
    let mirror = app.put(sheet(16.0), paint(GREEN), Mirror::default().with_tint(color([200, 200, 200])));
    let flat = app.render();
    app.set(mirror, Displacement::waves(2.0, 1.0).with_strength(1e-4));
    app.render().assert_matches(&flat, 3, 0.995);
    app.set(mirror, Displacement::waves(2.0, 1.0));
    app.render().assert_differs(&flat, 0.01);
}

#[test]
fn there_is_no_gap_at_the_waterline_of_a_wall_a_slope_or_an_overhang() {
    let mut app = app_at_time_zero();
    app.insert_resource(ClearColor(color(BLUE)));
    app.camera(looking(Vec3::new(0.0, 1.0, 4.0), Vec3::ZERO));
    let ripples = BumpMap::of(Pattern::noise().with_size(0.3)).with_strength(0.01);
    app.put(
        sheet(14.0),
        paint(GREEN),
        (Mirror::default(), Displacement::waves(2.0, 1.0).with_strength(0.12), ripples),
    );
    for lean in [0.0, -0.5, 0.5] {
        let place = at(0.0, 0.0, -0.5).with_rotation(Quat::from_rotation_x(lean));
        let shore = app.put(Cuboid::new(30.0, 9.0, 0.6), paint(RED), place);
        for _ in 0..3 {
            app.advance(Duration::from_millis(700));
            let picture = app.render();
            assert_eq!(
                picture.crop(URect::new(0, 40, 160, 75)).count(RED),
                160 * 35,
                "see {}",
                picture.keep("gap").display()
            );
        }
        app.despawn(shore);
    }
}

#[test]
fn there_is_no_gap_at_the_waterline_of_calm_or_rough_water_either() {
    let mut app = app_at_time_zero();
    app.insert_resource(ClearColor(color(BLUE)));
    app.camera(looking(Vec3::new(0.4, 1.5, 4.0), Vec3::ZERO));
    let basin = Mesh::from(Cuboid::new(30.0, 9.0, 12.0)).with_inverted_winding().unwrap();
    app.put(basin, paint(RED), at(0.0, 0.0, 5.0));
    let rippled = clear().with_ripples(0.1, 0.9).with_shore_depth(0.1);
    for water in [clear(), rippled.clone(), rippled.with_waves(0.2, 2.0)] {
        let lake = app.put(sheet(14.0), matte(), water);
        let picture = app.render();
        let gaps = picture.pixels().filter(|&(_, rgb)| Picture::gap(rgb, RED) > 3).count();
        assert_eq!(gaps, 0, "see {}", picture.keep("gap").display());
        app.despawn(lake);
    }
}

#[test]
fn water_shares_the_light_between_reflection_and_refraction_as_fresnel_says_under_every_kind_of_camera() {
    let mut app = app_at_time_zero();
    app.insert_resource(ClearColor(color(GREEN)));
    app.put(ground(900.0), paint(RED), at(0.0, -1.0, 0.0));
    app.put(ground(90.0), matte(), clear());
    let kinds: [fn(&mut TestApp, Entity); 6] = [
        |_, _| {},
        |app, camera| app.set(camera, (Hdr, Msaa::Sample4)),
        |app, camera| app.set(camera, orthographic(2.0)),
        |app, camera| app.set(camera, (DepthPrepass, DeferredPrepass)),
        |app, camera| app.set(camera, (DepthPrepass, MotionVectorPrepass)),
        |app, camera| app.set(camera, bevy::pbr::ContactShadows::default()),
    ];
    for equip in kinds {
        let camera = app.camera(());
        equip(&mut app, camera);
        for angle in [0.1_f32, 1.0, 1.35] {
            app.set(camera, looking(Vec3::new(0.0, angle.cos(), angle.sin()) * 6.0, Vec3::ZERO));
            let share = passing(angle, 1.333);
            assert_color(app.render().center(), stored(Vec3::new(share, 1.0 - share, 0.0)), 3);
        }
        assert_eq!(app.diagnostic(&MirrorDiagnostics::VIEWS), 2.0);
        app.despawn(camera);
    }
}

#[test]
fn its_colour_deepens_with_depth_and_its_shore_is_the_ground_itself() {
    let mut app = app_at_time_zero();
    let camera = app.camera((orthographic(4.0), looking(Vec3::Y * 9.0, Vec3::ZERO)));
    let slope = Transform::from_rotation(Quat::from_rotation_z(-0.5_f32.atan()));
    app.put(ground(30.0), paint(WHITE), slope);
    let dry = app.render();
    let tint = Vec3::new(0.2, 0.6, 0.8);
    let water = clear().with_attenuation(LinearRgba::from_vec3(tint), 1.5).with_shore_depth(0.2);
    app.put(ground(30.0), matte(), water);
    let wet = app.render();
    for column in [100, 125, 155] {
        let depth = (column as f32 + 0.5 - 80.0) / 30.0 * 0.5;
        assert_color(wet.at(column, 60), stored(tint.powf(2.0 * depth / 1.5) * passing(1e-3, 1.333)), 3);
    }
    wet.crop(URect::new(0, 0, 81, 120)).assert_matches(&dry.crop(URect::new(0, 0, 81, 120)), 3, 1.0);

    // At a grazing angle the surface reflects much, but still not at the shore, whatever the fog and the tone mapping.
    app.insert_resource(ClearColor(color(RED)));
    let fog =
        DistanceFog { color: color(BLUE), falloff: FogFalloff::Exponential { density: 0.1 }, ..default() };
    let pose = looking(Vec3::new(0.0, 0.6, 4.0), Vec3::ZERO);
    app.set(camera, (Projection::default(), pose, fog, Tonemapping::TonyMcMapface));
    let picture = app.render();
    let gaps = [80, 110].map(|column| Picture::gap(picture.at(79, 70), picture.at(column, 70)));
    assert!(gaps[0] <= 6 && gaps[1] > 30, "{gaps:?}: see {}", picture.keep("shore").display());
}

#[test]
fn what_lies_below_seems_as_shallow_as_snells_law_makes_it() {
    let mut app = app_at_time_zero();
    app.camera(looking(Vec3::Y * 2.0, Vec3::ZERO));
    app.put(ground(0.3), paint(RED), at(1.5, -3.0, 0.0));
    app.put(ground(30.0), matte(), clear());
    let reach = |angle: f32| 2.0 * angle.tan() + 3.0 * (angle.sin() / 1.333).asin().tan();
    let angle = (0..5000).map(|step| step as f32 * 1e-4).find(|&angle| reach(angle) >= 1.5).unwrap();
    let expected = 80.0 + 60.0 * angle.tan() / std::f32::consts::FRAC_PI_8.tan();
    let found = app.render().centroid(stored(Vec3::X * passing(angle, 1.333))).x;
    assert!((found - expected).abs() < 1.0, "{found} is not {expected}");
}

#[test]
fn what_stands_in_front_never_leaks_into_the_refraction() {
    let mut app = app_at_time_zero();
    app.camera(over_the_water());
    app.put(ground(90.0), paint(BLUE), at(0.0, -3.0, 0.0));
    // The water reflects nothing, so that any red in it has leaked.
    let unreflected = Mirror::default().with_layers(bevy::camera::visibility::RenderLayers::none());
    app.put(Cuboid::new(0.5, 1.0, 0.5), paint(RED), at(0.0, 0.8, 1.5));
    app.put(Cuboid::new(3.0, 0.02, 0.4), paint(RED), at(0.0, 0.2, 0.0));
    let reddish = |picture: &Picture| picture.pixels().filter(|(_, rgb)| rgb[0] > 0).count();
    let dry = app.render();
    app.put(sheet(20.0), matte(), (clear().with_waves(0.2, 2.0).with_ripples(0.3, 0.5), unreflected));
    let wet = app.render();
    wet.assert_differs(&dry, 0.3);
    assert_eq!(reddish(&wet), reddish(&dry), "see {}", wet.keep("wet").display());
}

#[test]
fn from_below_the_sky_is_in_snells_window_and_the_bottom_is_reflected_around_it() {
    let mut app = app_at_time_zero();
    app.insert_resource(ClearColor(color(GREEN)));
    let lens = PerspectiveProjection { fov: 2.0, ..default() };
    app.camera((Projection::from(lens), looking(Vec3::NEG_Y, Vec3::ZERO)));
    app.put(ground(900.0), paint(RED), at(0.0, -2.0, 0.0));
    app.put(ground(90.0), matte(), clear());
    let picture = app.render();
    let focal = 60.0 / 1.0_f32.tan();
    for column in [90, 105, 115] {
        let share = passing(((column as f32 - 79.5) / focal).atan(), 1.0 / 1.333);
        assert_color(picture.at(column, 60), stored(Vec3::new(1.0 - share, share, 0.0)), 4);
    }
    let radius = focal * (1.0 / 1.333_f32).asin().tan();
    let window = (160 * 120 - picture.count(RED)) as f32;
    assert!(
        (window / (std::f32::consts::PI * radius * radius) - 1.0).abs() < 0.02,
        "see {}",
        picture.keep("window").display()
    );
}

#[test]
fn the_height_of_the_waves_agrees_with_the_picture_at_any_time() {
    let mut app = app_at_time_zero();
    // The camera looks down at a wall, more steeply than any wave slopes. A unit of height is 100 pixels.
    let mut lens = OrthographicProjection::default_3d();
    lens.scaling_mode = bevy::camera::ScalingMode::Fixed { width: 8.0, height: 0.6 };
    let middle = Vec3::new(3.0, 2.0, 0.4);
    app.camera((Projection::from(lens), looking(middle + Vec3::new(0.0, 3.0_f32.sqrt(), 1.0), middle)));
    let water =
        Water::default().with_waves(0.8, 4.0).with_wave_direction(0.4).with_attenuation(Color::BLACK, 1e-3);
    let strip = Plane3d::default().mesh().size(10.0, 10.0).subdivisions(199);
    app.put(strip, matte(), (water.clone().with_shore_depth(0.0), at(3.0, 2.0, 0.0)));
    app.put(square(20.0), paint(RED), Transform::from_translation(middle));
    for seconds in [0.0, 0.2, 0.2, 3456.7] {
        app.resource_mut::<Time<Virtual>>().advance_by(Duration::from_secs_f32(seconds));
        let (picture, now) = (app.render(), app.resource::<Time>().elapsed_secs_wrapped());
        for column in (4..160).step_by(10) {
            let waterline = middle.xz() + Vec2::X * (column as f32 + 0.5 - 80.0) / 20.0;
            let expected = 60.0 - 100.0 * water.height_at(waterline, now);
            let found = (0..120).find(|&row| picture.at(column, row) != RED).unwrap_or(120) as f32;
            assert!(
                (found - expected).abs() < 1.5,
                "{found} is not {expected}: see {}",
                picture.keep("waves").display()
            );
        }
    }
    app.insert_resource(Time::<Virtual>::default());
    let place = Vec2::new(1.3, -2.0);
    assert!((water.height_at(place, 3599.999) - water.height_at(place, 0.0)).abs() < 0.01);
    assert_eq!(water.with_waves(f32::NAN, 0.0).height_at(place, 1.0), 0.0);
}

#[test]
fn it_casts_no_shadow_is_seen_in_a_mirror_and_leaves_nothing_when_it_is_removed() {
    let mut app = app_at_time_zero();
    app.sun(Vec3::new(1.0, 1.0, 0.0), true);
    let eye = looking(Vec3::new(0.3, 3.0, 2.0), Vec3::new(0.0, 1.0, 0.0));
    let camera = app.camera(eye);
    app.put(
        ground(60.0),
        StandardMaterial { base_color: color([200, 160, 90]), ..matte() },
        at(0.0, -0.5, 0.0),
    );
    let bottom = app.render();
    let plane = app.put(ground(60.0), matte(), ());
    let plain = app.render();
    app.set(plane, clear());
    assert_color(app.render().center(), bottom.center(), 8);

    app.set(plane, Water::calm().with_ripples(0.0, 1.0));
    let behind = looking(eye.translation * Vec3::new(1.0, 1.0, -1.0), Vec3::new(0.0, 1.0, 0.0));
    app.set(camera, behind);
    let expected = Picture(image::imageops::flip_horizontal(&app.render().0));
    app.set(camera, eye);
    let mirror = app.put(square(40.0), paint(GREY), (Mirror::default(), bevy::light::NotShadowCaster));
    let upper = URect::new(0, 0, 160, 75);
    app.render().crop(upper).assert_matches(&expected.crop(upper), 3, 0.99);

    app.despawn(mirror);
    app.entity_mut(plane).remove::<Water>();
    app.render().assert_matches(&plain, 0, 1.0);
}

#[test]
fn waves_on_too_few_vertices_get_one_message_that_says_to_subdivide() {
    let mut app = app_at_time_zero();
    app.insert_resource(ClearColor(color(BLUE)));
    app.camera(over_the_water());
    let lake = app.put(ground(20.0), matte(), (Water::default(), Name::new("Lake")));
    assert!(app.render().center()[2] > 40);
    app.assert_one_problem(&["Water", "Lake", "4 long", "20.00 apart", "Subdivide"]);
    let fine = Mesh3d(app.add_asset(sheet(20.0)));
    app.set(lake, fine);
    app.settle();
    assert_eq!(app.resource::<VeneerProblems>().iter().count(), 0);
    app.despawn(lake);

    let river =
        app.put(Plane3d::default().mesh().size(40.0, 4.0).subdivisions(15), matte(), Water::default());
    app.settle();
    app.assert_one_problem(&["Water", "2.50 apart"]);
    app.despawn(river);

    app.put(ground(20.0), matte(), (Mirror::default(), Displacement::waves(2.0, 1.0)));
    app.settle();
    app.assert_one_problem(&["Displacement", "2 long", "Subdivide"]);
}

#[test]
fn a_setting_that_makes_no_sense_gets_one_message_and_the_plain_material() {
    let mut app = app_at_time_zero();
    app.camera(over_the_water());
    for (water, words) in [
        (Water::calm().with_speed(f32::NAN), "`speed` is NaN"),
        (Water::calm().with_ior(0.0), "`ior` is 0"),
        (Water::calm().with_waves(0.0, -1.0), "`wave_length`"),
        (Water::calm().with_attenuation(Color::WHITE, 0.0), "`attenuation_distance`"),
    ] {
        let lake = app.put(ground(20.0), paint(GREEN), water);
        assert_eq!((app.render().center(), app.diagnostic(&MirrorDiagnostics::VIEWS)), (GREEN, 0.0));
        app.assert_one_problem(&["Water", words]);
        app.despawn(lake);
    }
}
