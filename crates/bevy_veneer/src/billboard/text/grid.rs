//! The grid in which `text.wesl` looks up the glyphs that can touch a pixel.
//!
//! A text's block has two texels of header, two for each glyph, and then a list of words. That starts with the position
//! of each cell's glyph indices in the list and of their end, and those indices follow.

use std::ops::Range;

use bevy::prelude::*;

use crate::images::{DataTexel, pack_color};

/// A glyph's cells reach this many ems beyond it, so that it is filtered whole down to two pixels to the em.
const FILTER_REACH: f32 = 0.25;

/// Only glyphs that are piled on each other come near this, and more would take too long to draw.
const MAX_GLYPHS_PER_CELL: u32 = 64;

/// A glyph of a text. Lengths are in font pixels from the top left corner of the text's box.
pub(super) struct PlacedGlyph {
    pub bounds: Rect,
    pub font_size: f32,
    /// Where its curves are in the storage.
    pub curves: Range<usize>,
    pub color: LinearRgba,
}

/// Its lists are kept from one text to the next, for their capacity.
#[derive(Default)]
pub(super) struct GridBuilder {
    pub glyphs: Vec<PlacedGlyph>,
    pub texels: Vec<DataTexel>,
    words: Vec<u32>,
    cursors: Vec<u32>,
}

impl GridBuilder {
    /// Fills `texels` from `glyphs`. It gives the area that they can touch, and the part of its margin that is for filtering.
    pub fn build(&mut self, outline_width: f32) -> (Rect, f32) {
        let count = self.glyphs.len().max(1) as f32;
        let font_size = (self.glyphs.iter().map(|glyph| glyph.font_size).sum::<f32>() / count).max(1e-3);
        let (filter_reach, margin) = (FILTER_REACH * font_size, FILTER_REACH * font_size + outline_width);
        let ink = self.glyphs.iter().map(|glyph| glyph.bounds).reduce(|a, b| a.union(b));
        let area = ink.unwrap_or_default().inflate(margin);
        // Cells are about an em wide, unless that would make many more of them than there are glyphs.
        let side = font_size.max(margin).max((area.size().element_product() / (4.0 * count)).sqrt());
        let cells = (area.size() / side).ceil().clamp(Vec2::ONE, Vec2::splat(4.0 * count)).as_uvec2();
        let cells_per_pixel = cells.as_vec2() / area.size();
        let cells_of = |glyph: &PlacedGlyph| {
            let [first, last] = [glyph.bounds.min - margin, glyph.bounds.max + margin]
                .map(|corner| ((corner - area.min) * cells_per_pixel).as_uvec2().min(cells - 1));
            (first.y..last.y + 1)
                .map(move |row| (row * cells.x + first.x) as usize..(row * cells.x + last.x + 1) as usize)
        };

        let cell_count = cells.element_product() as usize;
        self.cursors.clear();
        self.cursors.resize(cell_count, 0);
        for row in self.glyphs.iter().flat_map(cells_of) {
            self.cursors[row].iter_mut().for_each(|count| *count += 1);
        }
        self.words.clear();
        self.words.push(cell_count as u32 + 1);
        for (cell, cursor) in self.cursors.iter_mut().enumerate() {
            self.words.push(
                self.words[cell] + std::mem::replace(cursor, self.words[cell]).min(MAX_GLYPHS_PER_CELL),
            );
        }
        self.words.resize((self.words[cell_count] as usize).next_multiple_of(4), 0);
        for (index, glyph) in (0..).zip(&self.glyphs) {
            for cell in cells_of(glyph).flatten() {
                if self.cursors[cell] < self.words[cell + 1] {
                    self.words[self.cursors[cell] as usize] = index;
                    self.cursors[cell] += 1;
                }
            }
        }

        self.texels.clear();
        self.texels.push(bits(area.min, cells_per_pixel));
        self.texels.push([cells.x, cells.y, self.glyphs.len() as u32, filter_reach.to_bits()]);
        self.glyphs.iter().for_each(|glyph| self.texels.extend_from_slice(&glyph.pack()));
        self.texels.extend_from_slice(self.words.as_chunks().0);
        (area, filter_reach)
    }
}

fn bits(first: Vec2, second: Vec2) -> DataTexel {
    [first.x.to_bits(), first.y.to_bits(), second.x.to_bits(), second.y.to_bits()]
}

impl PlacedGlyph {
    fn pack(&self) -> [DataTexel; 2] {
        let [red_green, blue_alpha] = pack_color(self.color.with_alpha(self.color.alpha.min(1.0)));
        let (start, end) = (self.curves.start as u32, self.curves.end as u32);
        [bits(self.bounds.min, self.bounds.size()), [start, end, red_green, blue_alpha]]
    }
}
