//! The derived materials in the main world, and the rows of numbers that meshes have in them.
//!
//! A *page* is one bind group with its table. A key needs a second page only when the first is full. Meshes with equal
//! numbers share a row until one of them is edited, which gives that mesh a row of its own.

use std::{hash::BuildHasher, sync::Arc};

use bevy::{
    ecs::entity::EntityHashMap,
    platform::{collections::HashMap, hash::FixedHasher},
    prelude::*,
    render::renderer::RenderDevice,
};

use super::{base_material::BASE_VECTORS, key::MaterialKey};
use crate::driver_bugs;

/// Bevy has 16 bits for a mesh's slot in its material's bind group.
const MAX_ROWS: usize = 1 << 16;

/// What kind of buffer holds the tables.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum TableKind {
    /// A storage buffer of at most this many vectors.
    Storage(usize),
    /// A uniform buffer of exactly this many vectors.
    Uniform(usize),
}

impl TableKind {
    fn for_device(world: &World) -> Self {
        let limits = world.resource::<RenderDevice>().limits();
        // Bevy's own shaders can take nine storage buffers in one stage.
        let has_room = limits.max_storage_buffers_per_shader_stage >= 10;

        let vectors = |bytes: u64| (bytes / size_of::<Vec4>() as u64) as usize;
        if has_room && !driver_bugs::helpers_misread_storage_buffers(world) {
            Self::Storage(vectors(limits.max_storage_buffer_binding_size.min(1 << 27)))
        } else {
            Self::Uniform(vectors(limits.max_uniform_buffer_binding_size.min(1 << 16)))
        }
    }

    pub fn vectors(self) -> usize {
        let (Self::Storage(vectors) | Self::Uniform(vectors)) = self;
        vectors
    }
}

/// A row of a page's table.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Row {
    pub page: usize,
    pub slot: u32,
}

#[derive(Clone, Copy, Default)]
struct RowState {
    /// How many meshes are meant to be drawn with the row.
    owners: u32,
    /// How many meshes are drawn with it. Those can be former owners whose new pipeline is compiling.
    drawn: u32,
    /// The hash under which other meshes can find it, until it is edited.
    shared_as: Option<u64>,
    /// Whether it has been written since the last upload.
    is_written: bool,
}

pub(super) struct Page {
    pub key: Arc<MaterialKey>,
    /// No other page has ever had this number.
    pub serial: u64,
    /// One vector that tells the shader the sizes, and then the rows. Each row has the base material, the techniques'
    /// parameters, and while motion vectors need them, those parameters as they were in the last frame.
    pub table: Vec<Vec4>,
    rows: Vec<RowState>,
    free: Vec<u32>,
    /// How many meshes own one of its rows.
    owners: usize,
    written: Vec<u32>,
    written_before: Vec<u32>,
}

impl Page {
    pub fn stride(&self) -> usize {
        BASE_VECTORS + self.key.parameters as usize + self.previous_vectors()
    }

    fn previous_vectors(&self) -> usize {
        if self.key.keeps_previous { self.key.parameters as usize } else { 0 }
    }

    /// Makes a row's current parameters the last frame's too.
    fn keep_as_previous(&mut self, slot: u32) {
        let (current, previous) = self.values(slot);
        previous.copy_from_slice(&current[BASE_VECTORS..][..previous.len()]);
    }

    pub fn row_count(&self) -> u32 {
        self.rows.len() as u32
    }

    /// The current values of a row, and the last frame's parameters.
    fn values(&mut self, slot: u32) -> (&mut [Vec4], &mut [Vec4]) {
        let (stride, parameters) = (self.stride(), self.previous_vectors());
        self.table[1 + slot as usize * stride..][..stride].split_at_mut(stride - parameters)
    }

    /// Overwrites the end of a row's values.
    fn write(&mut self, slot: u32, values: &[Vec4]) {
        let is_first_write = !std::mem::replace(&mut self.rows[slot as usize].is_written, true);
        self.written.extend(is_first_write.then_some(slot));
        if is_first_write {
            self.keep_as_previous(slot);
        }
        let current = self.values(slot).0;
        let start = current.len() - values.len();
        current[start..].copy_from_slice(values);
    }

    /// Ends a frame, and gives the sorted slots of the rows that must be uploaded.
    pub fn take_changed_slots(&mut self, changed: &mut Vec<u32>) {
        changed.clone_from(&self.written);
        // A row that was written in the last frame and not in this one has stopped moving.
        for slot in std::mem::take(&mut self.written_before) {
            if self.key.keeps_previous && !self.rows[slot as usize].is_written {
                self.keep_as_previous(slot);
                changed.push(slot);
            }
        }
        self.written.iter().for_each(|&slot| self.rows[slot as usize].is_written = false);
        self.written_before = std::mem::take(&mut self.written);
        changed.sort_unstable();
    }
}

/// The pages of one key.
#[derive(Default)]
struct KeyPages {
    all: Vec<usize>,
    shared_rows: HashMap<u64, Row>,
}

#[derive(Resource, Default)]
pub(super) struct MaterialPages {
    pub pages: Vec<Option<Page>>,
    free_pages: Vec<usize>,
    by_key: HashMap<Arc<MaterialKey>, KeyPages>,
    next_serial: u64,
    kind: Option<TableKind>,
    /// The row that the render world draws each mesh with.
    pub drawn: EntityHashMap<Row>,
    /// The meshes that are to be drawn with another row, or with the game's own material.
    pub switches: EntityHashMap<Option<Row>>,
}

fn bytes(vectors: &[Vec4]) -> &[u8] {
    bytemuck::cast_slice(vectors)
}

impl MaterialPages {
    pub fn table_kind(&mut self, world: &World) -> TableKind {
        *self.kind.get_or_insert_with(|| TableKind::for_device(world))
    }

    pub fn page(&self, index: usize) -> &Page {
        self.pages[index].as_ref().expect("a page lives as long as any of its rows is in use")
    }

    fn page_mut(&mut self, index: usize) -> &mut Page {
        self.pages[index].as_mut().expect("a page lives as long as any of its rows is in use")
    }

    /// How many pages some mesh is meant to be drawn with.
    pub fn count_in_use(&self) -> usize {
        self.pages.iter().flatten().filter(|page| page.owners > 0).count()
    }

    /// Gives `entity`, which owns the row `owned`, a row with this key and these values.
    pub fn assign(
        &mut self,
        entity: Entity,
        owned: &mut Option<Row>,
        key: &MaterialKey,
        values: &[Vec4],
        kind: TableKind,
    ) {
        let row = match owned.filter(|row| *self.page(row.page).key == *key) {
            Some(row) => self.edit(row, values, kind),
            None => self.find_or_add(key, values, kind),
        };
        self.set_owned(entity, owned, Some(row));
    }

    /// Whether no other mesh has this row or can come to share it, so that it can be overwritten.
    pub fn is_exclusive(&self, row: Row) -> bool {
        let state = &self.page(row.page).rows[row.slot as usize];
        state.owners == 1 && state.drawn <= 1 && state.shared_as.is_none()
    }

    /// Overwrites the techniques' parameters in a row that [`is_exclusive`](Self::is_exclusive).
    pub fn set_parameters(&mut self, row: Row, parameters: &[Vec4]) {
        let page = self.page_mut(row.page);
        if bytes(&page.values(row.slot).0[BASE_VECTORS..]) != bytes(parameters) {
            page.write(row.slot, parameters);
        }
    }

    /// Makes `entity` own `row` in place of `owned`.
    pub fn set_owned(&mut self, entity: Entity, owned: &mut Option<Row>, row: Option<Row>) {
        if *owned == row {
            return;
        }
        if let Some(row) = row {
            let page = self.page_mut(row.page);
            page.owners += 1;
            page.rows[row.slot as usize].owners += 1;
        }
        if let Some(earlier) = std::mem::replace(owned, row) {
            let page = self.page_mut(earlier.page);
            page.owners -= 1;
            page.rows[earlier.slot as usize].owners -= 1;
            self.free_if_unused(earlier);
        }
        self.switches.insert(entity, row);
    }

    /// Whether `entity` is drawn with the game's material, or is about to be.
    pub fn needs_own_material(&self, entity: Entity) -> bool {
        !self.drawn.contains_key(&entity) || self.switches.get(&entity) == Some(&None)
    }

    /// Records that the render world now draws `entity` with `row`.
    pub fn set_drawn(&mut self, entity: Entity, row: Option<Row>) {
        let earlier = match row {
            Some(row) => {
                self.page_mut(row.page).rows[row.slot as usize].drawn += 1;
                self.drawn.insert(entity, row)
            }
            None => self.drawn.remove(&entity),
        };
        if let Some(earlier) = earlier {
            self.page_mut(earlier.page).rows[earlier.slot as usize].drawn -= 1;
            self.free_if_unused(earlier);
        }
    }

    fn edit(&mut self, row: Row, values: &[Vec4], kind: TableKind) -> Row {
        let page = self.page_mut(row.page);
        let state = page.rows[row.slot as usize];
        if bytes(page.values(row.slot).0) == bytes(values) {
            return row;
        }
        let own = if state.owners > 1 || state.drawn > 1 {
            // The copy starts with the shared values, so that they become its last frame's.
            let (key, shared) = (page.key.clone(), page.values(row.slot).0.to_vec());
            self.add_row(&key, &shared, kind)
        } else {
            self.stop_sharing(row);
            row
        };
        self.page_mut(own.page).write(own.slot, values);
        own
    }

    fn find_or_add(&mut self, key: &MaterialKey, values: &[Vec4], kind: TableKind) -> Row {
        let hash = FixedHasher.hash_one(bytes(values));
        let known = self.by_key.get(key).and_then(|pages| pages.shared_rows.get(&hash)).copied();
        if let Some(row) = known
            && bytes(self.page_mut(row.page).values(row.slot).0) == bytes(values)
        {
            return row;
        }
        let row = self.add_row(key, values, kind);
        if let (None, Some(pages)) = (known, self.by_key.get_mut(key)) {
            pages.shared_rows.insert(hash, row);
            self.page_mut(row.page).rows[row.slot as usize].shared_as = Some(hash);
        }
        row
    }

    fn add_row(&mut self, key: &MaterialKey, values: &[Vec4], kind: TableKind) -> Row {
        let has_room = |&index: &usize| {
            let page = self.page(index);
            !page.free.is_empty()
                || (page.rows.len() < MAX_ROWS && page.table.len() + page.stride() <= kind.vectors())
        };
        let open = self.by_key.get(key).and_then(|pages| pages.all.iter().copied().rfind(has_room));
        let index = open.unwrap_or_else(|| self.add_page(key));
        let page = self.page_mut(index);
        let slot = page.free.pop().unwrap_or_else(|| {
            page.rows.push(default());
            page.table.resize(page.table.len() + page.stride(), Vec4::ZERO);
            page.row_count() - 1
        });
        page.write(slot, values);
        page.keep_as_previous(slot);
        Row { page: index, slot }
    }

    fn add_page(&mut self, key: &MaterialKey) -> usize {
        let key =
            self.by_key.get_key_value(key).map_or_else(|| Arc::new(key.clone()), |(known, _)| known.clone());
        let index = self.free_pages.pop().unwrap_or_else(|| {
            self.pages.push(None);
            self.pages.len() - 1
        });
        self.by_key.entry(key.clone()).or_default().all.push(index);
        self.next_serial += 1;
        let (rows, free, written, written_before) = default();
        let mut page = Page {
            key,
            serial: self.next_serial,
            table: Vec::new(),
            rows,
            free,
            owners: 0,
            written,
            written_before,
        };
        page.table.push(Vec4::new(page.stride() as f32, page.previous_vectors() as f32, 0.0, 0.0));
        self.pages[index] = Some(page);
        index
    }

    fn stop_sharing(&mut self, row: Row) {
        let Some(page) = &mut self.pages[row.page] else { return };
        if let Some(hash) = page.rows[row.slot as usize].shared_as.take()
            && let Some(pages) = self.by_key.get_mut(&page.key)
        {
            pages.shared_rows.remove(&hash);
        }
    }

    fn free_if_unused(&mut self, row: Row) {
        let state = self.page(row.page).rows[row.slot as usize];
        if state.owners + state.drawn > 0 {
            return;
        }
        self.stop_sharing(row);
        let page = self.page_mut(row.page);
        page.free.push(row.slot);
        if page.free.len() == page.rows.len() {
            let key = page.key.clone();
            self.pages[row.page] = None;
            self.free_pages.push(row.page);
            let pages = self.by_key.entry(key.clone()).or_default();
            pages.all.retain(|&index| index != row.page);
            if pages.all.is_empty() {
                self.by_key.remove(&key);
            }
        }
    }
}
