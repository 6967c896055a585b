//! A shader with its own vertex stage, which imports noise and bumps from the plugin's WGSL library.

use bevy::{prelude::*, render::render_resource::AsBindGroup, shader::ShaderRef};
use bevy_veneer::prelude::*;

#[derive(Asset, AsBindGroup, TypePath, Clone)]
struct Planet {
    #[uniform(0)]
    seed: u32,
}

impl Material for Planet {
    fn fragment_shader() -> ShaderRef {
        "shaders/planet.wesl".into()
    }

    fn vertex_shader() -> ShaderRef {
        "shaders/planet.wesl".into()
    }
}

fn main() -> AppExit {
    App::new()
        .add_plugins((DefaultPlugins, VeneerPlugin))
        .add_plugins(MaterialPlugin::<Planet>::default())
        .add_systems(Startup, set_up)
        .run()
}

fn set_up(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn((Camera3d::default(), Transform::from_xyz(0.0, 0.5, 3.2).looking_at(Vec3::ZERO, Vec3::Y)));
    commands.spawn((
        DirectionalLight { illuminance: 3000.0, ..default() },
        Transform::IDENTITY.looking_to(Vec3::new(2.0, -2.0, -2.0), Vec3::Y),
    ));

    let globe = Sphere::new(1.0).mesh().uv(64, 32);
    commands.spawn((Mesh3d(assets.add(globe)), MeshMaterial3d(assets.add(Planet { seed: 7 }))));
}
