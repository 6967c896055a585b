//! The one image that holds the curves of every glyph in use, and the grid of every text.

use std::ops::Range;

use bevy::{platform::collections::HashMap, prelude::*};

use crate::images::{DataImage, DataImageWrites, DataTexel};

/// Changed texels that are less than this far apart are uploaded together, since each upload has a fixed cost.
const MAX_GAP: usize = 2048;
const FIRST_CAPACITY: usize = 8192;

/// The image is as large as it can be, and has no room left.
pub(super) struct StorageFull;

pub(super) struct TextStorage {
    pub image: DataImage,
    texels: Vec<DataTexel>,
    /// The starts of the blocks that are free, by their length.
    free: HashMap<usize, Vec<usize>>,
    changed: Vec<Range<usize>>,
}

impl TextStorage {
    pub fn new(images: &Assets<Image>) -> Self {
        Self { image: DataImage::new(images), texels: Vec::new(), free: default(), changed: Vec::new() }
    }

    pub fn clear(&mut self) {
        self.texels.clear();
        self.free.clear();
        self.changed.clear();
    }

    /// Adds texels that stay until the storage is cleared.
    pub fn push(&mut self, texels: &[DataTexel]) -> Result<Range<usize>, StorageFull> {
        let block = self.allocate(texels.len())?;
        self.write(block.start, texels);
        Ok(block)
    }

    /// Puts `texels` in `block`, or in another if they do not suit it. Its length is a power of two, so that a text which
    /// changes a little stays where it is, and so that blocks are easy to use again.
    pub fn replace(&mut self, block: &mut Range<usize>, texels: &[DataTexel]) -> Result<(), StorageFull> {
        if !(texels.len()..=4 * texels.len()).contains(&block.len()) {
            self.release(std::mem::take(block));
            *block = self.allocate(texels.len().next_power_of_two())?;
        }
        self.write(block.start, texels);
        Ok(())
    }

    pub fn release(&mut self, block: Range<usize>) {
        if !block.is_empty() {
            self.free.entry(block.len()).or_default().push(block.start);
        }
    }

    fn allocate(&mut self, len: usize) -> Result<Range<usize>, StorageFull> {
        let start = self.free.get_mut(&len).and_then(Vec::pop).unwrap_or(self.texels.len());
        if start + len > DataImage::MAX_TEXELS {
            return Err(StorageFull);
        }
        self.texels.resize(self.texels.len().max(start + len), default());
        Ok(start..start + len)
    }

    fn write(&mut self, start: usize, texels: &[DataTexel]) {
        self.texels[start..][..texels.len()].copy_from_slice(texels);
        self.changed.push(start..start + texels.len());
    }

    /// Makes the image anew, so that the next upload writes all of it.
    pub fn renew_image(&mut self, images: &mut Assets<Image>) {
        self.image.resize(self.texels.len().next_power_of_two().max(FIRST_CAPACITY), images);
        self.changed.push(0..self.texels.len());
    }

    /// `images` is touched only when the image must grow, so that Bevy sees no change to it otherwise.
    pub fn upload(&mut self, images: &mut ResMut<Assets<Image>>, writes: &mut DataImageWrites) {
        if self.image.capacity() < self.texels.len().max(1) {
            self.renew_image(images);
        }
        self.changed.sort_unstable_by_key(|range| range.start);
        let mut changed = self.changed.drain(..).peekable();
        while let Some(Range { start, mut end }) = changed.next() {
            while let Some(next) = changed.next_if(|next| next.start <= end + MAX_GAP) {
                end = end.max(next.end);
            }
            writes.push(&self.image, start, self.texels[start..end].to_vec());
        }
    }
}
