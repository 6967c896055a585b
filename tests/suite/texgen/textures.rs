//! The material's textures under generated coordinates, sharing, and bad input.

use bevy::{pbr::RenderMaterialInstances, platform::collections::HashSet};
use bevy_veneer::{Decal, Lens, Mapping, Ray, Shape, VeneerStatus};

use super::*;

/// A cube with the UVs that the triplanar and cube mappings give, and tangents for them.
fn unwrapped_cube() -> Mesh {
    let baked = TexGen::triplanar(1.4).bake(&Cuboid::from_length(1.4).into(), Transform::IDENTITY).unwrap();
    baked.with_generated_tangents().unwrap()
}

fn data(app: &mut TestApp, texel: impl Fn(Vec2) -> Vec3) -> Option<Handle<Image>> {
    let bytes = |st| (texel(st).extend(1.0) * 255.0).round().as_u8vec4().to_array();
    Some(app.add_asset(image(UVec2::splat(32), TextureFormat::Rgba8Unorm, bytes)))
}

/// Bevy's own drawing of `material` on mesh UVs is the known answer, from two opposite corners.
fn assert_like_a_uv_mapped_cube(app: &mut TestApp, material: StandardMaterial, share: f32) {
    for corner in [Vec3::new(2.0, 1.6, 2.4), Vec3::new(-2.2, -1.8, -2.0)] {
        let mut draw = |mesh: Mesh, material: StandardMaterial, mapping: Option<TexGen>| {
            app.clear();
            app.insert_resource(GlobalAmbientLight { brightness: 300.0, ..default() });
            app.camera(looking(corner, Vec3::ZERO));
            app.sun(corner + Vec3::new(1.0, 0.5, -1.0), false);
            let cube = app.put(mesh, material, ());
            mapping.into_iter().for_each(|mapping| app.set(cube, mapping));
            app.render()
        };
        let expected = draw(unwrapped_cube(), material.clone(), None);
        expected.assert_differs(&draw(unwrapped_cube(), default(), None), 0.1);
        for mapping in [TexGen::triplanar(1.4), TexGen::two_part(Shape::Cube, Ray::ShapeNormal)] {
            draw(without_uvs(Cuboid::from_length(1.4)), material.clone(), Some(mapping))
                .assert_matches(&expected, 3, share);
        }
    }
}

fn wave(st: Vec2) -> Vec2 {
    Vec2::new((st.x * std::f32::consts::TAU).sin(), (st.y * std::f32::consts::TAU + 1.0).sin())
}

#[test]
fn a_triplanar_normal_map_matches_a_uv_mapped_cube_on_all_six_sides() {
    let mut app = TestApp::shared();
    let normal_map_texture = data(&mut app, |st| (wave(st) * 0.5).extend(1.0).normalize() * 0.5 + 0.5);
    assert_like_a_uv_mapped_cube(&mut app, StandardMaterial { normal_map_texture, ..matte() }, 0.99);
}

#[test]
fn all_of_the_materials_textures_follow() {
    let mut app = TestApp::shared();
    let material = StandardMaterial {
        base_color_texture: data(&mut app, |st| 0.6 + wave(st).extend(0.0) * 0.3),
        emissive: LinearRgba::gray(0.3),
        emissive_texture: data(&mut app, |st| Vec3::Z * (0.5 + 0.4 * wave(st).x)),
        metallic: 1.0,
        perceptual_roughness: 1.0,
        metallic_roughness_texture: data(&mut app, |st| 0.55 + Vec3::new(0.0, 0.2, 0.4) * wave(st).y),
        occlusion_texture: data(&mut app, |st| Vec3::splat(0.6 + 0.4 * wave(st).x)),
        ..default()
    };
    assert_like_a_uv_mapped_cube(&mut app, material, 0.99);
}

#[test]
fn the_materials_parallax_follows() {
    let mut app = TestApp::shared();
    let dish = |st: Vec2| Vec3::splat((1.0 - st.distance(Vec2::splat(0.5)) * 2.6).max(0.0));
    let material = StandardMaterial {
        base_color_texture: data(&mut app, |st| 0.5 + wave(st).extend(0.0) * 0.4),
        depth_map: data(&mut app, dish),
        parallax_depth_scale: 0.2,
        ..matte()
    };
    assert_like_a_uv_mapped_cube(&mut app, material, 0.98);
}

#[test]
fn a_cut_out_casts_the_shadow_of_what_is_drawn() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    app.sun(Vec3::new(1.0, 0.0, 1.0), true);
    app.put(square(6.0), matte(), ());
    let holes =
        image(UVec2::splat(64), TextureFormat::Rgba8UnormSrgb, |st| [255, 0, 0, 255 * u8::from(st.y < 0.5)]);
    let material =
        StandardMaterial { alpha_mode: AlphaMode::Mask(0.5), ..unlit(app.add_asset::<Image>(holes)) };
    app.put(without_uvs(square(1.0)), material, (TexGen::triplanar(1.0), at(0.6, 0.0, 1.2)));
    let picture = app.render();
    let lit = picture.at(80, 110);
    assert_eq!(
        [picture.at(116, 45), picture.at(116, 75), picture.at(44, 45), picture.at(44, 75)],
        [RED, lit, BLACK, lit]
    );
    assert_ne!(lit, BLACK);
}

#[test]
fn ten_thousand_equal_entities_share_one_material_and_an_edit_touches_one() {
    let mut app = TestApp::shared();
    app.retarget(UVec2::splat(8), TextureFormat::Rgba8UnormSrgb);
    app.camera(head_on());
    let first = show_coordinates(&mut app, square(0.01), TexGen::spherical());
    let parts = app.entity(first).components::<(&Mesh3d, &MeshMaterial3d<StandardMaterial>)>();
    let parts = (parts.0.clone(), parts.1.clone(), TexGen::spherical());
    app.spawn_batch((1..10_000).map(move |index| (parts.clone(), at(index as f32 * 1e-4, 0.0, 0.0))));
    let slots = |app: &mut TestApp| {
        app.settle();
        let slots = &app.render_world().resource::<RenderMaterialInstances>().instances;
        let distinct: HashSet<_> = slots.values().map(|slot| slot.asset_id).collect();
        assert_eq!((slots.len(), distinct.len()), (10_000, app.resource::<VeneerStatus>().materials));
        distinct
    };
    let before = slots(&mut app);
    assert_eq!((before.len(), app.opaque_batches()), (1, 1));
    app.set(first, TexGen::cylindrical());
    let after = slots(&mut app);
    assert!(after.len() == 2 && after.is_superset(&before));
}

#[test]
fn a_mapping_that_makes_no_sense_gets_one_message_and_the_plain_material() {
    let (mut app, _) = app_with(head_on());
    let sheet = show_coordinates(&mut app, square(2.0), Name::new("Poster"));
    let plain = app.render();
    let line = [Vec2::ZERO, Vec2::X, Vec2::X * 2.0, Vec2::Y];
    for (mapping, cause) in [
        (TexGen::planar(Vec4::ZERO, Vec4::Y), "all zeros"),
        (TexGen::planar(Vec4::X, Vec4::NAN), "NaN"),
        (TexGen::homography(line), "in a line"),
        (TexGen::triplanar(0.0), "`size`"),
        (TexGen::new(Mapping::Projector(Lens::perspective(4.0))), "no beam"),
        (TexGen::new(Mapping::Decal(Decal::new(Vec3::ZERO, -1.0))), "`width`"),
        (TexGen::new(Mapping::MeshUvs(bevy::mesh::UvChannel::Uv1)), "Vertex_Uv_1"),
    ] {
        app.set(sheet, mapping);
        app.render().assert_matches(&plain, 0, 1.0);
        app.assert_one_problem(&["TexGen", "Poster", cause]);
    }
}
