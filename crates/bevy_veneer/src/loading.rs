//! Telling `VeneerStatus` what Bevy is still loading and compiling for the game.

use std::{mem::take, sync::atomic::Ordering};

use bevy::{
    asset::{AssetEventSystems, UntypedAssetId, VisitAssetDependencies},
    light::Skybox,
    platform::collections::HashMap,
    prelude::*,
    render::{
        MainWorld, Render, RenderApp, RenderSystems, render_asset::RenderAssetBytesPerFrameLimiter,
        render_resource::PipelineCache,
    },
};

use crate::{
    bevy_internals::{FindStalledPipelines, StalledPipelines},
    diagnostics::VeneerStatus,
};

pub(crate) fn plugin(app: &mut App) {
    app.world_mut().resource_mut::<VeneerStatus>().is_settling = true;
    app.init_resource::<UsedAssets>()
        .init_resource::<SceneChanged>()
        .add_systems(Last, note_scene_changes.ambiguous_with_all())
        .add_systems(
            PostUpdate,
            count_loading_assets.run_if(has_unchecked_assets).after(AssetEventSystems).ambiguous_with_all(),
        );
    track_assets(app, |mesh: &Mesh3d| Some(mesh.id()));
    track_assets(app, |skybox: &Skybox| skybox.image.as_ref().map(Handle::id));
    #[cfg(feature = "gltf")]
    {
        track_assets(app, |root: &WorldAssetRoot| Some(root.0.id()));
        track_assets(app, |root: &DynamicWorldRoot| Some(root.0.id()));
    }

    app.sub_app_mut(RenderApp)
        .init_resource::<UploadsDelayed>()
        .add_systems(Render, note_delayed_uploads.in_set(RenderSystems::Prepare).ambiguous_with_all())
        .add_systems(ExtractSchedule, count_pipelines.after(FindStalledPipelines).ambiguous_with_all());
}

/// The assets that entities have been given, until they have loaded or failed.
#[derive(Resource, Default)]
struct UsedAssets {
    unchecked: HashMap<UntypedAssetId, IsLoading>,
}

type IsLoading = fn(&World, UntypedAssetId) -> bool;

/// Has the status wait for the asset of each `C` that is inserted, and for all that the asset depends on.
pub(crate) fn track_assets<C: Component, A: Asset>(app: &mut App, asset_of: fn(&C) -> Option<AssetId<A>>) {
    app.add_observer(move |inserted: On<Insert<C>>, components: Query<&C>, mut used: ResMut<UsedAssets>| {
        if let Some(asset) = components.get(inserted.entity).ok().and_then(asset_of) {
            used.unchecked.insert(asset.untyped(), is_loading::<A>);
        }
    });
}

fn is_loading<A: Asset>(world: &World, id: UntypedAssetId) -> bool {
    let server = world.resource::<AssetServer>();
    let is_loading =
        |id| server.load_state(id).is_loading() || server.recursive_dependency_load_state(id).is_loading();
    let mut found = is_loading(id);

    // The server knows nothing of an asset that the game has made, such as a material with a texture from a file.
    if let Some(asset) = world.get_resource::<Assets<A>>().and_then(|assets| assets.get(id.typed())) {
        VisitAssetDependencies::visit_dependencies(asset, &mut |dependency| found |= is_loading(dependency));
    }
    found
}

fn has_unchecked_assets(used: Res<UsedAssets>) -> bool {
    !used.unchecked.is_empty()
}

fn count_loading_assets(world: &mut World) {
    let mut assets = take(&mut world.resource_mut::<UsedAssets>().unchecked);
    assets.retain(|&id, is_loading| is_loading(world, id));
    world.resource_mut::<VeneerStatus>().waiting_assets = assets.len();
    world.resource_mut::<UsedAssets>().unchecked = assets;
}

/// Whether a mesh was spawned, shown or hidden in this frame.
#[derive(Resource, Default)]
struct SceneChanged(bool);

fn note_scene_changes(
    meshes: Query<(), (With<Mesh3d>, Or<(Added<Mesh3d>, Changed<InheritedVisibility>)>)>,
    mut changed: ResMut<SceneChanged>,
) {
    changed.0 = !meshes.is_empty();
}

/// Whether the last frame has used up its `RenderAssetBytesPerFrame`, so that more may be waiting.
#[derive(Resource, Default)]
struct UploadsDelayed(bool);

fn note_delayed_uploads(limiter: Res<RenderAssetBytesPerFrameLimiter>, mut delayed: ResMut<UploadsDelayed>) {
    delayed.0 = limiter.max_bytes.is_some_and(|max| limiter.bytes_written.load(Ordering::Relaxed) >= max);
}

/// What the last call of `count_pipelines` saw.
#[derive(Default)]
struct LastFrame {
    sizes: Sizes,
    had_changed: bool,
    was_waiting: bool,
    was_busy: bool,
}

/// When one of these changes, there is a new kind of thing to draw.
#[derive(Default, PartialEq)]
struct Sizes {
    archetypes: usize,
    derived_materials: usize,
    pipelines: usize,
}

/// The pipeline cache knows only of the frame before this one. So the status settles once two frames in a row have
/// brought nothing new, of which the first has been drawn.
fn count_pipelines(
    mut main_world: ResMut<MainWorld>,
    (cache, stalled, delayed): (Res<PipelineCache>, Res<StalledPipelines>, Res<UploadsDelayed>),
    mut last: Local<LastFrame>,
) {
    let mut status = main_world.resource::<VeneerStatus>().clone();
    status.waiting_pipelines = stalled.count_compiling(&cache);

    let sizes = Sizes {
        archetypes: main_world.archetypes().len(),
        derived_materials: status.materials,
        pipelines: cache.pipelines().size_hint().0,
    };
    let is_waiting = status.is_waiting() || delayed.0 || sizes != last.sizes;

    // A scene that changes in every frame, or in every other one, must get ready too. So a change counts only if it ends
    // a quiet time, or follows a real wait.
    let has_changed = main_world.resource::<SceneChanged>().0;
    let was_quiet = !(last.had_changed || status.is_settling);
    let is_busy = is_waiting || (has_changed && (was_quiet || last.was_waiting));

    status.is_settling = is_busy || last.was_busy;
    *last = LastFrame { sizes, had_changed: has_changed, was_waiting: is_waiting, was_busy: is_busy };
    main_world.resource_mut::<VeneerStatus>().set_if_neq(status);
}
