//! Text that faces each view.
//!
//! Bevy lays the text out. A text is then one quad, whose fragment shader finds the glyphs under each pixel in a grid and
//! measures how much of the pixel their curves cover. So there is no picture of a glyph that could blur, every font and
//! size draws in one batch, and the plate, the outline and the letters blend as one.

mod curves;
mod depth;
mod glyphs;
mod grid;
mod marks;
mod prepare;
mod storage;
mod technique;
mod validation;

use bevy::{
    prelude::*,
    text::{LetterSpacing, LineHeight, TextBounds, TextSection},
};

#[cfg(feature = "picking")]
pub(super) use self::prepare::PreparedTexts;
use super::{Billboard, quads::add_quad_kind};
use crate::{diagnostics::impl_finite, reflect::Unit, surface::add_technique};

pub(crate) fn plugin(app: &mut App) {
    add_quad_kind::<BillboardText>(app, depth::DEFAULT_MATERIAL, AlphaMode::Blend);
    app.add_plugins((depth::plugin, prepare::plugin));
    add_technique::<BillboardText>(app);
}

/// A component that shows text as a [`Billboard`], for a name tag, a damage number or a sign. The text stays sharp at
/// any size.
///
/// Style it like Bevy's `Text2d`, with `TextFont`, `TextColor`, `TextLayout`, `TextBounds`, `LineHeight`,
/// `LetterSpacing` and `TextSpan` children. Their sizes are in *font pixels*, which [`pixel_size`](Self::pixel_size)
/// converts to the entity's local units.
///
/// It needs no mesh or material, and is unlit unless the entity has a `MeshMaterial3d<StandardMaterial>`. Below another
/// entity that has a `Billboard`, it turns with that group, unless its own `Billboard` sets more than `pivot` and
/// `roll`. It needs the `text` cargo feature, which is on by default.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::{TextOutline, TextPlate, prelude::*}};
/// fn put_up_signs(mut commands: Commands) {
///     commands.spawn(BillboardText::new("Shop"));
///
///     commands.spawn((
///         BillboardText::new("Smith ").with_outline(TextOutline::default()).with_plate(TextPlate::default()),
///         TextFont::from_font_size(32.0),
///         Transform::from_xyz(0.0, 2.0, 0.0),
///         children![(TextSpan::new("level 12"), TextColor(Color::srgb(1.0, 0.8, 0.2)))],
///     ));
/// }
/// ```
#[derive(Component, Reflect, Clone, Debug, PartialEq)]
#[reflect(Component, Default, Clone, Debug)]
#[require(
    Billboard,
    Transform,
    Visibility,
    TextLayout,
    TextFont,
    TextColor,
    TextBounds,
    LineHeight,
    LetterSpacing
)]
#[non_exhaustive]
#[doc(alias("Text3d", "Label3D", "label", "name tag", "damage number", "world space text"))]
pub struct BillboardText {
    /// The text to show. With its spans, it may have up to [`MAX_CHARACTERS`](Self::MAX_CHARACTERS) characters.
    /// Default: empty.
    pub text: String,
    /// The size of one font pixel, in the entity's local units. Default: 0.01, so Bevy's default font size of 20 is 0.2
    /// units.
    #[reflect(@0.001..=0.1_f32, @Unit::Length)]
    pub pixel_size: f32,
    /// The point of the text's box that is at the entity's position, as in Bevy's `Anchor`. It runs from (-0.5, -0.5)
    /// at the bottom left to (0.5, 0.5) at the top right. Default: (0, 0), the centre.
    #[reflect(@-0.5..=0.5_f32)]
    pub anchor: Vec2,
    /// The colour that multiplies the letters, the outline and the plate. Its alpha fades them together. Default:
    /// white.
    pub tint: Color,
    /// An outline around the letters. Default: none.
    pub outline: Option<TextOutline>,
    /// A background rectangle behind the text. Default: none.
    pub plate: Option<TextPlate>,
    /// Whether the text reads forwards in a mirror. Otherwise it reads backwards, as a real sign would. Default:
    /// `true`.
    pub readable_in_mirrors: bool,
}

impl_finite!(BillboardText { pixel_size, anchor, tint, outline, plate; text, readable_in_mirrors });

impl BillboardText {
    /// The most characters that a text may have, counting its spans. A longer text is not drawn, and logs a warning.
    pub const MAX_CHARACTERS: usize = 10_000;

    /// Creates a white text that is centred on the entity.
    pub fn new(text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            pixel_size: 0.01,
            anchor: Vec2::ZERO,
            tint: Color::WHITE,
            outline: None,
            plate: None,
            readable_in_mirrors: true,
        }
    }

    /// Sets [`pixel_size`](Self::pixel_size).
    #[must_use]
    pub fn with_pixel_size(self, pixel_size: f32) -> Self {
        Self { pixel_size, ..self }
    }

    /// Sets [`anchor`](Self::anchor).
    #[must_use]
    pub fn with_anchor(self, anchor: Vec2) -> Self {
        Self { anchor, ..self }
    }

    /// Sets [`tint`](Self::tint).
    #[must_use]
    pub fn with_tint(self, tint: impl Into<Color>) -> Self {
        Self { tint: tint.into(), ..self }
    }

    /// Sets [`outline`](Self::outline).
    #[must_use]
    pub fn with_outline(self, outline: TextOutline) -> Self {
        Self { outline: Some(outline), ..self }
    }

    /// Sets [`plate`](Self::plate).
    #[must_use]
    pub fn with_plate(self, plate: TextPlate) -> Self {
        Self { plate: Some(plate), ..self }
    }

    /// Sets [`readable_in_mirrors`](Self::readable_in_mirrors).
    #[must_use]
    pub fn with_readable_in_mirrors(self, readable_in_mirrors: bool) -> Self {
        Self { readable_in_mirrors, ..self }
    }

    /// The anchor's place in a box of this size, in font pixels from its top left corner.
    pub(super) fn anchor_in(&self, size: Vec2) -> Vec2 {
        (0.5 + self.anchor * Vec2::new(1.0, -1.0)) * size
    }

    /// The text's box, with the padding of its plate.
    pub(super) fn padded(&self, size: Vec2) -> Rect {
        let padding = self.plate.as_ref().map_or(Vec2::ZERO, |plate| plate.padding);
        Rect::from_center_half_size(size / 2.0, (size / 2.0 + padding).max(Vec2::ZERO))
    }
}

impl Default for BillboardText {
    fn default() -> Self {
        Self::new("")
    }
}

impl From<String> for BillboardText {
    fn from(text: String) -> Self {
        Self::new(text)
    }
}

impl From<&str> for BillboardText {
    fn from(text: &str) -> Self {
        Self::new(text)
    }
}

/// This lets Bevy's `TextReader` and `TextWriter` reach its spans.
impl TextSection for BillboardText {
    fn get_text(&self) -> &str {
        &self.text
    }

    fn get_text_mut(&mut self) -> &mut String {
        &mut self.text
    }
}

/// An outline around the letters of a [`BillboardText`].
#[derive(Reflect, Clone, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[non_exhaustive]
#[doc(alias("stroke"))]
pub struct TextOutline {
    /// How far the outline extends beyond the letters, in font pixels. Default: 1.5.
    #[reflect(@0.0..=8.0_f32, @Unit::Pixels)]
    pub width: f32,
    /// The outline's colour. Default: black.
    pub color: Color,
}

impl_finite!(TextOutline { width, color });

impl TextOutline {
    /// Creates an outline that is `width` font pixels wide.
    pub fn new(width: f32, color: impl Into<Color>) -> Self {
        Self { width, color: color.into() }
    }
}

impl Default for TextOutline {
    fn default() -> Self {
        Self::new(1.5, Color::BLACK)
    }
}

/// A background rectangle with rounded corners, behind a [`BillboardText`]. It is not drawn while the text is empty.
#[derive(Reflect, Clone, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[non_exhaustive]
#[doc(alias = "background")]
pub struct TextPlate {
    /// The rectangle's colour. Default: black, with an alpha of 0.7.
    pub color: Color,
    /// How far it extends beyond the text's box horizontally and vertically, in font pixels. Default: (6, 2).
    #[reflect(@0.0..=32.0_f32, @Unit::Pixels)]
    pub padding: Vec2,
    /// The radius of its corners, in font pixels. Default: 5.
    #[reflect(@0.0..=32.0_f32, @Unit::Pixels)]
    pub corner_radius: f32,
}

impl_finite!(TextPlate { color, padding, corner_radius });

impl TextPlate {
    /// Creates a plate of this colour, with the default padding and corners.
    pub fn new(color: impl Into<Color>) -> Self {
        Self { color: color.into(), padding: Vec2::new(6.0, 2.0), corner_radius: 5.0 }
    }

    /// Sets [`padding`](Self::padding).
    #[must_use]
    pub fn with_padding(self, padding: Vec2) -> Self {
        Self { padding, ..self }
    }

    /// Sets [`corner_radius`](Self::corner_radius).
    #[must_use]
    pub fn with_corner_radius(self, corner_radius: f32) -> Self {
        Self { corner_radius, ..self }
    }
}

impl Default for TextPlate {
    fn default() -> Self {
        Self::new(Color::BLACK.with_alpha(0.7))
    }
}
