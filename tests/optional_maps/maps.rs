//! The maps that `StandardMaterial` has only with Bevy's four `pbr_*_texture` features. Bevy's own material is the known
//! answer.

use bevy::{
    image::ToExtents,
    pbr::ScreenSpaceTransmission,
    prelude::*,
    reflect::structs::GetField,
    render::render_resource::{TextureDimension, TextureFormat},
};
use bevy_veneer::{VeneerStatus, prelude::*};
use veneer_testkit::{ShaderTranslator, TestApp};

const MAPS: [&str; 9] = [
    "anisotropy_texture",
    "clearcoat_normal_texture",
    "clearcoat_roughness_texture",
    "clearcoat_texture",
    "diffuse_transmission_texture",
    "specular_texture",
    "specular_tint_texture",
    "specular_transmission_texture",
    "thickness_texture",
];

/// Smooth waves that differ in each channel, so that a map which is read from the wrong one shows.
fn waves(app: &mut TestApp) -> Handle<Image> {
    let texel = |index: u32| {
        let st = UVec2::new(index % 32, index / 32).as_vec2() / 32.0;
        let phases = [st.x * 6.0, st.y * 6.0 + 1.0, 0.5 + st.x + st.y, (st.x - st.y) * 6.0];
        phases.map(|phase| (140.0 + 110.0 * phase.sin()) as u8)
    };
    let bytes = (0..32 * 32).flat_map(texel).collect();
    app.add_asset(Image::new(
        UVec2::splat(32).to_extents(),
        TextureDimension::D2,
        bytes,
        TextureFormat::Rgba8Unorm,
        default(),
    ))
}

/// A material on which the map has a large effect.
fn material_for(map: &str) -> StandardMaterial {
    let mut material =
        StandardMaterial { perceptual_roughness: 0.4, reflectance: 1.0, ..Color::srgb(0.5, 0.3, 0.2).into() };
    match map {
        "anisotropy_texture" => material.anisotropy_strength = 1.0,
        "diffuse_transmission_texture" => material.diffuse_transmission = 1.0,
        "specular_transmission_texture" => {
            material.specular_transmission = 1.0;
            material.thickness = 1.0;
        }
        // Thickness shows only in how far the wall behind is shifted.
        "thickness_texture" => {
            material.base_color = Color::WHITE;
            material.specular_transmission = 1.0;
            material.thickness = 4.0;
            material.ior = 2.4;
        }
        _ if map.starts_with("clearcoat") => {
            material.clearcoat = 1.0;
            material.clearcoat_perceptual_roughness = 0.6;
        }
        _ => {}
    }
    material
}

fn spawn_stage(app: &mut TestApp, image: Handle<Image>) {
    app.camera((Transform::from_xyz(0.0, 0.0, 2.5), ScreenSpaceTransmission::default()));
    app.spawn((PointLight { intensity: 1e5, ..default() }, Transform::from_xyz(0.3, 0.3, 2.0)));

    let wall = Mesh3d(app.add_asset(Rectangle::new(3.0, 3.0)));
    let paper =
        MeshMaterial3d::<StandardMaterial>(app.add_asset(StandardMaterial { unlit: true, ..image.into() }));
    app.spawn((wall, paper, Transform::from_xyz(0.0, 0.0, -1.0)));
}

#[test]
fn each_optional_map_is_read_as_bevy_reads_it_by_uvs_and_through_a_mapping() {
    let mut app = TestApp::shared();
    let image = waves(&mut app);
    spawn_stage(&mut app, image.clone());
    let mesh = Mesh3d(app.add_asset(Mesh::from(Rectangle::new(1.6, 1.6)).with_generated_tangents().unwrap()));
    let same_as_uvs =
        TexGen::planar(Vec4::new(1.0 / 1.6, 0.0, 0.0, 0.5), Vec4::new(0.0, -1.0 / 1.6, 0.0, 0.5));

    for map in MAPS {
        println!("{map}");
        let mut material = material_for(map);
        let plain = MeshMaterial3d::<StandardMaterial>(app.add_asset(material.clone()));
        let sheet = app.spawn((mesh.clone(), plain)).id();
        let without_map = app.render();

        *material.get_field_mut(map).unwrap() = Some(image.clone());
        let mapped = MeshMaterial3d::<StandardMaterial>(app.add_asset(material));
        app.entity_mut(sheet).insert(mapped);
        let expected = app.render();
        expected.assert_differs(&without_map, 0.05);

        // With no layers, the derived material adds nothing to the game's.
        app.entity_mut(sheet).insert(TextureLayers::default());
        app.render().assert_matches(&expected, 3, 0.999);
        assert_eq!(app.resource::<VeneerStatus>().materials, 1);

        app.entity_mut(sheet)
            .insert((same_as_uvs.clone(), Sampling::default().with_wrap(bevy_veneer::Wrap::Clamp)));
        app.render().assert_matches(&expected, 3, 0.99);
        app.despawn(sheet);
    }

    let mut translator = ShaderTranslator::new(&app, str::to_owned);
    for variant in app.shader_variants() {
        translator.translate(&variant).unwrap();
    }
}
