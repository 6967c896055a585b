//! Flips, frames of different sizes, mirrored directions, and flipbooks that play once.

use std::time::Duration;

use bevy_veneer::{CrowdMember, Directions, Flipbook, FlipbookEnded, SheetTrim};
use image::imageops::{flip_horizontal, flip_vertical};
use veneer_testkit::{Options, real_asset};

use super::{sprites::strip, *};

fn flipped(picture: &Picture, x: bool, y: bool) -> Picture {
    let across = if x { flip_horizontal(&picture.0) } else { picture.0.clone() };
    Picture(if y { flip_vertical(&across) } else { across })
}

#[test]
fn flags_and_negative_scales_flip_sprites_members_and_meshes() {
    let mut app = TestApp::shared();
    app.camera((orthographic(2.0), looking(Vec3::X * 5.0, Vec3::ZERO)));
    app.sun(Vec3::X, false);
    let quarters = app.quarters();
    let lit = StandardMaterial { double_sided: true, ..matte() };
    let sprite =
        (BillboardSprite::new(quarters.clone()), MeshMaterial3d::<StandardMaterial>(app.add_asset(lit)));
    let parent = app.spawn((Transform::IDENTITY, Visibility::default())).id();
    let entity = app.spawn((sprite.clone(), ChildOf(parent))).id();
    let upright = app.render();
    upright.assert_differs(&flipped(&upright, true, false), 0.15);
    let turned = Transform::from_rotation(Quat::from_rotation_y(0.7));
    for (x, y) in [(true, false), (false, true), (true, true)] {
        let expected = flipped(&upright, x, y);
        let scale = Vec3::select(BVec3::new(x, y, x && y), Vec3::NEG_ONE, Vec3::ONE);
        app.set(entity, sprite.0.clone().with_flip_x(x).with_flip_y(y));
        app.next_frame().assert_matches(&expected, 2, 1.0);
        app.set(entity, (sprite.clone(), turned.with_scale(scale)));
        app.next_frame().assert_matches(&expected, 2, 1.0);
        app.set(entity, Transform::IDENTITY);
        app.set(parent, Transform::from_scale(scale));
        app.next_frame().assert_matches(&expected, 2, 1.0);
        app.set(entity, BillboardCrowd::new([default()]));
        app.render().assert_matches(&expected, 2, 1.0);
        app.set(parent, Transform::IDENTITY);
        app.set(entity, BillboardCrowd::new([CrowdMember::default().with_flip_x(x).with_flip_y(y)]));
        app.next_frame().assert_matches(&expected, 2, 1.0);
        app.entity_mut(entity).remove::<BillboardCrowd>();

        let material = StandardMaterial { base_color_texture: Some(quarters.clone()), ..matte() };
        let mesh = app.put(
            square(1.0),
            material,
            (Billboard::spherical(), at(1.0, 0.0, 0.0).with_scale(scale.with_z(1.0))),
        );
        // Its texture has no mipmaps, so the lines between the quarters differ.
        let (picture, corners) = (app.render(), [(65, 45), (95, 45), (65, 75), (95, 75)]);
        corners.into_iter().for_each(|(x, y)| assert_color(picture.at(x, y), expected.at(x, y), 2));
        app.despawn(mesh);
    }
}

/// A red frame of 32x32, and a green one of 32x16.
fn uneven_sheet(app: &mut TestApp) -> BillboardSprite {
    let mut frames = TextureAtlasLayout::new_empty(UVec2::splat(64));
    frames.textures = vec![URect::new(0, 0, 32, 32), URect::new(32, 0, 64, 16)];
    let image = app.image(64, |st| if st.x < 0.5 { RED } else { GREEN });
    BillboardSprite::new(image).with_sheet(app.add_asset(frames))
}

#[test]
fn a_frame_of_half_the_texels_covers_half_the_pixels() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    let sprite = uneven_sheet(&mut app);
    let entity = app.spawn(sprite.clone()).id();
    assert_eq!(app.render().count(RED), 60 * 60);
    app.set(entity, sprite.with_frame(1));
    assert_eq!(app.next_frame().count(GREEN), 60 * 30);
}

#[test]
fn a_trimmed_frame_is_drawn_where_it_lay_in_the_whole_one() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    let trim = SheetTrim::new(Vec2::new(80.0, 60.0), [Vec2::new(4.0, 28.0), Vec2::new(44.0, 2.0)]);
    let sprite = uneven_sheet(&mut app).with_trim(trim);
    let entity = app.spawn((sprite.clone(), Billboard::screen().with_pivot(Vec3::NEG_Y * 0.5))).id();
    // A texel is a pixel, and the whole frame's top left corner is at (40, 0).
    for (frame, flip, rgb, area) in [
        (0, false, RED, [44, 28, 76, 60]),
        (1, false, GREEN, [84, 2, 116, 18]),
        (1, true, GREEN, [44, 2, 76, 18]),
    ] {
        app.set(entity, sprite.clone().with_frame(frame).with_flip_x(flip));
        let (picture, area) = (app.render(), URect::new(area[0], area[1], area[2], area[3]));
        assert_eq!(
            [picture.count(rgb), picture.crop(area).count(rgb)],
            [area.size().element_product() as usize; 2]
        );
    }
    app.set(entity, (sprite.with_trim(SheetTrim::default()), Name::new("Hero")));
    app.settle();
    app.assert_one_problem(&["Hero", "0 offsets for 2 frames"]);
}

/// From each of eight sides, the figure must equal a plain frame of its sheet, flipped for the last three.
fn assert_five_of_eight(app: &mut TestApp, sheet: BillboardSprite, stride: u32) {
    // A sprite is 64 pixels high, so that no pixel lies where two texels meet.
    let camera = app.camera(orthographic(120.0 / 64.0));
    let figure = app.spawn_empty().id();
    for (side, row) in [0, 1, 2, 3, 4, 3, 2, 1].into_iter().enumerate() {
        app.set(
            camera,
            looking(Quat::from_rotation_y(side as f32 * FRAC_PI_2 / 2.0) * Vec3::Z * 4.0, Vec3::ZERO),
        );
        app.set(figure, sheet.clone().with_frame(row * stride));
        let plain = app.render();
        plain.assert_differs(&flipped(&plain, true, false), 0.01);
        app.set(
            figure,
            sheet.clone().with_directions(Directions::new(8).with_stride(stride).with_mirrored(true)),
        );
        app.next_frame().assert_matches(&flipped(&plain, side > 4, false), 3, 0.999);
    }
}

#[test]
fn a_sheet_of_five_directions_mirrors_the_other_three() {
    let mut app = TestApp::shared();
    let image =
        app.image(
            160,
            |st| if (st.x * 5.0).fract() < 0.25 { WHITE } else { FACE_COLORS[(st.x * 5.0) as usize] },
        );
    let frames = app.add_asset(TextureAtlasLayout::from_grid(UVec2::splat(32), 5, 1, None, None));
    let sheet = BillboardSprite::new(image).with_sheet(frames);
    assert_five_of_eight(&mut app, sheet.clone(), 1);
    app.spawn(sheet.with_directions(Directions::new(8).with_mirrored(true).with_front(2)));
    app.settle();
    app.assert_one_problem(&["`directions.front` is 2"]);
}

#[test]
#[ignore = "needs VENEER_REAL_ASSETS"]
fn a_real_sheet_of_five_directions_shows_all_eight() {
    let mut app = TestApp::shared();
    let frames = app.add_asset(TextureAtlasLayout::from_grid(UVec2::splat(64), 6, 5, None, None));
    let sheet = BillboardSprite::new(app.load(real_asset("awkward/run_5_directions.png"), None));
    assert_five_of_eight(&mut app, sheet.with_sheet(frames), 6);
}

#[derive(Resource, Default)]
struct Ended(Vec<Entity>);

#[test]
fn a_flipbook_starts_with_one_call_ends_once_and_stays_ended_when_the_clock_wraps() {
    let mut app = TestApp::new(Options::default(), |app| {
        app.init_resource::<Ended>()
            .add_observer(|end: On<FlipbookEnded>, mut all: ResMut<Ended>| all.0.push(end.entity));
    });
    app.resource_mut::<Time<Virtual>>().set_max_delta(Duration::MAX);
    app.resource_mut::<Time<Fixed>>().set_timestep_seconds(1000.0);
    app.camera(head_on());
    let (once, sprite) = (Flipbook::new(4, 1.0).with_looping(false), strip(&mut app).with_height(0.5));
    let [single, by_phase, crowd] =
        [-0.8, 0.0, 0.8].map(|x| app.spawn((sprite.clone(), at(x, 0.0, 0.0))).id());
    app.settle();
    let wait = |app: &mut TestApp, seconds: f32| {
        app.advance(Duration::from_secs_f32(seconds));
        let picture = app.render();
        let frames =
            [32, 80, 128].map(|x| FACE_COLORS.iter().position(|&rgb| rgb == picture.at(x, 60)).unwrap());
        (frames, std::mem::take(&mut app.resource_mut::<Ended>().0).len())
    };
    // It starts two seconds before the end of the first hour.
    wait(&mut app, 3598.0);
    app.get_mut::<BillboardSprite>(single).unwrap().play(once);
    app.set(by_phase, sprite.clone().with_flipbook(once).with_phase(-3598.0));
    app.set(
        crowd,
        (
            sprite.clone().with_flipbook(once),
            BillboardCrowd::new([CrowdMember::default().with_phase(-3598.0)]),
        ),
    );
    assert_eq!(wait(&mut app, 0.0), ([0; 3], 1), "only the crowd's own phase has run out");
    assert_eq!(wait(&mut app, 1.5), ([1; 3], 0));
    assert_eq!(wait(&mut app, 1.0), ([2; 3], 0));
    assert_eq!(wait(&mut app, 1.0), ([3; 3], 0));
    assert_eq!(wait(&mut app, 1.0), ([3; 3], 2));
    assert_eq!(wait(&mut app, 3596.0), ([3; 3], 0));
    assert_eq!(wait(&mut app, 3602.0), ([3; 3], 0));
    // A member stays ended when it gets another index.
    app.get_mut::<BillboardCrowd>(crowd).unwrap().members.insert(0, CrowdMember::at(Vec3::Y * 9.0));
    assert_eq!(wait(&mut app, 0.0), ([3; 3], 0));
    app.get_mut::<BillboardCrowd>(crowd).unwrap().members.swap_remove(0);
    assert_eq!(wait(&mut app, 0.0), ([3; 3], 0));

    let now = app.resource::<Time>().elapsed_secs_wrapped();
    app.set(single, sprite.playing(once));
    app.get_mut::<BillboardCrowd>(crowd).unwrap().members[0].phase = -now;
    assert_eq!(wait(&mut app, 0.0), ([0, 3, 0], 0));
    assert_eq!(wait(&mut app, 4.5), ([3; 3], 1));
}
