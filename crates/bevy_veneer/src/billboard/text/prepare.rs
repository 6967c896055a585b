//! Laying out the texts that have changed, and putting their glyphs in the storage.

use std::ops::Range;

use bevy::{
    app::AnimationSystems,
    ecs::{
        entity::{EntityHashMap, EntityHashSet},
        system::SystemParam,
    },
    prelude::*,
    text::{
        ComputedTextBlock, FontCx, LayoutCx, RemSize, ScaleCx, TextBounds, TextElement, TextPipeline,
        TextReader, detect_text_needs_rerender,
    },
    window::PrimaryWindow,
};

use super::{
    BillboardText,
    glyphs::GlyphCache,
    grid::GridBuilder,
    marks::without_surplus_marks,
    storage::{StorageFull, TextStorage},
    validation::{FontUnits, MAX_LENGTH, check_bounds, check_span, missing_font, no_font_error},
};
use crate::{
    changes::Changes,
    diagnostics::{ResolveError, ValidationError},
    images::DataImageWrites,
    schedule::{InternalSystems, is_device_replaced, is_in_use},
    surface::DirtySurfaces,
};

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<PreparedTexts>().add_systems(
        PostUpdate,
        find_changed_texts
            .pipe(prepare_texts)
            .run_if(resource_exists::<TextPipeline>.and_then(is_in_use::<BillboardText>))
            .in_set(InternalSystems::Texts)
            .after(AnimationSystems)
            .after(detect_text_needs_rerender),
    );
    app.add_systems(
        PostUpdate,
        renew_storage
            .run_if(is_device_replaced)
            .after(InternalSystems::Crowds)
            .before(InternalSystems::Texts),
    );
}

fn renew_storage(
    mut prepared: ResMut<PreparedTexts>,
    (mut images, mut writes): (ResMut<Assets<Image>>, ResMut<DataImageWrites>),
) {
    if let Some(storage) = &mut prepared.storage {
        storage.renew_image(&mut images);
        storage.upload(&mut images, &mut writes);
    }
}

#[derive(Resource, Default)]
pub(in crate::billboard) struct PreparedTexts {
    texts: EntityHashMap<PreparedText>,
    /// It is made when the first text comes, and dropped with the last.
    pub(super) storage: Option<TextStorage>,
    glyphs: GlyphCache,
    /// The texts whose font is missing. They are tried again in each frame.
    waiting: EntityHashSet,
    units: Option<(Vec2, f32)>,
}

struct PreparedText {
    /// The root's text and the outline's width, by which an edit of any other field is known to need no work.
    source: (String, f32),
    block: Range<usize>,
    shape: Result<TextShape, ResolveError>,
}

/// Lengths are in font pixels from the top left corner of the text's box.
pub(in crate::billboard) struct TextShape {
    /// The size of the box. It is zero for an empty text.
    pub size: Vec2,
    /// Where the glyphs and their outlines can touch a pixel.
    pub area: Rect,
    /// How far the plate can touch one beyond its edge.
    pub filter_reach: f32,
    /// Where its grid is in the storage.
    pub start: usize,
    /// The first character that its font cannot draw.
    pub missing: Option<char>,
    /// Whether a letter has lost some of its marks.
    pub is_trimmed: bool,
    /// Whether the colour of every span has an alpha of 1.
    pub is_opaque: bool,
}

/// What laying a text out has found.
struct Measured {
    /// The size of its box, in font pixels.
    size: Vec2,
    /// How many units of the layout make one font pixel.
    scale: f32,
    is_trimmed: bool,
}

/// Parley rounds baselines to whole units, so a text with a smaller font is laid out larger by a power of ten.
const SMALLEST_LAID_OUT: f32 = 8.0;

impl PreparedTexts {
    pub fn shape(&self, text: Entity) -> Result<&TextShape, ResolveError> {
        self.texts.get(&text).ok_or(ResolveError::Pending)?.shape.as_ref().map_err(Clone::clone)
    }
}

fn outline_width(text: &BillboardText) -> f32 {
    // The technique reports a width beyond these, or one that is NaN.
    text.outline
        .as_ref()
        .map(|outline| outline.width)
        .filter(|width| (0.0..=MAX_LENGTH).contains(width))
        .unwrap_or(0.0)
}

fn find_changed_texts(
    (edited, bounds): (Changes<BillboardText>, Changes<TextBounds, With<BillboardText>>),
    (blocks, colors): (Changes<ComputedTextBlock, With<BillboardText>>, Changes<TextColor>),
    (parents, mut childless): (Query<&ChildOf, With<TextSpan>>, RemovedComponents<Children>),
    (window, rem): (Option<Single<&Window, With<PrimaryWindow>>>, Res<RemSize>),
    (all_blocks, mut removed): (
        Query<(Entity, &ComputedTextBlock), With<BillboardText>>,
        RemovedComponents<BillboardText>,
    ),
    prepared: ResMut<PreparedTexts>,
) -> (EntityHashSet, FontUnits) {
    let PreparedTexts { texts, storage, waiting, units: earlier_units, .. } = prepared.into_inner();
    for text in removed.read().filter_map(|entity| texts.remove(&entity)) {
        storage.iter_mut().for_each(|storage| storage.release(text.block.clone()));
    }
    let mut changed = std::mem::take(waiting);
    edited.for_each(|entity, text| {
        let is_same =
            |known: &PreparedText| known.source.0 == text.text && known.source.1 == outline_width(text);
        changed.extend((!texts.get(&entity).is_some_and(is_same)).then_some(entity));
    });
    bounds.for_each(|entity, _| _ = changed.insert(entity));
    blocks.for_each(|entity, _| _ = changed.insert(entity));
    let root_of =
        |span| std::iter::successors(Some(span), |&it| parents.get(it).ok().map(ChildOf::parent)).last();
    let mut mark_root = |span| changed.extend(root_of(span).filter(|root| texts.contains_key(root)));
    colors.for_each(|span, _| mark_root(span));
    childless.read().for_each(mark_root);

    // Bevy's `Text2d` takes the same size where there is no window.
    let viewport = window.map_or(Vec2::splat(1000.0), |window| window.resolution.size());
    if earlier_units.replace((viewport, rem.0)) != Some((viewport, rem.0)) {
        changed.extend(
            all_blocks.iter().filter(|(_, block)| block.needs_rerender(true, true)).map(|(entity, _)| entity),
        );
    }
    (changed, FontUnits { viewport, rem: *rem })
}

/// Bevy's text layout.
#[derive(SystemParam)]
struct Typesetter<'w, 's> {
    texts: Query<
        'w,
        's,
        (
            &'static BillboardText,
            Option<(&'static TextLayout, &'static TextBounds, &'static mut ComputedTextBlock)>,
        ),
    >,
    reader: TextReader<'w, 's, BillboardText>,
    pipeline: ResMut<'w, TextPipeline>,
    font_context: ResMut<'w, FontCx>,
    layout_context: ResMut<'w, LayoutCx>,
    scale_context: ResMut<'w, ScaleCx>,
    fonts: Res<'w, Assets<Font>>,
    server: Res<'w, AssetServer>,
    colors: Local<'s, Vec<LinearRgba>>,
    grid: Local<'s, GridBuilder>,
}

fn prepare_texts(
    In((mut changed, units)): In<(EntityHashSet, FontUnits)>,
    mut typesetter: Typesetter,
    (mut images, mut writes): (ResMut<Assets<Image>>, ResMut<DataImageWrites>),
    (prepared, mut dirty): (ResMut<PreparedTexts>, ResMut<DirtySurfaces>),
) {
    let prepared = prepared.into_inner();
    if changed.is_empty() {
        if prepared.texts.is_empty() {
            *prepared = default();
        }
        return;
    }
    let mut storage = prepared.storage.take().unwrap_or_else(|| TextStorage::new(&images));
    let mut prepare_all = |prepared: &mut PreparedTexts, storage: &mut TextStorage, texts: &EntityHashSet| {
        texts
            .iter()
            .filter(|&&text| prepared.prepare(text, units, &mut typesetter, storage, &mut dirty).is_err())
            .count()
    };
    if prepare_all(prepared, &mut storage, &changed) > 0 {
        // Glyphs that are no longer shown stay in the storage until it is full. So everything starts over.
        storage.clear();
        prepared.glyphs = default();
        changed.extend(prepared.texts.drain().map(|(text, _)| text));
        prepare_all(prepared, &mut storage, &changed);
    }
    storage.upload(&mut images, &mut writes);
    prepared.storage = Some(storage);
}

impl PreparedTexts {
    fn prepare(
        &mut self,
        entity: Entity,
        units: FontUnits,
        typesetter: &mut Typesetter,
        storage: &mut TextStorage,
        dirty: &mut DirtySurfaces,
    ) -> Result<(), StorageFull> {
        let measured = typesetter.lay_out(entity, units);
        let Ok((text, style)) = typesetter.texts.get(entity) else { return Ok(()) };
        let new = || PreparedText { source: default(), block: 0..0, shape: Err(ResolveError::Pending) };
        let prepared = self.texts.entry(entity).or_insert_with(new);
        prepared.source.0.clone_from(&text.text);
        prepared.source.1 = outline_width(text);
        let (Measured { size, scale, is_trimmed }, layout) = match (measured, style) {
            (Ok(measured), Some((.., computed))) => (measured, computed.buffer()),
            (outcome, _) => {
                let (error, is_about_font) = outcome.err().unwrap_or((ResolveError::Pending, false));
                self.waiting.extend(is_about_font.then_some(entity));
                if prepared.shape.as_ref().err() != Some(&error) {
                    dirty.entities.insert(entity);
                }
                prepared.shape = Err(error);
                return Ok(());
            }
        };
        dirty.edited.push(entity);
        let Typesetter { grid, colors, scale_context, .. } = typesetter;
        let is_opaque = colors.iter().all(LinearRgba::is_fully_opaque);
        let shape = self
            .glyphs
            .place(layout, scale, colors, &mut grid.glyphs, (storage, scale_context))
            .and_then(|missing| {
                let (area, filter_reach) = grid.build(prepared.source.1);
                storage.replace(&mut prepared.block, &grid.texels)?;
                Ok(TextShape {
                    size,
                    area,
                    filter_reach,
                    start: prepared.block.start,
                    missing,
                    is_trimmed,
                    is_opaque,
                })
            });
        let outcome = shape.as_ref().map(|_| ()).map_err(|_| StorageFull);
        prepared.shape = shape.map_err(|StorageFull| {
            ValidationError::new("all the texts together need more than 64 MB", "Show fewer or shorter ones")
                .into()
        });
        outcome
    }
}

impl Typesetter<'_, '_> {
    /// An error comes with whether a font that is yet to be added could mend it.
    fn lay_out(&mut self, entity: Entity, units: FontUnits) -> Result<Measured, (ResolveError, bool)> {
        let invalid = |error: ValidationError| (ResolveError::from(error), false);
        let (mut characters, mut font) = (0, None);
        let mut smallest_font = SMALLEST_LAID_OUT;
        self.colors.clear();
        for (_, _, span) in self.reader.iter(entity) {
            check_span(&span, &mut characters, (units, &self.fonts, &self.server))
                .map_err(|error| (error, missing_font(&span, &self.fonts).is_some()))?;
            let TextElement::Text { text, font: style, color, .. } = span else {
                // An inline box draws nothing, but Bevy counts it among the spans.
                self.colors.push(LinearRgba::WHITE);
                continue;
            };

            self.colors.push(color.to_linear());
            if !text.is_empty() {
                smallest_font = smallest_font.min(style.font_size.eval(units.viewport, units.rem));
            }
            if font.is_none() && !text.trim().is_empty() {
                font = Some(style.font.clone());
            }
        }
        let style =
            self.texts.get_mut(entity).ok().and_then(|(_, style)| style).filter(|_| !self.colors.is_empty());
        let Some((layout, bounds, mut computed)) = style else {
            let cause = "one of the components of Bevy's text that it requires has been removed";
            return Err(invalid(ValidationError::new(cause, "Insert the `BillboardText` again")));
        };
        check_bounds(bounds).map_err(invalid)?;
        let bounds =
            TextBounds { width: bounds.width.filter(|_| layout.linebreak != LineBreak::NoWrap), ..*bounds };
        let scale = ops::powf(10.0, ops::log10(SMALLEST_LAID_OUT / smallest_font).ceil());
        let scaled_bounds = TextBounds {
            width: bounds.width.map(|width| width * scale),
            height: bounds.height.map(|height| height * scale),
        };

        let mut spans: Vec<_> = self.reader.iter(entity).collect();
        let texts: Vec<&mut &str> = spans
            .iter_mut()
            .filter_map(|(.., span)| match span {
                TextElement::Text { text, .. } => Some(text),
                TextElement::Box(_) => None,
            })
            .collect();
        let trimmed = without_surplus_marks(texts.iter().map(|text| **text));
        for (text, kept) in texts.into_iter().zip(trimmed.iter().flatten()) {
            *text = kept;
        }

        // A change to the block is how Bevy asks for a new layout, so this must not count as one.
        let computed = computed.bypass_change_detection();
        self.pipeline
            .update_buffer(
                &self.fonts,
                spans.into_iter(),
                layout.linebreak,
                layout.justify,
                scaled_bounds,
                scale,
                computed,
                &mut self.font_context,
                &mut self.layout_context,
                units.viewport,
                units.rem,
            )
            .map_err(|error| invalid(ValidationError::new(error, "Check its `TextFont`")))?;
        let layout = computed.buffer();
        if let Some(font) = font.filter(|_| layout.lines().all(|line| line.runs().all(|run| run.is_empty())))
        {
            // Bevy marks the `TextFont` as changed when a font of its family is added.
            return Err(invalid(no_font_error(&font)));
        }
        let laid_out = Vec2::new(layout.full_width(), layout.height()).ceil() / scale;
        let size = Vec2::new(bounds.width.unwrap_or(laid_out.x), bounds.height.unwrap_or(laid_out.y));
        let size = if characters == 0 { Vec2::ZERO } else { size };
        Ok(Measured { size, scale, is_trimmed: trimmed.is_some() })
    }
}
