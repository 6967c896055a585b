//! The rendering tests. They are one binary, so that Bevy is linked once.

mod billboard;
mod bump;
mod demo;
mod displacement;
mod environment;
mod lattice;
mod layers;
mod mirror;
mod opengl;
mod pattern;
mod promises;
mod props;
mod real_assets;
mod sampling;
mod texgen;
mod volume;
