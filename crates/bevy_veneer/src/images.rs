//! The images that are derived from the game's: mipmaps, slopes, volumes and cubemaps.
//!
//! The game's own image is never altered. Mipmaps and slopes are made on the task pool, and the game's image stands in
//! until they are ready. They are kept for as long as the game holds that image, so that a sprite which cycles through
//! images makes them once. Volumes and cubemaps are large, and are kept only while something uses them.

mod assets;
mod blocks;
pub(crate) mod cubemap;
mod cubemap_renderer;
mod data_image;
mod entry;
mod error;
mod face_sets;
mod layouts;
mod method;
mod operation;
mod source_image;
mod texels;
mod voxels;

use bevy::{
    asset::AssetEventSystems,
    platform::collections::{HashMap, HashSet},
    prelude::*,
    tasks::{AsyncComputeTaskPool, futures::check_ready},
};

pub(crate) use self::{
    assets::{changed_asset, missing_asset_error},
    cubemap::StatedLayout,
    cubemap_renderer::{CubemapRenderer, ExtractCubemaps},
    data_image::{DataImage, DataImageWrites, DataTexel, pack_color},
    entry::ResolvedImage,
    layouts::ChosenArrangement,
    method::ImageStats,
    operation::ImageOperation,
};
use self::{
    assets::{describe_asset, is_shared},
    cubemap::{CubemapJob, CubemapQueue, CubemapRequest},
    entry::{Entry, State, resolve_entry},
    face_sets::FaceSets,
    layouts::Layouts,
    method::{Computed, Method},
    source_image::SourceImage,
};
use crate::{
    diagnostics::{ResolveError, VeneerStatus},
    schedule::{InternalSystems, VeneerSystems, is_device_replaced},
};

pub(crate) fn plugin(app: &mut App) {
    let has_new_cubemaps = |derived: Res<DerivedImages>| !derived.new_cubemaps.is_empty();
    app.init_resource::<DerivedImages>()
        .add_plugins((cubemap_renderer::plugin, data_image::plugin))
        .add_systems(
            PostUpdate,
            (
                (forget_derived_images.run_if(is_device_replaced), poll_derived_images)
                    .chain()
                    .in_set(InternalSystems::Images),
                invalidate_derived_images.after(AssetEventSystems).before(VeneerSystems::Surfaces),
                add_new_cubemaps.run_if(has_new_cubemaps).in_set(InternalSystems::Cubemaps),
            ),
        );
}

#[derive(Resource, Default)]
pub(crate) struct DerivedImages {
    /// The key is the first source.
    entries: HashMap<AssetId<Image>, Vec<Entry>>,
    /// The images that the game has changed in this frame.
    modified: HashSet<AssetId<Image>>,
    /// Those that it has ever changed.
    edited: HashSet<AssetId<Image>>,
    /// Cubemaps that were asked for in this frame, each with the blank image to draw into.
    new_cubemaps: Vec<(CubemapRequest, Image)>,
    layouts: Layouts,
    face_sets: FaceSets,
}

impl DerivedImages {
    /// The result of `operation` on `sources`, of which there is at least one. It starts the work if need be.
    pub fn get(
        &mut self,
        world: &World,
        sources: &[Handle<Image>],
        operation: ImageOperation,
    ) -> Result<ResolvedImage, ResolveError> {
        let mut image = self.get_or_start(world, sources, operation)?;
        image.is_provisional |=
            matches!(operation, ImageOperation::Cubemap(_)) && self.layouts.is_searching(sources[0].id());
        Ok(image)
    }

    fn get_or_start(
        &mut self,
        world: &World,
        sources: &[Handle<Image>],
        operation: ImageOperation,
    ) -> Result<ResolvedImage, ResolveError> {
        let source = &sources[0];
        if let Some(entries) = self.entries.get_mut(&source.id())
            && let Some(index) = entries.iter().position(|entry| entry.is_for(sources, operation))
        {
            if !entries[index].is_obsolete() {
                return resolve_entry(entries, index, source);
            }
            entries.swap_remove(index);
        }
        let (state, stats, can_use_source) = self.start(world, sources, operation)?;
        // An image that changes in every frame, such as a video, would otherwise keep a core busy for nothing.
        let Some(state) = state else {
            return Ok(ResolvedImage {
                handle: source.clone(),
                stats,
                is_source: true,
                is_provisional: true,
            });
        };
        let other_sources = sources[1..].iter().map(Handle::id).collect();
        let entries = self.entries.entry(source.id()).or_default();
        entries.push(Entry {
            operation,
            other_sources,
            state,
            stats,
            can_use_source,
            is_stale: false,
            is_wanted: true,
        });
        let index = entries.len() - 1;
        resolve_entry(entries, index, source)
    }

    /// What [`get`](Self::get) would give, if that is final and has been given before.
    pub fn get_finished(
        &self,
        sources: &[Handle<Image>],
        operation: ImageOperation,
    ) -> Option<ResolvedImage> {
        let entries = self.entries.get(&sources[0].id())?;
        let entry = entries.iter().find(|entry| entry.is_for(sources, operation) && !entry.is_stale)?;
        let (handle, is_source) = match &entry.state {
            State::Unchanged => (sources[0].clone(), true),
            State::Ready { image, is_delivered: true } => (image.clone(), false),
            _ => return None,
        };
        Some(ResolvedImage { handle, stats: entry.stats, is_source, is_provisional: false })
    }

    /// The six faces that `face` is one of, or the image alone if it is no face. It starts the search if need be.
    pub fn find_faces(
        &mut self,
        face: &Handle<Image>,
        world: &World,
    ) -> Result<Vec<Handle<Image>>, ResolveError> {
        self.face_sets.find(face, world)
    }

    /// What [`find_faces`](Self::find_faces) last gave.
    pub fn found_faces(&self, face: &Handle<Image>) -> Result<Vec<Handle<Image>>, ResolveError> {
        self.face_sets.found(face)
    }

    /// How a cross, a strip or six faces were read, once that is known.
    pub fn chosen_arrangement(&self, sources: &[Handle<Image>]) -> Option<ChosenArrangement> {
        self.layouts.chosen(sources)
    }

    /// Checks the sources and starts the work. The state is `None` if that is put off until the source stays the same.
    fn start(
        &mut self,
        world: &World,
        sources: &[Handle<Image>],
        operation: ImageOperation,
    ) -> Result<(Option<State>, ImageStats, bool), ResolveError> {
        let (images, source) = (world.resource::<Assets<Image>>(), &sources[0]);
        let load = |source: &Handle<Image>| {
            let new = || {
                self.new_cubemaps
                    .iter()
                    .find(|(request, _)| request.cubemap() == source)
                    .map(|(_, blank)| blank)
            };
            let image = images
                .get(source)
                .or_else(new)
                .ok_or_else(|| missing_asset_error(world.resource(), source, "image"))?;
            operation.check(image, world).map_err(|error| error.of(&describe_asset(source, "image")))?;
            Ok(SourceImage::new(image, source))
        };
        let loaded = sources.iter().map(load).collect::<Result<Vec<_>, ResolveError>>()?;
        let (stats, can_use_source) =
            (ImageStats::guess(&loaded[0]), operation.can_use_source(loaded[0], world));
        if can_use_source && operation != ImageOperation::Original && self.modified.contains(&source.id()) {
            return Ok((None, stats, true));
        }
        let operation = match operation {
            ImageOperation::Cubemap(StatedLayout::Unknown) => {
                ImageOperation::Cubemap(self.layouts.detect(sources, &loaded, world.resource())?)
            }
            other => other,
        };
        let state = match operation
            .method(&loaded, world)
            .map_err(|error| error.of(&describe_asset(source, "image")))?
        {
            Method::Unchanged => State::Unchanged,
            Method::Cpu(work) => State::Computing(AsyncComputeTaskPool::get().spawn(async move { work() })),
            Method::Gpu(kind, blank) => {
                let undecoded = sources.iter().zip(&loaded).filter(|(_, image)| image.is_16_bit_srgb);
                let request = CubemapRequest::new(CubemapJob {
                    images: sources.to_vec(),
                    undecoded: undecoded.map(|(source, _)| source.id()).collect(),
                    task: kind,
                    cubemap: images.reserve_handle(),
                });
                self.new_cubemaps.push((request.clone(), *blank));
                State::Rendering(request, world.resource::<CubemapQueue>().is_immediate())
            }
        };
        Ok((Some(state), stats, can_use_source))
    }

    /// Whether an image is being converted. One that the game changes, such as a video, may always be, so it does not count.
    pub fn is_busy(&self) -> bool {
        self.entries
            .iter()
            .filter(|(source, _)| !self.edited.contains(*source))
            .flat_map(|(_, entries)| entries)
            .any(|entry| matches!(entry.state, State::Computing(_) | State::Rendering(..)))
    }
}

fn forget_derived_images(mut derived: ResMut<DerivedImages>, mut images: ResMut<Assets<Image>>) {
    for entry in derived.entries.drain().flat_map(|(_, entries)| entries) {
        // Bevy would otherwise try to upload it again, and its data is gone.
        if let State::Ready { image, .. } = entry.state {
            images.remove(&image);
        }
    }
}

fn poll_derived_images(
    mut derived: ResMut<DerivedImages>,
    mut images: ResMut<Assets<Image>>,
    mut status: ResMut<VeneerStatus>,
) {
    let DerivedImages { entries, layouts, face_sets, .. } = &mut *derived;
    face_sets.forget_unused();
    layouts.poll(|source| {
        entries.get_mut(&source).into_iter().flatten().for_each(|entry| entry.is_stale = true)
    });
    let mut in_use = 0;
    let mut poll = |entry: &mut Entry| {
        match &mut entry.state {
            State::Computing(task) => {
                if let Some(Computed { image, stats }) = check_ready(task) {
                    (entry.state, entry.stats) =
                        (State::Ready { image: images.add(image), is_delivered: false }, stats);
                }
            }
            State::Rendering(request, is_delivered) if request.is_done() => {
                entry.state = State::Ready { image: request.cubemap().clone(), is_delivered: *is_delivered };
            }
            State::Ready { image, .. } => entry.is_wanted |= is_shared(image),
            State::Rendering(..) | State::Unchanged => {}
        }
        let is_wanted = std::mem::take(&mut entry.is_wanted);
        in_use += usize::from(is_wanted && !matches!(entry.state, State::Unchanged));
        is_wanted || (entry.operation.is_cached() && !entry.is_stale)
    };
    derived.entries.retain(|_, entries| {
        entries.retain_mut(&mut poll);
        !entries.is_empty()
    });
    if status.images != in_use {
        status.images = in_use;
    }
}

fn invalidate_derived_images(
    mut derived: ResMut<DerivedImages>,
    mut events: MessageReader<AssetEvent<Image>>,
) {
    derived.modified.clear();
    let mut changed = HashSet::new();
    for event in events.read() {
        match *event {
            AssetEvent::Modified { id } => {
                derived.modified.insert(id);
                derived.edited.insert(id);
                derived.layouts.invalidate(id);
                derived.face_sets.invalidate(id);
            }
            AssetEvent::Removed { id } => {
                derived.entries.remove(&id);
                derived.edited.remove(&id);
                derived.layouts.forget(id);
                derived.face_sets.forget(id);
            }
            _ => continue,
        }
        changed.extend(changed_asset(event));
    }
    for (source, entries) in derived.entries.iter_mut().filter(|_| !changed.is_empty()) {
        for entry in entries {
            entry.is_stale |=
                changed.contains(source) || entry.other_sources.iter().any(|other| changed.contains(other));
        }
    }
}

fn add_new_cubemaps(
    mut derived: ResMut<DerivedImages>,
    mut images: ResMut<Assets<Image>>,
    mut events: MessageWriter<AssetEvent<Image>>,
    mut queue: ResMut<CubemapQueue>,
) {
    for (request, blank) in derived.new_cubemaps.drain(..) {
        // The request holds a strong handle, so the slot is still reserved.
        let _ = images.insert(request.cubemap(), blank);
        // This frame's asset events have been sent, and the cubemap is needed in this frame. Bevy sends the event
        // again in the next, and then keeps the texture because the image has no data.
        events.write(AssetEvent::Added { id: request.cubemap().id() });
        queue.push(&request);
    }
}
