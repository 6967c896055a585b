//! All connected gamepads, read as one.

use bevy::{ecs::system::SystemParam, prelude::*};

/// A stick at rest may be this far off its centre.
const DEAD_ZONE: f32 = 0.15;

#[derive(SystemParam)]
pub struct Gamepads<'w, 's>(Query<'w, 's, &'static Gamepad>);

impl Gamepads<'_, '_> {
    pub fn just_pressed(&self, button: GamepadButton) -> bool {
        self.0.iter().any(|gamepad| gamepad.just_pressed(button))
    }

    pub fn left_stick(&self) -> Vec2 {
        self.stick(Gamepad::left_stick)
    }

    pub fn right_stick(&self) -> Vec2 {
        self.stick(Gamepad::right_stick)
    }

    pub fn is_in_use(&self) -> bool {
        self.0.iter().any(|gamepad| gamepad.get_just_pressed().next().is_some())
            || self.left_stick() != Vec2::ZERO
            || self.right_stick() != Vec2::ZERO
    }

    /// It is no longer than 1, and grows from zero at the edge of the dead zone.
    fn stick(&self, read: fn(&Gamepad) -> Vec2) -> Vec2 {
        let tilt =
            self.0.iter().map(read).max_by(|a, b| a.length().total_cmp(&b.length())).unwrap_or_default();
        tilt.normalize_or_zero() * ((tilt.length() - DEAD_ZONE) / (1.0 - DEAD_ZONE)).clamp(0.0, 1.0)
    }
}
