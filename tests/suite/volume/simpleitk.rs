//! The voxels that `veneer_math` reads, against those that `tests/simpleitk/record.py` recorded.

use std::{collections::BTreeMap, fs};

use serde::Deserialize;
use veneer_math::volume::MetaVolume;
use veneer_testkit::real_asset;

#[derive(Deserialize)]
pub struct Geometry {
    pub size: [u32; 3],
    pub spacing: [f32; 3],
    pub direction: [f32; 9],
}

impl Geometry {
    pub fn assert_is(&self, name: &str, size: [u32; 3], spacing: [f32; 3], direction: [f32; 9]) {
        assert_eq!((size, spacing), (self.size, self.spacing), "{name}");
        let is_near =
            direction.iter().zip(self.direction).all(|(found, expected)| (found - expected).abs() < 1e-5);
        assert!(is_near, "{name}: {direction:?}, not {:?}", self.direction);
    }

    fn assert_fits(&self, name: &str, volume: &MetaVolume) {
        self.assert_is(name, volume.size.into(), volume.spacing.into(), volume.direction.to_cols_array());
    }
}

/// A small file with its data files.
#[derive(Deserialize)]
pub struct Form {
    pub name: String,
    /// Each byte is one Latin-1 character.
    pub files: BTreeMap<String, String>,
    #[serde(flatten)]
    pub geometry: Geometry,
    pub voxels: Vec<f32>,
}

impl Form {
    pub fn all() -> Vec<Self> {
        serde_json::from_str(include_str!("../../simpleitk/forms.json")).unwrap()
    }

    pub fn bytes(&self, name: &str) -> Option<Vec<u8>> {
        Some(self.files.get(name)?.chars().map(|character| character as u8).collect())
    }
}

/// A summary of a third-party file.
#[derive(Deserialize)]
pub struct RealFile {
    pub name: String,
    #[serde(flatten)]
    pub geometry: Geometry,
    pub range: [f32; 2],
    checksum: i64,
}

impl RealFile {
    pub fn all() -> Vec<Self> {
        serde_json::from_str(include_str!("../../simpleitk/real.json")).unwrap()
    }
}

#[test]
fn every_form_of_meta_image_has_the_voxels_that_simpleitk_reads() {
    for form in Form::all() {
        let volume = MetaVolume::read(&form.bytes(&form.name).unwrap(), |name| form.bytes(name))
            .unwrap_or_else(|error| panic!("{}: {error}", form.name));
        form.geometry.assert_fits(&form.name, &volume);
        assert_eq!(volume.values().collect::<Vec<_>>(), form.voxels, "{}", form.name);
    }
}

#[test]
#[ignore = "needs VENEER_REAL_ASSETS"]
fn real_scans_have_the_voxels_that_simpleitk_reads() {
    for file in RealFile::all() {
        let path = real_asset(&file.name);
        let volume =
            MetaVolume::read(&fs::read(&path).unwrap(), |name| fs::read(path.with_file_name(name)).ok())
                .unwrap_or_else(|error| panic!("{}: {error}", file.name));
        file.geometry.assert_fits(&file.name, &volume);
        let range = [f32::min, f32::max].map(|extreme| volume.values().reduce(extreme).unwrap());
        let weighted = volume.values().zip(0_i64..).map(|(value, index)| value as i64 * (index % 65521 + 1));
        assert_eq!((range, weighted.sum::<i64>()), (file.range, file.checksum), "{}", file.name);
    }
}
