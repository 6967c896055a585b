//! A pointer must hit exactly the pixels that are drawn.

use bevy::{
    camera::RenderTarget,
    picking::{
        hover::HoverMap,
        pointer::{Location, PointerId, PointerLocation},
    },
};
use bevy_veneer::CrowdMember;
use veneer_testkit::Options;

use super::*;

#[test]
fn a_click_on_a_turned_billboard_lands_on_what_is_drawn() {
    let mut app = TestApp::new(Options::default(), |app| _ = app.add_plugins(MeshPickingPlugin));
    app.camera(camera());
    // Bevy casts no rays without one, whatever the camera's target.
    app.spawn(bevy::window::PrimaryWindow);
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
    let picture = app.render();

    let target = RenderTarget::Image(app.target().into()).normalize(None).unwrap();
    let pixels = picture.pixels().filter(|(pixel, _)| pixel.x % 5 == 2 && pixel.y % 5 == 2);
    let pointers = (0..).zip(pixels).map(|(index, (pixel, color))| {
        let location = Location { target: target.clone(), position: pixel.as_vec2() + 0.5 };
        app.spawn((PointerId::Touch(index), PointerLocation::new(location)));
        (PointerId::Touch(index), color)
    });
    let pointers: Vec<_> = pointers.collect();
    app.settle();
    let hovered = app.resource::<HoverMap>();
    for (color, entity) in targets {
        let verdicts =
            pointers.iter().map(|(pointer, drawn)| (*drawn == color, hovered[pointer].contains_key(&entity)));
        let (drawn, wrong) = (
            verdicts.clone().filter(|verdict| verdict.0).count(),
            verdicts.filter(|(drawn, hit)| drawn != hit).count(),
        );
        assert!(drawn > 20 && wrong <= 1, "{color:?}: {wrong} wrong of {drawn}");
    }
}
