//! What the plugin is busy with.

use bevy::prelude::*;

/// Counts for loading screens, screenshots and profiling.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::VeneerStatus};
/// fn everything_is_dressed(status: Res<VeneerStatus>) -> bool {
///     status.is_ready()
/// }
/// ```
#[derive(Resource, Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct VeneerStatus {
    /// Meshes that keep their earlier look while an asset loads or an image is converted.
    pub waiting_surfaces: usize,
    /// Mirrors whose mesh or mask is still loading.
    pub waiting_mirrors: usize,
    /// Skies whose image is loading or being converted.
    pub waiting_skies: usize,
    /// Probes that have yet to finish a capture of the loaded scene.
    pub waiting_probes: usize,
    /// Materials derived from the game's. Meshes with equal inputs share one.
    pub materials: usize,
    /// Images derived from the game's: mipmaps, slopes and cubemaps.
    pub images: usize,
}

impl VeneerStatus {
    /// Whether every component has either taken effect or been reported as a [`Problem`](crate::Problem).
    /// Shaders may still be compiling.
    pub fn is_ready(&self) -> bool {
        self.waiting_surfaces + self.waiting_mirrors + self.waiting_skies + self.waiting_probes == 0
    }
}
