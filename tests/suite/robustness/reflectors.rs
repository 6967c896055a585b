//! Wet floors, water, mirrors with waves and portals, on small devices, on custom materials and beside other components.

use super::{devices::demanding_camera, *};
use crate::custom_materials::types::*;

type Reflector = (&'static str, fn(&mut TestApp, Entity));

const REFLECTORS: [Reflector; 4] = [
    ("Mirror", |app, floor| app.set(floor, Mirror::physical())),
    ("Water", |app, floor| app.set(floor, Water::default())),
    ("Mirror", |app, floor| app.set(floor, (Mirror::default(), Displacement::waves(2.0, 1.0)))),
    ("Portal", |app, floor| {
        let exit = app.spawn(at(0.3, 0.1, 0.0)).id();
        app.set(floor, Portal::to(exit))
    }),
];

/// Gives a floor with things above and below it, under a camera that takes many bindings.
fn spawn_floor<M: Material>(app: &mut TestApp, extend: impl Fn(StandardMaterial) -> M) -> Entity {
    app.clear();
    let camera = demanding_camera(app);
    app.set(camera, looking(Vec3::new(0.3, 1.5, 4.0), Vec3::ZERO));
    app.put(Cuboid::new(0.6, 2.0, 0.6), paint(RED), at(-0.5, 0.3, -1.0));
    app.put(ground(9.0), paint(YELLOW), at(0.0, -0.8, 0.0));
    let base_color_texture = Some(app.image(4, |st| [60, 100 + (st.x * 150.0) as u8, 200]));
    let base = StandardMaterial { base_color_texture, metallic: 0.7, perceptual_roughness: 0.3, ..default() };
    put_custom(app, Plane3d::default().mesh().size(6.0, 6.0).subdivisions(31), extend(base), ())
}

#[test]
fn each_draws_the_same_on_the_smallest_device_and_on_an_extension() {
    let pictures = |app: &mut TestApp, spawn: fn(&mut TestApp) -> Entity| {
        REFLECTORS.map(|(_, apply)| {
            let floor = spawn(app);
            apply(app, floor);
            app.render()
        })
    };
    let standard: fn(&mut TestApp) -> Entity = |app| spawn_floor(app, |base| base);
    // Both apps are new, so that their waves are at the same time.
    let mut app = TestApp::new(default(), |_| {});
    let expected = pictures(&mut app, standard);
    standard(&mut app);
    let plain = app.render();
    expected.iter().for_each(|picture| picture.assert_differs(&plain, 0.1));
    drop(app);

    let mut app = custom_app(options_for_motion_vectors(smallest()));
    for spawn in [standard, |app| spawn_floor(app, |base| Extended { base, extension: Tinted::NEUTRAL })] {
        for (found, expected) in pictures(&mut app, spawn).iter().zip(&expected) {
            found.assert_matches(expected, 3, 0.999);
        }
    }
}

#[test]
fn a_material_that_cannot_light_with_a_reflection_is_told_which_function_to_call() {
    let mut app = custom_app(default());
    app.camera(looking(Vec3::new(0.3, 1.5, 4.0), Vec3::ZERO));
    let image = app.image(4, |_| GREEN);
    for (name, apply) in &REFLECTORS[..3] {
        let mesh = Plane3d::default().mesh().size(6.0, 6.0).subdivisions(31);
        let floor = put_custom(&mut app, mesh, Textured::<true> { image: image.clone() }, ());
        apply(&mut app, floor);
        assert_eq!(render_once(&mut app, floor).center(), GREEN);
        app.assert_one_problem(&[name, "Textured", "sample_reflection"]);
    }
}

#[test]
fn each_draws_with_every_other_component_at_once() {
    let mut app = TestApp::shared();
    for (name, apply) in REFLECTORS {
        let floor = spawn_floor(&mut app, |base| base);
        let image = app.quarters();
        let is_allowed =
            |other: &str| !matches!((name, other), (_, "Mirror" | "Billboard") | ("Portal", "Displacement"));
        let others = TECHNIQUES.into_iter().filter(|(other, _)| is_allowed(other));
        others.for_each(|(_, apply)| apply(&mut app, floor, image.clone()));
        let without = app.render();
        apply(&mut app, floor);
        app.render().assert_differs(&without, 0.05);
    }
}
