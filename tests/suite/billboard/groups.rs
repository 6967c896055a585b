//! Bars and other groups keep their order.

use bevy::core_pipeline::{oit::OrderIndependentTransparencySettings, prepass::DepthPrepass};
use bevy_veneer::TextPlate;
use veneer_testkit::Options;

use super::*;
use crate::custom_materials::types::{Extended, Tinted, custom_app};

const SIDES: [Vec3; 5] = [Vec3::Z, Vec3::X, Vec3::NEG_Z, Vec3::NEG_X, Vec3::new(0.6, 0.64, -0.48)];

fn colored(rgb: Rgb, alpha_mode: AlphaMode) -> StandardMaterial {
    StandardMaterial { alpha_mode, ..paint(rgb) }
}

/// A plate of 1 by 0.4, whose left half is covered by a fill that lies `lift` before it. It gives the root and the fill.
fn bar(app: &mut TestApp, root: impl Bundle, [plate, fill]: [StandardMaterial; 2], lift: f32) -> [Entity; 2] {
    let root = app.spawn((Transform::IDENTITY, Visibility::default())).insert(root).id();
    app.put(Rectangle::new(1.0, 0.4), plate, ChildOf(root));
    [root, app.put(Rectangle::new(0.5, 0.4), fill, (ChildOf(root), at(-0.25, 0.0, lift)))]
}

/// At 60 pixels a unit, that bar has 30 by 24 pixels of each colour, with the red on the left.
#[track_caller]
fn assert_whole_bar(picture: &Picture) {
    assert_eq!([picture.count(RED), picture.count(BLUE)], [720; 2], "see {:?}", picture.keep("actual"));
    assert!(picture.centroid(RED).x < picture.centroid(BLUE).x);
}

#[test]
fn the_fill_of_a_bar_shows_from_all_sides_whatever_is_blended() {
    let mut app = TestApp::shared();
    let (blend, opaque) = (AlphaMode::Blend, AlphaMode::Opaque);
    for (modes, lift) in [
        ([blend; 2], 0.01),
        ([blend; 2], 0.0),
        ([opaque; 2], 0.0),
        ([opaque, blend], 0.0),
        ([blend, opaque], 0.01),
    ] {
        app.clear();
        let camera = app.camera(orthographic(2.0));
        bar(&mut app, Billboard::screen(), [colored(BLUE, modes[0]), colored(RED, modes[1])], lift);
        app.settle();
        for side in SIDES {
            app.set(camera, looking(side * 4.0, Vec3::ZERO));
            assert_whole_bar(&app.next_frame());
        }
    }
}

#[test]
fn a_bar_keeps_its_order_under_a_prepass_under_order_independent_transparency_and_in_a_mirror() {
    let mut app = TestApp::shared();
    for mode in [AlphaMode::Blend, AlphaMode::Opaque] {
        app.clear();
        let camera = app.camera((orthographic(2.0), looking(Vec3::X * 4.0, Vec3::ZERO), DepthPrepass));
        bar(&mut app, Billboard::screen(), [colored(BLUE, mode), colored(RED, mode)], 0.0);
        assert_whole_bar(&app.render());
        app.set(camera, OrderIndependentTransparencySettings::default());
        assert_whole_bar(&app.render());
        app.despawn(camera);
        app.camera((orthographic(2.0), looking(Vec3::X * 2.0, Vec3::X * 4.0)));
        app.put(square(9.0), paint(GREY), (Mirror::default(), looking(Vec3::X * 4.0, Vec3::X * 5.0)));
        assert_whole_bar(&Picture(image::imageops::flip_horizontal(&app.render().0)));
    }
}

#[test]
fn layers_in_one_plane_do_not_fight_at_a_slant_or_far_from_the_origin() {
    let mut app = TestApp::shared();
    for (billboard, center) in
        [(Billboard::cylindrical(Dir3::Y), Vec3::ZERO), (Billboard::spherical(), Vec3::splat(3000.0))]
    {
        app.clear();
        let camera = app.camera(());
        let [root, _] =
            bar(&mut app, (billboard, Transform::from_translation(center)), [paint(BLUE), paint(RED)], 0.0);
        let plate = app.get::<Children>(root).unwrap()[0];
        for step in 0..6 {
            let eye = center + Quat::from_rotation_y(step as f32 * 1.1) * Vec3::new(0.0, 1.3, 1.2);
            app.set(camera, looking(eye, center + Vec3::X * 0.3));
            let [alone, together] = [Visibility::Hidden, Visibility::Inherited].map(|visibility| {
                app.set(plate, visibility);
                app.render().count(RED)
            });
            assert!(alone > 300 && together == alone, "{together} of {alone} at step {step}");
        }
    }
}

#[test]
fn two_groups_that_overlap_do_not_interleave() {
    let mut app = TestApp::shared();
    for (mode, gap) in
        [AlphaMode::Blend, AlphaMode::Opaque].into_iter().flat_map(|mode| [(mode, 0.01), (mode, 0.0)])
    {
        app.clear();
        let camera = app.camera(());
        // The fills stand out further than the groups are apart.
        bar(
            &mut app,
            (Billboard::screen(), at(0.0, 0.0, gap)),
            [colored(BLUE, mode), colored(RED, mode)],
            0.05,
        );
        let [_, fill] =
            bar(&mut app, Billboard::screen(), [colored(GREEN, mode), colored(YELLOW, mode)], 0.05);
        app.set(fill, at(0.25, 0.0, 0.05));
        for side in [1.0, -1.0] {
            app.set(camera, at(0.0, 0.0, 2.4 * side).looking_at(Vec3::ZERO, Vec3::Y));
            let picture = app.render();
            let found = [picture.at(65, 60), picture.at(95, 60)];
            let [first, second] = [[RED, BLUE], [GREEN, YELLOW]];
            let is_right = if gap == 0.0 {
                found == first || found == second
            } else {
                found == if side > 0.0 { first } else { second }
            };
            assert!(is_right, "{found:?} of {mode:?} with a gap of {gap} from {side}");
        }
    }
}

#[test]
fn any_two_of_many_groups_in_one_plane_can_overlap_without_interleaving() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    bar(&mut app, Billboard::screen(), [paint(BLUE), paint(RED)], 0.0);
    let aside = |index: u8| at(5.0 + 2.0 * f32::from(index), 0.0, 0.0);
    let others = Vec::from_iter((0..40).map(|index| {
        let [root, fill] =
            bar(&mut app, (Billboard::screen(), aside(index)), [paint(GREEN), paint(YELLOW)], 0.0);
        app.set(fill, at(0.25, 0.0, 0.0));
        (index, root)
    }));
    app.settle();
    for (index, other) in others {
        // It comes near in one frame, and overlaps in the next.
        app.set(other, at(0.0, 0.5, 0.0));
        app.update();
        app.set(other, at(0.0, 0.0, 0.0));
        let picture = app.next_frame();
        let found = [picture.at(65, 60), picture.at(95, 60)];
        assert!([[RED, BLUE], [GREEN, YELLOW]].contains(&found), "{found:?} with group {index}");
        app.set(other, aside(index));
    }
}

#[test]
fn a_bar_whose_fill_has_an_extended_material_turns_whole() {
    let mut app = custom_app(Options::default());
    app.camera((orthographic(2.0), looking(Vec3::X * 4.0, Vec3::ZERO)));
    let [_, fill] = bar(&mut app, Billboard::screen(), [paint(BLUE), paint(GREY)], 0.01);
    let extended =
        app.add_asset::<Extended<Tinted>>(Extended { base: paint(RED), extension: Tinted::NEUTRAL });
    app.entity_mut(fill).remove::<MeshMaterial3d<StandardMaterial>>().insert(MeshMaterial3d(extended));
    assert_whole_bar(&app.render());
}

#[test]
fn sprites_and_texts_join_a_group_unless_their_billboard_says_how_to_face() {
    let mut app = TestApp::shared();
    let camera = app.camera(orthographic(2.0));
    let sprite = |rgb, width: f32| {
        (BillboardSprite::default().with_tint(color(rgb)), Transform::from_scale(Vec3::new(width, 0.4, 1.0)))
    };
    let root = app.spawn((Billboard::screen(), Transform::IDENTITY, Visibility::default())).id();
    app.spawn((sprite(BLUE, 1.0), ChildOf(root)));
    // Its right edge is at the root, so it covers the plate's left half.
    let fill =
        app.spawn((sprite(RED, 0.5), Billboard::default().with_pivot(Vec3::X * 0.5), ChildOf(root))).id();
    let plate = TextPlate::new(color(GREEN)).with_padding(Vec2::ZERO).with_corner_radius(0.0);
    app.spawn((BillboardText::new("  ").with_plate(plate), at(0.7, 0.5, 0.0), ChildOf(root)));
    for side in SIDES {
        app.set(camera, looking(side * 4.0, Vec3::ZERO));
        let picture = app.render();
        assert_whole_bar(&picture);
        assert!(picture.centroid(GREEN).distance(Vec2::new(122.0, 30.0)) < 0.1);
    }
    app.set(camera, looking(Vec3::NEG_Z * 4.0, Vec3::ZERO));
    app.set(fill, (Billboard::screen(), at(0.7, -0.5, -1.0)));
    assert!(app.render().centroid(RED).distance(Vec2::new(38.0, 90.0)) < 0.1);
}

#[test]
fn the_pivot_of_a_sprite_does_not_move_its_children() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    let figure = app
        .spawn((
            BillboardSprite::default().with_height(0.5),
            Billboard::screen().with_pivot(Vec3::NEG_Y * 0.5),
        ))
        .id();
    app.put(square(0.2), paint(RED), (ChildOf(figure), at(0.0, 0.7, 0.0)));
    let picture = app.render();
    assert_eq!(
        [picture.centroid(WHITE), picture.centroid(RED)],
        [Vec2::new(80.0, 45.0), Vec2::new(80.0, 18.0)]
    );
}
