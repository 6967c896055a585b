//! Showing a number on a surface.

use std::ops::RangeInclusive;

use bevy::{mesh::MeshVertexAttribute, prelude::*};

use super::Ramp;
use crate::{diagnostics::impl_finite, meshes::SCALAR_ATTRIBUTE, reflect::Unit};

/// A number that each point of a surface has.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::source::color_map"]
#[non_exhaustive]
pub enum Scalar {
    /// y, in the space of the layer's coordinates, or else in object space.
    #[default]
    Height,
    /// The mesh's [`Scalar::ATTRIBUTE`], such as a temperature.
    Vertex,
    /// The third of the layer's coordinates, r.
    Coordinate,
}

impl Scalar {
    /// One `f32` for each vertex.
    ///
    /// ```
    /// # use {bevy::prelude::*, bevy_veneer::Scalar};
    /// let plate = Mesh::from(Rectangle::new(1.0, 1.0));
    /// let heated = plate.with_inserted_attribute(Scalar::ATTRIBUTE, vec![20.0, 25.0, 90.0, 60.0]);
    /// ```
    pub const ATTRIBUTE: MeshVertexAttribute = SCALAR_ATTRIBUTE;
}

/// Colours a surface by a number.
#[derive(Reflect, Clone, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::source::color_map"]
#[non_exhaustive]
pub struct ColorMap {
    /// The number. Default: the height.
    pub scalar: Scalar,
    /// The number at the ramp's start. Lesser ones get that colour too. Default: -1.
    #[reflect(@-4.0..=4.0_f32)]
    pub min: f32,
    /// The number at the ramp's end. Default: 1.
    #[reflect(@-4.0..=4.0_f32)]
    pub max: f32,
    /// The colours. Default: [`Ramp::dusk`].
    pub ramp: Ramp,
}

impl_finite!(ColorMap { min, max, ramp; scalar });

impl ColorMap {
    /// Spreads `ramp` over `range`.
    pub fn new(scalar: Scalar, range: RangeInclusive<f32>, ramp: Ramp) -> Self {
        Self { scalar, min: *range.start(), max: *range.end(), ramp }
    }

    /// Cuts the surface away where the number is in `range`, to a thousandth of the map's own.
    pub fn without(self, range: RangeInclusive<f32>) -> Self {
        let [from, to] =
            [*range.start(), *range.end()].map(|value| (value - self.min) / (self.max - self.min));
        Self { ramp: self.ramp.without(from.min(to)..=from.max(to)), ..self }
    }
}

impl Default for ColorMap {
    fn default() -> Self {
        Self::new(Scalar::Height, -1.0..=1.0, default())
    }
}

/// Contour lines of constant width on the screen. Where they would crowd together, they fade.
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::source::color_map"]
#[non_exhaustive]
pub struct Isolines {
    /// The number. Default: the height.
    pub scalar: Scalar,
    /// There is a line at each multiple of this. Default: 0.1.
    #[reflect(@0.01..=2.0_f32)]
    pub interval: f32,
    /// In physical pixels. Default: 1.5.
    #[reflect(@0.5..=8.0_f32, @Unit::Pixels)]
    pub width: f32,
    /// Default: black.
    pub color: Color,
}

impl_finite!(Isolines { interval, width, color; scalar });

impl Isolines {
    /// Thin black lines.
    pub fn new(scalar: Scalar, interval: f32) -> Self {
        Self { scalar, interval, width: 1.5, color: Color::BLACK }
    }

    /// Sets [`width`](Self::width).
    pub fn with_width(self, width: f32) -> Self {
        Self { width, ..self }
    }

    /// Sets [`color`](Self::color).
    pub fn with_color(self, color: impl Into<Color>) -> Self {
        Self { color: color.into(), ..self }
    }
}

impl Default for Isolines {
    fn default() -> Self {
        Self::new(Scalar::Height, 0.1)
    }
}
