//! The plugin's copy of a crowd's members, by which it finds the ones that have changed, and their form on the GPU.

use std::f32::consts::TAU;

use bevy::{camera::primitives::Aabb, prelude::*, tasks::ComputeTaskPool};
use half::f16;

use super::CrowdMember;
use crate::{
    diagnostics::ValidationError,
    images::{DataImage, DataTexel},
};

pub(super) const TEXELS_PER_MEMBER: usize = 2;
pub(super) const MAX_MEMBERS: usize = DataImage::MAX_TEXELS / TEXELS_PER_MEMBER;

/// An edit has the extent of this many members measured again.
const BLOCK_LEN: usize = 1024;
const MEMBERS_PER_TASK: usize = 16 * BLOCK_LEN;

/// The extremes among a crowd's members.
#[derive(Clone, Copy)]
pub(in crate::billboard) struct CrowdExtent {
    pub origins: Aabb,
    pub largest: f32,
    pub last_frame: u32,
}

impl CrowdExtent {
    pub const SINGLE: Self = Self {
        origins: Aabb { center: Vec3A::ZERO, half_extents: Vec3A::ZERO },
        largest: 1.0,
        last_frame: 0,
    };
}

/// The same for one block of members. Corners merge without rounding, as a centre and a size would not.
#[derive(Clone, Copy)]
struct BlockExtent {
    min: Vec3,
    max: Vec3,
    largest: f32,
    last_frame: u32,
}

#[derive(Default)]
pub(super) struct Members {
    pub list: Vec<CrowdMember>,
    /// How often the clock had wrapped when each member's phase was set.
    pub started_in: Vec<u32>,
    /// An error is the index of a member that is not valid.
    blocks: Vec<Result<BlockExtent, usize>>,
}

impl Members {
    /// Makes this a copy of `new`, and gives the sorted indices of the members that were changed or added.
    pub fn update(&mut self, new: &[CrowdMember], wraps: u32) -> Vec<u32> {
        let kept = self.list.len().min(new.len());
        let is_shorter = kept < self.list.len();
        self.list.truncate(kept);
        self.started_in.truncate(kept);
        let mut changed = differences(&self.list, &new[..kept]);
        for index in changed.iter().map(|&index| index as usize) {
            if std::mem::replace(&mut self.list[index], new[index]).phase != new[index].phase {
                self.started_in[index] = wraps;
            }
        }
        changed.extend(kept as u32..new.len() as u32);
        self.list.extend_from_slice(&new[kept..]);
        self.started_in.resize(new.len(), wraps);

        self.blocks.resize(new.len().div_ceil(BLOCK_LEN), Err(0));
        let edited = changed.chunk_by(|&a, &b| a as usize / BLOCK_LEN == b as usize / BLOCK_LEN);
        let cut = self.blocks.len().checked_sub(1).filter(|_| is_shorter);
        for block in edited.map(|run| run[0] as usize / BLOCK_LEN).chain(cut) {
            let start = block * BLOCK_LEN;
            self.blocks[block] =
                measure(&new[start..new.len().min(start + BLOCK_LEN)]).map_err(|bad| start + bad);
        }
        changed
    }

    pub fn extent(&self) -> Result<CrowdExtent, ValidationError> {
        let merged = self.blocks.iter().copied().reduce(|a, b| Ok(a?.merge(b?)));
        match merged {
            None => Ok(CrowdExtent::SINGLE),
            Some(Ok(BlockExtent { min, max, largest, last_frame })) => {
                Ok(CrowdExtent { origins: Aabb::from_min_max(min, max), largest, last_frame })
            }
            Some(Err(index)) => Err(ValidationError::new(
                format_args!(
                    "member {index} of its crowd has a negative size, or a number that is NaN or infinite: {:?}",
                    self.list[index]
                ),
                "Give it finite numbers and a `size` of 0 or more",
            )),
        }
    }
}

fn differences(old: &[CrowdMember], new: &[CrowdMember]) -> Vec<u32> {
    let compare = |start: usize| {
        let end = old.len().min(start + MEMBERS_PER_TASK);
        let (mut found, mut index, old, new) = (Vec::new(), start, &old[..end], &new[..end]);
        while index < end {
            if !is_same(&old[index], &new[index]) {
                found.push(index as u32);
            }
            index += 1;
        }
        found
    };
    if old.len() <= MEMBERS_PER_TASK {
        return compare(0);
    }
    let starts = (0..old.len()).step_by(MEMBERS_PER_TASK);
    ComputeTaskPool::get()
        .scope(|scope| starts.for_each(|start| scope.spawn(async move { compare(start) })))
        .concat()
}

/// This is `==`, written out for the usual kinds of colour. The derived one makes three calls for each member, which
/// takes several times as long in a game's debug build.
#[inline(always)]
fn is_same(a: &CrowdMember, b: &CrowdMember) -> bool {
    let CrowdMember { position, size, roll, tint, frame, phase, flip_x, flip_y } = a;
    let is_same_tint = match (tint, &b.tint) {
        (Color::LinearRgba(a), Color::LinearRgba(b)) => {
            a.red == b.red && a.green == b.green && a.blue == b.blue && a.alpha == b.alpha
        }
        (Color::Srgba(a), Color::Srgba(b)) => {
            a.red == b.red && a.green == b.green && a.blue == b.blue && a.alpha == b.alpha
        }
        (a, b) => a == b,
    };
    is_same_tint
        && (position.x == b.position.x && position.y == b.position.y && position.z == b.position.z)
        && (*size == b.size && *roll == b.roll && *phase == b.phase)
        && (*frame == b.frame && *flip_x == b.flip_x && *flip_y == b.flip_y)
}

fn measure(members: &[CrowdMember]) -> Result<BlockExtent, usize> {
    let mut extent = BlockExtent { min: Vec3::MAX, max: Vec3::MIN, largest: 0.0, last_frame: 0 };
    for (index, &CrowdMember { position, size, roll, phase, frame, .. }) in members.iter().enumerate() {
        if !((position.element_sum() + size + roll + phase).is_finite() && size >= 0.0) {
            return Err(index);
        }
        extent = extent.merge(BlockExtent { min: position, max: position, largest: size, last_frame: frame });
    }
    Ok(extent)
}

impl BlockExtent {
    #[inline]
    fn merge(self, other: Self) -> Self {
        Self {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
            largest: self.largest.max(other.largest),
            last_frame: self.last_frame.max(other.last_frame),
        }
    }
}

/// What `read_member` in `sprite.wgsl` unpacks. `added_phase` is in seconds.
pub(super) fn pack(member: &CrowdMember, added_phase: f32) -> [DataTexel; TEXELS_PER_MEMBER] {
    let color = member.tint.to_linear().to_vec4().clamp(Vec4::ZERO, Vec4::splat(f16::MAX.into()));
    let halves = |pair: Vec2| {
        u32::from(f16::from_f32(pair.x).to_bits()) | u32::from(f16::from_f32(pair.y).to_bits()) << 16
    };
    let roll = ((member.roll / TAU).rem_euclid(1.0) * 65536.0).round() as u32 & 0xffff;
    let flips = u32::from(member.flip_x) << 30 | u32::from(member.flip_y) << 31;
    [
        member.position.extend(member.phase + added_phase).to_array().map(f32::to_bits),
        [
            member.size.to_bits(),
            halves(color.xy()),
            halves(color.zw()),
            roll | member.frame.min(0x3fff) << 16 | flips,
        ],
    ]
}
