//! Limiting a layer to some slopes or heights.

use std::ops::{Bound, RangeBounds};

use bevy::prelude::*;

use crate::diagnostics::{ValidationError, impl_finite};

/// An open end of a range is stored as this, because components hold only finite numbers.
const FAR: f32 = 1e9;

/// A range of slopes or heights to which a [`Layer`](crate::Layer) is limited.
///
/// The layer shows fully from `min` to `max`, and fades out over `softness` beyond each end. All three are in radians
/// for a slope, and in world units for a height. Slopes and heights are measured after the surface's
/// [`Displacement`](crate::Displacement), and ignore its bump map.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::{Combine, prelude::*}};
/// fn spawn_mountain(mut commands: Commands, assets: Res<AssetServer>) {
///     let ground = |path| {
///         Layer::image(assets.load(path)).with_combine(Combine::Replace).with_coordinates(TexGen::triplanar(4.0))
///     };
///     commands.spawn((
///         Mesh3d(assets.add(Sphere::new(40.0).into())),
///         MeshMaterial3d::<StandardMaterial>(assets.add(Color::WHITE.into())),
///         TextureLayers::new([
///             ground("grass.png"),
///             ground("rock.png").with_slope(0.7.., 0.2),
///             ground("snow.png").with_height(38.0.., 2.0).with_slope(..0.8, 0.1),
///         ]),
///     ));
/// }
/// ```
#[derive(Reflect, Clone, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::layers"]
#[non_exhaustive]
#[doc(alias("splat map", "terrain", "slope mask", "height mask"))]
pub struct MaskRange {
    /// The lowest slope or height at which the layer shows fully. Default: 0.
    #[reflect(@-4.0..=4.0_f32)]
    pub min: f32,
    /// The highest slope or height at which the layer shows fully. Default: 1.
    #[reflect(@-4.0..=4.0_f32)]
    pub max: f32,
    /// How far beyond the range the layer fades out, in the same unit. At 0 the edge is one pixel wide. Default: 0.1.
    #[reflect(@0.0..=2.0_f32)]
    pub softness: f32,
}

impl_finite!(MaskRange { min, max, softness });

impl MaskRange {
    /// Creates a mask from a range. Either end may be open, as in `0.7..`.
    pub fn new(range: impl RangeBounds<f32>, softness: f32) -> Self {
        let end = |bound: Bound<&f32>, open: f32| match bound {
            Bound::Included(value) | Bound::Excluded(value) => value.clamp(-FAR, FAR),
            Bound::Unbounded => open,
        };
        Self { min: end(range.start_bound(), -FAR), max: end(range.end_bound(), FAR), softness }
    }

    /// The numbers that `layers.wesl` takes, for the layer's field of this name.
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
