//! Sprites, crowds and billboards.

use bevy::{
    camera::{ImageRenderTarget, RenderTarget},
    ecs::system::RunSystemOnce,
    pbr::wireframe::{Wireframe, WireframeColor, WireframePlugin},
    picking::pointer::{Location, PointerId, PointerLocation},
};
use bevy_veneer::CrowdMember;

use super::*;

#[test]
fn a_sprite_with_an_opaque_material_is_cut_out() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    app.put(square(9.0), paint(BLUE), at(0.0, 0.0, -1.0));
    let disc = disc(&mut app);
    let sprite = app.spawn(BillboardSprite::new(disc)).id();
    let expected = app.render();
    assert!(expected.count(WHITE).abs_diff(2827) < 40);

    let opaque = MeshMaterial3d::<StandardMaterial>(app.add_asset(paint(WHITE)));
    app.set(sprite, opaque);
    app.render().assert_matches(&expected, 0, 1.0);
}

#[test]
fn the_alpha_of_a_tint_fades_a_sprite_and_a_member_and_keeps_their_outline() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    app.put(square(9.0), paint(BLUE), at(0.0, 0.0, -1.0));
    let disc = disc(&mut app);
    let entity = app.spawn(BillboardSprite::new(disc.clone())).id();
    let area = app.render().count(WHITE);
    for (alpha, is_member) in [(0.4, false), (0.6, false), (0.1, true), (1.0, true)] {
        let tint = Color::WHITE.with_alpha(alpha);
        if is_member {
            let crowd = BillboardCrowd::new([CrowdMember::default().with_tint(tint)]);
            app.set(entity, (BillboardSprite::new(disc.clone()), crowd));
        } else {
            app.set(entity, BillboardSprite::new(disc.clone()).with_tint(tint));
        }
        assert_eq!(app.render().count(stored(Vec3::new(alpha, alpha, 1.0))), area, "at {alpha}");
    }
}

#[test]
fn a_blended_crowd_is_drawn_from_back_to_front_unless_it_is_told_not_to() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    let members =
        [(RED, 1.0), (BLUE, -1.0)].map(|(rgb, z)| CrowdMember::at(Vec3::Z * z).with_tint(color(rgb)));
    let blended = StandardMaterial { alpha_mode: AlphaMode::Blend, ..paint(WHITE) };
    let material = MeshMaterial3d::<StandardMaterial>(app.add_asset(blended));
    let crowd = app.spawn((BillboardCrowd::new(members), material)).id();
    assert_eq!(app.render().center(), RED);
    app.set(crowd, BillboardCrowd::new(members).with_sorted(false));
    assert_eq!(app.render().center(), BLUE);
}

#[test]
fn a_billboard_is_soft_under_a_camera_without_a_depth_prepass() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    app.put(square(9.0), paint(BLACK), at(0.0, 0.0, -0.25));
    let smoke = StandardMaterial { alpha_mode: AlphaMode::Blend, ..paint(WHITE) };
    app.put(square(1.0), smoke, Billboard::screen().with_softness(1.0));
    assert_color(app.render().center(), stored(Vec3::splat(0.25)), 1);
}

#[test]
fn a_shadow_fades_with_its_billboard() {
    let mut app = TestApp::shared();
    app.camera((orthographic(1.0), looking(Vec3::Y * 10.0, Vec3::ZERO)));
    app.sun(Vec3::new(1.0, 1.0, 0.0), true);
    app.put(ground(20.0), matte(), ());
    let lit = brightness(&app.render());

    let place = Vec3::new(4.0, 4.0, 0.0);
    let card = app.put(square(3.0), matte(), Transform::from_translation(place));
    let distance = place.distance(Vec3::Y * 10.0);
    for faded in [0.0, 0.5, 0.75, 1.0] {
        let start = distance - 2.0 * faded;
        app.set(card, Billboard::spherical().with_shadows(true).with_far_fade(start..start + 2.0));
        let found = brightness(&app.render()) / lit;
        assert!((found - faded).abs() < 0.07, "{found} of the light passes at {faded}");
    }
}

#[test]
fn a_light_at_the_pivot_does_not_turn_a_billboard_black() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    app.sun(Vec3::Z, false);
    app.put(square(1.0), matte(), Billboard::spherical().with_shadows(true));
    let expected = app.render();
    app.spawn(PointLight { intensity: 0.0, ..default() });
    app.render().assert_matches(&expected, 1, 1.0);
}

#[test]
fn the_picking_plugin_changes_no_ray_of_the_games() {
    let mut app = TestApp::new(default(), |app| _ = app.add_plugins(MeshPickingPlugin));
    let camera = app.camera(head_on());
    let window = app.spawn(bevy::window::PrimaryWindow).id();
    let target = app.get::<RenderTarget>(camera).unwrap().normalize(Some(window)).unwrap();
    let location = Location { target, position: Vec2::new(80.0, 60.0) };
    app.spawn((PointerId::Touch(1), PointerLocation::new(location)));
    let card = app.put(square(1.0), paint(RED), Billboard::spherical());
    app.settle();

    let first_hit = |mut rays: MeshRayCast| {
        rays.cast_ray(Ray3d::new(Vec3::Z, Dir3::NEG_Z), &default()).first().map(|&(entity, _)| entity)
    };
    assert_eq!(app.run_system_once(first_hit).unwrap(), Some(card));
}

#[test]
fn a_size_in_pixels_follows_each_targets_scale_factor_in_a_mirror_too() {
    let mut app = TestApp::shared();
    app.put(square(20.0), paint(BLACK), (Mirror::default(), at(0.0, 0.0, -1.0)));
    app.put(square(1.0), paint(RED), (Billboard::screen().with_pixels_per_unit(20.0), at(-0.8, 0.0, 2.0)));
    let targets = [1.0, 2.0].map(|scale_factor| {
        let handle = app.retarget(UVec2::new(320, 240), TextureFormat::Rgba8UnormSrgb);
        app.camera((
            at(0.0, 0.0, 5.0),
            RenderTarget::Image(ImageRenderTarget { handle: handle.clone(), scale_factor }),
        ));
        handle
    });
    app.settle();
    assert_eq!(targets.map(|target| app.read(&target).count(RED)), [2 * 20 * 20, 2 * 40 * 40]);
}

#[test]
fn a_wireframe_outlines_a_billboard_and_a_displaced_mesh_as_they_are_drawn() {
    let mut app = TestApp::new(default(), |app| _ = app.add_plugins(WireframePlugin::default()));
    let eye = looking(Vec3::new(3.0, 1.0, 2.0), Vec3::ZERO);
    app.camera(eye);
    let lines = (Wireframe, WireframeColor { color: color(GREEN) });
    let outlined = |app: &mut TestApp, extras: &dyn Fn(&mut TestApp, Entity)| {
        let card = app.put(square(1.0), paint(BLUE), lines.clone());
        extras(app, card);
        let picture = app.render();
        app.despawn(card);
        assert!(picture.count(GREEN) > 50, "see {:?}", picture.keep("actual"));
        picture
    };

    let turned = outlined(&mut app, &|app, card| app.set(card, Transform::from_rotation(eye.rotation)));
    outlined(&mut app, &|app, card| app.set(card, Billboard::screen())).assert_matches(&turned, 0, 0.998);

    let moved = outlined(&mut app, &|app, card| app.set(card, at(0.0, 0.0, 0.5)));
    let raised = Displacement::height(default()).with_strength(0.5);
    outlined(&mut app, &|app, card| app.set(card, raised.clone())).assert_matches(&moved, 0, 0.998);

    let plain = outlined(&mut app, &|_, _| {});
    let former = outlined(&mut app, &|app, card| {
        app.set(card, Billboard::screen());
        app.settle();
        app.entity_mut(card).remove::<Billboard>();
    });
    former.assert_matches(&plain, 0, 1.0);

    let members = [Vec3::Y * 0.6, Vec3::NEG_Y * 0.6].map(CrowdMember::at);
    app.spawn((BillboardCrowd::new(members), Billboard::screen(), lines.clone()));
    assert!(app.render().count(GREEN) > 200);
}
