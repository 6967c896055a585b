//! A copy of a scene refers to its own entities.

use std::any::TypeId;

use bevy::{
    ecs::entity::{EntityCloner, EntityHashMap},
    reflect::{TypeInfo, TypeRegistry, enums::VariantInfo},
    world_serialization::DynamicWorldBuilder,
};
use bevy_veneer::editing::{blank, kinds, part_mut, parts, switch_variant};

use super::*;
use crate::preset::preset_app;

/// One step from a value to a part of it: the variant to choose first, if it is an enum, and the part's index.
type Step = (Option<&'static str>, usize);

/// Every way from a type down to an `Entity`, through all variants.
fn ways_to_entities(kind: TypeId, registry: &TypeRegistry) -> Vec<Vec<Step>> {
    if kind == TypeId::of::<Entity>() {
        return vec![Vec::new()];
    }
    let indexed = |variant, fields: Vec<TypeId>| {
        fields.into_iter().enumerate().map(move |(index, field)| ((variant, index), field))
    };
    let fields_of = |variant: &VariantInfo| match variant {
        VariantInfo::Tuple(fields) => fields.iter().map(|field| field.type_id()).collect(),
        VariantInfo::Struct(fields) => fields.iter().map(|field| field.type_id()).collect(),
        VariantInfo::Unit(_) => Vec::new(),
    };
    let steps: Vec<(Step, TypeId)> = match registry.get_type_info(kind) {
        Some(TypeInfo::Struct(fields)) => {
            indexed(None, fields.iter().map(|field| field.type_id()).collect()).collect()
        }
        Some(TypeInfo::TupleStruct(fields)) => {
            indexed(None, fields.iter().map(|field| field.type_id()).collect()).collect()
        }
        Some(TypeInfo::Tuple(fields)) => {
            indexed(None, fields.iter().map(|field| field.type_id()).collect()).collect()
        }
        Some(TypeInfo::Enum(variants)) => {
            variants.iter().flat_map(|variant| indexed(Some(variant.name()), fields_of(variant))).collect()
        }
        Some(TypeInfo::List(items)) => vec![((None, 0), items.item_ty().id())],
        Some(TypeInfo::Array(items)) => vec![((None, 0), items.item_ty().id())],
        Some(TypeInfo::Map(_) | TypeInfo::Set(_)) => panic!("this test cannot look into maps and sets"),
        _ => Vec::new(),
    };
    let prefixed = |(step, field): (Step, TypeId)| {
        ways_to_entities(field, registry).into_iter().map(move |rest| [vec![step], rest].concat())
    };
    steps.into_iter().flat_map(prefixed).collect()
}

fn set_entity(value: &mut dyn PartialReflect, way: &[Step], entity: Entity, registry: &TypeRegistry) {
    let Some((&(variant, index), rest)) = way.split_first() else { return value.apply(&entity) };
    assert!(variant.is_none_or(|name| switch_variant(value, name, registry)));
    if let Some(TypeInfo::List(items)) = value.get_represented_type_info() {
        value.reflect_mut().as_list().unwrap().push(blank(items.item_ty().id(), registry).unwrap());
    }
    set_entity(part_mut(value, index).unwrap(), rest, entity, registry);
}

fn copy_as_scene(world: &mut World, entities: &[Entity]) -> EntityHashMap<Entity> {
    let registry = world.resource::<AppTypeRegistry>().clone();
    let scene = DynamicWorldBuilder::from_world(world, &registry.read())
        .extract_entities(entities.iter().copied())
        .build();
    let mut copies = EntityHashMap::default();
    scene.write_to_world(world, &mut copies).unwrap();
    copies
}

fn copy_by_cloning(world: &mut World, entities: &[Entity]) -> EntityHashMap<Entity> {
    let mut copies: EntityHashMap<Entity> =
        entities.iter().map(|&entity| (entity, world.spawn_empty().id())).collect();
    let mut cloner = EntityCloner::build_opt_out(world).finish();
    for &entity in entities {
        cloner.clone_entity_mapped(world, entity, &mut copies);
    }
    copies
}

const WAYS_TO_COPY: [fn(&mut World, &[Entity]) -> EntityHashMap<Entity>; 2] =
    [copy_as_scene, copy_by_cloning];

#[test]
fn every_entity_in_every_component_is_mapped() {
    let mut app = preset_app();
    let world = app.world_mut();
    let registry = world.resource::<AppTypeRegistry>().clone();
    let registry = registry.read();
    let mut found = Vec::new();
    for kind in kinds(&registry) {
        for way in ways_to_entities(kind.info().type_id(), &registry) {
            let [owner, named] = [(); 2].map(|()| world.spawn_empty().id());
            let mut value = kind.default();
            set_entity(value.as_partial_reflect_mut(), &way, named, &registry);
            kind.set(world, owner, Some(&*value));
            for copy in WAYS_TO_COPY {
                let copies = copy(world, &[owner, named]);
                let copied = kind.get(world, copies[&owner]).unwrap().as_partial_reflect();
                let field =
                    way.iter().fold(copied, |value, &(_, index)| parts(value).nth(index).unwrap().value);
                assert_eq!(
                    field.try_downcast_ref(),
                    Some(&copies[&named]),
                    "{kind:?} lacks `#[entities]` on {way:?}"
                );
            }
            found.push(kind.name());
        }
    }
    let known = [
        "Billboard",
        "BumpMap",
        "Displacement",
        "EnvironmentMap",
        "EnvironmentProbe",
        "Lattice",
        "Portal",
        "Sky",
    ];
    assert!(known.iter().chain(&["TexGen", "TextureLayers"]).all(|name| found.contains(name)), "{found:?}");
}

#[test]
fn the_copy_of_a_wall_is_painted_by_the_copy_of_its_projector() {
    let mut app = TestApp::shared();
    for copy in WAYS_TO_COPY {
        app.clear();
        app.camera(head_on());
        let projector = app.spawn(at(0.3, 0.2, 2.0)).id();
        let slide = unlit(app.quarters());
        let wall = app.put(square(2.0), slide, TexGen::projector(projector, 0.5));
        let before = app.render();
        app.get_mut::<Transform>(projector).unwrap().translation.x = -0.4;
        let moved = app.render();
        moved.assert_differs(&before, 0.1);

        let copies = copy(&mut app, &[projector, wall]);
        app.despawn(wall);
        app.render().assert_matches(&moved, 0, 1.0);
        app.get_mut::<Transform>(copies[&projector]).unwrap().translation.x = 0.3;
        app.render().assert_matches(&before, 0, 1.0);
    }
}

#[test]
fn a_copy_can_lose_its_components_as_the_original_can() {
    let mut app = TestApp::shared();
    for copy in WAYS_TO_COPY {
        app.clear();
        let (image, own_cubemap) = (app.quarters(), app.colored_cube());
        let own_sky = bevy::light::Skybox { image: Some(own_cubemap.clone()), ..default() };
        let own_mesh = Mesh3d(app.add_asset(square(1.0)));
        let sky = app.spawn((Transform::IDENTITY, own_sky, Sky::new(image.clone()))).id();
        let sprite = BillboardSprite::new(image);
        let unculled = Billboard::spherical().with_pixels_per_unit(10.0).with_shadows(false);
        let sprite = app.spawn((own_mesh.clone(), sprite, unculled)).id();
        app.settle();
        assert!(app.entity(sprite).contains::<bevy::light::NotShadowCaster>());

        let copies = copy(&mut app, &[sky, sprite]);
        app.settle();
        app.entity_mut(copies[&sky]).remove::<Sky>();
        app.entity_mut(copies[&sprite]).remove::<(BillboardSprite, Billboard)>();
        app.settle();
        let (sky, sprite) = (app.entity(copies[&sky]), app.entity(copies[&sprite]));
        assert_eq!(sky.get::<bevy::light::Skybox>().unwrap().image, Some(own_cubemap));
        assert_eq!(sprite.get::<Mesh3d>(), Some(&own_mesh));
        assert!(!sky.contains::<EnvironmentMapLight>() && !sprite.contains::<bevy::light::NotShadowCaster>());
        assert!(!sprite.contains::<bevy::camera::visibility::NoFrustumCulling>());
    }
}

#[test]
fn a_preset_in_each_copy_of_a_hierarchy_finds_that_copys_entity() {
    let mut app = preset_app();
    let world = app.world_mut();
    let text = br#"(version: 1, TexGen: (space: Entity(Named("Lantern"))))"#;
    let preset = bevy_veneer::Preset::from_ron(text, world.resource(), world.resource()).unwrap();
    let rooms = [(); 2].map(|()| world.spawn(children![Name::new("Wall"), Name::new("Lantern")]).id());
    for room in rooms {
        let wall = named(world, room, "Wall");
        assert_eq!(preset.apply(world, wall), [""; 0]);
        assert_eq!(world.get::<TexGen>(wall).unwrap().space, Space::Entity(named(world, room, "Lantern")));
    }
    let outside = world.spawn_empty().id();
    assert!(preset.apply(world, outside)[0].contains("exactly one entity"));
}
