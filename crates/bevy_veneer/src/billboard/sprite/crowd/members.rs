//! The plugin's copy of a crowd's members, by which it finds the ones that have changed, and their form on the GPU.

use std::f32::consts::TAU;

use bevy::{camera::primitives::Aabb, platform::collections::HashMap, prelude::*, tasks::ComputeTaskPool};

use super::CrowdMember;
use crate::{
    diagnostics::ValidationError,
    images::{DataImage, DataTexel, pack_color},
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
    /// Whether the tint of any member has an alpha below 1.
    pub is_translucent: bool,
}

impl CrowdExtent {
    pub const SINGLE: Self = Self {
        origins: Aabb { center: Vec3A::ZERO, half_extents: Vec3A::ZERO },
        largest: 1.0,
        last_frame: 0,
        is_translucent: false,
    };
}

/// The same for one block of members. Corners merge without rounding, as a centre and a size would not.
#[derive(Clone, Copy)]
struct BlockExtent {
    min: Vec3,
    max: Vec3,
    largest: f32,
    last_frame: u32,
    is_translucent: bool,
    /// The first member that is not valid, with its index. The extent leaves those out.
    invalid: Option<(usize, CrowdMember)>,
}

#[derive(Default)]
pub(super) struct Members {
    /// A member that is not valid has a stand-in here, which draws nothing.
    pub list: Vec<CrowdMember>,
    /// Looking for edits is limited by the speed of memory, and these are a seventh of the size of `list`.
    hashes: Vec<u64>,
    /// How often the clock had wrapped when each member's phase was set.
    pub started_in: Vec<u32>,
    blocks: Vec<BlockExtent>,
}

impl Members {
    /// Makes this a copy of `new`, and gives the sorted indices of the members that were changed or added.
    pub fn update(&mut self, new: &[CrowdMember], wraps: u32) -> Vec<u32> {
        let kept = self.list.len().min(new.len());
        let is_shorter = kept < self.list.len();
        let mut changed = differences(&self.hashes[..kept], &new[..kept]);
        // Removing a member moves others to new indices. Each is known again by its phase, and keeps its start.
        let displaced = changed.iter().map(|&index| index as usize).chain(kept..self.list.len());
        let earlier_starts: HashMap<u32, u32> = displaced
            .filter(|&index| self.started_in[index] != wraps)
            .filter(|&index| new.get(index).is_none_or(|member| member.phase != self.list[index].phase))
            .map(|index| (self.list[index].phase.to_bits(), self.started_in[index]))
            .collect();
        let start_of =
            |member: &CrowdMember| earlier_starts.get(&member.phase.to_bits()).copied().unwrap_or(wraps);
        self.list.truncate(kept);
        self.hashes.truncate(kept);
        self.started_in.truncate(kept);
        for index in changed.iter().map(|&index| index as usize) {
            self.hashes[index] = hash(&new[index]);
            if std::mem::replace(&mut self.list[index], drawn(&new[index])).phase != new[index].phase {
                self.started_in[index] = start_of(&new[index]);
            }
        }
        changed.extend(kept as u32..new.len() as u32);
        self.list.extend(new[kept..].iter().map(drawn));
        self.hashes.extend(new[kept..].iter().map(hash));
        self.started_in.extend(new[kept..].iter().map(start_of));

        self.blocks.resize(new.len().div_ceil(BLOCK_LEN), BlockExtent::EMPTY);
        let edited = changed.chunk_by(|&a, &b| a as usize / BLOCK_LEN == b as usize / BLOCK_LEN);
        let cut = self.blocks.len().checked_sub(1).filter(|_| is_shorter);
        for block in edited.map(|run| run[0] as usize / BLOCK_LEN).chain(cut) {
            let start = block * BLOCK_LEN;
            self.blocks[block] = measure(&new[start..new.len().min(start + BLOCK_LEN)], start);
        }
        changed
    }

    /// It comes with the error of the first member that is left out.
    pub fn extent(&self) -> (CrowdExtent, Option<ValidationError>) {
        let BlockExtent { min, max, largest, last_frame, is_translucent, invalid } =
            self.blocks.iter().copied().fold(BlockExtent::EMPTY, BlockExtent::merge);
        let error = invalid.map(|(index, member)| {
            ValidationError::new(
                format_args!("member {index} of its crowd has a negative size, or a number that is NaN or infinite: {member:?}"),
                "Give it finite numbers and a `size` of 0 or more",
            )
        });

        if min.x > max.x {
            return (CrowdExtent::SINGLE, error);
        }
        (CrowdExtent { origins: Aabb::from_min_max(min, max), largest, last_frame, is_translucent }, error)
    }
}

impl CrowdMember {
    #[inline]
    pub(in crate::billboard) fn is_valid(&self) -> bool {
        (self.position.element_sum() + self.size + self.roll + self.phase).is_finite() && self.size >= 0.0
    }
}

fn drawn(member: &CrowdMember) -> CrowdMember {
    if member.is_valid() { *member } else { CrowdMember::default().with_size(0.0) }
}

fn differences(old: &[u64], new: &[CrowdMember]) -> Vec<u32> {
    let compare = |start: usize| {
        let end = old.len().min(start + MEMBERS_PER_TASK);
        let (mut found, mut index, old, new) = (Vec::new(), start, &old[..end], &new[..end]);
        while index < end {
            if old[index] != hash(&new[index]) {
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

/// Each word is mixed in by a folded multiplication, as in `foldhash`. That crate's hasher is not inlined in a game's debug
/// build, where it would take longer than the memory does.
#[inline(always)]
fn hash(member: &CrowdMember) -> u64 {
    #[inline(always)]
    fn mix(state: u64, low: f32, high: f32) -> u64 {
        let word = u64::from(low.to_bits()) | u64::from(high.to_bits()) << 32;
        let product = u128::from(state ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        product as u64 ^ (product >> 64) as u64
    }
    let CrowdMember { position, size, roll, tint, frame, phase, flip_x, flip_y } = member;
    let (space, [a, b, c, alpha]) = match tint {
        Color::LinearRgba(color) => (0, [color.red, color.green, color.blue, color.alpha]),
        Color::Srgba(color) => (1, [color.red, color.green, color.blue, color.alpha]),
        Color::Hsla(color) => (2, [color.hue, color.saturation, color.lightness, color.alpha]),
        other => (0, other.to_linear().to_f32_array()),
    };
    let whole_numbers = u64::from(*frame) | u64::from(*flip_x) << 32 | u64::from(*flip_y) << 33 | space << 34;
    let state = mix(whole_numbers ^ 0x243f_6a88_85a3_08d3, 0.0, 0.0);
    let state = mix(mix(state, position.x, position.y), position.z, *size);
    mix(mix(mix(state, *roll, *phase), a, b), c, alpha)
}

/// `start` is the index of the first of these members.
fn measure(members: &[CrowdMember], start: usize) -> BlockExtent {
    let mut extent = BlockExtent::EMPTY;
    for (index, member) in (start..).zip(members) {
        if !member.is_valid() {
            extent.invalid.get_or_insert((index, *member));
            continue;
        }
        extent.min = extent.min.min(member.position);
        extent.max = extent.max.max(member.position);
        extent.largest = extent.largest.max(member.size);
        extent.last_frame = extent.last_frame.max(member.frame);
        extent.is_translucent |= member.tint.alpha() < 1.0;
    }
    extent
}

impl BlockExtent {
    const EMPTY: Self = Self {
        min: Vec3::MAX,
        max: Vec3::MIN,
        largest: 0.0,
        last_frame: 0,
        is_translucent: false,
        invalid: None,
    };

    #[inline]
    fn merge(self, other: Self) -> Self {
        Self {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
            largest: self.largest.max(other.largest),
            last_frame: self.last_frame.max(other.last_frame),
            is_translucent: self.is_translucent || other.is_translucent,
            invalid: self.invalid.or(other.invalid),
        }
    }
}

/// What `read_member` in `sprite.wesl` unpacks. `added_phase` is in seconds.
pub(super) fn pack(member: &CrowdMember, added_phase: f32) -> [DataTexel; TEXELS_PER_MEMBER] {
    let [red_green, blue_alpha] = pack_color(member.tint.to_linear());
    let roll = ((member.roll / TAU).rem_euclid(1.0) * 65536.0).round() as u32 & 0xffff;
    let flips = u32::from(member.flip_x) << 30 | u32::from(member.flip_y) << 31;
    [
        member.position.extend(member.phase + added_phase).to_array().map(f32::to_bits),
        [member.size.to_bits(), red_green, blue_alpha, roll | member.frame.min(0x3fff) << 16 | flips],
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_edit_of_any_field_is_found_and_nothing_else() {
        let plain = CrowdMember::default();
        let edited = [
            CrowdMember::at(Vec3::X),
            CrowdMember::at(Vec3::Y),
            CrowdMember::at(Vec3::Z),
            plain.with_size(2.0),
            plain.with_roll(1.0),
            plain.with_phase(1.0),
            plain.with_frame(1),
            plain.with_flip_x(true),
            plain.with_flip_y(true),
            plain.with_tint(LinearRgba::WHITE.with_alpha(0.5)),
            plain.with_tint(LinearRgba::gray(0.5)),
            plain.with_tint(Color::srgb(0.5, 0.5, 0.5)),
            plain.with_tint(Color::hsl(0.5, 0.5, 0.5)),
            plain.with_tint(Color::oklch(0.5, 0.5, 0.5)),
        ];
        let mut members = Members::default();
        members.update(&[plain; 3], 0);
        for member in edited {
            assert_eq!(members.update(&[plain, member, plain], 0), [1]);
            assert!(members.update(&[plain, member, plain], 0).is_empty());
        }
    }
}
