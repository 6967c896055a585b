//! The forms of MetaImage, through the asset server and onto the screen.

use std::{fs, path::Path};

use bevy::prelude::*;
use bevy_veneer::{Ramp, Scan, prelude::*};
use veneer_testkit::{Options, TestApp, real_asset};

use super::{
    simpleitk::{Form, Geometry, RealFile},
    sliced,
};
use crate::fixtures::*;

/// An app whose asset folder holds every recorded form.
fn app_with_forms(assets: &Path) -> TestApp {
    fs::create_dir_all(assets).unwrap();
    for form in Form::all() {
        for name in form.files.keys() {
            fs::write(assets.join(name), form.bytes(name).unwrap()).unwrap();
        }
    }
    let options = Options::default();
    let file_path = assets.to_str().unwrap().into();
    TestApp::new(Options { assets: AssetPlugin { file_path, ..options.assets }, ..options }, |_| {})
}

/// Checks a loaded scan's geometry, and gives its range and its image's bytes.
fn checked(app: &TestApp, scan: &Handle<Scan>, name: &str, geometry: &Geometry) -> ([f32; 2], Vec<u8>) {
    let scan = app.resource::<Assets<Scan>>().get(scan).unwrap_or_else(|| panic!("{name} did not load"));
    let image = app.resource::<Assets<Image>>().get(&scan.image).unwrap();
    let size = image.texture_descriptor.size;
    let size = [size.width, size.height, size.depth_or_array_layers];
    geometry.assert_is(name, size, scan.spacing.to_array(), scan.direction.to_cols_array());
    ([scan.min, scan.max], image.data.clone().unwrap())
}

#[test]
fn every_form_of_meta_image_loads_as_a_scan() {
    let folder = tempfile::tempdir().unwrap();
    let mut app = app_with_forms(folder.path());
    let forms = Form::all();
    let scans: Vec<Handle<Scan>> = forms.iter().map(|form| app.load(&form.name, None)).collect();
    fs::copy(folder.path().join("crlf.mha"), folder.path().join("capital.Mha")).unwrap();
    let labeled: Handle<Image> = app.load("capital.Mha", Some("Image"));
    app.settle();
    assert!(app.resource::<Assets<Image>>().contains(&labeled));
    for (form, scan) in forms.iter().zip(&scans) {
        let (range, bytes) = checked(&app, scan, &form.name, &form.geometry);
        if bytes.len() == form.voxels.len() {
            assert_eq!(bytes.into_iter().map(f32::from).collect::<Vec<_>>(), form.voxels, "{}", form.name);
        } else {
            let expected =
                [f32::min, f32::max].map(|extreme| form.voxels.iter().copied().reduce(extreme).unwrap());
            assert_eq!(range, expected, "{}", form.name);
        }
    }
}

#[test]
fn a_mirrored_compressed_scan_draws_as_the_plain_file_does() {
    let folder = tempfile::tempdir().unwrap();
    let mut app = app_with_forms(folder.path());
    // `mirrored_x.mha` stores the numbers from 65 to 88 in order, so each of its rows is drawn backwards.
    let stored: Vec<i16> = (65..89).collect();
    let reversed: Vec<i16> = stored.chunks(4).flat_map(|row| row.iter().rev().copied()).collect();
    for (name, voxels) in [("plain", reversed), ("as_stored", stored)] {
        let lines = "DimSize = 4 3 2\nElementSpacing = 0.5 1 2.5\nElementType = MET_SHORT";
        let bytes: Vec<u8> = voxels.into_iter().flat_map(i16::to_le_bytes).collect();
        fs::write(folder.path().join(format!("{name}.raw")), bytes).unwrap();
        fs::write(
            folder.path().join(format!("{name}.mhd")),
            format!("{lines}\nElementDataFile = {name}.raw"),
        )
        .unwrap();
    }
    let [mirrored, plain, as_stored] = ["mirrored_x.mha", "plain.mhd", "as_stored.mhd"].map(|name| {
        let volume = Volume::scan(app.load(name, None)).with_ramp(Ramp::even([color(RED), color(BLUE)]));
        sliced(&mut app, volume, -0.5)
    });
    mirrored.assert_matches(&plain, 0, 1.0);
    // Blue grows with the value, which falls from left to right once the rows are reversed.
    assert!(mirrored.at(66, 60)[2] > mirrored.at(94, 60)[2]);
    assert!(as_stored.at(66, 60)[2] < as_stored.at(94, 60)[2]);
}

#[test]
fn a_faulty_scan_is_refused_with_the_reason() {
    let folder = tempfile::tempdir().unwrap();
    let assets = folder.path().join("assets");
    let mut app = app_with_forms(&assets);
    fs::write(folder.path().join("outside1"), [0; 4]).unwrap();
    for (name, lines, cause) in [
        (
            "excess.mhd",
            "DimSize = 2 2 2\nCompressedData = T\nElementDataFile = unsized.z",
            "inflates to more",
        ),
        ("claim.mhd", "DimSize = 512 512 512\nCompressedData = T\nElementDataFile = unsized.z", "cut short"),
        ("claim.mha", "DimSize = 512 512 512\nElementDataFile = LOCAL\nabc", "cut short"),
        (
            "listed.mhd",
            "DimSize = 2 2 2\nElementDataFile = LIST\nrow0\n../outside1",
            "outside the asset folder",
        ),
        ("counted.mhd", "DimSize = 2 2 1\nElementDataFile = ../outside%d 1 1 1", "outside the asset folder"),
        ("gap.mhd", "DimSize = 4 3 3\nElementDataFile = slice.%d 1 3 1", "slice.3"),
    ] {
        fs::write(assets.join(name), format!("ElementType = MET_UCHAR\n{lines}\n")).unwrap();
        let volume = Volume::scan(app.load(name, None));
        assert_eq!(sliced(&mut app, volume, 0.0).center(), WHITE);
        let log = app.take_log().join("\n");
        assert!(log.lines().any(|line| line.contains(name) && line.contains(cause)), "{log}");
    }
}

#[test]
#[ignore = "needs VENEER_REAL_ASSETS"]
fn real_scans_load_with_no_setting() {
    let mut app = TestApp::shared();
    for file in RealFile::all() {
        let scan: Handle<Scan> = app.load(real_asset(&file.name), None);
        app.settle();
        let (range, bytes) = checked(&app, &scan, &file.name, &file.geometry);
        let is_bytes = bytes.len() == file.geometry.size.iter().product::<u32>() as usize;
        assert_eq!(range, if is_bytes { [0.0, 255.0] } else { file.range }, "{}", file.name);
    }
}
