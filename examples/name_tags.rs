//! Names and health bars over characters, and a marker that shows through a wall.

use bevy::prelude::*;
use bevy_veneer::{DepthMode, TextOutline, TextPlate, prelude::*};

fn main() -> AppExit {
    App::new().add_plugins((DefaultPlugins, VeneerPlugin)).add_systems(Startup, set_up).run()
}

fn set_up(mut commands: Commands, assets: Res<AssetServer>) {
    commands
        .spawn((Camera3d::default(), Transform::from_xyz(1.0, 2.0, 5.0).looking_at(Vec3::Y * 0.5, Vec3::Y)));
    commands.spawn((PointLight::default(), Transform::from_xyz(2.0, 4.0, 4.0)));
    let paint = |color: Color| MeshMaterial3d::<StandardMaterial>(assets.add(color.into()));
    let strip = |color: Color, width: f32| {
        (BillboardSprite::default().with_tint(color), Transform::from_scale(Vec3::new(width, 0.08, 1.0)))
    };

    for (name, x, health) in [("Guard", -1.5, 0.9), ("Thief", 1.5, 0.4)] {
        // The children of a `Billboard` turn together, and a later one lies on an earlier one.
        let tag = (
            Billboard::screen(),
            Transform::from_xyz(0.0, 1.1, 0.0),
            Visibility::default(),
            children![
                strip(Color::BLACK, 1.0),
                strip(Color::hsl(120.0 * health, 0.8, 0.5), health),
                (
                    BillboardText::new(name).with_outline(TextOutline::default()),
                    Transform::from_xyz(0.0, 0.2, 0.0)
                ),
            ],
        );
        let body = Mesh3d(assets.add(Capsule3d::new(0.4, 1.0).into()));
        commands.spawn((
            body,
            paint(Color::hsl(200.0 + 60.0 * x, 0.6, 0.5)),
            Transform::from_xyz(x, 0.0, 0.0),
            children![tag],
        ));
    }

    commands
        .spawn((Mesh3d(assets.add(Cuboid::new(1.2, 2.0, 0.2).into())), paint(Color::srgb(0.6, 0.5, 0.4))));
    commands.spawn((
        BillboardText::new("Quest").with_plate(TextPlate::default()),
        Billboard::screen().with_depth_mode(DepthMode::OnTop).with_min_pixels_per_unit(100.0),
        Transform::from_xyz(-0.6, 0.0, -3.0),
    ));
}
