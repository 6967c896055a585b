//! A lake between hills, under Bevy's atmosphere, with a buoy on its waves.

use bevy::{
    camera::Exposure,
    light::{Atmosphere, atmosphere::ScatteringMedium, light_consts::lux},
    pbr::AtmosphereSettings,
    prelude::*,
};
use bevy_veneer::prelude::*;

fn main() -> AppExit {
    App::new().add_plugins((DefaultPlugins, VeneerPlugin, scene)).run()
}

/// Sets the scene up.
pub fn scene(app: &mut App) {
    app.add_systems(Startup, set_up).add_systems(Update, float_on_waves);
}

#[derive(Component)]
struct Floating;

fn set_up(mut commands: Commands, assets: Res<AssetServer>, mut media: ResMut<Assets<ScatteringMedium>>) {
    commands.spawn(Atmosphere::earth(media.add(ScatteringMedium::earth(256, 256))));
    commands.spawn((
        DirectionalLight { illuminance: lux::RAW_SUNLIGHT, ..default() },
        Transform::from_xyz(-1.0, 0.16, -0.8).looking_at(Vec3::ZERO, Vec3::Y),
    ));
    commands.spawn((
        Camera3d::default(),
        AtmosphereSettings::default(),
        Exposure { ev100: 12.5 },
        AmbientLight { color: Color::srgb(0.6, 0.75, 1.0), brightness: 2500.0, ..default() },
        Transform::from_xyz(0.0, 2.2, 10.0).looking_at(Vec3::Y * 1.4, Vec3::Y),
    ));
    let paint = |color: Color| MeshMaterial3d::<StandardMaterial>(assets.add(color.into()));

    // Waves move the vertices, which must be no more than a quarter of a wave apart.
    let grid = Mesh3d(assets.add(Plane3d::default().mesh().size(160.0, 160.0).subdivisions(160).into()));
    commands.spawn((grid.clone(), paint(Color::WHITE), Water::default().with_waves(0.12, 5.0)));

    // The falloff flattens the hills toward the camera, where they lie under the water.
    let hills = Displacement::of(Pattern::fbm().with_size(30.0)).with_strength(25.0);
    commands.spawn((
        grid,
        paint(Color::srgb(0.3, 0.4, 0.18)),
        Transform::from_xyz(0.0, -4.0, 0.0),
        hills.with_falloff(Vec4::new(0.002, 0.0, -0.01, 0.0)),
    ));
    commands.spawn((
        Mesh3d(assets.add(Cone::new(0.45, 1.5).into())),
        paint(Color::srgb(0.9, 0.15, 0.05)),
        Transform::from_xyz(2.0, 0.0, 1.0),
        Floating,
    ));
}

fn float_on_waves(water: Single<&Water>, mut buoys: Query<&mut Transform, With<Floating>>, time: Res<Time>) {
    for mut buoy in &mut buoys {
        buoy.translation.y = 0.6 + water.height_at(buoy.translation.xz(), time.elapsed_secs_wrapped());
    }
}
