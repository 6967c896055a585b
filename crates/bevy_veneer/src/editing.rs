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

mod defaults;
mod kinds;
mod values;

pub use self::{
    defaults::default_like,
    kinds::{Kind, kinds},
    values::{Part, blank, is_atom, part_mut, parts, set_part, switch_variant},
};
pub use crate::{mirror::mirror_planes, reflect::Unit};
