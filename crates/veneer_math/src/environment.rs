//! Pictures of the surroundings in all directions, and conversions between their layouts.
//!
//! Directions are in Bevy's world. A cubemap is looked up with the world's z negated, as Bevy's
//! `Skybox` does, so the face called +Z is the one that a camera sees as it looks down -Z.

mod convert;
mod cube;
mod layout;
mod names;

pub use convert::{convert, sphere_map_from_photograph, stack_faces};
pub use cube::{Cell, Face};
pub use layout::{Layout, LayoutError};
pub use names::face_names;
