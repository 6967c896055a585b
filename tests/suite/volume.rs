//! 3D images, from memory and from MetaImage files.

mod loading;
pub mod simpleitk;

use std::fs;

use bevy::{
    prelude::*,
    render::render_resource::{Extent3d, TextureDimension, TextureFormat},
};
use bevy_veneer::{Mapping, Planes, Ramp, prelude::*};
use veneer_testkit::{Options, Picture, TestApp};

use crate::{bump::lit, fixtures::*, pattern::shown};

/// The slice at `z` through the cube from -1 to 1, before a grey wall.
fn sliced(app: &mut TestApp, volume: Volume, z: f32) -> Picture {
    app.clear();
    app.camera(head_on());
    app.put(square(4.0), paint(GREY), at(0.0, 0.0, -2.0));
    let in_place = TexGen::new(Mapping::Bounds).in_space(Space::World);
    app.put(
        square(4.0),
        paint(WHITE),
        (TextureLayers::from(Layer::of(volume).with_coordinates(in_place)), at(0.0, 0.0, z)),
    );
    app.render()
}

/// Each voxel holds its own place.
fn places(app: &mut TestApp) -> Handle<Image> {
    let voxels = veneer_math::volume::places(UVec3::splat(32))
        .flat_map(|at| (at * 8 + 4).extend(255).as_u8vec4().to_array());
    let size = Extent3d { width: 32, height: 32, depth_or_array_layers: 32 };
    app.add_asset(Image::new(
        size,
        TextureDimension::D3,
        voxels.collect(),
        TextureFormat::Rgba8Unorm,
        default(),
    ))
}

#[test]
fn a_volume_is_placed_by_bounds_or_by_planes() {
    let mut app = TestApp::shared();
    let volume = Volume::new(places(&mut app));
    assert_color(sliced(&mut app, volume.clone(), 0.4).at(50, 30), stored(Vec3::new(0.254, 0.746, 0.7)), 2);

    let layer = Layer::of(volume);
    let block = lit(&mut app, Cuboid::new(2.0, 1.0, 3.0), paint(WHITE), TextureLayers::from(layer.clone()));
    assert_color(block.at(50, 45), stored(Vec3::new(0.254, 0.742, 0.988)), 2);

    let planes = Planes::new(Vec4::Y, Vec4::W * 0.3).with_r(Vec4::X);
    let layers = TextureLayers::from(layer.with_coordinates(TexGen::new(Mapping::Planar(planes))));
    assert_color(
        lit(&mut app, square(2.0), paint(WHITE), layers).at(110, 45),
        stored(Vec3::new(0.242, 0.3, 0.508)),
        2,
    );
}

#[test]
fn a_volumes_ramp_colors_it_and_cuts_transparent_values_away() {
    let mut app = TestApp::shared();
    let volume =
        Volume::new(places(&mut app)).with_ramp(Ramp::even([color(RED), color(RED)]).without(0.0..=0.5));
    let picture = sliced(&mut app, volume, 0.0);
    assert_eq!([10, 75, 85, 135, 150].map(|x| picture.at(x, 60)), [GREY, GREY, RED, RED, GREY]);
}

#[test]
fn a_volume_of_slices_reads_upright_from_back_to_front() {
    let mut app = TestApp::shared();
    let volume = Volume::slices([app.image(64, |_| CYAN), app.quarters()]);
    assert_eq!(sliced(&mut app, volume.clone(), -0.7).center(), CYAN);
    let front = sliced(&mut app, volume, 0.7);
    assert_eq!([front.at(50, 30), front.at(110, 30), front.at(50, 90)], [RED, GREEN, BLUE]);
}

#[test]
fn a_volume_gives_heights() {
    let mut app = TestApp::shared();
    let volume = Volume::new(places(&mut app));
    let slope = Mesh::from(square(2.0))
        .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, vec![Vec3::new(-0.5, 0.0, 1.0).normalize(); 4]);
    let expected = lit(&mut app, slope, matte(), ()).center();
    assert_color(
        lit(&mut app, square(2.0), matte(), BumpMap::of(volume.clone()).with_strength(1.0)).center(),
        expected,
        3,
    );
    assert_color(
        lit(&mut app, square(2.0), matte(), Displacement::of(volume).with_strength(1.0)).center(),
        expected,
        3,
    );
}

#[test]
fn a_volume_that_does_not_fit_gets_one_message() {
    let mut app = TestApp::shared();
    let uneven = Volume::slices([app.image(4, |_| RED), app.image(8, |_| RED)]);
    for (volume, cause) in
        [(Volume::slices([]), "no slices"), (uneven, "size"), (Volume::new(app.quarters()), "2D")]
    {
        assert_eq!(shown(&mut app, volume).center(), WHITE);
        app.assert_one_problem(&["TextureLayers", cause]);
    }
}

#[test]
fn meta_image_volumes_load_with_their_spacing_or_are_refused_with_the_reason() {
    let folder = tempfile::tempdir().unwrap();
    let assets = folder.path().join("assets");
    fs::create_dir(&assets).unwrap();
    let options = Options::default();
    let file_path = assets.to_str().unwrap().into();
    let mut app =
        TestApp::new(Options { assets: AssetPlugin { file_path, ..options.assets }, ..options }, |_| {});
    let mut scan = |name: &str, size: &str, rest: &str, data_file: &str, data: &[u8]| {
        fs::write(assets.join(data_file), data).unwrap();
        let header = format!(
            "\u{feff}ndims = 3\r\n\r\nElementSpacing = 1 2 2\r\n{rest}\r\nDimSize = {size}\r\nElementDataFile = {data_file}\r\n"
        );
        fs::write(assets.join(name), header).unwrap();
        let volume = Volume::scan(app.load(name, None)).with_ramp(Ramp::even([color(RED), color(BLUE)]));
        (sliced(&mut app, volume, 0.0), app.take_log().join("\n"))
    };

    // Sixteen voxels of 1 by two of 2: a bar, red on its left and blue on its right.
    let bar = || (0..64).map(|index| index % 16 / 8);
    let kinds: [(&str, Vec<u8>); 3] = [
        ("ElementType = MET_UCHAR", bar().map(|on| on * 255).collect()),
        (
            "ElementType = MET_SHORT\nElementByteOrderMSB = True",
            bar().flat_map(|on| (i16::from(on) * 1001 - 1000).to_be_bytes()).collect(),
        ),
        ("ElementType = MET_FLOAT", bar().flat_map(|on| f32::from(on).to_le_bytes()).collect()),
    ];
    for (index, (kind, data)) in kinds.iter().enumerate() {
        let (picture, log) = scan(&format!("{index}.mhd"), "16 2 2", kind, &format!("ç {index}.raw"), data);
        assert_eq!(log, "");
        assert_eq!(
            [(50, 60), (110, 60), (110, 47), (110, 42)].map(|(x, y)| picture.at(x, y)),
            [RED, BLUE, BLUE, RED],
            "{kind}"
        );
    }

    for (name, size, data_file, cause) in [
        ("short.mhd", "512 512 512", "short.raw", "cut short"),
        ("vast.mhd", "2000 2000 2000", "vast.raw", "2048"),
        ("astray.mhd", "2 2 2", "../astray.raw", "outside the asset folder"),
    ] {
        let (picture, log) = scan(name, size, "ElementType = MET_UCHAR", data_file, &[0; 8]);
        assert_eq!(picture.center(), WHITE);
        assert!(
            log.lines()
                .any(|line| line.starts_with("TextureLayers") && line.contains(name) && line.contains(cause)),
            "{log}"
        );
    }
}
