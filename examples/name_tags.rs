//! Names and health bars over two characters, in a forest that takes one draw call.

use bevy::prelude::*;
use bevy_veneer::{CrowdMember, DepthMode, TextOutline, TextPlate, prelude::*};

fn main() -> AppExit {
    App::new().add_plugins((DefaultPlugins, VeneerPlugin, scene)).run()
}

/// Sets the scene up.
pub fn scene(app: &mut App) {
    app.add_systems(Startup, (spawn_characters, spawn_forest));
}

fn spawn_characters(mut commands: Commands, assets: Res<AssetServer>) {
    let sky = Camera { clear_color: Color::srgb(0.55, 0.72, 0.92).into(), ..default() };
    commands.spawn((
        Camera3d::default(),
        sky,
        Transform::from_xyz(1.0, 2.2, 5.0).looking_at(Vec3::Y * 1.5, Vec3::Y),
    ));

    // A sprite with no image is a plain quad. This one keeps its left end in place as it shrinks.
    let bar = |color: Color, fraction: f32| {
        let place =
            Transform::from_xyz(0.5 * (fraction - 1.0), 0.0, 0.0).with_scale(Vec3::new(fraction, 0.1, 1.0));
        (BillboardSprite::default().with_tint(color), place)
    };
    for (name, x, health) in [("Guard", -1.3, 0.9), ("Thief", 1.3, 0.3)] {
        // The children of a `Billboard` turn together, and a later one lies on an earlier one.
        let tag = (
            Billboard::screen(),
            Transform::from_xyz(0.0, 1.15, 0.0),
            Visibility::default(),
            children![
                bar(Color::BLACK, 1.0),
                bar(Color::hsl(120.0 * health, 0.9, 0.5), health),
                (
                    BillboardText::new(name).with_outline(TextOutline::default()),
                    Transform::from_xyz(0.0, 0.24, 0.0)
                ),
            ],
        );
        commands.spawn((
            Mesh3d(assets.add(Capsule3d::new(0.4, 1.0).into())),
            MeshMaterial3d::<StandardMaterial>(assets.add(Color::hsl(270.0 + 50.0 * x, 0.6, 0.5).into())),
            Transform::from_xyz(x, 0.9, 0.0),
            children![tag],
        ));
    }

    // This marker shows through the trees, and stays large enough to read.
    commands.spawn((
        BillboardText::new("Camp").with_plate(TextPlate::default()),
        Billboard::screen().with_depth_mode(DepthMode::OnTop).with_min_pixels_per_unit(90.0),
        Transform::from_xyz(-6.0, 1.5, -30.0),
    ));
}

fn spawn_forest(mut commands: Commands, assets: Res<AssetServer>) {
    let sun = DirectionalLight { illuminance: 3000.0, ..default() };
    commands.spawn((sun, Transform::from_xyz(2.0, 3.0, 2.0).looking_at(Vec3::ZERO, Vec3::Y)));
    commands.spawn((
        Mesh3d(assets.add(Plane3d::new(Vec3::Y, Vec2::splat(100.0)).into())),
        MeshMaterial3d::<StandardMaterial>(assets.add(Color::srgb(0.35, 0.5, 0.22).into())),
    ));

    // A spiral spreads the trees evenly around a clearing.
    let tree = |index: u32| {
        let spot = Vec2::from_angle(2.4 * index as f32) * (140.0 + 3.0 * index as f32).sqrt();
        CrowdMember::at(Vec3::new(spot.x, 0.0, spot.y)).with_size(0.8 + 0.1 * (index % 7) as f32)
    };
    commands.spawn((
        BillboardCrowd::new((0..1000).map(tree)),
        BillboardSprite::new(assets.load("tree.png")).with_height(3.6),
        Billboard::cylindrical(Dir3::Y).with_pivot(Vec3::NEG_Y * 0.5),
    ));
}
