//! What the inspector remembers while the game runs.

use std::path::PathBuf;

use bevy::{diagnostic::FrameCount, platform::collections::HashMap, prelude::*};

use crate::{
    history::History,
    saving::{Save, SavedFile},
};

#[derive(Resource, Default)]
pub(crate) struct Session {
    pub history: History,
    pub asset_folder: PathBuf,
    pub saved: HashMap<PathBuf, SavedFile>,
    /// The save that the user is being asked about.
    pub unconfirmed: Option<Save>,
    /// The outcome of the last save, load or drop.
    pub notice: Option<Result<String, String>>,
    /// Images from dropped files, which nothing else may be keeping alive.
    pub dropped: Vec<Handle<Image>>,
    /// Whether the last of them has yet to be offered to a field.
    pub has_fresh_drop: bool,
    /// The last frame in which a panel was shown, in any window.
    pub shown_in: Option<u32>,
}

pub(crate) fn is_showing(session: Res<Session>, frame: Option<Res<FrameCount>>) -> bool {
    session.shown_in.zip(frame).is_some_and(|(shown, now)| now.0.wrapping_sub(shown) <= 1)
}

pub(crate) fn asset_folder(app: &App) -> PathBuf {
    let folder = app.get_added_plugins::<AssetPlugin>().first().map_or("assets", |plugin| &plugin.file_path);
    #[cfg(not(target_arch = "wasm32"))]
    let folder = bevy::asset::io::file::FileAssetReader::get_base_path().join(folder);
    PathBuf::from(&folder)
}
