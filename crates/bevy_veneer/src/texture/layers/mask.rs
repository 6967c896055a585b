//! Limiting a layer to some slopes or heights.

use std::ops::{Bound, RangeBounds};

use bevy::prelude::*;

use crate::diagnostics::{ValidationError, impl_finite};

/// An open end of a range is stored as this, because components hold only finite numbers.
const FAR: f32 = 1e9;

/// The slopes or the heights at which a [`Layer`](crate::Layer) shows.
///
/// The layer is whole from `min` to `max`, and fades out over `softness` beyond each. Slopes and heights are those of
/// the surface after its [`Displacement`](crate::Displacement), and without its bump map.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::{Combine, prelude::*}};
/// fn cover(terrain: Single<Entity, With<Displacement>>, mut commands: Commands, assets: Res<AssetServer>) {
///     let ground = |path| {
///         Layer::image(assets.load(path)).with_combine(Combine::Replace).with_coordinates(TexGen::triplanar(4.0))
///     };
///     commands.entity(*terrain).insert(TextureLayers::new([
///         ground("grass.png"),
///         ground("rock.png").with_slope(0.7.., 0.2),
///         ground("snow.png").with_height(30.0.., 5.0).with_slope(..0.8, 0.1),
///     ]));
/// }
/// ```
#[derive(Reflect, Clone, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::layers"]
#[non_exhaustive]
#[doc(alias("splat map", "terrain", "slope mask", "height mask"))]
pub struct MaskRange {
    /// The least value at which the layer is whole. Default: 0.
    #[reflect(@-4.0..=4.0_f32)]
    pub min: f32,
    /// The greatest value at which the layer is whole. Default: 1.
    #[reflect(@-4.0..=4.0_f32)]
    pub max: f32,
    /// How far beyond the range the layer fades out. At 0 its edge is one pixel wide. Default: 0.1.
    #[reflect(@0.0..=2.0_f32)]
    pub softness: f32,
}

impl_finite!(MaskRange { min, max, softness });

impl MaskRange {
    /// Either end of `range` may be open.
    pub fn new(range: impl RangeBounds<f32>, softness: f32) -> Self {
        let end = |bound: Bound<&f32>, open: f32| match bound {
            Bound::Included(value) | Bound::Excluded(value) => value.clamp(-FAR, FAR),
            Bound::Unbounded => open,
        };
        Self { min: end(range.start_bound(), -FAR), max: end(range.end_bound(), FAR), softness }
    }

    /// The numbers that `layers.wgsl` takes, for the layer's field of this name.
    pub(super) fn numbers(&self, field: &str) -> Result<Vec3, ValidationError> {
        let Self { min, max, softness } = *self;
        if min > max {
            return Err(ValidationError::field(
                &format!("{field}.min"),
                min,
                format_args!("at most its `max`, which is {max}"),
            ));
        }
        Ok(Vec3::new(min, max, softness.max(0.0)))
    }
}

impl Default for MaskRange {
    fn default() -> Self {
        Self::new(0.0..=1.0, 0.1)
    }
}
