//! The order of the plugin's systems.

use bevy::{asset::AssetEventSystems, prelude::*};

pub(crate) fn plugin(app: &mut App) {
    let before_asset_events = (
        VeneerSystems::Cameras,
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

/// The plugin's work in `PostUpdate`. A change made before a set shows in the same frame.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum VeneerSystems {
    /// Writes the `Projection` and the `Transform` of cameras that have the plugin's, before Bevy reads them.
    Cameras,
    /// Turns components into derived materials. It runs after `AssetEventSystems`. A sprite must be added, and a
    /// text, a crowd or a probe changed, before those.
    Surfaces,
    /// Places the probes' views. It runs after transforms have propagated.
    Probes,
    /// Plans what each mirror shows, to the game's cameras and to the probes'.
    Mirrors,
}

/// The system sets between the public ones. A game has no need to order its own systems against them.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum InternalSystems {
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
