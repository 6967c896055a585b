//! A beach that slopes into a lake, and a crate that floats on the waves.

use bevy::prelude::*;
use bevy_veneer::prelude::*;

#[derive(Component)]
struct Floating;

fn main() -> AppExit {
    App::new()
        .add_plugins((DefaultPlugins, VeneerPlugin))
        .insert_resource(ClearColor(Color::srgb(0.55, 0.72, 0.92)))
        .add_systems(Startup, set_up)
        .add_systems(Update, float_on_waves)
        .run()
}

fn set_up(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn((Camera3d::default(), Transform::from_xyz(1.0, 2.5, 7.0).looking_at(Vec3::ZERO, Vec3::Y)));
    commands.spawn((
        DirectionalLight { illuminance: 4000.0, ..default() },
        Transform::IDENTITY.looking_to(Vec3::new(1.0, -2.0, -1.0), Vec3::Y),
    ));
    let paint = |color: Color| MeshMaterial3d::<StandardMaterial>(assets.add(color.into()));

    let surface = Plane3d::default().mesh().size(60.0, 60.0).subdivisions(120);
    commands.spawn((
        Mesh3d(assets.add(surface.into())),
        paint(Color::WHITE),
        Water::default().with_waves(0.2, 4.0),
    ));
    commands.spawn((
        Mesh3d(assets.add(Plane3d::new(Vec3::Y, Vec2::splat(30.0)).into())),
        paint(Color::srgb(0.8, 0.7, 0.5)),
        Transform::from_xyz(-2.5, 0.0, 0.0).with_rotation(Quat::from_rotation_z(-0.25)),
    ));
    commands.spawn((
        Mesh3d(assets.add(Cuboid::from_length(0.8).into())),
        paint(Color::srgb(0.7, 0.25, 0.1)),
        Transform::from_xyz(1.0, 0.0, 0.0).with_rotation(Quat::from_rotation_y(0.6)),
        Floating,
    ));
}

fn float_on_waves(water: Single<&Water>, mut things: Query<&mut Transform, With<Floating>>, time: Res<Time>) {
    for mut thing in &mut things {
        thing.translation.y = 0.1 + water.height_at(thing.translation.xz(), time.elapsed_secs_wrapped());
    }
}
