//! The camera walks for ever through two doorways, each of which leads to the other island.

use std::f32::consts::PI;

use bevy::prelude::*;
use bevy_veneer::prelude::*;

fn main() -> AppExit {
    App::new().add_plugins((DefaultPlugins, VeneerPlugin, scene)).run()
}

/// Sets the scene up.
pub fn scene(app: &mut App) {
    app.add_systems(Startup, set_up).add_systems(Update, walk_through_portals);
}

fn set_up(mut commands: Commands, assets: Res<AssetServer>) {
    let sky = Camera { clear_color: Color::srgb(0.55, 0.72, 0.92).into(), ..default() };
    commands.spawn((Camera3d::default(), sky, Transform::from_xyz(0.5, 1.5, 2.5)));
    let sun = DirectionalLight { illuminance: 3500.0, ..default() };
    commands.spawn((sun, Transform::from_xyz(-1.0, 2.0, 1.5).looking_at(Vec3::ZERO, Vec3::Y)));
    let paint = |color: Color| MeshMaterial3d::<StandardMaterial>(assets.add(color.into()));
    let shape = |mesh: Mesh| Mesh3d(assets.add(mesh));

    // Each island has a doorway at its far end, and an exit at its near end.
    let [green, orange] = [(0.0, 120.0), (500.0, 25.0)].map(|(x, hue)| {
        let at = |right: f32, y: f32, z: f32| Transform::from_xyz(x + right, y, z);
        commands.spawn((
            shape(Circle::new(9.0).into()),
            paint(Color::hsl(hue, 0.5, 0.4)),
            at(0.0, 0.0, 0.0).looking_to(Vec3::NEG_Y, Vec3::Z),
        ));
        for (right, z) in [(-2.2, -2.0), (2.6, -4.0), (-1.6, 0.5)] {
            commands.spawn((
                shape(Cone::new(0.5, 1.8).into()),
                paint(Color::hsl(hue, 0.7, 0.3)),
                at(right, 0.9, z),
            ));
        }
        commands.spawn((
            shape(Cuboid::new(2.3, 3.15, 0.1).into()),
            paint(Color::WHITE),
            at(0.0, 1.575, -3.3),
        ));
        let doorway = commands
            .spawn((
                shape(Rectangle::new(2.0, 3.0).into()),
                paint(Color::srgb(0.55, 0.72, 0.92)),
                at(0.0, 1.5, -3.0),
            ))
            .id();
        // Things come out of an exit's front, which is its +Z. So it is turned to face the island.
        let exit = commands.spawn(at(0.0, 1.5, 5.0).with_rotation(Quat::from_rotation_y(PI))).id();
        (doorway, exit)
    });
    commands.entity(green.0).insert(Portal::to(orange.1));
    commands.entity(orange.0).insert(Portal::to(green.1));
}

fn walk_through_portals(mut camera: Single<&mut Transform, With<Camera>>, portals: Portals, time: Res<Time>) {
    let before = camera.translation;
    camera.translation = before + camera.forward() * time.delta_secs();
    if let Some(crossing) = portals.crossing(before, camera.translation) {
        **camera = crossing.transformed(**camera);
    }
}
