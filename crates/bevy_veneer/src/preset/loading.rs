//! Following the files of presets as they load, reload and fail.

use bevy::{
    asset::{AssetLoadFailedEvent, LoadState},
    ecs::system::SystemParam,
    prelude::*,
};

use super::Preset;
use crate::{diagnostics::ValidationError, images::changed_asset};

#[derive(SystemParam)]
pub(super) struct ChangedPresets<'w, 's> {
    events: MessageReader<'w, 's, AssetEvent<Preset>>,
    failures: MessageReader<'w, 's, AssetLoadFailedEvent<Preset>>,
}

impl ChangedPresets<'_, '_> {
    /// The presets that have loaded, changed, failed or gone since the last call.
    pub fn read(&mut self) -> Vec<AssetId<Preset>> {
        let failed = self.failures.read().map(|failure| failure.id);
        self.events.read().filter_map(changed_asset).chain(failed).collect()
    }
}

/// Fails if the preset's file could not be read the last time that Bevy tried.
pub(super) fn check_file(preset: &Handle<Preset>, server: &AssetServer) -> Result<(), ValidationError> {
    let LoadState::Failed(error) = server.load_state(preset) else { return Ok(()) };
    Err(ValidationError::new(
        error.to_string().lines().next().unwrap_or_default(),
        "Mend the file, or its path",
    ))
}
