//! What the plugin is busy with.

use bevy::prelude::*;

/// A resource that counts what the plugin is waiting for and what it has created. Use it for loading screens,
/// screenshots and profiling.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::VeneerStatus};
/// fn has_finished_loading(status: Res<VeneerStatus>) -> bool {
///     status.is_ready()
/// }
/// ```
#[derive(Resource, Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[doc(alias("loading"))]
pub struct VeneerStatus {
    /// The number of meshes that are waiting for an asset to load or an image to be converted. They keep their previous
    /// appearance, or show the image without its mipmaps.
    pub waiting_surfaces: usize,
    /// The number of mirrors whose mesh or mask is still loading.
    pub waiting_mirrors: usize,
    /// The number of skies whose image is loading or being converted.
    pub waiting_skies: usize,
    /// The number of environment probes that have not yet captured the loaded scene.
    pub waiting_probes: usize,
    /// The number of entities whose glTF extras name a preset that is still loading.
    pub waiting_extras: usize,
    /// The number of entities whose [`VeneerPreset`](crate::VeneerPreset) is still loading.
    pub waiting_presets: usize,
    /// The number of meshes, materials, skyboxes and scenes that entities use, and that are still loading.
    pub waiting_assets: usize,
    /// The number of pipelines that are compiling, Bevy's own included. One whose shader is missing does not count.
    pub waiting_pipelines: usize,
    /// Whether something was spawned or shown too recently to have been drawn, so that it may yet need a pipeline.
    pub is_settling: bool,
    /// Those of the waiting surfaces that lack more than their mipmaps.
    pub(crate) unfinished_surfaces: usize,
    /// The number of materials that the plugin has derived from yours. Meshes share one if they differ only in numbers
    /// and colours.
    pub materials: usize,
    /// The number of images in use that the plugin has derived from yours, such as mipmaps, slope maps and cubemaps.
    pub images: usize,
    /// The number of crowd members that were uploaded to the GPU in the last frame.
    pub uploaded_members: usize,
}

impl VeneerStatus {
    /// Returns whether the next frame is the finished picture: all that the cameras see has loaded and compiled, and
    /// every component has either taken effect or been reported as a [`Problem`](crate::Problem).
    ///
    /// Bevy compiles a pipeline only when something is drawn with it, so draw the scene behind your loading screen.
    pub fn is_ready(&self) -> bool {
        !(self.is_settling || self.is_waiting())
    }

    pub(crate) fn is_waiting(&self) -> bool {
        self.is_loading() || self.waiting_surfaces + self.waiting_probes + self.waiting_pipelines > 0
    }

    /// Whether a part of the scene is still missing. A mesh that shows a video is always waiting for its mipmaps, so
    /// those do not count.
    pub(crate) fn is_loading(&self) -> bool {
        self.unfinished_surfaces
            + self.waiting_mirrors
            + self.waiting_skies
            + self.waiting_extras
            + self.waiting_presets
            + self.waiting_assets
            > 0
    }
}
