//! What the plugin is busy with.

use bevy::prelude::*;

/// Counts for loading screens, screenshots and profiling.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::VeneerStatus};
/// fn has_finished_loading(status: Res<VeneerStatus>) -> bool {
///     status.is_ready()
/// }
/// ```
#[derive(Resource, Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct VeneerStatus {
    /// Meshes that are waiting for an asset to load or an image to be converted. They keep their earlier look, or
    /// show the image without its mipmaps.
    pub waiting_surfaces: usize,
    /// Mirrors whose mesh or mask is still loading.
    pub waiting_mirrors: usize,
    /// Skies whose image is loading or being converted.
    pub waiting_skies: usize,
    /// Probes that have yet to finish a capture of the loaded scene.
    pub waiting_probes: usize,
    /// Entities whose glTF extras name a preset that is still loading.
    pub waiting_extras: usize,
    /// Materials derived from the game's. Meshes share one if they differ only in numbers and colours.
    pub materials: usize,
    /// Images derived from the game's that are in use: mipmaps, slopes and cubemaps.
    pub images: usize,
    /// Members of crowds that were uploaded to the GPU in the last frame.
    pub uploaded_members: usize,
}

impl VeneerStatus {
    /// Whether every component has either taken effect or been reported as a [`Problem`](crate::Problem).
    /// Shaders may still be compiling.
    pub fn is_ready(&self) -> bool {
        self.waiting_surfaces
            + self.waiting_mirrors
            + self.waiting_skies
            + self.waiting_probes
            + self.waiting_extras
            == 0
    }
}
