//! A toon extension, whose shader knows nothing of the plugin, under generated coordinates and a bump map.

use bevy::{
    pbr::{ExtendedMaterial, MaterialExtension},
    prelude::*,
    render::render_resource::AsBindGroup,
    shader::ShaderRef,
};
use bevy_veneer::prelude::*;

#[derive(Asset, AsBindGroup, TypePath, Clone)]
struct Toon {
    #[uniform(100)]
    levels: f32,
}

impl MaterialExtension for Toon {
    fn fragment_shader() -> ShaderRef {
        "shaders/toon.wesl".into()
    }
}

fn main() -> AppExit {
    App::new().add_plugins((DefaultPlugins, VeneerPlugin, scene)).run()
}

/// Sets the scene up.
pub fn scene(app: &mut App) {
    app.add_plugins(MaterialPlugin::<ExtendedMaterial<StandardMaterial, Toon>>::default())
        // This is the one line that the plugin adds.
        .add_plugins(VeneerExtensionPlugin::<Toon>::default())
        .add_systems(Startup, set_up);
}

fn set_up(mut commands: Commands, assets: Res<AssetServer>) {
    let sky_light = AmbientLight { color: Color::srgb(0.3, 0.5, 1.0), brightness: 900.0, ..default() };
    commands.spawn((
        Camera3d::default(),
        sky_light,
        Transform::from_xyz(0.0, 1.0, 4.0).looking_at(Vec3::ZERO, Vec3::Y),
    ));
    commands.spawn((
        DirectionalLight { illuminance: 3000.0, ..default() },
        Transform::IDENTITY.looking_to(Vec3::new(2.0, -2.0, -2.0), Vec3::Y),
    ));

    let base =
        StandardMaterial { base_color: Color::srgb(1.0, 0.55, 0.35), ..assets.load("bricks.png").into() };
    commands.spawn((
        Mesh3d(assets.add(Sphere::new(1.0).into())),
        MeshMaterial3d(assets.add(ExtendedMaterial { base, extension: Toon { levels: 5.0 } })),
        TexGen::spherical(),
        BumpMap::of(Pattern::noise().with_size(0.2)).with_strength(0.025),
    ));
}
