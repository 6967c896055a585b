//! Our shaders and passes against values that were read back from OpenGL. See `tests/opengl/README.md`.

mod cubemap;
mod lighting;
mod mirrors;
mod sampling;
mod texenv;
mod texgen;

use bevy::{prelude::*, render::render_resource::TextureFormat};
use bevy_veneer::prelude::*;
use serde::{Deserialize, de::DeserializeOwned};
use veneer_testkit::{TestApp, opengl_dir};

use crate::fixtures::*;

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

/// One pixel of an unlit sheet, whose colour and alpha reach the target unchanged.
struct Swatch {
    app: TestApp,
    sheet: Entity,
}

impl Swatch {
    fn new() -> Self {
        let mut app = TestApp::shared();
        app.retarget(UVec2::ONE, TextureFormat::Rgba8Unorm);
        app.camera((
            orthographic(1.0),
            at(0.0, 0.0, 5.0),
            Camera { clear_color: Color::NONE.into(), ..default() },
        ));
        let sheet = app.put(square(4.0), default(), ());
        Self { app, sheet }
    }

    /// `steps` is the tolerance, in 255ths.
    #[track_caller]
    fn check(&mut self, id: u32, beneath: [f32; 4], layer: Layer, expected: [f32; 4], steps: f32) {
        let base = unlit(Color::from(LinearRgba::from_f32_array(beneath)));
        let material = self.app.add_asset(StandardMaterial { alpha_mode: AlphaMode::Premultiplied, ..base });
        self.app.set(self.sheet, (MeshMaterial3d::<StandardMaterial>(material), TextureLayers::from(layer)));
        let (found, expected) =
            (self.app.first_drawn().0.get_pixel(0, 0).0.map(f32::from), Vec4::from(expected) * 255.0);
        assert!(expected.abs_diff_eq(found.into(), steps), "case {id}: {found:?}, not {expected}");
    }
}
