//! Giving neighbouring groups different ranges of layers, so that two which lie in one plane do not interleave.
//!
//! The depth buffer has room for only a few ranges, so distant groups share them. A group takes another range when the
//! nearest group in its own is less than half as far away as the nearest in that other one.

use bevy::{ecs::entity::EntityHashMap, prelude::*};

const RANGES: usize = 16;
const LAYERS_PER_RANGE: usize = 8;
/// How many pairs of groups a frame compares. Where there are more, the groups take turns.
const PAIRS_PER_FRAME: usize = 16_384;

#[derive(Default)]
pub(super) struct LayerRanges {
    /// The flat groups of this frame.
    groups: Vec<FlatGroup>,
    next_range: usize,
    next_group: usize,
}

struct FlatGroup {
    root: Entity,
    position: Vec3A,
    range: usize,
    /// How many ranges its parts fill.
    span: usize,
}

impl LayerRanges {
    /// The first layer of a new group.
    pub fn allocate(&mut self) -> u32 {
        self.next_range = (self.next_range + 1) % RANGES;
        (self.next_range * LAYERS_PER_RANGE) as u32
    }

    pub fn add(&mut self, root: Entity, position: Vec3A, first_layer: u32, parts: usize) {
        let (range, span) = (first_layer as usize / LAYERS_PER_RANGE, parts.div_ceil(LAYERS_PER_RANGE));
        self.groups.push(FlatGroup { root, position, range, span });
    }

    /// Ends the frame, and gives the new first layer of each root that has changed its range.
    pub fn separate_neighbours(&mut self) -> EntityHashMap<u32> {
        let (count, mut moved) = (self.groups.len(), EntityHashMap::new());
        for _ in 0..count.min(PAIRS_PER_FRAME.div_ceil(count.max(1))) {
            self.next_group = (self.next_group + 1) % count;
            if let Some(range) = self.better_range(&self.groups[self.next_group]) {
                let group = &mut self.groups[self.next_group];
                group.range = range;
                moved.insert(group.root, (range * LAYERS_PER_RANGE) as u32);
            }
        }
        self.groups.clear();
        moved
    }

    fn better_range(&self, group: &FlatGroup) -> Option<usize> {
        let mut nearest = [f32::INFINITY; RANGES];
        for other in self.groups.iter().filter(|other| other.root != group.root) {
            let squared_distance = other.position.distance_squared(group.position);
            for known in nearest.iter_mut().skip(other.range).take(other.span) {
                *known = known.min(squared_distance);
            }
        }
        let room =
            |range: usize| nearest.into_iter().skip(range).take(group.span).fold(f32::INFINITY, f32::min);
        let best = (0..RANGES).max_by(|&a, &b| room(a).total_cmp(&room(b)))?;
        (4.0 * room(group.range) < room(best)).then_some(best)
    }
}
