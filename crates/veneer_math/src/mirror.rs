//! Planar mirrors: finding the glass in a mesh, and what a camera sees through it.

mod glass;
mod plane;
mod window;

pub use glass::{Glass, GlassError};
pub use plane::Plane;
pub use window::{Window, clip_polygon, crop, eye, oblique, signed_area};
