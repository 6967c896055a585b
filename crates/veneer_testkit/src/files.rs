//! Finding test data at run time, since one build may serve several checkouts.

use std::{env, path::PathBuf};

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
