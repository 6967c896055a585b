//! A ball on a polished floor, before a round mirror.

use bevy::prelude::*;
use bevy_veneer::prelude::*;

fn main() -> AppExit {
    App::new().add_plugins((DefaultPlugins, VeneerPlugin)).add_systems(Startup, set_up).run()
}

fn set_up(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn((Camera3d::default(), Transform::from_xyz(2.0, 2.5, 6.0).looking_at(Vec3::ZERO, Vec3::Y)));
    commands.spawn((
        DirectionalLight::default(),
        Transform::IDENTITY.looking_to(Vec3::new(2.0, -2.0, -1.0), Vec3::Y),
    ));

    let slate = MeshMaterial3d::<StandardMaterial>(assets.add(Color::srgb(0.1, 0.12, 0.16).into()));
    commands.spawn((
        Mesh3d(assets.add(Circle::new(1.5).into())),
        slate.clone(),
        Transform::from_xyz(0.0, 1.0, -1.5),
        Mirror::default(),
    ));
    commands.spawn((
        Mesh3d(assets.add(Plane3d::new(Vec3::Y, Vec2::splat(3.0)).into())),
        slate,
        Transform::from_xyz(0.0, -0.5, 0.0),
        Mirror::default().with_reflectivity(0.2).with_fresnel(1.0),
    ));
    commands.spawn((
        Mesh3d(assets.add(Sphere::new(0.5).into())),
        MeshMaterial3d::<StandardMaterial>(assets.add(Color::srgb(0.8, 0.2, 0.1).into())),
    ));
}
