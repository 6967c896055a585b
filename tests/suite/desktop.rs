//! Running a program in a window, with a keyboard and a mouse.

use std::{
    io::{BufRead, BufReader},
    path::Path,
    process::{Child, Command, Stdio},
    thread::sleep,
    time::{Duration, Instant},
};

use veneer_testkit::Picture;

pub struct Running(pub Child);

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

/// A virtual X server, whose screen is a file.
pub struct Desktop {
    _server: Running,
    folder: tempfile::TempDir,
    display: String,
}

impl Desktop {
    pub fn new() -> Self {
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

    /// The words of an `xdotool` command.
    pub fn perform(&self, action: &str) {
        let done = self
            .command("xdotool")
            .args(action.split(' '))
            .status()
            .expect("install xdotool, as `scripts/test` does");
        assert!(done.success());
    }

    /// It runs in `folder`, and is killed when the result is dropped.
    pub fn start(&self, program: &Path, flags: &[&str], folder: &Path) -> Running {
        let log = std::fs::File::create(self.folder.path().join("log")).unwrap();
        Running(self.command(program).args(flags).current_dir(folder).stderr(log).spawn().unwrap())
    }

    /// The lines in which the program has reported an error or a problem.
    pub fn complaints(&self) -> Vec<String> {
        let log = std::fs::read_to_string(self.folder.path().join("log")).unwrap();
        let is_complaint =
            |line: &&str| ["ERROR", "panicked", "has no effect"].iter().any(|word| line.contains(word));
        log.lines().filter(is_complaint).map(String::from).collect()
    }

    /// An XWD file ends with its pixels.
    pub fn screen(&self) -> Picture {
        let file = std::fs::read(self.folder.path().join("Xvfb_screen0")).unwrap();
        let pixels = file[file.len() - 800 * 500 * 4..]
            .chunks(4)
            .flat_map(|pixel| [pixel[2], pixel[1], pixel[0], 255]);
        Picture(image::RgbaImage::from_raw(800, 500, pixels.collect()).unwrap())
    }

    #[track_caller]
    pub fn wait_for<T>(&self, what: &str, mut find: impl FnMut(&Picture) -> Option<T>) -> T {
        let start = Instant::now();
        loop {
            let screen = self.screen();
            if let Some(found) = find(&screen) {
                return found;
            }
            assert!(
                start.elapsed().as_secs() < 150,
                "never saw {what}: see {}. {:?}",
                screen.keep("screen").display(),
                self.complaints()
            );
            sleep(Duration::from_millis(200));
        }
    }
}
