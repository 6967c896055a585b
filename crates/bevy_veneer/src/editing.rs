//! What an editor needs beside reflection. The inspector uses nothing else, and a game needs none of it.
//!
//! Each numeric field has its usual range as a `RangeInclusive` reflect attribute, and some have a [`Unit`].
//!
//! ```
//! # use {bevy::prelude::*, bevy_veneer::editing};
//! fn list_fields(registry: Res<AppTypeRegistry>) {
//!     for kind in editing::kinds(&registry.read()) {
//!         for part in editing::parts(kind.default().as_partial_reflect()) {
//!             info!("{}.{}", kind.name(), part.name().unwrap_or_default());
//!         }
//!     }
//! }
//! ```

mod kinds;
mod values;

use bevy::prelude::*;

pub use self::{
    kinds::{Kind, kinds},
    values::{Part, blank, is_atom, part_mut, parts, switch_variant},
};
pub use crate::mirror::mirror_planes;

/// What a field is measured in, as a reflect attribute.
#[derive(Reflect, Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// The units of the space, which by Bevy's convention are metres.
    Length,
    /// An angle.
    Radians,
    /// A time.
    Seconds,
    /// A rate.
    PerSecond,
    /// Physical pixels, or texels.
    Pixels,
    /// Candelas per square metre.
    Nits,
}

impl Unit {
    /// Such as `"rad"`.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Length => "m",
            Self::Radians => "rad",
            Self::Seconds => "s",
            Self::PerSecond => "/s",
            Self::Pixels => "px",
            Self::Nits => "cd/m²",
        }
    }
}
