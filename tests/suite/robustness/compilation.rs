//! What is on screen while shaders compile in the background.

use bevy::core_pipeline::prepass::DepthPrepass;

use super::*;

#[test]
fn while_shaders_compile_each_frame_is_the_old_picture_or_the_new() {
    let mut app = TestApp::new(Options { synchronous: false, ..default() }, |_| {});
    app.camera(at(0.0, 0.0, 2.0));
    app.put(Cuboid::new(9.0, 9.0, 1.0), paint(BLUE), at(0.0, 0.0, 4.0));
    let quarters = app.quarters();
    let sheet = app.put(square(4.0), unlit(quarters), ());
    let changes: [fn(&mut TestApp, Entity); 3] = [
        |app, sheet| app.set(sheet, TexGen::planar(Vec4::W * 0.75, Vec4::W * 0.75)),
        |app, sheet| app.set(sheet, (TexGen::planar(Vec4::W * 0.25, Vec4::W * 0.25), Billboard::screen())),
        |app, sheet| _ = app.entity_mut(sheet).remove::<Billboard>().insert(Mirror::default()),
    ];
    let mut old = app.render();
    for (change, new) in changes.into_iter().zip([YELLOW, RED, BLUE]) {
        change(&mut app, sheet);
        let (start, mut picture) = (std::time::Instant::now(), app.next_frame());
        while picture.count(new) < 160 * 120 {
            picture.assert_matches(&old, 0, 1.0);
            assert!(start.elapsed().as_secs() < 180, "the change never showed");
            picture = app.next_frame();
        }
        old = app.render();
    }
}

#[test]
fn a_change_of_look_never_hides_a_mesh_or_its_shadow() {
    let mut app = TestApp::new(Options { synchronous: false, ..default() }, |_| {});
    app.camera((looking(Vec3::new(0.0, 3.0, 3.0), Vec3::ZERO), DepthPrepass));
    app.sun(Vec3::new(1.0, 1.5, 0.0), true);
    app.put(ground(20.0), matte(), at(0.0, -1.0, 0.0));
    let material = StandardMaterial { base_color_texture: Some(app.quarters()), ..matte() };
    let cube = app.put(Cuboid::from_length(1.2), material, Sampling::default());
    let mut old = app.render();
    assert!(old.count(BLACK) > 500, "it casts a shadow");

    let changes: [fn(&mut TestApp, Entity); 2] =
        [|app, cube| app.set(cube, TexGen::spherical()), |app, cube| app.set(cube, Lattice::default())];
    for change in changes {
        change(&mut app, cube);
        let mut frames = vec![app.next_frame()];
        assert!(app.compiling_pipelines() > 0, "the frame has waited for its pipelines");
        while app.compiling_pipelines() > 0 {
            frames.push(app.next_frame());
        }
        frames.extend([app.next_frame(), app.next_frame()]);
        let new = app.render();
        new.assert_differs(&old, 0.02);
        for frame in frames {
            frame.assert_matches(if frame.agreement(&old, 0) == 1.0 { &old } else { &new }, 0, 1.0);
        }
        old = new;
    }
}

#[test]
fn a_mirror_that_gains_ripples_keeps_its_reflection_and_makes_no_frame_wait() {
    let mut app = mirror_in_use();
    let glass = app.query_filtered::<Entity, With<Mirror>>().single(&app).unwrap();
    let before = app.render();
    let ripples = BumpMap::of(Pattern::noise());
    app.set(glass, ripples);
    let first = app.next_frame();
    assert!(app.compiling_pipelines() > 0, "the frame has waited for its pipelines");
    first.assert_matches(&before, 0, 1.0);
    while app.compiling_pipelines() > 0 {
        assert!(app.next_frame().count(BLUE) > 4000, "the reflection has gone");
    }
}

/// A mirror on the left that has shown a blue wall, and nothing else.
fn mirror_in_use() -> TestApp {
    let mut app = TestApp::new(Options { synchronous: false, ..default() }, |_| {});
    // With a prepass, the camera shares no pipeline with the reflection.
    app.camera((at(0.0, 0.0, 3.0), DepthPrepass));
    app.put(Cuboid::new(30.0, 30.0, 1.0), paint(BLUE), at(0.0, 0.0, 5.0));
    app.put(square(1.4), paint(GREY), (Mirror::default(), at(-0.8, 0.0, 0.0)));
    assert!(app.render().count(BLUE) > 4000);
    app
}

#[test]
fn a_mesh_shows_on_its_first_frame_in_a_mirror_though_its_shader_must_compile() {
    let mut app = mirror_in_use();
    let cut_out = StandardMaterial { alpha_mode: AlphaMode::Mask(0.5), ..paint(RED) };
    let cube = app.put(Cuboid::from_length(0.8), cut_out, at(0.8, 0.0, -1.0));
    assert!(app.render().count(RED) > 500);

    app.set(cube, at(-1.6, 0.0, 3.5));
    let (first, settled) = (app.next_frame(), app.render());
    assert!(settled.count(RED) > 200);
    first.assert_matches(&settled, 0, 1.0);
}

#[test]
fn a_mirror_does_not_blink_while_the_shaders_of_other_glass_compile() {
    let mut app = mirror_in_use();
    let other = app.put(square(1.4), paint(GREY), at(0.8, 0.0, -0.1));
    let left = URect::new(0, 0, 80, 120);
    let expected = app.render().crop(left);
    for finish in [Mirror::default().with_tint(color(GREY)), Mirror::default().with_roughness(0.3)] {
        app.set(other, finish);
        (0..4).for_each(|_| app.next_frame().crop(left).assert_matches(&expected, 0, 1.0));
        assert_eq!(app.render().count(GREY), 0);
    }
}
