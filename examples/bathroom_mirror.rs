//! A first-person player, whose body only the mirror shows.

use bevy::{camera::visibility::RenderLayers, prelude::*};
use bevy_veneer::prelude::*;

fn main() -> AppExit {
    App::new().add_plugins((DefaultPlugins, VeneerPlugin, scene)).run()
}

/// Sets the scene up.
pub fn scene(app: &mut App) {
    app.add_systems(Startup, (spawn_player, spawn_bathroom));
}

/// The camera draws layer 0 alone, so it does not see what is on this layer.
const BODY_LAYER: usize = 1;

fn spawn_player(mut commands: Commands, assets: Res<AssetServer>) {
    // Children do not inherit render layers, so each mesh gets its own.
    let part = |mesh: Mesh, color: Color, position: Vec3| {
        let material = MeshMaterial3d::<StandardMaterial>(assets.add(color.into()));
        (
            Mesh3d(assets.add(mesh)),
            material,
            Transform::from_translation(position),
            RenderLayers::layer(BODY_LAYER),
        )
    };
    commands.spawn((
        Transform::from_xyz(0.35, 0.0, 1.5).with_rotation(Quat::from_rotation_y(0.2)),
        Visibility::default(),
        children![
            (
                Camera3d::default(),
                Transform::from_xyz(0.0, 1.6, 0.0).with_rotation(Quat::from_rotation_x(-0.15))
            ),
            part(Capsule3d::new(0.24, 0.95).into(), Color::srgb(0.9, 0.25, 0.1), Vec3::Y * 0.72),
            part(Sphere::new(0.16).into(), Color::srgb(0.9, 0.7, 0.55), Vec3::Y * 1.6),
            part(Cuboid::new(0.24, 0.05, 0.1).into(), Color::BLACK, Vec3::new(0.0, 1.63, -0.12)),
        ],
    ));
}

fn spawn_bathroom(mut commands: Commands, assets: Res<AssetServer>) {
    let with_body = RenderLayers::from_layers(&[0, BODY_LAYER]);
    let paint = |color: Color| MeshMaterial3d::<StandardMaterial>(assets.add(color.into()));
    commands.spawn((
        Mesh3d(assets.add(Circle::new(0.42).mesh().resolution(64).into())),
        paint(Color::BLACK),
        Transform::from_xyz(0.1, 1.48, 0.02),
        Mirror::default().with_layers(with_body.clone()),
    ));
    // A light casts the shadows of the meshes on its own layers.
    let lamp = PointLight { intensity: 90_000.0, shadow_maps_enabled: true, ..default() };
    commands.spawn((lamp, Transform::from_xyz(-0.5, 2.3, 0.9), with_body));

    let tiles = Pattern::checker(0.2)
        .with_origin(Vec3::splat(0.05))
        .with_colors(Color::WHITE, Color::srgb(0.5, 0.75, 0.8));
    let seen_from_inside = StandardMaterial { cull_mode: None, double_sided: true, ..default() };
    commands.spawn((
        Mesh3d(assets.add(Cuboid::new(3.0, 2.6, 3.0).into())),
        MeshMaterial3d(assets.add(seen_from_inside)),
        Transform::from_xyz(0.0, 1.3, 1.5),
        TextureLayers::from(Layer::of(tiles)),
    ));
    let shelf = Mesh3d(assets.add(Cuboid::new(1.2, 0.06, 0.3).into()));
    commands.spawn((shelf, paint(Color::WHITE), Transform::from_xyz(0.1, 0.98, 0.15)));
}
