//! The demo's site on a loopback server, in headless Chromium.

use std::{
    io::{BufRead, BufReader},
    path::PathBuf,
    process::{Command, Stdio},
    sync::{LazyLock, Mutex, MutexGuard, PoisonError},
    time::Instant,
};

use bevy::prelude::*;
use serde::de::DeserializeOwned;
use serde_json::Value;
use veneer_testkit::{Picture, without_cargo_variables};

use crate::{desktop::Running, node::NodeProgram};

/// These give Chromium WebGPU without a GPU.
pub const WEBGPU: [&str; 5] = [
    "--enable-unsafe-webgpu",
    "--enable-features=Vulkan",
    "--use-vulkan=swiftshader",
    "--use-webgpu-adapter=swiftshader",
    "--use-angle=swiftshader",
];

/// `VENEER_SITE` names a site that is already built, such as a quick one.
static SITE: LazyLock<PathBuf> = LazyLock::new(|| {
    std::env::var_os("VENEER_SITE").map(PathBuf::from).unwrap_or_else(|| {
        assert!(without_cargo_variables(Command::new("scripts/web")).status().unwrap().success());
        "site".into()
    })
});

/// One browser takes every core.
static TURN: Mutex<()> = Mutex::new(());

pub struct Page {
    chromium: NodeProgram,
    origin: String,
    pub folder: tempfile::TempDir,
    _server: Running,
    _turn: MutexGuard<'static, ()>,
}

impl Page {
    pub fn new(size: UVec2, flags: &[&str]) -> Self {
        let turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        let mut server = Command::new("python3");
        server.args(["-u", "-m", "http.server", "0", "--bind", "127.0.0.1", "--directory"]).arg(&*SITE);
        let mut server = Running(server.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap());
        let greeting = BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let origin = greeting.split(['(', ')']).nth(1).unwrap().to_owned();
        let (chromium, folder) = (NodeProgram::start("chromium.cjs", flags), tempfile::tempdir().unwrap());
        let mut page = Self { chromium, origin, folder, _server: server, _turn: turn };
        page.resize(size);
        page
    }

    /// Runs the body of an async function that has Playwright's `page`, and gives what it returns.
    #[track_caller]
    pub fn run<T: DeserializeOwned>(&mut self, body: &str) -> T {
        self.chromium.send(body);
        self.chromium.receive::<Result<T, String>>().unwrap_or_else(|error| panic!("{body}: {error}"))
    }

    /// Calls a method of `page`.
    #[track_caller]
    pub fn call(&mut self, method: &str) {
        self.run(&format!("await page.{method}"))
    }

    /// The value of a JavaScript expression in the page.
    #[track_caller]
    pub fn evaluate<T: DeserializeOwned>(&mut self, expression: &str) -> T {
        self.run(&format!("return page.evaluate({})", Value::from(expression)))
    }

    #[track_caller]
    pub fn wait_until(&mut self, expression: &str) {
        self.call(&format!("waitForFunction({}, null, {{ polling: 200 }})", Value::from(expression)));
    }

    pub fn resize(&mut self, UVec2 { x, y }: UVec2) {
        self.run(&format!(
            "const {{ windowId }} = await devtools.send('Browser.getWindowForTarget');
             await devtools.send('Browser.setContentsSize', {{ windowId, width: {x}, height: {y} }})"
        ))
    }

    pub fn go_to(&mut self, query: &str) {
        self.call(&format!("goto({})", Value::from(format!("{}{query}", self.origin))));
    }

    pub fn open(&mut self, query: &str) {
        self.go_to(query);
        self.wait_until_loaded();
    }

    #[track_caller]
    pub fn wait_until_loaded(&mut self) {
        self.wait_until("['ready', 'failed'].includes(document.documentElement.dataset.state)");
        let state: String = self.evaluate("document.documentElement.dataset.state");
        assert_eq!(state, "ready", "{:?}", self.run::<Vec<String>>("return errors"));
        self.wait_for_frames(3);
    }

    pub fn wait_for_frames(&mut self, count: u32) {
        (0..count).for_each(|_| _ = self.evaluate::<f64>("new Promise(requestAnimationFrame)"));
    }

    /// Calls each method in a frame of its own, since the demo reads its input once a frame.
    pub fn perform(&mut self, methods: &[&str]) {
        for method in methods {
            self.call(method);
            self.wait_for_frames(2);
        }
    }

    /// The button is released at once, because egui takes a press that lasts for a slow frame for a drag.
    pub fn click(&mut self, x: u32, y: u32) {
        self.perform(&[&format!("mouse.move({x}, {y})"), &format!("mouse.click({x}, {y})")]);
    }

    pub fn screenshot(&mut self) -> Picture {
        let path = self.folder.path().join("screenshot.png");
        self.call(&format!("screenshot({{ path: {} }})", Value::from(path.to_str())));
        Picture(image::open(path).unwrap().to_rgba8())
    }

    #[track_caller]
    pub fn wait_for<T>(&mut self, what: &str, mut find: impl FnMut(&Picture) -> Option<T>) -> T {
        let start = Instant::now();
        loop {
            let screen = self.screenshot();
            if let Some(found) = find(&screen) {
                return found;
            }
            assert!(start.elapsed().as_secs() < 150, "never saw {what}: see {:?}", screen.keep("screen"));
        }
    }

    #[track_caller]
    pub fn assert_no_errors(&mut self) {
        assert_eq!(self.run::<Vec<String>>("return errors"), [""; 0]);
    }
}
