//! Waves that the GPU moves, with a cage among them.

use bevy::prelude::*;
use bevy_veneer::prelude::*;

fn main() -> AppExit {
    App::new().add_plugins((DefaultPlugins, VeneerPlugin)).add_systems(Startup, set_up).run()
}

fn set_up(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn((Camera3d::default(), Transform::from_xyz(0.0, 3.0, 6.0).looking_at(Vec3::ZERO, Vec3::Y)));
    commands.spawn((
        DirectionalLight::default(),
        Transform::IDENTITY.looking_to(Vec3::new(2.0, -2.0, -1.0), Vec3::Y),
    ));

    let sea = Mesh3d(assets.add(Plane3d::new(Vec3::Y, Vec2::splat(4.0)).mesh().subdivisions(64).into()));
    commands.spawn((
        sea,
        MeshMaterial3d::<StandardMaterial>(assets.add(Color::srgb(0.1, 0.3, 0.5).into())),
        Displacement::waves(2.0, 0.5).with_strength(0.3),
    ));
    commands.spawn((
        Mesh3d(assets.add(Cuboid::from_length(2.0).into())),
        MeshMaterial3d::<StandardMaterial>(assets.add(Color::WHITE.into())),
        Lattice::default(),
    ));
}
