//! The CPU time of mirrors' views, against plain panes in their place.

use bevy::prelude::*;
use bevy_veneer::{MirrorDiagnostics, prelude::*};
use veneer_testkit::TestApp;

use crate::{
    table,
    timing::{measure, spiral, variant},
};

#[derive(Clone, Copy, PartialEq)]
enum Placement {
    InSight,
    BehindWall,
    OutOfSight,
}

const ROWS: [(&str, u32, Placement); 5] = [
    ("1", 1, Placement::InSight),
    ("4", 4, Placement::InSight),
    ("8", 8, Placement::InSight),
    ("8, behind a wall", 8, Placement::BehindWall),
    ("500, out of sight", 500, Placement::OutOfSight),
];

pub fn cpu() {
    print_table(1000, 4, 201);
}

pub fn large() {
    print_table(10_000, 4, 41);
    print_table(1000, 100, 41);
}

fn print_table(objects: u32, lights: u32, rounds: usize) {
    println!("Mirrors against plain panes, among {objects} objects and {lights} lights.\n");
    table::header(&[]);
    let mut variants = [(); 2].map(|()| variant(UVec2::new(160, 90), true, |_| {}));
    for (name, count, placement) in ROWS {
        for (app, reflects) in variants.iter_mut().zip([false, true]) {
            app.clear();
            spawn_scene(app, objects, lights);
            spawn_panes(app, count, placement, reflects);
        }
        let [plain, ours] = measure(&mut variants, rounds);
        let expected = if placement == Placement::InSight { count } else { 0 };
        assert_eq!(variants[1].diagnostic(&MirrorDiagnostics::VIEWS), f64::from(expected));
        table::row(name, &ours, &plain, &[]);
    }
    println!();
}

fn spawn_scene(app: &mut TestApp, objects: u32, lights: u32) {
    let eye = Transform::from_xyz(0.0, 2.5, 6.0).looking_at(Vec3::new(0.0, 1.5, -4.0), Vec3::Y);
    app.camera((eye, MirrorLimits::default().with_bounces(1)));
    let mesh = Mesh3d(app.add_asset(Mesh::from(Tetrahedron::default()).scaled_by(Vec3::splat(0.3))));
    let paints: [Handle<StandardMaterial>; 12] =
        std::array::from_fn(|hue| app.add_asset(Color::hsl(30.0 * hue as f32, 0.8, 0.5)));
    for index in 0..objects {
        let place = spiral(index, objects, 25.0).with_y(0.3 * (1 + index % 3) as f32);
        app.spawn((
            mesh.clone(),
            MeshMaterial3d(paints[index as usize % 12].clone()),
            Transform::from_translation(place),
        ));
    }
    for index in 0..lights {
        let place = spiral(index, lights, 2.0 * (lights as f32).sqrt()).with_y(2.0);
        app.spawn((
            PointLight { intensity: 3e5, range: 8.0, ..default() },
            Transform::from_translation(place),
        ));
    }
    app.spawn((
        DirectionalLight::default(),
        Transform::from_xyz(3.0, 8.0, -2.0).looking_at(Vec3::ZERO, Vec3::Y),
    ));
}

fn spawn_panes(app: &mut TestApp, count: u32, placement: Placement, reflects: bool) {
    let pane = Mesh3d(app.add_asset(Rectangle::new(1.6, 2.6)));
    let silver = MeshMaterial3d::<StandardMaterial>(app.add_asset(Color::WHITE));
    for index in 0..count {
        let x = 1.8 * (index as f32 - (count - 1) as f32 / 2.0);
        let z = if placement == Placement::OutOfSight { 40.0 } else { -4.0 };
        let place = Transform::from_xyz(x, 1.4, z).with_rotation(Quat::from_rotation_y(0.15 - 0.06 * x));
        let mut pane = app.spawn((pane.clone(), silver.clone(), place));
        if reflects {
            pane.insert(Mirror::default());
        }
    }
    if placement == Placement::BehindWall {
        let wall = Mesh3d(app.add_asset(Cuboid::new(20.0, 8.0, 0.2)));
        app.spawn((wall, silver, Transform::from_xyz(0.0, 2.0, -3.0)));
    }
}
