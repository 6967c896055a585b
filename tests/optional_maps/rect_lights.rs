//! Rectangular lights, which need Bevy's `area_light_luts`.

use std::f32::consts::PI;

use bevy::{post_process::dof::DepthOfField, prelude::*};
use bevy_veneer::prelude::*;
use veneer_testkit::{Picture, TestApp};

fn put(app: &mut TestApp, mesh: impl Into<Mesh>, material: StandardMaterial, extras: impl Bundle) -> Entity {
    let mesh = Mesh3d(app.add_asset(mesh));
    let material = MeshMaterial3d::<StandardMaterial>(app.add_asset(material));
    app.spawn((mesh, material, extras)).id()
}

#[test]
fn they_light_a_derived_material_and_a_reflection_on_every_route() {
    let mut app = TestApp::shared();
    let glossy = StandardMaterial { perceptual_roughness: 0.3, ..default() };
    let ball = put(&mut app, Sphere::new(1.0), glossy, Transform::from_xyz(0.3, 0.0, 5.0));
    let panel = RectLight { color: Color::srgb(1.0, 0.4, 0.1), intensity: 2e4, range: 4.0, ..default() };
    app.spawn((panel, Transform::from_xyz(1.5, 1.0, 3.0).looking_at(Vec3::Z * 5.0, Vec3::Y)));
    app.spawn((PointLight { intensity: 2e4, range: 4.0, ..default() }, Transform::from_xyz(-1.5, -1.0, 3.0)));

    let camera = app.camera(Transform::from_xyz(0.0, 0.0, -1.0).with_rotation(Quat::from_rotation_y(PI)));
    let direct = app.render();
    let is_orange = |(_, [red, _, blue]): &(_, [u8; 3])| *red > 80 && red / 2 > *blue;
    assert!(direct.pixels().filter(is_orange).count() > 200, "see {:?}", direct.keep("direct"));
    app.entity_mut(ball).insert(TextureLayers::default());
    app.render().assert_matches(&direct, 2, 0.999);

    let expected = Picture(image::imageops::flip_horizontal(&direct.0));
    app.entity_mut(camera).insert(Transform::from_xyz(0.0, 0.0, 1.0));
    let glass = put(&mut app, Rectangle::new(9.0, 9.0), default(), ());
    for reflectivity in [1.0, 0.9999] {
        app.entity_mut(glass).insert(Mirror::default().with_reflectivity(reflectivity));
        app.render().assert_matches(&expected, 3, 0.999);
    }
    app.entity_mut(camera).insert(DepthOfField { aperture_f_stops: 1e6, ..default() });
    app.render().assert_matches(&expected, 3, 0.999);
}

#[test]
fn a_small_one_lights_a_phong_surface_as_it_does_a_matte_one() {
    let mut app = TestApp::shared();
    app.camera(Transform::from_xyz(0.0, 0.0, 6.0));
    let panel = RectLight { intensity: 2000.0, width: 0.2, height: 0.2, range: 100.0, ..default() };
    app.spawn((panel, Transform::from_xyz(0.5, 0.0, 2.0)));
    let matte = StandardMaterial { perceptual_roughness: 1.0, reflectance: 0.0, ..default() };
    let wall = put(&mut app, Rectangle::new(9.0, 9.0), matte, ());
    let expected = app.render();
    assert!(expected.center()[0] > 40);

    let mut phong = Phong::default();
    phong.front.diffuse = Color::WHITE;
    phong.shading = bevy_veneer::Shading::PerFragment;
    phong.global_ambient = Color::BLACK;
    app.entity_mut(wall).insert(phong);
    app.render().assert_matches(&expected, 6, 1.0);
}
