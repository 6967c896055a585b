//! Mirrors, portals and water.

use std::{f32::consts::PI, fs};

use bevy::{
    ecs::system::RunSystemOnce,
    gltf::{GltfLoaderSettings, convert_coordinates::GltfConvertCoordinates},
};
use serde_json::json;
use veneer_testkit::real_asset;

use super::*;

/// Looks down on the plane y = 0, which reflects a red box.
fn spawn_yard(app: &mut TestApp) {
    app.camera(looking(Vec3::new(0.2, 1.5, 3.0), Vec3::ZERO));
    app.put(Cuboid::from_length(0.6), paint(RED), at(0.0, 0.6, -1.0));
}

#[test]
fn on_a_node_each_applies_to_its_meshes_follows_edits_and_comes_off() {
    fn check(app: &mut TestApp, first: impl Component + Clone, edited: impl Component + Clone) {
        let mut pictures = |is_on_node: bool| {
            let (scene, node) = (
                app.spawn((at(0.0, 0.0, 0.0), Visibility::default())).id(),
                app.spawn((at(0.0, 0.0, 0.0), Visibility::default())).id(),
            );
            app.set(node, ChildOf(scene));
            let mesh = app.put(ground(6.0).mesh().subdivisions(64), paint(BLUE), ChildOf(node));
            let owner = if is_on_node { scene } else { mesh };
            app.set(owner, first.clone());
            let before = app.render();
            app.set(owner, edited.clone());
            let after = app.render();
            app.entity_mut(owner).remove::<(Mirror, Portal, Water)>();
            let plain = app.render();
            app.despawn(scene);
            [before, after, plain]
        };
        let [found, expected] = [true, false].map(&mut pictures);
        expected[0].assert_differs(&expected[1], 0.005);
        expected[1].assert_differs(&expected[2], 0.005);
        for (found, expected) in found.iter().zip(&expected) {
            found.assert_matches(expected, 1, 1.0);
        }
    }

    let mut app = TestApp::shared();
    spawn_yard(&mut app);
    check(&mut app, Mirror::default(), Mirror::default().with_tint(color(GREY)));
    check(&mut app, Water::default(), Water::default().with_waves(0.0, 2.0));
    let exits = [0.0, 0.5].map(|x| app.spawn(at(x, 0.0, 0.0)).id());
    check(&mut app, Portal::to(exits[0]), Portal::to(exits[1]));
}

#[test]
fn an_edited_copy_becomes_the_meshs_own() {
    let mut app = TestApp::shared();
    let node = app.spawn((Mirror::default(), at(0.0, 0.0, 0.0), Visibility::default())).id();
    let meshes = [0.0, 2.0].map(|x| app.put(square(1.0), paint(BLUE), (ChildOf(node), at(x, 0.0, 0.0))));
    app.settle();
    app.get_mut::<Mirror>(meshes[0]).unwrap().roughness = 0.25;
    app.update();
    app.get_mut::<Mirror>(node).unwrap().roughness = 0.5;
    app.update();
    assert_eq!(meshes.map(|mesh| app.get::<Mirror>(mesh).unwrap().roughness), [0.25, 0.5]);
}

#[test]
fn a_portal_on_a_node_is_crossed_as_that_node_and_is_closed_while_it_is_hidden() {
    let mut app = TestApp::shared();
    let exit = app.spawn(at(10.0, 0.0, 0.0)).id();
    let node = app.spawn((Portal::to(exit), at(0.0, 0.0, 0.0), Visibility::default())).id();
    app.put(square(2.0), paint(BLUE), (ChildOf(node), at(0.0, 1.0, 0.0)));
    let cross = |app: &mut TestApp| {
        app.update();
        let through =
            |portals: Portals| portals.crossing(Vec3::new(0.0, 1.0, 1.0), Vec3::new(0.0, 1.0, -1.0));
        app.run_system_once(through).unwrap()
    };

    let crossing = cross(&mut app).unwrap();
    assert_eq!(crossing.portal, node);
    let arrival = crossing.transformed(at(0.0, 1.0, -1.0)).translation;
    assert!(arrival.abs_diff_eq(Vec3::new(10.0, 1.0, 1.0), 1e-5), "{arrival}");

    app.set(node, Visibility::Hidden);
    assert_eq!(cross(&mut app), None);
}

#[test]
fn a_thin_portal_to_an_empty_shows_the_same_under_rotate_meshes() {
    let folder = tempfile::tempdir().unwrap();
    let front = [[-1.0_f32, -1.0, 0.02], [1.0, -1.0, 0.02], [0.0, 1.0, 0.02]];
    let corners = [front, front.map(|[x, y, z]| [-x, y, -z])].concat();
    let bytes: Vec<u8> = corners.as_flattened().iter().flat_map(|number| number.to_le_bytes()).collect();
    fs::write(folder.path().join("door.bin"), bytes).unwrap();
    let door =
        json!({ "name": "Door", "mesh": 0, "extras": { "veneer": "Portal: (exit: Named(\"Exit\"))" } });
    let file = json!({
        "asset": { "version": "2.0" },
        "scenes": [{ "nodes": [0, 1] }],
        "nodes": [door, { "name": "Exit", "translation": [20, 0, 0] }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 } }] }],
        "accessors": [{ "bufferView": 0, "componentType": 5126, "count": 6, "type": "VEC3", "min": [-1, -1, -0.02], "max": [1, 1, 0.02] }],
        "bufferViews": [{ "buffer": 0, "byteLength": 72 }],
        "buffers": [{ "uri": "door.bin", "byteLength": 72 }],
    });

    let mut app = TestApp::shared();
    app.camera(looking(Vec3::new(0.3, 0.0, 3.0), Vec3::ZERO));
    app.put(Cuboid::from_length(0.5), paint(GREEN), at(20.0, -0.3, 2.0));
    app.put(Cuboid::from_length(0.5), paint(RED), at(20.0, -0.3, -2.0));
    let [plain, rotated] = [false, true].map(|rotate_meshes| {
        let path = folder.path().join(format!("{rotate_meshes}.gltf"));
        fs::write(&path, file.to_string()).unwrap();
        let convert = move |settings: &mut GltfLoaderSettings| {
            settings.convert_coordinates = Some(GltfConvertCoordinates { rotate_meshes, ..default() });
        };
        let loader = app.resource::<AssetServer>().load_builder().with_settings(convert);
        let scene = loader.load(GltfAssetLabel::Scene(0).from_asset(path));
        let root = app.spawn(WorldAssetRoot(scene)).id();
        let picture = app.render();
        app.despawn(root);
        picture
    });
    assert!(plain.count(GREEN) > 100, "see {:?}", plain.keep("plain"));
    rotated.assert_matches(&plain, 1, 0.999);
}

#[test]
#[ignore = "needs VENEER_REAL_ASSETS"]
fn a_road_tile_with_kerbs_reflects_on_its_road() {
    let mut app = TestApp::shared();
    app.camera(looking(Vec3::new(0.0, 0.5, 1.6), Vec3::new(0.0, 0.05, 0.0)));
    let lamp = StandardMaterial { emissive: LinearRgba::RED * 30.0, ..Color::BLACK.into() };
    app.put(Cuboid::from_length(0.3), lamp, at(0.0, 0.4, -1.2));
    app.sun(Vec3::new(0.5, 1.0, 0.5), false);
    let scene = app.load(real_asset("game/road/road_straight.gltf"), Some("Scene0"));
    let road = app.spawn(WorldAssetRoot(scene)).id();
    let dry = app.render();

    app.set(road, Mirror::physical());
    let wet = app.render();
    let reddened =
        wet.pixels().zip(dry.pixels()).filter(|((_, wet), (_, dry))| wet[0] > dry[0].saturating_add(20));
    assert!(reddened.count() > 200, "see {:?}", wet.keep("wet"));
}

#[test]
fn a_material_that_is_cut_out_cuts_out_its_mirror_and_its_portal() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    app.put(square(9.0), paint(BLUE), at(0.0, 0.0, -1.0));
    app.put(square(9.0), paint(RED), at(0.0, 0.0, 6.0).with_rotation(Quat::from_rotation_y(PI)));
    let disc = disc(&mut app);
    let cut_out =
        StandardMaterial { base_color: color(RED), alpha_mode: AlphaMode::Mask(0.5), ..unlit(disc) };
    let oval = Rectangle::new(1.2, 1.8);
    let painted = app.put(oval, cut_out.clone(), ());
    let expected = app.render();
    app.despawn(painted);

    let exit = app.spawn(at(0.0, 0.0, 0.0)).id();
    for is_portal in [false, true] {
        // The material is cut out only by a later edit.
        let opaque =
            StandardMaterial { base_color: color(GREEN), alpha_mode: AlphaMode::Opaque, ..cut_out.clone() };
        let glass = app.put(oval, opaque, ());
        if is_portal {
            app.set(glass, Portal::to(exit));
        } else {
            app.set(glass, Mirror::default());
        }
        assert_eq!(app.render().count(RED), 72 * 108);

        let material = app.get::<MeshMaterial3d<StandardMaterial>>(glass).unwrap().id();
        app.resource_mut::<Assets<StandardMaterial>>().get_mut(material).unwrap().alpha_mode =
            AlphaMode::Mask(0.5);
        app.render().assert_matches(&expected, 1, 0.998);
        app.despawn(glass);
    }
}

/// The brightest channel in the rows around the foot of a black wall, which stands on a floor under a white sky.
fn light_at_foot(
    app: &mut TestApp,
    floor: StandardMaterial,
    finish: impl Bundle,
    msaa: Msaa,
    height: f32,
) -> u8 {
    app.clear();
    app.insert_resource(ClearColor(Color::WHITE));
    app.camera((looking(Vec3::new(0.0, height, 4.0), Vec3::new(0.0, 0.013, 0.0)), msaa));
    app.put(Cuboid::new(40.0, 8.0, 0.2), paint(BLACK), at(0.0, 4.0, -0.1));
    app.put(ground(40.0), floor, finish);
    let picture = app.render();
    picture.crop(URect::new(0, 50, 160, 80)).pixels().flat_map(|(_, rgb)| rgb).max().unwrap()
}

#[test]
fn ripples_open_no_gap_at_the_foot_of_a_wall() {
    let mut app = TestApp::shared();
    for (msaa, height) in [(Msaa::Off, 0.5), (Msaa::Off, 1.7), (Msaa::Off, 4.0)] {
        let ripples = BumpMap::of(Pattern::noise().with_size(0.2));
        assert_eq!(light_at_foot(&mut app, paint(BLACK), (Mirror::default(), ripples), msaa, height), 0);
    }
}

#[test]
fn a_wet_floor_shows_nothing_of_the_room_beyond_a_wall() {
    let mut app = TestApp::shared();
    let mut found = Vec::new();
    for (perceptual_roughness, resolution, msaa, height) in [
        (0.0, 1.0, Msaa::Sample4, 1.7),
        (0.15, 0.5, Msaa::Off, 1.7),
        (0.3, 1.0, Msaa::Sample4, 0.8),
        (0.3, 1.0, Msaa::Off, 3.0),
    ] {
        let floor = StandardMaterial { perceptual_roughness, metallic: 1.0, ..default() };
        found.push(light_at_foot(
            &mut app,
            floor,
            Mirror::physical().with_resolution(resolution),
            msaa,
            height,
        ));
    }
    assert!(found.iter().all(|&light| light <= 8), "{found:?}");
}
