//! Devices that allow no more than WebGPU, Metal or an iPhone does.

use bevy::{
    core_pipeline::prepass::{DepthPrepass, MotionVectorPrepass, NormalPrepass},
    pbr::ScreenSpaceTransmission,
};
use bevy_veneer::{Evaluation, Filter, VeneerProblems, VeneerStatus, Wrap};

use super::*;

/// It has 16 textures, 16 samplers and 15 inter-stage variables.
pub fn smallest() -> WgpuLimits {
    WgpuLimits { max_inter_stage_shader_variables: 15, ..default() }
}

pub fn options_with(limits: WgpuLimits) -> Options {
    let device = WgpuSettings {
        priority: WgpuSettingsPriority::WebGPU,
        features: WgpuFeatures::empty(),
        limits,
        ..default()
    };
    Options { device, ..default() }
}

/// The same, for a camera with a `MotionVectorPrepass`. Bevy gives that texture the usages that the adapter allows, and
/// those are valid only with this feature. It raises no limit.
pub fn options_for_motion_vectors(limits: WgpuLimits) -> Options {
    let mut options = options_with(limits);
    options.device.features = WgpuFeatures::TEXTURE_ADAPTER_SPECIFIC_FORMAT_FEATURES;
    options
}

fn app_with(limits: WgpuLimits) -> TestApp {
    TestApp::new(options_for_motion_vectors(limits), |_| {})
}

/// Its view takes nine textures: three of its own, one for glass, two for the sky's light and three for the prepasses.
pub fn demanding_camera(app: &mut TestApp) -> Entity {
    let sky = Sky::new(app.colored_cube()).with_light(200.0);
    app.sun(Vec3::new(0.3, 0.5, 1.0), false);
    app.camera((
        at(0.3, 0.2, 2.5),
        sky,
        ScreenSpaceTransmission::default(),
        DepthPrepass,
        NormalPrepass,
        MotionVectorPrepass,
    ))
}

/// The pictures that `scene` takes must be the same on a device with these limits as on one with none to speak of.
fn assert_same_pictures(limits: WgpuLimits, scene: impl Fn(&mut TestApp) -> Vec<Picture>) {
    let expected = scene(&mut TestApp::shared());
    for (found, expected) in scene(&mut app_with(limits)).iter().zip(&expected) {
        found.assert_matches(expected, 3, 0.999);
    }
}

fn four_layers_and_a_bump(
    app: &mut TestApp,
    evaluation: Evaluation,
) -> (StandardMaterial, TextureLayers, BumpMap) {
    let layer = |index: usize| {
        let image = app.image(8, move |st| {
            if (st.x * 4.0) as usize == index {
                [[RED, GREEN], [BLUE, YELLOW]][index / 2][index % 2]
            } else {
                WHITE
            }
        });
        let mapping = TexGen::planar(Vec4::X / 1.6 + Vec4::W / 2.0, Vec4::Y).with_evaluation(evaluation);
        let wrap = [Wrap::Repeat, Wrap::Clamp, Wrap::Mirror, Wrap::Repeat][index];
        Layer::image(image)
            .with_coordinates(mapping)
            .with_sampling(Sampling::filtered(Filter::Nearest).with_wrap(wrap))
    };
    let layers = TextureLayers::new((0..4).map(layer));
    let bump = BumpMap::height(app.image(32, |st| [(128.0 + 100.0 * (st.y * 25.13).sin()) as u8; 3]));
    let textures = [app.image(4, |_| [240; 3]), app.image(4, |_| [160, 128, 240])].map(Some);
    let [base_color_texture, normal_map_texture] = textures;
    (StandardMaterial { base_color_texture, normal_map_texture, ..matte() }, layers, bump)
}

fn sheet_with_tangents() -> Mesh {
    Mesh::from(square(1.6)).with_generated_tangents().unwrap()
}

#[test]
fn each_component_alone_draws_under_a_sky_and_three_prepasses() {
    assert_same_pictures(smallest(), |app| {
        demanding_camera(app);
        let image = app.image(16, |st| [255, 100 + (st.x * 150.0) as u8, 200]);
        let empty = app.render();
        let sprite: fn(&mut TestApp, Entity, Handle<Image>) = |app, entity, image| {
            app.set(entity, (BillboardSprite::new(image), BillboardCrowd::new([default()])))
        };
        let draw = |apply: fn(&mut TestApp, Entity, Handle<Image>)| {
            let entity = app.put(
                square(1.6),
                StandardMaterial { base_color_texture: Some(image.clone()), ..matte() },
                (),
            );
            app.settle();
            apply(app, entity, image.clone());
            let picture = app.render();
            picture.assert_differs(&empty, 0.1);
            app.despawn(entity);
            picture
        };
        TECHNIQUES.into_iter().map(|(_, apply)| apply).chain([sprite]).map(draw).collect()
    });
}

#[test]
fn a_look_that_fills_every_free_binding_draws_whole() {
    assert_same_pictures(smallest(), |app| {
        demanding_camera(app);
        let (material, layers, bump) = four_layers_and_a_bump(app, Evaluation::PerFragment);
        let sheet = app.put(sheet_with_tangents(), material, (layers, bump));
        let whole = app.render();
        app.get_mut::<TextureLayers>(sheet).unwrap().layers.pop();
        app.render().assert_differs(&whole, 0.05);
        vec![whole]
    });
}

#[test]
fn a_layer_filters_in_the_shader_when_the_samplers_run_out() {
    // The view takes five samplers, and the look would take seven.
    let limits = WgpuLimits {
        max_sampled_textures_per_shader_stage: 128,
        max_samplers_per_shader_stage: 10,
        ..smallest()
    };
    assert_same_pictures(limits, |app| {
        demanding_camera(app);
        let (material, layers, bump) = four_layers_and_a_bump(app, Evaluation::PerFragment);
        let sheet = app.put(sheet_with_tangents(), material, (layers, bump));
        let picture = app.render();
        app.despawn(sheet);
        vec![picture]
    });
}

#[test]
fn a_look_with_too_many_textures_loses_the_least_and_says_what() {
    let mut app = app_with(smallest());
    let camera = demanding_camera(&mut app);
    let (mut material, layers, bump) = four_layers_and_a_bump(&mut app, Evaluation::PerFragment);
    let fitting = app.put(sheet_with_tangents(), material.clone(), (layers.clone(), bump.clone()));
    let expected = app.render();
    app.despawn(fitting);

    material.occlusion_texture = Some(app.image(4, |_| BLACK));
    app.put(sheet_with_tangents(), material, (layers, bump, Name::new("Wall")));
    app.render().assert_matches(&expected, 0, 1.0);
    app.assert_one_problem(&[
        "Wall",
        "drawn in part",
        "`occlusion_texture`",
        "8 textures",
        "leave 7",
        "max_sampled_textures_per_shader_stage",
    ]);

    // A camera that takes less leaves room for it, and one that takes more again must not end the app.
    app.despawn(camera);
    let sky = Sky::new(app.colored_cube()).with_light(200.0);
    let camera =
        app.camera((at(0.3, 0.2, 2.5), sky, ScreenSpaceTransmission::default(), DepthPrepass, NormalPrepass));
    app.render().assert_differs(&expected, 0.05);
    assert_eq!(app.resource::<VeneerProblems>().iter().count(), 0);
    app.set(camera, MotionVectorPrepass);
    app.render().assert_matches(&expected, 0, 1.0);
}

#[test]
fn a_look_with_too_many_varyings_evaluates_some_mappings_per_fragment() {
    let scene = |app: &mut TestApp| {
        app.camera(at(0.3, 0.2, 2.5));
        app.sun(Vec3::Z, false);
        let (_, layers, _) = four_layers_and_a_bump(app, Evaluation::PerVertex);
        let mesh = sheet_with_tangents().with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, vec![Vec4::ONE; 4]);
        app.put(mesh, matte(), (layers, Phong::default(), TexGen::sphere_map(), Name::new("Wall")));
        app.render()
    };
    let expected = scene(&mut TestApp::shared());
    let mut app = app_with(smallest());
    // Neither a planar mapping nor the light of a sun on a plane depends on where it is evaluated.
    scene(&mut app).assert_matches(&expected, 2, 0.999);
    app.assert_one_problem(&["Wall", "drawn in part", "inter-stage variables"]);
    assert_eq!(app.resource::<VeneerStatus>().materials, 1);
}

#[test]
fn alpha_to_coverage_cuts_a_mapped_texture_out() {
    let mut app = app_with(smallest());
    app.camera((head_on(), Msaa::Sample4));
    let format = bevy::render::render_resource::TextureFormat::Rgba8UnormSrgb;
    let half =
        app.add_asset(image(UVec2::splat(64), format, |st| [255, 0, 0, if st.x < 0.5 { 200 } else { 50 }]));
    app.put(
        square(2.0),
        StandardMaterial { alpha_mode: AlphaMode::AlphaToCoverage, ..unlit(half) },
        TexGen::mesh_uvs(),
    );
    let picture = app.render();
    assert_eq!((picture.at(50, 60), picture.at(110, 60)), (RED, BLACK));
}

#[test]
fn a_hundred_meshes_with_one_problem_make_one_line_in_the_log() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    for index in 0..100 {
        app.put(
            square(0.1),
            paint(RED),
            (TexGen::triplanar(-1.0 - index as f32), Name::new(format!("Tile {index}"))),
        );
    }
    assert_eq!(app.render().center(), RED);
    let log = app.take_log();
    assert!(
        log.len() == 1 && ["100 entities", "Tile ", "`size`"].iter().all(|words| log[0].contains(words)),
        "{log:?}"
    );
    assert_eq!(app.resource::<VeneerProblems>().iter().count(), 100);
}

#[test]
fn with_webgl_2_meshes_are_plain_and_one_message_names_the_feature() {
    // Bevy itself works within WebGL 2's limits only when it is built for the web, so the device keeps its own.
    let device = WgpuSettings { priority: WgpuSettingsPriority::WebGL2, ..default() };
    let mut app = TestApp::new(Options { device, ..default() }, |_| {});
    let ours: Vec<_> = app.startup_log.iter().filter(|line| line.contains("Veneer")).collect();
    assert!(
        matches!(ours[..], [only] if only.contains("WebGL 2") && only.contains("`webgpu` feature")),
        "{ours:?}"
    );

    app.camera(at(0.3, 0.2, 2.5));
    let image = app.quarters();
    let sheet = app.put(square(1.6), unlit(image.clone()), ());
    let plain = app.render();
    assert!(plain.count(RED) > 500);
    TECHNIQUES.into_iter().for_each(|(_, apply)| apply(&mut app, sheet, image.clone()));
    app.render().assert_matches(&plain, 0, 1.0);
}
