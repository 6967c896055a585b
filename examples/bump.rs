//! Bricks from a height map, on a plain cube.

use bevy::prelude::*;
use bevy_veneer::prelude::*;

fn main() -> AppExit {
    App::new().add_plugins((DefaultPlugins, VeneerPlugin)).add_systems(Startup, set_up).run()
}

fn set_up(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn((Camera3d::default(), Transform::from_xyz(2.5, 2.0, 4.0).looking_at(Vec3::ZERO, Vec3::Y)));
    commands.spawn((
        DirectionalLight::default(),
        Transform::IDENTITY.looking_to(Vec3::new(2.0, -2.0, -1.0), Vec3::Y),
    ));

    let bricks = BumpMap::height(assets.load("bricks.png")).with_strength(0.04);
    commands.spawn((
        Mesh3d(assets.add(Cuboid::from_length(2.0).into())),
        MeshMaterial3d::<StandardMaterial>(assets.add(Color::srgb(0.7, 0.35, 0.25).into())),
        bricks,
    ));
}
