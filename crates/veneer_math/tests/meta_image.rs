//! Whole MetaImage files, sound and damaged.

use std::io::Write;

use flate2::{
    Compression,
    write::{GzEncoder, ZlibEncoder},
};
use glam::{EulerRot, Mat3, UVec3, Vec3};
use proptest::{prelude::*, sample::Index, test_runner::RngSeed};
use veneer_math::volume::{MetaImage, MetaImageError, MetaVolume, is_within_limits, places};

const VOXELS: [u8; 12] = [10, 13, 3, 4, 5, 6, 7, 8, 9, 1, 11, 12];
const COMPRESSED: &str = "CompressedData = True";

fn header(lines: &str, data_file: &str) -> String {
    format!("DimSize = 3 2 2\nElementType = MET_UCHAR\n{lines}\nElementDataFile = {data_file}\n")
}

fn local(lines: &str, data: &[u8]) -> Vec<u8> {
    [header(lines, "LOCAL").as_bytes(), data].concat()
}

fn read(file: &[u8]) -> Result<MetaVolume, MetaImageError> {
    MetaVolume::read(file, |_| Some(VOXELS.to_vec()))
}

fn zlib(data: &[u8]) -> Vec<u8> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(data).unwrap();
    encoder.finish().unwrap()
}

fn gzip(data: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(data).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn local_voxels_that_look_like_line_endings_are_kept() {
    for ending in ["\n", "\r\n", "\r", " \r\r\n"] {
        for word in ["LOCAL", "local", "LoCaL"] {
            let file =
                [("\u{feff}".to_owned() + &header("", word).replace('\n', ending)).as_bytes(), &VOXELS]
                    .concat();
            assert_eq!(read(&file).unwrap().data, VOXELS, "{word}{ending:?}");
        }
    }
}

#[test]
fn the_header_has_a_limit_and_the_voxels_after_it_do_not_count() {
    assert!(read(&local("DimSize = 1024 1024 1", &vec![0; 1 << 20])).is_ok());
    let comment = "#".repeat(MetaImage::LONGEST_HEADER);
    assert_eq!(read(&local(&comment, &VOXELS)), Err(MetaImageError::LongHeader));
}

#[test]
fn a_utf16_header_names_a_file_but_holds_no_voxels() {
    for unit in [u16::to_le_bytes, u16::to_be_bytes] {
        let wide = |name| header("", name).encode_utf16().flat_map(unit).collect::<Vec<_>>();
        assert_eq!(read(&wide("a.raw")).unwrap().data, VOXELS);
        assert!(read(&wide("LOCAL")).unwrap_err().to_string().contains("separate file"));
    }
}

#[test]
fn the_header_is_never_read_as_voxels() {
    assert!(
        read(&local("HeaderSize = 3", &VOXELS)).unwrap_err().to_string().contains("includes this header")
    );
    assert!(matches!(read(&local("HeaderSize = -1", &VOXELS[1..])), Err(MetaImageError::CutShort { .. })));
}

#[test]
fn compressed_data_must_be_whole_and_of_the_stated_size() {
    for compress in [zlib, gzip] {
        let stream = compress(&VOXELS);
        assert_eq!(read(&local(COMPRESSED, &stream)).unwrap().data, VOXELS);
        for length in [13, 1 << 20] {
            let error = read(&local(COMPRESSED, &compress(&vec![0; length])));
            assert_eq!(error, Err(MetaImageError::InflatesTooFar(12)));
        }
        assert!(matches!(
            read(&local(COMPRESSED, &compress(&[0; 11]))),
            Err(MetaImageError::CutShort { .. })
        ));
        for length in 0..stream.len() {
            assert!(read(&local(COMPRESSED, &stream[..length])).is_err(), "cut to {length} bytes");
        }
        let mut damaged = stream.clone();
        damaged[stream.len() - 1] ^= 1;
        assert!(matches!(read(&local(COMPRESSED, &damaged)), Err(MetaImageError::Damaged(_))));
    }
}

#[test]
fn a_wrong_compressed_size_loses_no_voxels() {
    for size in [8, 800] {
        let lines = format!("{COMPRESSED}\nCompressedDataSize = {size}");
        assert_eq!(read(&local(&lines, &zlib(&VOXELS))).unwrap().data, VOXELS);
    }
}

#[test]
fn memory_follows_the_data_and_not_the_stated_size() {
    let parse =
        |size| MetaImage::from_bytes(header(&format!("{COMPRESSED}\nDimSize = {size}"), "a.zraw").as_bytes());
    assert_eq!(parse("513 512 512"), Err(MetaImageError::Size(UVec3::new(513, 512, 512))));
    for (size, length, most) in [("512 512 512", 100, 200), ("100 100 10", 1 << 20, 100_000)] {
        let mut data = Vec::new();
        assert!(parse(size).unwrap().unpack(zlib(&vec![0; length]), &mut data).is_err());
        assert!(data.capacity() <= most, "{}", data.capacity());
    }
    assert!(parse("3 2 2").unwrap().stored_range(u64::MAX).unwrap().end < 8192);
}

#[test]
fn patterns_are_expanded_and_other_names_are_not() {
    for (value, names) in [
        ("s.%d 1 2", &["s.1", "s.2"][..]),
        ("s.%d 9 8 -1", &["s.9", "s.8"]),
        ("\"5%% %2i\" 9", &["5%  9", "5% 10"]),
        ("my%20data.raw", &["my%20data.raw"]),
        ("50%.raw", &["50%.raw"]),
        ("local scan 2", &["local scan 2"]),
        ("list of voxels.raw", &["list of voxels.raw"]),
        ("list 3d\nall.raw", &["all.raw"]),
    ] {
        assert_eq!(MetaImage::from_bytes(header("", value).as_bytes()).unwrap().data_files(), names);
    }
}

/// Sound files of each form, for the fuzzer to damage.
fn sound_files() -> Vec<Vec<u8>> {
    let turned = "NDims = 3\nElementSpacing = 1 -2 3\nTransformMatrix = 0 1 0 1 0 0 0 0 1\nHeaderSize = -1";
    vec![
        local(turned, &VOXELS),
        local(COMPRESSED, &zlib(&VOXELS)),
        local(COMPRESSED, &gzip(&VOXELS)),
        header(turned, "s%03d.raw 1 2 1").into(),
        header("HeaderSize = 2", "LIST 2D\na.raw\nb.raw").into(),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 4000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_damaged_file_is_refused_or_gives_a_whole_volume(
        mut file in prop::sample::select(sound_files()),
        edits in prop::collection::vec(
            (any::<Index>(), 0..3_usize, prop_oneof![
                prop::collection::vec(any::<u8>(), 0..3),
                "-?[0-9]{1,20}|[ \r\n%=:.]|e38|nan|inf".prop_map(String::into_bytes),
            ]),
            1..4,
        ),
    ) {
        for (index, removed, inserted) in edits {
            let start = index.index(file.len());
            file.splice(start..(start + removed).min(file.len()), inserted);
        }
        if let Ok(volume) = read(&file) {
            prop_assert!(is_within_limits(volume.size));
            prop_assert_eq!(volume.values().count(), volume.size.element_product() as usize);
            prop_assert!(volume.spacing.is_finite() && volume.spacing.min_element() > 0.0);
            prop_assert!(volume.direction.determinant() > 0.0);
        }
    }

    #[test]
    fn every_voxel_keeps_its_position_in_space(
        [a, b, c] in prop::array::uniform3(-3.2_f32..3.2),
        spacing in prop::array::uniform3(prop_oneof![-3.0_f32..-0.5, 0.5_f32..3.0]),
    ) {
        let direction = Mat3::from_euler(EulerRot::XYZ, a, b, c);
        let words = |numbers: &[f32]| numbers.iter().map(|number| format!("{number} ")).collect::<String>();
        let lines = format!("Rotation = {}\nElementSpacing = {}", words(&direction.to_cols_array()), words(&spacing));
        let volume = read(&local(&lines, &Vec::from_iter(0..12))).unwrap();
        prop_assert!(volume.direction.determinant() > 0.99);

        let size = UVec3::new(3, 2, 2);
        let from_center = |at: UVec3, size: UVec3| at.as_vec3() - (size - 1).as_vec3() / 2.0;
        let stored = Vec::from_iter(places(size).map(|at| direction * (from_center(at, size) * Vec3::from(spacing))));
        for (at, &index) in places(volume.size).zip(&volume.data) {
            let position = volume.direction * (from_center(at, volume.size) * volume.spacing);
            prop_assert!(position.abs_diff_eq(stored[usize::from(index)], 1e-4));
        }
    }
}
