//! The `veneer` property in glTF extras. Blender made `assets/level.glb`, from `scripts/make_level.py`.

use std::{fs, path::Path};

use bevy::{
    gltf::{GltfExtras, GltfMaterialExtras},
    world_serialization::{WorldAsset, WorldInstanceReady},
};
use bevy_veneer::{Preset, VeneerProblems};
use serde_json::{Value, json};
use veneer_testkit::Options;

use super::*;
use crate::preset::look;

fn spawn_level(app: &mut TestApp, level: &Handle<WorldAsset>, x: f32) -> Entity {
    app.spawn((WorldAssetRoot(level.clone()), at(x, 0.0, 0.0))).id()
}

fn mesh_of(world: &World, root: Entity, node: &str) -> Entity {
    world.get::<Children>(named(world, root, node)).unwrap()[0]
}

#[test]
fn a_level_from_blender_draws_what_the_same_components_do_in_each_instance() {
    let mut app = TestApp::shared();
    app.retarget(UVec2::new(320, 120), bevy::render::render_resource::TextureFormat::Rgba8UnormSrgb);
    app.camera(looking(Vec3::new(0.0, 2.5, 7.0), Vec3::Y));
    app.sun(Vec3::new(0.3, 0.8, 0.6), false);
    let level: Handle<WorldAsset> = app.load("level.glb", Some("Scene0"));
    let roots = [-4.0, 4.0].map(|x| spawn_level(&mut app, &level, x));
    let found = app.render();
    roots.into_iter().for_each(|root| _ = app.despawn(root));

    let mut plain =
        app.resource::<Assets<WorldAsset>>().get(&level).unwrap().clone_with(app.resource()).unwrap();
    for entity in plain.world.query::<Entity>().iter(&plain.world).collect::<Vec<_>>() {
        plain.world.entity_mut(entity).remove::<(GltfExtras, GltfMaterialExtras)>();
    }
    let plain = app.add_asset(plain);
    let roots = [-4.0, 4.0].map(|x| spawn_level(&mut app, &plain, x));
    let mut before = app.render();
    let (slide, rock) = (app.load("checks.png", None), VeneerPreset(app.load("rock.veneer.ron", None)));
    for root in roots {
        let [wall, mirror] = ["Wall", "Mirror"].map(|node| mesh_of(&app, root, node));
        let [lantern, stone] = ["Lantern", "Rock"].map(|node| named(&app, root, node));
        let mut shows = |app: &mut TestApp| {
            let after = app.render();
            after.assert_differs(&std::mem::replace(&mut before, after.clone()), 0.003);
        };
        app.set(
            wall,
            TextureLayers::from(
                Layer::image(slide.clone()).with_coordinates(TexGen::projector(lantern, 0.5)),
            ),
        );
        shows(&mut app);
        app.set(mirror, Mirror::default().with_tint(Color::srgb(0.9, 0.95, 1.0)));
        shows(&mut app);
        app.set(stone, rock.clone());
        shows(&mut app);
    }
    found.assert_matches(&before, 1, 1.0);
}

#[test]
fn what_the_game_inserts_when_the_scene_is_ready_is_kept() {
    let mut app = TestApp::shared();
    let level = app.load("level.glb", Some("Scene0"));
    let root = spawn_level(&mut app, &level, 0.0);
    let own = Mirror::default().with_reflectivity(0.5);
    let inserted = own.clone();
    app.entity_mut(root).observe(
        move |ready: On<WorldInstanceReady>, world: &World, mut commands: Commands| {
            commands.entity(mesh_of(world, ready.entity, "Mirror")).insert(inserted.clone());
        },
    );
    app.settle();
    assert_eq!(app.get::<Mirror>(mesh_of(&app, root, "Mirror")), Some(&own));
    assert!(app.get::<TextureLayers>(mesh_of(&app, root, "Wall")).is_some());
}

/// An app whose asset folder is `folder`. It lets the game itself load any path.
fn app_in(folder: &Path) -> TestApp {
    let mut options = Options::default();
    options.assets.file_path = folder.to_str().unwrap().into();
    TestApp::new(options, |_| {})
}

/// Spawns a new glTF file that has a node called `Sign` with these extras, and one called `Post`.
fn spawn_sign(app: &mut TestApp, folder: &Path, extras: Value) -> Entity {
    let nodes = json!([{ "name": "Sign", "extras": extras }, { "name": "Post" }]);
    let file = json!({ "asset": { "version": "2.0" }, "scenes": [{ "nodes": [0, 1] }], "nodes": nodes });
    let name = format!("model{}.gltf", fs::read_dir(folder).unwrap().count());
    fs::write(folder.join(&name), file.to_string()).unwrap();
    app.clear();
    let scene = app.load(name, Some("Scene0"));
    let root = spawn_level(app, &scene, 0.0);
    app.settle();
    named(app, root, "Sign")
}

#[test]
fn a_materials_mirror_wins_over_its_objects_even_if_its_preset_loads_later() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("wet.veneer.ron"), "(version: 1, Mirror: (reflectivity: 0.25))").unwrap();
    let mut app = app_in(folder.path());
    let extras = |property: &str| json!({ "veneer": property }).to_string();
    let object =
        app.spawn((at(0.0, 0.0, 0.0), GltfExtras { value: extras("Mirror: (reflectivity: 0.5)") })).id();
    let pane = Mesh3d(app.add_asset(Rectangle::default()));
    let [wet, plain] = [extras("wet.veneer.ron"), "{}".into()]
        .map(|value| app.spawn((pane.clone(), GltfMaterialExtras { value }, ChildOf(object))).id());
    app.settle();
    assert_eq!([wet, plain].map(|mesh| app.get::<Mirror>(mesh).unwrap().reflectivity), [0.25, 0.5]);
}

#[test]
fn a_mistake_or_a_file_outside_the_asset_folder_gets_a_message_with_the_file_and_the_node() {
    let outer = tempfile::tempdir().unwrap();
    let folder = outer.path().join("assets");
    fs::create_dir(&folder).unwrap();
    let secret = outer.path().join("secret.png");
    image::RgbImage::new(2, 2).save(&secret).unwrap();
    let naming = |path: &str| format!("BumpMap: (source: Normal(File({path:?})))");
    fs::write(outer.path().join("outer.veneer.ron"), "(version: 1, Lattice: ())").unwrap();
    fs::write(folder.join("reaching.veneer.ron"), format!("(version: 1, {})", naming("../secret.png")))
        .unwrap();
    let mut app = app_in(&folder);
    app.spawn((Name::new("Lantern"), GlobalTransform::IDENTITY));
    for (property, words) in [
        (json!("Miror: ()"), "no component `Miror`"),
        (json!("Mirror"), "such as `Mirror: (roughness: 0.1)`"),
        (json!("Lattice: (count: 3)"), "line 1"),
        (json!("version: 2, Lattice: ()"), "version 2"),
        (json!(1.0), "type to String"),
        (json!({ "Mirror": {} }), "not text"),
        (json!("(".repeat(10_000)), "line 1"),
        (
            json!(format!("BillboardText: (text: \"{}\")", "a".repeat(Preset::LARGEST))),
            "at most 1048576 bytes",
        ),
        (json!(naming("../secret.png")), "outside the asset folder"),
        (json!(naming(secret.to_str().unwrap())), "outside the asset folder"),
        (json!(naming("..\\secret.png")), "outside the asset folder"),
        (json!(naming("embedded://bevy_veneer/a.png")), "outside the asset folder"),
        (json!(naming("%2e%2E/secret.png")), "outside the asset folder"),
        (json!(naming("reaching.veneer.ron#label")), "outside the asset folder"),
        (json!("../outer.veneer.ron"), "outside the asset folder"),
        (json!("reaching.veneer.ron"), "outside the asset folder"),
        (json!("absent.veneer.ron"), "absent.veneer.ron"),
    ] {
        let sign = spawn_sign(&mut app, &folder, json!({ "veneer": property }));
        let problems: Vec<String> =
            app.resource::<VeneerProblems>().iter().map(ToString::to_string).collect();
        assert!(
            problems.len() == 1
                && [words, ".gltf\"", "node \"Sign\""].iter().all(|word| problems[0].contains(word)),
            "{problems:?}"
        );
        // Bevy logs a file that fails to load too.
        assert_eq!(app.take_log().iter().filter(|line| line.contains("GltfExtras")).count(), 1);
        assert_eq!(look(&app, sign), [""; 0]);
    }
    let server = app.resource::<AssetServer>();
    assert!(server.get_path_id("../secret.png").is_none() && server.get_path_id(secret).is_none());

    spawn_sign(&mut app, &folder, json!({ "veneer": r#"TexGen: (space: Entity(Named("Lantern")))"# }));
    app.assert_one_problem(&["\"Lantern\"", "the same scene"]);
    for foreign in [
        json!({ "health": 10, "tool": { "veneer": 1 } }),
        json!(["Lattice: ()"]),
        json!("veneer"),
        json!({ "veneer": "" }),
    ] {
        let sign = spawn_sign(&mut app, &folder, foreign);
        assert_eq!((look(&app, sign).len(), app.resource::<VeneerProblems>().iter().count()), (0, 0));
    }
}

#[test]
fn a_copied_look_comes_back_from_extras_and_a_named_preset_reloads() {
    let folder = tempfile::tempdir().unwrap();
    let mut app = app_in(folder.path());
    let sign = spawn_sign(&mut app, folder.path(), json!({}));
    let post = |app: &TestApp, sign| named(app, app.get::<ChildOf>(sign).unwrap().parent(), "Post");
    let components = |post| {
        let wood = Layer::of(Pattern::wood()).with_coordinates(TexGen::projector(post, 0.3));
        (
            BillboardText::new("\"Inn\"\n  next left"),
            Billboard::screen().with_roll(0.5),
            TextureLayers::from(wood),
        )
    };
    let own = components(post(&app, sign));
    app.set(sign, own);
    let text = Preset::of(&app, sign).to_extras().unwrap();
    assert!(!text.contains('\n') && text.starts_with("Billboard: (facing: Screen, roll: 0.5), "), "{text}");
    let sign = spawn_sign(&mut app, folder.path(), json!({ "veneer": text }));
    let expected = components(post(&app, sign));
    let expected = app.spawn(expected).id();
    assert_eq!(look(&app, sign), look(&app, expected));

    let preset = folder.path().join("sign.veneer.ron");
    fs::write(&preset, r#"(version: 1, BillboardText: (), TexGen: (space: Entity(Named("Post"))))"#).unwrap();
    let sign = spawn_sign(&mut app, folder.path(), json!({ "veneer": "sign.veneer.ron" }));
    assert_eq!(app.get::<TexGen>(sign).unwrap().space, Space::Entity(post(&app, sign)));
    fs::write(&preset, "(version: 1, Phong: ())").unwrap();
    app.resource::<AssetServer>().reload("sign.veneer.ron");
    let has_reloaded = (0..10_000).any(|_| {
        app.update();
        app.entity(sign).contains::<Phong>()
    });
    assert!(has_reloaded && look(&app, sign).len() == 1);
}
