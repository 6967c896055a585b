//! Depth modes, depth offsets, limits on size, fades and a chosen target.

use bevy::{
    camera::Viewport,
    core_pipeline::{
        oit::OrderIndependentTransparencySettings,
        prepass::{DeferredPrepass, DepthPrepass},
    },
    pbr::DefaultOpaqueRendererMethod,
    render::occlusion_culling::OcclusionCulling,
};
use bevy_veneer::DepthMode;
use veneer_testkit::Options;

use super::*;
use crate::custom_materials::types::{Extended, Tinted, custom_app};

fn marker(app: &mut TestApp, rgb: Rgb, parts: impl Bundle) -> Entity {
    app.spawn(BillboardSprite::default().with_tint(color(rgb))).insert(parts).id()
}

/// A blue wall hides the left half of whatever is at the origin.
fn half_wall(app: &mut TestApp) {
    app.put(square(4.0), paint(BLUE), at(-2.0, 0.0, 1.0));
}

fn halves(picture: &Picture) -> [Rgb; 2] {
    [picture.at(70, 60), picture.at(90, 60)]
}

fn tinted() -> DepthMode {
    DepthMode::TintHidden(Color::linear_rgba(1.0, 0.0, 1.0, 0.5))
}

/// The left half of a yellow marker behind the blue wall, in each depth mode.
fn modes() -> [(DepthMode, Rgb); 3] {
    [(DepthMode::OnTop, YELLOW), (tinted(), stored(Vec3::new(0.5, 0.0, 0.5))), (DepthMode::Tested, BLUE)]
}

#[track_caller]
fn assert_modes(app: &mut TestApp, entity: Entity, is_mirrored: bool) {
    for (mode, hidden) in modes() {
        app.set(entity, Billboard::screen().with_depth_mode(mode));
        let picture = app.render();
        let picture =
            if is_mirrored { Picture(image::imageops::flip_horizontal(&picture.0)) } else { picture };
        let [left, right] = halves(&picture);
        assert!(Picture::gap(left, hidden) <= 2 && right == YELLOW, "{left:?} and {right:?}, not {hidden:?}");
    }
}

#[test]
fn each_depth_mode_holds_for_meshes_sprites_crowds_and_texts() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    half_wall(&mut app);
    let text = BillboardText::new("    ").with_plate(bevy_veneer::TextPlate::new(color(YELLOW)));
    let kinds: [&dyn Fn(&mut TestApp) -> Entity; 4] = [
        &|app| app.put(square(1.0), paint(YELLOW), ()),
        &|app| marker(app, YELLOW, ()),
        &|app| marker(app, YELLOW, BillboardCrowd::new([default()])),
        &|app| app.spawn(text.clone()).id(),
    ];
    for spawn in kinds {
        let entity = spawn(&mut app);
        assert_modes(&mut app, entity, false);
        app.despawn(entity);
    }
}

#[test]
fn each_depth_mode_holds_under_every_kind_of_camera_and_in_a_mirror() {
    let mut app = TestApp::shared();
    let cameras: [fn(&mut TestApp, Entity); 4] = [
        |app, camera| app.set(camera, Msaa::Sample4),
        |app, camera| app.set(camera, (DepthPrepass, OcclusionCulling)),
        |app, camera| app.set(camera, OrderIndependentTransparencySettings::default()),
        |app, camera| {
            app.insert_resource(DefaultOpaqueRendererMethod::deferred());
            app.set(camera, (DepthPrepass, DeferredPrepass));
        },
    ];
    for equip in cameras {
        app.clear();
        let camera = app.camera(at(0.0, 0.0, 4.0));
        equip(&mut app, camera);
        half_wall(&mut app);
        let entity = marker(&mut app, YELLOW, ());
        assert_modes(&mut app, entity, false);
        // Occlusion culling drops only what is wholly hidden.
        app.set(
            entity,
            (
                Billboard::screen().with_depth_mode(DepthMode::OnTop),
                at(-1.2, 0.0, -1.0).with_scale(Vec3::splat(0.3)),
            ),
        );
        assert!(app.render().count(YELLOW) > 50);
    }
    app.insert_resource(DefaultOpaqueRendererMethod::forward());
    app.clear();
    app.camera((orthographic(2.0), looking(Vec3::Z * 3.0, Vec3::Z * 5.0)));
    app.put(square(9.0), paint(GREY), (Mirror::default(), looking(Vec3::Z * 5.0, Vec3::Z * 6.0)));
    half_wall(&mut app);
    let entity = marker(&mut app, YELLOW, ());
    assert_modes(&mut app, entity, true);
}

#[test]
fn billboards_on_top_keep_their_cut_outs_cover_blended_things_and_sort_among_themselves() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    app.put(square(9.0), StandardMaterial { alpha_mode: AlphaMode::Blend, ..paint(BLUE) }, at(0.0, 0.0, 2.0));
    let on_top = Billboard::screen().with_depth_mode(DepthMode::OnTop);
    let left_half = |st: Vec2| [255, 0, 0, if st.x < 0.5 { 200 } else { 100 }];
    let left_half = app.add_asset(image(UVec2::splat(64), TextureFormat::Rgba8UnormSrgb, left_half));
    let red = app.spawn((BillboardSprite::new(left_half), on_top.clone())).id();
    marker(&mut app, GREEN, (on_top, at(0.0, 0.0, -1.0)));
    assert_eq!(halves(&app.render()), [RED, GREEN]);
    app.set(red, at(0.0, 0.0, -2.0));
    assert_eq!(halves(&app.next_frame()), [GREEN, GREEN]);
}

#[test]
fn a_depth_offset_lifts_a_sprite_out_of_a_slope_and_moves_no_pixel() {
    let mut app = TestApp::shared();
    app.camera((at(0.0, 0.0, 3.0), DepthPrepass));
    let sprite = marker(&mut app, RED, at(0.4, 0.1, 0.0));
    let whole = app.render();
    app.put(square(9.0), paint(BLACK), at(0.4, 0.0, 0.0).with_rotation(Quat::from_rotation_y(0.7)));
    assert!(app.render().count(RED) < whole.count(RED) * 6 / 10);
    app.set(sprite, Billboard::spherical().with_depth_offset(0.8));
    app.next_frame().assert_matches(&whole, 0, 1.0);
    // What is further before it than the offset still hides it, until the offset reaches past the camera itself.
    app.put(square(9.0), paint(BLACK), at(0.0, 0.0, 1.0));
    assert_eq!(app.render().count(RED), 0);
    app.set(sprite, Billboard::spherical().with_depth_offset(50.0));
    app.next_frame().assert_matches(&whole, 0, 1.0);
}

#[test]
fn a_billboard_stays_between_its_least_and_its_greatest_size() {
    let mut app = TestApp::shared();
    // A unit covers 120 pixels at a distance of 1.
    app.camera(off_center(Vec2::new(-2.0, -1.5) / 3.0, Vec2::new(2.0, 1.5) / 3.0));
    let sprite = marker(
        &mut app,
        RED,
        Billboard::screen().with_min_pixels_per_unit(10.0).with_max_pixels_per_unit(50.0),
    );
    for (distance, side) in [(0.5, 50), (2.0, 50), (3.0, 40), (6.0, 20), (40.0, 10), (900.0, 10)] {
        app.set(sprite, at(0.0, 0.0, -distance));
        assert_eq!(app.render().count(RED), side * side, "at {distance}");
    }
    // Its own size would not reach into the picture from there.
    app.set(sprite, at(82.0 / 120.0 * 900.0, 0.0, -900.0));
    assert_eq!(app.render().count(RED), 3 * 10);
}

#[test]
fn a_billboard_fades_near_and_far_whatever_its_material() {
    let mut app = custom_app(Options::default());
    app.camera(orthographic(2.0));
    app.put(square(9.0), paint(BLUE), at(0.0, 0.0, -50.0));
    let fading = Billboard::screen().with_near_fade(1.0..3.0).with_far_fade(10.0..20.0);
    let extended =
        app.add_asset::<Extended<Tinted>>(Extended { base: paint(RED), extension: Tinted::NEUTRAL });
    let with_mode = |alpha_mode| StandardMaterial { alpha_mode, ..paint(RED) };
    let kinds: [&dyn Fn(&mut TestApp) -> Entity; 5] = [
        &|app| marker(app, RED, ()),
        &|app| app.put(square(1.0), paint(RED), ()),
        &|app| app.put(square(1.0), with_mode(AlphaMode::Blend), ()),
        &|app| app.put(square(1.0), with_mode(AlphaMode::Premultiplied), ()),
        &|app| marker(app, WHITE, MeshMaterial3d(extended.clone())),
    ];
    for spawn in kinds {
        let entity = spawn(&mut app);
        app.set(entity, (fading.clone(), at(0.0, 0.0, -5.0)));
        app.settle();
        for (distance, opacity) in [(0.5, 0.0), (1.5, 0.25), (5.0, 1.0), (12.5, 0.75), (30.0, 0.0)] {
            app.set(entity, at(0.0, 0.0, -distance));
            assert_color(app.next_frame().center(), stored(Vec3::new(opacity, 0.0, 1.0 - opacity)), 1);
        }
        app.despawn(entity);
    }
}

#[test]
fn with_a_target_both_eyes_see_the_billboard_that_faces_it() {
    let mut app = TestApp::shared();
    for (order, x) in [(0, -0.9), (1, 0.9)] {
        let viewport = Viewport {
            physical_position: UVec2::new(80 * order, 0),
            physical_size: UVec2::new(80, 120),
            ..default()
        };
        app.camera((
            Camera { order: order as isize, viewport: Some(viewport), ..default() },
            looking(EYE + Vec3::X * x, PLACE),
        ));
    }
    let head = app.spawn(()).id();
    for pose in [camera(), looking(EYE + Vec3::new(-1.5, 0.5, 0.0), Vec3::X)] {
        app.set(head, pose.with_scale(Vec3::new(1.0, 3.0, 0.5)));
        for (billboard, by_hand) in [
            (Billboard::spherical(), facing(pose.translation, Vec3::Y)),
            (Billboard::screen(), pose.with_translation(PLACE)),
        ] {
            let expected = card(&mut app, by_hand);
            card(&mut app, (billboard.with_target(head), Transform::from_translation(PLACE)))
                .assert_matches(&expected, 2, 0.999);
        }
    }
}

#[test]
fn a_bad_marker_gets_one_message_and_one_whose_target_is_gone_faces_the_view() {
    let mut app = TestApp::shared();
    app.camera(camera());
    let (usual, gone) = (Billboard::spherical, app.spawn(Transform::IDENTITY).id());
    let [plain, turned] = [card(&mut app, ()), card(&mut app, usual())];
    app.despawn(gone);
    for (billboard, cause, expected) in [
        (usual().with_target(gone), "is drawn in part: its `target`", &turned),
        (
            usual().with_min_pixels_per_unit(9.0).with_max_pixels_per_unit(3.0),
            "`min_pixels_per_unit` is 9",
            &turned,
        ),
        (usual().with_max_pixels_per_unit(-1.0), "`max_pixels_per_unit`", &turned),
        (
            usual().with_far_fade(bevy_veneer::FadeRange::from(std::ops::Range { start: 9.0, end: 2.0 })),
            "`far_fade.start` is 9",
            &turned,
        ),
        (usual().with_depth_offset(f32::NAN), "`depth_offset` is NaN", &plain),
    ] {
        let quarters = app.quarters();
        let card = app.put(Rectangle::new(1.2, 0.8), unlit(quarters), (billboard, Name::new("Quest")));
        app.render().assert_matches(expected, 0, 1.0);
        app.assert_one_problem(&["Billboard", "Quest", cause]);
        app.despawn(card);
    }
}
