//! Showing a number on a surface.

use std::ops::RangeInclusive;

use bevy::{mesh::MeshVertexAttribute, prelude::*};

use super::Ramp;
use crate::{diagnostics::impl_finite, meshes::SCALAR_ATTRIBUTE, reflect::Unit};

/// A number at each point of a surface, which a [`ColorMap`] or [`Isolines`] can show.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::source::color_map"]
#[non_exhaustive]
pub enum Scalar {
    /// The point's y, in the space of the layer's coordinates, or in object space if it has none.
    #[default]
    Height,
    /// The mesh's [`Scalar::ATTRIBUTE`], such as a temperature.
    Vertex,
    /// The third of the layer's coordinates, r.
    Coordinate,
}

impl Scalar {
    /// The vertex attribute that [`Scalar::Vertex`] reads. It holds one `f32` for each vertex.
    ///
    /// ```
    /// # use {bevy::prelude::*, bevy_veneer::Scalar};
    /// let plate = Mesh::from(Rectangle::new(1.0, 1.0));
    /// let heated = plate.with_inserted_attribute(Scalar::ATTRIBUTE, vec![20.0, 25.0, 90.0, 60.0]);
    /// ```
    pub const ATTRIBUTE: MeshVertexAttribute = SCALAR_ATTRIBUTE;
}

/// A source that colours a surface by a number, such as its height or its temperature.
#[derive(Reflect, Clone, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::source::color_map"]
#[non_exhaustive]
#[doc(alias("heat map", "false color"))]
pub struct ColorMap {
    /// The number to show. Default: [`Scalar::Height`].
    pub scalar: Scalar,
    /// The value at which the ramp starts, in the scalar's unit. Lower values get the same colour. Default: -1.
    #[reflect(@-4.0..=4.0_f32)]
    pub min: f32,
    /// The value at which the ramp ends, in the scalar's unit. Higher values get the same colour. Default: 1.
    #[reflect(@-4.0..=4.0_f32)]
    pub max: f32,
    /// The colours. Default: [`Ramp::dusk`].
    pub ramp: Ramp,
}

impl_finite!(ColorMap { min, max, ramp; scalar });

impl ColorMap {
    /// Creates a colour map that spreads `ramp` over `range`.
    pub fn new(scalar: Scalar, range: RangeInclusive<f32>, ramp: Ramp) -> Self {
        Self { scalar, min: *range.start(), max: *range.end(), ramp }
    }

    /// Cuts the surface away where the number is in `range`, which is in the scalar's unit.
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

/// A source that draws contour lines of a constant width on the screen. They fade where they would crowd together.
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::source::color_map"]
#[non_exhaustive]
#[doc(alias("contour lines", "topographic"))]
pub struct Isolines {
    /// The number whose contours are drawn. Default: [`Scalar::Height`].
    pub scalar: Scalar,
    /// The step between lines, in the scalar's unit. There is a line at each multiple of it. Default: 0.1.
    #[reflect(@0.01..=2.0_f32)]
    pub interval: f32,
    /// The width of a line, in physical pixels. Default: 1.5.
    #[reflect(@0.5..=8.0_f32, @Unit::Pixels)]
    pub width: f32,
    /// The colour of the lines. Default: black.
    pub color: Color,
}

impl_finite!(Isolines { interval, width, color; scalar });

impl Isolines {
    /// Creates thin black lines at each multiple of `interval`.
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
