//! A street at night. Its reflection follows its roughness, so the puddles are sharp and the asphalt is not.

use bevy::{post_process::bloom::Bloom, prelude::*};
use bevy_veneer::{Attribute, Ramp, prelude::*};

fn main() -> AppExit {
    App::new().add_plugins((DefaultPlugins, VeneerPlugin, scene)).run()
}

/// Sets the scene up.
pub fn scene(app: &mut App) {
    app.add_systems(Startup, set_up);
}

fn set_up(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn((
        Camera3d::default(),
        Camera { clear_color: Color::srgb(0.03, 0.04, 0.1).into(), ..default() },
        Bloom::NATURAL,
        Transform::from_xyz(0.4, 1.5, 8.0).looking_at(Vec3::Y * 0.7, Vec3::Y),
    ));

    // The layer multiplies the roughness, so its dark parts are the puddles.
    let asphalt = StandardMaterial { perceptual_roughness: 0.3, ..Color::srgb(0.1, 0.1, 0.11).into() };
    let dryness = Ramp::new([(0.42, Color::linear_rgb(0.2, 0.2, 0.2)), (0.55, Color::WHITE)]);
    let puddles =
        Layer::of(Pattern::fbm().with_size(1.2).with_ramp(dryness)).with_attribute(Attribute::Roughness);
    commands.spawn((
        Mesh3d(assets.add(Plane3d::new(Vec3::Y, Vec2::splat(30.0)).into())),
        MeshMaterial3d(assets.add(asphalt)),
        TextureLayers::from(puddles),
        Mirror::physical(),
    ));

    let house = Mesh3d(assets.add(Cuboid::new(3.0, 7.0, 3.6).into()));
    let brick = MeshMaterial3d::<StandardMaterial>(assets.add(Color::srgb(0.35, 0.3, 0.3).into()));
    let sign = Mesh3d(assets.add(Cuboid::new(0.3, 1.3, 0.1).into()));
    for (index, hue) in [350.0, 190.0, 35.0, 290.0, 140.0, 20.0].into_iter().enumerate() {
        let (side, z) = (if index % 2 == 0 { -1.0 } else { 1.0 }, 1.0 - 2.0 * index as f32);
        let color = Color::hsl(hue, 1.0, 0.55);
        commands.spawn((house.clone(), brick.clone(), Transform::from_xyz(side * 4.5, 3.5, z - 1.0)));

        // The light has an entity of its own, or Bevy would cull it whenever the sign leaves the screen.
        commands.spawn((
            sign.clone(),
            MeshMaterial3d(assets.add(StandardMaterial { emissive: color.to_linear() * 12.0, ..default() })),
            Transform::from_xyz(side * 2.4, 1.7, z),
            children![PointLight { color, intensity: 25_000.0, range: 5.0, ..default() }],
        ));
    }
}
