use bevy::{
    core_pipeline::prepass::{DeferredPrepass, DepthPrepass, NormalPrepass},
    pbr::DefaultOpaqueRendererMethod,
    prelude::*,
    render::{
        render_resource::TextureFormat,
        settings::{WgpuSettings, WgpuSettingsPriority},
    },
};
use bevy_veneer::{
    Attribute, ColorMap, Combine, Filter, Isolines, Mapping, Planes, Ramp, Scalar, Source, Wrap, prelude::*,
};
use veneer_testkit::{Options, Picture, TestApp};

use crate::fixtures::*;

fn sheet(app: &mut TestApp, mesh: impl Into<Mesh>, layers: impl IntoIterator<Item = Layer>) -> Picture {
    app.clear();
    app.camera(head_on());
    app.put(mesh, paint(WHITE), (TextureLayers::new(layers), Name::new("Sheet")));
    app.render()
}

fn flat(app: &mut TestApp, rgb: Rgb) -> Layer {
    Layer::image(app.image(2, |_| rgb))
}

#[test]
fn four_layers_apply_in_order_each_with_its_own_sampler() {
    let mut app = TestApp::shared();
    let (a, b, c, d) = ([200, 150, 250], [180, 255, 90], [30, 20, 60], [90, 200, 130]);
    let layers = [
        flat(&mut app, a).with_combine(Combine::Replace),
        flat(&mut app, b).with_sampling(Sampling::filtered(Filter::Nearest)),
        flat(&mut app, c)
            .with_combine(Combine::Add)
            .with_sampling(Sampling::default().with_wrap(Wrap::Mirror)),
        flat(&mut app, d)
            .with_combine(Combine::Decal)
            .with_strength(0.25)
            .with_sampling(Sampling::default().with_wrap(Wrap::Clamp)),
    ];
    assert_color(
        sheet(&mut app, square(2.0), layers).center(),
        stored((linear(a) * linear(b) + linear(c)).lerp(linear(d), 0.25)),
        1,
    );
}

#[test]
fn each_attribute_equals_the_same_change_to_the_material() {
    let mut app = TestApp::shared();
    let base =
        StandardMaterial { reflectance: 1.0, perceptual_roughness: 0.6, ..color([200, 120, 80]).into() };
    let mut ball = |material: &StandardMaterial, layer: Option<(Attribute, Combine)>| {
        app.clear();
        app.camera(head_on());
        app.sun(Vec3::new(0.5, 0.5, 1.0), false);
        let layer = layer.map(|(attribute, combine)| {
            flat(&mut app, [128; 3]).with_attribute(attribute).with_combine(combine)
        });
        app.put(Sphere::new(0.9), material.clone(), TextureLayers::new(layer));
        app.render()
    };
    let (decoded, as_stored) = (linear([128; 3]).x, 128.0 / 255.0);
    let blended = StandardMaterial { alpha_mode: AlphaMode::Blend, ..base.clone() };
    let darker = LinearRgba::from_vec3(base.base_color.to_linear().to_vec3() * decoded).into();
    for (attribute, combine, before, after) in [
        (
            Attribute::Diffuse,
            Combine::Modulate,
            &base,
            StandardMaterial { base_color: darker, ..base.clone() },
        ),
        (
            Attribute::Specular,
            Combine::Modulate,
            &base,
            StandardMaterial { reflectance: decoded, ..base.clone() },
        ),
        (
            Attribute::Roughness,
            Combine::Modulate,
            &base,
            StandardMaterial { perceptual_roughness: 0.6 * as_stored, ..base.clone() },
        ),
        (
            Attribute::Emission,
            Combine::Add,
            &base,
            StandardMaterial { emissive: LinearRgba::gray(decoded), ..base.clone() },
        ),
        (
            Attribute::Opacity,
            Combine::Replace,
            &blended,
            StandardMaterial { base_color: base.base_color.with_alpha(as_stored), ..blended.clone() },
        ),
    ] {
        let expected = ball(&after, None);
        expected.assert_differs(&ball(before, None), 0.03);
        ball(before, Some((attribute, combine))).assert_matches(&expected, 2, 0.999);
    }
}

#[test]
fn a_light_map_multiplies_the_lit_colour_by_the_second_uvs() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    let mesh = Mesh::from(square(2.0)).with_inserted_attribute(Mesh::ATTRIBUTE_UV_1, vec![[0.75, 0.75]; 4]);
    let glowing = StandardMaterial { emissive: color(GREY).into(), ..matte() };
    let light_map = Layer::light_map(app.quarters());
    app.put(mesh, glowing, TextureLayers::from(light_map));
    assert_color(app.render().at(40, 20), [120, 120, 0], 1);
}

fn greys(scalar: Scalar, range: std::ops::RangeInclusive<f32>) -> ColorMap {
    ColorMap::new(scalar, range, Ramp::even([Color::BLACK, Color::WHITE]))
}

#[test]
fn a_colour_map_shows_the_height_a_vertex_scalar_or_r() {
    let mut app = TestApp::shared();
    let mesh = Mesh::from(square(2.0));
    let heat: Vec<f32> = mesh
        .attribute(Mesh::ATTRIBUTE_POSITION)
        .unwrap()
        .as_float3()
        .unwrap()
        .iter()
        .map(|at| 50.0 + 10.0 * at[1])
        .collect();
    let mesh = mesh.with_inserted_attribute(Scalar::ATTRIBUTE, heat);
    let depth = TexGen::new(Mapping::Planar(Planes::default().with_r(Vec4::Y * -4.0).with_q(Vec4::W * 2.0)));
    for layer in [
        Layer::color_map(greys(Scalar::Height, -0.5..=0.5)),
        Layer::color_map(greys(Scalar::Vertex, 45.0..=55.0)),
        Layer::color_map(greys(Scalar::Coordinate, 1.0..=-1.0)).with_coordinates(depth),
    ] {
        let picture = sheet(&mut app, mesh.clone(), [layer]);
        for row in [5, 35, 50, 80, 110] {
            assert_color(
                picture.at(80, row),
                stored(Vec3::splat((1.5 - (row as f32 + 0.5) / 60.0).clamp(0.0, 1.0))),
                1,
            );
        }
    }
}

#[test]
fn a_cut_range_is_gone_from_the_picture_the_prepass_and_the_shadow() {
    let mut app = TestApp::shared();
    let map = ColorMap::new(Scalar::Height, -0.5..=0.5, Ramp::even([color(RED)])).without(-0.1..=0.3);
    for is_deferred in [false, true] {
        app.clear();
        let camera = app.camera((head_on(), DepthPrepass, NormalPrepass));
        if is_deferred {
            app.insert_resource(DefaultOpaqueRendererMethod::deferred());
            app.set(camera, DeferredPrepass);
        }
        app.sun(Vec3::new(1.0, 0.0, 1.0), true);
        app.put(square(6.0), matte(), ());
        app.put(
            square(1.0),
            paint(WHITE),
            (TextureLayers::from(Layer::color_map(map.clone())), at(0.6, 0.0, 1.2)),
        );
        let picture = app.render();
        assert_eq!((0..120).filter(|&row| picture.at(116, row) == RED).count(), 60 - 24);
        assert_eq!(
            [picture.at(44, 35), picture.at(44, 54), picture.at(44, 80)],
            [BLACK, picture.at(80, 110), BLACK]
        );
    }
}

#[test]
fn isolines_keep_their_width_on_the_screen() {
    let mut app = TestApp::shared();
    app.retarget(UVec2::new(160, 120), TextureFormat::Rgba8Unorm);
    let lines = Layer::of(Source::Isolines(Isolines::new(Scalar::Height, 0.5).with_width(3.0)))
        .with_combine(Combine::Decal);
    for (stretch, count) in [(1.0, 3.0), (3.3, 1.0), (0.55, 7.0)] {
        app.clear();
        app.camera(head_on());
        app.put(
            square(9.0),
            paint(WHITE),
            (TextureLayers::from(lines.clone()), Transform::from_scale(Vec3::splat(stretch))),
        );
        let picture = app.render();
        let ink: f32 = (5..115).map(|row| 1.0 - f32::from(picture.at(80, row)[0]) / 255.0).sum();
        assert!((ink - 3.0 * count).abs() < 0.1, "{ink} at {stretch}");
    }
}

#[test]
fn layers_show_inside_a_mirror() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    app.put(square(2.0), paint(GREY), Mirror::default());
    let decal = Layer::decal_at(app.quarters(), bevy_veneer::Decal::new(Vec3::ZERO, 1.0).facing(Dir3::NEG_Z));
    app.put(Cuboid::new(4.0, 4.0, 0.1), paint(WHITE), (TextureLayers::from(decal), at(0.0, 0.0, 8.0)));
    let picture = app.render();
    assert_eq!([picture.at(65, 45), picture.at(95, 45), picture.at(40, 60)], [GREEN, RED, WHITE]);
}

#[test]
fn a_bad_stack_gets_one_message_and_the_plain_material() {
    let mut app = TestApp::shared();
    let red = flat(&mut app, RED);
    let no_colors = ColorMap::new(Scalar::Height, 0.0..=1.0, Ramp::even::<Color>([]));
    for (layers, cause) in [
        (
            vec![red.clone().with_strength(0.0), Layer::color_map(greys(Scalar::Height, 2.0..=2.0))],
            "`layers[1]`, its range is empty",
        ),
        (vec![Layer::color_map(greys(Scalar::Vertex, 0.0..=1.0))], "Scalar::ATTRIBUTE"),
        (vec![Layer::color_map(no_colors)], "no stops"),
        (vec![Layer::isolines(Scalar::Height, 0.0)], "`interval`"),
        (vec![Layer::light_map(default())], "Vertex_Uv_1"),
        (vec![Layer::image(app.colored_cube())], "cubemap"),
        (vec![red.with_strength(f32::NAN)], "NaN"),
    ] {
        assert_eq!(sheet(&mut app, square(2.0), layers).center(), WHITE);
        app.assert_one_problem(&["TextureLayers", "Sheet", cause]);
    }
}

#[test]
fn a_device_with_webgpus_limits_draws_layers_and_the_core_components() {
    let device = WgpuSettings { priority: WgpuSettingsPriority::WebGPU, ..default() };
    let mut app = TestApp::new(Options { device, ..default() }, |_| {});
    let red = flat(&mut app, RED);
    assert_eq!(sheet(&mut app, square(2.0), [red]).center(), RED);

    app.clear();
    app.camera((head_on(), DepthPrepass));
    app.sun(Vec3::Z, true);
    let core = (
        TexGen::default(),
        BumpMap::default(),
        EnvironmentMap::new(app.colored_cube()),
        Billboard::spherical(),
    );
    app.put(square(2.0), matte(), core);
    assert_eq!(app.render().center(), YELLOW);
}
