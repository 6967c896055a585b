//! A corridor of mirrors on a budget, behind a loading screen.

use std::f32::consts::FRAC_PI_2;

use bevy::prelude::*;
use bevy_veneer::{VeneerStatus, prelude::*};

fn main() -> AppExit {
    App::new().add_plugins((DefaultPlugins, VeneerPlugin, scene)).run()
}

/// Sets the scene up.
pub fn scene(app: &mut App) {
    app.add_systems(Startup, set_up).add_systems(Update, remove_loading_screen);
}

#[derive(Component)]
struct LoadingScreen;

fn set_up(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn((
        Camera3d::default(),
        Camera { clear_color: Color::srgb(0.55, 0.72, 0.92).into(), ..default() },
        AmbientLight { brightness: 350.0, ..default() },
        Transform::from_xyz(1.0, 1.6, 4.0).looking_at(Vec3::new(-1.0, 1.1, -2.0), Vec3::Y),
        // No frame draws more than four reflections, and no mirror shows in another.
        MirrorLimits::default().with_bounces(1).with_views(4),
        MirrorQuality::default().with_max_distance(14.0).with_min_object_pixels(4.0).with_shadows(false),
    ));
    let sun = DirectionalLight { illuminance: 3000.0, shadow_maps_enabled: true, ..default() };
    commands.spawn((sun, Transform::from_xyz(1.0, 3.0, 2.0).looking_at(Vec3::ZERO, Vec3::Y)));
    let paint = |color: Color| MeshMaterial3d::<StandardMaterial>(assets.add(color.into()));
    let floor = Mesh3d(assets.add(Plane3d::new(Vec3::Y, Vec2::new(5.0, 40.0)).into()));
    let tiles = Layer::image(assets.load("bricks.png")).with_coordinates(TexGen::triplanar(1.5));
    commands.spawn((floor, paint(Color::srgb(0.8, 0.7, 0.6)), TextureLayers::from(tiles)));

    let (pane, ball) =
        (Mesh3d(assets.add(Rectangle::new(2.0, 2.4).into())), Mesh3d(assets.add(Sphere::new(0.35).into())));
    for index in 0..12 {
        let z = 0.5 - 2.6 * index as f32;
        // Each is turned a little, as mirrors in one plane would share a view.
        let place = Transform::from_xyz(-2.0, 1.2, z).with_rotation(Quat::from_rotation_y(FRAC_PI_2 - 0.5));
        // A mirror that gets no view shows its own material, so make that look like glass.
        commands.spawn((
            pane.clone(),
            paint(Color::srgb(0.35, 0.42, 0.48)),
            place,
            Mirror::default().with_tint(Color::srgb(0.78, 0.85, 0.85)),
        ));
        let color = Color::hsl(45.0 * index as f32 % 360.0, 0.8, 0.5);
        commands.spawn((ball.clone(), paint(color), Transform::from_xyz(-0.8, 0.35, z)));
    }

    let screen = Node { width: percent(100), height: percent(100), ..default() };
    commands.spawn((LoadingScreen, screen, BackgroundColor(Color::BLACK), children![Text::new("Loading")]));
}

/// The scene is drawn behind the screen, which is what compiles its shaders.
fn remove_loading_screen(
    mut commands: Commands,
    screen: Single<Entity, With<LoadingScreen>>,
    status: Res<VeneerStatus>,
) {
    if status.is_ready() {
        commands.entity(*screen).despawn();
    }
}
