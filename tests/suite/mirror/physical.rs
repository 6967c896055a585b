//! A physically based mirror, whose reflection is its material's specular light.

use bevy::{
    camera::{Hdr, visibility::RenderLayers},
    core_pipeline::tonemapping::Tonemapping,
    render::render_resource::TextureFormat,
};
use image::{Rgb32FImage, imageops};
use serde_json::{Value, json};

use super::*;

/// Our pictures are drawn this many times as large as the ray traced ones, and then reduced.
const SUPERSAMPLING: u32 = 3;

fn metal(perceptual_roughness: f32) -> StandardMaterial {
    StandardMaterial { metallic: 1.0, perceptual_roughness, ..default() }
}

fn black_polish(perceptual_roughness: f32) -> StandardMaterial {
    StandardMaterial { base_color: Color::BLACK, perceptual_roughness, ..default() }
}

fn vector(value: &Value) -> Vec3 {
    serde_json::from_value::<[f32; 3]>(value.clone()).unwrap().into()
}

/// In linear colour, with each block of pixels averaged.
fn reduced(picture: &Picture) -> Rgb32FImage {
    let (width, height) = picture.0.dimensions();
    Rgb32FImage::from_fn(width / SUPERSAMPLING, height / SUPERSAMPLING, |x, y| {
        let block = (0..SUPERSAMPLING.pow(2)).map(|index| {
            linear(
                picture
                    .at(x * SUPERSAMPLING + index % SUPERSAMPLING, y * SUPERSAMPLING + index / SUPERSAMPLING),
            )
        });
        (block.sum::<Vec3>() / SUPERSAMPLING.pow(2) as f32).to_array().into()
    })
}

/// `tests/mitsuba/render.py` has traced the known answers. The rival is the sharp reflection under whichever Gaussian
/// blur comes nearest to each.
#[test]
fn its_error_against_a_ray_tracer_is_at_most_half_that_of_the_best_even_blur() {
    let scene: Value = serde_json::from_slice(&std::fs::read("tests/mitsuba/scene.json").unwrap()).unwrap();
    let size = UVec2::from(serde_json::from_value::<[u32; 2]>(scene["size"].clone()).unwrap());
    let mut app = TestApp::shared();
    app.retarget(size * SUPERSAMPLING, TextureFormat::Rgba8UnormSrgb);
    app.insert_resource(ClearColor(LinearRgba::from_vec3(vector(&scene["sky"])).into()));
    for block in scene["boxes"].as_array().unwrap() {
        let place = (Transform::from_translation(vector(&block["center"])), RenderLayers::layer(1));
        app.put(
            Cuboid::from_size(vector(&block["size"])),
            unlit(Color::from(LinearRgba::from_vec3(vector(&block["color"])))),
            place,
        );
    }
    let lens = PerspectiveProjection { fov: scene["fov"].as_f64().unwrap() as f32, ..default() };
    let camera = app.camera(Projection::from(lens));
    let mut ratios = Vec::new();
    for (name, view) in scene["views"].as_object().unwrap() {
        app.set(
            camera,
            (looking(vector(&view["eye"]), vector(&view["target"])), RenderLayers::default().with(1)),
        );
        let floor = app.put(ground(1000.0), paint(MAGENTA), ());
        let is_floor = reduced(&app.render());
        let is_floor = |x, y| is_floor.get_pixel(x, y).0 == [1.0, 0.0, 1.0];

        // The camera sees the boxes only in the floor, so that they hide nothing of what is blurred.
        app.set(camera, RenderLayers::default());
        app.set(floor, Mirror::default().with_layers(RenderLayers::layer(1)));
        let sharp = reduced(&app.render());
        let mut even: Vec<_> =
            (0..13).map(|step| imageops::blur(&sharp, 0.5 * 2.0_f32.powf(step as f32 / 2.0))).collect();
        even.push(sharp);

        for roughness in scene["roughnesses"].as_array().unwrap() {
            let traced = image::open(format!("tests/mitsuba/{name}-{roughness}.png")).unwrap();
            let traced = Picture(traced.to_rgba8());
            let error = |picture: &Rgb32FImage| {
                let gaps =
                    traced.pixels().filter(|(at, _)| is_floor(at.x, at.y)).flat_map(|(at, expected)| {
                        let found = stored(picture.get_pixel(at.x, at.y).0.into());
                        [0, 1, 2].map(|channel| f32::from(found[channel].abs_diff(expected[channel])))
                    });
                let gaps: Vec<f32> = gaps.collect();
                assert!(gaps.len() as u32 > size.element_product());
                gaps.iter().sum::<f32>() / gaps.len() as f32
            };
            let material =
                MeshMaterial3d::<StandardMaterial>(app.add_asset(metal(roughness.as_f64().unwrap() as f32)));
            app.set(floor, (material, Mirror::physical().with_layers(RenderLayers::layer(1))));
            let ours = app.render();
            let (own, best) = (error(&reduced(&ours)), even.iter().map(error).fold(f32::MAX, f32::min));
            println!("{name} at {roughness}: {own:.2} against {best:.2}, a ratio of {:.2}", own / best);
            ratios.push((own / best, ours.keep(&format!("{name}-{roughness}"))));
        }
        app.despawn(floor);
    }
    assert!(ratios.len() == 6 && ratios.iter().all(|(ratio, _)| *ratio <= 0.5), "{ratios:?}");
}

#[test]
fn a_smooth_white_metal_is_a_perfect_mirror_under_every_kind_of_camera() {
    let mut app = TestApp::shared();
    let fog =
        DistanceFog { color: color(CYAN), falloff: FogFalloff::Exponential { density: 0.1 }, ..default() };
    let cameras: [&dyn Fn(&mut TestApp) -> Entity; 6] = [
        &|app| app.camera(eye()),
        &|app| app.camera((eye(), Msaa::Sample4)),
        &|app| app.camera((eye(), Hdr, Tonemapping::AcesFitted)),
        &|app| app.camera((eye(), Tonemapping::AcesFitted, fog.clone())),
        &|app| app.camera((eye(), orthographic(5.0))),
        &|app| app.camera((eye(), bevy::pbr::ContactShadows::default())),
    ];
    for (index, camera) in cameras.into_iter().enumerate() {
        let [perfect, physical] = [Mirror::default(), Mirror::physical()].map(|mirror| {
            app.clear();
            camera(&mut app);
            spawn_scene(&mut app, false);
            app.put(Cuboid::new(90.0, 90.0, 0.1), paint([60, 70, 50]), at(0.0, 0.0, 7.0));
            app.put(square(40.0), metal(0.0), mirror);
            app.render()
        });
        assert!(perfect.count(perfect.at(2, 2)) < 18_500, "camera {index} sees nothing in the mirror");
        physical.assert_matches(&perfect, 3, 0.995);
    }
}

#[test]
fn it_follows_the_materials_colour_metalness_and_reflectance_and_fresnel() {
    let mut app = TestApp::shared();
    // Without `Hdr` too, a lamp that is brighter than white reflects as such.
    app.insert_resource(ClearColor(Color::linear_rgb(4.0, 4.0, 4.0)));
    let camera = app.camera(looking(Vec3::Y * 3.0, Vec3::ZERO));
    let floor = app.put(ground(90.0), black_polish(0.0), Mirror::physical());
    let mut seen = |material: StandardMaterial, eye: Vec3| {
        let material = MeshMaterial3d::<StandardMaterial>(app.add_asset(material));
        app.set(floor, material);
        app.set(camera, looking(eye, Vec3::ZERO));
        linear(app.render().center()) / 4.0
    };
    let gold = Vec3::new(0.24, 0.15, 0.04);
    let cases = [
        (black_polish(0.0), Vec3::splat(0.04)),
        (StandardMaterial { reflectance: 1.0, ..black_polish(0.0) }, Vec3::splat(0.16)),
        (StandardMaterial { reflectance: 0.0, ..black_polish(0.0) }, Vec3::ZERO),
        (StandardMaterial { base_color: LinearRgba::from_vec3(gold).into(), ..metal(0.0) }, gold),
    ];
    for (material, expected) in cases {
        let found = seen(material, Vec3::Y * 3.0);
        assert!(found.abs_diff_eq(expected, 0.006), "{found} is not {expected}");
    }
    let schlick = 0.04 + 0.96 * 0.7_f32.powi(5);
    let grazing = seen(black_polish(0.0), Vec3::new(0.0, 0.3, 0.954) * 3.0).x;
    assert!((grazing - schlick).abs() < 0.03, "{grazing} is not {schlick}");
}

#[test]
fn it_replaces_the_reflection_of_the_environment_and_of_the_ambient_light() {
    let mut app = TestApp::shared();
    app.insert_resource(GlobalAmbientLight { color: color(GREEN), brightness: 400.0, ..default() });
    let cube = app.add_asset(cubemap(8, TextureFormat::Rgba8UnormSrgb, |_, _| [0, 0, 255, 255]));
    let light =
        EnvironmentMapLight { diffuse_map: cube.clone(), specular_map: cube, intensity: 600.0, ..default() };
    let camera = app.camera((looking(Vec3::new(0.0, 2.0, 2.0), Vec3::ZERO), light));
    app.put(Cuboid::new(900.0, 0.1, 900.0), paint([200, 0, 0]), at(0.0, 3.0, 0.0));
    let floor = app.put(ground(90.0), metal(0.15), ());
    let [red, green, blue] = app.render().center();
    assert!(red == 0 && green > 100 && blue > 100, "{red} {green} {blue}");
    app.set(floor, Mirror::physical());
    assert_color(app.render().center(), [200, 0, 0], 3);

    // Beyond the last bounce the environment comes back.
    app.set(camera, MirrorLimits::default().with_bounces(0));
    assert_color(app.render().center(), [red, green, blue], 2);
}

/// A lamp over a floor, and how many pixels wide and high its reflection is, down to a fifth of its brightest.
fn streak(app: &mut TestApp) -> UVec2 {
    let floor = app.render().crop(URect::new(0, 186, 480, 360));
    let brightest = floor.pixels().map(|(_, rgb)| linear(rgb).x).fold(0.0, f32::max);
    let lit: Vec<_> =
        floor.pixels().filter(|(_, rgb)| linear(*rgb).x > brightest / 5.0).map(|(at, _)| at).collect();
    assert!(brightest > 0.02, "see {}", floor.keep("floor").display());
    lit.iter().fold(UVec2::MIN, |a, b| a.max(*b)) - lit.iter().fold(UVec2::MAX, |a, b| a.min(*b)) + 1
}

fn spawn_lamp(app: &mut TestApp) {
    app.retarget(UVec2::new(480, 360), TextureFormat::Rgba8UnormSrgb);
    app.camera(at(0.0, 1.0, 6.0));
    app.put(Sphere::new(0.05), unlit(Color::linear_rgb(100.0, 100.0, 100.0)), at(0.0, 1.0, -3.0));
}

#[test]
fn a_lamp_on_a_wet_street_makes_a_long_streak_whose_length_follows_a_roughness_map_or_a_layer() {
    let mut app = TestApp::shared();
    spawn_lamp(&mut app);
    let floor = app.put(ground(90.0), black_polish(0.0), Mirror::physical());
    let sharp = streak(&mut app);
    app.despawn(floor);
    let floor = app.put(ground(90.0), black_polish(0.3), Mirror::physical());
    let rough = streak(&mut app);
    assert!(
        sharp.max_element() <= 6 && rough.y >= 3 * rough.x && rough.y > 4 * sharp.y,
        "{sharp} and {rough}"
    );
    let expected = app.render();
    app.despawn(floor);

    let map = app.add_asset(image(UVec2::ONE, TextureFormat::Rgba8Unorm, |_| [0, 77, 0, 255]));
    let mapped = StandardMaterial { metallic_roughness_texture: Some(map), ..black_polish(1.0) };
    let floor = app.put(ground(90.0), mapped, Mirror::physical());
    app.render().assert_matches(&expected, 2, 0.999);
    app.despawn(floor);

    let grey = app.add_asset(image(UVec2::ONE, TextureFormat::Rgba8Unorm, |_| [77, 77, 77, 255]));
    let layer = Layer::image(grey).with_attribute(bevy_veneer::Attribute::Roughness);
    app.put(ground(90.0), black_polish(1.0), (Mirror::physical(), TextureLayers::from(layer)));
    app.render().assert_matches(&expected, 2, 0.999);
}

#[test]
fn a_gltf_floor_with_a_roughness_map_needs_only_the_component() {
    let mut app = TestApp::shared();
    spawn_lamp(&mut app);
    let floor = app.put(ground(90.0), black_polish(0.3), Mirror::physical());
    let expected = app.render();
    app.despawn(floor);

    let folder = tempfile::tempdir().unwrap();
    image::RgbImage::from_pixel(4, 4, [0, 77, 0].into()).save(folder.path().join("map.png")).unwrap();
    let corners = [[-1.0_f32, -1.0], [-1.0, 1.0], [1.0, 1.0], [-1.0, -1.0], [1.0, 1.0], [1.0, -1.0]];
    let vertices = corners.iter().flat_map(|&[x, z]| [x, 0.0, z, 0.0, 1.0, 0.0, x, z]);
    std::fs::write(folder.path().join("floor.bin"), Vec::from_iter(vertices.flat_map(f32::to_le_bytes)))
        .unwrap();
    let attribute = |offset: u32, kind: &str| json!({"bufferView": 0, "byteOffset": offset, "componentType": 5126, "count": 6, "type": kind});
    let mut positions = attribute(0, "VEC3");
    (positions["min"], positions["max"]) = (json!([-1, 0, -1]), json!([1, 0, 1]));
    let finish = json!({"baseColorFactor": [0, 0, 0, 1], "metallicRoughnessTexture": {"index": 0}});
    let primitive = json!({"attributes": {"POSITION": 0, "NORMAL": 1, "TEXCOORD_0": 2}, "material": 0});
    let gltf = json!({
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0, "scale": [45, 1, 45]}],
        "meshes": [{"primitives": [primitive]}],
        "materials": [{"pbrMetallicRoughness": finish}],
        "textures": [{"source": 0}],
        "images": [{"uri": "map.png"}],
        "accessors": [positions, attribute(12, "VEC3"), attribute(24, "VEC2")],
        "bufferViews": [{"buffer": 0, "byteLength": 192, "byteStride": 32}],
        "buffers": [{"uri": "floor.bin", "byteLength": 192}],
    });
    std::fs::write(folder.path().join("floor.gltf"), gltf.to_string()).unwrap();
    let scene = WorldAssetRoot(app.load(folder.path().join("floor.gltf"), Some("Scene0")));
    app.spawn(scene);
    app.settle();
    let floor = app.query_filtered::<Entity, (With<Mesh3d>, With<ChildOf>)>().single(&app).unwrap();
    app.set(floor, Mirror::physical());
    app.render().assert_matches(&expected, 2, 0.999);
}

#[test]
fn a_normal_map_turns_the_reflection_as_a_turned_mirror_does() {
    let mut app = TestApp::shared();
    app.camera(at(0.0, 0.0, 3.0));
    app.put(Cuboid::new(900.0, 900.0, 0.1), paint(BLUE), at(0.0, 0.0, 60.0));
    app.put(Cuboid::new(12.0, 12.0, 0.1), paint(RED), at(0.0, 0.0, 59.0));
    let normals = app.add_asset(image(UVec2::ONE, TextureFormat::Rgba8Unorm, |_| [138, 128, 255, 255]));
    let mut assert_turned = |normal: Vec3, material: StandardMaterial, bump: Option<BumpMap>| {
        let rotation = Quat::from_rotation_arc(Vec3::Z, normal.normalize());
        let turned =
            app.put(square(9.0), metal(0.0), (Mirror::default(), Transform::from_rotation(rotation)));
        let expected = app.render().centroid(RED);
        app.despawn(turned);
        // A `BumpMap` needs no tangents, and Bevy's own normal map does.
        let flat = Mesh::from(square(9.0));
        let mesh = if bump.is_some() { flat } else { flat.with_generated_tangents().unwrap() };
        let floor = app.put(mesh, material, Mirror::physical());
        bump.into_iter().for_each(|bump| app.set(floor, bump));
        let found = app.render().centroid(RED);
        app.despawn(floor);
        assert!(
            (expected.x - 80.0).abs() > 15.0 && found.distance(expected) < 1.5,
            "{found} is not {expected}"
        );
    };
    assert_turned(Vec3::new(10.0, 0.0, 127.0), metal(0.0), Some(BumpMap::normal(normals.clone())));
    // For Bevy, a level normal is 127.5.
    let material = StandardMaterial { normal_map_texture: Some(normals), ..metal(0.0) };
    assert_turned(Vec3::new(10.5, 0.5, 127.5), material, None);
}

#[test]
fn a_mask_leaves_the_rest_dry_and_the_mode_can_be_switched_in_any_frame() {
    let mut app = TestApp::shared();
    app.insert_resource(ClearColor(color(GREEN)));
    app.camera(head_on());
    let left = app.image(16, |st| if st.x < 0.5 { WHITE } else { BLACK });
    let half = StandardMaterial { base_color: Color::linear_rgb(0.5, 0.5, 0.5), ..metal(0.0) };
    let floor = app.put(without_uvs(square(2.0)), half, Mirror::physical().with_mask(left));
    for (physically_based, expected) in [(true, 0.5), (false, 1.0), (true, 0.5)] {
        app.get_mut::<Mirror>(floor).unwrap().physically_based = physically_based;
        let picture = app.render();
        assert_color(picture.at(50, 60), stored(Vec3::Y * expected), 2);
        assert_eq!(picture.at(110, 60), BLACK);
    }
}

#[test]
fn a_wet_floor_is_seen_in_a_mirror_and_shows_one() {
    let mut app = TestApp::shared();
    let camera = app.camera(looking(Vec3::new(0.5, 1.2, 3.0), Vec3::ZERO));
    app.put(Cuboid::new(0.4, 1.0, 0.4), paint(RED), at(-0.4, 0.5, 1.2));
    app.put(square(20.0), paint(GREY), Mirror::default());
    let floor = app.put(ground(5.0), metal(0.0), (Mirror::default(), at(0.0, 0.0, 2.5)));
    let perfect = app.render();
    app.set(floor, Mirror::physical());
    app.render().assert_matches(&perfect, 3, 0.995);
    assert_eq!(views(&app), 4);
    app.set(camera, MirrorLimits::default().with_bounces(1));
    app.render().assert_differs(&perfect, 0.02);
}
