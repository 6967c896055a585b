//! OpenGL's lighting, in a cabinet projection.

use bevy::prelude::*;
use bevy_veneer::{ObliqueProjection, PhongMaterial, Shading, prelude::*};

fn main() -> AppExit {
    App::new().add_plugins((DefaultPlugins, VeneerPlugin)).add_systems(Startup, set_up).run()
}

fn set_up(mut commands: Commands, assets: Res<AssetServer>) {
    // Without tone mapping, the numbers reach the screen as they are.
    let untouched = bevy::core_pipeline::tonemapping::Tonemapping::Linear;
    commands.spawn((
        Camera3d::default(),
        untouched,
        ObliqueProjection::cabinet().with_height(4.0),
        Transform::from_xyz(0.0, 0.0, 10.0),
    ));
    commands.spawn((PhongLight::positional(), Transform::from_xyz(2.0, 3.0, 4.0)));

    let plastic =
        Phong::new(PhongMaterial::new(Color::srgb(0.8, 0.1, 0.1)).with_specular(Color::WHITE, 30.0));
    let (ball, white) = (
        Mesh3d(assets.add(Sphere::new(0.7).mesh().uv(16, 12))),
        MeshMaterial3d::<StandardMaterial>(assets.add(Color::WHITE.into())),
    );
    for (x, shading) in [(-1.8, Shading::Flat), (0.0, Shading::Gouraud), (1.8, Shading::PerFragment)] {
        commands.spawn((
            ball.clone(),
            white.clone(),
            Transform::from_xyz(x, 0.0, 0.0),
            plastic.clone().with_shading(shading).with_srgb_arithmetic(true),
        ));
    }
}
