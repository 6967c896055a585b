//! Chrome, rough gold and glass under one panorama.

use bevy::prelude::*;
use bevy_veneer::prelude::*;

fn main() -> AppExit {
    App::new().add_plugins((DefaultPlugins, VeneerPlugin)).add_systems(Startup, set_up).run()
}

fn set_up(mut commands: Commands, assets: Res<AssetServer>) {
    let panorama = assets.load("sky.png");
    commands.spawn((Camera3d::default(), Transform::from_xyz(0.0, 0.0, 5.0), Sky::new(panorama.clone())));

    let chrome = EnvironmentMap::new(panorama);
    let gold = chrome.clone().with_tint(Color::srgb(1.0, 0.8, 0.4)).with_roughness(0.3);
    let (ball, white) = (
        Mesh3d(assets.add(Sphere::new(0.7).into())),
        MeshMaterial3d::<StandardMaterial>(assets.add(Color::WHITE.into())),
    );
    for (x, look) in [(-1.6, gold), (0.0, chrome.clone()), (1.6, chrome.with_glass(1.5))] {
        commands.spawn((ball.clone(), white.clone(), Transform::from_xyz(x, 0.0, 0.0), look));
    }
}
