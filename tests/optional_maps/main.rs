//! Tests that need those of Bevy's cargo features that bind more textures.

mod maps;
mod rect_lights;
