//! How the surroundings appear on a surface.

use bevy_veneer::{Anchor, Combine, Room};

use super::*;

const SURFACE: Rgb = [200, 120, 60];

/// A sheet whose normal is `normal`, seen along -Z.
fn facet(app: &mut TestApp, normal: Vec3, extras: impl Bundle) -> Picture {
    app.clear();
    app.camera(head_on());
    let sheet =
        Mesh::from(square(2.0)).with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, vec![normal.normalize(); 4]);
    app.put(sheet, paint(SURFACE), extras);
    app.render()
}

#[test]
fn the_reflection_is_tinted_combined_and_mixed_by_its_share() {
    let mut app = TestApp::shared();
    let (normal, tint) = (Vec3::new(0.8, 0.3, 0.5).normalize(), Vec3::new(0.9, 0.5, 0.7));
    let map = EnvironmentMap::new(compass_panorama(&mut app))
        .with_tint(LinearRgba::from_vec3(tint))
        .with_intensity(0.8);
    let (below, reflection) = (linear(SURFACE), compass(Vec3::NEG_Z.reflect(normal)) * tint * 0.8);
    let share = 0.3 + 0.7 * (1.0 - normal.z).powi(5);
    for (combine, combined) in [
        (Combine::Replace, reflection),
        (Combine::Add, below + reflection),
        (Combine::Modulate, below * reflection),
    ] {
        let map = map.clone().with_reflectivity(0.3).with_fresnel(1.0).with_combine(combine);
        assert_color(facet(&mut app, normal, map).center(), stored(below.lerp(combined, share)), 1);
    }
}

#[test]
fn glass_bends_the_line_of_sight_by_snells_law() {
    let mut app = TestApp::shared();
    let normal = Vec3::new(0.6, -0.3, 0.7).normalize();
    let glass = EnvironmentMap::new(compass_panorama(&mut app)).with_glass(1.5);
    let through = compass(Vec3::NEG_Z.refract(normal, 1.0 / 1.5)) * linear(SURFACE);
    let share = 0.04 + 0.96 * (1.0 - normal.z).powi(5);
    assert_color(
        facet(&mut app, normal, glass).center(),
        stored(through.lerp(compass(Vec3::NEG_Z.reflect(normal)), share)),
        1,
    );
}

#[test]
fn the_reflection_follows_a_bump_map() {
    let mut app = TestApp::shared();
    let map = EnvironmentMap::new(compass_panorama(&mut app));
    let expected = facet(&mut app, Vec3::new(-48.0, 62.0, 100.0), map.clone()).center();
    let bump = BumpMap::normal(app.image(8, |_| [80, 190, 228]));
    assert_color(facet(&mut app, Vec3::Z, (map, bump)).center(), expected, 1);
}

#[test]
fn in_a_room_a_reflection_shows_the_point_of_the_wall_that_its_ray_meets() {
    let mut app = TestApp::shared();
    let viewpoint = Vec3::new(0.3, 0.2, -0.5);
    let room = Room::new(Vec3::splat(-3.0), Vec3::new(3.0, 3.0, 1.0)).seen_from(viewpoint);
    let map = EnvironmentMap::new(compass_panorama(&mut app)).with_room(room);
    let picture = facet(&mut app, Vec3::Z, map);
    for (x, y) in [(30, 10), (80, 60), (130, 100)] {
        let on_wall = Vec3::new((x as f32 - 79.5) / 60.0, (59.5 - y as f32) / 60.0, 1.0);
        assert_color(picture.at(x, y), stored(compass(on_wall - viewpoint)), 2);
    }
}

#[test]
fn surroundings_on_the_eye_turn_with_the_camera() {
    let mut app = TestApp::shared();
    let map = EnvironmentMap::new(compass_panorama(&mut app)).with_anchor(Anchor::Eye);
    assert_colors(seen_along(&mut app, map, askew()), [stored(compass(Vec3::Z)); 6], 2);
}

#[test]
fn a_matcap_shows_its_image_and_does_not_swim_at_the_edge_of_the_screen() {
    let mut app = TestApp::shared();
    app.retarget(UVec2::splat(201), TextureFormat::Rgba8Unorm);
    let matcap = EnvironmentMap::matcap(app.coordinates());
    app.camera(Projection::from(PerspectiveProjection { fov: std::f32::consts::FRAC_PI_2, ..default() }));
    let ball = app.put(Sphere::new(0.5).mesh().uv(96, 48), matte(), (matcap, at(0.0, 0.0, -2.0)));
    let picture = app.render();
    assert_color(picture.center(), [128, 128, 255], 2);
    // The image is upright: s grows to the right, and t downward.
    assert!(picture.at(115, 100)[0] > 180 && picture.at(100, 85)[1] < 75);
    app.set(ball, Transform::from_translation(Vec3::new(70.0, 50.0, -100.5) / 50.0));
    assert_color(app.render().at(170, 50), [128, 128, 255], 2);
}

#[test]
fn roughness_blurs_ever_more_and_leaves_no_seam_between_faces() {
    let mut app = TestApp::shared();
    let cube = app.colored_cube();
    let across_an_edge =
        [-0.3, -0.005, 0.005].map(|angle| Quat::from_rotation_y(angle) * Vec3::new(1.0, 0.1, -1.0));
    let mut purity = u8::MAX;
    for roughness in [0.4, 0.6, 0.8] {
        let [aside, before, after] =
            seen_along(&mut app, EnvironmentMap::new(cube.clone()).with_roughness(roughness), across_an_edge);
        assert_color(before, after, 6);
        assert!(aside[0] < purity && aside[0] > before[0], "{aside:?} at {roughness}");
        purity = aside[0];
    }
}
