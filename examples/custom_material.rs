//! A game's own `Material`, drawn as billboards.

use bevy::{prelude::*, render::render_resource::AsBindGroup, shader::ShaderRef};
use bevy_veneer::prelude::*;

#[derive(Asset, AsBindGroup, TypePath, Clone)]
struct Hologram {
    #[uniform(0)]
    color: LinearRgba,
}

impl Material for Hologram {
    fn fragment_shader() -> ShaderRef {
        "shaders/hologram.wesl".into()
    }

    fn alpha_mode(&self) -> AlphaMode {
        AlphaMode::Blend
    }
}

fn main() -> AppExit {
    App::new()
        .add_plugins((DefaultPlugins, VeneerPlugin))
        .add_plugins((MaterialPlugin::<Hologram>::default(), VeneerMaterialPlugin::<Hologram>::default()))
        .add_systems(Startup, set_up)
        .run()
}

fn set_up(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn((Camera3d::default(), Transform::from_xyz(3.0, 2.0, 3.0).looking_at(Vec3::ZERO, Vec3::Y)));
    commands.spawn((
        DirectionalLight { illuminance: 3000.0, ..default() },
        Transform::IDENTITY.looking_to(Vec3::new(2.0, -2.0, -2.0), Vec3::Y),
    ));

    let quad = Mesh3d(assets.add(Rectangle::new(1.6, 1.6).into()));
    for (x, color) in [
        (-1.5, LinearRgba::rgb(0.1, 1.0, 2.0)),
        (0.0, LinearRgba::rgb(2.0, 0.3, 1.0)),
        (1.5, LinearRgba::rgb(2.0, 1.2, 0.1)),
    ] {
        let material = MeshMaterial3d(assets.add(Hologram { color }));
        commands.spawn((quad.clone(), material, Transform::from_xyz(x, 0.0, 0.0), Billboard::spherical()));
    }
}
