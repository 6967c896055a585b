//! A matte white sheet under a sun shows the cosine between its normal and the light.

use std::f32::consts::{PI, TAU};

use bevy::{asset::RenderAssetUsages, prelude::*, render::render_resource::TextureFormat};
use bevy_veneer::prelude::*;
use veneer_testkit::{Picture, Stage};

use crate::props::*;

const LIGHT: Vec3 = Vec3::new(0.6, 0.3, 0.74);

fn lit(stage: &mut Stage, mesh: impl Into<Mesh>, material: StandardMaterial, extras: impl Bundle) -> Picture {
    stage.clear();
    stage.camera(head_on());
    stage.sun(LIGHT, false);
    stage.put(mesh, material, extras);
    stage.render()
}

/// The colour of a sheet whose true normal is `normal`.
fn shade_of(stage: &mut Stage, normal: Vec3) -> Rgb {
    let sheet =
        Mesh::from(square(2.0)).with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, vec![normal.normalize(); 4]);
    lit(stage, sheet, matte(), ()).center()
}

fn hills(stage: &mut Stage, size: u32) -> Handle<Image> {
    stage.image(size, |st| [(127.5 + 127.0 * (st.x * TAU * 2.0).sin() * (st.y * TAU).cos()).round() as u8; 3])
}

#[test]
fn white_is_high_and_the_height_is_in_world_units() {
    let mut stage = Stage::shared();
    let ramp = image(UVec2::splat(64), TextureFormat::R32Float, |st| (0.6 * st.x + 0.4 * st.y).to_le_bytes());
    let bump = BumpMap::height(stage.add_asset(ramp)).with_strength(1.5);
    for scale in [Vec3::ONE, Vec3::new(2.0, 0.5, 3.0)] {
        // The sheet is 2 wide, and t runs down it.
        let expected = shade_of(&mut stage, Vec3::new(-0.45 / scale.x, 0.3 / scale.y, 1.0));
        assert_color(
            lit(&mut stage, square(2.0), matte(), (bump.clone(), Transform::from_scale(scale))).center(),
            expected,
            1,
        );
    }
}

#[test]
fn a_normal_map_works_with_or_without_tangents_and_either_way_up() {
    let mut stage = Stage::shared();
    let expected = shade_of(&mut stage, Vec3::new(-48.0, 62.0, 100.0));
    let maps = [
        BumpMap::normal(stage.image(8, |_| [80, 190, 228])),
        BumpMap::normal_directx(stage.image(8, |_| [80, 66, 228])),
    ];
    for map in maps {
        for mesh in [square(2.0).into(), Mesh::from(square(2.0)).with_generated_tangents().unwrap()] {
            assert_color(lit(&mut stage, mesh, matte(), map.clone()).center(), expected, 1);
        }
    }
}

#[test]
fn flat_maps_loaded_as_srgb_equal_no_map() {
    let mut stage = Stage::shared();
    let ball = Sphere::new(0.9).mesh().uv(48, 24);
    let plain = lit(&mut stage, ball.clone(), default(), ());
    for flat in [
        BumpMap::normal(stage.image(8, |_| [128, 128, 255])),
        BumpMap::height(stage.image(8, |_| GREY)),
        default(),
    ] {
        lit(&mut stage, ball.clone(), default(), flat).assert_matches(&plain, 1, 1.0);
    }
}

#[test]
fn the_relief_does_not_depend_on_the_resolution() {
    let mut stage = Stage::shared();
    let [coarse, fine] = [256, 2048].map(|size| {
        let bump = BumpMap::height(hills(&mut stage, size)).with_strength(0.15);
        lit(&mut stage, square(2.0), matte(), bump)
    });
    coarse.assert_differs(&lit(&mut stage, square(2.0), matte(), ()), 0.5);
    coarse.assert_matches(&fine, 3, 0.99);
}

#[test]
fn an_image_that_only_the_gpu_has_gives_the_same_relief() {
    let mut stage = Stage::shared();
    let heights = hills(&mut stage, 128);
    let expected = lit(&mut stage, square(2.0), matte(), BumpMap::height(heights.clone()).with_strength(0.1));
    let mut copy = stage.resource::<Assets<Image>>().get(&heights).unwrap().clone();
    copy.asset_usage = RenderAssetUsages::RENDER_WORLD;
    let gone = stage.add_asset(copy);
    stage.settle();
    lit(&mut stage, square(2.0), matte(), BumpMap::height(gone).with_strength(0.1))
        .assert_matches(&expected, 4, 0.98);
}

#[test]
fn from_behind_bumps_are_dents() {
    let mut stage = Stage::shared();
    let bump = BumpMap::height(hills(&mut stage, 128)).with_strength(0.15);
    let two_sided = StandardMaterial { double_sided: true, cull_mode: None, ..matte() };
    let back = lit(
        &mut stage,
        square(2.0),
        two_sided,
        (bump.clone(), Transform::from_rotation(Quat::from_rotation_x(PI))),
    );
    // The hills are the same upside down.
    back.assert_matches(&lit(&mut stage, square(2.0), matte(), bump.clone().with_strength(-0.15)), 1, 0.999);
    back.assert_differs(&lit(&mut stage, square(2.0), matte(), bump), 0.5);
}

#[test]
fn an_image_that_changes_is_read_again() {
    let mut stage = Stage::shared();
    let map = stage.image(8, |_| [128, 128, 255]);
    let expected = shade_of(&mut stage, Vec3::new(-48.0, 62.0, 100.0));
    lit(&mut stage, square(2.0), matte(), BumpMap::normal(map.clone()));
    stage.resource_mut::<Assets<Image>>().get_mut(&map).unwrap().clear(&[80, 190, 228, 255]);
    assert_color(stage.render().center(), expected, 1);
}

#[test]
fn a_bad_image_or_number_gets_one_message_and_the_plain_material() {
    let mut stage = Stage::shared();
    let plain = lit(&mut stage, square(2.0), matte(), ());
    let cases = [
        (BumpMap::height(stage.colored_cube()), "cubemap"),
        (BumpMap::height(hills(&mut stage, 8)).with_strength(f32::NAN), "`strength`"),
        (
            BumpMap::normal(bevy::asset::uuid_handle!("3e0c9a41-27d5-4f0b-b1c8-5d7a2f6e9c03")),
            "does not exist",
        ),
    ];
    for (bump, cause) in cases {
        lit(&mut stage, square(2.0), matte(), (bump, Name::new("Wall"))).assert_matches(&plain, 0, 1.0);
        stage.assert_one_problem(&["BumpMap", "Wall", cause]);
    }
}

#[test]
fn a_file_that_fails_to_load_is_named() {
    let mut stage = Stage::shared();
    let missing = BumpMap::height(stage.load("no/such/bricks.png", None));
    lit(&mut stage, square(2.0), matte(), missing);
    let log = stage.take_log();
    let ours: Vec<_> = log.iter().filter(|message| message.starts_with("BumpMap")).collect();
    assert!(matches!(ours[..], [message] if message.contains("no/such/bricks.png")), "{log:?}");
}
