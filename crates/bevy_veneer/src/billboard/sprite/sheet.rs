//! Choosing a frame of a sheet by the time and by the view.

use bevy::prelude::*;

use crate::{diagnostics::impl_finite, reflect::Unit};

/// Frames that play one after another. The time is `Time::elapsed_secs_wrapped` plus the sprite's phase,
/// so a phase of minus that starts it now.
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::sprite::sheet"]
#[non_exhaustive]
pub struct Flipbook {
    /// How many there are. Default: 1.
    #[reflect(@1..=64_u32)]
    pub frames: u32,
    /// Frames a second. Default: 10.
    #[reflect(@0.0..=60.0_f32, @Unit::PerSecond)]
    pub rate: f32,
    /// The step from one's index in the sheet to the next one's. Default: 1.
    #[reflect(@1..=16_u32)]
    pub stride: u32,
    /// Whether it starts over, or stays at its last frame. Default: it starts over.
    pub looping: bool,
}

impl_finite!(Flipbook { rate; frames, stride, looping });

impl Flipbook {
    /// A loop of neighbouring frames.
    pub fn new(frames: u32, rate: f32) -> Self {
        Self { frames, rate, stride: 1, looping: true }
    }

    /// Sets [`stride`](Self::stride).
    pub fn with_stride(self, stride: u32) -> Self {
        Self { stride, ..self }
    }

    /// Sets [`looping`](Self::looping).
    pub fn with_looping(self, looping: bool) -> Self {
        Self { looping, ..self }
    }
}

impl Default for Flipbook {
    fn default() -> Self {
        Self::new(1, 10.0)
    }
}

/// Frames that show one figure from all around its Y axis. Its face is toward the entity's +Z.
#[derive(Reflect, Clone, Copy, Debug, PartialEq, Eq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::sprite::sheet"]
#[non_exhaustive]
pub struct Directions {
    /// How many there are, evenly spaced. Default: 8.
    #[reflect(@1..=32_u32)]
    pub count: u32,
    /// The step from one's index in the sheet to the next one's. Default: 1.
    #[reflect(@1..=16_u32)]
    pub stride: u32,
    /// Which of them shows the face. Default: the first.
    #[reflect(@0..=31_u32)]
    pub front: u32,
    /// From one to the next, the figure turns toward the left of the screen, or else toward the right.
    /// Default: toward the left.
    pub turns_left: bool,
}

impl Directions {
    /// Neighbouring frames, starting with the face.
    pub fn new(count: u32) -> Self {
        Self { count, stride: 1, front: 0, turns_left: true }
    }

    /// Sets [`stride`](Self::stride).
    pub fn with_stride(self, stride: u32) -> Self {
        Self { stride, ..self }
    }

    /// Sets [`front`](Self::front).
    pub fn with_front(self, front: u32) -> Self {
        Self { front, ..self }
    }

    /// Sets [`turns_left`](Self::turns_left).
    pub fn with_turns_left(self, turns_left: bool) -> Self {
        Self { turns_left, ..self }
    }
}

impl Default for Directions {
    fn default() -> Self {
        Self::new(8)
    }
}

#[cfg(feature = "picking")]
impl super::BillboardSprite {
    /// This does what `frame_index` in `sprite.wgsl` does. `toward_eye` is in the entity's own space.
    pub(crate) fn frame_at(&self, member: &super::CrowdMember, time: f32, toward_eye: Vec3) -> usize {
        let flipbook = self.flipbook.unwrap_or_default();
        let (page, pages) =
            (((time + self.phase + member.phase) * flipbook.rate).floor(), flipbook.frames.max(1) as f32);
        let page = if flipbook.looping { page.rem_euclid(pages) } else { page.clamp(0.0, pages - 1.0) };
        let directions = self.directions.unwrap_or(Directions::new(1));
        let turns = toward_eye.x.atan2(toward_eye.z) / std::f32::consts::TAU
            * if directions.turns_left { 1.0 } else { -1.0 };
        let sides = directions.count.max(1) as f32;
        let side = ((turns * sides).round() + directions.front as f32).rem_euclid(sides);
        (self.frame as f32
            + member.frame as f32
            + page * flipbook.stride as f32
            + side * directions.stride as f32) as usize
    }
}
