//! The little that moves.

use bevy::prelude::*;

pub fn plugin(app: &mut App) {
    app.add_systems(Update, (move_in_circles, sway_entities));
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
