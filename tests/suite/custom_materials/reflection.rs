//! A mirror's reflection, as an input of its own material's shader.

use bevy::{camera::Viewport, post_process::dof::DepthOfField};

use super::*;

fn things(app: &mut TestApp) {
    app.put(Cuboid::new(0.5, 0.5, 0.5), paint(RED), at(-0.5, 0.2, 1.0));
    app.put(Sphere::new(0.3), paint(GREEN), at(0.6, -0.2, 1.5));
}

fn reflecting(offset_and_blur: Vec3) -> Reflecting {
    Reflecting { offset_and_blur }
}

#[test]
fn a_mirrors_own_shader_gets_the_reflection_of_each_view_in_split_screen() {
    let mut app = custom_app(default());
    for (order, x) in [(0, -1.5), (1, 2.0)] {
        let viewport = Viewport {
            physical_position: UVec2::new(80 * order, 0),
            physical_size: UVec2::new(80, 120),
            ..default()
        };
        let camera = Camera { viewport: Some(viewport), order: order as isize, ..default() };
        app.camera((camera, looking(Vec3::new(x, 1.0, 5.0), Vec3::ZERO)));
    }
    things(&mut app);
    // The floor shows the mirror again, from a view of its own.
    app.put(ground(8.0), paint(GREY), (Mirror::default(), at(0.0, -0.9, 0.0)));
    let (tinted, empty) = (Mirror::default().with_tint(Color::srgb(1.0, 0.7, 1.0)), app.render());
    let standard = app.put(Rectangle::new(3.0, 1.6), paint(MAGENTA), tinted.clone());
    let expected = render_once(&mut app, standard);
    for half in [URect::new(0, 0, 80, 120), URect::new(80, 0, 160, 120)] {
        expected.crop(half).assert_differs(&empty.crop(half), 0.02);
    }
    put_custom(&mut app, Rectangle::new(3.0, 1.6), reflecting(Vec3::ZERO), tinted);
    app.render().assert_matches(&expected, 2, 0.999);
}

#[test]
fn the_shader_moves_and_blurs_the_reflection_and_is_told_when_there_is_none() {
    let mut app = custom_app(default());
    let camera = app.camera(head_on());
    app.put(
        square(0.5),
        paint(RED),
        at(0.0, 0.0, 6.0).with_rotation(Quat::from_rotation_y(std::f32::consts::PI)),
    );
    let mirror = put_custom(&mut app, square(1.6), reflecting(Vec3::ZERO), Mirror::default());
    let sharp = app.render();
    assert_eq!((sharp.count(RED), sharp.count(MAGENTA)), (30 * 30, 0));

    // A lookup to the right and down moves the picture to the left and up.
    edit(&mut app, mirror, |material| *material = reflecting(Vec3::new(6.0, 3.0, 0.0) / 120.0));
    assert_eq!(app.next_frame().centroid(RED), sharp.centroid(RED) - Vec2::new(6.0, 3.0));

    edit(&mut app, mirror, |material| *material = reflecting(Vec3::Z * 5.0 / 120.0));
    let blurred = app.next_frame();
    let row: Vec<_> = (57..73).map(|x| linear(blurred.at(x, 60)).x).collect();
    assert!(
        row.is_sorted() && row[1] == 0.0 && row[14] == 1.0 && (row[7] + row[8] - 1.0).abs() < 0.2,
        "{row:?}"
    );
    assert!(row[5] > 0.05 && row[10] < 0.95, "{row:?}");

    app.set(camera, MirrorLimits::default().with_bounces(0));
    assert_eq!(app.render().count(MAGENTA), 96 * 96);
}

#[test]
fn the_shader_is_told_how_far_distance_has_faded_the_reflection() {
    let mut app = custom_app(default());
    let camera = app.camera(());
    app.put(Cuboid::new(90.0, 90.0, 0.1), paint(GREEN), at(0.0, 0.0, 20.0));
    let quality = MirrorQuality::default().with_max_distance(10.0).with_fade_fraction(0.4);
    put_custom(&mut app, square(9.0), reflecting(Vec3::ZERO), (Mirror::default(), quality));
    for (distance, left) in [(5.0, 1.0), (8.0, 0.5), (11.0, 0.0)] {
        app.set(camera, at(0.0, 0.0, distance));
        assert_color(app.render().center(), stored(linear(MAGENTA).lerp(linear(GREEN), left)), 2);
    }
}

#[test]
fn the_shader_gets_a_full_view_the_right_way_round_and_a_tint_that_spares_the_fog() {
    let mut app = custom_app(default());
    let fog =
        DistanceFog { color: Color::WHITE, falloff: FogFalloff::Exponential { density: 0.2 }, ..default() };
    let sharp = DepthOfField { aperture_f_stops: 1e6, ..default() };
    app.camera((looking(Vec3::new(1.0, 1.0, 5.0), Vec3::ZERO), fog, sharp));
    things(&mut app);
    let tinted = Mirror::default().with_tint(color(YELLOW));
    let standard = app.put(Rectangle::new(3.0, 1.6), paint(MAGENTA), tinted.clone());
    let expected = render_once(&mut app, standard);
    expected.assert_differs(&app.render(), 0.01);
    put_custom(&mut app, Rectangle::new(3.0, 1.6), reflecting(Vec3::ZERO), tinted);
    app.render().assert_matches(&expected, 2, 0.999);
}
