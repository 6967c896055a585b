//! Techniques that give a surface depth: bump maps, displacement and lattices.

pub(crate) mod bump;
pub(crate) mod displacement;
pub(crate) mod lattice;

use bevy::{prelude::*, shader::load_shader_library};

pub(crate) fn plugin(app: &mut App) {
    load_shader_library!(app, "relief/holes.wesl");
}
