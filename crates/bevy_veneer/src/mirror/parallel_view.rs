//! Keeps Bevy's highlights right in the mirrors of an orthographic camera.
//!
//! Bevy reads such a camera's direction from the depth row of `clip_from_world`, which the clipping
//! at the glass bends. `unjittered_clip_from_world` has the same row in every other view, and is never
//! bent, so its shader is told to read that.

use bevy::{asset::AssetEventSystems, prelude::*, shader::Source};

const SHADER: &str = "embedded://bevy_pbr/render/pbr_functions.wgsl";

pub(super) fn plugin(app: &mut App) {
    app.add_systems(PostUpdate, amend_shader.before(AssetEventSystems));
}

/// It acts in the frame that the shader loads, before any pipeline is compiled from it.
fn amend_shader(server: Res<AssetServer>, shaders: Option<ResMut<Assets<Shader>>>, mut is_done: Local<bool>) {
    if !*is_done
        && let Some(mut shaders) = shaders
        && let Some(mut shader) =
            server.get_handle::<Shader>(SHADER).and_then(|handle| shaders.get_mut(&handle))
        && let Source::Wgsl(source) = &mut shader.source
    {
        for column in 0..3 {
            let row = format!("clip_from_world[{column}].z");
            *source = source.replace(&format!("view.{row}"), &format!("view.unjittered_{row}")).into();
        }
        *is_done = true;
    }
}
