use std::f32::consts::{PI, TAU};

use super::*;
use crate::mirror::face::Triangles;

fn viewer(limits: MirrorLimits) -> Viewer {
    Viewer {
        entity: Entity::PLACEHOLDER,
        world_from_view: Affine3A::IDENTITY,
        clip_from_view: bevy::math::proj::perspective_infinite_reverse(PI / 2.0, 1.0, 0.1),
        size: UVec2::splat(400),
        layers: default(),
        limits,
        quality: Quality::new(None),
        inverts_culling: false,
        is_hdr: false,
        excluded: default(),
        needs_textures: false,
        effects: default(),
        effect_meshes: Vec::new(),
    }
}

/// With nothing in the way.
fn plan(viewer: &Viewer, faces: &[MirrorFace], previous_keys: &HashSet<u64>) -> Vec<View> {
    plan_views(viewer, faces, previous_keys, |_, _| false)
}

/// Unit squares that face +Z before they are placed.
fn faces(targets: impl IntoIterator<Item = Transform>) -> Vec<MirrorFace> {
    let face = Triangles::read(&Rectangle::new(1.0, 1.0).into())
        .unwrap()
        .faces(crate::mirror::face::FaceChoice { plane: None, two_sided: false, is_turned: false })
        .unwrap()
        .remove(0);
    let place = |(index, place): (u32, Transform)| MirrorFace {
        entity: Entity::from_raw_u32(index).unwrap(),
        face: face.clone(),
        world_from_local: place.compute_affine(),
        plane: face.plane.transformed(&place.compute_affine()).unwrap(),
        passage: Passage::Reflection,
        relief: 0.0,
        seen_by: default(),
        shows: None,
        filter: None,
        is_tinted: false,
        quality: Quality::new(None),
    };
    (0..).zip(targets).map(place).collect()
}

#[test]
fn a_view_knows_its_pixels_and_its_virtual_eye() {
    let views = plan(&viewer(default()), &faces([Transform::from_xyz(0.5, 0.0, -2.0)]), &default());
    assert_eq!(views.len(), 2);
    assert!((views[1].pixels - 100.0 * 100.0).abs() < 1.0);
    assert!(views[1].world_from_view.translation.abs_diff_eq(Vec3A::new(0.0, 0.0, -4.0), 1e-5));
}

#[test]
fn a_near_tie_keeps_its_winner() {
    let viewer = viewer(MirrorLimits::default().with_views(1));
    let winner = |depth: f32, previous_keys: &HashSet<u64>| {
        let faces = faces([Transform::from_xyz(-1.0, 0.0, -3.0), Transform::from_xyz(1.0, 0.0, -depth)]);
        plan(&viewer, &faces, previous_keys).remove(1)
    };
    let first = winner(3.01, &default());
    assert_eq!(first.faces[0].index, 0);
    assert_eq!(winner(2.99, &default()).faces[0].index, 1);
    assert_eq!(winner(2.99, &[first.key].into()).faces[0].index, 0);
    assert_eq!(winner(2.5, &[first.key].into()).faces[0].index, 1);
}

#[test]
fn children_are_drawn_just_before_their_parent() {
    let ring = (0..8).map(|i| {
        let turn = Quat::from_rotation_y(i as f32 * TAU / 8.0);
        Transform::from_translation(turn * Vec3::new(0.0, 0.0, -1.3)).with_rotation(turn)
    });
    let views = plan(&viewer(MirrorLimits::default().with_bounces(8)), &faces(ring), &default());
    assert_eq!(views.len(), 1 + 16);
    let order = drawing_order(&views);
    assert_eq!(order.len(), 16);
    for (position, &index) in order.iter().enumerate() {
        if let Some(last_child) = children(&views, index).last() {
            assert_eq!(order[position - 1], last_child);
        }
    }
}

#[test]
fn a_sharp_canvas_is_cropped_to_whole_pixels() {
    let mut faces = faces([Transform::from_xyz(0.503, 0.0, -2.0)]);
    faces[0].filter = Some(ReflectionTextureSettings::SHARP);
    let view = plan(&viewer(default()), &faces, &default()).remove(1);
    let ReflectionMethod::Texture { area, .. } = view.method else { panic!("{:?}", view.method) };
    assert_eq!(view.size, UVec2::splat(104));
    assert!((area.size() * 200.0).abs_diff_eq(view.size.as_vec2(), 1e-3));
}

#[test]
fn a_broken_camera_has_no_views() {
    let faces = faces([Transform::from_xyz(0.0, 0.0, -2.0)]);
    for clip_from_view in [Mat4::ZERO, Mat4::NAN] {
        assert!(plan(&Viewer { clip_from_view, ..viewer(default()) }, &faces, &default()).is_empty());
    }
}
