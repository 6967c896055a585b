//! Questions about assets of any type.

use std::sync::Arc;

use bevy::{
    asset::{AssetPath, AssetServerMode, LoadState},
    prelude::*,
};

use super::source_image::has_extension;
use crate::{
    diagnostics::{ResolveError, ValidationError},
    encoding,
};

/// Says why an asset is not in its `Assets`: it is loading, it failed to load, or the handle is not valid.
pub(crate) fn missing_asset_error<A: Asset>(
    server: &AssetServer,
    handle: &Handle<A>,
    kind: &str,
) -> ResolveError {
    let asset = describe_asset(handle, kind);
    let error = match server.get_load_state(handle) {
        Some(LoadState::Loading) => return ResolveError::Pending,
        Some(LoadState::Failed(error)) => {
            let error = error.to_string();
            let hint = match has_extension(handle, "exr") && error.contains("rgb channels") {
                true => {
                    "Bevy reads only OpenEXR files that have R, G and B channels. Convert one that has a single \
                     channel with OpenImageIO: `oiiotool heights.exr --ch R=0,G=0,B=0 -o heights_rgb.exr`"
                }
                false => "Check the file and its path, and that Bevy's cargo feature for the format is on",
            };
            let first_line = error.lines().next().unwrap_or_default();
            ValidationError::new(format_args!("{asset} failed to load ({first_line})"), hint)
        }
        _ => ValidationError::new(
            format_args!("{asset} does not exist"),
            format_args!("Give it the handle of a loaded {kind}"),
        ),
    };
    error.into()
}

pub(super) fn describe_asset<A: Asset>(handle: &Handle<A>, kind: &str) -> String {
    handle.path().map_or(format!("its {kind}"), |path| format!("its {kind} {:?}", path.to_string()))
}

/// The asset that was added, modified or removed.
pub(crate) fn changed_asset<A: Asset>(event: &AssetEvent<A>) -> Option<AssetId<A>> {
    match *event {
        AssetEvent::Added { id } | AssetEvent::Modified { id } | AssetEvent::Removed { id } => Some(id),
        _ => None,
    }
}

/// Whether anything but `handle` itself keeps the asset alive.
pub(super) fn is_shared<A: Asset>(handle: &Handle<A>) -> bool {
    matches!(handle, Handle::Strong(shared) if Arc::strong_count(shared) > 1)
}

/// The first bytes of the file that an asset at `path` is loaded from, or `None` if it cannot be read.
pub(super) async fn read_start(server: &AssetServer, path: &AssetPath<'_>, length: usize) -> Option<Vec<u8>> {
    let source = server.get_source(path.source()).ok()?;
    let files = match server.mode() {
        AssetServerMode::Unprocessed => source.reader(),
        AssetServerMode::Processed => source.processed_reader().ok()?,
    };
    encoding::read_up_to(&mut *files.read(path.path()).await.ok()?, length).await.ok()
}
