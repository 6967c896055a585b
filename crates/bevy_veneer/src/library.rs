//! The shader functions that a game's own shaders can import, and the private modules below them.

use bevy::{prelude::*, shader::load_shader_library};

pub(crate) fn plugin(app: &mut App) {
    load_shader_library!(app, "library.wesl");
    load_shader_library!(app, "reflection.wesl");

    load_shader_library!(app, "library/geometry.wesl");
    load_shader_library!(app, "library/pattern.wesl");
    load_shader_library!(app, "library/reflected_view.wesl");
    load_shader_library!(app, "library/mirror_fog.wesl");
}
