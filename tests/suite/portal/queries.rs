//! What a game can ask of its portals and mirrors.

use bevy::{
    ecs::system::SystemState,
    picking::{
        hover::HoverMap,
        pointer::{Location, PointerId, PointerLocation},
    },
};
use bevy_veneer::{MirrorPickingPlugin, MirrorRayCast, MirrorRayHit};

use super::*;

pub fn with_portals<T>(world: &mut World, ask: impl FnOnce(Portals) -> T) -> T {
    ask(SystemState::<Portals>::new(world).get(world).unwrap())
}

/// Casts a ray through every `step`th pixel in each direction. It gives the pixel, its colour and what the ray found.
fn cast_rays(app: &mut TestApp, picture: &Picture, step: u32) -> Vec<(UVec2, Rgb, Option<MirrorRayHit>)> {
    let eye = camera(app);
    let (lens, pose) = (app.get::<Camera>(eye).unwrap().clone(), *app.get::<GlobalTransform>(eye).unwrap());
    let mut state = SystemState::<MirrorRayCast>::new(app);
    let chosen = picture.pixels().filter(|(at, _)| at.x % step == 0 && at.y % step == 0);
    Vec::from_iter(chosen.map(|(pixel, shown)| {
        let ray = lens.viewport_to_world(&pose, pixel.as_vec2() + 0.5).unwrap();
        (pixel, shown, state.get_mut(app).unwrap().cast_ray(ray, eye, |_| true))
    }))
}

#[test]
fn the_transform_takes_what_seems_to_be_behind_the_entrance_to_where_it_is() {
    let mut app = TestApp::shared();
    // The mesh lies flat and off its origin, and each end is scaled along its own plane alone.
    let hatch = Mesh::from(ground(2.0)).translated_by(Vec3::X);
    let exit = app.spawn(at(10.0, 5.0, 0.0).with_scale(Vec3::new(6.0, 1.0, 6.0))).id();
    let entrance =
        app.put(hatch, paint(CYAN), (Portal::to(exit), Transform::from_scale(Vec3::new(2.0, 1.0, 2.0))));
    app.update();
    let transform = with_portals(&mut app, |portals| portals.exit_from_entrance(entrance)).unwrap();
    let found = transform.transform_point3(Vec3::new(2.5, -1.0, 0.25));
    assert!(found.abs_diff_eq(Vec3::new(14.5, 8.0, 0.75), 1e-4), "{found}");
    assert_eq!(with_portals(&mut app, |portals| portals.exit_from_entrance(exit)), None);
}

#[test]
fn a_movement_crosses_only_the_front_of_the_mesh_itself_and_also_on_a_server() {
    use bevy::render::{RenderPlugin, settings::WgpuSettings};
    let mut app = TestApp::shared();
    let no_backend =
        RenderPlugin { render_creation: WgpuSettings { backends: None, ..default() }.into(), ..default() };
    let plugins = DefaultPlugins
        .set(no_backend)
        .disable::<bevy::winit::WinitPlugin>()
        .disable::<bevy::audio::AudioPlugin>()
        .disable::<bevy::log::LogPlugin>();
    let mut server = App::new();
    server.add_plugins((plugins, VeneerPlugin)).finish();
    let world = server.world_mut();
    let (ring, exit) = (Mesh3d(world.add_asset(Annulus::new(0.5, 1.0))), world.spawn(at(0.0, 9.0, 0.0)).id());
    let portal = world.spawn((ring, Portal::to(exit))).id();
    server.update();
    with_portals(server.world_mut(), |portals| {
        let through =
            |x: f32, from: f32, to: f32| portals.crossing(Vec3::new(x, 0.0, from), Vec3::new(x, 0.0, to));
        let crossing = through(0.7, 1.0, -3.0).unwrap();
        assert_eq!((crossing.portal, crossing.point), (portal, Vec3::X * 0.7));
        let arrived = crossing.transformed(at(0.7, 0.0, -3.0));
        assert!(
            arrived.translation.abs_diff_eq(Vec3::new(-0.7, 9.0, 3.0), 1e-5) && arrived.forward().z > 0.999
        );
        assert!(through(0.7, 0.0, -0.1).is_some());
        let misses =
            [(0.2, 1.0, -1.0), (1.1, 1.0, -1.0), (0.7, -1.0, 1.0), (0.7, 1.0, 0.0), (0.7, f32::NAN, -1.0)];
        assert!(misses.into_iter().all(|(x, from, to)| through(x, from, to).is_none()));
    });
    assert!(app.take_log().iter().all(|line| !line.contains("has no effect")));
}

#[test]
fn a_ray_and_a_pointer_find_what_each_pixel_shows_through_a_portal_and_a_mirror() {
    let mut app = TestApp::new(default(), |app| {
        _ = app.add_plugins((MeshPickingPlugin, MirrorPickingPlugin::default()))
    });
    let room = |app: &mut TestApp, room| {
        spawn_boxes(app, room);
        let place = at(1.0, 0.0, -2.6).with_rotation(Quat::from_rotation_y(-1.0));
        app.put(square(1.4), paint(WHITE), (Mirror::default(), place, ChildOf(room)));
        let vampire = (NotReflected::default(), at(0.0, 0.6, -2.3), ChildOf(room));
        app.put(Cuboid::from_length(0.4), paint([255, 128, 0]), vampire);
    };
    Scene { exit: far_away().with_scale(Vec3::splat(2.0)), room: &room, ..scene() }.build_portal(&mut app);
    let picture = app.render();
    let (mut wrong, mut deepest) = (0, None);
    for (pixel, shown, found) in cast_rays(&mut app, &picture, 3) {
        let material = found.as_ref().and_then(|it| app.get::<MeshMaterial3d<StandardMaterial>>(it.entity));
        let base = material.map(|it| app.resource::<Assets<StandardMaterial>>().get(it).unwrap().base_color);
        wrong += usize::from(
            Picture::gap(base.map_or(BLACK, |it| it.to_srgba().to_u8_array_no_alpha()), shown) > 2,
        );
        deepest =
            found.filter(|it| it.legs.len() == 2 && shown == RED).map(|it| (pixel, it.entity)).or(deepest);
    }
    assert!(wrong <= 4, "{wrong} rays missed: see {}", picture.keep("seen").display());

    let (pixel, red) = deepest.expect("the mirror shows the red box");
    let target = bevy::camera::NormalizedRenderTarget::Image(app.target().into());
    let pointer = PointerId::Touch(7);
    app.spawn((pointer, PointerLocation::new(Location { target, position: pixel.as_vec2() + 0.5 })));
    app.spawn((Window::default(), bevy::window::PrimaryWindow));
    app.settle();
    assert_eq!(Vec::from_iter(app.resource::<HoverMap>()[&pointer].keys().copied()), [red]);
}

#[test]
fn a_ray_finds_the_billboard_that_each_pixel_shows_through_a_portal_and_a_mirror() {
    let mut app = TestApp::shared();
    let room = |app: &mut TestApp, room| {
        let place = at(1.2, 0.0, -2.6).with_rotation(Quat::from_rotation_y(-0.8));
        app.put(square(1.8), paint(WHITE), (Mirror::default(), place, ChildOf(room)));
        // Its pivot is a corner, so that a ray would miss it if it were flipped.
        let billboard = Billboard::screen().with_pivot(Vec3::new(0.5, -0.5, 0.0));
        let sprite = BillboardSprite::default().with_tint(color(RED)).with_height(0.6);
        app.spawn((sprite, billboard, at(0.0, -0.3, -2.0), ChildOf(room)));
    };
    Scene { room: &room, ..scene() }.build_portal(&mut app);
    let picture = app.render();
    let (mut wrong, mut by_legs) = (0, [0; 3]);
    for (_, shown, found) in cast_rays(&mut app, &picture, 2) {
        let found = found.filter(|it| app.entity(it.entity).contains::<BillboardSprite>());
        wrong += usize::from(found.is_some() != (shown == RED));
        found.into_iter().for_each(|it| by_legs[it.legs.len()] += 1);
    }
    assert!(
        wrong <= 1 && by_legs[1].min(by_legs[2]) > 20,
        "{wrong}, {by_legs:?}: see {:?}",
        picture.keep("seen")
    );
}
