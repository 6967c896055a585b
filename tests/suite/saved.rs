//! What users have saved with a release opens whole. `tests/saved/README.md` describes the files.

use std::{collections::BTreeMap, fs};

use bevy::{
    ecs::entity::EntityHashMap,
    gltf::GltfExtras,
    prelude::*,
    reflect::ReflectRef,
    world_serialization::{DynamicWorld, serde::WorldDeserializer},
};
use bevy_veneer::{
    Preset, Scan, VeneerProblems,
    editing::{kinds, parts},
};
use serde::de::DeserializeSeed;
use veneer_testkit::TestApp;

use crate::preset::preset_app;

const FOLDER: &str = "tests/saved/0.1";

/// Each field's value, by its path.
type Values = BTreeMap<String, String>;

fn read(file: &str) -> String {
    fs::read_to_string(format!("{FOLDER}/{file}")).unwrap()
}

/// What each look held when it was saved, by its name.
fn recorded() -> BTreeMap<String, Values> {
    serde_json::from_str(&read("values.json")).unwrap()
}

fn describe(value: &dyn PartialReflect, this: Entity) -> String {
    let path = |handle: UntypedHandle| handle.path().map_or("no file".into(), ToString::to_string);
    if let Some(image) = value.try_downcast_ref::<Handle<Image>>() {
        path(image.clone().untyped())
    } else if let Some(scan) = value.try_downcast_ref::<Handle<Scan>>() {
        path(scan.clone().untyped())
    } else if let Some(sheet) = value.try_downcast_ref::<Handle<TextureAtlasLayout>>() {
        path(sheet.clone().untyped())
    } else if let Some(&entity) = value.try_downcast_ref::<Entity>() {
        if entity == this { "this entity" } else { "another entity" }.into()
    } else {
        format!("{value:?}")
    }
}

fn flatten(value: &dyn PartialReflect, path: String, this: Entity, values: &mut Values) {
    let mut path = path;
    let is_plain = value.reflect_type_path().starts_with("glam::");
    if is_plain || parts(value).next().is_none() {
        values.insert(path, describe(value, this));
        return;
    }

    if let ReflectRef::Enum(variant) = value.reflect_ref() {
        path += &format!("::{}", variant.variant_name());
    }
    for (index, part) in parts(value).enumerate() {
        let name = part.name().map_or(index.to_string(), str::to_owned);
        flatten(part.value, format!("{path}.{name}"), this, values);
    }
}

pub fn values_of(world: &World, entity: Entity) -> Values {
    let mut values = Values::new();
    for kind in kinds(&world.resource::<AppTypeRegistry>().read()) {
        if let Some(component) = kind.get(world, entity) {
            flatten(component.as_partial_reflect(), kind.name().into(), entity, &mut values);
        }
    }
    values
}

/// The entity may have fields that are newer than the file.
#[track_caller]
fn assert_holds(world: &World, entity: Entity, name: &str, expected: &Values) {
    let found = values_of(world, entity);
    assert!(!expected.is_empty());
    for (path, value) in expected {
        assert_eq!(found.get(path), Some(value), "`{path}` in {name}");
    }
}

fn spawn_scene(world: &mut World, text: &str) -> EntityHashMap<Entity> {
    let registry = world.resource::<AppTypeRegistry>().clone();
    let mut server = world.resource::<AssetServer>().clone();
    let reader = WorldDeserializer { type_registry: &registry.read(), load_from_path: &mut server };
    let scene: DynamicWorld = reader.deserialize(&mut ron::Deserializer::from_str(text).unwrap()).unwrap();

    let mut spawned = EntityHashMap::default();
    scene.write_to_world(world, &mut spawned).unwrap();
    spawned
}

/// It can save and load the handles that the components hold.
pub fn scene_app() -> App {
    let mut app = preset_app();
    app.register_asset_reflect::<Image>().register_asset_reflect::<TextureAtlasLayout>();
    app
}

#[test]
fn the_presets_of_a_release_open_whole() {
    let mut app = preset_app();
    let world = app.world_mut();
    for (name, expected) in recorded() {
        let text = read(&format!("{name}.veneer.ron"));
        let preset = Preset::from_ron(text.as_bytes(), world.resource(), world.resource()).unwrap();
        let entity = world.spawn_empty().id();
        assert_eq!(preset.apply(world, entity), [""; 0]);
        assert_holds(world, entity, &name, &expected);
    }
}

#[test]
fn the_gltf_properties_of_a_release_open_whole() {
    let mut app = preset_app();
    let world = app.world_mut();
    let model: serde_json::Value = serde_json::from_str(&read("looks.gltf")).unwrap();
    for (name, expected) in recorded() {
        let node = model["nodes"].as_array().unwrap().iter().find(|node| node["name"] == name).unwrap();
        let entity = world.spawn(GltfExtras { value: node["extras"].to_string() }).id();
        world.run_schedule(SpawnScene);
        assert_eq!(world.resource::<VeneerProblems>().iter().next(), None);
        assert_holds(world, entity, &name, &expected);
    }
}

#[test]
fn the_scene_of_a_release_opens_whole() {
    let mut app = scene_app();
    let world = app.world_mut();
    let spawned = spawn_scene(world, &read("looks.scn.ron"));
    for (name, expected) in recorded() {
        let has_name = |&&entity: &&Entity| world.get::<Name>(entity).is_some_and(|own| own.as_str() == name);
        assert_holds(world, *spawned.values().find(has_name).unwrap(), &name, &expected);
    }
}

#[test]
fn the_plugins_own_records_in_the_scene_of_a_release_open_whole() {
    let mut app = TestApp::shared();
    let text = read("records.scn.ron");
    let spawned = spawn_scene(&mut app, &text);

    let registry = app.resource::<AppTypeRegistry>().clone();
    let registry = registry.read();
    let paths: Vec<_> = text.split('"').filter(|word| word.starts_with("bevy_veneer::")).collect();
    assert_eq!(paths.len(), 5);
    for path in paths {
        let component = registry.get_with_type_path(path).unwrap().data::<ReflectComponent>().unwrap();
        assert!(spawned.values().any(|&entity| component.contains(app.entity(entity))), "{path}");
    }
    for &entity in spawned.values() {
        app.despawn(entity);
    }
}
