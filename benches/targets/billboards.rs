//! Billboards under a moving camera, beside static quads and a system that turns each `Transform`.

use bevy::{ecs::bundle::NoBundleEffect, light::NotShadowCaster, prelude::*};
use bevy_veneer::{CrowdMember, prelude::*};
use veneer_testkit::Stage;

use crate::race::{Clock, lane, race, spiral};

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
fn field(veneer: bool) -> Stage {
    let mut stage =
        lane(UVec2::splat(32), veneer, |app| _ = app.add_systems(Update, (circle, turn_by_hand).chain()));
    stage.camera(Transform::from_xyz(0.0, 50.0, 70.0).looking_at(Vec3::ZERO, Vec3::Y));
    stage
}

fn quads(veneer: bool, extras: impl Bundle<Effect: NoBundleEffect> + Clone) -> Stage {
    let mut stage = field(veneer);
    let material = StandardMaterial { unlit: true, alpha_mode: AlphaMode::Mask(0.5), ..default() };
    let quad = (
        Mesh3d(stage.add_asset(Rectangle::new(0.1, 0.1))),
        MeshMaterial3d::<StandardMaterial>(stage.add_asset(material)),
        NotShadowCaster,
    );
    stage.spawn_batch((0..MANY).map(move |index| {
        (quad.clone(), extras.clone(), Transform::from_translation(spiral(index, MANY, 25.0)))
    }));
    stage
}

pub fn entities() {
    let mut lanes = [quads(false, ()), quads(false, TurnedByHand), quads(true, Billboard::spherical())];
    let times = race(&mut lanes, Clock::Cpu, 45);
    println!("| 100,000 entities | CPU | Ratio to static | Draw calls |\n|---|---|---|---|");
    for ((name, own), lane) in
        ["Static quads", "Turned by a system", "`Billboard`"].into_iter().zip(&times).zip(&lanes)
    {
        println!(
            "| {name} | {:.1} ms | {:.2} | {} |",
            own.median(),
            own.over(&times[0]),
            lane.opaque_batches()
        );
    }
}

/// The stage, and the GPU memory that each member has added.
fn crowd(count: u32) -> (Stage, f64) {
    let mut stage = field(true);
    let crowd =
        stage.spawn((BillboardCrowd::new([default()]), BillboardSprite::default().with_height(0.1))).id();
    stage.settle();
    let before = stage.gpu_bytes();
    stage.despawn(crowd);
    let members = (0..count).map(|index| CrowdMember::at(spiral(index, count, 25.0)));
    stage.spawn((BillboardCrowd::new(members), BillboardSprite::default().with_height(0.1)));
    stage.settle();
    let bytes = (stage.gpu_bytes() - before) as f64 / f64::from(count);
    (stage, bytes)
}

pub fn crowds() {
    let [(small, small_bytes), (large, large_bytes)] = [MANY, 10 * MANY].map(crowd);
    let mut lanes = [field(false), field(true), quads(false, TurnedByHand), small, large];
    let [bare, empty, usual, small, large] = race(&mut lanes, Clock::Cpu, 15);
    let [.., small_frame, large_frame] = race(&mut lanes, Clock::Frame, 3);
    println!("| Scene | CPU | Turned by a system / this | Whole frame | GPU bytes each | Draw calls |");
    println!("|---|---|---|---|---|---|");
    for (name, cpu) in
        [("Empty, without the plugin", &bare), ("Empty", &empty), ("100,000 turned by a system", &usual)]
    {
        println!("| {name} | {:.1} ms | {:.1} | | | |", cpu.median(), usual.over(cpu));
    }
    for (name, cpu, frame, bytes, lane) in [
        ("A crowd of 100,000", small, small_frame, small_bytes, &lanes[3]),
        ("A crowd of 1,000,000", large, large_frame, large_bytes, &lanes[4]),
    ] {
        println!(
            "| {name} | {:.1} ms | {:.1} | {:.0} ms | {bytes:.1} | {} |",
            cpu.median(),
            usual.over(&cpu),
            frame.median(),
            lane.opaque_batches()
        );
    }
}
