//! The mouse, the touch screen, the keyboard and gamepads.

use bevy::{
    input::{
        mouse::{AccumulatedMouseScroll, MouseScrollUnit},
        touch::Touch,
    },
    platform::collections::HashMap,
    prelude::*,
};

use crate::{
    gallery::{ChooseExhibit, CurrentExhibit, Focus},
    gamepad::Gamepads,
    screen::{Screen, keyboard_is_ours, pointer_is_ours},
};

const RADIANS_PER_PIXEL: f32 = 0.006;
const ZOOM_PER_LINE: f32 = 0.9;
/// A stick at full tilt is as a drag of this many pixels a second.
const STICK_SPEED: f32 = 260.0;
const LOWEST_EYE: f32 = 0.15;

pub fn plugin(app: &mut App) {
    app.add_systems(
        Update,
        (
            (read_mouse.pipe(move_camera), read_touches.pipe(move_camera)).run_if(pointer_is_ours),
            read_gamepads.pipe(move_camera),
            press_keys.run_if(keyboard_is_ours).in_set(ChooseExhibit),
        )
            .run_if(in_state(Screen::Gallery)),
    );
}

/// What the user asks of the camera in one frame. Drags are in logical pixels.
#[derive(Debug, PartialEq)]
struct Gesture {
    orbit: Vec2,
    pan: Vec2,
    /// The factor on the distance from the focus.
    zoom: f32,
}

impl Gesture {
    const NONE: Self = Self { orbit: Vec2::ZERO, pan: Vec2::ZERO, zoom: 1.0 };

    /// From where each finger was in the last frame, and where it is now.
    fn of_fingers(fingers: &[(Vec2, Vec2)]) -> Self {
        match *fingers {
            [(before, now)] => Self { orbit: now - before, ..Self::NONE },
            [(a_before, a), (b_before, b)] => Self {
                pan: a.midpoint(b) - a_before.midpoint(b_before),
                zoom: a_before.distance(b_before).max(1.0) / a.distance(b).max(1.0),
                ..Self::NONE
            },
            _ => Self::NONE,
        }
    }
}

fn read_mouse(
    buttons: Res<ButtonInput<MouseButton>>,
    mut moves: MessageReader<CursorMoved>,
    scroll: Res<AccumulatedMouseScroll>,
) -> Gesture {
    let drag: Vec2 = moves.read().filter_map(|moved| moved.delta).sum();
    let lines = if scroll.unit == MouseScrollUnit::Line { scroll.delta.y } else { scroll.delta.y / 40.0 };
    let wheel = Gesture { zoom: ZOOM_PER_LINE.powf(lines), ..Gesture::NONE };
    if buttons.pressed(MouseButton::Left) {
        Gesture { orbit: drag, ..wheel }
    } else if buttons.any_pressed([MouseButton::Right, MouseButton::Middle]) {
        Gesture { pan: drag, ..wheel }
    } else {
        wheel
    }
}

/// A touch's own delta stays as it was while the finger rests, so this remembers the positions itself.
fn read_touches(touches: Res<Touches>, mut last: Local<HashMap<u64, Vec2>>) -> Gesture {
    let before = |touch: &Touch| match touches.just_pressed(touch.id()) {
        true => touch.start_position(),
        false => last.get(&touch.id()).copied().unwrap_or(touch.position()),
    };
    let fingers: Vec<_> = touches.iter().map(|touch| (before(touch), touch.position())).collect();
    *last = touches.iter().map(|touch| (touch.id(), touch.position())).collect();
    Gesture::of_fingers(&fingers)
}

fn read_gamepads(gamepads: Gamepads, time: Res<Time<Real>>) -> Gesture {
    let [left, right] =
        [gamepads.left_stick(), gamepads.right_stick()].map(|stick| stick * time.delta_secs());
    Gesture {
        orbit: right * Vec2::new(-1.0, 1.0) * STICK_SPEED,
        pan: Vec2::NEG_X * left.x * STICK_SPEED,
        zoom: ops::exp(-left.y),
    }
}

fn move_camera(In(gesture): In<Gesture>, mut cameras: Query<(&mut Transform, &mut Focus)>) {
    for (mut transform, mut focus) in cameras.iter_mut().filter(|_| gesture != Gesture::NONE) {
        let (yaw, pitch, _) = transform.rotation.to_euler(EulerRot::YXZ);
        let turn = gesture.orbit * RADIANS_PER_PIXEL;
        let rotation = Quat::from_euler(EulerRot::YXZ, yaw - turn.x, (pitch - turn.y).clamp(-1.5, 0.4), 0.0);
        let distance = transform.translation.distance(focus.0);
        focus.0 += transform.rotation * Vec3::new(-gesture.pan.x, gesture.pan.y, 0.0) * distance * 1e-3;
        let eye = focus.0 + rotation * Vec3::Z * (distance * gesture.zoom).clamp(0.5, 60.0);
        *transform =
            Transform::from_translation(eye.with_y(eye.y.max(LOWEST_EYE))).looking_at(focus.0, Vec3::Y);
    }
}

fn press_keys(
    (keys, gamepads): (Res<ButtonInput<KeyCode>>, Gamepads),
    mut visit: ResMut<CurrentExhibit>,
    mut time: ResMut<Time<Virtual>>,
) {
    let is_pressed = |key, button| keys.just_pressed(key) || gamepads.just_pressed(button);
    for (key, button, steps) in [
        (KeyCode::ArrowRight, GamepadButton::DPadRight, 1),
        (KeyCode::ArrowLeft, GamepadButton::DPadLeft, -1),
    ] {
        if is_pressed(key, button) {
            visit.step(steps);
        }
    }
    match is_pressed(KeyCode::Space, GamepadButton::South) {
        true if time.is_paused() => time.unpause(),
        true => time.pause(),
        false => {}
    }
}
