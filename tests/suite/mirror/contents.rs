//! What a reflection holds.

use bevy::{
    asset::uuid_handle,
    core_pipeline::prepass::DepthPrepass,
    light::{NotShadowCaster, Skybox},
    mesh::morph::{MeshMorphWeights, MorphAttributes},
    pbr::decal::{ForwardDecal, ForwardDecalMaterial, ForwardDecalMaterialExt},
    render::render_resource::{AsBindGroup, TextureFormat},
    shader::ShaderRef,
};
use veneer_testkit::Options;

use super::*;

/// Compares every route with the view from behind the mirror, and gives that view. The scene must lie
/// beyond z = 3, where the camera does not see it directly.
#[track_caller]
pub fn assert_reflected(app: &mut TestApp, camera: impl Bundle, share: f32) -> Picture {
    let camera = app.camera((eye(), camera));
    let glass = app.put(square(60.0), paint(GREY), NotShadowCaster);
    let expected = seen_from_mirrored_eye(app, camera, glass);
    assert!(
        expected.count(BLACK) < 160 * 120 - 300,
        "too little to see: {}",
        expected.keep("expected").display()
    );
    for mirror in [Mirror::default(), through_texture()] {
        app.set(glass, mirror);
        app.render().assert_matches(&expected, 3, share);
    }
    app.set(camera, with_full_views());
    app.render().assert_matches(&expected, 3, share);
    app.despawn(camera);
    app.despawn(glass);
    expected
}

/// A glossy ball and a box before a wall.
pub fn still_life(app: &mut TestApp) {
    let glossy = StandardMaterial { perceptual_roughness: 0.3, ..color([200, 90, 40]).into() };
    app.put(Sphere::new(0.9), glossy, at(0.3, 0.0, 5.0));
    app.put(Cuboid::from_length(0.9), matte(), at(2.2, -1.0, 5.0).with_rotation(Quat::from_rotation_y(0.5)));
    app.put(Cuboid::new(9.0, 6.0, 0.2), matte(), at(1.5, -0.5, 7.0));
}

#[test]
fn a_lit_glossy_scene_equals_its_mirrored_copy() {
    let mut app = TestApp::shared();
    still_life(&mut app);
    app.sun(Vec3::new(-1.0, 1.0, -1.5), false);
    app.spawn((PointLight { intensity: 1e5, color: color(CYAN), ..default() }, at(2.0, 1.0, 3.5)));
    assert_reflected(&mut app, (), 0.999);
    assert_reflected(&mut app, orthographic(6.0), 0.999);
}

#[test]
fn several_mirrors_in_one_pass_each_show_their_own_meshes_and_shadows() {
    let mut app = TestApp::shared();
    for has_shadows in [false, true] {
        app.clear();
        still_life(&mut app);
        app.sun(Vec3::new(-1.0, 1.0, -1.5), has_shadows);
        app.camera((at(0.0, 0.0, 3.0), MirrorLimits::default().with_bounces(1)));
        let panes = [(-1.0, 0.3), (0.0, 0.05), (1.0, -0.15)].map(|(x, turn)| {
            let place = at(x, 0.0, 0.0).with_rotation(Quat::from_rotation_y(turn));
            app.put(Rectangle::new(0.8, 1.6), paint(MAGENTA), (place, NotShadowCaster))
        });

        // The known answer has each pane as it looks while it is the only mirror.
        let plain = app.render();
        let mut expected = Picture(plain.0.clone());
        for pane in panes {
            app.set(pane, Mirror::default());
            let alone = app.render();
            app.entity_mut(pane).remove::<Mirror>();
            let reflection = Vec::from_iter(alone.pixels().filter(|&(at, rgb)| rgb != plain.at(at.x, at.y)));
            assert!(reflection.iter().filter(|(_, rgb)| *rgb != BLACK).count() > 500);
            for (at, _) in reflection {
                expected.0.put_pixel(at.x, at.y, *alone.0.get_pixel(at.x, at.y));
            }
        }

        panes.into_iter().for_each(|pane| app.set(pane, Mirror::default()));
        app.render().assert_matches(&expected, 2, 0.999);
        assert_eq!(views(&app), 3);
    }
}

#[test]
fn sun_point_and_spot_shadows_are_reflected() {
    let mut app = TestApp::shared();
    let place = looking(Vec3::new(-1.5, 1.5, 3.0), Vec3::new(0.5, 0.0, 6.0));
    let lights: [fn(&mut EntityWorldMut, bool); 3] = [
        |light, shadow_maps_enabled| {
            _ = light.insert(DirectionalLight { illuminance: 2500.0, shadow_maps_enabled, ..default() })
        },
        |light, shadow_maps_enabled| _ = light.insert(PointLight { shadow_maps_enabled, ..default() }),
        |light, shadow_maps_enabled| _ = light.insert(SpotLight { shadow_maps_enabled, ..default() }),
    ];
    for light in lights {
        let [unshadowed, shadowed] = [false, true].map(|shadows| {
            app.clear();
            still_life(&mut app);
            light(&mut app.spawn(place), shadows);
            assert_reflected(&mut app, (), 0.999)
        });
        shadowed.assert_differs(&unshadowed, 0.02);
    }
}

#[test]
fn a_small_mirror_shows_the_shadow_of_a_caster_far_outside_it() {
    let mut app = TestApp::shared();
    let camera = app.camera(eye());
    app.put(Cuboid::new(30.0, 30.0, 0.2), matte(), at(0.0, 0.0, 12.0));
    let caster = app.put(Sphere::new(1.0), matte(), at(12.0, 7.0, 2.0));
    app.sun(Vec3::new(10.0, 9.0, -10.0), true);
    let glass = app.put(square(1.0), paint(GREY), (Mirror::default(), NotShadowCaster));
    let within = URect::new(58, 42, 94, 78);
    let picture = app.render().crop(within);
    picture.assert_matches(&seen_from_mirrored_eye(&mut app, camera, glass).crop(within), 3, 0.999);
    app.despawn(caster);
    picture.assert_differs(&app.render().crop(within), 0.1);
}

#[test]
fn masked_and_blended_meshes_are_reflected_in_order() {
    let mut app = TestApp::shared();
    let holes = image(UVec2::splat(64), TextureFormat::Rgba8UnormSrgb, |st| {
        [255, 255, 0, 255 * u8::from(st.x > st.y)]
    });
    let holes = app.add_asset(holes);
    let sheet = |alpha_mode, base| StandardMaterial { alpha_mode, cull_mode: None, ..base };
    app.put(square(3.0), sheet(AlphaMode::Mask(0.5), unlit(holes)), at(0.5, 0.0, 6.0));
    app.put(square(2.0), sheet(AlphaMode::Blend, unlit(color(RED).with_alpha(0.5))), at(0.2, 0.3, 4.0));
    app.put(square(2.0), sheet(AlphaMode::Blend, unlit(color(BLUE).with_alpha(0.5))), at(1.2, -0.5, 5.0));
    assert_reflected(&mut app, (), 0.999);
}

#[test]
fn blended_meshes_that_share_a_material_are_all_reflected() {
    let mut app = TestApp::shared();
    app.put(square(3.0), StandardMaterial { cull_mode: None, ..paint(YELLOW) }, at(0.5, 0.0, 6.0));
    let film = StandardMaterial {
        alpha_mode: AlphaMode::Blend,
        cull_mode: None,
        ..unlit(color(RED).with_alpha(0.5))
    };
    let film = MeshMaterial3d::<StandardMaterial>(app.add_asset(film));
    for place in [at(0.2, 0.3, 4.0), at(1.2, -0.5, 5.0)] {
        app.put(square(2.0), default(), (film.clone(), place));
    }
    assert_reflected(&mut app, (), 0.999);
}

#[test]
fn the_skybox_fog_and_environment_light_are_reflected() {
    let mut app = TestApp::shared();
    let cube = app.colored_cube();
    app.put(Sphere::new(1.2), StandardMaterial { metallic: 1.0, ..default() }, at(0.3, 0.0, 5.0));
    let sky = Skybox { image: Some(cube.clone()), brightness: 500.0, rotation: Quat::from_rotation_y(0.6) };
    let light =
        EnvironmentMapLight { diffuse_map: cube.clone(), specular_map: cube, intensity: 700.0, ..default() };
    let clear = assert_reflected(&mut app, (sky.clone(), light.clone()), 0.999);
    let fog = DistanceFog { falloff: FogFalloff::Linear { start: 4.0, end: 12.0 }, ..default() };
    assert_reflected(&mut app, (sky, light, fog), 0.999).assert_differs(&clear, 0.03);
}

#[test]
fn a_double_sided_normal_mapped_sheet_is_lit_on_the_right_side() {
    let mut app = TestApp::shared();
    let tilted = image(UVec2::splat(8), TextureFormat::Rgba8Unorm, |st| {
        [if st.x < 0.5 { 200 } else { 70 }, 160, 220, 255]
    });
    let normal_map_texture = Some(app.add_asset(tilted));
    let material = StandardMaterial { normal_map_texture, double_sided: true, cull_mode: None, ..matte() };
    let sheet = Mesh::from(square(1.6)).with_generated_tangents().unwrap();
    app.put(sheet.clone(), material.clone(), at(-0.3, 0.0, 4.0));
    app.put(sheet, material, at(1.7, 0.0, 4.0).with_rotation(Quat::from_rotation_y(3.0)));
    app.sun(Vec3::new(1.0, 0.5, -1.0), false);
    assert_reflected(&mut app, (), 0.999);
}

#[test]
fn skinned_and_morphed_meshes_are_reflected_as_posed() {
    let mut app = TestApp::shared();
    let block = Mesh::from(Cuboid::from_length(1.0));
    let (skinned, skin) =
        app.skinned(block.clone(), at(-0.5, 0.2, 4.0).with_rotation(Quat::from_rotation_z(0.5)));
    app.put(skinned, paint(RED), (skin, at(0.0, 0.0, 4.0)));
    let morphed =
        block.with_morph_targets(vec![MorphAttributes::new(Vec3::NEG_Y, Vec3::ZERO, Vec3::ZERO); 24]);
    app.put(morphed, paint(GREEN), (MeshMorphWeights::Value { weights: vec![1.0] }, at(1.5, 0.0, 4.0)));
    let picture = assert_reflected(&mut app, (), 0.999);
    assert!(picture.centroid(GREEN).y > picture.centroid(RED).y + 15.0);
}

#[test]
fn the_other_components_work_inside_a_mirror() {
    let mut app = TestApp::shared();
    let (quarters, cube) = (app.quarters(), app.colored_cube());
    let waves = app.image(64, |st| [(128.0 + 100.0 * (st.x * 25.0).sin() * (st.y * 19.0).sin()) as u8; 3]);
    app.sun(Vec3::new(1.0, 1.0, -1.0), false);
    app.put(without_uvs(Sphere::new(0.8)), quarters.into(), (TexGen::spherical(), at(-0.8, 0.5, 5.0)));
    app.put(Sphere::new(0.8), matte(), (EnvironmentMap::new(cube), at(1.0, 0.5, 5.0)));
    app.put(Cuboid::from_length(1.2), matte(), (BumpMap::height(waves), at(2.6, -1.2, 5.0)));
    let facets = triangles([Vec3::ZERO, Vec3::new(0.0, 1.0, 0.4), Vec3::X * 1.5]);
    app.put(facets, matte(), (TexGen::default(), at(-0.5, -2.0, 5.0)));
    assert_reflected(&mut app, (), 0.999);
}

#[derive(Asset, TypePath, AsBindGroup, Clone)]
struct Sided {}

const SIDED: Handle<Shader> = uuid_handle!("7a1f3c52-6d0e-4b7a-9a55-0c2e1d9b8f41");

impl Material for Sided {
    fn fragment_shader() -> ShaderRef {
        SIDED.into()
    }
}

#[test]
fn gizmos_and_the_games_own_materials_are_reflected() {
    let mut app = TestApp::new(Options::default(), |app| {
        app.add_plugins(MaterialPlugin::<Sided>::default()).add_systems(Update, |mut gizmos: Gizmos| {
            gizmos.line(Vec3::new(-1.0, 1.5, 4.0), Vec3::new(3.0, 1.0, 5.0), color(YELLOW));
        });
    });
    let source = "import bevy_pbr::render::forward_io::VertexOutput;
        @fragment fn fragment(@builtin(front_facing) is_front: bool, in: VertexOutput) -> @location(0) vec4<f32> {
            return vec4(abs(in.world_normal.xz), f32(is_front), 1.0);
        }";
    app.resource_mut::<Assets<Shader>>().insert(&SIDED, Shader::from_wesl(source, "sided.wesl")).unwrap();
    let (mesh, material) = (app.add_asset(Cuboid::from_length(1.5)), app.add_asset::<Sided>(Sided {}));
    app.spawn((Mesh3d(mesh), MeshMaterial3d(material), at(2.0, -0.5, 5.0)));
    let picture = assert_reflected(&mut app, (), 0.999);
    assert!(picture.count(YELLOW) > 50 && picture.count(CYAN) > 200 && picture.count(MAGENTA) > 20);
}

#[test]
fn a_material_that_reads_the_depth_prepass_compiles_in_a_mirror() {
    let mut app = TestApp::shared();
    let decal = ForwardDecalMaterial { base: paint(GREEN), extension: ForwardDecalMaterialExt::default() };
    let decal = MeshMaterial3d::<ForwardDecalMaterial<StandardMaterial>>(app.add_asset(decal));
    app.spawn((ForwardDecal, decal, at(0.0, -1.5, 4.0)));
    app.camera((eye(), DepthPrepass));
    spawn_scene(&mut app, false);
    app.put(square(9.0), paint(GREY), Mirror::default());
    assert!(app.render().count(RED) > 200);
}
