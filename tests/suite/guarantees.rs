//! The three promises: one component is enough, the game is undisturbed, and every view is right.

use bevy::{
    camera::{Viewport, primitives::Aabb, visibility::VisibilitySystems},
    core_pipeline::prepass::{DeferredPrepass, DepthPrepass, MotionVectorPrepass, NormalPrepass},
    diagnostic::DiagnosticsStore,
    light::{NotShadowCaster, SimulationLightSystems},
    pbr::DefaultOpaqueRendererMethod,
    prelude::*,
    render::diagnostic::RenderDiagnosticsPlugin,
};
use bevy_veneer::{VeneerStatus, prelude::*};
use veneer_testkit::{Options, Picture, TestApp};

use crate::fixtures::*;

type Technique = fn(&mut TestApp, Entity);

fn waves(app: &mut TestApp) -> Handle<Image> {
    app.image(64, |st| [(128.0 + 100.0 * (st.x * 25.13).sin() * (st.y * 18.85).sin()) as u8; 3])
}

const TECHNIQUES: [Technique; 4] = [
    |app, entity| app.set(entity, TexGen::cylindrical()),
    |app, entity| {
        let bump = BumpMap::height(waves(app));
        app.set(entity, bump);
    },
    |app, entity| {
        let chrome = EnvironmentMap::new(app.colored_cube()).with_reflectivity(0.3);
        app.set(entity, chrome);
    },
    |app, entity| app.set(entity, Billboard::spherical()),
];

fn remove_techniques(app: &mut TestApp, entity: Entity) {
    app.entity_mut(entity).remove::<(TexGen, BumpMap, EnvironmentMap, Billboard, Mirror)>();
}

/// A lit, textured cube with neither UVs nor tangents, over a floor.
fn scene(app: &mut TestApp, camera: impl Bundle) -> Entity {
    app.camera((looking(Vec3::new(1.5, 1.5, 3.0), Vec3::ZERO), camera));
    app.sun(Vec3::new(1.0, 2.0, 1.5), true);
    app.put(ground(20.0), matte(), at(0.0, -1.2, 0.0));
    let textured = StandardMaterial { base_color_texture: Some(app.quarters()), ..matte() };
    app.put(without_uvs(Cuboid::new(1.4, 1.2, 1.0)), textured, ())
}

#[test]
fn each_component_works_alone_and_adds_to_the_others() {
    let mut app = TestApp::shared();
    let cube = scene(&mut app, ());
    let plain = app.render();
    for apply in TECHNIQUES {
        apply(&mut app, cube);
        app.render().assert_differs(&plain, 0.03);
        remove_techniques(&mut app, cube);
    }
    let mut before = plain;
    for apply in TECHNIQUES {
        apply(&mut app, cube);
        let after = app.render();
        after.assert_differs(&before, 0.03);
        before = after;
    }
}

#[test]
fn removing_the_components_restores_the_entity_and_the_picture_at_once() {
    let mut app = TestApp::shared();
    let cube = scene(&mut app, ());
    let plain = app.render();
    let state = |app: &TestApp| (app.entity(cube).archetype().id(), *app.get::<Aabb>(cube).unwrap());
    let before = state(&app);
    TECHNIQUES.iter().for_each(|apply| apply(&mut app, cube));
    app.render().assert_differs(&plain, 0.05);
    assert!(app.entity(cube).contains::<MeshMaterial3d<StandardMaterial>>());
    remove_techniques(&mut app, cube);
    app.next_frame().assert_matches(&plain, 0, 1.0);
    assert_eq!(state(&app), before);
    app.settle();
    assert_eq!(*app.resource::<VeneerStatus>(), VeneerStatus::default());
}

#[test]
fn edits_to_the_games_material_and_to_a_component_show_in_the_next_frame() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    let quarters = app.quarters();
    let sheet = app.put(square(2.0), unlit(quarters), TexGen::planar(Vec4::W * 0.75, Vec4::W * 0.75));
    assert_eq!(app.render().center(), YELLOW);
    let material = app.get::<MeshMaterial3d<StandardMaterial>>(sheet).unwrap().0.clone();
    app.resource_mut::<Assets<StandardMaterial>>().get_mut(&material).unwrap().base_color = color(CYAN);
    assert_eq!(app.next_frame().center(), GREEN);
    app.set(sheet, TexGen::planar(Vec4::W * 0.25, Vec4::W * 0.75));
    assert_eq!(app.next_frame().center(), BLUE);
    let other = MeshMaterial3d::<StandardMaterial>(app.add_asset(paint(MAGENTA)));
    app.set(sheet, other);
    assert_eq!(app.next_frame().center(), MAGENTA);
}

#[test]
fn a_hidden_entity_comes_back_with_its_components() {
    let mut app = TestApp::shared();
    let cube = scene(&mut app, ());
    app.set(cube, TexGen::spherical());
    let with_techniques = app.render();
    for _ in 0..3 {
        app.set(cube, Visibility::Hidden);
        app.next_frame().assert_differs(&with_techniques, 0.1);
        app.set(cube, Visibility::Visible);
        app.next_frame().assert_matches(&with_techniques, 0, 1.0);
    }
}

#[test]
fn the_nearest_ancestor_gives_each_component_and_follows_reparenting() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    let quarters = app.quarters();
    let corner = |s: f32, t: f32| {
        (TexGen::planar(Vec4::W * s, Vec4::W * t), Transform::IDENTITY, Visibility::default())
    };
    let [root, other] = [corner(0.25, 0.25), corner(0.75, 0.25)].map(|bundle| app.spawn(bundle).id());
    let middle = app.spawn((Transform::IDENTITY, Visibility::default(), ChildOf(root))).id();
    app.put(square(2.0), unlit(quarters), ChildOf(middle));
    assert_eq!(app.render().center(), RED);
    app.set(middle, ChildOf(other));
    assert_eq!(app.next_frame().center(), GREEN);
    app.set(middle, corner(0.25, 0.75));
    assert_eq!(app.next_frame().center(), BLUE);
}

#[derive(Resource, Default)]
struct Sightings(Vec<usize>);

#[test]
fn the_games_systems_and_its_ui_see_only_its_own_camera() {
    let count = |cameras: Query<&Camera>, mut sightings: ResMut<Sightings>| sightings.0.push(cameras.count());
    let mut app = TestApp::new(Options::default(), |app| {
        app.init_resource::<Sightings>().add_systems(First, count).add_systems(PreUpdate, count);
        app.add_systems(Update, count).add_systems(Last, count);
    });
    app.camera((at(0.0, 0.0, 3.0), IsDefaultUiCamera));
    app.put(Sphere::new(1.0), paint(RED), at(0.0, 0.0, 5.0));
    app.put(square(2.0), paint(GREY), Mirror::default());
    app.spawn((Node { width: px(20), height: px(10), ..default() }, BackgroundColor(color(GREEN))));
    let picture = app.render();
    assert_eq!((picture.center(), picture.count(GREEN)), (RED, 200));
    let sightings = &app.resource::<Sightings>().0;
    assert!(sightings.len() > 12 && sightings.iter().all(|&cameras| cameras == 1), "{sightings:?}");
    assert_eq!(app.query::<&Camera>().iter(&app).count(), 1);
}

#[test]
fn no_query_observer_or_saved_scene_of_the_game_meets_a_view() {
    let count = |_: Single<&Camera>, mut sightings: ResMut<Sightings>| sightings.0.push(1);
    let mut app = TestApp::new(Options::default(), |app| {
        let while_culling = count
            .after(VisibilitySystems::CheckVisibility)
            .before(SimulationLightSystems::CheckLightVisibility);
        app.init_resource::<Sightings>().add_systems(PostUpdate, while_culling);
    });
    app.camera(at(0.0, 0.0, 3.0));
    let ball = app.put(Sphere::new(1.0), paint(RED), at(0.0, 0.0, 5.0));
    let glass = app.put(square(2.0), paint(GREY), ());
    app.add_observer(|_: On<Add<Camera>>| panic!("the plugin has spawned a camera"));
    app.settle();
    let entities =
        |app: &TestApp| app.iter_entities().filter(|entity| entity.contains::<Transform>()).count();
    let before = entities(&app);

    app.set(glass, Mirror::default());
    app.set(ball, EnvironmentProbe::continuous());
    assert_eq!(app.render().center(), RED);
    app.resource_mut::<Sightings>().0.clear();
    (0..5).for_each(|_| app.update());
    assert_eq!((app.resource::<Sightings>().0.len(), entities(&app)), (5, before));
}

#[test]
fn unused_the_plugin_changes_no_pixel_and_adds_no_pass() {
    let [with, without] = [true, false].map(|veneer| {
        let mut app =
            TestApp::new(Options { veneer, ..default() }, |app| _ = app.add_plugins(RenderDiagnosticsPlugin));
        scene(&mut app, orthographic(4.0));
        let picture = app.render();
        let paths = app.resource::<DiagnosticsStore>().iter().map(|found| found.path().to_string());
        let mut passes: Vec<String> = paths.filter(|path| path.starts_with("render/")).collect();
        passes.sort();
        (picture, passes, app.pipeline_count())
    });
    with.0.assert_matches(&without.0, 0, 1.0);
    assert!(!with.1.is_empty());
    assert_eq!((with.1, with.2), (without.1, without.2));
}

fn with_techniques(app: &mut TestApp, techniques: &[Technique], camera: impl Bundle) -> Picture {
    app.clear();
    let cube = scene(app, camera);
    techniques.iter().for_each(|apply| apply(app, cube));
    app.render()
}

#[test]
fn prepasses_change_nothing() {
    let mut app = TestApp::shared();
    let expected = with_techniques(&mut app, &TECHNIQUES, ());
    with_techniques(&mut app, &TECHNIQUES, DepthPrepass).assert_matches(&expected, 0, 1.0);
    with_techniques(&mut app, &TECHNIQUES, (DepthPrepass, NormalPrepass, MotionVectorPrepass))
        .assert_matches(&expected, 2, 1.0);
}

#[test]
fn a_deferred_camera_draws_the_same() {
    let mut app = TestApp::shared();
    for techniques in [&TECHNIQUES[..2], &TECHNIQUES[..]] {
        app.insert_resource(DefaultOpaqueRendererMethod::forward());
        let expected = with_techniques(&mut app, techniques, ());
        app.insert_resource(DefaultOpaqueRendererMethod::deferred());
        // The G-buffer packs colours and normals into few bits.
        with_techniques(&mut app, techniques, (DepthPrepass, DeferredPrepass))
            .assert_matches(&expected, 6, 0.999);
    }
}

#[test]
fn each_half_of_a_split_screen_equals_its_camera_alone() {
    let mut app = TestApp::shared();
    let half = |order: isize| {
        let viewport = Viewport {
            physical_position: UVec2::new(80 * order as u32, 0),
            physical_size: UVec2::new(80, 120),
            ..default()
        };
        Camera { order, viewport: Some(viewport), ..default() }
    };
    let left = with_techniques(&mut app, &TECHNIQUES, half(0));
    app.camera((half(1), orthographic(4.0), looking(Vec3::new(-3.0, 0.5, 1.0), Vec3::ZERO)));
    let both = app.render();
    let first = app.query::<(Entity, &Camera)>().iter(&app).find(|(_, camera)| camera.order == 0).unwrap().0;
    app.despawn(first);
    let right = app.render();
    for (area, alone) in [(URect::new(0, 0, 80, 120), left), (URect::new(80, 0, 160, 120), right)] {
        assert!(alone.crop(area).count(BLACK) < 80 * 100);
        both.crop(area).assert_matches(&alone.crop(area), 0, 1.0);
    }
}

#[test]
fn the_games_own_shadow_setting_outlives_a_billboard() {
    let mut app = TestApp::shared();
    let sheet = app.put(square(1.0), matte(), (NotShadowCaster, Billboard::spherical()));
    app.settle();
    remove_techniques(&mut app, sheet);
    app.settle();
    assert!(app.entity(sheet).contains::<NotShadowCaster>());
}

#[test]
fn without_a_renderer_the_components_are_plain_data() {
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, VeneerPlugin));
    let entity = app.world_mut().spawn((Mirror::default(), TexGen::spherical(), Billboard::spherical())).id();
    app.update();
    assert_eq!(app.world().get::<Mirror>(entity), Some(&Mirror::default()));
    assert!(app.world().resource::<VeneerStatus>().is_ready());
}
