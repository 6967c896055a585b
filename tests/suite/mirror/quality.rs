//! `MirrorQuality` and `NotReflected`.

use bevy::{camera::visibility::NoCpuCulling, light::NotShadowCaster};

use super::{contents::still_life, *};

/// Runs `check` on a mirror and a camera twice. It is given first the one and then the other to put a quality on.
fn on_mirror_and_on_camera(check: impl Fn(&mut TestApp, Entity, [Entity; 2])) {
    let mut app = TestApp::shared();
    for holder in 0..2 {
        app.clear();
        let glass = app.put(square(60.0), paint(GREY), (Mirror::default(), NotShadowCaster));
        let both = [glass, app.camera(eye())];
        check(&mut app, both[holder], both);
    }
}

#[test]
fn a_reflection_fades_into_the_material_and_then_costs_no_view() {
    on_mirror_and_on_camera(|app, holder, [_, camera]| {
        app.put(Cuboid::new(90.0, 90.0, 0.1), paint(RED), at(0.0, 0.0, 20.0));
        app.set(holder, MirrorQuality::default().with_max_distance(10.0).with_fade_fraction(0.4));
        app.settle();
        // The distance is that to the mirror's nearest point, and not to its middle.
        for (distance, left) in
            [(5.9, 1.0), (7.0, 0.84375), (8.0, 0.5), (9.0, 0.15625), (10.1, 0.0), (3.0, 1.0)]
        {
            app.set(camera, at(15.0, 0.0, distance));
            assert_color(app.next_frame().center(), stored(linear(GREY).lerp(linear(RED), left)), 2);
            assert_eq!(views(app), usize::from(left > 0.0));
        }
    });
}

#[test]
fn far_and_small_objects_are_left_out_of_a_reflection() {
    assert_size_limits(|| ());
    assert_size_limits(|| NoCpuCulling);
}

fn assert_size_limits<B: Bundle>(culling: fn() -> B) {
    on_mirror_and_on_camera(|app, holder, [_, camera]| {
        app.set(camera, at(0.0, 0.0, 3.0));
        // From the eye's image they are 7, 7 and 23 away. Their bounding spheres are 36, 7 and 33 pixels wide.
        app.put(Cuboid::from_length(1.0), paint(RED), (at(-1.5, 0.0, 4.0), culling()));
        app.put(Cuboid::from_length(0.2), paint(GREEN), (at(0.0, 1.5, 4.0), culling()));
        app.put(Cuboid::from_length(3.0), paint(BLUE), (at(2.0, 0.0, 20.0), culling()));
        let full = MirrorQuality::default;
        for (quality, expected) in [
            (full(), [true, true, true]),
            (full().with_draw_distance(22.0), [true, true, true]),
            (full().with_draw_distance(19.0), [true, true, false]),
            (full().with_min_object_pixels(6.5), [true, true, true]),
            (full().with_min_object_pixels(8.0), [true, false, true]),
            (full().with_min_object_pixels(34.0), [true, false, false]),
        ] {
            app.set(holder, quality.clone());
            let picture = app.render();
            assert_eq!([RED, GREEN, BLUE].map(|rgb| picture.count(rgb) > 0), expected, "{quality:?}");
        }
    });
}

#[test]
fn a_reflection_without_shadows_equals_one_of_lights_that_cast_none() {
    on_mirror_and_on_camera(|app, holder, _| {
        still_life(app);
        let place = looking(Vec3::new(-1.5, 1.5, 3.0), Vec3::new(0.5, 0.0, 6.0));
        let lights = [(); 3].map(|()| app.spawn(place).id());
        let [unshadowed, shadowed] = [false, true].map(|shadow_maps_enabled| {
            app.set(lights[0], DirectionalLight { illuminance: 800.0, shadow_maps_enabled, ..default() });
            app.set(lights[1], PointLight { intensity: 2e5, shadow_maps_enabled, ..default() });
            app.set(lights[2], SpotLight { intensity: 2e5, shadow_maps_enabled, ..default() });
            app.render()
        });
        shadowed.assert_differs(&unshadowed, 0.02);
        app.set(holder, MirrorQuality::default().with_shadows(false));
        app.next_frame().assert_matches(&unshadowed, 1, 1.0);
        app.entity_mut(holder).remove::<MirrorQuality>();
        app.next_frame().assert_matches(&shadowed, 1, 1.0);
    });
}

#[test]
fn a_mirrors_quality_holds_for_the_mirrors_in_it_along_the_whole_line_of_sight() {
    let mut app = TestApp::shared();
    app.camera(at(0.0, 0.0, 3.0));
    let first = app.put(square(9.0), paint(GREY), Mirror::default());
    // The second mirror is behind the eye, 8 along the line of sight, and turns that toward a box 6 farther on.
    let second = app.put(square(1.0), paint(BLUE), Mirror::default());
    app.set(second, at(0.0, 0.0, 5.0).looking_to(Vec3::new(-1.0, 0.0, 1.0), Vec3::Y));
    app.put(Cuboid::from_length(0.6), paint(RED), at(6.0, 0.0, 5.0));
    let full = MirrorQuality::default;
    let half_faded = stored(linear(BLUE).lerp(linear(RED), 0.5));
    let nearest = (8.0 - 0.5_f32.sqrt() / 2.0).hypot(0.5_f32.sqrt() / 2.0);
    for (holder, quality, expected, count) in [
        (first, full().with_draw_distance(14.0), RED, 2),
        (first, full().with_draw_distance(13.0), BLACK, 2),
        (first, full().with_min_object_pixels(12.0), BLACK, 2),
        (second, full().with_max_distance(nearest / 0.9), half_faded, 2),
        (second, full().with_max_distance(7.0), BLUE, 1),
    ] {
        app.set(holder, quality);
        assert_color(app.render().center(), expected, 2);
        assert_eq!(views(&app), count);
        app.entity_mut(holder).remove::<MirrorQuality>();
    }
}

#[test]
fn mirrors_in_one_plane_keep_their_own_quality() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    app.put(Cuboid::new(9.0, 9.0, 0.1), paint(RED), at(0.0, 0.0, 30.0));
    let near = MirrorQuality::default().with_draw_distance(10.0);
    app.put(square(1.0), paint(GREY), (Mirror::default(), near, at(-0.5, 0.0, 0.0)));
    app.put(square(1.0), paint(GREY), (Mirror::default(), at(0.5, 0.0, 0.0)));
    let picture = app.render();
    assert_eq!((picture.at(50, 60), picture.at(110, 60)), (BLACK, RED));
}

#[test]
fn a_marked_entity_and_its_descendants_show_directly_and_in_no_mirror_or_probe() {
    let mut app = TestApp::shared();
    app.camera(at(0.0, 0.0, 5.0));
    app.put(square(9.0), paint(GREY), Mirror::default());
    let chrome = app.put(Sphere::new(0.5), paint(GREY), at(1.0, 0.0, 2.0));
    let probe = EnvironmentProbe::continuous().with_faces_per_frame(6).with_resolution(32);
    app.set(chrome, (probe, EnvironmentMap::of(Surroundings::Probe(chrome))));
    let root = app.spawn((at(-0.8, 0.0, 2.0), Visibility::default())).id();
    let middle = app.spawn((ChildOf(root), Transform::IDENTITY, Visibility::default())).id();
    app.put(Sphere::new(0.4), paint(RED), ChildOf(middle));
    let is_red = |rgb: Rgb| rgb[0] > 100 && rgb[1] < 30;
    // These are the ball itself, its image in the mirror, and the chrome ball.
    let seen = |picture: Picture| {
        let has_red =
            |left, right| picture.crop(URect::new(left, 0, right, 120)).pixels().any(|(_, rgb)| is_red(rgb));
        [has_red(20, 50), has_red(66, 75), has_red(100, 160)]
    };
    assert_eq!(seen(app.render()), [true; 3]);
    app.set(root, NotReflected::default());
    assert_eq!(seen(app.render()), [true, false, false]);
    app.entity_mut(middle).remove::<ChildOf>().insert(at(-0.8, 0.0, 2.0));
    assert_eq!(seen(app.render()), [true; 3]);
}

#[test]
fn a_marked_entity_keeps_its_shadow_and_its_light_in_a_reflection() {
    let mut app = TestApp::shared();
    let camera = app.camera(eye());
    let glass = app.put(square(60.0), paint(GREY), (Mirror::default(), NotShadowCaster));
    still_life(&mut app);
    // It is out of the mirror's sight, so only its shadow and its lamp can make a difference.
    let marked = app.put(Sphere::new(1.5), matte(), (NotReflected::default(), at(-9.0, 1.0, 1.0)));
    app.spawn((
        PointLight { color: color(CYAN), intensity: 2e5, ..default() },
        ChildOf(marked),
        at(9.0, 1.0, 3.0),
    ));
    app.sun(Vec3::new(-12.0, 1.0, -6.0), true);
    let picture = app.render();
    picture.assert_matches(&seen_from_mirrored_eye(&mut app, camera, glass), 3, 0.999);
    app.despawn(marked);
    picture.assert_differs(&app.render(), 0.1);
}

#[test]
fn a_bad_number_is_reported_once_and_leaves_nothing_out() {
    on_mirror_and_on_camera(|app, holder, _| {
        spawn_scene(app, false);
        let whole = app.render();
        let tight = MirrorQuality::default().with_max_distance(1.0);
        for (bad, words) in [
            (tight.clone().with_draw_distance(f32::NAN), ["`draw_distance`", "NaN"]),
            (tight.clone().with_min_object_pixels(-2.0), ["`min_object_pixels`", "-2"]),
        ] {
            app.set(holder, (bad, Name::new("Puddle")));
            app.render().assert_matches(&whole, 0, 1.0);
            app.assert_one_problem(&[&["MirrorQuality", "Puddle", "0 or more"][..], &words].concat());
        }
        app.entity_mut(holder).remove::<MirrorQuality>();
        app.update();
        assert_eq!(app.resource::<bevy_veneer::VeneerProblems>().iter().count(), 0);
    });
}
