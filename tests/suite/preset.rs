//! Preset files: what they hold, how people write them, and how a game wears them.

use std::{fs, future::pending, path::Path, time::Instant};

use bevy::{
    asset::io::{AssetReader, AssetReaderError, AssetSourceBuilder, AssetSourceId, PathStream, VecReader},
    camera::visibility::RenderLayers,
    prelude::*,
};
use bevy_veneer::{editing::kinds, prelude::*, *};
use proptest::prelude::*;
use veneer_testkit::{Options, TestApp};

use crate::{fixtures::*, scramble::Scrambler};

const VERSION_1: &str = "tests/presets/version-1.veneer.ron";

/// Its files never arrive, so Bevy has nothing to say of them in the log, which all tests share.
struct Silence;

impl AssetReader for Silence {
    async fn read<'a>(&'a self, _: &'a Path) -> Result<VecReader, AssetReaderError> {
        pending().await
    }

    async fn read_meta<'a>(&'a self, _: &'a Path) -> Result<VecReader, AssetReaderError> {
        pending().await
    }

    async fn read_directory<'a>(&'a self, _: &'a Path) -> Result<Box<PathStream>, AssetReaderError> {
        pending().await
    }

    async fn is_directory<'a>(&'a self, _: &'a Path) -> Result<bool, AssetReaderError> {
        pending().await
    }
}

/// It has no renderer and no files.
pub fn preset_app() -> App {
    let mut app = App::new();
    app.register_asset_source(AssetSourceId::Default, AssetSourceBuilder::new(|| Box::new(Silence)));
    let assets = AssetPlugin { watch_for_changes_override: Some(false), ..default() };
    app.add_plugins((MinimalPlugins, assets, VeneerPlugin))
        .init_asset::<Image>()
        .init_asset::<TextureAtlasLayout>();
    app
}

/// Each of the entity's components, in full. Unlike `==`, this holds NaN equal to itself.
pub fn look(world: &World, entity: Entity) -> Vec<String> {
    let kinds = kinds(&world.resource::<AppTypeRegistry>().read());
    kinds
        .iter()
        .filter_map(|kind| kind.get(world, entity))
        .map(|component| format!("{component:?}"))
        .collect()
}

fn parse(world: &World, bytes: impl AsRef<[u8]>) -> Result<Preset, PresetError> {
    Preset::from_ron(bytes.as_ref(), world.resource(), world.resource())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, failure_persistence: None, ..default() })]

    #[test]
    fn every_component_comes_back_from_a_preset_as_it_was(seed: u64, name in "\\PC{0,6}[\"\\\\\n\r*/é]{1,4}") {
        let mut app = preset_app();
        let world = app.world_mut();
        let (server, registry) = (world.resource::<AssetServer>().clone(), world.resource::<AppTypeRegistry>().clone());
        let (entity, other) = (world.spawn_empty().id(), world.spawn(Name::new(name)).id());
        for kind in kinds(&registry.read()) {
            let mut value = kind.default();
            Scrambler {
                rng: &mut fastrand::Rng::with_seed(seed ^ kind.name().len() as u64),
                registry: &registry.read(),
                thoroughness: 0.9,
                wildness: 0.1,
                images: &[server.load("a \"b\"\\\n木.png"), server.load("c.glb#Texture0"), default()],
                scans: &[server.load("head.mhd")],
                sheets: &[],
                entities: &[entity, other, Entity::PLACEHOLDER],
            }
            .scramble(value.as_partial_reflect_mut(), None);
            kind.set(world, entity, Some(&*value));
        }
        let (before, saved) = (look(world, entity), Preset::of(world, entity));
        prop_assert_eq!(saved.unsaved().count(), 0);
        world.entity_mut(entity).clear();
        let text = saved.to_ron().unwrap();
        let missing = parse(world, &text).unwrap_or_else(|error| panic!("{error}\n{text}")).apply(world, entity);
        prop_assert_eq!((missing, look(world, entity)), (Vec::new(), before));
    }
}

#[test]
fn a_version_1_preset_with_every_component_opens_whole() {
    let mut app = preset_app();
    let world = app.world_mut();
    let server = world.resource::<AssetServer>().clone();
    let (entity, lantern) = (world.spawn_empty().id(), world.spawn(Name::new("Lantern \"A\"")).id());
    assert!(parse(world, fs::read(VERSION_1).unwrap()).unwrap().apply(world, entity).is_empty());
    let found = look(world, entity);

    let (mut pattern, mut frustum, mut reference) =
        (Pattern::marble(), OffCenterProjection::default(), ViewReference::default());
    (pattern.seed, frustum.left, reference.normal) = (7, 0.0, Vec3::X);
    let (mut colors, mut stop) = (ColorMap::default(), Stop::default());
    stop.at = 0.25;
    colors.ramp.stops = vec![stop];
    let surfaces = (
        Billboard::cylindrical(Dir3::Y).with_pivot(Vec3::new(0.0, -0.5, 0.0)).with_pixels_per_unit(32.0),
        BillboardCrowd::new([CrowdMember::at(Vec3::new(1.0, 2.0, 3.0)).with_size(2.0), default()]),
        BillboardSprite::new(server.load("Bäume/木.png")).with_flipbook(Flipbook::new(4, 8.0)),
        BumpMap::depth(server.load("cracks.png")).with_strength(0.02).with_parallax(8),
        Displacement::of(pattern).with_level(0.5),
        EnvironmentMap::of(Surroundings::Probe(entity))
            .with_combine(Combine::Add)
            .with_room(Room::new(Vec3::new(-1.0, -2.0, -3.0), Vec3::splat(5.0))),
        Lattice::new(Vec2::new(4.0, 2.0), Vec2::splat(0.25)),
        Mirror::default().with_tint(Color::srgb(1.0, 0.5, 0.25)).with_mask(default()).with_two_sided(true),
        Phong::new(PhongMaterial::default().with_specular(Color::BLACK, 40.0))
            .with_shading(Shading::Flat)
            .with_vertex_color(MaterialColor::Emission),
        Sampling::default().with_wraps(Wrap::Mirror, Wrap::Repeat).with_anisotropy(4),
        TexGen::projector(lantern, 0.5),
        TextureLayers::new([
            Layer::of(Volume::scan(server.load("head.mhd"))).with_attribute(Attribute::Emission),
            Layer::of(colors).with_coordinates(TexGen::new(Mapping::MeshUvs(bevy::mesh::UvChannel::Uv1))),
        ]),
    );
    let others = (
        EnvironmentProbe::continuous()
            .with_layers(RenderLayers::from_layers(&[0, 3]))
            .with_mirrors(MirrorLimits::default().with_bounces(0).with_views(2)),
        MirrorLimits::default().with_bounces(5),
        (ObliqueProjection::cavalier(), frustum, reference, PhongLight::spot(0.5, 0.0)),
        Sky::of(Surroundings::LaidOut(server.load("sky.hdr"), EnvironmentLayout::HorizonStrip))
            .with_light(0.0),
    );
    let expected = world.spawn((surfaces, others)).id();
    assert_eq!((found.len(), found), (19, look(world, expected)));
}

#[test]
fn a_preset_reads_the_same_however_an_editor_has_saved_it() {
    let app = preset_app();
    let clean = fs::read_to_string(VERSION_1).unwrap();
    let read = |bytes: Vec<u8>| parse(app.world(), bytes).unwrap().to_ron().unwrap();
    let wide = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{}", clean.replace('\n', "\r\n"));
    for variant in [
        marked.clone().into(),
        wide(&marked, u16::to_le_bytes),
        wide(&marked, u16::to_be_bytes),
        wide(&clean, u16::to_le_bytes),
        clean
            .replace("    Lattice", "\t/* a /* nested */ remark, ( */ Lattice")
            .replace("(4.0, 2.0)", "(4, 2,)")
            .into(),
        clean
            .replace("Some(32.0)", "32")
            .replace("    version: 1,\n", "")
            .replace("    Sky", "version:1,Sky")
            .into(),
        (clean.clone() + "// the end").into(),
        format!("// the start\n{clean}").replace('\n', "\r").into(),
    ] {
        assert_eq!(read(variant), read(clean.clone().into()));
    }
}

#[test]
fn a_bad_preset_is_refused_with_its_line_and_cause() {
    let app = preset_app();
    let third_line = |line: &str| format!("(\nversion: 1,\n{line}\n)").into_bytes();
    for (file, line, cause) in [
        (
            third_line("BumpMap: (strenght: 1.0),"),
            Some(3),
            "no field `strenght`. Use one of `source`, `strength`",
        ),
        (third_line("Bumpmap: (),"), Some(3), "no component `Bumpmap`"),
        (third_line("Billboard: (facing: Round),"), Some(3), "no choice `Round`"),
        (third_line("Billboard: (facing: Axial((0, 0, 0))),"), Some(3), "not zero"),
        (third_line("Mirror: (), Mirror: (),"), Some(3), "given twice"),
        (third_line("Mirror: (roughness: \"a\"),"), Some(3), "float"),
        (third_line("Mirror: (layers: [99999999999]),"), Some(3), "go up to"),
        (third_line("Sky: (source: Faces([Blank])),"), Some(3), "exactly 6"),
        (third_line("Sky: (source: Image(File(\"\"))),"), Some(3), "needs a path"),
        (third_line(&format!("Sky: {}", "[".repeat(100_000))), Some(3), "deep"),
        (b"(Hologram: (),\nversion: 2)".into(), Some(2), "version 2"),
        (b"(Mirror: ())".into(), Some(1), "version"),
        (b"\r\n".into(), None, "empty"),
        (b"(version: 1,\n// \xe9\n)".into(), Some(2), "UTF-8"),
        (vec![b' '; Preset::LARGEST + 1], None, "at most"),
    ] {
        let error = parse(app.world(), file).unwrap_err();
        assert!(error.line == line && error.cause.contains(cause), "{error}, not {line:?}: {cause}");
    }
}

#[test]
fn what_a_preset_cannot_hold_is_named_and_kept_where_it_is() {
    let mut app = preset_app();
    let world = app.world_mut();
    let (image, nameless) = (world.add_asset(Image::default()), world.spawn_empty().id());
    let parts = (TextureLayers::from(Layer::image(image)), TexGen::projector(nameless, 1.0));
    let [entity, bare] = [world.spawn(parts).id(), world.spawn_empty().id()];
    let (before, saved) = (look(world, entity), Preset::of(world, entity));
    let unsaved: Vec<&str> = saved.unsaved().collect();
    assert!(
        unsaved.len() == 2
            && unsaved[0].contains("`TexGen.space`")
            && unsaved[1].contains("`TextureLayers.layers[0].source`")
    );
    let loaded = parse(world, saved.to_ron().unwrap()).unwrap();
    assert_eq!((loaded.apply(world, entity).len(), look(world, entity)), (0, before));
    assert_eq!(loaded.apply(world, bare).len(), 2);
}

#[test]
fn a_worn_preset_is_drawn_reloads_survives_a_typo_and_comes_off() {
    let folder = tempfile::tempdir().unwrap();
    let corner = |s: f32, t: f32| {
        format!("(version: 1,\nTexGen: (mapping: Planar((s: (0, 0, 0, {s}), t: (0, 0, 0, {t})))))")
    };
    let save = |text: &str| {
        fs::write(folder.path().join("new"), text).unwrap();
        fs::rename(folder.path().join("new"), folder.path().join("Fels ü.veneer.ron")).unwrap();
    };
    save(&corner(0.75, 0.25));
    let assets = AssetPlugin {
        file_path: folder.path().to_str().unwrap().into(),
        watch_for_changes_override: Some(true),
        ..default()
    };
    let mut app = TestApp::new(Options { assets, ..default() }, |_| {});
    app.camera(head_on());
    let (quarters, preset) = (app.quarters(), VeneerPreset(app.load("Fels ü.veneer.ron", None)));
    let own = TexGen::planar(Vec4::W * 0.25, Vec4::W * 0.25);
    let sheet = app.put(square(2.0), unlit(quarters), (own.clone(), preset, Name::new("Rock")));
    let wait_until = |app: &mut TestApp, is_done: fn(&mut TestApp) -> bool| {
        let start = Instant::now();
        while !is_done(app) {
            assert!(
                start.elapsed().as_secs() < 60,
                "the preset never reloaded: {:?}",
                app.get::<TexGen>(sheet)
            );
        }
    };
    assert_eq!(app.render().center(), GREEN);
    save(&corner(0.25, 0.75));
    wait_until(&mut app, |app| app.render().center() == BLUE);

    save(&corner(0.75, 0.75).replace("mapping", "maping"));
    wait_until(&mut app, |app| {
        app.render().center() == BLUE && app.resource::<VeneerProblems>().iter().count() == 1
    });
    let ours: Vec<_> = app.take_log().into_iter().filter(|line| line.starts_with("VeneerPreset")).collect();
    assert!(
        ours.len() == 1
            && ["Rock", "Fels ü.veneer.ron", "line 2", "maping"].iter().all(|word| ours[0].contains(word)),
        "{ours:?}"
    );

    // The bars take half of the sheet.
    save("(version: 1, Lattice: (count: (4, 1), bar: (0.5, 0), coordinates: (mapping: MeshUvs(Uv0))))");
    wait_until(&mut app, |app| app.render().count(RED) == 60 * 120);
    assert_eq!((app.get(sheet), app.resource::<VeneerProblems>().iter().count()), (Some(&own), 0));
    app.entity_mut(sheet).remove::<VeneerPreset>();
    assert_eq!(app.next_frame().count(RED), 120 * 120);
    // Bevy may have read the bad file twice.
    assert!(app.take_log().iter().all(|line| line.contains("maping")));
}

#[test]
fn a_preset_may_not_name_a_file_outside_the_asset_folder() {
    let folder = tempfile::tempdir().unwrap();
    let text = "(version: 1,\nBillboardSprite: (image: File(\"../tree.png\")))";
    fs::write(folder.path().join("tree.veneer.ron"), text).unwrap();
    let assets = AssetPlugin { file_path: folder.path().to_str().unwrap().into(), ..default() };
    let mut app = TestApp::new(Options { assets, ..default() }, |_| {});
    let preset = VeneerPreset(app.load("tree.veneer.ron", None));
    app.spawn((preset, Name::new("Tree")));
    app.settle();
    let problems: Vec<_> = app.resource::<VeneerProblems>().iter().map(Problem::to_string).collect();
    let refusal = parse(&app, text).unwrap_err().to_string();
    assert_eq!(refusal, "line 2: \"../tree.png\" lies outside the asset folder");
    assert!(problems.len() == 1 && problems[0].contains(&refusal), "{problems:?}");
    assert!(app.take_log().iter().all(|line| line.contains("../tree.png")));
}
