//! The order of the plugin's systems.

use bevy::{asset::AssetEventSystems, prelude::*, render::renderer::RenderDevice};

pub(crate) fn plugin(app: &mut App) {
    let before_asset_events = (
        VeneerSystems::Cameras,
        InternalSystems::Nodes,
        InternalSystems::Quads,
        InternalSystems::Sprites,
        InternalSystems::Crowds,
        InternalSystems::Texts,
        InternalSystems::Images,
        InternalSystems::Captures,
        InternalSystems::Shaders,
    );
    let after_asset_events = (
        VeneerSystems::Surfaces,
        InternalSystems::Cubemaps,
        InternalSystems::CrowdUploads,
        InternalSystems::Sorting,
        InternalSystems::Lights,
        VeneerSystems::Probes,
        VeneerSystems::Mirrors,
        InternalSystems::Bounds,
    );
    app.configure_sets(PostUpdate, before_asset_events.chain().before(AssetEventSystems))
        .configure_sets(PostUpdate, after_asset_events.chain().after(AssetEventSystems));
}

/// Whether any entity has a `C`, or has just lost one. A condition costs far less than an idle system.
pub(crate) fn is_in_use<C: Component>(
    entities: Query<(), With<C>>,
    mut removed: RemovedComponents<C>,
) -> bool {
    removed.read().count() > 0 || !entities.is_empty()
}

/// Whether Bevy has just recovered from a lost device. Whatever only the GPU held must then be made again.
pub(crate) fn is_device_replaced(device: Option<Res<RenderDevice>>, mut has_seen_one: Local<bool>) -> bool {
    device.is_some_and(|device| std::mem::replace(&mut *has_seen_one, true) && device.is_changed())
}

/// The system sets in which the plugin runs, all in `PostUpdate`. A change that you make before a set shows in the same
/// frame.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum VeneerSystems {
    /// Writes the `Projection` and the `Transform` of cameras that have one of the plugin's camera components, before
    /// Bevy reads them.
    Cameras,
    /// Builds the materials that draw the plugin's components. It runs after `AssetEventSystems`. Add a sprite, or
    /// change a text, a crowd or a probe, before `AssetEventSystems`.
    Surfaces,
    /// Positions the views of environment probes. It runs after transforms have propagated.
    Probes,
    /// Decides which reflections to draw for each camera and each environment probe.
    Mirrors,
}

/// The system sets between the public ones. A game has no need to order its own systems against them.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum InternalSystems {
    Nodes,
    Quads,
    Sprites,
    Crowds,
    Texts,
    Images,
    Captures,
    Shaders,
    Cubemaps,
    CrowdUploads,
    Sorting,
    Lights,
    Bounds,
}
