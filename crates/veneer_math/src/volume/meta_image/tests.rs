//! Tests of the header.

use proptest::prelude::*;

use super::*;
use crate::volume::MOST_VOXELS;

const LINES: [&str; 7] = [
    "ObjectType = Image",
    "NDims = 3",
    "DimSize = 4 3 2",
    "ElementSpacing = 0.5 1 2.5e+000",
    "ElementType = MET_SHORT",
    "ElementByteOrderMSB = True",
    "ElementDataFile = Kopf Ü.raw",
];

fn parse(text: &str) -> Result<MetaImage, MetaImageError> {
    MetaImage::from_bytes(text.as_bytes())
}

proptest! {
    #[test]
    fn a_volume_header_reads_the_same_however_it_is_saved(
        lines in Just(LINES.to_vec()).prop_shuffle(),
        mark in "\u{feff}?",
        ending in "[ \t]?(\r\n|\n|\r){1,3}",
        equals in "[ \t]{0,2}=[ \t]{0,2}",
        shouts in any::<[bool; 7]>(),
    ) {
        let saved = lines.iter().zip(shouts).map(|(line, shouts)| {
            let (key, value) = line.split_once(" = ").unwrap();
            format!("{}{equals}{value}{ending}", if shouts { key.to_uppercase() } else { key.to_lowercase() })
        });
        let clean = parse(&LINES.join("\n")).unwrap();
        prop_assert_eq!((clean.spacing, clean.data_length()), (Vec3::new(0.5, 1.0, 2.5), 48));
        prop_assert_eq!(parse(&(mark + &saved.collect::<String>())), Ok(clean));
    }

    #[test]
    fn no_volume_header_asks_for_more_than_the_limit(
        line in 0..7_usize,
        value in "(-?[0-9]{1,11} ){1,4}|\\PC{0,20}",
    ) {
        let mut lines = LINES.map(String::from);
        lines[line] = format!("{} = {value}", LINES[line].split(' ').next().unwrap());
        if let Ok(header) = parse(&lines.join("\n")) {
            prop_assert!((1..=8 * MOST_VOXELS).contains(&header.data_length()));
            prop_assert!(header.spacing.is_finite() && header.spacing.min_element() > 0.0);
        }
    }

    #[test]
    fn volume_values_survive_either_byte_order(short in any::<i16>(), float in -1e9_f32..1e9) {
        for (kind, big, expected) in [
            ("SHORT", short.to_be_bytes().to_vec(), f32::from(short)),
            ("USHORT", short.to_be_bytes().to_vec(), f32::from(short as u16)),
            ("FLOAT", float.to_be_bytes().to_vec(), float),
            ("DOUBLE", f64::from(float).to_be_bytes().to_vec(), float),
        ] {
            for (order, bytes) in [("False", big.iter().rev().copied().collect()), ("True", big.clone())] {
                let text = LINES.join("\n").replace("SHORT", kind).replace("True", order);
                prop_assert_eq!(MetaVolume::new(&parse(&text).unwrap(), bytes.repeat(24)).unwrap().values().next(), Some(expected));
            }
        }
    }
}

#[test]
fn a_volume_header_that_is_refused_is_told_why() {
    for (from, to, words) in [
        ("4 3 2", "2048 2048 2048", "134217728 in all"),
        ("MET_SHORT", "MET_STRING", "line 5"),
        ("Kopf Ü.raw", "", "the name of a file"),
        ("Kopf Ü.raw", "LIST\none.raw", "one name for each slice"),
        ("Kopf Ü.raw", "slice%d 1 1 1", "a number for each slice"),
        ("Kopf Ü.raw", "slice%d 1 2 0", "a number for each slice"),
        ("Kopf Ü.raw", "slice%s 1 2 1", "slice%03d.raw"),
        ("4 3 2", "4 3 2 5", "each time step"),
        ("NDims = 3", "NDims = 2", "`NDims`"),
        ("0.5 1", "0,5 1", "decimal point"),
        ("0.5 1", "0 1", "other than 0"),
        ("True", "yes", "True or False"),
        ("ObjectType = Image", "Rotation = 1 0 0 1 0 0 0 0 1", "`Rotation` on line 1"),
        ("ObjectType = Image", "TransformMatrix = 1 0 0", "independent"),
        ("ObjectType = Image", "ElementNumberOfChannels = 3", "each channel"),
        ("ObjectType = Image", "BinaryData = False", "binary"),
        ("ObjectType = Image", "CompressedData = T\nHeaderSize = -1", "compressed"),
        ("DimSize", "Size", "no `DimSize`"),
    ] {
        let error = parse(&LINES.join("\n").replace(from, to)).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}
