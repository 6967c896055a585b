//! Finding test data and programs at run time, since one build may serve several checkouts.

use std::{env, path::PathBuf, process::Command};

/// The values and pictures that OpenGL gave: `VENEER_OPENGL_DIR`, or else `tests/opengl`.
pub fn opengl_dir() -> PathBuf {
    env::var_os("VENEER_OPENGL_DIR").map_or_else(|| "tests/opengl".into(), PathBuf::from)
}

/// The absolute path of a third-party file in `VENEER_REAL_ASSETS`.
pub fn real_asset(path: &str) -> PathBuf {
    let folder =
        env::var_os("VENEER_REAL_ASSETS").expect("set VENEER_REAL_ASSETS to the folder of third-party files");
    let path = PathBuf::from(folder).join(path);
    path.canonicalize().unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// Prepares a command that runs Cargo. Build scripts would take the variables that Cargo sets for a test for a change.
pub fn without_cargo_variables(mut command: Command) -> Command {
    for (name, _) in
        env::vars().filter(|(name, _)| name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_"))
    {
        command.env_remove(name);
    }
    command
}

/// Builds a `--bin` or an `--example` of the workspace, which `cargo test` may not have done, and gives its path.
pub fn built_program(kind: &str, name: &str) -> PathBuf {
    let mut cargo = without_cargo_variables(Command::new(env::var_os("CARGO").unwrap_or("cargo".into())));
    // The compiler has built this test, so it is new enough.
    let built =
        cargo.args(["build", "--quiet", "--ignore-rust-version", kind, name]).output().expect("cargo runs");
    assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
    let test = env::current_exe().expect("the test has a path");
    let folder = test.ancestors().nth(2).expect("the test is in `deps`").join(if kind == "--example" {
        "examples"
    } else {
        ""
    });
    folder.join(name).with_extension(env::consts::EXE_EXTENSION)
}
