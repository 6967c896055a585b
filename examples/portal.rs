//! The camera walks for ever through two doorways, each of which leads to the other island.

use std::f32::consts::PI;

use bevy::prelude::*;
use bevy_veneer::prelude::*;

fn main() -> AppExit {
    App::new()
        .add_plugins((DefaultPlugins, VeneerPlugin))
        .insert_resource(ClearColor(Color::srgb(0.55, 0.72, 0.92)))
        .add_systems(Startup, set_up)
        .add_systems(Update, walk)
        .run()
}

fn set_up(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn((Camera3d::default(), Transform::from_xyz(0.3, 1.5, 4.5)));
    commands.spawn((
        DirectionalLight::default(),
        Transform::IDENTITY.looking_to(Vec3::new(1.0, -2.0, -1.0), Vec3::Y),
    ));
    let paint = |color: Color| MeshMaterial3d::<StandardMaterial>(assets.add(color.into()));
    let doorway = (Mesh3d(assets.add(Rectangle::new(2.0, 3.0).into())), paint(Color::BLACK));

    // Each island has an exit at its near end and a doorway at its far end.
    let [first, second] = [(0.0, 120.0), (500.0, 20.0)].map(|(x, hue)| {
        let ground = Mesh3d(assets.add(Plane3d::new(Vec3::Y, Vec2::splat(5.0)).into()));
        commands.spawn((ground, paint(Color::hsl(hue, 0.4, 0.4)), Transform::from_xyz(x, 0.0, 0.0)));
        let ball = Mesh3d(assets.add(Sphere::new(0.5).into()));
        commands.spawn((
            ball,
            paint(Color::hsl(hue + 180.0, 0.8, 0.5)),
            Transform::from_xyz(x - 0.9, 0.5, -1.0),
        ));
        let exit =
            commands.spawn(Transform::from_xyz(x, 1.5, 5.0).with_rotation(Quat::from_rotation_y(PI))).id();
        (commands.spawn((doorway.clone(), Transform::from_xyz(x, 1.5, -3.0))).id(), exit)
    });
    commands.entity(first.0).insert(Portal::to(second.1));
    commands.entity(second.0).insert(Portal::to(first.1));
}

fn walk(mut camera: Single<&mut Transform, With<Camera>>, portals: Portals, time: Res<Time>) {
    let before = camera.translation;
    camera.translation = before + camera.forward() * time.delta_secs();
    if let Some(crossing) = portals.crossing(before, camera.translation) {
        **camera = crossing.transformed(**camera);
    }
}
