//! The rendering tests. They are one binary, so that Bevy is linked once.

mod billboard;
mod bump;
mod cameras;
mod demo;
#[cfg(target_os = "linux")]
mod desktop;
mod displacement;
mod environment;
mod inspector;
mod lattice;
mod layers;
mod mirror;
mod opengl;
mod pattern;
mod phong;
mod preset;
mod promises;
mod props;
mod real_assets;
mod robustness;
mod sampling;
mod scramble;
mod texgen;
mod volume;
