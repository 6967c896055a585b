//! A decal that stays on a barrel, and a projector that paints a wall and a ball.

use bevy::prelude::*;
use bevy_veneer::{Combine, prelude::*};

fn main() -> AppExit {
    App::new().add_plugins((DefaultPlugins, VeneerPlugin, scene)).run()
}

/// Sets the scene up.
pub fn scene(app: &mut App) {
    app.add_systems(Startup, set_up).add_systems(Update, swing_projector);
}

#[derive(Component)]
struct Projector;

fn set_up(mut commands: Commands, assets: Res<AssetServer>) {
    commands
        .spawn((Camera3d::default(), Transform::from_xyz(-0.6, 1.7, 4.6).looking_at(Vec3::Y * 1.1, Vec3::Y)));
    let sun = DirectionalLight { illuminance: 3200.0, shadow_maps_enabled: true, ..default() };
    commands.spawn((sun, Transform::from_xyz(-2.0, 2.0, 4.0).looking_at(Vec3::ZERO, Vec3::Y)));
    let plaster = MeshMaterial3d::<StandardMaterial>(assets.add(Color::srgb(0.8, 0.75, 0.7).into()));
    let shape = |mesh: Mesh, x: f32, y: f32, z: f32| {
        (Mesh3d(assets.add(mesh)), plaster.clone(), Transform::from_xyz(x, y, z))
    };

    // The centre and the width of a decal are in the mesh's own space, so it moves with the mesh.
    let emblem = Layer::decal(assets.load("tree.png"), Vec3::new(0.0, 0.0, 0.5), 0.6);
    commands.spawn((shape(Cylinder::new(0.55, 1.4).into(), -1.7, 0.7, 0.6), TextureLayers::from(emblem)));

    // A projector shines along its entity's -Z. On a parent, its layer reaches every mesh below.
    let projector = commands.spawn((Projector, Transform::from_xyz(1.0, 1.2, 4.0))).id();
    let slide = Layer::image(assets.load("checks.png")).with_coordinates(TexGen::projector(projector, 0.42));
    commands.spawn((
        TextureLayers::from(slide.with_combine(Combine::Decal)),
        Transform::default(),
        Visibility::default(),
        children![
            shape(Rectangle::new(12.0, 6.0).into(), 0.0, 3.0, -1.0),
            shape(Plane3d::new(Vec3::Y, Vec2::splat(6.0)).into(), 0.0, 0.0, 0.0),
            shape(Sphere::new(0.6).into(), 1.4, 0.6, 0.2),
        ],
    ));
}

fn swing_projector(mut projector: Single<&mut Transform, With<Projector>>, time: Res<Time>) {
    projector.rotation = Quat::from_rotation_y(0.15 * time.elapsed_secs().sin());
}
