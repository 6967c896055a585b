//! Water whose own shader reads its mirror's reflection.

use bevy::{prelude::*, render::render_resource::AsBindGroup, shader::ShaderRef};
use bevy_veneer::prelude::*;

#[derive(Asset, AsBindGroup, TypePath, Clone)]
struct Pond {
    #[uniform(0)]
    color: LinearRgba,
}

impl Material for Pond {
    fn fragment_shader() -> ShaderRef {
        "shaders/pond.wesl".into()
    }
}

fn main() -> AppExit {
    App::new()
        .add_plugins((DefaultPlugins, VeneerPlugin))
        .add_plugins((MaterialPlugin::<Pond>::default(), VeneerMaterialPlugin::<Pond>::default()))
        .add_systems(Startup, set_up)
        .run()
}

fn set_up(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn((Camera3d::default(), Transform::from_xyz(0.0, 2.0, 6.0).looking_at(Vec3::ZERO, Vec3::Y)));
    commands.spawn((
        DirectionalLight { illuminance: 3000.0, ..default() },
        Transform::IDENTITY.looking_to(Vec3::new(2.0, -2.0, -2.0), Vec3::Y),
    ));

    commands.spawn((
        Mesh3d(assets.add(Plane3d::new(Vec3::Y, Vec2::splat(3.0)).into())),
        MeshMaterial3d(assets.add(Pond { color: LinearRgba::rgb(0.01, 0.08, 0.12) })),
        Mirror::default(),
    ));
    let bricks =
        StandardMaterial { base_color: Color::srgb(1.0, 0.55, 0.35), ..assets.load("bricks.png").into() };
    commands.spawn((
        Mesh3d(assets.add(Cuboid::new(1.5, 1.5, 1.5).into())),
        MeshMaterial3d(assets.add(bricks)),
        Transform::from_xyz(0.0, 0.8, -1.5).with_rotation(Quat::from_rotation_y(0.6)),
    ));
}
