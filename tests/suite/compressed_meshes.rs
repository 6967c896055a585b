//! Meshes with compressed attributes, and textures with two channels. Their full forms are the known answers.

use bevy::{
    core_pipeline::prepass::{DepthPrepass, MotionVectorPrepass, NormalPrepass},
    mesh::{MeshAttributeCompressionFlags, MeshCompressionArgs, UvChannel, VertexAttributeValues},
    prelude::*,
    render::render_resource::TextureFormat,
};
use bevy_veneer::{VeneerStatus, prelude::*};
use veneer_testkit::{Picture, TestApp};

use crate::fixtures::*;

/// A ball with every attribute that can be compressed. Compression scales positions and UVs to their bounds, so none of
/// those are the unit ones.
fn ball() -> Mesh {
    let mut mesh = Sphere::new(0.7).mesh().uv(32, 16).translated_by(Vec3::new(0.2, 0.1, 0.0));
    let Some(VertexAttributeValues::Float32x2(uvs)) = mesh.attribute(Mesh::ATTRIBUTE_UV_0) else {
        panic!("a sphere has UVs")
    };
    let first: Vec<_> = uvs.iter().map(|&[u, v]| [0.1 + 0.6 * u, 0.3 + 0.5 * v]).collect();
    let second: Vec<_> = uvs.iter().map(|&[u, v]| [0.9 - 0.5 * v, 0.2 + 0.7 * u]).collect();
    mesh.insert_attribute(Mesh::ATTRIBUTE_UV_0, first);
    mesh.insert_attribute(Mesh::ATTRIBUTE_UV_1, second);
    mesh.with_generated_tangents().unwrap()
}

/// A material that reads both sets of UVs, and the tangents.
fn mapped_material(app: &mut TestApp) -> StandardMaterial {
    let tilted = image(UVec2::ONE, TextureFormat::Rgba8Unorm, |_| [190, 100, 230, 255]);
    StandardMaterial {
        base_color_texture: Some(app.quarters()),
        emissive: LinearRgba::gray(0.2),
        emissive_texture: Some(app.quarters()),
        emissive_channel: UvChannel::Uv1,
        normal_map_texture: Some(app.add_asset(tilted)),
        ..matte()
    }
}

fn draw(app: &mut TestApp, mesh: Mesh, material: &StandardMaterial, look: impl Bundle) -> Picture {
    let entity = app.put(mesh, material.clone(), look);
    let picture = app.render();
    assert_eq!(app.resource::<VeneerStatus>().materials, 1);
    app.despawn(entity);
    picture
}

#[track_caller]
fn assert_as_uncompressed(app: &mut TestApp, compression: &MeshCompressionArgs, look: impl Bundle + Clone) {
    let material = mapped_material(app);
    let empty = app.render();
    let expected = draw(app, ball(), &material, look.clone());
    expected.assert_differs(&empty, 0.05);

    let compressed = ball().compressed_mesh(compression).unwrap();
    draw(app, compressed, &material, look).assert_matches(&expected, 3, 0.995);
}

fn stage(camera: impl Bundle) -> TestApp {
    let mut app = TestApp::shared();
    app.camera((looking(Vec3::new(1.5, 1.2, 2.5), Vec3::ZERO), camera));
    app.sun(Vec3::new(-0.5, 1.0, 0.8), true);
    app.put(ground(8.0), matte(), at(0.0, -1.0, 0.0));
    app
}

#[test]
fn a_compressed_mesh_and_its_shadow_look_the_same_under_each_component() {
    let mut app = stage((DepthPrepass, NormalPrepass, MotionVectorPrepass));
    let all = MeshCompressionArgs::regular();
    assert_as_uncompressed(&mut app, &all, TextureLayers::default());
    assert_as_uncompressed(&mut app, &all, TexGen::spherical());
    assert_as_uncompressed(&mut app, &all, BumpMap::of(Pattern::noise().with_size(0.3)));
    assert_as_uncompressed(&mut app, &all, Displacement::of(Pattern::noise()).with_strength(0.3));
    assert_as_uncompressed(&mut app, &all, Billboard::spherical().with_shadows(true));
}

/// Bevy leaves the normals out of shadows and depth prepasses, where this mapping needs them for its holes.
#[test]
fn each_attribute_can_be_compressed_alone_in_passes_that_only_write_depth() {
    let mut app = stage(DepthPrepass);
    let holes = (TexGen::triplanar(0.7), Lattice::new(Vec2::splat(2.0), Vec2::splat(0.5)));
    for compress_attributes in MeshAttributeCompressionFlags::all().iter() {
        println!("{compress_attributes:?}");
        let one = MeshCompressionArgs { compress_attributes, ..MeshCompressionArgs::none() };
        assert_as_uncompressed(&mut app, &one, holes.clone());
    }
}

#[test]
fn a_two_channel_texture_has_roughness_in_red_and_metalness_in_green_as_in_bevy() {
    let mut app = TestApp::shared();
    app.camera(at(0.0, 0.0, 2.5));
    app.spawn((PointLight { intensity: 1e5, ..default() }, at(0.3, 0.3, 2.0)));
    let channels = |st: Vec2| [(80.0 + 150.0 * st.x) as u8, (250.0 - 200.0 * st.y) as u8];
    let material_with = |app: &mut TestApp, texture: Image| StandardMaterial {
        metallic: 1.0,
        perceptual_roughness: 1.0,
        metallic_roughness_texture: Some(app.add_asset(texture)),
        ..Color::srgb(0.8, 0.5, 0.2).into()
    };

    // These are the same numbers in the channels that a texture with four is read by.
    let full = image(UVec2::splat(32), TextureFormat::Rgba8Unorm, |st| {
        let [roughness, metalness] = channels(st);
        [0, roughness, metalness, 255]
    });
    let full = material_with(&mut app, full);
    let sheet = app.put(square(1.6), full, ());
    let with_four_channels = app.render();
    app.despawn(sheet);

    let compact = material_with(&mut app, image(UVec2::splat(32), TextureFormat::Rg8Unorm, channels));
    let sheet = app.put(square(1.6), compact, ());
    let expected = app.render();
    expected.assert_matches(&with_four_channels, 1, 1.0);

    // With no layers, the derived material adds nothing to the game's.
    app.set(sheet, TextureLayers::default());
    app.render().assert_matches(&expected, 1, 1.0);
    assert_eq!(app.resource::<VeneerStatus>().materials, 1);

    let same_as_uvs =
        TexGen::planar(Vec4::new(1.0 / 1.6, 0.0, 0.0, 0.5), Vec4::new(0.0, -1.0 / 1.6, 0.0, 0.5));
    app.set(sheet, (same_as_uvs, Sampling::default().with_wrap(bevy_veneer::Wrap::Clamp)));
    app.render().assert_matches(&expected, 3, 0.99);
}
