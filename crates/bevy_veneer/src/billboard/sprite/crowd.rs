//! Many billboards on one entity.

mod chunks;
mod members;
mod prepare;
mod sorting;

use bevy::prelude::*;

pub(super) use self::members::CrowdExtent;
pub(in crate::billboard) use self::prepare::{ExtractCrowds, PreparedCrowds};
use super::BillboardSprite;
use crate::reflect::Unit;

pub(super) fn plugin(app: &mut App) {
    app.add_plugins((prepare::plugin, sorting::plugin));
}

/// A component that draws the entity's [`BillboardSprite`] at many positions, for grass, forests or particles.
///
/// Each copy, called a *member*, takes 32 bytes of GPU memory. An edit uploads only the members that changed, and each
/// view draws only the parts of the crowd that it can see. A crowd that is entirely in view takes one draw call.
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
#[derive(Component, Reflect, Clone, Debug, PartialEq)]
#[reflect(Component, Default, Clone, Debug)]
#[type_path = "bevy_veneer::sprite::crowd"]
#[require(BillboardSprite)]
#[non_exhaustive]
#[doc(alias("particles", "instancing", "forest", "grass", "foliage"))]
pub struct BillboardCrowd {
    /// The copies of the sprite, of which there may be two million. Default: empty.
    pub members: Vec<CrowdMember>,
    /// Whether the GPU sorts a blended crowd from back to front for each view. Otherwise the members are blended in the
    /// order of the list. A crowd that is cut out or additive needs no sorting, and gets none. Default: `true`.
    pub sorted: bool,
}

impl Default for BillboardCrowd {
    fn default() -> Self {
        Self::new([])
    }
}

impl BillboardCrowd {
    /// Creates a crowd of these members.
    pub fn new(members: impl IntoIterator<Item = CrowdMember>) -> Self {
        Self { members: members.into_iter().collect(), sorted: true }
    }

    /// Sets [`sorted`](Self::sorted).
    #[must_use]
    pub fn with_sorted(self, sorted: bool) -> Self {
        Self { sorted, ..self }
    }
}

/// One copy of the sprite in a [`BillboardCrowd`].
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::sprite::crowd"]
#[non_exhaustive]
pub struct CrowdMember {
    /// The member's position, in the entity's local space. Default: the origin.
    #[reflect(@-16.0..=16.0_f32, @Unit::Length)]
    pub position: Vec3,
    /// A factor on the sprite's size. At 0 the member is not drawn. Default: 1.
    #[reflect(@0.0..=8.0_f32)]
    pub size: f32,
    /// An angle that is added to the billboard's roll, in radians. Default: 0.
    #[reflect(@-3.2..=3.2_f32, @Unit::Radians)]
    pub roll: f32,
    /// The colour that multiplies the sprite's tint. Default: white.
    pub tint: Color,
    /// A number of frames that is added to the sprite's `frame`. Default: 0.
    #[reflect(@0..=63_u32)]
    pub frame: u32,
    /// A time that is added to the sprite's `phase`, in seconds. Default: 0.
    #[reflect(@-4.0..=4.0_f32, @Unit::Seconds)]
    pub phase: f32,
    /// Whether the member is flipped horizontally, relative to the sprite. Default: `false`.
    pub flip_x: bool,
    /// Whether the member is flipped vertically, relative to the sprite. Default: `false`.
    pub flip_y: bool,
}

impl CrowdMember {
    /// Creates a member that shows the unchanged sprite at `position`.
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
