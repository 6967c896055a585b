//! The demo, run as a user runs it.

use std::{
    io::{BufRead, BufReader},
    path::{Path, PathBuf},
    process::{Child, Command, Output, Stdio},
    sync::LazyLock,
    thread::sleep,
    time::{Duration, Instant},
};

use bevy::prelude::*;
use veneer_testkit::{Picture, built_program, real_asset};

static DEMO: LazyLock<PathBuf> = LazyLock::new(|| built_program("--bin", "veneer_demo"));

fn tour(folder: &Path, flags: &[&str]) -> Output {
    Command::new(&*DEMO).arg("--tour").arg(folder).args(["--size", "160x90"]).args(flags).output().unwrap()
}

#[track_caller]
fn toured(exhibit: &str, flags: &[&str]) -> Picture {
    let folder = tempfile::tempdir().unwrap();
    let output = tour(&folder.path().join("new"), &[&["--exhibit", exhibit], flags].concat());
    assert!(output.status.success(), "{flags:?}: {}", String::from_utf8_lossy(&output.stderr));
    assert_eq!(std::fs::read_dir(folder.path().join("new")).unwrap().count(), 1);
    Picture(image::open(folder.path().join(format!("new/{exhibit}.png"))).unwrap().to_rgba8())
}

#[test]
fn an_exhibit_looks_the_same_alone_as_in_the_whole_tour() {
    let folder = tempfile::tempdir().unwrap();
    let output = tour(folder.path(), &[]);
    let log = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && !log.contains("has no effect") && !log.contains("ERROR"), "{log}");
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 12);
    let picture = |name: &str| Picture(image::open(folder.path().join(name)).unwrap().to_rgba8());
    assert_eq!(picture("billboard.png").0.dimensions(), (160, 90));
    picture("billboard.png").assert_differs(&picture("mirror.png"), 0.3);
    toured("billboard", &[]).assert_matches(&picture("billboard.png"), 0, 1.0);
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
    for file in ["equirect/KernerEnvLatLong.exr", "ktx2/Ryfjallet_cubemap_bc7.ktx2", "faces/park/negy.jpg"] {
        toured("environment", &["--environment", &path(&format!("environment/{file}"))])
            .assert_differs(&own, 0.5);
    }
    let strip = ["--environment", &path("environment/strip/labelled_6x1_other_order.png")];
    let stated = toured("environment", &[&strip[..], &["--environment-layout", "horizon-strip"]].concat());
    stated.assert_differs(&toured("environment", &strip), 0.1);
}

struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

/// A virtual X server, whose screen is a file.
struct Desktop {
    _server: Running,
    folder: tempfile::TempDir,
    display: String,
}

impl Desktop {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut server = Command::new("Xvfb");
        server
            .args(["-displayfd", "1", "-screen", "0", "800x500x24", "-nolisten", "tcp", "-fbdir"])
            .arg(folder.path());
        let mut server =
            Running(server.stdout(Stdio::piped()).spawn().expect("install Xvfb, as `scripts/test` does"));
        let number = BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self { _server: server, folder, display: format!(":{number}") }
    }

    fn command(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        command.env("DISPLAY", &self.display).env_remove("WAYLAND_DISPLAY");
        command
    }

    fn mouse(&self, action: &str) {
        let done = self
            .command("xdotool")
            .args(action.split(' '))
            .status()
            .expect("install xdotool, as `scripts/test` does");
        assert!(done.success());
    }

    /// An XWD file ends with its pixels.
    fn screen(&self) -> Picture {
        let file = std::fs::read(self.folder.path().join("Xvfb_screen0")).unwrap();
        let pixels = file[file.len() - 800 * 500 * 4..]
            .chunks(4)
            .flat_map(|pixel| [pixel[2], pixel[1], pixel[0], 255]);
        Picture(image::RgbaImage::from_raw(800, 500, pixels.collect()).unwrap())
    }

    #[track_caller]
    fn wait_for<T>(&self, what: &str, mut find: impl FnMut(&Picture) -> Option<T>) -> T {
        let start = Instant::now();
        loop {
            let screen = self.screen();
            if let Some(found) = find(&screen) {
                return found;
            }
            assert!(
                start.elapsed().as_secs() < 240,
                "never saw {what}: see {}",
                screen.keep("screen").display()
            );
            sleep(Duration::from_millis(500));
        }
    }
}

/// The left end of the first slider that is full: a bar of egui's accent colour, lower than a row of the list.
fn full_slider(screen: &Picture) -> Option<UVec2> {
    let is_accent = |x: u32, y: u32| Picture::gap(screen.at(x, y), [0, 92, 128]) <= 8;
    let mut places = (8..490).flat_map(|y| (100..200).map(move |x| UVec2::new(x, y)));
    places.find(|at| {
        (0..70).all(|step| is_accent(at.x + step, at.y))
            && !is_accent(at.x + 30, at.y - 2)
            && !is_accent(at.x + 30, at.y + 10)
    })
}

#[cfg(target_os = "linux")]
#[test]
fn dragging_a_slider_with_the_mouse_changes_the_picture() {
    let desktop = Desktop::new();
    let mut demo = desktop.command(&*DEMO);
    let _demo = Running(
        demo.args(["--exhibit", "environment", "--size", "800x500", "--paused"])
            .stderr(Stdio::null())
            .spawn()
            .unwrap(),
    );

    // The selected ball is chrome, and turns to its own red paint as its reflectivity falls.
    let ball = URect::new(385, 215, 415, 245);
    let is_red = |screen: &Picture| {
        screen.crop(ball).pixels().all(|(_, [red, green, _])| u32::from(red) > 2 * u32::from(green) + 20)
    };
    let slider = desktop.wait_for("the reflectivity slider", full_slider);
    desktop.wait_for("a chrome ball", |screen| {
        let ball = screen.crop(ball);
        (ball.count(ball.center()) < 300 && ball.pixels().all(|(_, [red, green, _])| red / 2 <= green))
            .then_some(())
    });
    desktop.mouse(&format!("mousemove {} {}", slider.x + 60, slider.y + 3));
    sleep(Duration::from_secs(3));
    desktop.mouse("mousedown 1");
    desktop.wait_for("the slider take hold", |screen| (full_slider(screen) != Some(slider)).then_some(()));
    desktop.mouse(&format!("mousemove {} {}", slider.x - 20, slider.y + 3));
    desktop.wait_for("a red ball", |screen| is_red(screen).then(|| screen.keep("screen")));
    desktop.mouse("mouseup 1");
}
