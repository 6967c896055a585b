//! The rendering tests. They are one binary, so that Bevy is linked once.

mod animation;
mod bad_parts;
mod base_material;
mod bevy_conventions;
mod bevy_options;
mod billboard;
#[cfg(target_os = "linux")]
mod browser;
mod bump;
mod cameras;
mod compressed_meshes;
mod continuity;
mod custom_materials;
mod defaults;
mod demo;
#[cfg(target_os = "linux")]
mod desktop;
mod displacement;
mod environment;
mod fixtures;
mod guarantees;
mod guide;
mod inspector;
mod lattice;
mod layers;
mod layout;
mod loading;
mod mirror;
mod node;
mod opengl;
mod pattern;
mod phong;
mod platforms;
mod portal;
mod preset;
mod real_assets;
mod robustness;
mod sampling;
mod saved;
mod scenes;
mod scramble;
#[cfg(target_os = "linux")]
mod scripts;
mod terrain;
mod texel_formats;
mod texgen;
mod visibility_ranges;
mod volume;
mod water;
