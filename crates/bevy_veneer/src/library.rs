//! The WGSL functions that a game's own shaders can import, and the private modules below them.

use bevy::{prelude::*, shader::load_shader_library};

pub(crate) fn plugin(app: &mut App) {
    load_shader_library!(app, "library/geometry.wgsl");
    load_shader_library!(app, "library/library.wgsl");
    load_shader_library!(app, "library/pattern.wgsl");
    load_shader_library!(app, "library/reflection.wgsl");
    load_shader_library!(app, "library/reflected_view.wgsl");
    load_shader_library!(app, "library/mirror_fog.wgsl");
}
