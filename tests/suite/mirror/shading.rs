//! Tint, partial reflection, masks, blur and ripples.

use bevy::{camera::Hdr, render::render_resource::TextureFormat};

use super::*;

const SURFACE: Rgb = [200, 60, 30];
const SKY: Rgb = [40, 160, 240];

fn against_the_sky(
    app: &mut TestApp,
    camera: impl Bundle,
    surface: StandardMaterial,
    glass: impl Bundle,
) -> Picture {
    app.clear();
    app.insert_resource(ClearColor(color(SKY)));
    app.camera(camera);
    app.put(square(2.0), surface, glass);
    app.render()
}

#[test]
fn the_colour_is_the_surface_mixed_with_the_tinted_reflection() {
    let mut app = TestApp::shared();
    let tint = Vec3::new(0.9, 0.6, 0.3);
    for alpha_mode in [AlphaMode::Opaque, AlphaMode::Blend] {
        for reflectivity in [0.0, 0.3, 1.0] {
            let mirror =
                Mirror::default().with_tint(LinearRgba::from_vec3(tint)).with_reflectivity(reflectivity);
            let picture = against_the_sky(
                &mut app,
                head_on(),
                StandardMaterial { alpha_mode, ..paint(SURFACE) },
                mirror,
            );
            assert_color(picture.center(), stored(linear(SURFACE).lerp(linear(SKY) * tint, reflectivity)), 1);
            assert_color(picture.at(2, 2), SKY, 0);
        }
    }
}

#[test]
fn fresnel_follows_schlicks_curve() {
    let mut app = TestApp::shared();
    for degrees in [0.0_f32, 60.0, 80.0] {
        let (sine, cosine) = degrees.to_radians().sin_cos();
        let camera = (orthographic(2.0), looking(Vec3::new(sine, 0.0, cosine) * 5.0, Vec3::ZERO));
        let picture = against_the_sky(
            &mut app,
            camera,
            paint(SURFACE),
            Mirror::default().with_reflectivity(0.04).with_fresnel(1.0),
        );
        let share = 0.04 + 0.96 * (1.0 - cosine).powi(5);
        assert_color(picture.center(), stored(linear(SURFACE).lerp(linear(SKY), share)), 1);
    }
}

#[test]
fn a_mask_is_placed_by_uvs_or_a_texgen_and_read_as_stored() {
    let mut app = TestApp::shared();
    let mask =
        app.image(64, |st| if st.y < 0.5 { [[255; 3], [0; 3]][usize::from(st.x > 0.5)] } else { [128; 3] });
    let mirror = Mirror::default().with_mask(mask);
    let half = stored(linear(SURFACE).lerp(linear(SKY), 128.0 / 255.0));
    let check = |picture: Picture, expected: [Rgb; 3]| {
        for ((x, y), expected) in [(50, 30), (110, 30), (50, 90)].into_iter().zip(expected) {
            assert_color(picture.at(x, y), expected, 1);
        }
    };
    check(against_the_sky(&mut app, head_on(), paint(SURFACE), mirror.clone()), [SKY, SURFACE, half]);
    let bare = Mesh3d(app.add_asset(without_uvs(square(2.0))));
    check(against_the_sky(&mut app, head_on(), paint(SURFACE), (mirror.clone(), bare)), [SKY, SURFACE, half]);
    let flipped = TexGen::planar(Vec4::new(-0.5, 0.0, 0.0, 0.5), Vec4::new(0.0, -0.5, 0.0, 0.5));
    check(against_the_sky(&mut app, head_on(), paint(SURFACE), (mirror, flipped)), [SURFACE, SKY, half]);
}

#[test]
fn a_dim_glass_keeps_the_range_of_an_hdr_camera() {
    let mut app = TestApp::shared();
    app.camera((head_on(), Hdr));
    app.put(Cuboid::from_length(4.0), unlit(Color::linear_rgb(8.0, 4.0, 2.0)), at(0.0, 0.0, 9.0));
    app.put(square(2.0), paint(BLACK), Mirror::default().with_reflectivity(0.1).with_roughness(0.3));
    assert_color(app.render().center(), stored(Vec3::new(0.8, 0.4, 0.2)), 1);
}

/// Behind the camera, a wall that is white where x > `edge`.
fn edge_in_glass(app: &mut TestApp, edge: f32, glass: impl Bundle) -> Picture {
    app.clear();
    app.retarget(UVec2::new(320, 240), TextureFormat::Rgba8Unorm);
    app.camera(head_on());
    app.put(Cuboid::new(20.0, 20.0, 1.0), paint(WHITE), at(edge + 10.0, 0.0, 9.0));
    app.put(square(1.6), paint(BLACK), glass);
    app.render()
}

#[test]
fn roughness_blurs_an_edge_by_its_documented_width() {
    let mut app = TestApp::shared();
    for roughness in [0.5_f32, 1.0] {
        let picture = edge_in_glass(&mut app, 0.0, Mirror::default().with_roughness(roughness));
        // The rise across a blurred edge is the Gaussian itself.
        let rise = |x: u32| (f32::from(picture.at(x, 120)[0]) - f32::from(picture.at(x - 1, 120)[0])) / 255.0;
        let deviation = (100..220).map(|x| rise(x) * (x as f32 - 160.0).powi(2)).sum::<f32>().sqrt();
        let expected = roughness.powi(2) * 0.05 * 240.0;
        assert!((deviation / expected - 1.0).abs() < 0.08, "{deviation}, not {expected}");
    }
}

#[test]
fn a_lower_resolution_softens_an_edge_where_it_is() {
    let mut app = TestApp::shared();
    let picture = edge_in_glass(&mut app, 0.2, Mirror::default().with_resolution(0.25));
    let row: Vec<u8> = (100..220).map(|x| picture.at(x, 120)[0]).collect();
    assert_eq!(row.iter().filter(|&&value| value > 0 && value < 255).count(), 4);
    assert_eq!(100 + row.iter().position(|&value| value > 127).unwrap(), 160 + 24);
}

#[test]
fn a_tilted_normal_shifts_the_reflection_toward_the_tilt() {
    let mut app = TestApp::shared();
    let tilt = 0.02_f32;
    let ramp = image(UVec2::splat(64), TextureFormat::R32Float, |st| (1.0 - st.x).to_le_bytes());
    let bump = BumpMap::height(app.add_asset(ramp)).with_strength(1.6 * tilt);
    let picture = edge_in_glass(&mut app, 0.0, (Mirror::default().with_distortion(1.0), bump));
    let edge = (100..220).find(|&x| picture.at(x, 120)[0] > 127).unwrap();
    // The line of sight turns by twice the tilt, which is eased toward a reach of 12 pixels.
    let turn = 2.0 * tilt / 0.05;
    let expected = 160.0 - 12.0 * turn / turn.hypot(1.0);
    assert!((edge as f32 - expected).abs() <= 1.0, "{edge}, not {expected}");
}

#[test]
fn ripples_and_blur_find_no_dark_edge_beyond_the_glass_or_the_screen() {
    let mut app = TestApp::shared();
    let waves = app.image(64, |st| [(128.0 + 120.0 * (st.x * 25.1).sin() * (st.y * 18.8).sin()) as u8; 3]);
    let mirror = Mirror::default().with_distortion(1.0).with_roughness(0.6);
    let place = at(0.9, 0.6, 0.0);
    let sharp = edge_in_glass(&mut app, -9.0, (Mirror::default(), place));
    assert!(sharp.count(WHITE) > 20_000);
    edge_in_glass(&mut app, -9.0, (mirror, BumpMap::height(waves).with_strength(0.3), place))
        .assert_matches(&sharp, 1, 1.0);
}

#[test]
fn a_flat_normal_map_on_a_rotated_mirror_moves_nothing() {
    let mut app = TestApp::shared();
    app.camera(eye());
    spawn_scene(&mut app, false);
    let place = Transform::from_rotation(Quat::from_euler(EulerRot::ZYX, 0.8, 0.1, -0.05));
    let glass = app.put(square(2.0), paint(GREY), (Mirror::default().with_distortion(1.0), place));
    let still = app.render();
    let flat = BumpMap::normal(app.image(8, |_| [128, 128, 255]));
    app.set(glass, flat);
    app.render().assert_matches(&still, 2, 0.999);
    let tilted = BumpMap::normal(app.image(8, |_| [150, 128, 250]));
    app.set(glass, tilted);
    app.render().assert_differs(&still, 0.01);
}

#[test]
fn things_in_front_of_partial_glass_are_not_dimmed() {
    let mut app = TestApp::shared();
    against_the_sky(&mut app, head_on(), paint(SURFACE), Mirror::default().with_reflectivity(0.5));
    app.put(square(0.5), paint(GREEN), at(-0.5, 0.0, 1.0));
    app.put(
        square(0.5),
        StandardMaterial { alpha_mode: AlphaMode::Add, ..paint([0, 0, 120]) },
        at(0.5, 0.0, 1.0),
    );
    let picture = app.render();
    assert_eq!(picture.at(50, 60), GREEN);
    assert_color(
        picture.at(110, 60),
        stored(linear(SURFACE).lerp(linear(SKY), 0.5) + linear([0, 0, 120])),
        2,
    );
}
