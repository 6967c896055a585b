//! Solid patterns, on an unlit white sheet.

use std::f32::consts::{FRAC_PI_2, PI};

use bevy::prelude::*;
use bevy_veneer::{PatternKind, Ramp, Source, prelude::*};
use veneer_testkit::{Picture, TestApp};

use crate::{bump::lit, fixtures::*};

pub fn shown(app: &mut TestApp, source: impl Into<Source>) -> Picture {
    lit(app, Rectangle::new(8.0 / 3.0, 2.0), paint(WHITE), TextureLayers::from(Layer::of(source)))
}

#[test]
fn the_regular_patterns_follow_their_formulas() {
    let mut app = TestApp::shared();
    let place = |pixel: UVec2| (pixel.as_vec2() + 0.5 - Vec2::new(80.0, 60.0)) / Vec2::new(60.0, -60.0);
    let cases: [(Pattern, fn(Vec2) -> f32); 3] = [
        (Pattern::stripes(0.5), |at| f32::from((2.0 * PI * at.x).sin() > 0.0)),
        (Pattern::smooth_stripes(0.5), |at| 0.5 + 0.5 * (2.0 * PI * at.x).sin()),
        (Pattern::checker(0.5), |at| f32::from((2.0 * PI * at.x).sin() * (2.0 * PI * at.y).sin() > 0.0)),
    ];
    for (pattern, formula) in cases {
        let picture = shown(&mut app, pattern.with_colors(LinearRgba::RED, LinearRgba::BLUE));
        for (pixel, found) in picture.pixels() {
            let expected = Vec3::X.lerp(Vec3::Z, formula(place(pixel)));
            assert!(linear(found).distance(expected) < 0.02, "{pixel}: {found:?}, not {expected}");
        }
    }
}

#[test]
fn every_pattern_agrees_with_its_baked_volume_which_tiles() {
    use PatternKind::*;
    let mut app = TestApp::shared();
    for kind in [SmoothStripes, Noise, Fbm, Turbulence, Wood, Marble] {
        let pattern = Pattern::new(kind).with_size(1.0).with_seed(3).with_octaves(3).with_period(2);
        let pattern = pattern.with_origin(Vec3::new(0.0, 0.0, 1.0 / 120.0));
        let live = shown(&mut app, pattern.clone());
        assert!(live.count(live.center()) < 160 * 120 / 3, "{kind:?} is flat");
        let baked = pattern.bake(120, &mut app.resource_mut()).unwrap();
        shown(&mut app, baked).assert_matches(&live, 3, 0.999);
        live.crop(URect::new(0, 0, 40, 120)).assert_matches(
            &live.crop(URect::new(120, 0, 160, 120)),
            2,
            0.999,
        );
    }
}

#[test]
fn a_pattern_is_solid_and_its_seed_changes_it() {
    let mut app = TestApp::shared();
    let wood = Pattern::wood().with_size(1.0);
    let sheet = shown(&mut app, wood.clone());
    // A face of a block shows what a sheet in its place does.
    let block = Mesh::from(Cuboid::new(1.0, 2.0, 8.0 / 3.0))
        .rotated_by(Quat::from_rotation_y(FRAC_PI_2))
        .translated_by(Vec3::NEG_Z * 0.5);
    lit(&mut app, block, paint(WHITE), TextureLayers::from(Layer::of(wood.clone())))
        .assert_matches(&sheet, 1, 0.999);
    shown(&mut app, wood.clone().with_seed(1)).assert_differs(&sheet, 0.5);
    shown(&mut app, wood.with_origin(Vec3::Z * 0.3)).assert_differs(&sheet, 0.5);
}

#[test]
fn a_pattern_finer_than_a_pixel_fades_to_its_mean() {
    let mut app = TestApp::shared();
    for pattern in [
        Pattern::stripes(0.0007),
        Pattern::checker(0.0007),
        Pattern::smooth_stripes(0.003),
        Pattern::fbm().with_size(0.003),
    ] {
        let picture = shown(&mut app, pattern.with_ramp(Ramp::even([LinearRgba::BLACK, LinearRgba::WHITE])));
        assert!(picture.pixels().all(|(_, found)| (linear(found).x - 0.5).abs() < 0.03));
    }
}
