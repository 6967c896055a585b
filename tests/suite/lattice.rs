//! A lattice is compared with real bars.

use bevy::{core_pipeline::prepass::DepthPrepass, prelude::*};
use bevy_veneer::prelude::*;
use veneer_testkit::TestApp;

use crate::{bump::lit, fixtures::*};

#[test]
fn a_lattice_has_the_outline_and_shadow_of_real_bars() {
    let mut app = TestApp::shared();
    let sheet = StandardMaterial { base_color: color(RED), cull_mode: None, double_sided: true, ..matte() };
    let [bars, lattice] = [false, true].map(|is_lattice| {
        app.clear();
        app.camera((head_on(), DepthPrepass));
        app.sun(Vec3::new(0.4, 0.3, 1.0), true);
        app.put(square(4.0), matte(), at(0.0, 0.0, -0.5));
        if is_lattice {
            app.put(square(2.0), sheet.clone(), Lattice::new(Vec2::new(4.0, 2.0), Vec2::new(0.2, 0.3)));
        } else {
            for x in [-0.95, -0.45, 0.05, 0.55] {
                app.put(Rectangle::new(0.1, 2.0), sheet.clone(), at(x, 0.0, 0.0));
            }
            for y in [0.85, -0.15] {
                app.put(Rectangle::new(2.0, 0.3), sheet.clone(), at(0.0, y, 0.0));
            }
        }
        app.render()
    });
    assert!(bars.count(BLACK) > 500);
    lattice.assert_matches(&bars, 6, 0.999);
}

#[test]
fn the_inside_of_a_lattice_is_seen_and_lit() {
    let mut app = TestApp::shared();
    let front = lit(&mut app, square(2.0), matte(), ()).center();
    // The front's one bar is on the left, and the back's on the right.
    let cage = lit(&mut app, Cuboid::from_length(2.0), matte(), Lattice::new(Vec2::ONE, Vec2::new(0.3, 0.0)));
    assert_eq!([30, 80, 130].map(|x| cage.at(x, 60)), [front, BLACK, front]);
}

#[test]
fn a_lattice_makes_holes_in_a_mirror() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    app.put(square(4.0), paint(BLUE), at(0.0, 0.0, -1.0));
    app.put(Cuboid::new(4.0, 4.0, 0.1), paint(RED), at(0.0, 0.0, 6.0));
    app.put(square(2.0), paint(GREY), (Mirror::default(), Lattice::new(Vec2::ONE, Vec2::new(0.5, 0.0))));
    let picture = app.render();
    assert_eq!([50, 110].map(|x| picture.at(x, 60)), [RED, BLUE]);
}

#[test]
fn a_lattice_without_bars_gets_one_message() {
    let mut app = TestApp::shared();
    let gate = (Lattice::new(Vec2::ONE, Vec2::ZERO), Name::new("Gate"));
    assert_eq!(lit(&mut app, square(2.0), paint(RED), gate).center(), RED);
    app.assert_one_problem(&["Lattice", "Gate", "no bars"]);
}
