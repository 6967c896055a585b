//! Billboards under a moving camera, beside static quads and a system that turns each `Transform`.

use bevy::{ecs::bundle::NoBundleEffect, light::NotShadowCaster, prelude::*};
use bevy_veneer::{CrowdMember, prelude::*};
use veneer_testkit::TestApp;

use crate::timing::{Clock, measure, spiral, variant};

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
fn field(veneer: bool) -> TestApp {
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
    let times = measure(&mut variants, Clock::Cpu, 45);
    println!("| 100,000 entities | CPU | Ratio to static | Draw calls |\n|---|---|---|---|");
    for ((name, own), variant) in
        ["Static quads", "Turned by a system", "`Billboard`"].into_iter().zip(&times).zip(&variants)
    {
        println!(
            "| {name} | {:.1} ms | {:.2} | {} |",
            own.median(),
            own.over(&times[0]),
            variant.opaque_batches()
        );
    }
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
    let [bare, empty, usual, small, large] = measure(&mut variants, Clock::Cpu, 15);
    let [.., small_frame, large_frame] = measure(&mut variants, Clock::Frame, 3);
    println!("| Scene | CPU | Turned by a system / this | Whole frame | GPU bytes each | Draw calls |");
    println!("|---|---|---|---|---|---|");
    for (name, cpu) in
        [("Empty, without the plugin", &bare), ("Empty", &empty), ("100,000 turned by a system", &usual)]
    {
        println!("| {name} | {:.1} ms | {:.1} | | | |", cpu.median(), usual.over(cpu));
    }
    for (name, cpu, frame, bytes, variant) in [
        ("A crowd of 100,000", small, small_frame, small_bytes, &variants[3]),
        ("A crowd of 1,000,000", large, large_frame, large_bytes, &variants[4]),
    ] {
        println!(
            "| {name} | {:.1} ms | {:.1} | {:.0} ms | {bytes:.1} | {} |",
            cpu.median(),
            usual.over(&cpu),
            frame.median(),
            variant.opaque_batches()
        );
    }
}
