//! Questions about assets of any type.

use std::sync::Arc;

use bevy::{asset::LoadState, prelude::*};

use crate::diagnostics::{ResolveError, ValidationError};

/// Says why an asset is not in its `Assets`: it is loading, it failed to load, or the handle is not valid.
pub(crate) fn missing_asset_error<A: Asset>(
    server: &AssetServer,
    handle: &Handle<A>,
    kind: &str,
) -> ResolveError {
    let asset = describe_asset(handle, kind);
    let error = match server.get_load_state(handle) {
        Some(LoadState::Loading) => return ResolveError::Pending,
        Some(LoadState::Failed(error)) => ValidationError::new(
            format_args!("{asset} failed to load ({})", error.to_string().lines().next().unwrap_or_default()),
            "Check the file and its path, and that Bevy's cargo feature for the format is on",
        ),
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
