//! Materials that read the picture or the depth behind them, and those that measure the screen.

use bevy::{
    core_pipeline::prepass::DepthPrepass,
    light::Skybox,
    pbr::{
        ExtendedMaterial, MaterialExtension, ScreenSpaceTransmission,
        decal::{ForwardDecal, ForwardDecalMaterial, ForwardDecalMaterialExt},
    },
    render::render_resource::{AsBindGroup, TextureFormat},
};
use bevy_veneer::Mapping;

use super::*;

fn glass(perceptual_roughness: f32) -> StandardMaterial {
    StandardMaterial {
        specular_transmission: 1.0,
        thickness: 0.4,
        perceptual_roughness,
        reflectance: 0.0,
        ..default()
    }
}

fn transmission() -> Effect<impl Fn(&mut TestApp, Rig, bool) -> Picture> {
    let take = |app: &mut TestApp, rig: Rig, is_on: bool| {
        app.set(rig.camera, (DepthPrepass, ScreenSpaceTransmission { steps: is_on.into(), ..default() }));
        app.render()
    };
    Effect { eye: over_the_yard(), turned_off: MirrorEffects::all().with_transmission(false), take }
}

#[test]
fn glass_shows_what_is_behind_it() {
    let mut app = TestApp::shared();
    spawn_yard(&mut app, matte());
    app.sun(Vec3::new(1.0, 1.3, 0.6), false);
    app.put(Sphere::new(0.3), glass(0.0), at(0.6, 0.9, 1.8));
    app.put(square(0.6), glass(0.4), at(0.0, 1.0, 1.8));
    transmission().assert_reflected(&mut app);
}

#[derive(Asset, TypePath, AsBindGroup, Clone)]
struct Unchanged {}

impl MaterialExtension for Unchanged {}

#[test]
fn glass_of_the_games_own_material_type_shows_what_is_behind_it() {
    type Own = ExtendedMaterial<StandardMaterial, Unchanged>;
    let mut app = TestApp::new(default(), |app| _ = app.add_plugins(MaterialPlugin::<Own>::default()));
    app.camera((at(0.0, 0.0, 2.0), ScreenSpaceTransmission::default()));
    app.put(square(9.0), paint(GREY), Mirror::default());
    app.put(Cuboid::from_length(2.0), paint(RED), at(0.0, 0.0, 6.0));
    let (mesh, material) =
        (app.add_asset(Cuboid::new(1.0, 1.0, 0.1)), Own { base: glass(0.0), extension: Unchanged {} });
    let material = MeshMaterial3d::<Own>(app.add_asset(material));
    app.spawn((Mesh3d(mesh), material, at(0.0, 0.0, 3.0)));
    assert_color(app.render().center(), RED, 2);
}

#[test]
fn glass_before_a_mirror_shows_the_reflection_and_glass_in_it_shows_from_its_first_frame() {
    let mut app = TestApp::shared();
    app.camera((at(0.0, 0.0, 3.0), ScreenSpaceTransmission::default()));
    app.put(Cuboid::from_length(2.0), paint(RED), at(0.0, 0.0, 6.0));
    let mirror = app.put(square(9.0), paint(BLUE), ());
    let pane = app.put(Cuboid::new(1.0, 1.0, 0.1), glass(0.0), (at(0.0, 0.0, 1.0), NotReflected::default()));
    for (settings, expected) in [
        (Mirror::default(), RED),
        (Mirror::default().with_reflectivity(0.5), stored(linear(BLUE).lerp(linear(RED), 0.5))),
    ] {
        app.set(mirror, settings);
        assert_color(app.render().center(), expected, 2);
    }
    app.set(mirror, Mirror::default());
    app.settle();
    app.entity_mut(pane).remove::<NotReflected>().insert(at(0.0, 0.0, 4.0));
    assert_color(app.next_frame().center(), RED, 2);
}

#[test]
fn glass_shows_the_reflection_of_a_cut_out_mirror_and_the_skybox_in_its_holes() {
    let mut app = TestApp::shared();
    let sky = app.add_asset(cubemap(4, TextureFormat::Rgba8UnormSrgb, |_, _| [0, 255, 0, 255]));
    let skybox = Skybox { image: Some(sky), brightness: 1e5, ..default() };
    app.camera((at(0.0, 0.0, 3.0), skybox, ScreenSpaceTransmission::default()));
    app.put(Cuboid::new(9.0, 9.0, 1.0), paint(RED), at(0.0, 0.0, 6.0));
    app.put(
        square(9.0),
        StandardMaterial { thickness: 0.0, ..glass(0.0) },
        (at(0.0, 0.0, 1.0), NotReflected::default()),
    );

    let left_half = |st: Vec2| [0, 0, 255, if st.x < 0.5 { 255 } else { 0 }];
    let left_half = app.add_asset(image(UVec2::splat(64), TextureFormat::Rgba8UnormSrgb, left_half));
    let cut_out = StandardMaterial { alpha_mode: AlphaMode::Mask(0.5), ..unlit(left_half) };
    app.put(square(9.0), cut_out, Mirror::default());

    let picture = app.render();
    assert_color(picture.at(55, 60), RED, 2);
    assert_color(picture.at(105, 60), GREEN, 2);
}

#[test]
fn a_forward_decal_and_a_soft_billboard_find_the_depth_behind_them() {
    let mut app = TestApp::shared();
    spawn_yard(&mut app, matte());
    app.sun(Vec3::new(1.0, 1.3, 0.6), false);
    let base = StandardMaterial {
        base_color_texture: Some(app.quarters()),
        alpha_mode: AlphaMode::Blend,
        ..matte()
    };
    let material =
        ForwardDecalMaterial { base, extension: ForwardDecalMaterialExt { depth_fade_factor: 1.0 } };
    let material = MeshMaterial3d::<ForwardDecalMaterial<StandardMaterial>>(app.add_asset(material));
    let decal = app.spawn((ForwardDecal, material, at(0.2, 0.2, 0.8).with_scale(Vec3::splat(1.6)))).id();
    let turned_off = MirrorEffects::all().with_scene_depth(false);
    let take = |app: &mut TestApp, rig: Rig, is_on: bool| {
        app.set(rig.camera, DepthPrepass);
        app.set(decal, if is_on { Visibility::Visible } else { Visibility::Hidden });
        app.render()
    };
    Effect { eye: over_the_yard(), turned_off: turned_off.clone(), take }.assert_reflected(&mut app);

    app.despawn(decal);
    let smoke = StandardMaterial { alpha_mode: AlphaMode::Blend, ..paint(GREEN) };
    let smoke = app.put(square(2.0), smoke, at(0.0, 0.3, 0.5));
    let take = |app: &mut TestApp, rig: Rig, is_on: bool| {
        app.set(rig.camera, DepthPrepass);
        app.set(smoke, Billboard::spherical().with_softness(if is_on { 2.5 } else { 0.0 }));
        app.render()
    };
    Effect { eye: over_the_yard(), turned_off, take }.assert_reflected(&mut app);
}

#[test]
fn window_mapping_and_pixel_sized_billboards_measure_the_screen_on_every_route() {
    let mut app = TestApp::shared();
    let camera = app.camera(at(0.0, 0.0, 3.0));
    let coordinates = unlit(app.coordinates());
    app.put(Cuboid::new(30.0, 30.0, 0.1), coordinates, (TexGen::new(Mapping::Window), at(0.0, 0.0, 6.0)));
    app.put(square(1.0), paint(GREEN), (Billboard::screen().with_pixels_per_unit(16.0), at(1.2, 0.6, 4.0)));
    let glass = app.put(square(1.2), paint(GREY), (Mirror::default(), at(0.55, 0.3, 0.0)));
    let within = URect::new(82, 22, 132, 70);
    let on_stencil = app.render().crop(within);
    assert_eq!(on_stencil.count(GREEN), 16 * 16);
    for is_full in [false, true] {
        if is_full {
            app.set(camera, with_full_views());
        }
        app.set(glass, through_texture());
        app.render().crop(within).assert_matches(&on_stencil, 2, 1.0);
        // Only the billboard's outline, two pixels wide, may differ at half the resolution.
        app.set(glass, through_texture().with_resolution(0.5));
        app.render().crop(within).assert_matches(&on_stencil, 4, 1.0 - (4.0 * 16.0 * 3.0) / (50.0 * 48.0));
    }
}
