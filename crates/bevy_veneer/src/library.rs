//! The shader functions that a game's own shaders can import, and the private modules below them.

use std::borrow::Cow;

use bevy::{
    asset::{load_internal_asset, uuid_handle},
    prelude::*,
    shader::load_shader_library,
};

const REFLECTED_VIEW: Handle<Shader> = uuid_handle!("b7c1d0a4-3e52-4f6b-9a18-5d2e7c40f913");

pub(crate) fn plugin(app: &mut App) {
    load_shader_library!(app, "library.wesl");
    load_shader_library!(app, "reflection.wesl");

    load_shader_library!(app, "library/geometry.wesl");
    load_shader_library!(app, "library/pattern.wesl");
    load_shader_library!(app, "library/mirror_fog.wesl");

    // Bevy's patched shaders import this module in every view, and would warn if they loaded before it.
    load_internal_asset!(app, REFLECTED_VIEW, "library/reflected_view.wesl", |source, _: Cow<str>| {
        Shader::from_wesl(source, "embedded://bevy_veneer/library/reflected_view.wesl")
    });
}
