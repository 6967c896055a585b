//! Many billboards on one entity.

use bevy::prelude::*;

use super::BillboardSprite;
use crate::reflect::Unit;

/// Draws the entity's [`BillboardSprite`] at many places, in one draw call: grass, forests, particles.
///
/// It takes about 57 bytes of GPU memory a member, and no CPU time while it does not change. An edit of the
/// members uploads all of them again. It is culled as a whole, and its members are drawn in their order, so cut-out
/// and additive materials suit it best.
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
}

impl BillboardCrowd {
    /// These members.
    pub fn new(members: impl IntoIterator<Item = CrowdMember>) -> Self {
        Self { members: members.into_iter().collect() }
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
}

impl CrowdMember {
    /// The sprite as it is, at `position`.
    pub fn at(position: Vec3) -> Self {
        Self { position, size: 1.0, roll: 0.0, tint: Color::WHITE, frame: 0, phase: 0.0 }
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
}

impl Default for CrowdMember {
    fn default() -> Self {
        Self::at(Vec3::ZERO)
    }
}
