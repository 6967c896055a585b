//! A pattern baked into a 3D image, whose low values are cut away.

use bevy::prelude::*;
use bevy_veneer::{Ramp, prelude::*};

fn main() -> AppExit {
    App::new().add_plugins((DefaultPlugins, VeneerPlugin)).add_systems(Startup, set_up).run()
}

fn set_up(mut commands: Commands, assets: Res<AssetServer>, mut images: ResMut<Assets<Image>>) -> Result {
    commands.spawn((Camera3d::default(), Transform::from_xyz(2.5, 2.0, 4.0).looking_at(Vec3::ZERO, Vec3::Y)));
    commands.spawn((
        DirectionalLight::default(),
        Transform::IDENTITY.looking_to(Vec3::new(-1.0, -2.0, -3.0), Vec3::Y),
    ));

    // `Volume::scan` and `Volume::slices` load one from files.
    let cloud = Pattern::fbm().with_size(0.8).bake(64, &mut images)?;
    let cloud = cloud.with_ramp(Ramp::heat().without(0.0..=0.45));
    let two_sided = StandardMaterial { cull_mode: None, double_sided: true, ..default() };
    commands.spawn((
        Mesh3d(assets.add(Cuboid::from_length(2.0).into())),
        MeshMaterial3d(assets.add(two_sided)),
        TextureLayers::from(Layer::of(cloud)),
    ));
    Ok(())
}
