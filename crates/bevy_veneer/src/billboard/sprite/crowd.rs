//! Many billboards on one entity.

mod chunks;
mod members;
mod prepare;
mod sorting;

use bevy::prelude::*;

pub(super) use self::members::CrowdExtent;
pub(in crate::billboard) use self::prepare::{ExtractCrowds, PreparedCrowds};
use super::BillboardSprite;
use crate::reflect::{OmitIfUnset, Unit};

pub(super) fn plugin(app: &mut App) {
    app.add_plugins((prepare::plugin, sorting::plugin));
}

/// Draws the entity's [`BillboardSprite`] at many places: grass, forests, particles.
///
/// It takes 32 bytes of GPU memory a member. An edit uploads only the members that have changed, and each view draws
/// only the parts of the crowd that it can see. With all of it in view, that is one draw call.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::{CrowdMember, prelude::*}};
/// fn sow(mut commands: Commands, assets: Res<AssetServer>) {
///     let tufts = (0..100_000).map(|i| {
///         let place = Vec2::from_angle(i as f32 * 2.4) * (i as f32).sqrt() * 0.1;
///         CrowdMember::at(Vec3::new(place.x, 0.0, place.y)).with_size(0.3)
///     });
///     commands.spawn((
///         BillboardCrowd::new(tufts),
///         BillboardSprite::new(assets.load("grass.png")),
///         Billboard::cylindrical(Dir3::Y).with_pivot(Vec3::NEG_Y * 0.5),
///     ));
/// }
/// ```
#[derive(Component, Reflect, Clone, Debug, Default, PartialEq)]
#[reflect(Component, Default, Clone, Debug)]
#[type_path = "bevy_veneer::sprite::crowd"]
#[require(BillboardSprite)]
#[non_exhaustive]
#[doc(alias("particles", "instancing", "forest", "grass"))]
pub struct BillboardCrowd {
    /// Up to two million. Default: none.
    pub members: Vec<CrowdMember>,
    /// Whether a blended crowd is drawn from back to front. The GPU sorts it for each view. Default: its members blend
    /// in their order.
    #[reflect(@OmitIfUnset)]
    pub sorted: bool,
}

impl BillboardCrowd {
    /// These members.
    pub fn new(members: impl IntoIterator<Item = CrowdMember>) -> Self {
        Self { members: members.into_iter().collect(), sorted: false }
    }

    /// Sets [`sorted`](Self::sorted).
    #[must_use]
    pub fn with_sorted(self, sorted: bool) -> Self {
        Self { sorted, ..self }
    }
}

/// One of a [`BillboardCrowd`].
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::sprite::crowd"]
#[non_exhaustive]
pub struct CrowdMember {
    /// In the entity's own space. Default: its origin.
    #[reflect(@-16.0..=16.0_f32, @Unit::Length)]
    pub position: Vec3,
    /// Multiplies the sprite's height. At 0 the member is not drawn. Default: 1.
    #[reflect(@0.0..=8.0_f32)]
    pub size: f32,
    /// Added to the billboard's roll, in radians. Default: 0.
    #[reflect(@-3.2..=3.2_f32, @Unit::Radians)]
    pub roll: f32,
    /// Multiplies the sprite's tint. Default: white.
    pub tint: Color,
    /// Added to the sprite's frame. Default: 0.
    #[reflect(@0..=63_u32)]
    pub frame: u32,
    /// Added to the sprite's phase, in seconds. Default: 0.
    #[reflect(@-4.0..=4.0_f32, @Unit::Seconds)]
    pub phase: f32,
    /// Whether left and right change places, or change back if the sprite is flipped. Default: no.
    #[reflect(@OmitIfUnset)]
    pub flip_x: bool,
    /// The same for top and bottom. Default: no.
    #[reflect(@OmitIfUnset)]
    pub flip_y: bool,
}

impl CrowdMember {
    /// The sprite as it is, at `position`.
    pub fn at(position: Vec3) -> Self {
        Self {
            position,
            size: 1.0,
            roll: 0.0,
            tint: Color::WHITE,
            frame: 0,
            phase: 0.0,
            flip_x: false,
            flip_y: false,
        }
    }

    /// Sets [`size`](Self::size).
    pub fn with_size(self, size: f32) -> Self {
        Self { size, ..self }
    }

    /// Sets [`roll`](Self::roll).
    pub fn with_roll(self, roll: f32) -> Self {
        Self { roll, ..self }
    }

    /// Sets [`tint`](Self::tint).
    pub fn with_tint(self, tint: impl Into<Color>) -> Self {
        Self { tint: tint.into(), ..self }
    }

    /// Sets [`frame`](Self::frame).
    pub fn with_frame(self, frame: u32) -> Self {
        Self { frame, ..self }
    }

    /// Sets [`phase`](Self::phase).
    pub fn with_phase(self, phase: f32) -> Self {
        Self { phase, ..self }
    }

    /// Sets [`flip_x`](Self::flip_x).
    #[must_use]
    pub fn with_flip_x(self, flip_x: bool) -> Self {
        Self { flip_x, ..self }
    }

    /// Sets [`flip_y`](Self::flip_y).
    #[must_use]
    pub fn with_flip_y(self, flip_y: bool) -> Self {
        Self { flip_y, ..self }
    }
}

impl Default for CrowdMember {
    fn default() -> Self {
        Self::at(Vec3::ZERO)
    }
}
