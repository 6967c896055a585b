//! Applies each patch when its shader loads, and reports those that cannot be applied.
//!
//! Assumes: Bevy sends a shader to the pipeline cache only at the end of the frame in which it loads, and composes it from its
//! `source` alone.
//!
//! Checked by: `a_shader_that_bevy_never_asks_for_is_patched_without_an_error` and
//! `a_lit_glossy_scene_equals_its_mirrored_copy`.

use std::sync::Arc;

use bevy::{
    asset::{AssetLoadError, LoadState},
    prelude::*,
    shader::Source,
};
use thiserror::Error;

pub(super) struct ShaderPatch {
    pub shader: &'static str,
    pub apply: fn(&str) -> PatchResult,
    /// What goes wrong without the patch.
    pub purpose: &'static str,
}

/// The patched source.
pub(super) type PatchResult = Result<String, PatchError>;

/// Why a patch cannot be applied. It completes a sentence about the shader.
#[derive(Debug, Error)]
pub(super) enum PatchError {
    #[error("it does not load ({0})")]
    NotLoaded(Arc<AssetLoadError>),
    #[error("it has {found} matches for `{text}` instead of {expected}")]
    Mismatch { text: String, found: usize, expected: usize },
}

/// Replaces `old`, which must occur exactly once.
pub(super) fn replace(source: &str, old: &str, new: &str) -> PatchResult {
    replace_each(source, old, new, 1)
}

/// Replaces `old`, which must occur exactly `expected` times. One more could be code that the patch would break.
pub(super) fn replace_each(source: &str, old: &str, new: &str, expected: usize) -> PatchResult {
    let found = source.matches(old).count();
    if found != expected {
        return Err(PatchError::Mismatch { text: old.to_owned(), found, expected });
    }
    Ok(source.replace(old, new))
}

/// Loads the shaders itself. So a wrong path ends in a failed load, and is not mistaken for a shader that Bevy has not
/// asked for on this device.
#[derive(Resource)]
pub(super) struct Patcher {
    server: AssetServer,
    waiting: Vec<(&'static ShaderPatch, Handle<Shader>)>,
    /// A shader that was dropped would come back without its patches.
    patched: Vec<Handle<Shader>>,
}

impl Patcher {
    pub fn new(server: AssetServer) -> Self {
        Self { server, waiting: Vec::new(), patched: Vec::new() }
    }

    pub fn add(&mut self, patches: &'static [ShaderPatch]) {
        self.waiting.extend(patches.iter().map(|patch| (patch, self.server.load(patch.shader))));
    }

    pub fn is_waiting(&self) -> bool {
        !self.waiting.is_empty()
    }

    /// Patches the shaders that have loaded, and returns a message for each patch that has failed.
    fn patch_loaded(&mut self, shaders: &mut Assets<Shader>) -> Vec<String> {
        let mut messages = Vec::new();
        for (patch, handle) in std::mem::take(&mut self.waiting) {
            let outcome = if let Some(mut shader) = shaders.get_mut(&handle) {
                (patch.apply)(shader.source.as_str())
                    .map(|source| shader.source = Source::Wesl(source.into()))
            } else if let LoadState::Failed(error) = self.server.load_state(&handle) {
                Err(PatchError::NotLoaded(error))
            } else {
                self.waiting.push((patch, handle));
                continue;
            };

            match outcome {
                Ok(()) => self.patched.push(handle),
                Err(error) => messages.push(format!(
                    "bevy_veneer cannot patch Bevy's shader {}, because {error}. So {} will be wrong. \
                     Use Bevy 0.20.1, or update bevy_veneer.",
                    patch.shader, patch.purpose
                )),
            }
        }
        messages
    }
}

/// Patches each shader in the frame in which it loads, before any pipeline is compiled from it.
pub(super) fn patch_bevy_shaders(mut patcher: ResMut<Patcher>, mut shaders: If<ResMut<Assets<Shader>>>) {
    for message in patcher.patch_loaded(&mut shaders) {
        error!("{message}");
    }
}

#[cfg(test)]
mod tests {
    use std::{
        path::Path,
        time::{Duration, Instant},
    };

    use bevy::{asset::io::embedded::EmbeddedAssetRegistry, shader::ShaderLoader};

    use super::*;

    static RENAME: [ShaderPatch; 1] = [ShaderPatch {
        shader: "embedded://engine/sky.wesl",
        apply: |source| replace(source, "old", "new"),
        purpose: "sunsets",
    }];

    /// Embeds one file that nothing else loads. It returns the patched sources and the messages.
    fn patch_file(path: &str, source: &'static str) -> (Vec<String>, Vec<String>) {
        let mut app = App::new();
        app.add_plugins((TaskPoolPlugin::default(), AssetPlugin::default()))
            .init_asset::<Shader>()
            .init_asset_loader::<ShaderLoader>();
        let registry = app.world().resource::<EmbeddedAssetRegistry>();
        registry.insert_asset(path.into(), Path::new(path), source.as_bytes());
        let mut patcher = Patcher::new(app.world().resource::<AssetServer>().clone());
        patcher.add(&RENAME);

        let start = Instant::now();
        let mut messages = Vec::new();
        while patcher.is_waiting() {
            app.update();
            messages.extend(patcher.patch_loaded(&mut app.world_mut().resource_mut::<Assets<Shader>>()));
            assert!(start.elapsed() < Duration::from_secs(60), "the patch never stopped waiting");
        }

        let shaders = app.world().resource::<Assets<Shader>>();
        let source_of = |handle| shaders.get(handle).unwrap().source.as_str().to_owned();
        (patcher.patched.iter().map(source_of).collect(), messages)
    }

    #[track_caller]
    fn assert_fails(path: &str, source: &'static str, cause: &str) {
        let (patched, messages) = patch_file(path, source);
        assert!(patched.is_empty() && messages.len() == 1, "{patched:?} {messages:?}");
        for words in ["embedded://engine/sky.wesl", cause, "sunsets"] {
            assert!(messages[0].contains(words), "{messages:?}");
        }
    }

    #[test]
    fn a_shader_that_bevy_never_asks_for_is_patched_without_an_error() {
        let (patched, messages) = patch_file("engine/sky.wesl", "fn old() {}");
        assert_eq!(patched, ["fn new() {}"]);
        assert!(messages.is_empty(), "{messages:?}");
    }

    #[test]
    fn a_shader_that_has_moved_is_reported() {
        assert_fails("engine/sky/sky.wesl", "fn old() {}", "does not load");
    }

    #[test]
    fn a_text_that_is_missing_or_matches_twice_is_reported() {
        assert_fails("engine/sky.wesl", "fn other() {}", "0 matches for `old` instead of 1");
        assert_fails("engine/sky.wesl", "fn old() {} fn older() {}", "2 matches for `old` instead of 1");
    }
}
