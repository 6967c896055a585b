//! The known answer is a copy of the far room, built behind the doorway.

mod queries;

use std::f32::consts::PI;

use bevy::{
    camera::{Viewport, visibility::RenderLayers},
    core_pipeline::prepass::{DeferredPrepass, DepthPrepass},
    light::NotShadowCaster,
    post_process::dof::DepthOfField,
    prelude::*,
};
use bevy_veneer::{MirrorDiagnostics, prelude::*};
use veneer_testkit::{Picture, TestApp};

use crate::fixtures::*;

/// The doorway lies in the plane z = 0 and faces +Z.
const DOORWAY: Vec2 = Vec2::new(2.0, 2.0);

fn eye() -> Transform {
    looking(Vec3::new(-0.7, 0.3, 3.0), Vec3::new(0.1, 0.0, 0.0))
}

/// Turns about y alone, so that a sun from above and an upright billboard are the same at both ends.
fn far_away() -> Transform {
    at(60.0, 7.0, -25.0).with_rotation(Quat::from_rotation_y(2.0))
}

/// A wall with the doorway in it.
fn spawn_wall(app: &mut TestApp) {
    for place in [Vec2::X, Vec2::Y, Vec2::NEG_X, Vec2::NEG_Y].map(|side| side * (DOORWAY / 2.0 + 5.0)) {
        app.put(square(10.0), paint(GREY), (NotShadowCaster, at(place.x, place.y, 0.0)));
    }
}

/// Its things are placed as they seem to be behind the doorway.
fn spawn_boxes(app: &mut TestApp, room: Entity) {
    for (rgb, size, place) in [
        (RED, Vec3::new(0.5, 1.4, 0.5), Vec3::new(0.0, -0.3, -2.0)),
        (GREEN, Vec3::new(1.2, 0.4, 0.5), Vec3::new(1.2, 0.6, -3.0)),
        (BLUE, Vec3::new(12.0, 0.1, 6.0), Vec3::new(0.0, -1.05, -3.01)),
        (YELLOW, Vec3::new(0.2, 3.0, 0.2), Vec3::new(-1.6, 0.0, -0.7)),
    ] {
        app.put(Cuboid::from_size(size), paint(rgb), (Transform::from_translation(place), ChildOf(room)));
    }
}

struct Scene<'a> {
    exit: Transform,
    room: &'a dyn Fn(&mut TestApp, Entity),
    /// It spawns the cameras, and whatever else stands before the doorway.
    near: &'a dyn Fn(&mut TestApp),
}

fn scene() -> Scene<'static> {
    Scene { exit: far_away(), room: &spawn_boxes, near: &|app| _ = app.camera(eye()) }
}

impl Scene<'_> {
    fn build_copy(&self, app: &mut TestApp) {
        app.clear();
        spawn_wall(app);
        let room = app.spawn((Transform::IDENTITY, Visibility::default())).id();
        (self.room)(app, room);
        (self.near)(app);
    }

    /// Gives the entrance and the exit. Things behind either of them must not be seen.
    fn build_portal(&self, app: &mut TestApp) -> [Entity; 2] {
        app.clear();
        spawn_wall(app);
        let exit = app.spawn((self.exit, Visibility::default())).id();
        let turned = Transform::from_rotation(Quat::from_rotation_y(PI));
        let room = app.spawn((turned, Visibility::default(), ChildOf(exit))).id();
        (self.room)(app, room);
        (self.near)(app);
        let behind_exit = (NotShadowCaster, ChildOf(room), at(0.0, 0.0, 0.11));
        app.put(Cuboid::new(1.8, 1.8, 0.2), paint(MAGENTA), behind_exit);
        app.put(square(4.0), paint(MAGENTA), (NotShadowCaster, at(0.0, 0.0, -0.15)));
        [app.put(Rectangle::from_size(DOORWAY), paint(CYAN), (Portal::to(exit), NotShadowCaster)), exit]
    }

    #[track_caller]
    fn assert_equals_copy(&self, app: &mut TestApp, tolerance: u8, fraction: f32) -> Picture {
        self.build_copy(app);
        let copy = app.render();
        assert!(
            copy.count(GREY) < 17_000,
            "the doorway is out of sight: see {}",
            copy.keep("copy").display()
        );
        self.build_portal(app);
        app.render().assert_matches(&copy, tolerance, fraction);
        copy
    }
}

fn views(app: &TestApp) -> usize {
    app.diagnostic(&MirrorDiagnostics::VIEWS) as usize
}

fn camera(app: &mut TestApp) -> Entity {
    app.query_filtered::<Entity, With<Camera>>().single(app).unwrap()
}

#[test]
fn a_portal_shows_the_far_room_clipped_at_the_exit_and_takes_no_texture_of_its_own() {
    let mut app = TestApp::shared();
    let copy = scene().assert_equals_copy(&mut app, 2, 0.999);
    assert!([RED, GREEN, BLUE].iter().all(|&rgb| copy.count(rgb) > 100));
    let (before, exit) = (app.gpu_bytes(), app.spawn(far_away()).id());
    app.put(square(0.5), paint(CYAN), (Portal::to(exit), at(-1.5, 0.0, 0.5)));
    app.settle();
    assert_eq!(views(&app), 2);
    // The smallest reflection texture has 128x128 texels of colour and of depth.
    assert!(app.gpu_bytes().saturating_sub(before) < 128 * 128 * 8);
}

#[test]
fn it_does_so_in_split_screen() {
    let near = |app: &mut TestApp| {
        for (order, x) in [(0, -1.0), (1, 1.2)] {
            let viewport = Viewport {
                physical_position: UVec2::X * 80 * order,
                physical_size: UVec2::new(80, 120),
                ..default()
            };
            let camera = Camera { viewport: Some(viewport), order: order as isize, ..default() };
            app.camera((camera, looking(Vec3::new(x, 0.2, 3.5), Vec3::ZERO)));
        }
    };
    Scene { near: &near, ..scene() }.assert_equals_copy(&mut TestApp::shared(), 2, 0.999);
}

#[test]
fn it_does_so_for_an_orthographic_camera_also_at_another_scale() {
    let mut app = TestApp::shared();
    for scale in [1.0, 3.0] {
        let near = |app: &mut TestApp| _ = app.camera((eye(), orthographic(3.0)));
        let exit = far_away().with_scale(Vec3::splat(scale));
        Scene { exit, near: &near, ..scene() }.assert_equals_copy(&mut app, 2, 0.999);
    }
}

fn spawn_lit_room(app: &mut TestApp, room: Entity) {
    let glossy = StandardMaterial { perceptual_roughness: 0.3, ..color([200, 120, 60]).into() };
    app.put(Cuboid::new(6.0, 0.1, 5.0), matte(), (at(0.0, -1.05, -2.51), ChildOf(room)));
    app.put(Sphere::new(0.4), glossy, (at(0.4, -0.2, -2.6), ChildOf(room)));
    app.put(Cuboid::new(0.9, 0.1, 1.0), matte(), (at(0.9, 2.5, -1.0), ChildOf(room)));
    let sun = app.sun(Vec3::new(0.2, 1.0, 0.1), true);
    app.set(sun, ChildOf(room));
}

#[test]
fn it_shows_the_far_rooms_lights_and_shadows() {
    let mut app = TestApp::shared();
    let room = |app: &mut TestApp, room| {
        spawn_lit_room(app, room);
        let lamp = PointLight { color: color(CYAN), intensity: 3e4, shadow_maps_enabled: true, ..default() };
        app.spawn((lamp, at(-0.6, 0.3, -2.2), ChildOf(room)));
    };
    let copy = Scene { room: &room, ..scene() }.assert_equals_copy(&mut app, 12, 0.995);
    app.query::<&mut DirectionalLight>().single_mut(&mut app).unwrap().shadow_maps_enabled = false;
    app.render().assert_differs(&copy, 0.01);
}

#[test]
fn an_exit_of_another_scale_shows_its_room_and_its_shadows_fitted_to_the_doorway() {
    let mut app = TestApp::shared();
    for scale in [0.4, 4.0] {
        let exit = far_away().with_scale(Vec3::splat(scale));
        Scene { exit, room: &spawn_lit_room, ..scene() }.assert_equals_copy(&mut app, 12, 0.99);
    }
}

#[test]
fn an_exit_that_is_tilted_or_mirrored_shows_the_same() {
    let mut app = TestApp::shared();
    let tilted = far_away().with_rotation(Quat::from_scaled_axis(Vec3::new(1.1, 0.4, -0.7)));
    Scene { exit: tilted, ..scene() }.assert_equals_copy(&mut app, 2, 0.999);

    // Bevy culls the wrong faces of a mesh whose own scale is negative, so the room is built already mirrored.
    let room = |app: &mut TestApp, room: Entity| {
        let flip = if app.get::<ChildOf>(room).is_some() { -1.0 } else { 1.0 };
        let place = at(0.3, 0.0, -2.0).with_scale(Vec3::new(flip, 1.0, 1.0));
        app.put(Cuboid::from_length(0.8), paint(RED), (place, ChildOf(room)));
        app.put(
            square(0.5),
            paint(GREEN),
            (place.with_translation(Vec3::new(0.7, 0.5, -1.0)), ChildOf(room)),
        );
    };
    let exit = far_away().with_scale(Vec3::new(-1.0, 1.0, 1.0));
    assert!(Scene { exit, room: &room, ..scene() }.assert_equals_copy(&mut app, 2, 0.999).count(GREEN) > 50);
}

#[test]
fn billboards_face_the_view_through_it_and_keep_their_size_in_pixels() {
    let mut app = TestApp::shared();
    let room = |app: &mut TestApp, room| {
        let sign = unlit(app.quarters());
        let turned = |x, z| at(x, 0.0, z).with_rotation(Quat::from_rotation_y(1.0));
        app.put(square(0.8), sign.clone(), (Billboard::spherical(), turned(-0.2, -1.5), ChildOf(room)));
        app.put(
            square(0.8),
            sign.clone(),
            (Billboard::cylindrical(Dir3::Y), turned(1.0, -2.5), ChildOf(room)),
        );
        // Its own scale undoes that of the exit, which would multiply its pixels.
        let scale = app
            .get::<ChildOf>(room)
            .map_or(Vec3::ONE, |exit| app.get::<Transform>(exit.parent()).unwrap().scale);
        let place = at(0.5, 0.7, -1.0).with_scale(scale.recip());
        app.put(square(1.0), sign, (Billboard::spherical().with_pixels_per_unit(16.0), place, ChildOf(room)));
    };
    for scale in [1.0, 2.0] {
        let exit = far_away().with_scale(Vec3::splat(scale));
        let copy = Scene { exit, room: &room, ..scene() }.assert_equals_copy(&mut app, 8, 0.998);
        assert!(copy.count(YELLOW) > 200);
    }
}

#[test]
fn a_mirror_is_seen_through_a_portal_and_a_portal_in_a_mirror() {
    let mut app = TestApp::shared();
    let room = |app: &mut TestApp, room| {
        spawn_boxes(app, room);
        let place = at(1.0, 0.0, -2.6).with_rotation(Quat::from_rotation_y(-1.0));
        app.put(square(1.4), paint(WHITE), (Mirror::default(), place, ChildOf(room)));
    };
    let copy = Scene { room: &room, ..scene() }.assert_equals_copy(&mut app, 2, 0.999);
    assert_eq!((views(&app), copy.count(WHITE)), (2, 0));

    let near = |app: &mut TestApp| {
        app.camera(looking(Vec3::new(0.3, 0.2, 1.5), Vec3::new(0.0, 0.0, 2.5)));
        app.put(
            square(9.0),
            paint(WHITE),
            (Mirror::default(), at(0.0, 0.0, 2.5).with_rotation(Quat::from_rotation_y(PI))),
        );
    };
    assert!(Scene { near: &near, ..scene() }.assert_equals_copy(&mut app, 2, 0.999).count(RED) > 100);
}

#[test]
fn portals_recurse_within_the_mirrors_budget() {
    let mut app = TestApp::shared();
    let limits = MirrorLimits::default().with_bounces(3);
    let camera = app.camera((eye(), limits));
    let room = |app: &mut TestApp, z: f32| {
        app.put(Cuboid::from_length(0.4), paint(RED), at(0.6, -0.5, z + 1.0));
        for side in [-1.0, 1.0] {
            app.put(Rectangle::new(4.0, 2.0), paint(GREEN), at(side * 3.0, 0.0, z));
            app.put(Rectangle::new(10.0, 4.0), paint(BLUE), at(0.0, side * 3.0, z));
        }
    };
    (0..4).for_each(|copy| room(&mut app, -4.0 * copy as f32));
    let last = app.put(square(2.0), paint(CYAN), at(0.0, 0.0, -12.0));
    let copies = app.render();
    app.despawn(last);
    let meshes: Vec<_> = app.query_filtered::<Entity, With<Mesh3d>>().iter(&app).collect();
    meshes.into_iter().for_each(|mesh| _ = app.despawn(mesh));

    room(&mut app, 0.0);
    let exit = app.spawn(at(0.0, 0.0, 4.0).with_rotation(Quat::from_rotation_y(PI))).id();
    app.put(square(2.0), paint(CYAN), Portal::to(exit));
    app.render().assert_matches(&copies, 2, 0.999);
    assert_eq!(views(&app), 3);
    app.set(camera, limits.with_views(1));
    assert!(app.render().count(CYAN) > copies.count(CYAN) && views(&app) == 1);
}

#[test]
fn a_moving_exit_is_right_in_the_same_frame() {
    let mut app = TestApp::shared();
    let copy = scene().assert_equals_copy(&mut app, 2, 0.999);
    let [_, exit] = scene().build_portal(&mut app);
    app.settle();
    for step in 1..6 {
        let place = at(9.0 * step as f32, -30.0, 20.0).with_rotation(Quat::from_rotation_x(step as f32));
        app.set(exit, place.with_scale(Vec3::splat(step as f32 / 2.0)));
        app.next_frame().assert_matches(&copy, 2, 0.999);
    }
}

#[test]
fn it_has_its_cameras_effects_and_a_mirror_beside_it_gives_it_a_finish() {
    let mut app = TestApp::shared();
    let fog =
        DistanceFog { color: Color::WHITE, falloff: FogFalloff::Exponential { density: 0.1 }, ..default() };
    let lens = DepthOfField { focal_distance: 5.0, aperture_f_stops: 0.02, ..default() };
    let cameras: [&dyn Fn(&mut TestApp); 3] = [
        &|app| _ = app.camera((eye(), fog.clone(), Msaa::Sample4)),
        &|app| _ = app.camera((eye(), lens)),
        &|app| _ = app.camera((eye(), DepthPrepass, DeferredPrepass)),
    ];
    for near in cameras {
        Scene { near, ..scene() }.assert_equals_copy(&mut app, 4, 0.995);
    }
    let [entrance, _] = scene().build_portal(&mut app);
    let red = app.render().centroid(RED).as_uvec2();
    app.set(entrance, Mirror::default().with_reflectivity(0.5));
    assert_color(app.render().at(red.x, red.y), stored(Vec3::splat(0.5)), 2);
    app.set(entrance, Mirror::default().with_layers(RenderLayers::none()));
    assert_eq!(app.render().at(red.x, red.y), BLACK);
    app.set(entrance, (Mirror::default(), MirrorQuality::default().with_max_distance(2.0)));
    assert_eq!((app.render().at(red.x, red.y), views(&app)), (CYAN, 0));
}

#[test]
fn what_is_not_reflected_is_still_seen_through_it() {
    let room = |app: &mut TestApp, room| {
        spawn_boxes(app, room);
        app.set(room, NotReflected::default());
    };
    Scene { room: &room, ..scene() }.assert_equals_copy(&mut TestApp::shared(), 2, 0.999);
}

#[test]
fn a_camera_that_walks_through_sees_no_flash_even_where_the_near_plane_cuts_the_portal() {
    let mut app = TestApp::shared();
    let steps = [0.3, 0.12, 0.1, 0.07, 0.03, 0.004, 1e-4, 1e-6, 0.0, -1e-4, -0.004, -0.05, -0.2];
    // The wall would be cut by the near plane in the copy, so the walk is well inside the doorway.
    let poses: Vec<Transform> = [Vec3::NEG_Z, Vec3::new(-0.8, -0.3, -1.0), Vec3::new(-1.0, -0.2, -0.3)]
        .into_iter()
        .flat_map(|heading| steps.map(|z| at(0.2, 0.1, z).looking_to(heading, Vec3::Y)))
        .collect();
    scene().build_copy(&mut app);
    let (eye, mut copies) = (camera(&mut app), Vec::new());
    app.settle();
    for &pose in &poses {
        app.set(eye, pose);
        copies.push(app.next_frame());
    }

    for finish in [Mirror::default(), Mirror::default().with_reflectivity(0.9999)] {
        let [entrance, exit] = scene().build_portal(&mut app);
        // A camera that has gone through sees the near room through the exit.
        let way_back = (Mesh3d(app.add_asset(Rectangle::from_size(DOORWAY))), Portal::to(entrance));
        app.set(exit, way_back);
        app.set(entrance, finish);
        let eye = camera(&mut app);
        app.settle();
        for (&pose, copy) in poses.iter().zip(&copies) {
            let crossing = queries::with_portals(&mut app, |it| {
                it.crossing(pose.translation.with_z(1.0), pose.translation)
            });
            assert_eq!(crossing.is_some(), pose.translation.z < 0.0);
            app.set(eye, crossing.map_or(pose, |crossing| crossing.transformed(pose)));
            let picture = app.next_frame();
            println!("at {} toward {}", pose.translation.z, *pose.forward());
            picture.assert_matches(copy, 2, 0.99);
            assert!(
                picture.count(MAGENTA) + picture.count(CYAN) < 20,
                "see {}",
                picture.keep("flash").display()
            );
        }
    }
}

#[test]
fn an_exit_that_is_missing_despawned_itself_or_of_no_size_gets_one_message_and_the_plain_material() {
    let mut app = TestApp::shared();
    let faults: [(&[&str], fn(&mut TestApp, [Entity; 2])); 5] = [
        (&["`exit` is not set"], |app, [entrance, _]| app.set(entrance, Portal::default())),
        (&["despawned"], |app, [_, exit]| _ = app.despawn(exit)),
        (&["itself"], |app, [entrance, _]| app.set(entrance, Portal::to(entrance))),
        (&["exit's scale is [1, 0, 1]"], |app, [_, exit]| {
            app.set(exit, Transform::from_scale(Vec3::new(1.0, 0.0, 1.0)))
        }),
        (&["NaN"], |app, [_, exit]| app.set(exit, at(f32::NAN, 0.0, 0.0))),
    ];
    for (words, spoil) in faults {
        let ends = Scene { room: &|_, _| {}, ..scene() }.build_portal(&mut app);
        app.set(ends[0], Name::new("Gate"));
        app.settle();
        spoil(&mut app, ends);
        assert_eq!((app.render().center(), views(&app)), (CYAN, 0));
        app.assert_one_problem(&[&["Portal", "Gate"], words].concat());
    }
    let [entrance, _] = scene().build_portal(&mut app);
    app.set(entrance, Transform::from_scale(Vec3::ZERO));
    app.settle();
    app.assert_one_problem(&["Portal", "its scale is [0, 0, 0]"]);
    app.set(entrance, Transform::IDENTITY);
    assert!(app.render().count(RED) > 100);
    let ball = Mesh3d(app.add_asset(Sphere::new(0.5)));
    app.set(entrance, ball);
    app.settle();
    app.assert_one_problem(&["Portal", "curved"]);
}
