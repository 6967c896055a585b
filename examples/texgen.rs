//! One image under three generated mappings.

use bevy::prelude::*;
use bevy_veneer::prelude::*;

fn main() -> AppExit {
    App::new().add_plugins((DefaultPlugins, VeneerPlugin)).add_systems(Startup, set_up).run()
}

fn set_up(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn((Camera3d::default(), Transform::from_xyz(1.0, 2.0, 5.0).looking_at(Vec3::ZERO, Vec3::Y)));
    commands.spawn((
        DirectionalLight::default(),
        Transform::IDENTITY.looking_to(Vec3::new(2.0, -2.0, -1.0), Vec3::Y),
    ));

    let checks = MeshMaterial3d::<StandardMaterial>(assets.add(assets.load("checks.png").into()));
    let ball = Mesh3d(assets.add(Sphere::new(0.7).into()));
    let scrolling = TexGen::planar(Vec4::X, Vec4::NEG_Y).with_scroll(Vec2::X * 0.1);
    for (x, mapping) in [(-1.6, TexGen::spherical()), (0.0, TexGen::triplanar(1.5)), (1.6, scrolling)] {
        commands.spawn((ball.clone(), checks.clone(), Transform::from_xyz(x, 0.0, 0.0), mapping));
    }
}
