//! A level from Blender, whose custom properties hold its mirror, its projector and its rock.

use bevy::prelude::*;
use bevy_veneer::prelude::*;

fn main() -> AppExit {
    App::new().add_plugins((DefaultPlugins, VeneerPlugin, scene)).run()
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
        Transform::from_xyz(0.2, 1.7, 3.4).looking_at(Vec3::new(0.0, 1.1, -1.0), Vec3::Y),
    ));
    let sun = DirectionalLight { illuminance: 2500.0, shadow_maps_enabled: true, ..default() };
    commands.spawn((sun, Transform::from_xyz(3.0, 4.0, 2.0).looking_at(Vec3::ZERO, Vec3::Y)));

    // The plugin applies the level's `veneer` properties as it spawns.
    commands.spawn(WorldAssetRoot(assets.load("level.glb#Scene0")));

    // The level's rock names this preset too, so one edit to the file changes both.
    commands.spawn((
        Mesh3d(assets.add(Sphere::new(0.35).into())),
        MeshMaterial3d::<StandardMaterial>(assets.add(Color::WHITE.into())),
        Transform::from_xyz(1.0, 0.35, -0.6),
        VeneerPreset(assets.load("rock.veneer.ron")),
    ));
}
