//! The three promises: one component is enough, the game is undisturbed, and every view is right.

use bevy::{
    camera::{Viewport, primitives::Aabb},
    core_pipeline::prepass::{DeferredPrepass, DepthPrepass, MotionVectorPrepass, NormalPrepass},
    diagnostic::DiagnosticsStore,
    light::NotShadowCaster,
    pbr::DefaultOpaqueRendererMethod,
    prelude::*,
    render::diagnostic::RenderDiagnosticsPlugin,
};
use bevy_veneer::{VeneerStatus, prelude::*};
use veneer_testkit::{Options, Picture, Stage};

use crate::props::*;

type Dressing = fn(&mut Stage, Entity);

fn waves(stage: &mut Stage) -> Handle<Image> {
    stage.image(64, |st| [(128.0 + 100.0 * (st.x * 25.13).sin() * (st.y * 18.85).sin()) as u8; 3])
}

const DRESSINGS: [Dressing; 4] = [
    |stage, entity| stage.set(entity, TexGen::cylindrical()),
    |stage, entity| {
        let bump = BumpMap::height(waves(stage));
        stage.set(entity, bump);
    },
    |stage, entity| {
        let chrome = EnvironmentMap::new(stage.colored_cube()).with_reflectivity(0.3);
        stage.set(entity, chrome);
    },
    |stage, entity| stage.set(entity, Billboard::spherical()),
];

fn undress(stage: &mut Stage, entity: Entity) {
    stage.entity_mut(entity).remove::<(TexGen, BumpMap, EnvironmentMap, Billboard, Mirror)>();
}

/// A lit, textured cube with neither UVs nor tangents, over a floor.
fn scene(stage: &mut Stage, camera: impl Bundle) -> Entity {
    stage.camera((looking(Vec3::new(1.5, 1.5, 3.0), Vec3::ZERO), camera));
    stage.sun(Vec3::new(1.0, 2.0, 1.5), true);
    stage.put(ground(20.0), matte(), at(0.0, -1.2, 0.0));
    let textured = StandardMaterial { base_color_texture: Some(stage.quarters()), ..matte() };
    stage.put(without_uvs(Cuboid::new(1.4, 1.2, 1.0)), textured, ())
}

#[test]
fn each_component_works_alone_and_adds_to_the_others() {
    let mut stage = Stage::shared();
    let cube = scene(&mut stage, ());
    let plain = stage.render();
    for dress in DRESSINGS {
        dress(&mut stage, cube);
        stage.render().assert_differs(&plain, 0.03);
        undress(&mut stage, cube);
    }
    let mut before = plain;
    for dress in DRESSINGS {
        dress(&mut stage, cube);
        let after = stage.render();
        after.assert_differs(&before, 0.03);
        before = after;
    }
}

#[test]
fn removing_the_components_restores_the_entity_and_the_picture_at_once() {
    let mut stage = Stage::shared();
    let cube = scene(&mut stage, ());
    let plain = stage.render();
    let state = |stage: &Stage| (stage.entity(cube).archetype().id(), *stage.get::<Aabb>(cube).unwrap());
    let before = state(&stage);
    DRESSINGS.iter().for_each(|dress| dress(&mut stage, cube));
    stage.render().assert_differs(&plain, 0.05);
    assert!(stage.entity(cube).contains::<MeshMaterial3d<StandardMaterial>>());
    undress(&mut stage, cube);
    stage.next_frame().assert_matches(&plain, 0, 1.0);
    assert_eq!(state(&stage), before);
    stage.settle();
    assert_eq!(*stage.resource::<VeneerStatus>(), VeneerStatus::default());
}

#[test]
fn edits_to_the_games_material_and_to_a_component_show_in_the_next_frame() {
    let mut stage = Stage::shared();
    stage.camera(head_on());
    let quarters = stage.quarters();
    let sheet = stage.put(square(2.0), unlit(quarters), TexGen::planar(Vec4::W * 0.75, Vec4::W * 0.75));
    assert_eq!(stage.render().center(), YELLOW);
    let material = stage.get::<MeshMaterial3d<StandardMaterial>>(sheet).unwrap().0.clone();
    stage.resource_mut::<Assets<StandardMaterial>>().get_mut(&material).unwrap().base_color = color(CYAN);
    assert_eq!(stage.next_frame().center(), GREEN);
    stage.set(sheet, TexGen::planar(Vec4::W * 0.25, Vec4::W * 0.75));
    assert_eq!(stage.next_frame().center(), BLUE);
    let other = MeshMaterial3d::<StandardMaterial>(stage.add_asset(paint(MAGENTA)));
    stage.set(sheet, other);
    assert_eq!(stage.next_frame().center(), MAGENTA);
}

#[test]
fn a_hidden_entity_comes_back_dressed() {
    let mut stage = Stage::shared();
    let cube = scene(&mut stage, ());
    stage.set(cube, TexGen::spherical());
    let dressed = stage.render();
    for _ in 0..3 {
        stage.set(cube, Visibility::Hidden);
        stage.next_frame().assert_differs(&dressed, 0.1);
        stage.set(cube, Visibility::Visible);
        stage.next_frame().assert_matches(&dressed, 0, 1.0);
    }
}

#[test]
fn the_nearest_ancestor_gives_each_component_and_follows_reparenting() {
    let mut stage = Stage::shared();
    stage.camera(head_on());
    let quarters = stage.quarters();
    let corner = |s: f32, t: f32| {
        (TexGen::planar(Vec4::W * s, Vec4::W * t), Transform::IDENTITY, Visibility::default())
    };
    let [root, other] = [corner(0.25, 0.25), corner(0.75, 0.25)].map(|bundle| stage.spawn(bundle).id());
    let middle = stage.spawn((Transform::IDENTITY, Visibility::default(), ChildOf(root))).id();
    stage.put(square(2.0), unlit(quarters), ChildOf(middle));
    assert_eq!(stage.render().center(), RED);
    stage.set(middle, ChildOf(other));
    assert_eq!(stage.next_frame().center(), GREEN);
    stage.set(middle, corner(0.25, 0.75));
    assert_eq!(stage.next_frame().center(), BLUE);
}

#[derive(Resource, Default)]
struct Sightings(Vec<usize>);

#[test]
fn the_games_systems_and_its_ui_see_only_its_own_camera() {
    let count = |cameras: Query<&Camera>, mut sightings: ResMut<Sightings>| sightings.0.push(cameras.count());
    let mut stage = Stage::new(Options::default(), |app| {
        app.init_resource::<Sightings>().add_systems(First, count).add_systems(PreUpdate, count);
        app.add_systems(Update, count).add_systems(Last, count);
    });
    stage.camera((at(0.0, 0.0, 3.0), IsDefaultUiCamera));
    stage.put(Sphere::new(1.0), paint(RED), at(0.0, 0.0, 5.0));
    stage.put(square(2.0), paint(GREY), Mirror::default());
    stage.spawn((Node { width: px(20), height: px(10), ..default() }, BackgroundColor(color(GREEN))));
    let picture = stage.render();
    assert_eq!((picture.center(), picture.count(GREEN)), (RED, 200));
    let sightings = &stage.resource::<Sightings>().0;
    assert!(sightings.len() > 12 && sightings.iter().all(|&cameras| cameras == 1), "{sightings:?}");
    assert_eq!(stage.query::<&Camera>().iter(&stage).count(), 1);
}

#[test]
fn unused_the_plugin_changes_no_pixel_and_adds_no_pass() {
    let [with, without] = [true, false].map(|veneer| {
        let mut stage =
            Stage::new(Options { veneer, ..default() }, |app| _ = app.add_plugins(RenderDiagnosticsPlugin));
        scene(&mut stage, orthographic(4.0));
        let picture = stage.render();
        let paths = stage.resource::<DiagnosticsStore>().iter().map(|found| found.path().to_string());
        let mut passes: Vec<String> = paths.filter(|path| path.starts_with("render/")).collect();
        passes.sort();
        (picture, passes, stage.pipeline_count())
    });
    with.0.assert_matches(&without.0, 0, 1.0);
    assert!(!with.1.is_empty());
    assert_eq!((with.1, with.2), (without.1, without.2));
}

fn dressed(stage: &mut Stage, dressings: &[Dressing], camera: impl Bundle) -> Picture {
    stage.clear();
    let cube = scene(stage, camera);
    dressings.iter().for_each(|dress| dress(stage, cube));
    stage.render()
}

#[test]
fn prepasses_change_nothing() {
    let mut stage = Stage::shared();
    let expected = dressed(&mut stage, &DRESSINGS, ());
    dressed(&mut stage, &DRESSINGS, DepthPrepass).assert_matches(&expected, 0, 1.0);
    dressed(&mut stage, &DRESSINGS, (DepthPrepass, NormalPrepass, MotionVectorPrepass))
        .assert_matches(&expected, 2, 1.0);
}

#[test]
fn a_deferred_camera_draws_the_same() {
    let mut stage = Stage::shared();
    for dressings in [&DRESSINGS[..2], &DRESSINGS[..]] {
        stage.insert_resource(DefaultOpaqueRendererMethod::forward());
        let expected = dressed(&mut stage, dressings, ());
        stage.insert_resource(DefaultOpaqueRendererMethod::deferred());
        // The G-buffer packs colours and normals into few bits.
        dressed(&mut stage, dressings, (DepthPrepass, DeferredPrepass)).assert_matches(&expected, 6, 0.99);
    }
}

#[test]
fn each_half_of_a_split_screen_equals_its_camera_alone() {
    let mut stage = Stage::shared();
    let half = |order: isize| {
        let viewport = Viewport {
            physical_position: UVec2::new(80 * order as u32, 0),
            physical_size: UVec2::new(80, 120),
            ..default()
        };
        Camera { order, viewport: Some(viewport), ..default() }
    };
    let left = dressed(&mut stage, &DRESSINGS, half(0));
    stage.camera((half(1), orthographic(4.0), looking(Vec3::new(-3.0, 0.5, 1.0), Vec3::ZERO)));
    let both = stage.render();
    let first =
        stage.query::<(Entity, &Camera)>().iter(&stage).find(|(_, camera)| camera.order == 0).unwrap().0;
    stage.despawn(first);
    let right = stage.render();
    for (area, alone) in [(URect::new(0, 0, 80, 120), left), (URect::new(80, 0, 160, 120), right)] {
        assert!(alone.crop(area).count(BLACK) < 80 * 100);
        both.crop(area).assert_matches(&alone.crop(area), 0, 1.0);
    }
}

#[test]
fn the_games_own_shadow_setting_outlives_a_billboard() {
    let mut stage = Stage::shared();
    let sheet = stage.put(square(1.0), matte(), (NotShadowCaster, Billboard::spherical()));
    stage.settle();
    undress(&mut stage, sheet);
    stage.settle();
    assert!(stage.entity(sheet).contains::<NotShadowCaster>());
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
