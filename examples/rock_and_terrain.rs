//! A terrain and a rock, neither of which has UVs.

use bevy::prelude::*;
use bevy_veneer::{Combine, prelude::*};

fn main() -> AppExit {
    App::new().add_plugins((DefaultPlugins, VeneerPlugin, scene)).run()
}

/// Sets the scene up.
pub fn scene(app: &mut App) {
    app.add_systems(Startup, set_up);
}

fn set_up(mut commands: Commands, assets: Res<AssetServer>) {
    let sky = Camera { clear_color: Color::srgb(0.55, 0.72, 0.92).into(), ..default() };
    commands.spawn((
        Camera3d::default(),
        sky,
        Transform::from_xyz(0.0, 3.0, 16.0).looking_at(Vec3::Y * 3.0, Vec3::Y),
    ));
    let sun = DirectionalLight { illuminance: 3500.0, ..default() };
    commands.spawn((sun, Transform::from_xyz(-2.0, 1.6, 1.2).looking_at(Vec3::ZERO, Vec3::Y)));
    let without_uvs = |mesh: Mesh| Mesh3d(assets.add(mesh.with_removed_attribute(Mesh::ATTRIBUTE_UV_0)));
    let matte = StandardMaterial { perceptual_roughness: 0.95, ..default() };

    // A triplanar mapping projects the material's texture from three sides. The bump map follows it.
    let stones = assets.load("bricks.png");
    commands.spawn((
        without_uvs(Sphere::new(1.0).mesh().uv(64, 32)),
        MeshMaterial3d(assets.add(StandardMaterial {
            base_color: Color::srgb(0.8, 0.65, 0.5),
            base_color_texture: Some(stones.clone()),
            ..matte.clone()
        })),
        Transform::from_xyz(-2.4, 1.9, 10.0),
        TexGen::triplanar(1.2),
        BumpMap::height(stones).with_strength(0.02),
        Displacement::of(Pattern::noise().with_size(0.9)).with_strength(0.35),
    ));

    // Each layer covers those before it, where its slope and its height allow.
    let ground = |dark: Color, light: Color| {
        Layer::of(Pattern::fbm().with_size(0.6).with_colors(dark, light)).with_combine(Combine::Replace)
    };
    let grass = ground(Color::srgb(0.1, 0.3, 0.05), Color::srgb(0.4, 0.6, 0.2));
    let cliffs = ground(Color::srgb(0.2, 0.17, 0.15), Color::srgb(0.6, 0.55, 0.5)).with_slope(0.72.., 0.08);
    let snow =
        Layer::default().with_combine(Combine::Replace).with_height(5.4.., 0.6).with_slope(..1.05, 0.2);
    let mountains = Displacement::of(Pattern::fbm().with_size(10.0)).with_strength(11.0);
    commands.spawn((
        without_uvs(Plane3d::default().mesh().size(50.0, 30.0).subdivisions(200).into()),
        MeshMaterial3d(assets.add(matte)),
        mountains.with_falloff(Vec4::new(0.0, 0.0, -0.04, 0.6)),
        TextureLayers::new([grass, cliffs, snow]),
    ));
}
