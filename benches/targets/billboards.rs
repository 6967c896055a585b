//! Billboards under a moving camera, beside static quads and a system that turns each `Transform`.

use bevy::{camera::ScalingMode, ecs::bundle::NoBundleEffect, light::NotShadowCaster, prelude::*};
use bevy_veneer::{CrowdMember, prelude::*};
use veneer_testkit::TestApp;

use crate::{
    table,
    timing::{measure, spiral, variant},
};

const MANY: u32 = 100_000;

#[derive(Component, Clone)]
struct TurnedByHand;

fn circle(mut camera: Single<&mut Transform, With<Camera>>) {
    camera.rotate_around(Vec3::ZERO, Quat::from_rotation_y(0.01));
}

fn turn_by_hand(
    camera: Single<&Transform, With<Camera>>,
    mut quads: Query<&mut Transform, (With<TurnedByHand>, Without<Camera>)>,
) {
    quads.par_iter_mut().for_each(|mut quad| {
        let away = quad.translation - camera.translation;
        quad.look_to(away, Vec3::Y);
    });
}

/// All of it is in view.
pub fn field(veneer: bool) -> TestApp {
    let mut app =
        variant(UVec2::splat(32), veneer, |app| _ = app.add_systems(Update, (circle, turn_by_hand).chain()));
    app.camera(Transform::from_xyz(0.0, 50.0, 70.0).looking_at(Vec3::ZERO, Vec3::Y));
    app
}

fn quads(veneer: bool, extras: impl Bundle<Effect: NoBundleEffect> + Clone) -> TestApp {
    let mut app = field(veneer);
    let material = StandardMaterial { unlit: true, alpha_mode: AlphaMode::Mask(0.5), ..default() };
    let quad = (
        Mesh3d(app.add_asset(Rectangle::new(0.1, 0.1))),
        MeshMaterial3d::<StandardMaterial>(app.add_asset(material)),
        NotShadowCaster,
    );
    app.spawn_batch((0..MANY).map(move |index| {
        (quad.clone(), extras.clone(), Transform::from_translation(spiral(index, MANY, 25.0)))
    }));
    app
}

pub fn entities() {
    let mut variants = [quads(false, ()), quads(false, TurnedByHand), quads(true, Billboard::spherical())];
    let [still, turned, billboards] = measure(&mut variants, 45);

    table::header(&["Draw calls"]);
    table::row(
        "100,000 quads turned by a system, against static ones",
        &turned,
        &still,
        &[&variants[1].opaque_batches()],
    );
    table::row(
        "100,000 `Billboard`s, against static quads",
        &billboards,
        &still,
        &[&variants[2].opaque_batches()],
    );
}

/// The app, and the GPU memory that each member has added.
fn crowd(count: u32) -> (TestApp, f64) {
    let mut app = field(true);
    let crowd =
        app.spawn((BillboardCrowd::new([default()]), BillboardSprite::default().with_height(0.1))).id();
    app.settle();
    let before = app.gpu_bytes();
    app.despawn(crowd);
    let members = (0..count).map(|index| CrowdMember::at(spiral(index, count, 25.0)));
    app.spawn((BillboardCrowd::new(members), BillboardSprite::default().with_height(0.1)));
    app.settle();
    let bytes = (app.gpu_bytes() - before) as f64 / f64::from(count);
    (app, bytes)
}

pub fn crowds() {
    let [(small, small_bytes), (large, large_bytes)] = [MANY, 10 * MANY].map(crowd);
    let mut variants = [field(false), field(true), quads(false, TurnedByHand), small, large];
    let [bare, empty, usual, small, large] = measure(&mut variants, 15);

    println!("The baseline is 100,000 quads that are turned by a system.\n");
    table::header(&["GPU bytes each", "Draw calls"]);
    table::row("Empty, without the plugin", &bare, &usual, &[&"", &""]);
    table::row("Empty", &empty, &usual, &[&"", &""]);
    for (name, times, bytes, variant) in [
        ("A crowd of 100,000", small, small_bytes, &variants[3]),
        ("A crowd of 1,000,000", large, large_bytes, &variants[4]),
    ] {
        table::row(name, &times, &usual, &[&format!("{bytes:.1}"), &variant.opaque_batches()]);
    }
}

/// The member that the `edit_one_member` system moves next.
#[derive(Component, Default)]
struct Edited(usize);

fn edit_one_member(mut crowds: Query<(&mut BillboardCrowd, &mut Edited)>) {
    for (mut crowd, mut next) in &mut crowds {
        next.0 = (next.0 + 7919) % crowd.members.len();
        crowd.members[next.0].position.y += 0.01;
    }
}

pub fn edits() {
    let mut variants = [false, true].map(|is_edited| {
        let mut app = field(true);
        app.resource_mut::<Schedules>().add_systems(Update, edit_one_member);
        let members = (0..2 * MANY).map(|index| CrowdMember::at(spiral(index, 2 * MANY, 25.0)));
        let mut crowd =
            app.spawn((BillboardCrowd::new(members), BillboardSprite::default().with_height(0.1)));
        if is_edited {
            crowd.insert(Edited::default());
        }
        app
    });
    let [still, edited] = measure(&mut variants, 45);
    table::header(&[]);
    table::row("A crowd of 200,000 with one member edited, against a still one", &edited, &still, &[]);
}

/// A million members in no order, over a square of 100 by 100 that is seen from above.
fn seen_crowd(fraction: f32, is_sorted: bool) -> TestApp {
    let mut app = variant(UVec2::splat(256), true, |app| _ = app.add_systems(Update, circle));
    // The picture turns, so it holds all of the square only if it is as wide as the diagonal.
    let side = if fraction < 1.0 { 100.0 * fraction.sqrt() } else { 142.0 };
    let scaling_mode = ScalingMode::Fixed { width: side, height: side };
    let lens =
        Projection::from(OrthographicProjection { scaling_mode, ..OrthographicProjection::default_3d() });
    app.camera((lens, Transform::from_xyz(0.0, 50.0, 0.0).looking_at(Vec3::ZERO, Vec3::Z)));
    let mut rng = fastrand::Rng::with_seed(1);
    let members = (0..10 * MANY)
        .map(|_| CrowdMember::at(Vec3::new(rng.f32() - 0.5, 0.01 * rng.f32(), rng.f32() - 0.5) * 100.0));
    let crowd = BillboardCrowd::new(members).with_sorted(is_sorted);
    let crowd = app.spawn((crowd, BillboardSprite::default().with_height(0.05))).id();
    if is_sorted {
        let smoke = StandardMaterial { unlit: true, alpha_mode: AlphaMode::Blend, ..default() };
        let smoke = MeshMaterial3d::<StandardMaterial>(app.add_asset(smoke));
        app.entity_mut(crowd).insert(smoke);
    }
    app
}

pub fn culling() {
    let mut variants = [seen_crowd(1.0, false), seen_crowd(0.1, false), seen_crowd(0.1, true)];
    let [all, tenth, sorted] = measure(&mut variants, 5);

    println!("The baseline is the same crowd of 1,000,000, all in view.\n");
    table::header(&[]);
    table::row("A tenth in view", &tenth, &all, &[]);
    table::row("A tenth in view, blended and sorted", &sorted, &all, &[]);
}
