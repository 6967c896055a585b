//! Two-part and triplanar mappings.

use std::f32::consts::{PI, TAU};

use bevy_veneer::{Mapping, Ray, Shape, TwoPart};

use super::*;

fn longitude(place: Vec3) -> f32 {
    0.5 + place.x.atan2(place.z) / TAU
}

fn ball() -> Mesh {
    without_uvs(Sphere::new(0.9).mesh().uv(128, 64))
}

fn on_ball(place: Vec2) -> Option<Vec3> {
    (place.length() < 0.8).then(|| place.extend((0.81 - place.length_squared()).sqrt()) / 0.9)
}

#[test]
fn a_sphere_and_a_cylinder_fit_the_bounds_wherever_the_origin_is() {
    let (mut app, _) = app_with(head_on());
    let offset = Vec3::new(3.0, -2.0, 1.0);
    let ball = show_coordinates(
        &mut app,
        ball().translated_by(offset),
        (TexGen::spherical(), Transform::from_translation(-offset)),
    );
    assert_coordinates(&app.render(), |place| {
        on_ball(place).map(|at| Vec2::new(longitude(at), 0.5 - at.y.asin() / PI))
    });
    app.set(ball, TexGen::cylindrical());
    assert_coordinates(&app.render(), |place| {
        on_ball(place).map(|at| Vec2::new(longitude(at), 0.5 - at.y / 2.0))
    });
}

#[test]
fn a_mipmapped_panorama_has_no_line_where_it_wraps() {
    let mut app = TestApp::shared();
    app.camera((orthographic(2.0), looking(Vec3::new(0.07, 0.0, -5.0), Vec3::ZERO)));
    // Only a coarse level would mix the middle's red into the edges' green.
    let panorama = app.image(256, |st| if (st.x - 0.5).abs() < 0.2 { RED } else { GREEN });
    let ball = app.put(ball(), unlit(panorama), ());
    for mapping in [TexGen::spherical(), TexGen::cylindrical()] {
        app.set(ball, mapping);
        assert_eq!(app.render().crop(URect::new(60, 20, 100, 100)).count(GREEN), 40 * 80);
    }
}

/// Marches along a ray to the surface of a shape that spans -1 to 1, and reads its coordinates there.
fn marched(shape: Shape, start: Vec3, direction: Vec3) -> Option<Vec2> {
    let size = |at: Vec3| match shape {
        Shape::Plane => at.z.abs(),
        Shape::Cylinder => at.xz().length(),
        Shape::Sphere => at.length(),
        _ => at.abs().max_element(),
    };
    let hit = (0..4000)
        .map(|step| start + direction.normalize() * step as f32 * 1e-3)
        .find(|&at| size(at) >= 1.0)?;
    let mut reaches = hit.abs().to_array();
    reaches.sort_by(f32::total_cmp);
    let flat = |right: f32, up: f32| Some(Vec2::new(0.5 + right / 2.0, 0.5 - up / 2.0));
    match (shape, hit.abs().max_position()) {
        (Shape::Cylinder, _) => {
            Some(Vec2::new(longitude(hit), 0.5 - hit.y / 2.0)).filter(|_| hit.y.abs() < 1.0)
        }
        (Shape::Sphere, _) => Some(Vec2::new(longitude(hit), 0.5 - hit.y.clamp(-1.0, 1.0).asin() / PI)),
        (Shape::Plane, _) => flat(hit.x, hit.y),
        _ if reaches[1] > 0.95 => None,
        (_, 0) => flat(-hit.z * hit.x.signum(), hit.y),
        (_, 1) => flat(hit.x, -hit.z * hit.y.signum()),
        _ => flat(hit.x * hit.z.signum(), hit.y),
    }
}

#[test]
fn every_ray_meets_every_shape_where_marching_finds_it() {
    let (mut app, _) = app_with(head_on());
    let normal = Vec3::new(0.3, 0.2, 1.0).normalize();
    let tilted = without_uvs(square(1.2)).rotated_by(Quat::from_rotation_arc(Vec3::Z, normal));
    let sheet = show_coordinates(&mut app, tilted, ());
    let center = Vec3::new(0.1, -0.1, -0.9);
    for shape in [Shape::Plane, Shape::Cylinder, Shape::Sphere, Shape::Cube] {
        for ray in [Ray::ShapeNormal, Ray::Centroid, Ray::SurfaceNormal, Ray::Reflection] {
            let mapping = TwoPart::new(shape).with_ray(ray).with_bounds(center, Vec3::splat(1.5));
            app.set(sheet, TexGen::new(Mapping::TwoPart(mapping)));
            assert_coordinates(&app.render(), |place| {
                let start = (place.extend(-place.dot(normal.xy()) / normal.z) - center) / 1.5;
                let direction = match (ray, shape) {
                    (Ray::SurfaceNormal, _) => normal,
                    (Ray::Reflection, _) => Vec3::NEG_Z.reflect(normal),
                    (Ray::Centroid, _) | (_, Shape::Sphere) => start,
                    (_, Shape::Cylinder) => start.with_y(0.0),
                    (_, Shape::Cube) if start.xy().abs().max_element() > start.z - 0.02 => return None,
                    _ => Vec3::Z,
                };
                marched(shape, start, direction)
            });
        }
    }
}

#[test]
fn each_side_of_a_box_reads_normally_from_outside() {
    let (mut app, camera) = app_with(orthographic(2.0));
    let cube = show_coordinates(&mut app, without_uvs(Cuboid::from_length(2.0)), ());
    let cells = [
        (Vec3::X, 2, 1),
        (Vec3::NEG_X, 0, 1),
        (Vec3::Y, 1, 0),
        (Vec3::NEG_Y, 1, 2),
        (Vec3::Z, 1, 1),
        (Vec3::NEG_Z, 3, 1),
    ];
    for (side, column, row) in cells {
        let up = if side.y == 0.0 { Vec3::Y } else { Vec3::NEG_Z * side.y };
        app.set(camera, Transform::from_translation(side * 5.0).looking_at(Vec3::ZERO, up));
        let whole = |place: Vec2| Vec2::new(0.5 + place.x / 2.0, 0.5 - place.y / 2.0);
        for mapping in [TexGen::two_part(Shape::Cube, Ray::ShapeNormal), TexGen::triplanar(2.0)] {
            app.set(cube, mapping);
            assert_coordinates(&app.render(), |place| Some(whole(place)));
        }
        app.set(cube, TexGen::two_part(Shape::Die, Ray::Centroid));
        assert_coordinates(&app.render(), |place| {
            Some((whole(place) + Vec2::new(column as f32, row as f32)) / Vec2::new(4.0, 3.0))
        });
    }
}

#[test]
fn sharpness_narrows_a_triplanar_blend() {
    let (mut app, _) = app_with(head_on());
    // At this point of the image's two copies, one is 1 and the other 0.
    let halves = app.image(64, |st| if st.x < 0.5 { BLACK } else { WHITE });
    let normal = Vec3::new(0.6, 0.0, 0.8);
    let sheet = Mesh::from(square(2.0))
        .translated_by(Vec3::Z)
        .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, vec![normal; 4]);
    let sheet = app.put(sheet, unlit(halves), ());
    for sharpness in [1.0, 4.0, 16.0] {
        app.set(
            sheet,
            TexGen::new(Mapping::Triplanar(
                bevy_veneer::Triplanar::default().with_size(4.0).with_sharpness(sharpness),
            )),
        );
        let weights = normal.powf(sharpness);
        assert_color(
            app.render().at(120, 60),
            [(255.0 * weights.z / weights.element_sum()).round() as u8; 3],
            1,
        );
    }
}

#[test]
fn on_a_root_the_shape_fits_the_whole_model() {
    let (mut app, _) = app_with(head_on());
    let root = app.spawn((TexGen::new(Mapping::Bounds), at(0.2, 0.0, 0.0), Visibility::default())).id();
    show_coordinates(&mut app, Rectangle::new(1.0, 2.0), (at(-0.7, 0.0, 0.0), ChildOf(root)));
    assert_coordinates(&app.render(), |place| Some(Vec2::new(place.x + 1.0, (place.y + 1.0) / 2.0)));
    let turned =
        at(0.3, 0.0, 0.0).with_rotation(Quat::from_rotation_z(PI / 2.0)).with_scale(Vec3::splat(2.0));
    show_coordinates(&mut app, Rectangle::new(1.0, 0.5), (turned, ChildOf(root)));
    assert_coordinates(&app.render(), |place| Some((place + 1.0) / 2.0));
}
