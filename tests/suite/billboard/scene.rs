//! Light, shadow, sorting and depth.

use bevy::core_pipeline::prepass::DepthPrepass;

use super::*;

#[test]
fn a_lit_billboard_casts_its_full_shadow_only_if_asked_and_never_shades_itself() {
    let mut app = TestApp::shared();
    app.camera((orthographic(4.0), looking(Vec3::new(0.0, 3.0, 5.0), Vec3::ZERO)));
    app.sun(Vec3::new(1.0, 1.0, 0.3), true);
    app.put(ground(20.0), matte(), ());
    let active = Billboard::cylindrical(Dir3::Y).with_pivot(Vec3::NEG_Y * 0.75);
    let tree = app.put(
        Rectangle::new(1.0, 1.5),
        StandardMaterial { base_color: color(GREEN), ..matte() },
        active.clone(),
    );
    let without = app.render();
    assert_eq!(without.count(BLACK), 0);
    app.set(tree, active.with_shadows(true));
    let with = app.render();
    // The shadow is 1 wide and 1.57 long, foreshortened to 0.51, at 30 pixels a unit. The tree hides some.
    assert!(
        (450..760).contains(&with.count(BLACK)),
        "{}: see {}",
        with.count(BLACK),
        with.keep("actual").display()
    );
    let crown = URect::new(67, 24, 93, 54);
    with.crop(crown).assert_matches(&without.crop(crown), 1, 1.0);

    app.put(Cuboid::from_length(6.0), matte(), at(8.0, 8.0, 2.4));
    assert_eq!(app.render().crop(crown).count(BLACK), 26 * 30);
}

#[test]
fn a_thick_billboard_casts_its_outline_and_does_not_shade_itself() {
    let mut app = TestApp::shared();
    app.camera((orthographic(4.0), looking(Vec3::new(0.0, 3.0, 5.0), Vec3::ZERO)));
    app.sun(Vec3::new(1.0, 1.0, 1.0), true);
    app.put(ground(20.0), matte(), at(0.0, -1.0, 0.0));
    let ball = app.put(Sphere::new(0.6), StandardMaterial { base_color: color(GREEN), ..matte() }, ());
    let expected = app.render();
    assert!(expected.count(BLACK) > 500 && expected.at(86, 54)[1] > 200);
    app.set(ball, Billboard::spherical().with_shadows(true));
    app.render().assert_matches(&expected, 12, 0.991);
}

#[test]
fn a_rounded_billboard_is_lit_like_a_bulge() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    app.sun(Vec3::new(1.0, 0.0, 1.0), false);
    let place = Transform::from_rotation(Quat::from_rotation_y(2.0));
    let card = app.put(square(2.0), matte(), (Billboard::spherical(), place));
    let flat = linear(app.render().center()).x;
    app.set(card, Billboard::spherical().with_roundness(1.0));
    let picture = app.render();
    for (x, y) in [(50, 60), (110, 60), (80, 20)] {
        let normal =
            Vec3::new(1.5 * (x as f32 - 79.5) / 60.0, 1.5 * (59.5 - y as f32) / 60.0, 1.0).normalize();
        let expected = flat * (normal.x + normal.z);
        assert!(
            (linear(picture.at(x, y)).x - expected).abs() < 0.12 * flat,
            "{:?} at {x}, not {expected}",
            linear(picture.at(x, y))
        );
    }
}

#[test]
fn blended_billboards_that_pass_each_other_stay_sorted() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    let [red, _] = [(RED, -1.0), (BLUE, 0.0)].map(|(rgb, z)| {
        let material = StandardMaterial { alpha_mode: AlphaMode::Blend, ..unlit(color(rgb).with_alpha(0.8)) };
        app.put(square(1.0), material, (Billboard::spherical(), at(0.0, 0.0, z)))
    });
    app.settle();
    for (z, expected) in [
        (1.0, Vec3::new(0.8, 0.0, 0.16)),
        (-1.0, Vec3::new(0.16, 0.0, 0.8)),
        (2.0, Vec3::new(0.8, 0.0, 0.16)),
    ] {
        app.set(red, at(0.0, 0.0, z));
        assert_color(app.next_frame().center(), stored(expected), 1);
    }
}

#[test]
fn a_soft_billboard_fades_as_it_nears_what_is_behind_it() {
    let mut app = TestApp::shared();
    let camera = app.camera((at(0.0, 0.0, 4.0), DepthPrepass));
    app.put(square(20.0), paint(BLACK), ());
    let smoke = StandardMaterial { alpha_mode: AlphaMode::Add, ..paint(WHITE) };
    let puff = app.put(square(1.0), smoke, Billboard::screen().with_softness(2.0));
    for lens in [Projection::default(), orthographic(2.0)] {
        for gap in [0.5, 1.5, 3.0_f32] {
            app.set(camera, lens.clone());
            app.set(puff, at(0.0, 0.0, gap));
            assert_color(app.render().center(), stored(Vec3::splat((gap / 2.0).min(1.0))), 1);
        }
    }
}

#[test]
fn a_billboard_is_fogged_and_blurred_by_motion_as_a_mesh_turned_by_hand_is() {
    let mut app = TestApp::shared();
    let fog =
        DistanceFog { color: color(CYAN), falloff: FogFalloff::Linear { start: 2.0, end: 9.0 }, ..default() };
    let blur = bevy::post_process::motion_blur::MotionBlur { shutter_angle: 1.0, samples: 4 };
    let eye = |step: f32| Quat::from_rotation_y(0.5 * step) * Vec3::Z * 3.0;
    let [turned, by_hand] = [true, false].map(|is_billboard| {
        app.clear();
        let (camera, quarters) = (app.camera((fog.clone(), blur.clone())), app.quarters());
        let card = app.put(square(1.5), unlit(quarters), ());
        let mut picture = None;
        for step in [0.0, 1.0] {
            app.set(camera, looking(eye(step), Vec3::ZERO));
            match is_billboard {
                true => app.set(card, Billboard::spherical()),
                false => app.set(card, looking(Vec3::ZERO, -eye(step))),
            }
            picture = Some(if step == 0.0 { app.render() } else { app.next_frame() });
        }
        // Around the card, the blur is noise that changes with each frame.
        picture.unwrap().crop(URect::new(45, 25, 115, 95))
    });
    assert!(by_hand.count(BLACK) == 0 && by_hand.count(RED) == 0);
    turned.assert_matches(&by_hand, 3, 0.999);
}
