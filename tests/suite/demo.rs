//! The demo, run as a user runs it.

#[cfg(target_os = "linux")]
pub mod inspector;
#[cfg(target_os = "linux")]
mod window;

use std::{
    collections::HashMap,
    path::{Path, PathBuf},
    process::{Command, Output},
    sync::LazyLock,
};

use bevy::math::UVec2;
use veneer_testkit::{Picture, built_program, real_asset};

static DEMO: LazyLock<PathBuf> = LazyLock::new(|| built_program("--bin", "veneer_demo"));

pub const EXHIBITS: [&str; 27] = [
    "mirror",
    "water",
    "texgen",
    "layers",
    "filters",
    "environment",
    "bump",
    "relief",
    "pattern",
    "volume",
    "billboard",
    "battle",
    "1999",
    "oblique",
    "off-center",
    "model",
    "terrain",
    "custom",
    "cheap-mirrors",
    "wet-floor",
    "pool",
    "portal",
    "homography",
    "parallax",
    "spot-lights",
    "view-reference",
    "lake",
];
const ROOMS: [&str; 6] = ["hall", "beam", "projector", "cistern", "crypt", "garden"];
/// The colour of the chosen row of a menu, and of a progress bar.
pub const BRASS: [u8; 3] = [232, 184, 97];
pub const SIZE: UVec2 = UVec2::new(480, 270);

/// The pictures of a tour, which must take those with these names and no others.
fn pictures(names: &[&'static str], flags: &[&str]) -> HashMap<&'static str, Picture> {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path().join("new");
    let output = tour(&folder, flags);
    let log = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.success() && !log.contains("has no effect") && !log.contains("ERROR"),
        "{flags:?}: {log}"
    );
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), names.len());

    let picture = |name| Picture(image::open(folder.join(format!("{name}.png"))).unwrap().to_rgba8());
    names.iter().map(|&name| (name, picture(name))).collect()
}

fn tour(folder: &Path, flags: &[&str]) -> Output {
    let size = format!("--size={}x{}", SIZE.x, SIZE.y);
    Command::new(&*DEMO).arg("--tour").arg(folder).arg(size).args(flags).output().unwrap()
}

fn toured(exhibit: &'static str, flags: &[&str]) -> Picture {
    pictures(&[exhibit], &[&["--exhibit", exhibit], flags].concat())[exhibit].clone()
}

pub fn toured_stops(names: &[&'static str]) -> HashMap<&'static str, Picture> {
    pictures(names, &[&["--stops"], names].concat())
}

#[test]
fn an_exhibit_looks_the_same_alone_as_in_the_whole_tour() {
    let whole = pictures(&[&EXHIBITS[..], &ROOMS].concat(), &[]);
    assert_eq!(whole["billboard"].0.dimensions(), SIZE.into());
    whole["billboard"].assert_differs(&whole["mirror"], 0.3);
    toured("billboard", &[]).assert_matches(&whole["billboard"], 0, 1.0);
}

#[test]
fn a_file_that_cannot_be_used_gives_a_clear_error_and_a_failure() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).to_str().unwrap().to_owned();
    std::fs::write(path("broken.glb"), "not a model").unwrap();
    image::RgbImage::new(160, 90).save(path("photo.png")).unwrap();
    image::RgbImage::new(70_000, 1).save(path("vast.png")).unwrap();
    for (flag, file, cause) in [
        ("--model", "absent.glb", "No such file"),
        ("--model", "broken.glb", "glTF"),
        ("--environment", "photo.png", "160x90"),
        ("--environment", "vast.png", "70000x1"),
    ] {
        let output = tour(&folder.path().join("out"), &[flag, &path(file)]);
        let log = String::from_utf8_lossy(&output.stderr);
        let last = log.lines().last().unwrap_or_default();
        assert!(
            output.status.code() == Some(1)
                && last.starts_with("error")
                && last.contains(file)
                && last.contains(cause),
            "{log}"
        );
    }
}

#[test]
#[ignore = "needs VENEER_REAL_ASSETS"]
fn a_users_model_and_environments_show() {
    let path = |path: &str| real_asset(path).to_str().unwrap().to_owned();
    toured("model", &["--model", &path("models/Fox.glb")]).assert_differs(&toured("model", &[]), 0.03);
    let own = toured("environment", &[]);
    for file in [
        "equirect/KernerEnvLatLong.exr",
        "ktx2/Ryfjallet_cubemap_bc7.ktx2",
        "faces/park/negy.jpg",
        "../awkward/Cubemap_DDS_BC1_M.dds",
    ] {
        toured("environment", &["--environment", &path(&format!("environment/{file}"))])
            .assert_differs(&own, 0.5);
    }
    let strip = ["--environment", &path("environment/strip/labelled_6x1_other_order.png")];
    let stated = toured("environment", &[&strip[..], &["--environment-layout", "horizontal-strip"]].concat());
    stated.assert_differs(&toured("environment", &strip), 0.1);
}
