//! What moves by a rate goes on from where it is when the rate changes, and when the shaders' clock wraps.

use std::time::Duration;

use bevy::prelude::*;
use bevy_veneer::{Flipbook, FlipbookEnded, Source, prelude::*};
use veneer_testkit::TestApp;

use crate::fixtures::*;

/// Its time starts at zero, and can take long steps.
fn app_with_own_clock() -> TestApp {
    let mut app = TestApp::new(default(), |_| {});
    app.resource_mut::<Time<Virtual>>().set_max_delta(Duration::from_secs(1 << 24));
    app.resource_mut::<Time<Fixed>>().set_timestep(Duration::from_secs(1 << 24));
    app.camera(head_on());
    app.settle();
    app
}

fn wait(app: &mut TestApp, seconds: f64) {
    app.advance(Duration::from_secs_f64(seconds));
}

/// Gives a mesh one look, which moves at `rate`, and has moved by `distance` besides.
type MovingLook = fn(&mut TestApp, Entity, f32, f32);

fn moving(rate: f32, distance: f32) -> TexGen {
    TexGen::planar(Vec4::X, Vec4::Y).with_scroll(Vec2::X * rate).with_offset(Vec2::X * distance)
}

fn drifting(rate: f32, distance: f32) -> Source {
    let mut pattern = Pattern::noise().with_size(0.2);
    pattern.drift = Vec3::X * rate;
    pattern.origin = Vec3::X * distance;
    pattern.into()
}

const LOOKS: [(&str, MovingLook); 5] = [
    ("TexGen", |app, sheet, rate, distance| app.set(sheet, moving(rate, distance))),
    ("a pattern under a TexGen", |app, sheet, rate, distance| {
        app.set(sheet, (moving(rate, distance), TextureLayers::from(Layer::of(drifting(0.0, 0.0)))))
    }),
    ("the second layer", |app, sheet, rate, distance| {
        let layers = [drifting(0.0, 0.3), drifting(rate, distance)].map(Layer::of);
        app.set(sheet, TextureLayers::new(layers))
    }),
    ("BumpMap", |app, sheet, rate, distance| {
        app.set(sheet, BumpMap::of(drifting(rate, distance)).with_strength(0.2))
    }),
    ("Lattice", |app, sheet, rate, distance| {
        app.set(
            sheet,
            Lattice::new(Vec2::splat(7.03), Vec2::splat(0.27)).with_coordinates(moving(rate, distance)),
        )
    }),
];

#[test]
fn a_texture_goes_on_from_where_it_is_when_its_rate_changes_and_when_the_clock_wraps() {
    let mut app = app_with_own_clock();
    app.sun(Vec3::new(0.5, 0.3, 1.0), false);
    let material = StandardMaterial { base_color_texture: Some(app.quarters()), ..matte() };

    for (name, look) in LOOKS {
        let (sheet, mut distance) = (app.put(square(2.0), material.clone(), ()), 0.0);
        look(&mut app, sheet, 0.0, 0.0);
        let start = app.render();
        // The last step passes the hour, by no whole number of repeats.
        for (rate, seconds) in [(0.5, 45.3), (0.51, 2.2), (0.0, 7.0), (-0.0101, 3600.0)] {
            println!("{name}, at {rate}");
            look(&mut app, sheet, rate, 0.0);
            app.update();
            wait(&mut app, seconds);
            distance += rate * seconds as f32;
            let found = app.render();
            found.assert_differs(&start, 0.05);

            let still = app.put(square(2.0), material.clone(), ());
            look(&mut app, still, 0.0, distance);
            app.set(sheet, Visibility::Hidden);
            found.assert_matches(&app.render(), 6, 0.98);
            app.set(sheet, Visibility::Visible);
            app.despawn(still);
        }
        app.despawn(sheet);
    }
}

#[test]
fn a_scrolling_texture_is_exact_after_a_month_and_keeps_its_place_when_the_layer_below_it_goes() {
    let mut app = app_with_own_clock();
    let image = app.image(256, |st| [(128.0 + 120.0 * ops::sin(st.x * std::f32::consts::TAU)) as u8; 3]);
    let layer = |rate, distance| Layer::image(image.clone()).with_coordinates(moving(rate, distance));
    let plain = Layer::of(Pattern::noise()).with_strength(0.0);
    let sheet = app.put(square(2.0), paint(WHITE), TextureLayers::from(layer(0.0, 0.3)));
    let expected = app.render();

    app.set(sheet, TextureLayers::new([plain.clone(), layer(0.0, 0.0)]));
    wait(&mut app, 0.2);
    app.set(sheet, TextureLayers::new([plain, layer(0.5, 0.0)]));
    app.update();
    wait(&mut app, 30.0 * 86_400.0 + 0.6);
    app.render().assert_matches(&expected, 2, 0.999);

    app.get_mut::<TextureLayers>(sheet).unwrap().layers.remove(0);
    app.render().assert_matches(&expected, 2, 0.999);
}

#[test]
fn waves_go_on_from_where_they_are_and_height_at_agrees_with_the_picture() {
    let mut app = app_with_own_clock();
    app.clear();
    // The camera looks down at a wall, more steeply than any wave slopes. A unit of height is 100 pixels.
    let mut lens = OrthographicProjection::default_3d();
    lens.scaling_mode = bevy::camera::ScalingMode::Fixed { width: 8.0, height: 0.6 };
    app.camera((Projection::from(lens), looking(Vec3::new(0.0, 3.0_f32.sqrt(), 1.0), Vec3::ZERO)));
    app.put(square(20.0), paint(RED), ());
    let strip = || Plane3d::default().mesh().size(10.0, 10.0).subdivisions(199).build();
    let sea =
        Water::default().with_waves(0.8, 4.0).with_attenuation(Color::BLACK, 1e-3).with_shore_depth(0.0);
    let water = app.put(strip(), matte(), sea.clone());
    app.settle();
    wait(&mut app, 600.0);

    let heights = |app: &TestApp, entity| {
        let (water, now) = (app.get::<Water>(entity).unwrap(), app.resource::<Time>().elapsed_secs_wrapped());
        [-2.975, -0.475, 2.025].map(|x| water.height_at(Vec2::new(x, 0.0), now))
    };
    let assert_close =
        |a: [f32; 3], b: [f32; 3]| assert!(Vec3::from(a).abs_diff_eq(b.into(), 1e-3), "{a:?} and {b:?}");
    let (before, picture) = (heights(&app, water), app.render());

    app.set(water, sea.clone().with_speed(0.51));
    assert_close(heights(&app, water), before);
    app.next_frame().assert_matches(&picture, 8, 0.999);
    assert_close(heights(&app, water), before);

    // At twice the speed, half the time brings them as far.
    let other = app.put(strip(), matte(), (sea.clone().with_speed(0.51), Visibility::Hidden));
    app.update();
    assert_close(heights(&app, other), before);
    app.get_mut::<Water>(water).unwrap().speed = 1.02;
    app.update();
    let now = app.resource::<Time>().elapsed_secs_wrapped();
    let expected = [-2.975, -0.475, 2.025]
        .map(|x| app.get::<Water>(other).unwrap().height_at(Vec2::new(x, 0.0), now + 1.0));
    wait(&mut app, 0.5);
    assert_close(heights(&app, water), expected);

    let later = app.render();
    later.assert_differs(&picture, 0.01);
    for (column, height) in [20, 70, 120].into_iter().zip(expected) {
        let waterline = (0..120).find(|&row| later.at(column, row) != RED).unwrap_or(120) as f32;
        assert!((waterline - (60.0 - 100.0 * height)).abs() < 1.5, "{waterline} for {height}");
    }
}

fn flipping(app: &mut TestApp, flipbook: Flipbook) -> Entity {
    let sheet = app.add_asset(TextureAtlasLayout::from_grid(UVec2::splat(32), 2, 2, None, None));
    let sprite = BillboardSprite::new(app.quarters()).with_sheet(sheet).with_flipbook(flipbook);
    app.spawn(sprite).id()
}

fn set_rate(app: &mut TestApp, sprite: Entity, rate: f32) {
    app.get_mut::<BillboardSprite>(sprite).unwrap().flipbook.as_mut().unwrap().rate = rate;
    app.update();
}

#[test]
fn a_flipbook_that_plays_once_starts_when_it_is_spawned_and_can_be_paused() {
    let mut app = app_with_own_clock();
    wait(&mut app, 10.0);
    let sprite = flipping(&mut app, Flipbook::new(4, 1.0).with_looping(false));
    app.entity_mut(sprite)
        .observe(|ended: On<FlipbookEnded>, mut commands: Commands| commands.entity(ended.entity).despawn());
    assert_eq!(app.render().center(), RED);

    for (rate, seconds, expected) in
        [(1.0, 1.5, GREEN), (0.0, 60.0, GREEN), (2.0, 0.5, BLUE), (2.0, 0.7, YELLOW), (2.0, 0.1, BLACK)]
    {
        set_rate(&mut app, sprite, rate);
        wait(&mut app, seconds);
        assert_eq!(app.render().center(), expected, "after {seconds} s at {rate}");
    }
}

#[test]
fn a_looping_flipbook_keeps_its_place_when_its_rate_changes_and_when_the_clock_wraps() {
    let mut app = app_with_own_clock();
    let sprite = flipping(&mut app, Flipbook::new(3, 1.0));
    let mut frames = 0.0;
    for (rate, seconds) in [(1.0, 100.5), (1.01, 0.0), (0.0, 5.0), (0.1003, 3590.0), (2.0, 0.5)] {
        set_rate(&mut app, sprite, rate);
        wait(&mut app, seconds);
        frames += rate * seconds as f32;
        assert_eq!(app.render().center(), [RED, GREEN, BLUE][frames as usize % 3], "after {frames} frames");
    }
}
