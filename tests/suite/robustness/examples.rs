//! The examples run as games do: in a window, with pipelined rendering, and with shaders compiled in the background.

use std::{collections::HashSet, fs, path::Path};

use veneer_testkit::built_program;

use crate::desktop::Desktop;

#[test]
fn each_example_draws_a_picture_without_a_complaint() {
    let files = fs::read_dir("examples").unwrap().map(|file| file.unwrap().path());
    // `scripts/test` sets this, and says so, where the driver would crash.
    let lacks_atmosphere = std::env::var_os("VENEER_NO_ATMOSPHERE").is_some();
    let can_run =
        |code: String| code.contains("DefaultPlugins") && !(lacks_atmosphere && code.contains("Atmosphere"));
    let windowed: Vec<_> = files.filter(|path| can_run(fs::read_to_string(path).unwrap())).collect();
    assert!(windowed.len() >= 10);
    for name in windowed.iter().map(|path| path.file_stem().unwrap().to_str().unwrap()) {
        let desktop = Desktop::new();
        let _example = desktop.start(&built_program("--example", name), &[], Path::new("."));
        desktop.wait_for(name, |screen| {
            (screen.pixels().map(|(_, rgb)| rgb).collect::<HashSet<_>>().len() > 300).then_some(())
        });
        // What loads later has its chance to fail.
        std::thread::sleep(std::time::Duration::from_secs(3));
        let picture = desktop.screen().keep(name);
        assert_eq!(desktop.complaints(), [""; 0], "see {}", picture.display());
    }
}
