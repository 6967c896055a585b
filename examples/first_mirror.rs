//! A mirror, a crate in front of it, and the inspector.

use bevy::prelude::*;
use bevy_veneer::prelude::*;
use bevy_veneer_inspector::VeneerInspectorPlugin;

fn main() -> AppExit {
    App::new().add_plugins((DefaultPlugins, VeneerPlugin, VeneerInspectorPlugin, scene)).run()
}

/// Sets the scene up.
pub fn scene(app: &mut App) {
    app.add_systems(Startup, set_up);
}

fn set_up(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn((
        Camera3d::default(),
        Camera { clear_color: Color::srgb(0.55, 0.72, 0.92).into(), ..default() },
        AmbientLight { brightness: 350.0, ..default() },
        Transform::from_xyz(2.4, 1.8, 4.2).looking_at(Vec3::Y * 0.9, Vec3::Y),
    ));
    commands.spawn((
        DirectionalLight { illuminance: 3000.0, shadow_maps_enabled: true, ..default() },
        Transform::from_xyz(3.0, 4.0, 1.0).looking_at(Vec3::ZERO, Vec3::Y),
    ));
    let paint = |color: Color| MeshMaterial3d::<StandardMaterial>(assets.add(color.into()));

    commands.spawn((
        Name::new("Mirror"),
        Mesh3d(assets.add(Rectangle::new(3.4, 2.2).into())),
        paint(Color::BLACK),
        Transform::from_xyz(-0.6, 1.1, -1.0),
        Mirror::default().with_tint(Color::srgb(0.82, 0.9, 0.88)),
    ));
    commands.spawn((
        Name::new("Crate"),
        Mesh3d(assets.add(Cuboid::from_length(0.8).into())),
        paint(Color::srgb(0.85, 0.15, 0.1)),
        Transform::from_xyz(0.0, 0.4, 0.5),
    ));
    commands.spawn((
        Name::new("Floor"),
        Mesh3d(assets.add(Plane3d::new(Vec3::Y, Vec2::splat(6.0)).into())),
        paint(Color::WHITE),
        TextureLayers::from(Layer::of(
            Pattern::checker(1.0)
                .with_colors(Color::WHITE, Color::srgb(0.3, 0.4, 0.5))
                .with_origin(Vec3::Y * 0.5),
        )),
    ));
}
