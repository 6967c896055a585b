//! The rendering tests. They are one binary, so that Bevy is linked once.

mod billboard;
mod bump;
mod demo;
mod environment;
mod layers;
mod mirror;
mod opengl;
mod promises;
mod props;
mod real_assets;
mod sampling;
mod texgen;
