//! Finding the curves of each glyph of a text that has been laid out.

use std::{hash::BuildHasher, ops::Range};

use bevy::{
    platform::{collections::HashMap, hash::FixedHasher},
    prelude::*,
    text::{ScaleCx, TextBrush},
};
use parley::{Layout, PositionedLayoutItem, Run};
use swash::FontRef;

use super::{
    curves::{GlyphCurves, SCALER_SIZE},
    grid::PlacedGlyph,
    storage::{StorageFull, TextStorage},
};

/// The glyph that a font shows for a character that it lacks.
const NOT_DEFINED: u32 = 0;

/// The glyphs whose curves are in the storage. One that draws nothing has `None`.
#[derive(Default)]
pub(super) struct GlyphCache(HashMap<(Typeface, u32), Option<StoredGlyph>>);

/// A hash of a font and its variation.
type Typeface = u64;

/// A font file begins with the checksums of its tables.
const HEADER_BYTES: usize = 512;

/// A system font is known by its contents, because its data gets a new id whenever it has been idle for a few frames.
fn typeface_of(run: &Run<TextBrush>) -> Typeface {
    let bytes: &[u8] = run.font().data.as_ref();
    let header = &bytes[..bytes.len().min(HEADER_BYTES)];
    FixedHasher.hash_one((header, bytes.len(), run.font().index, run.normalized_coords()))
}

#[derive(Clone)]
struct StoredGlyph {
    /// In ems.
    bounds: Rect,
    curves: Range<usize>,
}

impl GlyphCache {
    /// Fills `placed`, with a colour for each span. `scale` units of the layout make a font pixel. It gives the first
    /// character that cannot be drawn.
    pub fn place(
        &mut self,
        layout: &Layout<TextBrush>,
        scale: f32,
        colors: &[LinearRgba],
        placed: &mut Vec<PlacedGlyph>,
        (storage, scaling): (&mut TextStorage, &mut ScaleCx),
    ) -> Result<Option<char>, StorageFull> {
        placed.clear();
        let mut missing = None;
        for item in layout.lines().flat_map(|line| line.items()) {
            let PositionedLayoutItem::GlyphRun(glyphs) = item else { continue };
            let run = glyphs.run();
            let color = colors.get(glyphs.style().brush.section_index as usize).copied().unwrap_or_default();
            let typeface = typeface_of(run);
            let (font_size, mut may_lack_glyph) = (run.font_size() / scale, false);
            for glyph in glyphs.positioned_glyphs() {
                let stored = match self.0.get(&(typeface, glyph.id)) {
                    Some(stored) => stored.clone(),
                    None => {
                        let stored = store(run, glyph.id, storage, scaling)?;
                        self.0.entry((typeface, glyph.id)).or_insert(stored).clone()
                    }
                };
                may_lack_glyph |= glyph.id == NOT_DEFINED || stored.is_none();
                placed.extend(stored.map(|StoredGlyph { bounds, curves }| {
                    let [min, max] = [bounds.min, bounds.max]
                        .map(|it| Vec2::new(glyph.x, glyph.y) / scale + it * font_size);
                    PlacedGlyph { bounds: Rect { min, max }, font_size, curves, color }
                }));
            }
            if may_lack_glyph && missing.is_none() {
                missing = self.first_missing(run, typeface);
            }
        }
        Ok(missing)
    }

    /// An emoji without an outline is a coloured picture, which the shader cannot draw.
    fn first_missing(&self, run: &Run<TextBrush>, typeface: Typeface) -> Option<char> {
        let is_blank = |glyph: u32| self.0.get(&(typeface, glyph)).is_some_and(Option::is_none);
        let mut clusters = run.clusters().filter(|cluster| !cluster.source_char().is_whitespace());
        let missing = clusters.find(|cluster| {
            cluster
                .glyphs()
                .next()
                .is_some_and(|it| it.id == NOT_DEFINED || (cluster.is_emoji() && is_blank(it.id)))
        });
        missing.map(|cluster| cluster.source_char())
    }
}

fn store(
    run: &Run<TextBrush>,
    glyph: u32,
    storage: &mut TextStorage,
    scaling: &mut ScaleCx,
) -> Result<Option<StoredGlyph>, StorageFull> {
    let font = run.font();
    let face = FontRef::from_index(font.data.as_ref(), font.index as usize);
    let curves = face.zip(u16::try_from(glyph).ok()).and_then(|(face, glyph)| {
        let builder = scaling.0.builder_with_id(face, [font.data.id(), font.index.into()]);
        GlyphCurves::new(
            glyph,
            &mut builder.size(SCALER_SIZE).normalized_coords(run.normalized_coords()).build(),
        )
    });
    curves
        .map(|GlyphCurves { bounds, texels }| Ok(StoredGlyph { bounds, curves: storage.push(&texels)? }))
        .transpose()
}
