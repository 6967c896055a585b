//! Sprites, sheets and crowds.

use std::time::Duration;

use bevy::mesh::MeshTag;
use bevy_veneer::{CrowdMember, Directions, Flipbook, VeneerStatus};

use super::*;

/// Six frames of 21x30 texels in [`FACE_COLORS`], so that no mipmap's texels line up with them.
pub fn strip(app: &mut TestApp) -> BillboardSprite {
    let texel =
        |st: Vec2| [FACE_COLORS[(st.x * 6.0) as usize], [255; 3]].as_flattened()[..4].try_into().unwrap();
    let image = app.add_asset(image::<4>(UVec2::new(126, 30), TextureFormat::Rgba8UnormSrgb, texel));
    BillboardSprite::new(image).with_sheet(app.add_asset(TextureAtlasLayout::from_grid(
        UVec2::new(21, 30),
        6,
        1,
        None,
        None,
    )))
}

#[test]
fn a_mesh_that_is_given_to_a_sprite_waits_until_it_is_no_longer_one() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    let sprite = strip(&mut app);
    let sprite = app.put(square(0.1), paint(WHITE), sprite);
    let expected = app.render();
    let other = Mesh3d(app.add_asset(without_uvs(square(9.0))));
    app.set(sprite, other);
    app.next_frame().assert_matches(&expected, 0, 1.0);
    app.entity_mut(sprite).remove::<BillboardSprite>();
    assert_eq!(app.render().count(WHITE), 160 * 120);
}

#[test]
fn a_billboard_sprite_takes_its_shape_from_an_image_that_loads_later() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("flag.png");
    image::RgbaImage::from_fn(30, 20, |x, y| {
        if x < 15 && y < 10 { [255, 0, 0, 255].into() } else { [0, 0, 255, 255].into() }
    })
    .save(&path)
    .unwrap();
    let mut app = TestApp::shared();
    app.camera((orthographic(2.0), looking(Vec3::X * 5.0, Vec3::ZERO)));
    let sprite = BillboardSprite::new(app.load(path, None)).with_pixelated(true);
    let flag = app.spawn(sprite).id();
    let (first, picture) = (app.next_frame(), app.render());
    // The file may have loaded by the first frame.
    assert!(
        first.count(BLACK) == 160 * 120 || first.agreement(&picture, 0) == 1.0,
        "a placeholder was drawn"
    );
    assert_eq!((picture.count(RED), picture.count(BLUE), picture.at(40, 35)), (45 * 30, 3 * 45 * 30, RED));

    app.entity_mut(flag).remove::<BillboardSprite>();
    assert_eq!(app.render().count(BLACK), 160 * 120);
    assert!(!app.entity(flag).contains::<Mesh3d>() && !app.entity(flag).contains::<MeshTag>());
}

#[test]
fn no_frame_of_a_billboard_bleeds_into_the_next_at_any_size() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    let sprite = strip(&mut app).with_frame(2);
    let entity = app.spawn(sprite.clone()).id();
    for height in [1.9, 0.5, 0.23, 0.08] {
        app.set(entity, sprite.clone().with_height(height));
        let picture = app.render();
        assert!(
            picture.count(GREEN) >= 12 && picture.count(GREEN) + picture.count(BLACK) == 160 * 120,
            "at {height}"
        );
    }
}

#[test]
fn billboard_flipbooks_play_on_the_gpu_each_with_its_phase_in_one_batch() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    let start = -app.resource::<Time>().elapsed_secs_wrapped() + 0.05;
    let sprite = strip(&mut app).with_height(0.5).with_frame(1).with_flipbook(Flipbook::new(4, 10.0));
    app.spawn((sprite.clone().with_phase(start), at(-0.5, 0.0, 0.0)));
    app.spawn((sprite.clone().with_phase(start + 0.1).with_frame(2).with_height(0.8), at(0.5, 0.0, 0.0)));
    app.spawn((sprite.clone().with_phase(start).with_tint(color(BLUE)), at(0.0, 0.7, 0.0)));
    app.settle();
    assert_eq!((app.resource::<VeneerStatus>().materials, app.opaque_batches()), (1, 1));
    app.spawn((
        sprite.with_phase(start).with_flipbook(Flipbook::new(2, 10.0).with_stride(3).with_looping(false)),
        at(0.0, -0.7, 0.0),
    ));
    for step in 0..6 {
        let picture = app.render();
        let first = FACE_COLORS[1 + step % 4];
        let expected =
            [first, FACE_COLORS[2 + (step + 1) % 4], [0, 0, first[2]], FACE_COLORS[1 + 3 * step.min(1)]];
        assert_eq!(
            [picture.at(50, 60), picture.at(110, 60), picture.at(80, 18), picture.at(80, 102)],
            expected
        );
        app.advance(Duration::from_millis(100));
    }
}

#[test]
fn a_directional_billboard_shows_each_view_its_own_side_and_a_mirror_its_back() {
    let mut app = TestApp::shared();
    let camera = app.camera(());
    let sprite = strip(&mut app).with_directions(Directions::new(4).with_front(1));
    let turn = Quat::from_rotation_y(0.6);
    let figure = app.spawn((sprite, Transform::from_rotation(turn))).id();
    for (side, frame) in [(Vec3::Z, 1), (Vec3::X, 2), (Vec3::NEG_Z, 3), (Vec3::NEG_X, 0)] {
        app.set(camera, looking(turn * side * 4.0, Vec3::ZERO));
        assert_eq!(app.render().center(), FACE_COLORS[frame]);
    }
    app.set(figure, at(0.8, 0.0, 0.0));
    app.set(camera, at(0.0, 0.0, 4.0));
    app.put(square(9.0), paint(GREY), (Mirror::default(), at(0.0, 0.0, -3.0)));
    let picture = app.render();
    assert!(picture.count(FACE_COLORS[1]) > 500 && picture.count(FACE_COLORS[3]) > 80);
}

#[test]
fn a_billboard_crowd_equals_its_members_as_entities_in_one_draw_and_can_be_edited() {
    let mut app = TestApp::shared();
    app.camera(camera());
    app.sun(Vec3::new(0.2, 0.6, 1.0), false);
    let (sprite, material) = (strip(&mut app).with_height(0.8), app.add_asset::<StandardMaterial>(matte()));
    let billboard = Billboard::cylindrical(Dir3::Y).with_pivot(Vec3::NEG_Y * 0.5).with_roundness(0.5);
    let place = at(0.2, -0.5, 0.0).with_scale(Vec3::splat(1.2));
    let member = |index: u32| {
        let step = index as f32;
        CrowdMember::at(
            Vec3::new((step * 2.4).cos(), 0.1 * step.sin(), (step * 2.4).sin()) * step.sqrt() * 0.4,
        )
        .with_size(0.5 + 0.1 * (index % 4) as f32)
        .with_roll(0.2 * step)
        .with_frame(index % 6)
        .with_tint(Color::hsl(30.0 * step, 0.5, 0.8))
    };
    let crowd = app.spawn((sprite.clone(), billboard.clone(), MeshMaterial3d(material.clone()), place)).id();
    for count in [9, 11, 300, 0, 5] {
        let singles = (0..count).map(member).map(|member| {
            let sprite =
                sprite.clone().with_height(0.8 * member.size).with_frame(member.frame).with_tint(member.tint);
            let place = place * Transform::from_translation(member.position);
            app.spawn((
                sprite,
                billboard.clone().with_roll(member.roll),
                MeshMaterial3d(material.clone()),
                place,
            ))
            .id()
        });
        let singles: Vec<Entity> = singles.collect();
        app.set(crowd, Visibility::Hidden);
        let expected = app.render();
        singles.into_iter().for_each(|single| _ = app.despawn(single));
        app.set(crowd, Visibility::Visible);
        app.settle();
        app.set(crowd, BillboardCrowd::new((0..count).map(member)));
        let picture = if count == 9 { app.render() } else { app.next_frame() };
        picture.assert_matches(&expected, 3, 0.999);
        assert!(count == 0 || picture.count(BLACK) < 160 * 120 - 500 && app.opaque_batches() == 1);
    }
}

#[test]
fn a_crowd_of_billboards_is_drawn_while_any_member_is_in_sight() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    let members = [CrowdMember::at(Vec3::X * 90.0), CrowdMember::at(Vec3::X * 48.0).with_size(4.0)];
    app.spawn((BillboardCrowd::new(members), at(-45.0, 0.0, 0.0)));
    assert_eq!(app.render().count(WHITE), 20 * 120);
}

#[test]
fn a_bad_billboard_sprite_gets_one_message() {
    let mut app = TestApp::shared();
    let sprite = strip(&mut app);
    let (empty, too_wide) = (
        TextureAtlasLayout::new_empty(UVec2::ONE),
        TextureAtlasLayout::from_grid(UVec2::splat(30), 6, 1, None, None),
    );
    let member = CrowdMember::default();
    for (sprite, member, cause) in [
        (sprite.clone().with_height(0.0), None, "`height` is not positive"),
        (sprite.clone().with_height(f32::NAN), None, "NaN"),
        (sprite.clone().with_sheet(app.add_asset(empty)), None, "0 frames"),
        (sprite.clone().with_sheet(app.add_asset(too_wide)), None, "frame 4"),
        (sprite.clone().with_frame(6), None, "frame 6"),
        (
            sprite.clone().with_frame(3).with_flipbook(Flipbook::new(u32::MAX, 1.0).with_stride(u32::MAX)),
            None,
            "the last of its sheet is 5",
        ),
        (sprite.clone(), Some(member.with_frame(9)), "frame 9"),
        (sprite, Some(member.with_size(f32::NAN)), "member 0"),
    ] {
        app.clear();
        app.camera(head_on());
        let entity = app.spawn((sprite, Name::new("Ghost"))).id();
        member.into_iter().for_each(|member| app.set(entity, BillboardCrowd::new([member])));
        app.settle();
        app.assert_one_problem(&["BillboardSprite", "Ghost", cause]);
    }
}
