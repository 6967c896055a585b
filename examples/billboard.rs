//! A forest in one draw call.

use bevy::prelude::*;
use bevy_veneer::{CrowdMember, prelude::*};

fn main() -> AppExit {
    App::new().add_plugins((DefaultPlugins, VeneerPlugin)).add_systems(Startup, set_up).run()
}

fn set_up(mut commands: Commands, assets: Res<AssetServer>) {
    commands
        .spawn((Camera3d::default(), Transform::from_xyz(0.0, 5.0, 14.0).looking_at(Vec3::ZERO, Vec3::Y)));

    let trees = (0..500).map(|index| {
        let place = Vec2::from_angle(index as f32 * 2.4) * (index as f32).sqrt() * 0.5;
        CrowdMember::at(Vec3::new(place.x, 0.0, place.y)).with_size(1.0 + (index % 5) as f32 * 0.1)
    });
    commands.spawn((
        BillboardSprite::new(assets.load("tree.png")).with_height(1.5),
        Billboard::cylindrical(Dir3::Y).with_pivot(Vec3::NEG_Y * 0.5),
        BillboardCrowd::new(trees),
    ));
}
