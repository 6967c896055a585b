//! A flat piece of chrome, seen head on, shows what lies along its normal.

mod detection;
mod files;
mod looks;
mod probes;

use bevy::{light::Skybox, prelude::*, render::render_resource::TextureFormat};
use bevy_veneer::{EnvironmentLayout, Surroundings, prelude::*};
use veneer_math::environment::{Face, Layout};
use veneer_testkit::{Picture, TestApp};

use crate::fixtures::*;

/// The colours of a world in which each direction has its own.
fn compass(direction: Vec3) -> Vec3 {
    0.5 + 0.45 * direction.normalize()
}

/// A linear float image of `world`, in any layout.
fn laid_out(app: &mut TestApp, layout: Layout, cell: u32, world: impl Fn(Vec3) -> Vec3) -> Handle<Image> {
    let texel = |st| {
        let color = layout.direction_at(st).map_or(Vec3::ZERO, &world).extend(1.0);
        <[u8; 16]>::try_from(color.to_array().map(f32::to_le_bytes).as_flattened()).unwrap()
    };
    app.add_asset(image(layout.grid() * cell, TextureFormat::Rgba32Float, texel))
}

fn compass_panorama(app: &mut TestApp) -> Handle<Image> {
    laid_out(app, Layout::LatLong, 64, compass)
}

/// What `map` shows in each of `directions`.
fn seen_along<const N: usize>(app: &mut TestApp, map: EnvironmentMap, directions: [Vec3; N]) -> [Rgb; N] {
    let (camera, sheet) = (app.camera(orthographic(0.1)), app.put(square(1.0), paint(GREY), map));
    app.settle();
    let seen = directions.map(|direction| {
        app.set(camera, looking(direction.normalize(), Vec3::ZERO));
        app.set(sheet, looking(Vec3::ZERO, -direction));
        app.next_frame().center()
    });
    app.despawn(camera);
    app.despawn(sheet);
    seen
}

/// Near each axis, and off it both ways, so that a turned or mirrored face shows.
fn askew() -> [Vec3; 6] {
    Face::ALL.map(|face| face.basis() * Vec3::new(0.5, -0.25, 1.0))
}

/// What a camera at the origin sees in the middle of its picture.
fn looked_at<const N: usize>(app: &mut TestApp, camera: impl Bundle, directions: [Vec3; N]) -> [Rgb; N] {
    let camera = app.camera((Projection::from(PerspectiveProjection { fov: 0.05, ..default() }), camera));
    let seen = directions.map(|direction| {
        app.set(camera, looking(Vec3::ZERO, direction));
        app.render().center()
    });
    app.despawn(camera);
    seen
}

#[track_caller]
fn assert_colors<const N: usize>(found: [Rgb; N], expected: [Rgb; N], tolerance: u8) {
    assert!(
        found.iter().zip(expected).all(|(&a, b)| Picture::gap(a, b) <= tolerance),
        "{found:?}, not {expected:?}"
    );
}

/// Shows a texel as it is, at Bevy's default exposure.
fn skybox(image: Handle<Image>, rotation: Quat) -> Skybox {
    Skybox { image: Some(image), brightness: 1.0 / bevy::camera::Exposure::default().exposure(), rotation }
}

fn compass_cubemap(app: &mut TestApp) -> Handle<Image> {
    app.add_asset(cubemap(32, TextureFormat::Rgba8UnormSrgb, |face, st| {
        let [red, green, blue] = stored(compass(Face::ALL[face].basis() * (st * 2.0 - 1.0).extend(1.0)));
        [red, green, blue, 255]
    }))
}

#[test]
fn a_cubemap_a_panorama_a_probe_and_bevys_skybox_agree_unmirrored() {
    let mut app = TestApp::shared();
    let expected = askew().map(|direction| stored(compass(direction)));
    let (cube, panorama) = (compass_cubemap(&mut app), compass_panorama(&mut app));
    assert_colors(looked_at(&mut app, skybox(cube.clone(), Quat::IDENTITY), askew()), expected, 2);
    assert_colors(looked_at(&mut app, Sky::new(panorama.clone()), askew()), expected, 2);
    for image in [cube.clone(), panorama] {
        assert_colors(seen_along(&mut app, EnvironmentMap::new(image), askew()), expected, 2);
    }
    app.camera((Camera { order: -1, ..default() }, skybox(cube, Quat::IDENTITY)));
    let probe = app.spawn((EnvironmentProbe::once().with_resolution(32), at(0.0, 900.0, 0.0))).id();
    assert_colors(seen_along(&mut app, EnvironmentMap::of(Surroundings::Probe(probe)), askew()), expected, 2);
}

#[test]
fn rotated_surroundings_match_a_skybox_with_the_same_rotation() {
    let mut app = TestApp::shared();
    let (cube, rotation) = (compass_cubemap(&mut app), Quat::from_euler(EulerRot::YXZ, 0.9, -0.4, 0.2));
    let expected = looked_at(&mut app, skybox(cube.clone(), rotation), askew());
    assert_colors(
        seen_along(&mut app, EnvironmentMap::new(cube).with_rotation(rotation), askew()),
        expected,
        2,
    );
}

#[test]
fn a_sun_beyond_the_largest_half_float_and_nan_texels_leave_no_black() {
    let mut app = TestApp::shared();
    let broken = laid_out(&mut app, Layout::LatLong, 64, |direction| match direction {
        _ if direction.distance(Vec3::Z) < 0.1 => Vec3::new(f32::INFINITY, 1e30, 72_700.0),
        _ if direction.distance(Vec3::X) < 0.05 => Vec3::new(f32::NAN, 0.5, 0.5),
        _ => Vec3::splat(0.5),
    });
    app.camera((at(0.0, 0.0, 1.6), bevy::camera::Hdr, Sky::new(broken.clone())));
    let ball = app.put(Sphere::new(1.0), default(), ());
    for roughness in [0.0, 0.3, 1.0] {
        app.set(
            ball,
            EnvironmentMap::new(broken.clone())
                .with_roughness(roughness)
                .with_intensity(4.0)
                .with_reflectivity(0.5),
        );
        let picture = app.render();
        assert_eq!(picture.center(), WHITE);
        assert!(
            picture.pixels().all(|(_, color)| color.iter().all(|&channel| channel > 40)),
            "{}",
            picture.keep("actual").display()
        );
    }
}

#[test]
fn a_mipmapped_panorama_has_no_line_where_it_wraps() {
    let mut app = TestApp::shared();
    let halves = laid_out(
        &mut app,
        Layout::LatLong,
        512,
        |direction| if direction.z > -0.5 { Vec3::Y } else { Vec3::X },
    );
    app.camera(head_on());
    app.put(Sphere::new(0.9).mesh().uv(64, 32), matte(), EnvironmentMap::new(halves));
    assert_eq!(app.render().crop(URect::new(65, 30, 95, 90)).count(GREEN), 30 * 60);
}
