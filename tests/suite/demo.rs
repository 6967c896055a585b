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
pub const ROOMS: [&str; 6] = ["hall", "beam", "projector", "cistern", "crypt", "garden"];
/// The colour of the chosen row of a menu, and of a progress bar.
pub const BRASS: [u8; 3] = [232, 184, 97];
pub const SIZE: UVec2 = UVec2::new(480, 270);

/// The picture of each exhibit and room. It takes minutes, so the tests share it.
pub static WHOLE_TOUR: LazyLock<HashMap<&str, Picture>> = LazyLock::new(|| {
    let folder = tempfile::tempdir().unwrap();
    let output = tour(folder.path(), &[]);
    let log = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && !log.contains("has no effect") && !log.contains("ERROR"), "{log}");
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), EXHIBITS.len() + ROOMS.len());
    let picture = |name| Picture(image::open(folder.path().join(format!("{name}.png"))).unwrap().to_rgba8());
    EXHIBITS.into_iter().chain(ROOMS).map(|name| (name, picture(name))).collect()
});

fn tour(folder: &Path, flags: &[&str]) -> Output {
    let size = format!("--size={}x{}", SIZE.x, SIZE.y);
    Command::new(&*DEMO).arg("--tour").arg(folder).arg(size).args(flags).output().unwrap()
}

/// The one picture of a tour whose flags choose the exhibit or room of that name.
#[track_caller]
fn only_picture(name: &str, flags: &[&str]) -> Picture {
    let folder = tempfile::tempdir().unwrap();
    let output = tour(&folder.path().join("new"), flags);
    assert!(output.status.success(), "{flags:?}: {}", String::from_utf8_lossy(&output.stderr));
    assert_eq!(std::fs::read_dir(folder.path().join("new")).unwrap().count(), 1);
    Picture(image::open(folder.path().join(format!("new/{name}.png"))).unwrap().to_rgba8())
}

#[track_caller]
fn toured(exhibit: &str, flags: &[&str]) -> Picture {
    only_picture(exhibit, &[&["--exhibit", exhibit], flags].concat())
}

#[track_caller]
pub fn toured_room(room: &str) -> Picture {
    only_picture(room, &["--room", room])
}

#[test]
fn an_exhibit_looks_the_same_alone_as_in_the_whole_tour() {
    assert_eq!(WHOLE_TOUR["billboard"].0.dimensions(), SIZE.into());
    WHOLE_TOUR["billboard"].assert_differs(&WHOLE_TOUR["mirror"], 0.3);
    toured("billboard", &[]).assert_matches(&WHOLE_TOUR["billboard"], 0, 1.0);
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
