//! UVs made on the CPU, drawn by Bevy alone.

use bevy::{
    image::{ImageAddressMode, ImageSampler, ImageSamplerDescriptor},
    mesh::morph::MorphAttributes,
};
use bevy_veneer::{
    Mapping, Ray, Shape,
    meshes::{BezierPatches, MeshError, Revolution, unwrap},
};

use super::*;

/// A smooth image that tiles, with a sampler that repeats.
fn waves(app: &mut TestApp) -> Handle<Image> {
    let byte = |turns: f32| (128.0 + 100.0 * (turns * std::f32::consts::TAU).sin()) as u8;
    let mut image = image(UVec2::splat(32), TextureFormat::Rgba8Unorm, |st| {
        [byte(st.x), byte(st.y), byte(st.x + 0.25), 255]
    });
    let mut sampler = ImageSamplerDescriptor::linear();
    sampler.set_address_mode(ImageAddressMode::Repeat);
    image.sampler = ImageSampler::Descriptor(sampler);
    app.add_asset(image)
}

#[test]
fn a_baked_mapping_equals_the_shaders_across_its_seam() {
    let (mut app, _) = app_with((orthographic(2.0), looking(Vec3::new(1.0, 2.0, -5.0), Vec3::ZERO)));
    let waves = waves(&mut app);
    let egg = without_uvs(Sphere::new(0.9).mesh().ico(20).unwrap()).scaled_by(Vec3::new(0.8, 1.0, 0.7));
    let cube = without_uvs(Cuboid::new(1.2, 1.0, 0.9));
    let place = at(0.1, 0.0, 0.2).with_rotation(Quat::from_rotation_y(0.3));
    for (mesh, mapping) in [
        (&egg, TexGen::spherical()),
        (&egg, TexGen::cylindrical().with_scale(Vec2::new(2.0, 0.7)).with_offset(Vec2::splat(0.1))),
        (&egg, TexGen::two_part(Shape::Sphere, Ray::SurfaceNormal)),
        (&egg, TexGen::new(Mapping::Normal).with_scale(Vec2::splat(0.3))),
        (&cube, TexGen::two_part(Shape::Die, Ray::Centroid)),
        (&cube, TexGen::two_part(Shape::Plane, Ray::ShapeNormal)),
        (&cube, TexGen::triplanar(1.5)),
        (&cube, TexGen::planar(Vec4::new(0.4, 0.2, 0.1, 0.3), Vec4::Z).in_space(Space::World)),
    ] {
        let live = app.put(mesh.clone(), unlit(waves.clone()), (mapping.clone(), place));
        let expected = app.render();
        app.despawn(live);
        let baked = mapping
            .bake(mesh, if mapping.space == Space::World { place } else { Transform::IDENTITY })
            .unwrap();
        assert!(baked.count_vertices() < mesh.count_vertices() * 11 / 10 + 12);
        let baked = app.put(baked, unlit(waves.clone()), place);
        app.render().assert_matches(&expected, 4, 0.992);
        app.despawn(baked);
    }
}

#[test]
fn baking_keeps_morph_targets_with_their_vertices() {
    let ball = Mesh::from(Sphere::new(1.0));
    let positions =
        |mesh: &Mesh| mesh.attribute(Mesh::ATTRIBUTE_POSITION).unwrap().as_float3().unwrap().to_vec();
    let swell = positions(&ball)
        .into_iter()
        .map(|at| MorphAttributes::new(at.into(), Vec3::ZERO, Vec3::ZERO))
        .collect();
    let baked = TexGen::spherical().bake(&ball.with_morph_targets(swell), Transform::IDENTITY).unwrap();
    let moves: Vec<[f32; 3]> =
        baked.morph_targets().unwrap().iter().map(|target| target.position.into()).collect();
    assert_eq!(moves, positions(&baked));
}

#[test]
fn what_cannot_be_baked_is_refused() {
    let bake = |mapping: TexGen, mesh: Mesh| mapping.bake(&mesh, Transform::IDENTITY).unwrap_err();
    for mapping in [
        TexGen::sphere_map(),
        TexGen::default().in_space(Space::Eye),
        TexGen::two_part(Shape::Cube, Ray::Reflection),
    ] {
        assert_eq!(bake(mapping, square(1.0).into()), MeshError::ViewDependent);
    }
    assert_eq!(bake(default(), triangles([Vec3::NAN; 3])), MeshError::NotTriangles);
    assert!(bake(TexGen::triplanar(0.0), square(1.0).into()).to_string().contains("`size`"));
}

#[test]
fn an_unwrapped_mesh_keeps_its_shape_and_gives_each_point_its_own_texel() {
    let (mut app, camera) = app_with(head_on());
    let mesh = unwrap(&Torus::new(0.4, 0.9).into(), Mesh::ATTRIBUTE_UV_0, 0.02).unwrap();
    show_coordinates(&mut app, mesh, ());
    let [top, bottom] = [Vec3::Y, Vec3::NEG_Y].map(|side| {
        app.set(camera, looking(side * 5.0, Vec3::ZERO));
        // Only near the rims do both views see one chart.
        let picture = app.render();
        let inner = picture.pixels().filter(|(pixel, _)| (under(*pixel).length() - 0.65).abs() < 0.1);
        inner.map(|(_, color)| color).collect::<bevy::platform::collections::HashSet<_>>()
    });
    assert!(top.len() > 2000 && !top.contains(&BLACK) && top.is_disjoint(&bottom));
}

#[test]
fn a_revolution_and_a_patch_carry_their_own_parameters() {
    let (mut app, _) = app_with(head_on());
    let tube = show_coordinates(
        &mut app,
        Revolution::new([Vec2::new(0.9, 1.0), Vec2::new(0.9, 0.5), Vec2::new(0.9, -1.0)]).with_segments(128),
        (),
    );
    assert_coordinates(&app.render(), |place| {
        (place.x.abs() < 0.8)
            .then(|| Vec2::new(0.5 + (place.x / 0.9).asin() / std::f32::consts::TAU, 0.5 - place.y / 2.0))
    });
    app.despawn(tube);

    // Evenly spaced in x and y, with z = s² raised to the third degree.
    let point = |row: usize, column: usize| {
        Vec3::new(column as f32 / 1.5 - 1.0, 1.0 - row as f32 / 1.5, [0.0, 0.0, 1.0 / 3.0, 1.0][column])
    };
    let patch = Mesh::from(BezierPatches::new([std::array::from_fn(|row| {
        std::array::from_fn(|column| point(row, column))
    })]));
    let attribute = |attribute| {
        patch.attribute(attribute).unwrap().as_float3().unwrap().iter().map(|&value| Vec3::from(value))
    };
    for (position, normal) in attribute(Mesh::ATTRIBUTE_POSITION).zip(attribute(Mesh::ATTRIBUTE_NORMAL)) {
        let s = (position.x + 1.0) / 2.0;
        assert!(
            (position.z - s * s).abs() < 1e-5
                && normal.abs_diff_eq(Vec3::new(-s, 0.0, 1.0).normalize(), 1e-4)
        );
    }
    show_coordinates(&mut app, patch, ());
    assert_coordinates(&app.render(), |place| Some(Vec2::new(0.5 + place.x / 2.0, 0.5 - place.y / 2.0)));
}
