use bevy::{prelude::*, render::render_resource::TextureFormat};
use bevy_veneer::prelude::*;
use serde::Deserialize;
use veneer_testkit::{Picture, TestApp, opengl_dir};

use crate::fixtures::*;

#[derive(Deserialize)]
struct Scene {
    width: u32,
    height: u32,
    camera: Lens,
    background: Rgb,
    max_bounces: u32,
    exhausted_color: Rgb,
    mirrors: Vec<Object>,
    objects: Vec<Object>,
}

#[derive(Deserialize)]
struct Lens {
    fov_y_degrees: Option<f32>,
    ortho_height: Option<f32>,
    eye: [f32; 3],
    target: [f32; 3],
    up: [f32; 3],
    near: f32,
    far: f32,
}

#[derive(Deserialize)]
struct Object {
    color: Option<Rgb>,
    triangles: Vec<[[f32; 3]; 3]>,
}

fn render(name: &str, mirror: Mirror) -> Picture {
    let scene: Scene = super::read(&format!("mirrors/{name}.json"));
    let mut app = TestApp::shared();
    app.retarget(UVec2::new(scene.width, scene.height), TextureFormat::Rgba8UnormSrgb);
    app.insert_resource(ClearColor(color(scene.background)));
    let Lens { near, far, .. } = scene.camera;
    let mut projection = match scene.camera.ortho_height {
        Some(height) => orthographic(height),
        None => PerspectiveProjection {
            fov: scene.camera.fov_y_degrees.unwrap().to_radians(),
            near,
            far,
            ..default()
        }
        .into(),
    };
    if let Projection::Orthographic(lens) = &mut projection {
        (lens.near, lens.far) = (near, far);
    }
    let place = Transform::from_translation(scene.camera.eye.into());
    let place = place.looking_at(scene.camera.target.into(), Vec3::from(scene.camera.up));
    app.camera((projection, place, MirrorLimits::default().with_bounces(scene.max_bounces)));

    let mesh =
        |object: &Object| triangles(object.triangles.as_flattened().iter().map(|&corner| corner.into()));
    for object in &scene.objects {
        app.put(mesh(object), paint(object.color.unwrap()), ());
    }
    for glass in &scene.mirrors {
        app.put(mesh(glass), paint(scene.exhausted_color), mirror.clone());
    }
    app.render()
}

/// The fraction of pixels that agree, of those whose neighbours in the reference are all one colour.
fn interior_agreement(actual: &Picture, expected: &Picture) -> f32 {
    let (width, height) = expected.0.dimensions();
    let interior = (1..height - 1).flat_map(|y| (1..width - 1).map(move |x| (x, y))).filter(|&(x, y)| {
        (0..9).all(|neighbour| expected.at(x + neighbour % 3 - 1, y + neighbour / 3 - 1) == expected.at(x, y))
    });
    let equal = interior.clone().filter(|&(x, y)| Picture::gap(actual.at(x, y), expected.at(x, y)) <= 2);
    equal.count() as f32 / interior.count() as f32
}

fn check(name: &str) {
    let expected = Picture(image::open(opengl_dir().join(format!("mirrors/{name}.png"))).unwrap().to_rgba8());
    // A reflectivity just short of 1 takes the texture route.
    for mirror in [Mirror::default(), Mirror::default().with_reflectivity(0.9999)] {
        let actual = render(name, mirror);
        actual.assert_matches(&expected, 2, 0.999);
        let interior = interior_agreement(&actual, &expected);
        assert!(
            interior >= 0.999,
            "{interior} of interior pixels agree: see {}",
            actual.keep("actual").display()
        );
    }
}

macro_rules! scenes {
    ($($name:ident),*) => { $(#[test] fn $name() { check(stringify!($name)); })* };
}

scenes!(a_wall, b_floor, c_ring, d_orthographic, e_facing, f_corner, g_grazing, h_one_sided);
