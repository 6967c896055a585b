//! A texture whose red and green are its own s and t reveals a mapping.

mod baking;
mod decals;
mod shapes;
mod spaces;
mod textures;

use bevy::{prelude::*, render::render_resource::TextureFormat};
use bevy_veneer::prelude::*;
use veneer_testkit::{Picture, TestApp};

use crate::fixtures::*;

/// An app whose target stores numbers as they are, with a camera.
fn app_with(camera: impl Bundle) -> (TestApp, Entity) {
    let mut app = TestApp::shared();
    app.retarget(UVec2::new(160, 120), TextureFormat::Rgba8Unorm);
    let camera = app.camera(camera);
    (app, camera)
}

fn show_coordinates(app: &mut TestApp, mesh: impl Into<Mesh>, extras: impl Bundle) -> Entity {
    let coordinates = app.coordinates();
    app.put(mesh, unlit(coordinates), extras)
}

/// Where a pixel's centre is, to the [`head_on`] camera.
fn under(pixel: UVec2) -> Vec2 {
    (pixel.as_vec2() + 0.5 - Vec2::new(80.0, 60.0)) / Vec2::new(60.0, -60.0)
}

/// Checks each drawn pixel for which `expected` has an answer, except where the image wraps around.
#[track_caller]
fn assert_coordinates(picture: &Picture, expected: impl Fn(Vec2) -> Option<Vec2>) {
    let mut checked = 0;
    for (pixel, [s, t, _]) in picture.pixels().filter(|(_, color)| color[2] == 255) {
        let Some(expected) = expected(under(pixel)).map(Vec2::fract_gl) else { continue };
        if expected.min_element() > 0.04 && expected.max_element() < 0.96 {
            let found = Vec2::new(s.into(), t.into()) / 255.0;
            assert!(
                found.abs_diff_eq(expected, 2.0 / 255.0),
                "{found} at {pixel}, not {expected}: see {}",
                picture.keep("actual").display()
            );
            checked += 1;
        }
    }
    assert!(checked > 500, "only {checked} pixels were checked: see {}", picture.keep("actual").display());
}
