//! What layers show, and what bumps and displacements take their heights from.

mod binding;
mod color_map;
mod pattern;
mod ramp;
mod scan;
mod volume;

use bevy::{prelude::*, shader::load_shader_library};

pub(crate) use self::{binding::SourceBinding, scan::plugin as scan_plugin};
pub use self::{
    color_map::{ColorMap, Isolines, Scalar},
    pattern::{BakeError, Pattern, PatternKind},
    ramp::{Ramp, Stop},
    scan::Scan,
    volume::{Volume, Voxels},
};
use crate::{diagnostics::impl_finite, surface::track_asset};

pub(crate) fn plugin(app: &mut App) {
    load_shader_library!(app, "source/source.wesl");
    track_asset::<Scan>(app);
}

/// An image, a pattern or other data that supplies the colours of a [`Layer`](crate::Layer), or the heights of a
/// [`BumpMap`](crate::BumpMap) or a [`Displacement`](crate::Displacement).
///
/// When a source is used for heights, an image gives its first channel with no sRGB decoding, and isolines give
/// ridges. The other sources give their number from 0 to 1, and their ramp is ignored.
#[derive(Reflect, Clone, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::source"]
#[non_exhaustive]
pub enum Source {
    /// A 2D image.
    Image(Handle<Image>),
    /// A number, shown as colours.
    ColorMap(ColorMap),
    /// A number, shown as contour lines.
    Isolines(Isolines),
    /// Stripes, checks, noise, wood or marble, computed in the shader.
    Pattern(Pattern),
    /// A 3D image.
    Volume(Volume),
}

impl_finite!(enum Source { ColorMap, Isolines, Pattern, Volume; Image });

impl Source {
    /// Whether it takes one of the device's textures.
    pub(crate) fn is_texture(&self) -> bool {
        matches!(self, Self::Image(_) | Self::Volume(_))
    }

    pub(crate) fn ramp(&self) -> Option<&Ramp> {
        match self {
            Self::ColorMap(map) => Some(&map.ramp),
            Self::Pattern(pattern) => Some(&pattern.ramp),
            Self::Volume(volume) => volume.ramp.as_ref(),
            Self::Image(_) | Self::Isolines(_) => None,
        }
    }
}

/// Bevy's default image, which is plain white.
impl Default for Source {
    fn default() -> Self {
        Self::Image(default())
    }
}

impl From<Handle<Image>> for Source {
    fn from(image: Handle<Image>) -> Self {
        Self::Image(image)
    }
}

macro_rules! sources {
    ($($source:ident),*) => {$(
        impl From<$source> for Source {
            fn from(source: $source) -> Self {
                Self::$source(source)
            }
        }
    )*};
}

sources!(ColorMap, Isolines, Pattern, Volume);
