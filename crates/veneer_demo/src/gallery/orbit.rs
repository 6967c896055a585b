//! The mouse and the keyboard.

use bevy::{
    input::mouse::{AccumulatedMouseScroll, MouseScrollUnit},
    prelude::*,
};

use crate::{
    exhibits::EXHIBITS,
    gallery::{CurrentExhibit, Focus},
    screen::{Screen, keyboard_is_ours, pointer_is_ours},
};

const RADIANS_PER_PIXEL: f32 = 0.006;
const ZOOM_PER_LINE: f32 = 0.9;
const LOWEST_EYE: f32 = 0.15;

pub fn plugin(app: &mut App) {
    app.add_systems(
        Update,
        (orbit_camera.run_if(pointer_is_ours), press_keys.run_if(keyboard_is_ours))
            .run_if(in_state(Screen::Gallery)),
    );
}

fn orbit_camera(
    buttons: Res<ButtonInput<MouseButton>>,
    mut moves: MessageReader<CursorMoved>,
    scroll: Res<AccumulatedMouseScroll>,
    camera: Single<(&mut Transform, &mut Focus)>,
) {
    let (mut transform, mut focus) = camera.into_inner();
    let drag: Vec2 = moves.read().filter_map(|moved| moved.delta).sum();
    let (mut yaw, mut pitch, _) = transform.rotation.to_euler(EulerRot::YXZ);
    let mut distance = transform.translation.distance(focus.0);
    if buttons.pressed(MouseButton::Left) {
        yaw -= drag.x * RADIANS_PER_PIXEL;
        pitch = (pitch - drag.y * RADIANS_PER_PIXEL).clamp(-1.5, 0.4);
    } else if buttons.any_pressed([MouseButton::Right, MouseButton::Middle]) {
        focus.0 += transform.rotation * Vec3::new(-drag.x, drag.y, 0.0) * distance * 1e-3;
    } else if scroll.delta.y == 0.0 {
        return;
    }
    let lines = if scroll.unit == MouseScrollUnit::Line { scroll.delta.y } else { scroll.delta.y / 40.0 };
    distance = (distance * ZOOM_PER_LINE.powf(lines)).clamp(0.5, 60.0);
    let eye = focus.0 + Quat::from_euler(EulerRot::YXZ, yaw, pitch, 0.0) * Vec3::Z * distance;
    *transform = Transform::from_translation(eye.with_y(eye.y.max(LOWEST_EYE))).looking_at(focus.0, Vec3::Y);
}

fn press_keys(
    keys: Res<ButtonInput<KeyCode>>,
    mut visit: ResMut<CurrentExhibit>,
    mut time: ResMut<Time<Virtual>>,
) {
    for key in keys.get_just_pressed() {
        match key {
            KeyCode::ArrowRight => visit.0 = (visit.0 + 1) % EXHIBITS.len(),
            KeyCode::ArrowLeft => visit.0 = (visit.0 + EXHIBITS.len() - 1) % EXHIBITS.len(),
            KeyCode::Space if time.is_paused() => time.unpause(),
            KeyCode::Space => time.pause(),
            _ => {}
        }
    }
}
