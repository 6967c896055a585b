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

/// Compares both routes with the view from behind the glass, and gives that view. The scene must lie
/// beyond z = 3, where the camera does not see it directly.
#[track_caller]
pub fn assert_reflected(stage: &mut Stage, camera: impl Bundle, share: f32) -> Picture {
    let camera = stage.camera((eye(), camera));
    let glass = stage.put(square(60.0), paint(GREY), NotShadowCaster);
    let expected = seen_from_behind_the_glass(stage, camera, glass);
    assert!(
        expected.count(BLACK) < 160 * 120 - 300,
        "too little to see: {}",
        expected.keep("expected").display()
    );
    for mirror in [Mirror::default(), on_canvas()] {
        stage.set(glass, mirror);
        stage.render().assert_matches(&expected, 3, share);
    }
    stage.despawn(camera);
    stage.despawn(glass);
    expected
}

/// A glossy ball and a box before a wall.
fn still_life(stage: &mut Stage) {
    let glossy = StandardMaterial { perceptual_roughness: 0.3, ..color([200, 90, 40]).into() };
    stage.put(Sphere::new(0.9), glossy, at(0.3, 0.0, 5.0));
    stage.put(
        Cuboid::from_length(0.9),
        matte(),
        at(2.2, -1.0, 5.0).with_rotation(Quat::from_rotation_y(0.5)),
    );
    stage.put(Cuboid::new(9.0, 6.0, 0.2), matte(), at(1.5, -0.5, 7.0));
}

#[test]
fn a_lit_glossy_scene_equals_its_mirrored_copy() {
    let mut stage = Stage::shared();
    still_life(&mut stage);
    stage.sun(Vec3::new(-1.0, 1.0, -1.5), false);
    stage.spawn((PointLight { intensity: 1e5, color: color(CYAN), ..default() }, at(2.0, 1.0, 3.5)));
    assert_reflected(&mut stage, (), 0.997);
    assert_reflected(&mut stage, orthographic(6.0), 0.997);
}

#[test]
fn sun_point_and_spot_shadows_are_reflected() {
    let mut stage = Stage::shared();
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
            stage.clear();
            still_life(&mut stage);
            light(&mut stage.spawn(place), shadows);
            assert_reflected(&mut stage, (), 0.995)
        });
        shadowed.assert_differs(&unshadowed, 0.02);
    }
}

#[test]
fn a_small_mirror_shows_the_shadow_of_a_caster_far_outside_it() {
    let mut stage = Stage::shared();
    let camera = stage.camera(eye());
    stage.put(Cuboid::new(30.0, 30.0, 0.2), matte(), at(0.0, 0.0, 12.0));
    let caster = stage.put(Sphere::new(1.0), matte(), at(12.0, 7.0, 2.0));
    stage.sun(Vec3::new(10.0, 9.0, -10.0), true);
    let glass = stage.put(square(1.0), paint(GREY), (Mirror::default(), NotShadowCaster));
    let within = URect::new(58, 42, 94, 78);
    let picture = stage.render().crop(within);
    picture.assert_matches(&seen_from_behind_the_glass(&mut stage, camera, glass).crop(within), 3, 0.99);
    stage.despawn(caster);
    picture.assert_differs(&stage.render().crop(within), 0.1);
}

#[test]
fn masked_and_blended_meshes_are_reflected_in_order() {
    let mut stage = Stage::shared();
    let holes = image(UVec2::splat(64), TextureFormat::Rgba8UnormSrgb, |st| {
        [255, 255, 0, 255 * u8::from(st.x > st.y)]
    });
    let holes = stage.add_asset(holes);
    let sheet = |alpha_mode, base| StandardMaterial { alpha_mode, cull_mode: None, ..base };
    stage.put(square(3.0), sheet(AlphaMode::Mask(0.5), unlit(holes)), at(0.5, 0.0, 6.0));
    stage.put(square(2.0), sheet(AlphaMode::Blend, unlit(color(RED).with_alpha(0.5))), at(0.2, 0.3, 4.0));
    stage.put(square(2.0), sheet(AlphaMode::Blend, unlit(color(BLUE).with_alpha(0.5))), at(1.2, -0.5, 5.0));
    assert_reflected(&mut stage, (), 0.997);
}

#[test]
fn blended_meshes_that_share_a_material_are_all_reflected() {
    let mut stage = Stage::shared();
    stage.put(square(3.0), StandardMaterial { cull_mode: None, ..paint(YELLOW) }, at(0.5, 0.0, 6.0));
    let film = StandardMaterial {
        alpha_mode: AlphaMode::Blend,
        cull_mode: None,
        ..unlit(color(RED).with_alpha(0.5))
    };
    let film = MeshMaterial3d::<StandardMaterial>(stage.add_asset(film));
    for place in [at(0.2, 0.3, 4.0), at(1.2, -0.5, 5.0)] {
        stage.put(square(2.0), default(), (film.clone(), place));
    }
    assert_reflected(&mut stage, (), 0.997);
}

#[test]
fn the_skybox_fog_and_environment_light_are_reflected() {
    let mut stage = Stage::shared();
    let cube = stage.colored_cube();
    stage.put(Sphere::new(1.2), StandardMaterial { metallic: 1.0, ..default() }, at(0.3, 0.0, 5.0));
    let sky = Skybox { image: Some(cube.clone()), brightness: 500.0, rotation: Quat::from_rotation_y(0.6) };
    let light =
        EnvironmentMapLight { diffuse_map: cube.clone(), specular_map: cube, intensity: 700.0, ..default() };
    let clear = assert_reflected(&mut stage, (sky.clone(), light.clone()), 0.995);
    let fog = DistanceFog { falloff: FogFalloff::Linear { start: 4.0, end: 12.0 }, ..default() };
    assert_reflected(&mut stage, (sky, light, fog), 0.995).assert_differs(&clear, 0.03);
}

#[test]
fn a_double_sided_normal_mapped_sheet_is_lit_on_the_right_side() {
    let mut stage = Stage::shared();
    let tilted = image(UVec2::splat(8), TextureFormat::Rgba8Unorm, |st| {
        [if st.x < 0.5 { 200 } else { 70 }, 160, 220, 255]
    });
    let normal_map_texture = Some(stage.add_asset(tilted));
    let material = StandardMaterial { normal_map_texture, double_sided: true, cull_mode: None, ..matte() };
    let sheet = Mesh::from(square(1.6)).with_generated_tangents().unwrap();
    stage.put(sheet.clone(), material.clone(), at(-0.3, 0.0, 4.0));
    stage.put(sheet, material, at(1.7, 0.0, 4.0).with_rotation(Quat::from_rotation_y(3.0)));
    stage.sun(Vec3::new(1.0, 0.5, -1.0), false);
    assert_reflected(&mut stage, (), 0.997);
}

#[test]
fn skinned_and_morphed_meshes_are_reflected_as_posed() {
    let mut stage = Stage::shared();
    let block = Mesh::from(Cuboid::from_length(1.0));
    let (skinned, skin) =
        stage.skinned(block.clone(), at(-0.5, 0.2, 4.0).with_rotation(Quat::from_rotation_z(0.5)));
    stage.put(skinned, paint(RED), (skin, at(0.0, 0.0, 4.0)));
    let morphed =
        block.with_morph_targets(vec![MorphAttributes::new(Vec3::NEG_Y, Vec3::ZERO, Vec3::ZERO); 24]);
    stage.put(morphed, paint(GREEN), (MeshMorphWeights::Value { weights: vec![1.0] }, at(1.5, 0.0, 4.0)));
    let picture = assert_reflected(&mut stage, (), 0.998);
    assert!(picture.centroid(GREEN).y > picture.centroid(RED).y + 15.0);
}

#[test]
fn the_other_components_work_inside_a_mirror() {
    let mut stage = Stage::shared();
    let (quarters, cube) = (stage.quarters(), stage.colored_cube());
    let waves = stage.image(64, |st| [(128.0 + 100.0 * (st.x * 25.0).sin() * (st.y * 19.0).sin()) as u8; 3]);
    stage.sun(Vec3::new(1.0, 1.0, -1.0), false);
    stage.put(without_uvs(Sphere::new(0.8)), quarters.into(), (TexGen::spherical(), at(-0.8, 0.5, 5.0)));
    stage.put(Sphere::new(0.8), matte(), (EnvironmentMap::new(cube), at(1.0, 0.5, 5.0)));
    stage.put(Cuboid::from_length(1.2), matte(), (BumpMap::height(waves), at(2.6, -1.2, 5.0)));
    let facets = triangles([Vec3::ZERO, Vec3::new(0.0, 1.0, 0.4), Vec3::X * 1.5]);
    stage.put(facets, matte(), (TexGen::default(), at(-0.5, -2.0, 5.0)));
    assert_reflected(&mut stage, (), 0.99);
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
    let mut stage = Stage::new(Options::default(), |app| {
        app.add_plugins(MaterialPlugin::<Sided>::default()).add_systems(Update, |mut gizmos: Gizmos| {
            gizmos.line(Vec3::new(-1.0, 1.5, 4.0), Vec3::new(3.0, 1.0, 5.0), color(YELLOW));
        });
    });
    let source = "@fragment fn fragment(@builtin(front_facing) is_front: bool, in: bevy_pbr::forward_io::VertexOutput) \
                  -> @location(0) vec4<f32> { return vec4(abs(in.world_normal.xz), f32(is_front), 1.0); }";
    stage.resource_mut::<Assets<Shader>>().insert(&SIDED, Shader::from_wgsl(source, "sided.wgsl")).unwrap();
    let (mesh, material) = (stage.add_asset(Cuboid::from_length(1.5)), stage.add_asset::<Sided>(Sided {}));
    stage.spawn((Mesh3d(mesh), MeshMaterial3d(material), at(2.0, -0.5, 5.0)));
    let picture = assert_reflected(&mut stage, (), 0.997);
    assert!(picture.count(YELLOW) > 50 && picture.count(CYAN) > 200 && picture.count(MAGENTA) > 20);
}

#[test]
fn a_material_that_reads_the_depth_prepass_compiles_in_a_mirror() {
    let mut stage = Stage::shared();
    let decal = ForwardDecalMaterial { base: paint(GREEN), extension: ForwardDecalMaterialExt::default() };
    let decal = MeshMaterial3d::<ForwardDecalMaterial<StandardMaterial>>(stage.add_asset(decal));
    stage.spawn((ForwardDecal, decal, at(0.0, -1.5, 4.0)));
    stage.camera((eye(), DepthPrepass));
    furnish(&mut stage, false);
    stage.put(square(9.0), paint(GREY), Mirror::default());
    assert!(stage.render().count(RED) > 200);
}
