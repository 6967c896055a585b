//! Saving, loading, copying as Rust, and dropped files.

use std::fs;

use bevy_veneer::{Combine, Ramp};
use bevy_veneer_inspector::{VeneerInspectorPlugin, rust_code};
use veneer_testkit::TestApp;

use super::*;
use crate::fixtures::*;

mod copied {
    use bevy::prelude::*;

    include!("copied.rs");

    pub fn run(entity: &mut EntityCommands, assets: &AssetServer, image: &Handle<Image>, other: Entity) {
        dress(entity, assets, image, other);
    }
}

#[test]
fn copied_rust_compiles_and_reproduces_the_look() {
    let mut desk = desk(());
    let (entity, world) = (desk.1, desk.0.state_mut());
    let (server, image) = (world.resource::<AssetServer>().clone(), world.add_asset(Image::default()));
    let lantern = world.spawn(Name::new("a\r\npanic!(); /* \u{202e}")).id();
    let wood = Pattern::wood().with_ramp(Ramp::even([Color::srgb(0.1, 0.2, 0.3), Color::WHITE]));
    world.entity_mut(entity).insert((
        Name::new("\"); panic!(\"\\\n"),
        Billboard::axial(Dir3::NEG_X).with_roll(f32::NEG_INFINITY),
        BumpMap::normal(server.load("a \"b\"\\\n木.png")).with_coordinates(TexGen::mesh_uvs()),
        EnvironmentMap::of(Surroundings::Probe(entity)).with_rotation(Quat::from_xyzw(0.6, 0.0, 0.0, 0.8)),
        Mirror::default().with_mask(image.clone()).with_layers(RenderLayers::from_layers(&[0, 2])),
        Sky::of(Surroundings::Faces(std::array::from_fn(|_| image.clone()))),
        TexGen::projector(lantern, 1e-7),
        TextureLayers::new([
            Layer::of(wood),
            Layer::image(server.load(std::path::PathBuf::from("#1.png"))).with_combine(Combine::Add),
        ]),
    ));
    desk.press("Keep");
    desk.0.get_by_label("Copy as Rust").click();
    desk.0.step();
    let code = rust_code(desk.0.state(), entity);
    assert_eq!(desk.0.output().platform_output.commands, [egui::OutputCommand::CopyText(code.clone())]);
    // That file is compiled into this test.
    assert!(code == include_str!("copied.rs"), "copied.rs is out of date. It should be:\n{code}");

    let expected = desk.look();
    let world = desk.0.state_mut();
    world.entity_mut(entity).clear();
    copied::run(&mut world.commands().entity(entity), &server, &image, lantern);
    world.flush();
    assert_eq!(desk.look(), expected);
}

#[test]
fn a_preset_is_saved_and_loaded_as_one_step_and_a_failure_loses_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("new/Teich ü.veneer.ron");
    let mut desk = desk(Mirror::default().with_fresnel(0.75));
    desk.press("Keep");
    desk.type_into(Role::TextInput, "Preset", 0, folder.path().join("new/Teich ü").to_str().unwrap());
    desk.press("Save");
    let (saved, text) = (desk.look(), fs::read_to_string(&path).unwrap());

    let entity = desk.1;
    desk.0
        .state_mut()
        .entity_mut(entity)
        .insert((Mirror::default(), BillboardCrowd::new(vec![default(); 20_000])));
    let edited = desk.look();
    desk.press("Overwrite");
    desk.0.get_by_label_contains("may have at most");
    assert_eq!(
        (fs::read_to_string(&path).unwrap(), fs::read_dir(folder.path().join("new")).unwrap().count()),
        (text.clone(), 1)
    );

    desk.press("Load");
    assert_eq!(desk.look(), saved);
    desk.undo();
    assert!(desk.look() == edited);
    fs::write(&path, text.replace("fresnel", "fresnell")).unwrap();
    desk.press("Load");
    desk.0.get_by_label_contains("Teich ü.veneer.ron: line 6: there is no field `fresnell`");
    assert!(desk.look() == edited);
}

#[test]
fn a_dropped_file_fills_a_blank_image_and_a_save_says_that_it_has_no_path() {
    let folder = tempfile::tempdir().unwrap();
    image::RgbImage::from_pixel(4, 4, CYAN.into()).save(folder.path().join("cyan.PNG")).unwrap();
    fs::write(folder.path().join("notes.png"), "not an image").unwrap();
    let mut app = TestApp::new(default(), |app| _ = app.add_plugins(VeneerInspectorPlugin));
    app.camera(head_on());
    app.resource_mut::<VeneerInspector>().preset = folder.path().join("a");
    let sheet = app.put(square(2.0), paint(WHITE), TextureLayers::from(Layer::default()));
    let mut desk = Desk::open(app, sheet);
    for (file, notice) in [("notes.png", "Cannot use"), ("cyan.PNG", "outside the asset folder")] {
        let app = desk.0.state_mut();
        app.write_message(FileDragAndDrop::DroppedFile {
            window: Entity::PLACEHOLDER,
            path_buf: folder.path().join(file),
        });
        app.update();
        desk.settle();
        desk.0.get_by_label_contains(notice);
    }
    assert_eq!(desk.0.state_mut().render().center(), CYAN);
    desk.press("Keep");
    desk.press("Save");
    desk.0.get_by_label_contains("Not saved: `TextureLayers.layers[0].source` is an asset without a path");
    assert!(!folder.path().join("a.veneer.ron").exists());
    desk.press("Save anyway");
    desk.0.get_by_label_contains("but `TextureLayers.layers[0].source` is an asset without a path");
}

#[test]
fn a_dropped_image_becomes_a_layer_and_a_dropped_preset_is_applied() {
    let folder = tempfile::tempdir().unwrap();
    image::RgbImage::from_pixel(4, 4, CYAN.into()).save(folder.path().join("cyan.png")).unwrap();
    let mut app = TestApp::new(default(), |app| _ = app.add_plugins(VeneerInspectorPlugin));
    app.camera(head_on());
    app.resource_mut::<VeneerInspector>().preset = folder.path().join("a");
    let sheet = app.put(square(2.0), paint(WHITE), TexGen::triplanar(3.0));
    let mut desk = Desk::open(app, sheet);
    let drop_file = |desk: &mut Desk<TestApp>, file: &str| {
        let (app, path_buf) = (desk.0.state_mut(), folder.path().join(file));
        app.write_message(FileDragAndDrop::DroppedFile { window: Entity::PLACEHOLDER, path_buf });
        app.update();
        desk.settle();
    };
    drop_file(&mut desk, "cyan.png");
    assert_eq!(desk.0.state_mut().render().center(), CYAN);
    desk.undo();
    assert_eq!(desk.0.state_mut().render().center(), WHITE);

    desk.press("Keep");
    desk.press("Save");
    desk.0.state_mut().entity_mut(sheet).remove::<TexGen>();
    drop_file(&mut desk, "a.veneer.ron");
    assert_eq!(desk.component::<TexGen>(), TexGen::triplanar(3.0));
}

#[test]
fn a_look_is_copied_as_the_text_of_a_blender_property() {
    let mut desk = desk(Mirror::default().with_roughness(0.25));
    desk.press("Keep");
    desk.0.get_by_label("Copy for Blender").click();
    desk.0.step();
    let copied = egui::OutputCommand::CopyText("Mirror: (roughness: 0.25)".into());
    assert_eq!(desk.0.output().platform_output.commands, [copied]);
}
