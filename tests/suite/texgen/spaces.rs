//! What a mapping is fixed to, and where it is worked out.

use std::time::Duration;

use bevy::{
    camera::Viewport,
    mesh::{
        VertexAttributeValues,
        skinning::{SkinnedMesh, SkinnedMeshInverseBindposes},
    },
};
use bevy_veneer::{Evaluation, Mapping, Planes, VeneerStatus};

use super::*;

const S: Vec4 = Vec4::new(0.3, 0.1, 0.0, 0.45);
const T: Vec4 = Vec4::new(-0.05, -0.35, 0.0, 0.55);

fn planar(place: Vec2) -> Option<Vec2> {
    let point = Vec4::new(place.x, place.y, 0.0, 1.0);
    Some(Vec2::new(S.dot(point), T.dot(point)))
}

#[test]
fn a_texture_follows_its_space_and_nothing_else() {
    let [object, eye, other] = [Vec2::new(0.2, 0.1), Vec2::new(-0.3, 0.15), Vec2::new(0.1, -0.25)];
    let (mut app, _) = app_with((orthographic(2.0), Transform::from_translation(eye.extend(5.0))));
    let frame = app.spawn(Transform::from_translation(other.extend(0.0))).id();
    let sheet =
        show_coordinates(&mut app, without_uvs(square(4.0)), Transform::from_translation(object.extend(0.0)));
    for (space, origin) in [
        (Space::Object, object),
        (Space::World, Vec2::ZERO),
        (Space::Eye, eye),
        (Space::Entity(frame), other),
    ] {
        app.set(sheet, TexGen::planar(S, T).in_space(space));
        assert_coordinates(&app.render(), |place| planar(place + eye - origin));
    }
}

#[test]
fn object_space_sticks_to_a_skin_and_world_space_is_a_choice() {
    let (mut app, _) = app_with(head_on());
    let mesh = without_uvs(square(4.0))
        .with_inserted_attribute(
            Mesh::ATTRIBUTE_JOINT_INDEX,
            VertexAttributeValues::Uint16x4(vec![[0; 4]; 4]),
        )
        .with_inserted_attribute(Mesh::ATTRIBUTE_JOINT_WEIGHT, vec![Vec4::X; 4]);
    let pull = Vec2::new(0.3, -0.2);
    let joints = vec![app.spawn(Transform::from_translation(pull.extend(0.0))).id()];
    let inverse_bindposes = app.add_asset(SkinnedMeshInverseBindposes::from(vec![Mat4::IDENTITY]));
    let skin = show_coordinates(&mut app, mesh, SkinnedMesh { inverse_bindposes, joints });
    let given_in = |space| TexGen::new(Mapping::Planar(Planes::new(S, T).in_space(space)));
    for (mapping, origin) in [
        (TexGen::planar(S, T), pull),
        (TexGen::planar(S, T).in_space(Space::World), Vec2::ZERO),
        (given_in(Space::World), pull),
        (given_in(Space::Object).in_space(Space::World), Vec2::ZERO),
    ] {
        app.set(skin, mapping);
        assert_coordinates(&app.render(), |place| planar(place - origin));
    }
}

#[test]
fn a_followed_entity_moves_the_texture_at_once_and_rebuilds_nothing() {
    let (mut app, _) = app_with(head_on());
    let frame = app.spawn(Transform::IDENTITY).id();
    let sheet = show_coordinates(
        &mut app,
        square(4.0),
        (TexGen::planar(S, T).in_space(Space::Entity(frame)), Name::new("Screen")),
    );
    app.settle();
    let before = app.entity(sheet).get_change_ticks::<Mesh3d>().unwrap().changed;
    app.set(frame, at(0.4, 0.0, 0.0).with_scale(Vec3::splat(2.0)));
    assert_coordinates(&app.next_frame(), |place| planar((place - Vec2::X * 0.4) / 2.0));
    assert_eq!(app.entity(sheet).get_change_ticks::<Mesh3d>().unwrap().changed, before);
    app.despawn(frame);
    app.settle();
    app.assert_one_problem(&["TexGen", "Screen", "is gone"]);
}

#[test]
fn the_transform_scales_turns_shifts_and_scrolls_on_the_gpu() {
    let (mut app, _) = app_with(head_on());
    let (scale, offset, scroll) = (Vec2::new(0.8, 1.3), Vec2::new(0.2, -0.1), Vec2::new(0.5, -1.0));
    show_coordinates(
        &mut app,
        square(4.0),
        TexGen::planar(S, T).with_scale(scale).with_rotation(0.4).with_offset(offset).with_scroll(scroll),
    );
    app.settle();
    let materials = app.resource::<VeneerStatus>().materials;
    for _ in 0..2 {
        app.advance(Duration::from_millis(200));
        let time = app.resource::<Time>().elapsed_secs_wrapped();
        let moved = |st: Vec2| Vec2::from_angle(0.4).rotate(st * scale) + offset + scroll * time;
        assert_coordinates(&app.next_frame(), |place| planar(place).map(moved));
    }
    assert_eq!(app.resource::<VeneerStatus>().materials, materials);
}

#[test]
fn window_coordinates_span_the_cameras_own_viewport() {
    let viewport =
        Viewport { physical_position: UVec2::new(50, 20), physical_size: UVec2::new(100, 90), ..default() };
    let (mut app, _) = app_with((at(0.3, 0.2, 2.0), Camera { viewport: Some(viewport), ..default() }));
    show_coordinates(&mut app, Sphere::new(1.5), TexGen::new(Mapping::Window));
    let pixel = |place: Vec2| place * Vec2::new(60.0, -60.0) + Vec2::new(80.0, 60.0);
    assert_coordinates(&app.render(), |place| {
        Some((pixel(place) - Vec2::new(50.0, 20.0)) / Vec2::new(100.0, 90.0))
    });
}

#[test]
fn a_homography_pins_the_corners_and_puts_the_centre_where_the_diagonals_cross() {
    let (mut app, _) = app_with(head_on());
    let points = [Vec2::new(-0.3, 0.9), Vec2::new(0.3, 0.9), Vec2::new(0.9, -0.9), Vec2::new(-0.9, -0.9)];
    show_coordinates(&mut app, square(2.0), TexGen::homography(points));
    // It is a square in perspective, whose sides meet at y = 1.8.
    assert_coordinates(&app.render(), |place| {
        let width = (1.8 - place.y) / 1.5;
        Some(Vec2::new(0.5 + place.x / width, (1.0 / 0.6 - 1.0 / width) / (1.0 / 0.6 - 1.0 / 1.8)))
            .filter(|st| st.min_element() > 0.0 && st.max_element() < 1.0)
    });
}

#[test]
fn affine_evaluation_is_linear_on_the_screen_and_the_others_are_not() {
    let (mut app, _) = app_with(off_center(Vec2::new(-4.0 / 3.0, -1.0), Vec2::new(4.0 / 3.0, 1.0)));
    // On the screen its corners are (-1, -1), (1, -1) and (0, 1).
    let corners = [Vec3::new(-1.0, -1.0, -1.0), Vec3::new(1.0, -1.0, -1.0), Vec3::new(0.0, 4.0, -4.0)];
    let mapping = TexGen::planar(Vec4::new(0.4, 0.0, 0.0, 0.5), Vec4::new(0.0, 0.0, -0.25, -0.125));
    let slope = show_coordinates(&mut app, triangles(corners), ());
    let exact = |place: Vec2| {
        let depth = 1.0 / (1.0 - 0.375 * (place.y + 1.0));
        Some(Vec2::new(0.5 + 0.4 * place.x * depth, 0.25 * depth - 0.125))
    };
    for evaluation in [Evaluation::PerFragment, Evaluation::PerVertex] {
        app.set(slope, mapping.clone().with_evaluation(evaluation));
        assert_coordinates(&app.render(), exact);
    }
    let affine = mapping.with_evaluation(Evaluation::Affine);
    let linear = |place: Vec2| Some(Vec2::new(0.5 + 0.4 * place.x, 0.125 + 0.375 * (place.y + 1.0)));
    app.set(slope, affine.clone());
    assert_coordinates(&app.render(), linear);

    let (layer, white) =
        (Layer::image(app.coordinates()).with_coordinates(affine), app.add_asset(paint(WHITE)));
    app.set(
        slope,
        (TexGen::default(), TextureLayers::from(layer), MeshMaterial3d::<StandardMaterial>(white)),
    );
    assert_coordinates(&app.render(), linear);
}

#[test]
fn per_vertex_evaluation_interpolates_a_curved_mapping() {
    let (mut app, _) = app_with(head_on());
    let side = without_uvs(square(2.0)).translated_by(Vec3::Z);
    let around = bevy_veneer::TwoPart::new(bevy_veneer::Shape::Cylinder).with_bounds(Vec3::ZERO, Vec3::ONE);
    show_coordinates(
        &mut app,
        side,
        TexGen::new(Mapping::TwoPart(around)).with_evaluation(Evaluation::PerVertex),
    );
    assert_coordinates(&app.render(), |place| Some(Vec2::new(0.5 + place.x / 8.0, 0.5 - place.y / 2.0)));
}
