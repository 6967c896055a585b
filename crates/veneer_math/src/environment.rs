//! Pictures of the surroundings in all directions, and conversions between their layouts.
//!
//! Directions are in Bevy's world. A cubemap is looked up with the world's z negated, as Bevy's
//! `Skybox` does, so the face called +Z is the one that a camera sees as it looks down -Z.

mod arrangement;
mod convert;
mod cube;
mod detect;
mod layout;
mod names;
mod reduced;

pub use arrangement::{Arrangement, FaceOrientation};
pub use convert::{convert, convert_arranged, sphere_map_from_photograph, stack_faces};
pub use cube::{Cell, Face};
pub use detect::Detected;
pub use layout::{Layout, LayoutError};
pub use names::{FaceNaming, face_name_candidates, face_names};
pub use reduced::Reduced;
