//! A derived material reads the game's `StandardMaterial` with its own shader code, which must agree with Bevy's.

use bevy::{
    core_pipeline::prepass::{DeferredPrepass, DepthPrepass, NormalPrepass},
    math::Affine2,
    mesh::UvChannel,
    pbr::{DefaultOpaqueRendererMethod, Lightmap, ScreenSpaceAmbientOcclusion, ScreenSpaceTransmission},
    prelude::*,
    render::render_resource::TextureFormat,
};
use bevy_veneer::{VeneerStatus, prelude::*};
use veneer_testkit::TestApp;

use crate::fixtures::*;

fn textured(app: &mut TestApp) -> StandardMaterial {
    let mut data = |texel: fn(Vec2) -> [u8; 4]| {
        Some(app.add_asset(image(UVec2::splat(32), TextureFormat::Rgba8Unorm, texel)))
    };
    StandardMaterial {
        metallic_roughness_texture: data(|st| [0, (100.0 + 150.0 * st.x) as u8, (255.0 * st.y) as u8, 255]),
        occlusion_texture: data(|st| [(255.0 * st.x) as u8; 4]),
        normal_map_texture: data(|st| [(128.0 + 60.0 * (st.x * 30.0).sin()) as u8, 100, 230, 255]),
        depth_map: data(|st| [(128.0 + 100.0 * (st.y * 20.0).sin()) as u8; 4]),
        base_color_texture: Some(app.quarters()),
        emissive_texture: Some(app.quarters()),
        emissive_channel: UvChannel::Uv1,
        emissive: LinearRgba::rgb(0.1, 0.2, 0.1),
        base_color: Color::srgb(0.9, 0.8, 0.7),
        metallic: 0.6,
        perceptual_roughness: 0.8,
        reflectance: 0.8,
        parallax_depth_scale: 0.03,
        flip_normal_map_y: true,
        uv_transform: Affine2::from_scale_angle_translation(Vec2::splat(0.9), 0.1, Vec2::splat(0.05)),
        ..default()
    }
}

fn ball() -> Mesh {
    let mesh = Sphere::new(0.8).mesh().uv(24, 12).with_generated_tangents().unwrap();
    let positions = mesh.attribute(Mesh::ATTRIBUTE_POSITION).unwrap().as_float3().unwrap().to_vec();
    let second_uvs: Vec<_> = positions.iter().map(|&[x, y, _]| [0.5 + x / 2.0, 0.5 + y / 2.0]).collect();
    let colors: Vec<_> = positions.iter().map(|&[x, ..]| [1.0, 0.8 + x / 4.0, 1.0, 1.0]).collect();
    mesh.with_inserted_attribute(Mesh::ATTRIBUTE_UV_1, second_uvs)
        .with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, colors)
}

#[test]
fn a_derived_material_draws_as_bevys_own_does() {
    type Variant = fn(&mut TestApp, Entity, Entity) -> StandardMaterial;
    let variants: [Variant; 5] = [
        |app, camera, _| {
            app.set(
                camera,
                DistanceFog { falloff: FogFalloff::Linear { start: 1.0, end: 6.0 }, ..default() },
            );
            StandardMaterial {
                clearcoat: 0.7,
                clearcoat_perceptual_roughness: 0.3,
                alpha_mode: AlphaMode::Blend,
                ..textured(app)
            }
        },
        |app, camera, _| {
            app.set(camera, ScreenSpaceTransmission::default());
            StandardMaterial {
                specular_transmission: 0.7,
                diffuse_transmission: 0.3,
                thickness: 0.8,
                ior: 1.3,
                attenuation_distance: 2.0,
                attenuation_color: Color::srgb(0.5, 1.0, 0.5),
                ..default()
            }
        },
        |app, camera, _| {
            app.set(camera, ScreenSpaceAmbientOcclusion::default());
            StandardMaterial { base_color_texture: Some(app.quarters()), ..matte() }
        },
        |app, _, ball| {
            let image = app.quarters();
            app.set(ball, Lightmap { image, ..default() });
            StandardMaterial { lightmap_exposure: 400.0, ..matte() }
        },
        |app, camera, _| {
            app.insert_resource(DefaultOpaqueRendererMethod::deferred());
            app.set(camera, (DepthPrepass, NormalPrepass, DeferredPrepass));
            textured(app)
        },
    ];
    let mut app = TestApp::shared();
    for variant in variants {
        app.clear();
        app.insert_resource(GlobalAmbientLight { brightness: 300.0, ..default() });
        app.sun(Vec3::new(1.0, 1.0, 1.5), false);
        let camera = app.camera(at(0.0, 0.0, 2.5));
        let wall = app.quarters();
        app.put(square(6.0), unlit(wall), at(0.0, 0.0, -0.9));
        let mesh = Mesh3d(app.add_asset(ball()));
        let entity = app.spawn((mesh, Transform::from_scale(Vec3::new(1.2, 1.0, 0.9)))).id();
        let material = variant(&mut app, camera, entity);
        let material = MeshMaterial3d::<StandardMaterial>(app.add_asset(material));
        let empty = app.render();
        app.set(entity, material);
        let expected = app.render();
        expected.assert_differs(&empty, 0.2);

        // With no layers, the derived material adds nothing to the game's.
        app.set(entity, TextureLayers::default());
        app.render().assert_matches(&expected, 3, 0.999);
        assert_eq!(app.resource::<VeneerStatus>().materials, 1);
    }
}
