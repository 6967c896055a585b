//! The little that moves.

use bevy::prelude::*;
use bevy_veneer::Water;

pub fn plugin(app: &mut App) {
    app.add_systems(Update, (move_in_circles, sway_entities, float_on_waves));
}

/// Turns the entity about a vertical line.
#[derive(Component)]
pub struct Circles {
    pub about: Option<Vec3>,
    pub radians_per_second: f32,
}

/// Turns the entity on the spot.
pub const SPIN: Circles = Circles { about: None, radians_per_second: 0.3 };

fn move_in_circles(time: Res<Time>, mut movers: Query<(&Circles, &mut Transform)>) {
    for (circles, mut transform) in movers.iter_mut().filter(|_| time.delta_secs() > 0.0) {
        let about = circles.about.unwrap_or(transform.translation);
        transform.rotate_around(about, Quat::from_rotation_y(circles.radians_per_second * time.delta_secs()));
    }
}

/// Moves the entity to and fro.
#[derive(Component, Clone, Copy)]
pub struct Sways {
    pub reach: Vec3,
    pub radians_per_second: f32,
}

/// It adds to the transform, so that an edit in the inspector stays.
fn sway_entities(time: Res<Time>, mut movers: Query<(&Sways, &mut Transform)>) {
    for (sways, mut transform) in movers.iter_mut().filter(|_| time.delta_secs() > 0.0) {
        let swing = |seconds: f32| (seconds * sways.radians_per_second).sin();
        transform.translation +=
            sways.reach * (swing(time.elapsed_secs()) - swing(time.elapsed_secs() - time.delta_secs()));
    }
}

/// Keeps the entity this far above the waves of another, which has the same parent.
#[derive(Component)]
pub struct Floats {
    pub on: Entity,
    pub above: f32,
}

fn float_on_waves(
    time: Res<Time>,
    waters: Query<(&Water, &Transform), Without<Floats>>,
    mut floats: Query<(&Floats, &GlobalTransform, &mut Transform)>,
) {
    for (floats, in_world, mut transform) in &mut floats {
        let Ok((water, level)) = waters.get(floats.on) else { continue };
        let wave = water.height_at(in_world.translation().xz(), time.elapsed_secs_wrapped());
        transform.translation.y = level.translation.y + wave + floats.above;
    }
}
