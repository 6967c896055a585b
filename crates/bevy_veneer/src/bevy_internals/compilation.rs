//! Whether Bevy compiles pipelines in the background, and whether one is still on its way.
//!
//! Assumes: Bevy compiles within the frame on the web and on macOS, whatever `RenderPlugin` says, and retries a
//! pipeline only while one of its shaders is missing.
//!
//! Checked by: `while_shaders_compile_each_frame_is_the_old_picture_or_the_new`.

use bevy::{
    prelude::*,
    render::{
        RenderApp, RenderPlugin,
        render_resource::{CachedPipelineState, CachedRenderPipelineId, PipelineCache},
    },
    shader::ShaderCacheError,
};

/// How Bevy compiles pipelines. It is in both worlds.
#[derive(Resource, Clone, Copy, PartialEq)]
pub(crate) enum PipelineCompilation {
    /// A pipeline is ready in the frame that asks for it.
    Synchronous,
    Background,
}

pub(super) fn plugin(app: &mut App) {
    let is_requested =
        app.get_added_plugins::<RenderPlugin>().iter().any(|plugin| plugin.synchronous_pipeline_compilation);
    let compilation = match is_requested || cfg!(any(target_arch = "wasm32", target_os = "macos")) {
        true => PipelineCompilation::Synchronous,
        false => PipelineCompilation::Background,
    };
    app.insert_resource(compilation).sub_app_mut(RenderApp).insert_resource(compilation);
}

/// A pipeline whose shader has an error will never be ready, so it does not count as compiling.
pub(crate) fn is_compiling(cache: &PipelineCache, id: CachedRenderPipelineId) -> bool {
    id != CachedRenderPipelineId::INVALID
        && matches!(
            cache.get_render_pipeline_state(id),
            CachedPipelineState::Queued
                | CachedPipelineState::Creating(_)
                | CachedPipelineState::Err(
                    ShaderCacheError::ShaderNotLoaded(_) | ShaderCacheError::ShaderImportNotYetAvailable
                )
        )
}
