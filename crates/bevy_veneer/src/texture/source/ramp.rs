//! Colours along a line.

use std::ops::RangeInclusive;

use bevy::prelude::*;

use crate::{
    diagnostics::{ValidationError, impl_finite},
    surface::SurfaceBuilder,
};

/// A ramp has room for at least this many stops in its mesh's row, so that adding one seldom needs a new pipeline.
const MIN_CAPACITY: usize = 8;
/// A ramp with more stops than this is resampled to this many.
const MAX_CAPACITY: usize = 256;

/// A colour gradient, which gives a colour for each number from 0 to 1.
///
/// Between stops it is blended in linear colour. Two stops at the same position make a hard edge.
#[derive(Reflect, Clone, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::source::ramp"]
#[non_exhaustive]
#[doc(alias("gradient", "color ramp", "transfer function"))]
pub struct Ramp {
    /// The colours and their positions, in any order. There must be at least one. Default: those of [`Ramp::dusk`].
    pub stops: Vec<Stop>,
}

impl_finite!(Ramp { stops });

/// One colour of a [`Ramp`].
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::source::ramp"]
#[non_exhaustive]
pub struct Stop {
    /// The position along the ramp, from 0 to 1. Default: 0.
    #[reflect(@0.0..=1.0_f32)]
    pub at: f32,
    /// The colour at that position. Default: white.
    pub color: Color,
}

impl_finite!(Stop { at, color });

impl Ramp {
    /// Creates a ramp from pairs of a position and a colour.
    pub fn new<C: Into<Color>>(stops: impl IntoIterator<Item = (f32, C)>) -> Self {
        Self { stops: stops.into_iter().map(|(at, color)| Stop { at, color: color.into() }).collect() }
    }

    /// Creates a ramp of evenly spaced colours.
    pub fn even<C: Into<Color>>(colors: impl IntoIterator<Item = C>) -> Self {
        let colors: Vec<C> = colors.into_iter().collect();
        let last = colors.len().saturating_sub(1).max(1) as f32;
        Self::new(colors.into_iter().enumerate().map(|(index, color)| (index as f32 / last, color)))
    }

    /// Black to white.
    pub fn grey() -> Self {
        Self::even([Color::BLACK, Color::WHITE])
    }

    /// Pale early wood to dark late wood.
    pub fn wood() -> Self {
        Self::hex([0xd6a86e, 0xbf8a50, 0x9f6736, 0x754420, 0x4e2a13])
    }

    /// White stone to grey veins.
    pub fn marble() -> Self {
        Self::hex([0xf6f3ee, 0xe4e1dc, 0xb4b3b3, 0x7b7c82, 0x45464e])
    }

    /// Indigo through teal to yellow. It gets steadily lighter, so it can be read in greyscale too.
    pub fn dusk() -> Self {
        Self::even(
            (0..16)
                .map(|step| step as f32 / 15.0)
                .map(|t| Oklcha::lch(0.28 + 0.64 * t, 0.11 + 0.05 * t, 300.0 - 195.0 * t)),
        )
    }

    /// Black through red and yellow to white.
    pub fn heat() -> Self {
        Self::hex([0x000000, 0x4a0a12, 0xa8200d, 0xee6a0a, 0xffc733, 0xffffff])
    }

    /// Blue through white to red, for numbers on either side of a middle.
    pub fn diverging() -> Self {
        Self::hex([0x1c3f94, 0x6f9fd8, 0xf2f0ec, 0xe58a68, 0x9c1a20])
    }

    /// Water, sand, grass, rock and snow.
    pub fn terrain() -> Self {
        let places = [0.0, 0.18, 0.2, 0.28, 0.52, 0.72, 0.84, 0.9];
        let Self { stops } =
            Self::hex([0x12365e, 0x3f93b8, 0xdcc893, 0x6a9e46, 0x2f6234, 0x7a6248, 0x8d8782, 0xffffff]);
        Self::new(places.into_iter().zip(stops).map(|(at, stop)| (at, stop.color)))
    }

    fn hex<const N: usize>(colors: [u32; N]) -> Self {
        Self::even(colors.map(u32::to_be_bytes).map(|[_, red, green, blue]| Color::srgb_u8(red, green, blue)))
    }

    /// Makes a range of the ramp transparent. If the range includes 0 or 1, numbers beyond that end are transparent
    /// too.
    pub fn without(self, range: RangeInclusive<f32>) -> Self {
        let sorted = self.sorted();
        let (from, to) = (range.start().max(0.0), range.end().min(1.0));
        if from > to || sorted.stops.is_empty() {
            return sorted;
        }
        let edge = |at: f32| (at, sorted.color_at(at));
        let stops = sorted.stops.iter().map(|stop| (stop.at, stop.color.to_linear()));
        let before = stops.clone().filter(|stop| stop.0 < from).chain((from > 0.0).then(|| edge(from)));
        let within = [edge(from)]
            .into_iter()
            .chain(stops.clone().filter(|stop| stop.0 > from && stop.0 < to))
            .chain([edge(to)]);
        let after = (to < 1.0).then(|| edge(to)).into_iter().chain(stops.filter(|stop| stop.0 > to));
        Self::new(before.chain(within.map(|(at, color)| (at, color.with_alpha(0.0)))).chain(after))
    }

    pub(crate) fn has_alpha(&self) -> bool {
        self.stops.iter().any(|stop| stop.color.alpha() < 1.0)
    }

    fn sorted(mut self) -> Self {
        self.stops.sort_by(|a, b| a.at.total_cmp(&b.at));
        self
    }

    /// The stops must be sorted, and there must be at least one.
    fn color_at(&self, at: f32) -> LinearRgba {
        let next = self.stops.partition_point(|stop| stop.at <= at);
        let [a, b] = [next.saturating_sub(1), next.min(self.stops.len() - 1)].map(|index| self.stops[index]);
        a.color
            .to_linear()
            .mix(&b.color.to_linear(), if b.at > a.at { (at - a.at) / (b.at - a.at) } else { 0.0 })
    }

    /// Writes the stops' positions and then their colours to the row. It gives the logarithm of the room that they
    /// take, which is the depth of `layers.wesl`'s binary search.
    pub(crate) fn add_to(&self, builder: &mut SurfaceBuilder) -> Result<u32, ValidationError> {
        if !self.stops.is_sorted_by(|a, b| a.at.total_cmp(&b.at).is_le()) {
            return self.clone().sorted().add_to(builder);
        }
        if self.stops.len() > MAX_CAPACITY {
            let colors =
                (0..MAX_CAPACITY).map(|index| self.color_at(index as f32 / (MAX_CAPACITY - 1) as f32));
            return Self::even(colors).add_to(builder);
        }
        if self.stops.is_empty() {
            return Err(ValidationError::new("its ramp has no stops", "Put at least one in `stops`"));
        }
        let capacity = self.stops.len().next_power_of_two().max(MIN_CAPACITY);
        // The spare stops lie beyond every value, so the search never ends on one.
        let position = |index: usize| self.stops.get(index).map_or(1e9, |stop| stop.at);
        for first in (0..capacity).step_by(4) {
            builder.add_parameters(&[Vec4::from_array([0, 1, 2, 3].map(|lane| position(first + lane)))]);
        }
        // The spare stops repeat the last colour.
        let mut color = Vec4::ZERO;
        for index in 0..capacity {
            if let Some(stop) = self.stops.get(index) {
                color = stop.color.to_linear().to_vec4().max(Vec4::ZERO);
            }
            builder.add_parameters(&[color]);
        }
        Ok(capacity.ilog2())
    }
}

impl Default for Ramp {
    fn default() -> Self {
        Self::dusk()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cut_changes_only_the_alpha_within_it() {
        let (whole, cut) = (Ramp::heat(), Ramp::heat().without(0.3..=0.5).without(0.9..=7.0));
        for (at, alpha) in
            [(0.0, 1.0), (0.29, 1.0), (0.31, 0.0), (0.45, 0.0), (0.51, 1.0), (0.95, 0.0), (1.0, 0.0)]
        {
            assert!(
                cut.color_at(at).to_vec4().abs_diff_eq(whole.color_at(at).with_alpha(alpha).to_vec4(), 1e-5),
                "{at}"
            );
        }
    }

    #[test]
    fn dusk_grows_lighter_all_the_way() {
        assert!(Ramp::dusk().stops.is_sorted_by_key(|stop| stop.color.to_linear().luminance()));
    }
}
