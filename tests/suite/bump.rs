//! A matte white sheet under a sun shows the cosine between its normal and the light.

mod formats;

use std::f32::consts::{PI, TAU};

use bevy::{
    asset::RenderAssetUsages,
    core_pipeline::prepass::{DeferredPrepass, DepthPrepass},
    mesh::morph::{MeshMorphWeights, MorphAttributes},
    pbr::DefaultOpaqueRendererMethod,
    prelude::*,
    render::render_resource::TextureFormat,
};
use bevy_veneer::{meshes::subdivide, prelude::*};
use veneer_testkit::{Picture, TestApp};

use crate::fixtures::*;

const LIGHT: Vec3 = Vec3::new(0.6, 0.3, 0.74);

pub fn lit(
    app: &mut TestApp,
    mesh: impl Into<Mesh>,
    material: StandardMaterial,
    extras: impl Bundle,
) -> Picture {
    app.clear();
    app.camera(head_on());
    app.sun(LIGHT, false);
    app.put(mesh, material, extras);
    app.render()
}

/// The colour of a sheet whose true normal is `normal`.
fn shade_of(app: &mut TestApp, normal: Vec3) -> Rgb {
    let sheet =
        Mesh::from(square(2.0)).with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, vec![normal.normalize(); 4]);
    lit(app, sheet, matte(), ()).center()
}

pub fn hills(app: &mut TestApp, size: u32) -> Handle<Image> {
    app.image(size, |st| [(127.5 + 127.0 * (st.x * TAU * 2.0).sin() * (st.y * TAU).cos()).round() as u8; 3])
}

#[test]
fn white_is_high_and_the_height_is_in_world_units() {
    let mut app = TestApp::shared();
    let ramp = image(UVec2::splat(64), TextureFormat::R32Float, |st| (0.6 * st.x + 0.4 * st.y).to_le_bytes());
    let bump = BumpMap::height(app.add_asset(ramp)).with_strength(1.5);
    for scale in [Vec3::ONE, Vec3::new(2.0, 0.5, 3.0)] {
        // The sheet is 2 wide, and t runs down it.
        let expected = shade_of(&mut app, Vec3::new(-0.45 / scale.x, 0.3 / scale.y, 1.0));
        assert_color(
            lit(&mut app, square(2.0), matte(), (bump.clone(), Transform::from_scale(scale))).center(),
            expected,
            1,
        );
    }
}

#[test]
fn a_normal_map_works_with_or_without_tangents_and_either_way_up() {
    let mut app = TestApp::shared();
    let expected = shade_of(&mut app, Vec3::new(-48.0, 62.0, 100.0));
    let maps = [
        BumpMap::normal(app.image(8, |_| [80, 190, 228])),
        BumpMap::normal_directx(app.image(8, |_| [80, 66, 228])),
    ];
    for map in maps {
        for mesh in [square(2.0).into(), Mesh::from(square(2.0)).with_generated_tangents().unwrap()] {
            assert_color(lit(&mut app, mesh, matte(), map.clone()).center(), expected, 1);
        }
    }
}

#[test]
fn flat_maps_loaded_as_srgb_equal_no_map() {
    let mut app = TestApp::shared();
    let ball = Sphere::new(0.9).mesh().uv(48, 24);
    let plain = lit(&mut app, ball.clone(), default(), ());
    for flat in [
        BumpMap::normal(app.image(8, |_| [128, 128, 255])),
        BumpMap::height(app.image(8, |_| GREY)),
        default(),
    ] {
        lit(&mut app, ball.clone(), default(), flat).assert_matches(&plain, 1, 1.0);
    }
}

#[test]
fn the_relief_does_not_depend_on_the_resolution() {
    let mut app = TestApp::shared();
    let [coarse, fine] = [256, 2048].map(|size| {
        let bump = BumpMap::height(hills(&mut app, size)).with_strength(0.15);
        lit(&mut app, square(2.0), matte(), bump)
    });
    coarse.assert_differs(&lit(&mut app, square(2.0), matte(), ()), 0.5);
    coarse.assert_matches(&fine, 3, 0.999);
}

#[test]
fn an_image_that_only_the_gpu_has_gives_the_same_relief() {
    let mut app = TestApp::shared();
    let heights = hills(&mut app, 128);
    let expected = lit(&mut app, square(2.0), matte(), BumpMap::height(heights.clone()).with_strength(0.1));
    let mut copy = app.resource::<Assets<Image>>().get(&heights).unwrap().clone();
    copy.asset_usage = RenderAssetUsages::RENDER_WORLD;
    let gone = app.add_asset(copy);
    app.settle();
    lit(&mut app, square(2.0), matte(), BumpMap::height(gone).with_strength(0.1))
        .assert_matches(&expected, 4, 0.999);
}

#[test]
fn from_behind_bumps_are_dents() {
    let mut app = TestApp::shared();
    let bump = BumpMap::height(hills(&mut app, 128)).with_strength(0.15);
    let two_sided = StandardMaterial { double_sided: true, cull_mode: None, ..matte() };
    let back = lit(
        &mut app,
        square(2.0),
        two_sided,
        (bump.clone(), Transform::from_rotation(Quat::from_rotation_x(PI))),
    );
    // The hills are the same upside down.
    back.assert_matches(&lit(&mut app, square(2.0), matte(), bump.clone().with_strength(-0.15)), 1, 0.999);
    back.assert_differs(&lit(&mut app, square(2.0), matte(), bump), 0.5);
}

#[test]
fn an_image_that_changes_is_read_again() {
    let mut app = TestApp::shared();
    let map = app.image(8, |_| [128, 128, 255]);
    let expected = shade_of(&mut app, Vec3::new(-48.0, 62.0, 100.0));
    lit(&mut app, square(2.0), matte(), BumpMap::normal(map.clone()));
    app.resource_mut::<Assets<Image>>().get_mut(&map).unwrap().clear(&[80, 190, 228, 255]);
    assert_color(app.render().center(), expected, 1);
}

#[test]
fn a_bad_image_or_number_gets_one_message_and_the_plain_material() {
    let mut app = TestApp::shared();
    let plain = lit(&mut app, square(2.0), matte(), ());
    let cases = [
        (BumpMap::height(app.colored_cube()), "cubemap"),
        (BumpMap::height(hills(&mut app, 8)).with_strength(f32::NAN), "`strength`"),
        (
            BumpMap::normal(bevy::asset::uuid_handle!("3e0c9a41-27d5-4f0b-b1c8-5d7a2f6e9c03")),
            "does not exist",
        ),
    ];
    for (bump, cause) in cases {
        lit(&mut app, square(2.0), matte(), (bump, Name::new("Wall"))).assert_matches(&plain, 0, 1.0);
        app.assert_one_problem(&["BumpMap", "Wall", cause]);
    }
}

#[test]
fn a_file_that_fails_to_load_is_named() {
    let mut app = TestApp::shared();
    let missing = BumpMap::height(app.load("no/such/bricks.png", None));
    lit(&mut app, square(2.0), matte(), missing);
    let log = app.take_log();
    let ours: Vec<_> = log.iter().filter(|message| message.starts_with("BumpMap")).collect();
    assert!(matches!(ours[..], [message] if message.contains("no/such/bricks.png")), "{log:?}");
}

/// The true surface of [`hills`] on a sheet 2 wide, made on the CPU.
pub fn real_hills(strength: f32) -> Mesh {
    let mut mesh = subdivide(&square(2.0).into(), 0.02).unwrap();
    let flat = mesh.attribute(Mesh::ATTRIBUTE_POSITION).unwrap().as_float3().unwrap();
    let height = |x: f32, y: f32| 0.5 + 0.5 * ((x + 1.0) * TAU).sin() * ((1.0 - y) * PI).cos();
    let raised: Vec<_> = flat.iter().map(|&[x, y, _]| [x, y, strength * height(x, y)]).collect();
    mesh.insert_attribute(Mesh::ATTRIBUTE_POSITION, raised);
    mesh.with_computed_area_weighted_normals()
}

#[test]
fn a_bumped_plane_is_lit_like_a_finely_displaced_one() {
    let mut app = TestApp::shared();
    let expected = lit(&mut app, real_hills(0.2), matte(), ());
    let heights = hills(&mut app, 256);
    for bump in
        [BumpMap::height(heights.clone()).with_strength(0.2), BumpMap::depth(heights).with_strength(-0.2)]
    {
        lit(&mut app, square(2.0), matte(), bump).assert_matches(&expected, 4, 0.999);
    }
}

#[test]
fn a_magnified_height_map_has_no_blocks() {
    let mut app = TestApp::shared();
    let bump = BumpMap::height(hills(&mut app, 16)).with_strength(0.1);
    let picture = lit(&mut app, square(6.0), matte(), bump.with_strength(0.4));
    let steps = (1..160).map(|x| Picture::gap(picture.at(x, 40), picture.at(x - 1, 40)));
    assert!(steps.clone().all(|step| step <= 4) && steps.map(u32::from).sum::<u32>() > 60);
}

#[test]
fn distant_bumps_are_calm() {
    let mut app = TestApp::shared();
    let plain = lit(&mut app, square(2.0), matte(), ());
    let image = BumpMap::height(hills(&mut app, 64)).with_repeat(Vec2::splat(173.0));
    for bump in [image, BumpMap::of(Pattern::fbm().with_size(0.004))] {
        lit(&mut app, square(2.0), matte(), bump.with_strength(0.002)).assert_matches(&plain, 2, 1.0);
    }
}

#[test]
fn a_pattern_bumps_by_its_formula_and_adds_to_the_materials_normal_map() {
    let mut app = TestApp::shared();
    // At x = 0, (1 + sin(πx)) / 2 rises by π / 2.
    let wave = BumpMap::of(Pattern::smooth_stripes(1.0)).with_strength(0.3);
    let expected = shade_of(&mut app, Vec3::new(-0.15 * PI, 0.0, 1.0));
    assert_color(lit(&mut app, square(2.0), matte(), wave.clone()).center(), expected, 1);

    let map = app.add_asset(image(UVec2::ONE, TextureFormat::Rgba8Unorm, |_| [128, 190, 228, 255]));
    let expected = shade_of(&mut app, Vec3::new(-0.15 * PI, 0.62, 1.0));
    let sheet = Mesh::from(square(2.0)).with_generated_tangents().unwrap();
    let material = StandardMaterial { normal_map_texture: Some(map), ..matte() };
    assert_color(lit(&mut app, sheet, material, wave).center(), expected, 2);
}

#[test]
fn bumps_follow_a_skin_a_morph_and_a_mirrored_mesh() {
    let mut app = TestApp::shared();
    let bump = BumpMap::height(hills(&mut app, 256)).with_strength(0.2);
    let pose = at(0.2, 0.1, 0.0).with_rotation(Quat::from_euler(EulerRot::XYZ, 0.3, 0.2, 0.5));
    let expected = lit(&mut app, square(2.0), matte(), (bump.clone(), pose));
    lit(&mut app, square(0.0), matte(), ());
    let (mesh, skin) = app.skinned(square(2.0).into(), pose);
    app.put(mesh, matte(), (skin, bump.clone()));
    app.render().assert_matches(&expected, 2, 0.999);

    let expected = lit(&mut app, square(2.0), matte(), (bump.clone(), at(0.3, 0.0, 0.0)));
    let morphed =
        Mesh::from(square(2.0))
            .with_morph_targets(vec![MorphAttributes::new(Vec3::X, Vec3::ZERO, Vec3::ZERO); 4]);
    lit(&mut app, morphed, matte(), (bump.clone(), MeshMorphWeights::Value { weights: vec![0.3] }))
        .assert_matches(&expected, 2, 0.999);

    // The hills are odd in x, so their mirror image is their negative.
    let expected = lit(&mut app, square(2.0), matte(), bump.clone().with_strength(-0.2));
    let sheet = StandardMaterial { cull_mode: None, ..matte() };
    lit(&mut app, square(2.0), sheet, (bump, Transform::from_scale(Vec3::new(-1.0, 1.0, 1.0))))
        .assert_matches(&expected, 2, 0.999);
}

#[test]
fn deferred_lighting_sees_bumps_and_displacement() {
    let mut app = TestApp::shared();
    let expected = lit(&mut app, real_hills(0.2), matte(), ());
    let heights = hills(&mut app, 256);
    app.clear();
    app.insert_resource(DefaultOpaqueRendererMethod::deferred());
    app.camera((head_on(), DepthPrepass, DeferredPrepass));
    app.sun(LIGHT, false);
    let sheet = app.put(
        subdivide(&square(2.0).into(), 0.05).unwrap(),
        matte(),
        BumpMap::height(heights.clone()).with_strength(0.2),
    );
    app.render().assert_matches(&expected, 5, 0.999);
    app.entity_mut(sheet).remove::<BumpMap>().insert(Displacement::height(heights).with_strength(0.2));
    app.render().assert_matches(&expected, 5, 0.999);
}

#[test]
fn the_normal_prepass_sees_bumps() {
    #[derive(Asset, TypePath, bevy::render::render_resource::AsBindGroup, Clone)]
    struct ShowNormals {}
    const SHADER: Handle<Shader> = bevy::asset::uuid_handle!("0b6f1c0e-52c7-4d3e-8a51-6f3b9d27c4a8");
    impl Material for ShowNormals {
        fn fragment_shader() -> bevy::shader::ShaderRef {
            SHADER.into()
        }
        fn alpha_mode(&self) -> AlphaMode {
            AlphaMode::Blend
        }
    }
    let mut app =
        TestApp::new(default(), |app| _ = app.add_plugins(MaterialPlugin::<ShowNormals>::default()));
    let source = "import bevy_pbr::{prepass::utils::prepass_normal, render::forward_io::VertexOutput};
        @fragment fn fragment(in: VertexOutput) -> @location(0) vec4<f32> {
            return vec4(abs(prepass_normal(in.position, 0u)), 1.0);
        }";
    app.resource_mut::<Assets<Shader>>().insert(&SHADER, Shader::from_wesl(source, "normals.wesl")).unwrap();
    app.camera((head_on(), bevy::core_pipeline::prepass::NormalPrepass));
    let map = app.image(8, |_| [80, 190, 228]);
    app.put(square(2.0), matte(), BumpMap::normal(map));
    let lens =
        (Mesh3d(app.add_asset(square(1.0))), MeshMaterial3d::<ShowNormals>(app.add_asset(ShowNormals {})));
    app.spawn((lens, at(0.0, 0.0, 1.0)));
    assert_color(app.render().center(), stored(Vec3::new(48.0, 62.0, 100.0).normalize()), 2);
}

#[test]
fn bump_parallax_shows_the_texture_at_the_bottom_of_the_relief() {
    let mut app = TestApp::shared();
    let (quarters, floor) = (app.quarters(), app.image(4, |_| BLACK));
    let [sunk, parallax] = [false, true].map(|has_parallax| {
        app.clear();
        app.camera((orthographic(1.0), looking(Vec3::new(2.0, 1.0, 3.0), Vec3::ZERO)));
        let sheet = app.put(
            square(4.0),
            unlit(quarters.clone()),
            at(0.0, 0.0, if has_parallax { 0.0 } else { -0.3 }),
        );
        if has_parallax {
            app.set(sheet, BumpMap::height(floor.clone()).with_strength(0.3).with_parallax(8));
        }
        app.render()
    });
    assert!(parallax.centroid(RED).distance(sunk.centroid(RED)) < 1.0);
    parallax.assert_matches(&sunk, 2, 0.999);
}
