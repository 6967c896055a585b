//! A world that Bevy has saved as text draws the same picture when it is loaded.

use std::collections::BTreeSet;

use bevy::{
    asset::uuid::Uuid,
    camera::{
        CameraMainTextureUsages, Exposure, RenderTarget,
        visibility::{VisibilityClass, VisibleEntities},
    },
    image::TextureAtlasLayout,
    light::Skybox,
    reflect::TypeRegistry,
    render::{
        camera::CameraRenderGraph, render_resource::TextureFormat, sync_world::RenderEntity,
        view::ColorGrading,
    },
    world_serialization::{DynamicWorld, DynamicWorldBuilder, DynamicWorldRoot},
};
use bevy_veneer::{CrowdMember, ObliqueProjection, OffCenterProjection, ViewReference, editing::kinds};

use super::*;

/// Bevy can save a handle only if it has a path or a UUID.
fn with_uuid<A: Asset>(app: &mut TestApp, asset: impl Into<A>) -> Handle<A> {
    let handle = Handle::from(Uuid::from_u128(fastrand::u128(..)));
    app.resource_mut::<Assets<A>>().insert(&handle, asset.into()).unwrap();
    handle
}

/// Every component is in it, and each changes the picture or is harmless where it is.
fn spawn_everything(app: &mut TestApp) -> Entity {
    let root = app.spawn((Transform::IDENTITY, Visibility::default())).id();
    let [bricks, checks, sky, tree] =
        ["bricks.png", "checks.png", "sky.png", "tree.png"].map(|path| app.load::<Image>(path, None));
    let material = MeshMaterial3d(with_uuid::<StandardMaterial>(app, matte()));
    let [pane, ball] =
        [Mesh::from(square(0.9)), Sphere::new(0.4).into()].map(|mesh| Mesh3d(with_uuid(app, mesh)));
    let mut places = (0..).map(|index| at((index % 5 - 2) as f32, (1 - index / 5) as f32, 0.0));
    let mut slot = |app: &mut TestApp, mesh: Option<&Mesh3d>| {
        let mut entity = app.spawn((ChildOf(root), places.next().unwrap()));
        if let Some(mesh) = mesh {
            entity.insert((mesh.clone(), material.clone()));
        }
        entity.id()
    };
    macro_rules! put {
        ($mesh:expr, $components:expr) => {{
            let (entity, components) = (slot(app, $mesh), $components);
            app.set(entity, components);
            entity
        }};
    }
    let view = ViewReference::default();
    let camera =
        app.camera((ChildOf(root), at(0.0, 0.0, 4.5), Sky::new(sky.clone()), MirrorLimits::default()));
    let target = Image::new_target_texture(160, 120, TextureFormat::Rgba8UnormSrgb, None);
    let target = RenderTarget::Image(with_uuid::<Image>(app, target).into());
    let idle =
        || (ChildOf(root), Camera3d::default(), Camera { is_active: false, ..default() }, target.clone());
    app.spawn((idle(), view, OffCenterProjection::default()));
    app.spawn((idle(), ObliqueProjection::default()));
    let lantern = app.spawn((ChildOf(root), at(-2.0, 1.0, 2.0), PhongLight::default())).id();

    put!(
        Some(&pane),
        (
            TextureLayers::from(Layer::image(checks.clone())),
            TexGen::projector(lantern, 0.4),
            Sampling::default()
        )
    );
    put!(Some(&pane), (BumpMap::height(bricks.clone()), Lattice::default()));
    put!(Some(&ball), (Displacement::height(bricks), Phong::default(), NotReflected::default()));
    put!(Some(&ball), EnvironmentMap::new(sky));
    let probe = put!(
        Some(&ball),
        EnvironmentProbe::once().with_resolution(16).with_faces_per_frame(6).with_camera(camera)
    );
    app.set(probe, EnvironmentMap::of(Surroundings::Probe(probe)));
    put!(Some(&pane), (Mirror::default().with_mask(checks), MirrorQuality::default()));
    let exit = app.spawn((ChildOf(root), at(0.0, 1.0, 2.0).looking_to(Vec3::Z, Vec3::Y))).id();
    put!(Some(&pane), Portal::to(exit));
    put!(Some(&pane), Water::default().with_waves(0.0, 1.0));
    let sheet = with_uuid(app, TextureAtlasLayout::from_grid(UVec2::splat(64), 1, 1, None, None));
    put!(None, BillboardSprite::new(tree.clone()).with_sheet(sheet));
    put!(
        None,
        (
            BillboardSprite::new(tree).with_height(0.5),
            BillboardCrowd::new([Vec3::ZERO, Vec3::Y * 0.4].map(CrowdMember::at))
        )
    );
    put!(None, (BillboardText::new("Shop"), Billboard::spherical().with_target(camera)));
    put!(Some(&ball), VeneerPreset(app.load("rock.veneer.ron", None)));
    app.settle();
    root
}

/// What every game leaves out: Bevy's own components that hold what a frame has computed, or that it cannot serialise.
fn builder<'w>(world: &'w World, registry: &'w TypeRegistry) -> DynamicWorldBuilder<'w> {
    DynamicWorldBuilder::from_world(world, registry)
        .deny_component::<CameraMainTextureUsages>()
        .deny_component::<CameraRenderGraph>()
        .deny_component::<Exposure>()
        .deny_component::<ColorGrading>()
        .deny_component::<VisibilityClass>()
        .deny_component::<VisibleEntities>()
        .deny_component::<RenderEntity>()
}

/// Loads the scene from a file, as a game does, and points its active camera at the test's target.
fn load(app: &mut TestApp, text: &str) -> Picture {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("saved.scn.ron");
    // The test's target has no path, and so was saved as the default image.
    let id = Uuid::from_u128(fastrand::u128(..));
    let target = app.resource::<Assets<Image>>().get(&app.target()).unwrap().clone();
    app.resource_mut::<Assets<Image>>().insert(id, target).unwrap();
    std::fs::write(&path, text.replace(&TARGET.to_string(), &id.to_string())).unwrap();
    let scene: Handle<DynamicWorld> = app.load(path, None);
    app.spawn(DynamicWorldRoot(scene));
    app.settle();
    app.settle();
    // Bevy warns of each camera that it loads, because it inserts `Camera` before `Camera3d`.
    let log = app.take_log();
    assert!(log.iter().all(|line| line.contains("doesn't have a render graph")), "{log:?}");
    app.read(&Handle::from(id))
}

const TARGET: Uuid = Uuid::from_u128(0x3d1c_77a0_52be_4e19_a6f3_0c84_9b25_e7d1);

fn save(
    app: &mut TestApp,
    root: Entity,
    filter: impl Fn(DynamicWorldBuilder) -> DynamicWorldBuilder,
) -> String {
    for (camera, mut target) in app.query::<(&Camera, &mut RenderTarget)>().iter_mut(app) {
        if camera.is_active {
            *target = RenderTarget::Image(Handle::from(TARGET).into());
        }
    }
    let registry = app.resource::<AppTypeRegistry>().clone();
    let registry = registry.read();
    let scene = filter(builder(app, &registry)).extract_entities(tree(app, root).into_iter()).build();
    let text = scene.serialize(&registry).unwrap();
    app.clear();
    text
}

#[test]
fn a_world_with_every_component_draws_the_same_after_it_is_saved_and_loaded() {
    let mut app = TestApp::shared();
    let root = spawn_everything(&mut app);
    let (expected, entities) = (app.render(), tree(&app, root));
    let kinds = kinds(&app.resource::<AppTypeRegistry>().read());
    let unused: BTreeSet<_> = kinds
        .iter()
        .filter(|kind| entities.iter().all(|&entity| kind.get(&app, entity).is_none()))
        .map(|kind| kind.name())
        .collect();
    assert_eq!(unused, BTreeSet::new());

    let text = save(&mut app, root, |builder| builder);
    // Bevy warns of the sky's three cubemaps, which have no files. The plugin makes them again.
    let log = app.take_log();
    assert!(log.len() == 3 && log.iter().all(|line| line.contains("ephemeral handle")), "{log:?}");
    load(&mut app, &text).assert_matches(&expected, 1, 1.0);
}

#[test]
fn a_sky_is_saved_without_a_warning_when_its_cubemaps_are_left_out() {
    let mut app = TestApp::shared();
    let sky = Sky::new(app.load("sky.png", None));
    let camera = app.camera(sky);
    let expected = app.render();
    assert!(expected.count(BLACK) == 0);
    let text = save(&mut app, camera, |builder| {
        builder.deny_component::<Skybox>().deny_component::<EnvironmentMapLight>()
    });
    load(&mut app, &text).assert_matches(&expected, 0, 1.0);
}

#[test]
fn the_default_handles_in_a_scene_that_release_0_1_saved_are_harmless() {
    let mut app = TestApp::shared();
    let [sky, tree] = ["sky.png", "tree.png"].map(|path| app.load::<Image>(path, None));
    app.camera((head_on(), Sky::new(sky.clone())));
    app.spawn(BillboardSprite::new(tree.clone()));
    let expected = app.render();
    app.clear();
    let cubemaps = (Skybox { image: Some(default()), ..default() }, EnvironmentMapLight::default());
    app.camera((head_on(), Sky::new(sky), cubemaps));
    app.spawn((BillboardSprite::new(tree), Mesh3d::default(), MeshMaterial3d::<StandardMaterial>::default()));
    app.render().assert_matches(&expected, 0, 1.0);
}
