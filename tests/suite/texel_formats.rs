//! DDS and KTX2 files, which state what their texels mean and in which order they lie.

use std::path::Path;

use bevy::prelude::*;
use bevy_veneer::prelude::*;
use veneer_testkit::TestApp;

use crate::fixtures::*;

const SIDE: u32 = 4;
const DXGI_RGBA16_UNORM: u32 = 11;
const DXGI_RGBA8_SRGB: u32 = 29;
const VULKAN_RGBA16_UNORM: u32 = 91;

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn write_dds(path: &Path, format: u32, layers: u32, levels: u32, texels: &[u8]) {
    let mut header = [0; 36];
    header[..7].copy_from_slice(&[124, 0x2_1007, SIDE, SIDE, 0, 0, levels]);
    header[18..21].copy_from_slice(&[32, 4, u32::from_le_bytes(*b"DX10")]);
    header[26] = 0x1000;
    header[31..].copy_from_slice(&[format, 3, 0, layers, 0]);
    std::fs::write(path, [b"DDS ", &words(&header)[..], texels].concat()).unwrap();
}

fn write_ktx2(path: &Path, texels: &[u8]) {
    let (start, length) = (136, texels.len() as u32);
    let header = words(&[VULKAN_RGBA16_UNORM, 2, SIDE, SIDE, 0, 0, 1, 1, 0, 104, 28, 0, 0, 0, 0, 0, 0]);
    let level = words(&[start, 0, length, 0, length, 0]);
    let linear_descriptor = words(&[28, 0, 24 << 16 | 2, 0x01_01_01, 0, 8, 0, 0]);
    std::fs::write(
        path,
        [b"\xabKTX 20\xbb\r\n\x1a\n", &header[..], &level, &linear_descriptor, texels].concat(),
    )
    .unwrap();
}

#[test]
fn sixteen_bits_are_srgb_in_a_png_and_linear_in_a_dds_or_a_ktx2() {
    let folder = tempfile::tempdir().unwrap();
    let texel = [0x4000_u16, 0x8000, 0xc000, 0xffff];
    let texels = texel.map(u16::to_le_bytes).as_flattened().repeat((SIDE * SIDE) as usize);
    let [png, dds, ktx2] = ["a.png", "a.dds", "a.ktx2"].map(|name| folder.path().join(name));
    image::ImageBuffer::from_pixel(SIDE, SIDE, image::Rgba(texel)).save(&png).unwrap();
    write_dds(&dds, DXGI_RGBA16_UNORM, 1, 1, &texels);
    write_ktx2(&ktx2, &texels);
    let mut app = TestApp::shared();
    let as_linear = stored(Vec3::new(0.25, 0.5, 0.75));
    for (path, expected) in [(png, [64, 128, 191]), (dds, as_linear), (ktx2, as_linear)] {
        let image: Handle<Image> = app.load(path, None);
        app.clear();
        app.camera(head_on());
        app.put(
            square(0.5),
            paint(WHITE),
            (at(-0.8, 0.0, 0.0), TextureLayers::from(Layer::image(image.clone()))),
        );
        app.put(square(0.5), paint(WHITE), EnvironmentMap::new(image.clone()));
        let volume = TextureLayers::from(Layer::of(Volume::slices([image.clone(), image])));
        app.put(Cuboid::from_length(0.5), paint(WHITE), (at(0.8, 0.0, 0.0), volume));
        let picture = app.render();
        [32, 80, 128].into_iter().for_each(|x| assert_color(picture.at(x, 60), expected, 1));
    }
}

#[test]
fn a_dds_array_with_mipmaps_is_a_volume_of_its_layers() {
    let folder = tempfile::tempdir().unwrap();
    let (path, colors) = (folder.path().join("array.dds"), [RED, GREEN, BLUE, YELLOW]);
    let with_mipmaps =
        |[red, green, blue]: Rgb| [[red, green, blue, 255].repeat(16), vec![255; 4 * (4 + 1)]].concat();
    write_dds(&path, DXGI_RGBA8_SRGB, 4, 3, &colors.map(with_mipmaps).concat());
    let mut app = TestApp::shared();
    app.camera((orthographic(2.0), looking(Vec3::NEG_X * 5.0, Vec3::ZERO)));
    let volume = Layer::of(Volume::new(app.load(path, None)));
    app.put(Cuboid::from_length(2.0), paint(WHITE), TextureLayers::from(volume));
    let picture = app.render();
    for y in [15, 45, 75, 105] {
        // Each pixel is a sixtieth of a layer from that layer's middle, and so has as much of the next.
        let found = [35, 65, 95, 125].map(|x| picture.at(x, y));
        assert!(
            found.into_iter().zip(colors).all(|(a, b)| linear(a).abs_diff_eq(linear(b), 0.02)),
            "{found:?}"
        );
    }
}
