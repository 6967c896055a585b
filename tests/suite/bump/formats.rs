//! Normal maps in signed formats, and under transforms that turn or mirror them.

use bevy::math::Affine2;

use super::*;

#[test]
fn a_signed_normal_map_tilts_as_an_unsigned_one_does() {
    let mut app = TestApp::shared();
    let [x, y, z] = [-50_i8, 30, 113];
    let expected = shade_of(&mut app, IVec3::new(x.into(), y.into(), z.into()).as_vec3());
    let [x, y, z] = [x, y, z].map(i8::cast_unsigned);
    // A block of BC5 holds two ends for each channel, and indices that here all choose the first.
    let mut block =
        image(UVec2::ONE, TextureFormat::Rgba32Float, |_| [x, x, 0, 0, 0, 0, 0, 0, y, y, 0, 0, 0, 0, 0, 0]);
    block.texture_descriptor.format = TextureFormat::Bc5RgSnorm;
    (block.texture_descriptor.size.width, block.texture_descriptor.size.height) = (4, 4);
    let size = UVec2::splat(4);
    for map in [
        block,
        image(size, TextureFormat::Rg8Snorm, |_| [x, y]),
        image(size, TextureFormat::Rgba8Snorm, |_| [x, y, z, 127]),
    ] {
        let bump = BumpMap::normal(app.add_asset(map));
        assert_color(lit(&mut app, square(2.0), matte(), bump).center(), expected, 1);
    }
}

#[test]
fn a_normal_map_turns_and_mirrors_with_its_uvs_with_or_without_tangents() {
    let mut app = TestApp::shared();
    let map = app.add_asset(image(UVec2::splat(4), TextureFormat::Rgba8Unorm, |_| {
        [128 + 50, 128 + 30, 128 + 113, 255]
    }));
    // The map leans toward its right and its top, and t runs down it.
    for (st_from_uv, repeat, lean) in [
        (Mat2::from_cols(Vec2::Y, Vec2::NEG_X), Vec2::ONE, Vec2::new(-30.0, 50.0)),
        (Mat2::from_diagonal(Vec2::new(-2.0, 3.0)), Vec2::ONE, Vec2::new(-50.0, 30.0)),
        (Mat2::IDENTITY, Vec2::new(1.0, -2.0), Vec2::new(50.0, -30.0)),
    ] {
        let expected = shade_of(&mut app, lean.extend(113.0));
        let material = StandardMaterial { uv_transform: Affine2::from_mat2(st_from_uv), ..matte() };
        for mesh in [square(2.0).into(), Mesh::from(square(2.0)).with_generated_tangents().unwrap()] {
            let bump = BumpMap::normal(map.clone()).with_repeat(repeat);
            assert_color(lit(&mut app, mesh, material.clone(), bump).center(), expected, 1);
        }
    }
}
