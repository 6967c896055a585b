//! Choosing a frame of a sheet by the time and by the view.

use bevy::prelude::*;

use crate::{diagnostics::impl_finite, reflect::Unit};

/// An animation that shows frames of a sprite sheet one after another.
///
/// Its time is `Time::elapsed_secs_wrapped` plus the sprite's `phase`. To start it from its first frame, call
/// [`BillboardSprite::play`](super::BillboardSprite::play).
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::sprite::sheet"]
#[non_exhaustive]
#[doc(alias("sprite animation", "animated sprite"))]
pub struct Flipbook {
    /// The number of frames in the animation. Default: 1.
    #[reflect(@1..=64_u32)]
    pub frames: u32,
    /// The speed, in frames per second. Default: 10.
    #[reflect(@0.0..=60.0_f32, @Unit::PerSecond)]
    pub rate: f32,
    /// How far the index in the sheet advances from one frame to the next. Default: 1.
    #[reflect(@1..=16_u32)]
    pub stride: u32,
    /// Whether the animation repeats. Otherwise it stays on its last frame. Default: `true`.
    pub looping: bool,
}

impl_finite!(Flipbook { rate; frames, stride, looping });

impl Flipbook {
    /// Creates a looping animation of consecutive frames, at `rate` frames per second.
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

/// A set of frames that show one character from several angles around its Y axis. The character faces the entity's
/// local +Z.
#[derive(Reflect, Clone, Copy, Debug, PartialEq, Eq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::sprite::sheet"]
#[non_exhaustive]
#[doc(alias("directional sprite", "8-way sprite"))]
pub struct Directions {
    /// The number of directions, which are evenly spaced. Default: 8.
    #[reflect(@1..=32_u32)]
    pub count: u32,
    /// How far the index in the sheet advances from one direction to the next. Default: 1.
    #[reflect(@1..=16_u32)]
    pub stride: u32,
    /// The index of the direction that shows the character from the front. Default: 0.
    #[reflect(@0..=31_u32)]
    pub front: u32,
    /// Whether the character turns toward the left of the screen from one direction to the next. Otherwise it turns
    /// toward the right. Default: `true`.
    pub turns_left: bool,
    /// Whether the sheet has only the half turn between the front and the back, such as five directions of eight. The
    /// rest are drawn by flipping those. Default: `false`.
    pub mirrored: bool,
}

impl Directions {
    /// Creates `count` directions in consecutive frames, starting with the front.
    pub fn new(count: u32) -> Self {
        Self { count, stride: 1, front: 0, turns_left: true, mirrored: false }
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

    /// Sets [`mirrored`](Self::mirrored).
    #[must_use]
    pub fn with_mirrored(self, mirrored: bool) -> Self {
        Self { mirrored, ..self }
    }

    /// How many of them the sheet has.
    pub(super) fn drawn(self) -> u32 {
        if self.mirrored { self.count / 2 + 1 } else { self.count }
    }
}

impl Default for Directions {
    fn default() -> Self {
        Self::new(8)
    }
}

/// A record of the transparent borders that a texture packer trimmed from the frames of a sprite sheet.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::{SheetTrim, prelude::*}};
/// fn spawn_hero(mut commands: Commands, assets: Res<AssetServer>) {
///     // Two frames were cut from pictures of 64x64, at (12, 4) and at (8, 20).
///     let mut frames = TextureAtlasLayout::new_empty(UVec2::new(88, 60));
///     frames.add_texture(URect::new(0, 0, 40, 60));
///     frames.add_texture(URect::new(40, 0, 88, 44));
///     let trim = SheetTrim::new(Vec2::splat(64.0), [Vec2::new(12.0, 4.0), Vec2::new(8.0, 20.0)]);
///     commands.spawn(BillboardSprite::new(assets.load("hero.png")).with_sheet(assets.add(frames)).with_trim(trim));
/// }
/// ```
#[derive(Reflect, Clone, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[non_exhaustive]
#[doc(alias("sourceSize", "spriteSourceSize", "frame offset"))]
pub struct SheetTrim {
    /// The size of an untrimmed frame, in pixels of the image. The sprite's `height` and pivot refer to this size.
    /// Default: 64 by 64.
    #[reflect(@1.0..=256.0_f32, @Unit::Pixels)]
    pub size: Vec2,
    /// How many pixels were trimmed from the left and the top of each frame. There must be an offset for every frame of
    /// the sheet. Default: empty.
    #[reflect(@0.0..=64.0_f32, @Unit::Pixels)]
    pub offsets: Vec<Vec2>,
}

impl_finite!(SheetTrim { size, offsets });

impl SheetTrim {
    /// Creates a trim from the untrimmed `size` and an offset for each frame of the sheet.
    pub fn new(size: Vec2, offsets: impl IntoIterator<Item = Vec2>) -> Self {
        Self { size, offsets: offsets.into_iter().collect() }
    }
}

impl Default for SheetTrim {
    fn default() -> Self {
        Self::new(Vec2::splat(64.0), [])
    }
}

#[cfg(feature = "picking")]
impl super::BillboardSprite {
    /// This does what `choose_frame` in `sprite.wesl` does: it gives the index in the sheet, and whether that frame is
    /// mirrored. `toward_eye` is in the entity's own space, and `added_frames` is that of `Playbacks`.
    pub(crate) fn frame_at(
        &self,
        member: &super::CrowdMember,
        time: f32,
        added_frames: f32,
        toward_eye: Vec3,
    ) -> (usize, bool) {
        let flipbook = self.flipbook.unwrap_or_default();
        let (step, steps) = (
            ((time + self.phase + member.phase) * flipbook.rate + added_frames).floor(),
            flipbook.frames.max(1) as f32,
        );
        let step = if flipbook.looping { step.rem_euclid(steps) } else { step.clamp(0.0, steps - 1.0) };
        let directions = self.directions.unwrap_or(Directions::new(1));
        let turns = toward_eye.x.atan2(toward_eye.z) / std::f32::consts::TAU
            * if directions.turns_left { 1.0 } else { -1.0 };
        let sides = directions.count.max(1) as f32;
        let side = ((turns * sides).round() + directions.front as f32).rem_euclid(sides);
        let is_mirrored = side >= directions.drawn() as f32;
        let side = if is_mirrored { sides - side } else { side };
        let first = self.frame as f32 + member.frame as f32;
        ((first + step * flipbook.stride as f32 + side * directions.stride as f32) as usize, is_mirrored)
    }
}
