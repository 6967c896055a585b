//! Each of the five core components on a plain mesh, with the inspector.

use bevy::prelude::*;
use bevy_veneer::prelude::*;
use bevy_veneer_inspector::VeneerInspectorPlugin;

fn main() -> AppExit {
    App::new()
        .add_plugins((DefaultPlugins, VeneerPlugin, VeneerInspectorPlugin))
        .add_systems(Startup, set_up)
        .run()
}

fn set_up(mut commands: Commands, assets: Res<AssetServer>) {
    commands
        .spawn((Camera3d::default(), Transform::from_xyz(1.5, 2.5, 6.0).looking_at(Vec3::Y * 0.5, Vec3::Y)));
    commands.spawn((
        DirectionalLight::default(),
        Transform::from_xyz(-2.0, 3.0, 2.0).looking_at(Vec3::ZERO, Vec3::Y),
    ));

    let checks = assets.load("checks.png");
    let checked = MeshMaterial3d::<StandardMaterial>(assets.add(checks.into()));
    let white = MeshMaterial3d::<StandardMaterial>(assets.add(Color::WHITE.into()));
    let ball = Mesh3d(assets.add(Sphere::new(0.5).into()));
    let sheet = |side: f32| Mesh3d(assets.add(Rectangle::from_length(side).into()));
    let at = |x: f32, z: f32| Transform::from_xyz(x, 0.5, z);

    commands.spawn((
        sheet(6.0),
        white.clone(),
        at(0.0, -1.5),
        Mirror::default().with_tint(Color::srgb(0.8, 0.9, 0.9)),
    ));
    commands.spawn((ball.clone(), checked.clone(), at(-1.8, 0.0), TexGen::spherical()));
    commands.spawn((ball.clone(), white.clone(), at(-0.6, 0.0), EnvironmentMap::new(assets.load("sky.png"))));
    commands.spawn((
        ball,
        white,
        at(0.6, 0.0),
        BumpMap::height(assets.load("bricks.png")).with_strength(0.02),
    ));
    commands.spawn((sheet(1.0), checked, at(1.8, 0.0), Billboard::spherical()));
}
