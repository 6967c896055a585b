//! Our shaders and passes against values that were read back from OpenGL. See `tests/opengl/README.md`.

mod cubemap;
mod mirrors;
mod texgen;

use serde::{Deserialize, de::DeserializeOwned};
use veneer_testkit::opengl_dir;

fn read<T: DeserializeOwned>(file: &str) -> T {
    let path = opengl_dir().join(file);
    let text = std::fs::read_to_string(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    serde_json::from_str(&text).unwrap()
}

fn cases<T: DeserializeOwned>(file: &str) -> Vec<T> {
    #[derive(Deserialize)]
    struct File<T> {
        cases: Vec<T>,
    }
    let cases = read::<File<T>>(file).cases;
    assert!(!cases.is_empty(), "{file} has no cases");
    cases
}
