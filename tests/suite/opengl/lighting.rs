use bevy::{prelude::*, render::render_resource::TextureFormat};
use bevy_veneer::{PhongMaterial, Shading, prelude::*};
use serde::Deserialize;
use veneer_testkit::TestApp;

use crate::fixtures::*;

#[derive(Deserialize)]
struct Case {
    id: u32,
    view: [f32; 16],
    position: [f32; 3],
    normal: [f32; 3],
    facing: String,
    two_sided: bool,
    local_viewer: bool,
    separate_specular: bool,
    global_ambient: [f32; 3],
    front_material: Side,
    back_material: Side,
    lights: Vec<Light>,
    texel_u8: Option<[u8; 4]>,
    color: [f32; 4],
}

#[derive(Deserialize)]
struct Side {
    emission: [f32; 3],
    ambient: [f32; 3],
    diffuse: [f32; 4],
    specular: [f32; 3],
    shininess: f32,
}

#[derive(Deserialize)]
struct Light {
    r#type: String,
    ambient: [f32; 3],
    diffuse: [f32; 3],
    specular: [f32; 3],
    position: [f32; 4],
    attenuation: Option<[f32; 3]>,
    spot_direction: Option<[f32; 3]>,
    #[serde(default)]
    spot_cutoff: f32,
    #[serde(default)]
    spot_exponent: f32,
}

/// OpenGL's numbers stand for sRGB colours on an sRGB target, and else for linear ones.
fn check_every_case(shading: Shading, is_srgb: bool) {
    let rgba = |[red, green, blue, alpha]: [f32; 4]| match is_srgb {
        true => Color::srgba(red, green, blue, alpha),
        false => Color::linear_rgba(red, green, blue, alpha),
    };
    let rgb = |[red, green, blue]: [f32; 3]| rgba([red, green, blue, 1.0]);
    let material = |side: &Side| {
        let material = PhongMaterial::new(rgba(side.diffuse)).with_ambient(rgb(side.ambient));
        material.with_emission(rgb(side.emission)).with_specular(rgb(side.specular), side.shininess)
    };
    let format = if is_srgb { TextureFormat::Rgba8UnormSrgb } else { TextureFormat::Rgba8Unorm };
    let mut app = TestApp::shared();
    app.retarget(UVec2::ONE, format);
    let camera = app.camera(Camera { clear_color: Color::NONE.into(), ..default() });
    let mut cast = Vec::new();

    for case in super::cases::<Case>("lighting.json") {
        let eye = Transform::from_matrix(Mat4::from_cols_array(&case.view).inverse());
        let (position, normal) = (Vec3::from(case.position), Vec3::from(case.normal));
        // The one pixel is a narrow frustum around the vertex, which the view need not be aimed at.
        let seen = Mat4::from_cols_array(&case.view).transform_point3(position);
        let (aim, reach) = (seen.truncate() / -seen.z, 1e-3);
        let lens = bevy_veneer::OffCenterProjection::new(
            aim.x - reach,
            aim.x + reach,
            aim.y - reach,
            aim.y + reach,
            1.0,
            100.0,
        );
        app.set(camera, (eye, lens));

        for entity in cast.drain(..) {
            app.despawn(entity);
        }
        for light in &case.lights {
            let place = Vec4::from(light.position).truncate();
            let (kind, place) = match light.r#type.as_str() {
                "directional" => (PhongLight::directional(), Transform::IDENTITY.looking_to(-place, Vec3::Y)),
                "positional" => (PhongLight::positional(), Transform::from_translation(place)),
                _ => (
                    PhongLight::spot(light.spot_cutoff.to_radians(), light.spot_exponent),
                    Transform::from_translation(place)
                        .looking_to(Vec3::from(light.spot_direction.unwrap()), Vec3::Y),
                ),
            };
            let [constant, linear, quadratic] = light.attenuation.unwrap_or([1.0, 0.0, 0.0]);
            let colored = kind
                .with_color(rgb(light.diffuse))
                .with_specular(rgb(light.specular))
                .with_ambient(rgb(light.ambient));
            cast.push(app.spawn((colored.with_attenuation(constant, linear, quadratic), place)).id());
        }

        let mut phong = Phong::new(material(&case.front_material))
            .with_shading(shading)
            .with_global_ambient(rgb(case.global_ambient))
            .with_local_viewer(case.local_viewer)
            .with_separate_specular(case.separate_specular)
            .with_srgb_arithmetic(is_srgb);
        phong.back = case.two_sided.then(|| material(&case.back_material));
        // Its first vertex is all but at the case's point.
        let winding = if case.facing == "front" { 1.0 } else { -1.0 };
        let corners = [Vec2::new(-3e-4, 0.0), Vec2::new(0.1, -0.1 * winding), Vec2::new(0.1, 0.1 * winding)];
        let triangle = triangles(corners.map(|corner| position + eye.rotation * corner.extend(0.0)))
            .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, vec![normal; 3])
            .with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, vec![Vec2::ZERO; 3]);
        let texture = case.texel_u8.map(|texel| app.add_asset(image(UVec2::ONE, format, |_| texel)));
        let base = StandardMaterial {
            base_color_texture: texture,
            alpha_mode: AlphaMode::Premultiplied,
            cull_mode: None,
            ..default()
        };
        cast.push(app.put(triangle, base, phong));

        let (found, expected) =
            (app.first_drawn().0.get_pixel(0, 0).0.map(f32::from), Vec4::from(case.color) * 255.0);
        assert!(expected.abs_diff_eq(found.into(), 2.0), "case {}: {found:?}, not {expected}", case.id);
    }
}

#[test]
fn every_case_is_lit_as_opengl_lights_a_vertex() {
    check_every_case(Shading::Flat, false);
}

#[test]
fn every_case_holds_per_fragment_and_in_srgb_arithmetic() {
    check_every_case(Shading::PerFragment, true);
}
