//! The rendering tests. They are one binary, so that Bevy is linked once.

mod billboard;
mod bump;
mod environment;
mod mirror;
mod opengl;
mod promises;
mod props;
mod texgen;
