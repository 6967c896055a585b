//! Games change numbers in every frame, and give each entity its own.

mod fields;
mod motion_vectors;

use std::sync::Arc;

use bevy::{
    mesh::MeshTag,
    pbr::{PreparedMaterial, RenderMeshInstances},
    prelude::*,
    render::{erased_render_asset::ErasedRenderAssets, material_bind_groups::RenderMaterialBindings},
};
use bevy_veneer::{VeneerStatus, prelude::*};
use veneer_testkit::TestApp;

use crate::fixtures::*;

/// Derived materials, pipelines and draw calls.
fn costs(app: &TestApp) -> [usize; 3] {
    [app.resource::<VeneerStatus>().materials, app.pipeline_count(), app.opaque_batches()]
}

/// Shows the whole surface in the colour of one quarter of [`Fixtures::quarters`].
fn quarter(index: usize) -> TexGen {
    let [s, t] = [index % 2, index / 2 % 2].map(|half| Vec4::W * (0.25 + 0.5 * half as f32));
    TexGen::planar(s, t)
}

const QUARTERS: [Rgb; 4] = [RED, GREEN, BLUE, YELLOW];

/// The middle of one of 100 tiles that fill the square of [`head_on`], in the world and in pixels.
fn tile(index: usize) -> (Transform, u32, u32) {
    let [column, row] = [index % 10, index / 10].map(|place| place as u32);
    (at(column as f32 * 0.2 - 0.9, 0.9 - row as f32 * 0.2, 0.0), 26 + 12 * column, 6 + 12 * row)
}

#[test]
fn entities_with_their_own_numbers_share_one_draw_call() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    let (mesh, image) = (Mesh3d(app.add_asset(square(0.2))), app.quarters());
    // Each has a material of its own too, and those differ only in a number.
    let tiles: Vec<Entity> = (0..100)
        .map(|index| {
            let material = StandardMaterial { metallic: index as f32 / 100.0, ..unlit(image.clone()) };
            let material = MeshMaterial3d::<StandardMaterial>(app.add_asset(material));
            app.spawn((mesh.clone(), material, tile(index).0, quarter(0))).id()
        })
        .collect();
    app.settle();
    let before = costs(&app);
    assert_eq!((before[0], before[2]), (1, 1));

    for frame in 1..6 {
        let shown = |index: usize| (index * frame + index / 7) % 4;
        for (index, &entity) in tiles.iter().enumerate() {
            app.set(entity, quarter(shown(index)).with_offset(Vec2::splat(index as f32 * 1e-3)));
        }
        let picture = app.next_frame();
        for (index, (_, x, y)) in (0..100).map(tile).enumerate() {
            assert_eq!(picture.at(x, y), QUARTERS[shown(index)], "tile {index} in frame {frame}");
        }
        assert_eq!(costs(&app), before);
    }
}

#[test]
fn bevy_uploads_an_edited_material_only_when_a_plain_mesh_needs_it_or_the_edits_stop() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    let white = app.image(4, |_| WHITE);
    let sheet = app.put(square(1.0), unlit(white), TexGen::spherical());
    let material = app.get::<MeshMaterial3d<StandardMaterial>>(sheet).unwrap().clone();
    let mesh = app.get::<Mesh3d>(sheet).unwrap().clone();
    let uploaded = |app: &TestApp| {
        let prepared = app.render_world().resource::<ErasedRenderAssets<PreparedMaterial>>();
        prepared.get(material.id()).unwrap().properties.clone()
    };
    // Runs a frame, and gives its picture and whether Bevy has uploaded the material in it.
    let frame = |app: &mut TestApp, edit: Option<Rgb>| {
        if let Some(rgb) = edit {
            app.resource_mut::<Assets<StandardMaterial>>().get_mut(&material).unwrap().base_color =
                color(rgb);
        }
        let before = uploaded(app);
        (app.next_frame(), !Arc::ptr_eq(&before, &uploaded(app)))
    };
    app.settle();
    assert_eq!(
        [Some(RED), Some(GREEN), None, None].map(|edit| frame(&mut app, edit).1),
        [false, false, true, false]
    );

    // A plain mesh that joins, with or without an edit in that frame, shows the latest colour at once.
    for (edit, expected) in [(None, BLUE), (Some(CYAN), CYAN)] {
        assert!(!frame(&mut app, Some(BLUE)).1);
        let plain = app.spawn((mesh.clone(), material.clone(), at(0.0, 0.0, 0.5))).id();
        assert_eq!(frame(&mut app, edit).0.center(), expected);
        assert_eq!(frame(&mut app, Some(YELLOW)).0.center(), YELLOW);
        app.despawn(plain);
    }
    assert!(!frame(&mut app, Some(RED)).1);
    app.entity_mut(sheet).remove::<TexGen>();
    assert_eq!(frame(&mut app, Some(GREY)).0.center(), GREY);
}

#[test]
fn a_material_that_changes_in_every_frame_shows_at_once_and_costs_nothing_more() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    let white = app.image(4, |_| WHITE);
    let sheet = app.put(square(2.0), unlit(white), TexGen::spherical());
    let material = app.get::<MeshMaterial3d<StandardMaterial>>(sheet).unwrap().0.clone();
    app.settle();
    let before = costs(&app);
    for rgb in [RED, CYAN, GREY, BLUE] {
        app.resource_mut::<Assets<StandardMaterial>>().get_mut(&material).unwrap().base_color = color(rgb);
        assert_eq!((app.next_frame().center(), costs(&app)), (rgb, before));
    }
}

#[test]
fn a_sprite_shows_each_image_in_the_frame_that_gives_it_and_makes_its_mipmaps_once() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    let images = [RED, GREEN, BLUE].map(|rgb| (app.image(64, |_| rgb), rgb));
    app.settle();
    let known = app.resource::<Assets<Image>>().len();
    let sprite = app.spawn_empty().id();
    let mut derived = std::collections::HashSet::new();
    for (image, rgb) in images.iter().cycle().take(60) {
        app.set(sprite, BillboardSprite::new(image.clone()));
        assert_eq!(app.next_frame().center(), *rgb);
        derived.extend(app.resource::<Assets<Image>>().ids());
    }
    assert_eq!(derived.len(), known + images.len());
}

#[test]
fn every_component_shows_in_its_entitys_first_frame() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    app.settle();
    let looks: [(fn(&mut TestApp, Entity), Rgb); 4] = [
        (|app, sheet| app.set(sheet, quarter(2)), BLUE),
        (|app, sheet| app.set(sheet, (quarter(1), BumpMap::default(), Billboard::screen())), GREEN),
        (
            |app, sheet| {
                let layer = Layer::image(app.image(8, |_| CYAN));
                app.set(sheet, (quarter(3), TextureLayers::from(layer)));
            },
            GREEN,
        ),
        (
            |app, sheet| {
                let chrome = EnvironmentMap::new(app.colored_cube());
                app.set(sheet, chrome);
            },
            YELLOW,
        ),
    ];
    for (index, (apply, expected)) in looks.into_iter().enumerate() {
        let image = app.quarters();
        let sheet = app.put(square(2.0), unlit(image), ());
        apply(&mut app, sheet);
        assert_eq!(app.next_frame().center(), expected, "look {index}");
        app.despawn(sheet);
    }
}

#[test]
fn an_edit_to_an_images_texels_shows_in_the_same_frame() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    let image = app.image(16, |_| WHITE);
    app.put(square(2.0), unlit(image.clone()), TexGen::triplanar(0.1));
    assert_eq!(app.render().center(), WHITE);
    for rgb @ [red, green, blue] in [RED, GREEN, BLUE] {
        app.resource_mut::<Assets<Image>>().get_mut(&image).unwrap().data =
            Some([red, green, blue, 255].repeat(256));
        assert_eq!(app.next_frame().center(), rgb);
    }
    assert_eq!(app.render().center(), BLUE);
}

#[test]
fn the_games_mesh_tag_reaches_the_gpu_unchanged() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    let image = app.quarters();
    let mapped =
        app.put(square(1.0), unlit(image.clone()), (quarter(1), Billboard::screen(), MeshTag::new(77)));
    let sprite = app.spawn((BillboardSprite::new(image), MeshTag::new(u32::MAX), at(1.0, 0.0, 0.0))).id();
    assert_eq!(app.render().center(), GREEN);
    for (entity, tag) in [(mapped, 77), (sprite, u32::MAX)] {
        assert_eq!(app.get::<MeshTag>(entity), Some(&MeshTag::new(tag)));
        let instances = app.render_world().resource::<RenderMeshInstances>();
        assert_eq!(instances.render_mesh_queue_data(entity.into()).unwrap().tag(), tag);
    }
}

#[test]
fn memory_stays_level_while_entities_are_edited_spawned_and_despawned() {
    let mut app = TestApp::new(default(), |_| {});
    app.retarget(UVec2::splat(8), bevy::render::render_resource::TextureFormat::Rgba8UnormSrgb);
    app.camera(head_on());
    let image = app.quarters();
    let shape =
        (Mesh3d(app.add_asset(square(0.1))), MeshMaterial3d::<StandardMaterial>(app.add_asset(unlit(image))));
    let look =
        |number: f32| (Billboard::screen().with_roll(number), quarter(0).with_offset(Vec2::splat(number)));
    let mut entities: std::collections::VecDeque<_> =
        (0..200).map(|_| app.spawn((shape.clone(), look(0.0))).id()).collect();
    app.settle();
    let mut rng = fastrand::Rng::with_seed(1);
    let [early, late] = [20, 100].map(|frames| {
        for _ in 0..frames {
            entities.iter().for_each(|&entity| app.set(entity, look(rng.f32())));
            for _ in 0..20 {
                app.despawn(entities.pop_front().unwrap());
                entities.push_back(app.spawn((shape.clone(), look(rng.f32()))).id());
            }
            app.update();
        }
        app.settle();
        (app.gpu_bytes(), app.render_world().resource::<RenderMaterialBindings>().len(), costs(&app))
    });
    assert!(early.1 >= 200, "each entity has a row of its own");
    assert_eq!((early.1, early.2), (late.1, late.2));
    // Bevy's own buffers vary by a few bytes. One row that leaked in each frame would take 30,000.
    assert!(late.0 <= early.0 + 100, "from {} bytes to {}", early.0, late.0);
}
