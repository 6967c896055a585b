//! From the keyboard, the mouse and gamepads to the rules.

use bevy::{
    input::mouse::AccumulatedMouseMotion,
    prelude::*,
    window::{CursorGrabMode, CursorOptions, WindowFocused},
};
use bevy_veneer_inspector::VeneerInspector;

use super::rules::{Game, Hand};
use crate::{gamepad::Gamepads, loading::has_loaded, screen::Screen};

pub const RADIANS_PER_PIXEL: f32 = 0.0025;
pub const RADIANS_PER_SECOND: f32 = 1.8;

pub fn plugin(app: &mut App) {
    app.add_systems(
        Update,
        ((apply_controls.run_if(has_loaded), pause_when_left).run_if(in_state(Screen::Playing)), hold_cursor)
            .chain()
            .run_if(resource_exists::<VeneerInspector>)
            .in_set(Controls),
    );
}

#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub struct Controls;

fn apply_controls(
    mut game: ResMut<Game>,
    (keys, buttons, gamepads): (Res<ButtonInput<KeyCode>>, Res<ButtonInput<MouseButton>>, Gamepads),
    (motion, time): (Res<AccumulatedMouseMotion>, Res<Time>),
    inspector: Res<VeneerInspector>,
    mut next: ResMut<NextState<Screen>>,
) {
    use KeyCode::*;
    // While the inspector is open the pointer is free, and looks around only with its right button.
    if !inspector.open || (buttons.pressed(MouseButton::Right) && !inspector.has_pointer()) {
        game.player.turn(-motion.delta * RADIANS_PER_PIXEL);
    }
    let is_typing = inspector.has_keyboard() || keys.any_pressed([ControlLeft, ControlRight]);
    let axis = |less: &[KeyCode], more: &[KeyCode]| {
        let held = |side: &[KeyCode]| f32::from(!is_typing && keys.any_pressed(side.iter().copied()));
        held(more) - held(less)
    };
    let turn = Vec2::new(axis(&[ArrowRight], &[ArrowLeft]), axis(&[PageDown], &[PageUp]));
    // A small tilt of the stick turns slowly, for aiming.
    let stick = gamepads.right_stick() * Vec2::new(-1.0, 1.0);
    game.player.turn((turn + stick * stick.length()) * RADIANS_PER_SECOND * time.delta_secs());
    let stride = Vec2::new(axis(&[KeyA], &[KeyD]), axis(&[KeyS, ArrowDown], &[KeyW, ArrowUp]));
    game.pass(time.delta(), (stride + gamepads.left_stick()).clamp_length_max(1.0));

    for (hand, key, button, on_gamepad) in [
        (Hand::Main, KeyE, MouseButton::Left, GamepadButton::South),
        (Hand::Other, KeyQ, MouseButton::Right, GamepadButton::West),
    ] {
        if (keys.just_pressed(key) && !is_typing)
            || (buttons.just_pressed(button) && !inspector.open)
            || gamepads.just_pressed(on_gamepad)
        {
            game.act(hand);
        }
    }
    if game.is_won() {
        next.set(Screen::Ending);
    }
}

fn pause_when_left(
    mut focus: MessageReader<WindowFocused>,
    inspector: Res<VeneerInspector>,
    mut next: ResMut<NextState<Screen>>,
) {
    // With the inspector open, the player may be fetching a file to drop.
    if focus.read().last().is_some_and(|window| !window.focused) && !inspector.open {
        next.set(Screen::Paused);
    }
}

fn hold_cursor(
    mut cursor: Single<&mut CursorOptions>,
    screen: Res<State<Screen>>,
    inspector: Res<VeneerInspector>,
) {
    let is_free = **screen != Screen::Playing || inspector.open;
    if cursor.visible != is_free {
        cursor.visible = is_free;
        // A browser refuses the lock until the user has clicked, so there the page takes it for a hidden cursor.
        cursor.grab_mode = if is_free || cfg!(target_arch = "wasm32") {
            CursorGrabMode::None
        } else {
            CursorGrabMode::Locked
        };
    }
}
