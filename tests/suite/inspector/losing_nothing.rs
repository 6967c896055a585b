//! No click loses a file or an edit without asking.

use std::{fs, path::Path};

use bevy::image::{ImageLoaderSettings, ImageSampler};
use bevy_veneer::{BumpSource, VeneerProblems};
use bevy_veneer_inspector::VeneerInspectorPlugin;
use veneer_testkit::{Options, TestApp};

use super::*;
use crate::fixtures::*;

/// An inspector on its Keep tab, whose asset folder is `folder`.
fn desk_in(folder: &Path, components: impl Bundle) -> Desk<TestApp> {
    let mut options = Options::default();
    options.assets.file_path = folder.to_str().unwrap().into();
    let mut app = TestApp::new(options, |app| _ = app.add_plugins(VeneerInspectorPlugin));
    let entity = app.spawn((Transform::IDENTITY, components)).id();
    let mut desk = Desk::open(app, entity);
    desk.press("Keep");
    desk
}

fn select_new(desk: &mut Desk<TestApp>, components: impl Bundle) {
    desk.1 = desk.0.state_mut().spawn((Transform::IDENTITY, components)).id();
    desk.0.state_mut().resource_mut::<VeneerInspector>().selected = Some(desk.1);
    desk.settle();
}

fn files(folder: &Path) -> Vec<String> {
    let names = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let mut names: Vec<String> = names.collect();
    names.sort();
    names
}

#[test]
fn undo_restores_the_picture_after_any_component_is_added_or_removed() {
    let mut app = TestApp::shared();
    app.camera(looking(Vec3::new(1.0, 0.7, 3.0), Vec3::ZERO));
    app.sun(Vec3::ONE, false);
    app.put(Cuboid::from_length(0.5), paint(GREEN), at(-0.5, -0.3, 1.0));
    let quarters = app.quarters();
    let sheet = app.put(square(2.0), quarters.into(), ());
    let plain = app.render();
    let all = kinds(&app.resource::<AppTypeRegistry>().read());

    let mut desk = Desk::open(app, sheet);
    for kind in all {
        desk.press("Add");
        desk.press(kind.name());
        let added = desk.0.state_mut().render();

        desk.press(&format!("Remove {}", kind.name()));
        desk.0.state_mut().settle();
        desk.undo();
        assert_eq!(desk.0.state_mut().render().agreement(&added, 0), 1.0, "after removing {kind:?}");

        desk.undo();
        assert_eq!(desk.0.state_mut().render().agreement(&plain, 0), 1.0, "after adding {kind:?}");
        assert_eq!((desk.look().len(), desk.0.state().resource::<VeneerProblems>().iter().count()), (0, 0));
        // Some defaults make no sense on this mesh, and have said so.
        desk.0.state_mut().take_log();
    }
}

#[test]
fn each_entity_saves_under_a_name_of_its_own_and_one_without_a_look_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let mut desk = desk_in(folder.path(), (Name::new("Old ../Crate"), TexGen::spherical()));
    desk.press("Save");
    desk.press("Overwrite");
    select_new(&mut desk, (Name::new("Old crate"), TexGen::cylindrical()));
    desk.press("Save");
    select_new(&mut desk, TexGen::default());
    desk.press("Save");

    select_new(&mut desk, Name::new("Plain"));
    desk.press("Save");
    desk.0.get_by_label_contains("Plain has none of the plugin's components");
    assert_eq!(files(folder.path()), ["look.veneer.ron", "old-crate-2.veneer.ron", "old-crate.veneer.ron"]);
}

#[test]
fn replacing_another_look_asks_first_and_can_be_undone() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("rock.veneer.ron");
    let original = "// Tuned by eye.\n(version: 1, Lattice: ())";
    fs::write(&path, original).unwrap();
    let contents = || fs::read_to_string(&path).unwrap();

    let mut desk = desk_in(folder.path(), (Name::new("Rock"), TexGen::default()));
    desk.press("Overwrite");
    desk.0.get_by_label_contains("rock.veneer.ron, and any comments there");
    desk.press("Cancel");
    assert_eq!(contents(), original);

    desk.press("Overwrite");
    desk.press("Save anyway");
    assert!(contents().contains("TexGen"));
    desk.undo();
    assert_eq!(contents(), original);
    desk.press("Redo");
    assert!(contents().contains("TexGen"));
}

#[test]
fn a_transform_a_sheet_and_a_sampler_are_named_before_the_file_is_written() {
    let folder = tempfile::tempdir().unwrap();
    image::RgbImage::new(4, 4).save(folder.path().join("hero.png")).unwrap();
    let mut desk = desk_in(folder.path(), ());
    let app = desk.0.state_mut();
    let nearest = |settings: &mut ImageLoaderSettings| settings.sampler = ImageSampler::nearest();
    let image = app.resource::<AssetServer>().load_builder().with_settings(nearest).load("hero.png");
    let sheet = app.add_asset(TextureAtlasLayout::from_grid(UVec2::splat(2), 2, 2, None, None));
    app.set(desk.1, BillboardSprite::new(image).with_sheet(sheet));
    app.settle();
    desk.settle();
    desk.type_into(Role::SpinButton, "translation", 0, "2");

    desk.press("Copy as Rust");
    desk.0.get_by_label_contains("Not copied: its edited `Transform`");
    desk.press("Save");
    for what in ["`BillboardSprite.image` has a sampler", "`BillboardSprite.sheet`", "its edited `Transform`"]
    {
        desk.0.get_by_label_contains(&format!("Not saved: {what}"));
    }
    assert_eq!(files(folder.path()), ["hero.png"]);
}

#[test]
fn a_path_that_climbs_out_of_the_asset_folder_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("assets")).unwrap();
    let mut desk = desk_in(&folder.path().join("assets"), TexGen::default());
    desk.type_into(Role::TextInput, "Preset", 0, "looks/../../rock");
    desk.press("Save");
    desk.0.get_by_label_contains("`..` leaves the asset folder");
    assert_eq!(files(folder.path()), ["assets"]);
}

#[test]
fn a_field_that_was_left_alone_follows_the_choice_beside_it() {
    for (strength, expected) in [(0.05, 1.0), (0.3, 0.3)] {
        let mut desk = desk(BumpMap::default().with_strength(strength));
        desk.click(Role::ComboBox, "source");
        desk.press("Normal");
        let bump = desk.component::<BumpMap>();
        assert_eq!((bump.source, bump.strength), (BumpSource::Normal(default()), expected));
    }
}
