//! Lamps over a floor that is wet in places. Its reflection follows its roughness.

use bevy::prelude::*;
use bevy_veneer::{Attribute, prelude::*};

fn main() -> AppExit {
    App::new()
        .add_plugins((DefaultPlugins, VeneerPlugin))
        .insert_resource(ClearColor(Color::srgb(0.02, 0.03, 0.08)))
        .add_systems(Startup, set_up)
        .run()
}

fn set_up(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn((Camera3d::default(), Transform::from_xyz(0.0, 1.4, 7.0).looking_at(Vec3::ZERO, Vec3::Y)));

    let asphalt = StandardMaterial { perceptual_roughness: 0.4, ..Color::srgb(0.1, 0.1, 0.11).into() };
    let puddles = Layer::of(Pattern::fbm().with_size(2.0)).with_attribute(Attribute::Roughness);
    commands.spawn((
        Mesh3d(assets.add(Plane3d::new(Vec3::Y, Vec2::splat(12.0)).into())),
        MeshMaterial3d(assets.add(asphalt)),
        TextureLayers::from(puddles),
        Mirror::physical(),
    ));

    let tube = Mesh3d(assets.add(Capsule3d::new(0.08, 1.6).into()));
    for (x, hue) in [(-2.0, 10.0), (0.0, 50.0), (2.0, 200.0)] {
        let color = Color::hsl(hue, 0.9, 0.6);
        commands.spawn((
            tube.clone(),
            MeshMaterial3d(assets.add(StandardMaterial { emissive: color.to_linear() * 8.0, ..default() })),
            Transform::from_xyz(x, 0.88, -1.5),
        ));
    }
}
