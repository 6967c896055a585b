//! Checks on a text and its style, before Bevy lays it out.

use bevy::{
    prelude::*,
    text::{InlineBox, LetterSpacing, LineHeight, RemSize, TextBounds, TextElement},
};

use super::BillboardText;
use crate::{
    diagnostics::{Finite, ResolveError, ValidationError},
    images::missing_asset_error,
};

/// Bevy warns of a larger font size. No other length of a text's style has a use beyond it either.
pub(super) const MAX_LENGTH: f32 = 1000.0;

/// What the relative sizes of a font refer to.
#[derive(Clone, Copy)]
pub(super) struct FontUnits {
    pub viewport: Vec2,
    pub rem: RemSize,
}

pub(super) fn check_bounds(bounds: &TextBounds) -> Result<(), ValidationError> {
    for (name, length) in [("TextBounds::width", bounds.width), ("TextBounds::height", bounds.height)] {
        if let Some(length) = length.filter(|length| !(0.0..=1e6).contains(length)) {
            return Err(ValidationError::field(name, length, "between 0 and a million, or to `None`"));
        }
    }
    Ok(())
}

/// `characters` counts those of the spans so far.
pub(super) fn check_span(
    span: &TextElement,
    characters: &mut usize,
    (units, fonts, server): (FontUnits, &Assets<Font>, &AssetServer),
) -> Result<(), ResolveError> {
    let (text, font, color, line_height, spacing) = match *span {
        TextElement::Text { text, font, color, line_height, letter_spacing } => {
            (text, font, color, line_height, letter_spacing)
        }
        TextElement::Box(inline_box) => return Ok(check_box(inline_box)?),
    };
    if text.is_empty() {
        return Ok(());
    }
    *characters += text.chars().count();
    if *characters > BillboardText::MAX_CHARACTERS {
        let cause =
            format_args!("it has {characters} characters, and {} is the most", BillboardText::MAX_CHARACTERS);
        return Err(ValidationError::new(cause, "Shorten it, or split it among several entities").into());
    }
    let font_size = font.font_size.eval(units.viewport, units.rem);
    let (LineHeight::Px(line_height) | LineHeight::RelativeToFont(line_height)) = line_height;
    let (LetterSpacing::Px(spacing) | LetterSpacing::Rem(spacing)) = spacing;
    for (name, length, least) in [
        ("font_size", font_size, 0.01),
        ("LineHeight", line_height, 0.0),
        ("LetterSpacing", spacing, -MAX_LENGTH),
    ] {
        if !(least..=MAX_LENGTH).contains(&length) {
            return Err(ValidationError::field(
                name,
                length,
                format_args!("between {least} and {MAX_LENGTH}"),
            )
            .into());
        }
    }
    if !color.all_finite() {
        return Err(ValidationError::field(
            "TextColor",
            format_args!("{color:?}"),
            "a colour of finite numbers",
        )
        .into());
    }
    missing_font(span, fonts).map_or(Ok(()), |handle| Err(missing_asset_error(server, handle, "font")))
}

fn check_box(inline_box: &InlineBox) -> Result<(), ValidationError> {
    if inline_box.size.to_array().iter().all(|length| (0.0..=MAX_LENGTH).contains(length)) {
        return Ok(());
    }
    Err(ValidationError::field(
        "InlineBox::size",
        inline_box.size,
        format_args!("between 0 and {MAX_LENGTH}"),
    ))
}

/// The first of a span's fonts that is not an asset yet.
pub(super) fn missing_font<'a>(span: &TextElement<'a>, fonts: &Assets<Font>) -> Option<&'a Handle<Font>> {
    let TextElement::Text { font, .. } = *span else { return None };
    font.font.flatten().into_iter().find_map(|source| match source {
        FontSource::Handle(handle) if !fonts.contains(handle) => Some(handle),
        _ => None,
    })
}

/// The error for a text of which nothing could be laid out.
pub(super) fn no_font_error(font: &FontSource) -> ValidationError {
    match font {
        FontSource::Handle(handle) => ValidationError::new(
            format_args!(
                "its font{} holds no typeface",
                handle.path().map_or(default(), |path| format!(" {:?}", path.to_string()))
            ),
            "Give it a TrueType or an OpenType file",
        ),
        family => ValidationError::new(
            format_args!("no font of the family {family:?} is known"),
            "Load one of that family, or give its `TextFont` a handle",
        ),
    }
}
