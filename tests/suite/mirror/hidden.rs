//! Mirrors that other meshes hide cost no view, and never appear late.

use bevy::camera::visibility::RenderLayers;

use super::*;

/// A red room-high board behind the camera, which every mirror that faces +Z shows.
fn red_backdrop(app: &mut TestApp) {
    app.put(Cuboid::new(90.0, 90.0, 0.1), paint(RED), at(0.0, 0.0, 12.0));
}

/// A camera, a mirror and a wall that hides it. It gives the wall.
fn walled_mirror(app: &mut TestApp) -> Entity {
    app.camera(at(0.0, 0.0, 6.0));
    red_backdrop(app);
    app.put(square(2.0), paint(GREY), Mirror::default());
    app.put(Cuboid::new(3.0, 3.0, 0.2), paint(BLUE), at(0.0, 0.0, 1.0))
}

#[test]
fn a_large_mirror_behind_a_wall_leaves_a_budget_of_one_view_to_a_small_one() {
    let mut app = TestApp::shared();
    app.camera((at(0.0, 0.0, 6.0), MirrorLimits::default().with_views(1)));
    red_backdrop(&mut app);
    app.put(square(3.0), paint(GREY), Mirror::default());
    app.put(Cuboid::new(4.0, 4.0, 0.2), paint(BLUE), at(0.0, 0.0, 1.0));
    app.put(square(0.5), paint(GREY), (Mirror::default(), at(0.0, 0.0, 2.0)));
    let picture = app.render();
    assert_eq!((picture.center(), picture.count(GREY)), (RED, 0));
    assert_eq!((views(&app), app.diagnostic(&MirrorDiagnostics::CULLED)), (1, 1.0));
}

#[test]
fn a_mirror_never_shows_its_material_on_a_walk_round_a_corner_or_after_a_teleport() {
    let mut app = TestApp::shared();
    let camera = app.camera(());
    red_backdrop(&mut app);
    app.put(square(2.0), paint(GREY), Mirror::default());
    app.put(Cuboid::new(6.0, 8.0, 0.2), paint(BLUE), (NotReflected::default(), at(-2.0, 0.0, 2.0)));
    let place = |x: f32| looking(Vec3::new(x, 0.3, 5.0), Vec3::ZERO);
    app.set(camera, place(4.0));
    app.settle();
    let walk = (0..40).map(|step| 0.1 * step as f32);
    let mut hidden_frames = 0;
    for x in walk.chain([-3.0, 4.0, 0.0, 2.0]) {
        app.set(camera, place(x));
        let picture = app.next_frame();
        assert_eq!(picture.count(GREY), 0, "at {x}");
        // The mirror's right edge passes the wall's at an x of 1.
        if (x - 1.0).abs() > 0.25 {
            assert_eq!((views(&app), picture.count(RED) > 0), (usize::from(x > 1.0), x > 1.0), "at {x}");
        }
        hidden_frames += usize::from(views(&app) == 0);
    }
    assert!(hidden_frames >= 10);
}

#[test]
fn a_wall_that_goes_or_lets_light_through_shows_the_mirror_in_the_same_frame() {
    fn restyle(app: &mut TestApp, wall: Entity, change: fn(&mut StandardMaterial)) {
        let material = app.get::<MeshMaterial3d<StandardMaterial>>(wall).unwrap().clone();
        change(&mut app.resource_mut::<Assets<StandardMaterial>>().get_mut(&material).unwrap());
    }
    let changes: [fn(&mut TestApp, Entity); 8] = [
        |app, wall| _ = app.despawn(wall),
        |app, wall| app.set(wall, Visibility::Hidden),
        |app, wall| app.set(wall, at(1.4, 0.0, 1.0)),
        |app, wall| app.set(wall, RenderLayers::layer(3)),
        |app, wall| app.set(wall, Lattice::default()),
        |app, wall| restyle(app, wall, |material| material.alpha_mode = AlphaMode::Blend),
        |app, wall| restyle(app, wall, |material| material.specular_transmission = 1.0),
        |app, wall| {
            let mesh = app.get::<Mesh3d>(wall).unwrap().id();
            app.resource_mut::<Assets<Mesh>>().insert(mesh, Annulus::new(0.3, 3.0).into()).unwrap();
        },
    ];
    let mut app = TestApp::shared();
    for (index, change) in changes.into_iter().enumerate() {
        app.clear();
        let wall = walled_mirror(&mut app);
        app.settle();
        assert_eq!(views(&app), 0);
        change(&mut app, wall);
        for _ in 0..3 {
            assert_eq!((app.next_frame().count(GREY), views(&app)), (0, 1), "change {index}");
        }
    }
}

#[test]
fn a_wall_whose_texture_is_still_loading_hides_nothing() {
    let mut app = TestApp::shared();
    let wall = walled_mirror(&mut app);
    let texture = app.resource::<AssetServer>().add_async(std::future::pending::<std::io::Result<Image>>());
    let material = app.add_asset(StandardMaterial { base_color_texture: Some(texture), ..paint(BLUE) });
    app.set(wall, MeshMaterial3d::<StandardMaterial>(material));
    // The app is never ready.
    (0..5).for_each(|_| app.update());
    assert_eq!((app.next_frame().center(), views(&app)), (RED, 1));
}

#[test]
fn a_wall_that_only_the_gpu_keeps_hides_a_portal() {
    let mut app = TestApp::shared();
    app.camera(at(0.0, 0.0, 6.0));
    let exit = app.spawn(at(20.0, 0.0, 0.0)).id();
    app.put(square(2.0), paint(GREY), Portal::to(exit));
    app.settle();
    assert_eq!(views(&app), 1);
    let mut wall = Mesh::from(Cuboid::new(3.0, 3.0, 0.2));
    wall.asset_usage = bevy::asset::RenderAssetUsages::RENDER_WORLD;
    app.put(wall, paint(BLUE), at(0.0, 0.0, 1.0));
    assert_eq!((app.render().center(), views(&app)), (BLUE, 0));
}

#[test]
fn walls_hide_together_and_only_with_the_sides_that_are_drawn() {
    let mut app = TestApp::shared();
    let whole = walled_mirror(&mut app);
    app.despawn(whole);
    let halves = [-1.0, 1.0].map(|x| app.put(square(2.0), paint(BLUE), at(x, 0.0, 1.0)));
    let turned = Quat::from_rotation_y(std::f32::consts::PI);
    for (place, expected) in
        [(at(1.0, 0.0, 1.0), 0), (at(1.05, 0.0, 1.0), 1), (at(1.0, 0.0, 1.0).with_rotation(turned), 1)]
    {
        app.set(halves[1], place);
        let picture = app.render();
        assert_eq!((views(&app), picture.count(RED).min(1), picture.count(GREY)), (expected, expected, 0));
    }
}

#[test]
fn a_mirror_that_is_hidden_only_in_a_reflection_costs_no_view_there() {
    let mut app = TestApp::shared();
    app.camera((orthographic(4.0), at(0.0, 0.0, 2.0)));
    app.put(square(2.0), paint(GREY), Mirror::default());
    app.put(square(1.0), paint(GREY), (Mirror::default(), looking(Vec3::Z * 6.0, Vec3::Z * 7.0)));
    let wall = app.put(Cuboid::new(1.5, 1.5, 0.2), paint(BLUE), at(0.0, 0.0, 4.0));
    assert_eq!((app.render().center(), views(&app)), (BLUE, 1));
    app.set(wall, NotReflected::default());
    assert_eq!((app.next_frame().count(BLUE), views(&app)), (0, 2));
}
