//! A pointer must hit exactly the pixels that are drawn.

use bevy::{
    camera::RenderTarget,
    picking::{
        hover::HoverMap,
        pointer::{Location, PointerId, PointerLocation},
    },
};
use bevy_veneer::{CrowdMember, DepthMode, SheetTrim, TextPlate};
use veneer_testkit::Options;

use super::*;

fn picking_app() -> TestApp {
    let mut app = TestApp::new(Options::default(), |app| _ = app.add_plugins(MeshPickingPlugin));
    app.camera(camera());
    // Bevy casts no rays without one, whatever the camera's target.
    app.spawn(bevy::window::PrimaryWindow);
    app
}

#[test]
fn a_click_on_a_turned_billboard_lands_on_what_is_drawn() {
    let mut app = picking_app();
    let ring = |st: Vec2| [255, 255, 255, 255 * u8::from(st.distance(Vec2::new(0.4, 0.5)) > 0.25)];
    let ring = app.add_asset::<Image>(image(UVec2::new(96, 64), TextureFormat::Rgba8UnormSrgb, ring));
    let cut_out =
        StandardMaterial { base_color: color(RED), alpha_mode: AlphaMode::Mask(0.5), ..unlit(ring.clone()) };
    let away = at(-0.9, 0.6, 0.0).with_rotation(Quat::from_rotation_y(1.2));
    let crowd = BillboardCrowd::new([
        CrowdMember::at(Vec3::X).with_roll(0.5),
        CrowdMember::at(Vec3::NEG_X).with_size(0.7),
    ]);
    let targets = [
        (
            RED,
            app.put(square(1.0), cut_out, (Billboard::cylindrical(Dir3::Y).with_pivot(Vec3::X * 0.2), away)),
        ),
        (
            GREEN,
            app.put(
                square(1.0),
                paint(GREEN),
                (Billboard::screen().with_pixels_per_unit(30.0).with_roll(0.4), at(1.0, 0.7, 0.0)),
            ),
        ),
        (
            BLUE,
            app.spawn((BillboardSprite::new(ring).with_tint(color(BLUE)), crowd, at(0.0, -0.7, 0.0))).id(),
        ),
    ];
    assert_pointers_hit(&mut app, &targets);
}

#[test]
fn a_click_lands_on_texts_markers_groups_and_flipped_frames_as_they_are_drawn() {
    let mut app = picking_app();
    let plate = |rgb| TextPlate::new(color(rgb)).with_corner_radius(0.0);
    let text = |rgb| BillboardText::new("    ").with_pixel_size(0.02).with_plate(plate(rgb));
    let (toward_eye, head) = (EYE.normalize(), app.spawn(at(3.0, 1.0, 3.0)).id());
    let on_screen = |x: f32, y: f32| Transform::from_translation(camera().rotation * Vec3::new(x, y, 0.0));
    let label = app
        .spawn((
            text(RED).with_anchor(Vec2::new(0.5, -0.3)),
            Billboard::spherical().with_target(head),
            on_screen(-0.6, 0.7),
        ))
        .id();

    let root = app.spawn((Billboard::screen(), Visibility::default(), on_screen(1.0, 0.9))).id();
    let back = app.put(Rectangle::new(1.8, 0.9), paint(GREEN), ChildOf(root));
    let front = app.spawn((text(BLUE), Billboard::default().with_roll(0.2), ChildOf(root))).id();

    let wall =
        app.put(square(1.3), paint(GREY), looking(on_screen(-1.1, -0.7).translation, -toward_eye * 99.0));
    let on_top = Billboard::screen().with_depth_mode(DepthMode::OnTop).with_min_pixels_per_unit(26.0);
    let far = on_screen(-1.1, -0.7).translation * 4.0 - EYE * 3.0;
    let marker = app
        .spawn((
            BillboardSprite::default().with_tint(color(YELLOW)),
            on_top,
            Transform::from_translation(far),
        ))
        .id();

    let wedge = |st: Vec2| [0, 255, 255, 255 * u8::from(st.x > st.y)];
    let wedge = app.add_asset::<Image>(image(UVec2::splat(128), TextureFormat::Rgba8UnormSrgb, wedge));
    let trim = SheetTrim::new(Vec2::splat(160.0), [Vec2::new(0.0, 30.0)]);
    let sprite = BillboardSprite::new(wedge).with_height(1.6).with_trim(trim).with_flip_x(true);
    let figure = app.spawn((sprite, on_screen(0.8, -0.6).with_scale(Vec3::new(1.0, -1.0, 1.0)))).id();

    let faded = Billboard::screen().with_near_fade(5.0..6.0);
    app.put(square(9.0), paint(WHITE), (faded, Transform::from_translation(toward_eye * 2.0)));
    let targets =
        [(RED, label), (GREEN, back), (BLUE, front), (GREY, wall), (YELLOW, marker), (CYAN, figure)];
    assert_pointers_hit(&mut app, &targets);
}

/// Each target has a colour of its own. The soft edge of a text has none, so the pointers there do not count.
fn assert_pointers_hit(app: &mut TestApp, targets: &[(Rgb, Entity)]) {
    let picture = app.render();
    let is_plain = |color: Rgb| color == BLACK || targets.iter().any(|target| target.0 == color);
    let target = RenderTarget::Image(app.target().into()).normalize(None).unwrap();
    let pixels =
        picture.pixels().filter(|&(pixel, color)| pixel.x % 5 == 2 && pixel.y % 5 == 2 && is_plain(color));
    let pointers = (0..).zip(pixels).map(|(index, (pixel, color))| {
        let location = Location { target: target.clone(), position: pixel.as_vec2() + 0.5 };
        app.spawn((PointerId::Touch(index), PointerLocation::new(location)));
        (PointerId::Touch(index), color)
    });
    let pointers: Vec<_> = pointers.collect();
    app.settle();
    let hovered = app.resource::<HoverMap>();
    for &(color, entity) in targets {
        let verdicts =
            pointers.iter().map(|(pointer, drawn)| (*drawn == color, hovered[pointer].contains_key(&entity)));
        let (drawn, wrong) = (
            verdicts.clone().filter(|verdict| verdict.0).count(),
            verdicts.filter(|(drawn, hit)| drawn != hit).count(),
        );
        assert!(drawn > 20 && wrong <= 1, "{color:?}: {wrong} wrong of {drawn}");
    }
}
