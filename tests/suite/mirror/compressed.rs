//! Meshes whose vertex attributes Bevy has compressed. The known answer is the same mesh, uncompressed.

use bevy::{ecs::system::SystemState, mesh::MeshCompressionArgs};
use bevy_veneer::MirrorRayCast;

use super::*;

fn compressed(mesh: impl Into<Mesh>) -> Mesh {
    let mut mesh = mesh.into();
    mesh.compress_mesh(&MeshCompressionArgs::regular()).unwrap();
    assert!(mesh.attribute(Mesh::ATTRIBUTE_POSITION).unwrap().as_float3().is_none());
    mesh
}

#[test]
fn a_compressed_mesh_is_a_mirror_with_its_own_plane_outline_and_uvs() {
    let mut app = TestApp::shared();
    let mask = app.quarters();
    let ring = Mesh::from(Annulus::new(0.2, 0.9));
    let baked = at(3.0, -2.0, 1.5).with_rotation(Quat::from_euler(EulerRot::XYZ, 0.7, -1.1, 0.3));
    let undone = Transform::from_matrix(baked.to_matrix().inverse());

    // The first has bounds of no thickness, and the second is off its origin and along no axis.
    for (mesh, place) in [(ring.clone(), Transform::IDENTITY), (ring.transformed_by(baked), undone)] {
        for mirror in [Mirror::default(), Mirror::default().with_mask(mask.clone())] {
            let [expected, actual] = [mesh.clone(), compressed(mesh.clone())].map(|mesh| {
                app.clear();
                app.camera(eye());
                spawn_scene(&mut app, false);
                app.put(Cuboid::new(90.0, 90.0, 0.1), paint(CYAN), at(0.0, 0.0, 9.0));
                app.put(mesh, paint(GREY), (mirror.clone(), place));
                app.render()
            });
            assert!(expected.count(CYAN) > 300, "see {}", expected.keep("expected").display());
            actual.assert_matches(&expected, 2, 0.999);
        }
    }
}

#[test]
fn a_compressed_mesh_is_reflected_with_its_normals_uvs_and_shadow() {
    let mut app = TestApp::shared();
    let textured = StandardMaterial { base_color_texture: Some(app.coordinates()), ..matte() };
    let ball = Mesh::from(Sphere::new(0.9)).translated_by(Vec3::new(0.3, 0.0, 5.0));
    let [expected, actual] = [ball.clone(), compressed(ball)].map(|mesh| {
        app.clear();
        app.put(mesh, textured.clone(), ());
        app.put(Cuboid::new(9.0, 6.0, 0.2), matte(), at(1.5, -0.5, 7.0));
        app.sun(Vec3::new(-1.0, 1.0, -1.5), true);
        assert_reflected(&mut app, (), 0.999)
    });
    actual.assert_matches(&expected, 3, 0.999);
}

#[test]
fn a_compressed_wall_hides_a_mirror() {
    let mut app = TestApp::shared();
    app.camera(at(0.0, 0.0, 6.0));
    app.put(square(2.0), paint(GREY), Mirror::default());
    let wall = Mesh::from(Cuboid::new(3.0, 3.0, 0.2)).translated_by(Vec3::new(4.0, 0.0, 1.0));
    let wall = app.put(compressed(wall), paint(BLUE), ());
    app.settle();
    assert_eq!(views(&app), 1);

    app.set(wall, at(-4.0, 0.0, 0.0));
    assert_eq!((app.render().center(), views(&app)), (BLUE, 0));
}

#[test]
fn a_ray_bounces_off_a_compressed_mirror_and_stops_at_the_nearest_mesh_of_either_kind() {
    let mut app = TestApp::shared();
    let camera = app.camera(at(0.0, 0.0, 3.0));
    let mirror = app.put(compressed(square(2.0)), paint(GREY), Mirror::default());
    let packed = app.put(compressed(Cuboid::from_length(1.0)), paint(RED), at(0.0, 0.0, 6.0));
    let plain = app.put(Cuboid::from_length(1.0), paint(GREEN), ());

    let ray = Ray3d::new(Vec3::new(0.2, 0.1, 3.0), Dir3::NEG_Z);
    for (plain_z, nearest, hit_z) in [(8.0, packed, 5.5), (4.5, plain, 4.0)] {
        app.set(plain, at(0.0, 0.0, plain_z));
        app.settle();
        let mut state = SystemState::<MirrorRayCast>::new(&mut app);
        let found = state.get_mut(&mut app).unwrap().cast_ray(ray, camera, |_| true).unwrap();

        assert_eq!(Vec::from_iter(found.legs.iter().map(|leg| leg.entity)), [mirror]);
        assert_eq!(found.entity, nearest);
        assert!(found.hit.point.abs_diff_eq(Vec3::new(0.2, 0.1, hit_z), 1e-3), "{}", found.hit.point);
        assert!(found.hit.normal.abs_diff_eq(Vec3::NEG_Z, 1e-3), "{}", found.hit.normal);
    }
}
