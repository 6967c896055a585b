//! What is on screen while shaders compile in the background.

use bevy::core_pipeline::prepass::DepthPrepass;

use super::*;

#[test]
fn while_shaders_compile_each_frame_is_the_old_picture_or_the_new() {
    let mut stage = Stage::new(Options { synchronous: false, ..default() }, |_| {});
    stage.camera(at(0.0, 0.0, 2.0));
    stage.put(Cuboid::new(9.0, 9.0, 1.0), paint(BLUE), at(0.0, 0.0, 4.0));
    let quarters = stage.quarters();
    let sheet = stage.put(square(4.0), unlit(quarters), ());
    let changes: [fn(&mut Stage, Entity); 3] = [
        |stage, sheet| stage.set(sheet, TexGen::planar(Vec4::W * 0.75, Vec4::W * 0.75)),
        |stage, sheet| {
            stage.set(sheet, (TexGen::planar(Vec4::W * 0.25, Vec4::W * 0.25), Billboard::screen()))
        },
        |stage, sheet| _ = stage.entity_mut(sheet).remove::<Billboard>().insert(Mirror::default()),
    ];
    let mut old = stage.render();
    for (change, new) in changes.into_iter().zip([YELLOW, RED, BLUE]) {
        change(&mut stage, sheet);
        let (start, mut picture) = (std::time::Instant::now(), stage.next_frame());
        while picture.count(new) < 160 * 120 {
            picture.assert_matches(&old, 0, 1.0);
            assert!(start.elapsed().as_secs() < 180, "the change never showed");
            picture = stage.next_frame();
        }
        old = stage.render();
    }
}

/// A mirror on the left that has shown a blue wall, and nothing else.
fn mirror_in_use() -> Stage {
    let mut stage = Stage::new(Options { synchronous: false, ..default() }, |_| {});
    // With a prepass, the camera shares no pipeline with the reflection.
    stage.camera((at(0.0, 0.0, 3.0), DepthPrepass));
    stage.put(Cuboid::new(30.0, 30.0, 1.0), paint(BLUE), at(0.0, 0.0, 5.0));
    stage.put(square(1.4), paint(GREY), (Mirror::default(), at(-0.8, 0.0, 0.0)));
    assert!(stage.render().count(BLUE) > 4000);
    stage
}

#[test]
fn a_mesh_shows_on_its_first_frame_in_a_mirror_though_its_shader_must_compile() {
    let mut stage = mirror_in_use();
    let cut_out = StandardMaterial { alpha_mode: AlphaMode::Mask(0.5), ..paint(RED) };
    let cube = stage.put(Cuboid::from_length(0.8), cut_out, at(0.8, 0.0, -1.0));
    assert!(stage.render().count(RED) > 500);

    stage.set(cube, at(-1.6, 0.0, 3.5));
    let (first, settled) = (stage.next_frame(), stage.render());
    assert!(settled.count(RED) > 200);
    first.assert_matches(&settled, 0, 1.0);
}

#[test]
fn a_mirror_does_not_blink_while_the_shaders_of_other_glass_compile() {
    let mut stage = mirror_in_use();
    let other = stage.put(square(1.4), paint(GREY), at(0.8, 0.0, -0.1));
    let left = URect::new(0, 0, 80, 120);
    let expected = stage.render().crop(left);
    for finish in [Mirror::default().with_tint(color(GREY)), Mirror::default().with_roughness(0.3)] {
        stage.set(other, finish);
        (0..4).for_each(|_| stage.next_frame().crop(left).assert_matches(&expected, 0, 1.0));
        assert_eq!(stage.render().count(GREY), 0);
    }
}
