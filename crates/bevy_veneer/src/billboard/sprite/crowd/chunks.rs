//! Where a crowd's members lie on the GPU, so that neighbours share a chunk and are culled together.
//!
//! Each member has a *slot*. The slots are handed out by splitting the crowd in two across its longest side, again and
//! again, as in a k-d tree. A member keeps its slot when it is edited, so that only it is uploaded, and its chunk grows
//! to hold it. Once many edits have spread the chunks out, the slots are handed out anew.

use std::sync::Arc;

use bevy::{camera::primitives::Aabb, prelude::*};

use super::CrowdMember;
use crate::bevy_internals::ChunkedMesh;

const CHUNK_LEN: usize = ChunkedMesh::CHUNK_LEN;

/// Handing out the slots uploads every member, so it waits until the edits number one for every so many of them.
const MEMBERS_PER_EDIT: usize = 16;

#[derive(Default)]
pub(super) struct Chunks {
    /// The member in each slot.
    pub members: Vec<u32>,
    /// The slot of each member.
    slots: Vec<u32>,
    pub bounds: Arc<Vec<Aabb>>,
    /// Whether each member's slot is its index.
    keeps_order: bool,
    /// The result of `spread` when the slots were handed out, and the number of edits since.
    first_spread: f32,
    edits: usize,
}

impl Chunks {
    /// Follows an edit of the members at `changed`. It gives the sorted slots to upload, or `None` for all of them.
    pub fn update(
        &mut self,
        members: &[CrowdMember],
        changed: &[u32],
        keeps_order: bool,
    ) -> Option<Vec<u32>> {
        let is_new = self.members.is_empty() || keeps_order != self.keeps_order;
        self.keeps_order = keeps_order;
        if !is_new {
            let is_shorter = members.len() < self.members.len();
            let mut written = self.resize(members.len());
            written.extend(changed.iter().map(|&member| self.slots[member as usize]));
            written.sort_unstable();
            written.dedup();
            let edited = written.chunk_by(|&a, &b| a as usize / CHUNK_LEN == b as usize / CHUNK_LEN);
            let cut = members.len().checked_sub(1).filter(|_| is_shorter);
            self.measure(members, edited.map(|run| run[0] as usize).chain(cut).map(|slot| slot / CHUNK_LEN));
            self.edits += changed.len();
            let has_spread = || self.spread() > 2.0 * self.first_spread + 1.0;
            if keeps_order || self.edits * MEMBERS_PER_EDIT < members.len() || !has_spread() {
                return Some(written);
            }
        }
        self.assign_slots(members);
        None
    }

    /// New members take new slots, and the last slots fill the gaps that others leave. It gives those gaps.
    fn resize(&mut self, len: usize) -> Vec<u32> {
        let added = self.members.len() as u32..len as u32;
        self.members.extend(added.clone());
        self.slots.extend(added);
        let gaps: Vec<u32> = self.slots.drain(len..).filter(|&slot| (slot as usize) < len).collect();
        let moved: Vec<u32> = self.members.drain(len..).filter(|&member| (member as usize) < len).collect();
        for (&slot, member) in gaps.iter().zip(moved) {
            (self.members[slot as usize], self.slots[member as usize]) = (member, slot);
        }
        gaps
    }

    fn assign_slots(&mut self, members: &[CrowdMember]) {
        let mut points: Vec<(Vec3, u32)> = members.iter().map(|member| member.position).zip(0..).collect();
        if !self.keeps_order {
            split(&mut points);
        }
        self.members = points.into_iter().map(|(_, member)| member).collect();
        self.slots.resize(members.len(), 0);
        (0..).zip(&self.members).for_each(|(slot, &member)| self.slots[member as usize] = slot);
        self.measure(members, 0..members.len().div_ceil(CHUNK_LEN));
        (self.first_spread, self.edits) = (self.spread(), 0);
    }

    fn measure(&mut self, members: &[CrowdMember], chunks: impl Iterator<Item = usize>) {
        let bounds = Arc::make_mut(&mut self.bounds);
        bounds.resize(members.len().div_ceil(CHUNK_LEN), default());
        for chunk in chunks {
            let slots = self.members[chunk * CHUNK_LEN..].iter().take(CHUNK_LEN);
            bounds[chunk] =
                Aabb::enclosing(slots.map(|&member| members[member as usize].position)).unwrap_or_default();
        }
    }

    /// The sizes of all the chunks, over that of the whole crowd.
    fn spread(&self) -> f32 {
        let corners = self.bounds.iter().flat_map(|chunk| [chunk.min(), chunk.max()].map(Vec3::from));
        let whole = Aabb::enclosing(corners).unwrap_or_default().half_extents.element_sum();
        self.bounds.iter().map(|chunk| chunk.half_extents.element_sum()).sum::<f32>()
            / whole.max(f32::MIN_POSITIVE)
    }
}

fn split(points: &mut [(Vec3, u32)]) {
    if points.len() <= CHUNK_LEN {
        return;
    }
    let around = Aabb::enclosing(points.iter().map(|point| point.0)).unwrap_or_default();
    let (axis, middle) =
        (around.half_extents.max_position(), points.len().div_ceil(CHUNK_LEN) / 2 * CHUNK_LEN);
    points.select_nth_unstable_by(middle, |a, b| a.0[axis].total_cmp(&b.0[axis]));
    let (low, high) = points.split_at_mut(middle);
    split(low);
    split(high);
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scattered(index: usize) -> CrowdMember {
        CrowdMember::at(Vec3::new((index * 7919 % 1009) as f32, 0.0, (index * 104_729 % 1013) as f32))
    }

    #[test]
    fn every_member_has_one_slot_within_its_chunk_as_the_crowd_grows_and_shrinks() {
        let (mut chunks, mut on_gpu, mut earlier) = (Chunks::default(), Vec::new(), 0);
        for len in [5000, 5001, 9000, 8999, 3072, 1, 0, 2500] {
            let members: Vec<_> = (0..len).map(scattered).collect();
            let added: Vec<u32> = (std::mem::replace(&mut earlier, len) as u32..len as u32).collect();
            let written = chunks.update(&members, &added, false).unwrap_or_else(|| (0..len as u32).collect());
            on_gpu.resize(len, u32::MAX);
            written.into_iter().for_each(|slot| on_gpu[slot as usize] = chunks.members[slot as usize]);
            for (slot, &member) in on_gpu.iter().enumerate() {
                let (bounds, position) = (chunks.bounds[slot / CHUNK_LEN], members[member as usize].position);
                assert_eq!(chunks.slots[member as usize] as usize, slot);
                assert!((Vec3A::from(position) - bounds.center).abs().cmple(bounds.half_extents).all());
            }
        }
    }

    #[test]
    fn a_crowd_whose_members_have_mingled_gets_new_slots() {
        let mut members: Vec<_> = (0..40_000).map(scattered).collect();
        let (mut chunks, all) = (Chunks::default(), Vec::from_iter(0..40_000));
        chunks.update(&members, &all, false);
        let tight = chunks.spread();
        members.iter_mut().for_each(|member| member.position.x += 5.0);
        assert!(chunks.update(&members, &all, false).is_some());
        members.sort_by(|a, b| a.position.x.total_cmp(&b.position.x));
        assert!(chunks.update(&members, &all, false).is_none());
        assert!(chunks.spread() < 1.2 * tight);
    }
}
