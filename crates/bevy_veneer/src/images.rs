//! The images that we derive from the game's. Each is made once, off the main thread, and lives as
//! long as something uses it. The game's own image is never altered.

pub(crate) mod recipe;
mod texels;
mod voxels;

use std::sync::Arc;

use bevy::{
    asset::{AssetEventSystems, LoadState},
    platform::collections::{HashMap, HashSet},
    prelude::*,
    tasks::{AsyncComputeTaskPool, Task, futures::check_ready},
};

use self::recipe::{Computed, Facts, Method, Recipe};
use crate::{
    VeneerStatus, VeneerSystems,
    environment::cubemap::{Conversion, Conversions},
    problem::{Fault, Setback},
    schedule::Step,
};

pub(crate) fn plugin(app: &mut App) {
    app.init_resource::<DerivedImages>().add_systems(
        PostUpdate,
        (
            advance_work.in_set(Step::Images),
            notice_changes.after(AssetEventSystems).before(VeneerSystems::Surfaces),
        ),
    );
}

#[derive(Resource, Default)]
pub(crate) struct DerivedImages {
    entries: HashMap<Key, Entry>,
    /// Added in this frame. A material that used one now might miss a frame, waiting for the upload.
    fresh: HashSet<AssetId<Image>>,
}

/// The sources are one image, the six faces of a cube, or the slices of a volume.
type Key = (Vec<AssetId<Image>>, Recipe);

fn key(sources: &[Handle<Image>], recipe: Recipe) -> Key {
    (sources.iter().map(Handle::id).collect(), recipe)
}

struct Entry {
    state: State,
    facts: Facts,
    /// The source has changed since the work began.
    stale: bool,
    /// Asked for in the last frame.
    wanted: bool,
}

enum State {
    Computing(Task<Computed>),
    Uploading(Handle<Image>),
    /// The GPU's turn. The blank cubemap is here until it has been added to the assets.
    Converting(Conversion, Option<Box<Image>>),
    Ready {
        image: Handle<Image>,
        delivered: bool,
    },
}

impl DerivedImages {
    /// The image to bind in place of `sources`. It is the first itself if nothing can or need be derived.
    pub fn get(
        &mut self,
        world: &World,
        sources: &[Handle<Image>],
        recipe: Recipe,
    ) -> Result<Handle<Image>, Setback> {
        let key = key(sources, recipe);
        if let Some(entry) = self.entries.get_mut(&key) {
            entry.wanted = true;
            match &mut entry.state {
                // An image that changes in every frame is always stale, and must still be seen.
                State::Ready { delivered: true, .. } if entry.stale => drop(self.entries.remove(&key)),
                State::Ready { image, delivered } => {
                    *delivered = true;
                    return Ok(image.clone());
                }
                _ => return Err(Setback::Waiting),
            }
        }
        let images = world.resource::<Assets<Image>>();
        let loaded = sources.iter().map(|source| {
            let image = images.get(source).ok_or_else(|| absence(world.resource(), source, "image"))?;
            recipe.check(image, world).map_err(|unfit| unfit.of(&describe(source, "image")))?;
            Ok(image)
        });
        let loaded = loaded.collect::<Result<Vec<&Image>, Setback>>()?;
        let source = &sources[0];
        let state = match recipe
            .method(&loaded, world)
            .map_err(|unfit| unfit.of(&describe(source, "image")))?
        {
            Method::AsItIs if self.fresh.contains(&source.id()) => return Err(Setback::Waiting),
            Method::AsItIs => return Ok(source.clone()),
            Method::Cpu(work) => State::Computing(AsyncComputeTaskPool::get().spawn(async move { work() })),
            Method::Gpu(task, blank) => State::Converting(
                Conversion::new(sources.to_vec(), task, images.reserve_handle()),
                Some(blank),
            ),
        };
        self.entries.insert(key, Entry { state, facts: default(), stale: false, wanted: true });
        Err(Setback::Waiting)
    }

    /// Whether what [`get`](Self::get) just gave is already out of date, so that it must be asked again.
    pub fn is_stale(&self, sources: &[Handle<Image>], recipe: Recipe) -> bool {
        self.entries.get(&key(sources, recipe)).is_some_and(|entry| entry.stale)
    }

    /// Of an image whose texels were not read, only the format can tell.
    pub fn facts(&self, world: &World, sources: &[Handle<Image>], recipe: Recipe) -> Facts {
        let image = world.resource::<Assets<Image>>().get(&sources[0]);
        let has_alpha = image.is_some_and(|image| image.texture_descriptor.format.components() == 4);
        self.entries.get(&key(sources, recipe)).map_or(Facts { has_alpha, ..default() }, |entry| entry.facts)
    }

    pub fn is_busy(&self) -> bool {
        self.entries.values().any(|entry| !matches!(entry.state, State::Ready { .. }))
    }
}

/// Why an asset is not among the assets.
pub(crate) fn absence<A: Asset>(server: &AssetServer, handle: &Handle<A>, kind: &str) -> Setback {
    let asset = describe(handle, kind);
    match server.get_load_state(handle) {
        Some(LoadState::Loading) => Setback::Waiting,
        Some(LoadState::Failed(error)) => Fault::new(
            format_args!("{asset} failed to load ({})", error.to_string().lines().next().unwrap_or_default()),
            "Check the file and its path, and that Bevy's cargo feature for the format is on",
        )
        .into(),
        _ => Fault::new(
            format_args!("{asset} does not exist"),
            format_args!("Give it the handle of a loaded {kind}"),
        )
        .into(),
    }
}

fn describe<A: Asset>(handle: &Handle<A>, kind: &str) -> String {
    handle.path().map_or(format!("its {kind}"), |path| format!("its {kind} {:?}", path.to_string()))
}

/// The asset that has come, changed or gone.
pub(crate) fn changed_asset<A: Asset>(event: &AssetEvent<A>) -> Option<AssetId<A>> {
    match *event {
        AssetEvent::Added { id } | AssetEvent::Modified { id } | AssetEvent::Removed { id } => Some(id),
        _ => None,
    }
}

/// Whether anything but `handle` itself keeps the asset alive.
pub(crate) fn is_shared<A: Asset>(handle: &Handle<A>) -> bool {
    matches!(handle, Handle::Strong(shared) if Arc::strong_count(shared) > 1)
}

fn advance_work(
    mut derived: ResMut<DerivedImages>,
    mut images: ResMut<Assets<Image>>,
    mut conversions: ResMut<Conversions>,
    mut status: ResMut<VeneerStatus>,
) {
    derived.entries.retain(|_, entry| {
        let ready = |image: &Handle<Image>| State::Ready { image: image.clone(), delivered: false };
        match &mut entry.state {
            State::Computing(task) => {
                if let Some(Computed { image, facts }) = check_ready(task) {
                    (entry.state, entry.facts) = (State::Uploading(images.add(image)), facts);
                }
            }
            State::Uploading(image) => entry.state = ready(image),
            State::Converting(conversion, blank) => {
                if let Some(blank) = blank.take() {
                    // The handle is strong, so its slot is still reserved.
                    let _ = images.insert(conversion.cubemap(), *blank);
                    conversions.request(conversion);
                } else if conversion.is_done() {
                    entry.state = ready(conversion.cubemap());
                }
            }
            State::Ready { image, .. } => entry.wanted |= is_shared(image),
        }
        std::mem::take(&mut entry.wanted)
    });
    if status.images != derived.entries.len() {
        status.images = derived.entries.len();
    }
}

fn notice_changes(mut derived: ResMut<DerivedImages>, mut events: MessageReader<AssetEvent<Image>>) {
    derived.fresh.clear();
    for event in events.read() {
        match *event {
            AssetEvent::Added { id } => drop(derived.fresh.insert(id)),
            AssetEvent::Modified { id } => {
                for (_, entry) in derived.entries.iter_mut().filter(|(key, _)| key.0.contains(&id)) {
                    entry.stale = true;
                }
            }
            AssetEvent::Removed { id } => derived.entries.retain(|key, _| !key.0.contains(&id)),
            _ => {}
        }
    }
}
