//! Rough gold, chrome and glass, under a sky from the same panorama.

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
    let panorama = assets.load("sky.png");
    commands.spawn((Camera3d::default(), Transform::from_xyz(0.0, 0.0, 4.2), Sky::new(panorama.clone())));

    let chrome = EnvironmentMap::new(panorama);
    let gold = chrome.clone().with_tint(Color::srgb(1.0, 0.8, 0.4)).with_roughness(0.3);
    let glass = chrome.clone().with_glass(1.5);
    let ball = Mesh3d(assets.add(Sphere::new(0.7).mesh().uv(64, 32)));
    let white = MeshMaterial3d::<StandardMaterial>(assets.add(Color::WHITE.into()));
    for (x, look) in [(-1.6, gold), (0.0, chrome), (1.6, glass)] {
        commands.spawn((ball.clone(), white.clone(), Transform::from_xyz(x, 0.0, 0.0), look));
    }
}
