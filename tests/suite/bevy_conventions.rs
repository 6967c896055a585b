//! Conventions of Bevy's renderer that the plugin follows, and that could change without a compile error.

use bevy::{
    core_pipeline::prepass::{DeferredPrepass, DepthPrepass},
    light::{LightProbe, RectLight, Skybox},
    mesh::morph::{MeshMorphWeights, MorphAttributes},
    pbr::{DefaultOpaqueRendererMethod, MaterialExtension},
    post_process::dof::DepthOfField,
    prelude::*,
    render::{
        render_resource::{AsBindGroup, TextureFormat},
        storage::ShaderBuffer,
    },
    shader::ShaderRef,
};
use bevy_veneer::prelude::*;
use veneer_testkit::TestApp;

use crate::{
    custom_materials::types::{Extended, Toon},
    fixtures::*,
    mirror::assert_reflected,
};

#[test]
fn a_rectangular_light_does_not_take_a_probes_place_in_a_mirrors_clusters() {
    let mut app = TestApp::shared();
    let cube = app.colored_cube();
    let light =
        EnvironmentMapLight { diffuse_map: cube.clone(), specular_map: cube, intensity: 900.0, ..default() };
    app.spawn((LightProbe::default(), light, at(0.3, 0.0, 5.0).with_scale(Vec3::splat(3.0))));
    app.spawn((RectLight::default(), at(1.0, 1.0, 3.5)));
    app.put(Sphere::new(1.0), matte(), at(0.3, 0.0, 5.0));

    assert_reflected(&mut app, (), 0.999);
    // Without Bevy's lookup tables the light itself is dark.
    assert!(app.take_log().iter().all(|line| line.contains("area_light_luts")));
}

#[test]
fn a_masked_deferred_mesh_is_reflected() {
    let mut app = TestApp::shared();
    app.insert_resource(DefaultOpaqueRendererMethod::deferred());
    let left_half = |st: Vec2| [255, 0, 0, if st.x < 0.5 { 255 } else { 0 }];
    let left_half = app.add_asset(image(UVec2::splat(64), TextureFormat::Rgba8UnormSrgb, left_half));
    let cut_out = StandardMaterial { alpha_mode: AlphaMode::Mask(0.5), cull_mode: None, ..unlit(left_half) };
    app.put(square(1.0), cut_out, at(0.0, 0.0, 6.0));

    app.camera((head_on(), DepthPrepass, DeferredPrepass));
    let without_g_buffer = MirrorQuality::default().with_effects(MirrorEffects::all().with_deferred(false));
    app.put(square(9.0), paint(GREY), (Mirror::default(), without_g_buffer));

    let picture = app.render();
    assert_color(picture.at(65, 60), RED, 2);
    assert_color(picture.at(95, 60), BLACK, 2);
}

#[test]
fn a_sprite_stays_when_a_game_turns_from_deferred_to_forward_rendering() {
    let mut app = TestApp::shared();
    app.insert_resource(DefaultOpaqueRendererMethod::deferred());
    let camera = app.camera((head_on(), DepthPrepass, DeferredPrepass));
    app.spawn(BillboardSprite::default().with_tint(color(RED)));
    assert_color(app.render().center(), RED, 2);

    app.insert_resource(DefaultOpaqueRendererMethod::forward());
    app.entity_mut(camera).remove::<(DepthPrepass, DeferredPrepass)>();
    assert_color(app.render().center(), RED, 2);
}

#[test]
fn the_skybox_stays_in_place_in_a_cropped_or_full_view() {
    let mut app = TestApp::shared();
    let stripes =
        |_, st: Vec2| [if (st.x * 16.0).fract() < 0.5 { 255 } else { 0 }, (st.y * 255.0) as u8, 0, 255];
    let sky = app.add_asset(cubemap(128, TextureFormat::Rgba8UnormSrgb, stripes));
    let camera =
        app.camera((at(0.0, 0.0, 3.0), Skybox { image: Some(sky), brightness: 1000.0, ..default() }));
    let glass = app.put(square(1.2), paint(GREY), (Mirror::default(), at(0.55, 0.3, 0.0)));
    let on_stencil = app.render();

    app.set(glass, Mirror::default().with_reflectivity(0.9999));
    app.render().assert_matches(&on_stencil, 3, 0.999);
    app.set(camera, DepthOfField { aperture_f_stops: 1e6, ..default() });
    app.render().assert_matches(&on_stencil, 3, 0.999);
}

#[test]
fn several_morphed_meshes_each_keep_their_own_weights_and_targets() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    let mut meshes = Vec::new();
    for (index, rgb) in [RED, GREEN, BLUE, YELLOW].into_iter().enumerate() {
        // A rigid mesh before each morphed one keeps the two kinds of index apart.
        let x = 0.5 * index as f32 - 0.8;
        meshes.push(app.put(square(0.1), paint(WHITE), at(x, -0.9, 0.0)));

        let target = MorphAttributes::new(Vec3::Y * (1.0 - 0.5 * index as f32), Vec3::ZERO, Vec3::ZERO);
        let mesh = Mesh::from(square(0.3)).with_morph_targets(vec![target; 4]);
        let weights = MeshMorphWeights::Value { weights: vec![0.8 - 0.1 * index as f32] };
        meshes.push(app.put(mesh, paint(rgb), (weights, at(x, 0.0, 0.0))));
    }
    let by_bevy = app.render();
    assert!(by_bevy.centroid(RED).y < 15.0 && by_bevy.centroid(YELLOW).y > 70.0);

    let white = app.image(4, |_| WHITE);
    for mesh in meshes {
        app.set(mesh, TextureLayers::new([Layer::image(white.clone())]));
    }
    app.render().assert_matches(&by_bevy, 1, 1.0);
    assert!(app.resource::<bevy_veneer::VeneerStatus>().materials > 0);
}

#[derive(Asset, AsBindGroup, TypePath, Clone)]
struct Stored {
    #[storage(100, read_only)]
    colors: Handle<ShaderBuffer>,
}

impl MaterialExtension for Stored {
    fn fragment_shader() -> ShaderRef {
        "../tests/shaders/stored.wesl".into()
    }
}

#[derive(Asset, AsBindGroup, TypePath, Clone)]
struct StoredReflection {
    #[storage(0, read_only)]
    colors: Handle<ShaderBuffer>,
}

impl Material for StoredReflection {
    fn fragment_shader() -> ShaderRef {
        "../tests/shaders/stored_reflection.wesl".into()
    }
}

#[test]
fn custom_materials_read_their_storage_buffers_on_a_mirror_and_in_one() {
    let mut app = TestApp::new(default(), |app| {
        app.add_plugins((
            MaterialPlugin::<Extended<Stored>>::default(),
            VeneerExtensionPlugin::<Stored>::default(),
        ));
        app.add_plugins((
            MaterialPlugin::<StoredReflection>::default(),
            VeneerMaterialPlugin::<StoredReflection>::default(),
        ));
    });
    app.camera(head_on());
    let buffer = |second: Rgb| ShaderBuffer::from(vec![Vec4::ZERO, linear(second).extend(1.0)]);
    let [on_mirror, in_mirror] = [YELLOW, CYAN].map(|rgb| app.add_asset(buffer(rgb)));

    let glass =
        MeshMaterial3d::<StoredReflection>(app.add_asset(StoredReflection { colors: on_mirror.clone() }));
    let mesh = Mesh3d(app.add_asset(square(9.0)));
    app.spawn((mesh, glass, Mirror::default()));
    let material = Extended { base: paint(WHITE), extension: Stored { colors: in_mirror } };
    let material = MeshMaterial3d::<Extended<Stored>>(app.add_asset(material));
    let mesh = Mesh3d(app.add_asset(Cuboid::default()));
    app.spawn((mesh, material, TexGen::spherical(), at(0.0, 0.0, 7.0)));
    assert_color(app.render().center(), GREEN, 1);

    app.resource_mut::<Assets<ShaderBuffer>>().insert(&on_mirror, buffer(MAGENTA)).unwrap();
    assert_color(app.render().center(), BLUE, 1);
}

#[test]
fn one_custom_shader_draws_meshes_with_and_without_components() {
    let mut app = TestApp::new(default(), |app| {
        app.add_plugins((
            MaterialPlugin::<Extended<Toon>>::default(),
            VeneerExtensionPlugin::<Toon>::default(),
        ));
    });
    app.camera(head_on());
    app.sun(Vec3::Z, false);
    let base = StandardMaterial { base_color_texture: Some(app.quarters()), ..matte() };
    let material =
        MeshMaterial3d::<Extended<Toon>>(app.add_asset(Extended { base, extension: Toon { levels: 4.0 } }));
    let mesh = Mesh3d(app.add_asset(square(1.0)));
    let plain = app.spawn((mesh.clone(), material.clone(), at(-0.6, 0.0, 0.0))).id();
    let left_half = URect::new(0, 0, 80, 120);
    let alone = app.render().crop(left_half);

    let bare = Mesh3d(app.add_asset(without_uvs(square(1.0))));
    app.spawn((
        bare,
        material,
        TexGen::planar(Vec4::new(1.0, 0.0, 0.0, 0.5), Vec4::new(0.0, -1.0, 0.0, 0.5)),
        at(0.6, 0.0, 0.0),
    ));
    let together = app.render();
    together.crop(left_half).assert_matches(&alone, 0, 1.0);
    for (x, y) in [(29, 45), (59, 45), (29, 75), (59, 75)] {
        assert_ne!(alone.at(x, y), BLACK);
        assert_color(together.at(x + 72, y), alone.at(x, y), 1);
    }

    // A vertex attribute more asks for a new pipeline from the game's own shader.
    let with_tangents = Mesh3d(app.add_asset(Mesh::from(square(1.0)).with_generated_tangents().unwrap()));
    app.set(plain, with_tangents);
    app.render().crop(left_half).assert_matches(&alone, 1, 1.0);
}
