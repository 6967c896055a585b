//! A look from a file. With Bevy's `file_watcher` feature, edits to `assets/rock.veneer.ron` show at once.

use bevy::prelude::*;
use bevy_veneer::prelude::*;

fn main() -> AppExit {
    App::new().add_plugins((DefaultPlugins, VeneerPlugin)).add_systems(Startup, set_up).run()
}

fn set_up(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn((Camera3d::default(), Transform::from_xyz(1.0, 1.0, 4.0).looking_at(Vec3::ZERO, Vec3::Y)));
    commands.spawn((
        DirectionalLight::default(),
        Transform::IDENTITY.looking_to(Vec3::new(2.0, -2.0, -1.0), Vec3::Y),
    ));

    let look = VeneerPreset(assets.load("rock.veneer.ron"));
    commands.spawn((
        Mesh3d(assets.add(Sphere::new(1.0).into())),
        MeshMaterial3d::<StandardMaterial>(assets.add(Color::WHITE.into())),
        look,
    ));
}
