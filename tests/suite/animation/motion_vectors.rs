//! Under TAA, what the plugin moves must be as sharp as a mesh that makes the same move by its `Transform`.

use std::time::Duration;

use bevy::anti_alias::taa::TemporalAntiAliasing;

use super::*;

const FRAMES: u32 = 16;
const FRAME_TIME: f32 = 0.1;
/// Two pixels of [`head_on`].
const STEP: f32 = 2.0 / 60.0;

type SetUp = fn(&mut TestApp, Entity, Handle<Image>);
type Animate = fn(&mut TestApp, Entity, f32);

/// The mean error, out of 255, of the last frame under TAA against the same scene without it. The sheet is 8 units
/// wide, and its noise has 64 texels in two units. `animate` gets the number of the frame.
fn taa_error(app: &mut TestApp, set_up: SetUp, animate: Animate) -> f32 {
    app.clear();
    let camera = app.camera((head_on(), TemporalAntiAliasing::default()));
    let cell = |st: Vec2| (st * 32.0).as_uvec2();
    let noise =
        app.image(64, |st| [fastrand::Rng::with_seed((cell(st).x * 32 + cell(st).y).into()).u8(..); 3]);
    let sheet = app.put(square(8.0), unlit(noise.clone()), TexGen::planar(Vec4::X / 2.0, Vec4::Y / 2.0));
    set_up(app, sheet, noise);
    animate(app, sheet, 0.0);
    app.settle();
    for frame in 1..=FRAMES {
        animate(app, sheet, frame as f32);
        app.advance(Duration::from_secs_f32(FRAME_TIME));
    }
    let blended = app.read(&app.target());
    app.despawn(camera);
    app.camera(head_on());
    blended.mean_error(&app.render())
}

fn assert_as_sharp(app: &mut TestApp, moving_mesh: f32, cases: &[(&str, SetUp, Animate)]) {
    assert!(moving_mesh > 0.5, "TAA has changed nothing");
    for &(name, set_up, animate) in cases {
        let error = taa_error(app, set_up, animate);
        println!("{name}: {error}, and a moving mesh {moving_mesh}");
        assert!(error <= 1.5 * moving_mesh, "{name} is off by {error}, and a moving mesh by {moving_mesh}");
    }
}

fn slide(app: &mut TestApp, sheet: Entity, frame: f32) {
    app.get_mut::<Transform>(sheet).unwrap().translation.x = frame * STEP;
}

fn scrolling() -> TexGen {
    TexGen::planar(Vec4::X / 2.0, Vec4::Y / 2.0).with_scroll(Vec2::X * STEP / 2.0 / FRAME_TIME)
}

#[test]
fn a_texture_that_moves_across_its_mesh_is_as_sharp_as_one_on_a_moving_mesh() {
    let mut app = TestApp::shared();
    let moving_mesh = taa_error(&mut app, |_, _, _| {}, slide);
    let cases: [(&str, SetUp, Animate); 4] = [
        ("a scroll", |app, sheet, _| app.set(sheet, scrolling()), |_, _, _| {}),
        (
            "an animated offset",
            |_, _, _| {},
            |app, sheet, frame| app.get_mut::<TexGen>(sheet).unwrap().transform.offset.y = frame * STEP / 2.0,
        ),
        (
            "a mesh that slides through a texture",
            |app, sheet, _| app.get_mut::<TexGen>(sheet).unwrap().space = Space::World,
            slide,
        ),
        (
            "a scrolling layer",
            |app, sheet, noise| {
                let layer = Layer::image(noise)
                    .with_combine(bevy_veneer::Combine::Replace)
                    .with_coordinates(scrolling());
                app.set(sheet, TextureLayers::from(layer));
            },
            |_, _, _| {},
        ),
    ];
    assert_as_sharp(&mut app, moving_mesh, &cases);
}

#[test]
fn a_drifting_pattern_is_as_sharp_as_one_on_a_moving_mesh() {
    fn show(app: &mut TestApp, sheet: Entity, drift: Vec3) {
        let layer = Layer::of(Pattern::noise().with_size(0.1).with_drift(drift))
            .with_combine(bevy_veneer::Combine::Replace);
        app.entity_mut(sheet).remove::<TexGen>().insert(TextureLayers::from(layer));
    }
    let mut app = TestApp::shared();
    let moving_mesh = taa_error(&mut app, |app, sheet, _| show(app, sheet, Vec3::ZERO), slide);
    let drifting: SetUp = |app, sheet, _| show(app, sheet, Vec3::X * STEP / FRAME_TIME);
    assert_as_sharp(&mut app, moving_mesh, &[("a drift", drifting, |_, _, _| {})]);
}

#[test]
fn a_rolling_billboard_is_as_sharp_as_a_turning_mesh() {
    let mut app = TestApp::shared();
    let turn: Animate =
        |app, sheet, frame| app.set(sheet, Transform::from_rotation(Quat::from_rotation_z(0.04 * frame)));
    let turning_mesh = taa_error(&mut app, |_, _, _| {}, turn);
    let roll: Animate = |app, sheet, frame| app.set(sheet, Billboard::screen().with_roll(0.04 * frame));
    assert_as_sharp(&mut app, turning_mesh, &[("a roll", |_, _, _| {}, roll)]);
}

#[test]
fn an_animated_displacement_is_as_sharp_as_a_moving_mesh() {
    let mut app = TestApp::shared();
    // The sheet is turned aside, so that a move along its normal shows.
    let slant: SetUp = |app, sheet, _| app.set(sheet, Transform::from_rotation(Quat::from_rotation_y(0.7)));
    let push: Animate = |app, sheet, frame| {
        let mut transform = app.get_mut::<Transform>(sheet).unwrap();
        transform.translation = transform.back() * frame * 1.5 * STEP;
    };
    let moving_mesh = taa_error(&mut app, slant, push);
    let lift: Animate =
        |app, sheet, frame| app.set(sheet, Displacement::height(default()).with_strength(frame * 1.5 * STEP));
    assert_as_sharp(&mut app, moving_mesh, &[("a growing strength", slant, lift)]);
}
