//! Finding the six files of a cube from one of them.
//!
//! The name of one face can belong to several conventions, so a task tries to open the files of each. That needs no
//! directory listing, which the web does not have.

use std::sync::Arc;

use bevy::{
    asset::AssetPath,
    platform::collections::HashMap,
    prelude::*,
    tasks::{IoTaskPool, Task, futures::check_ready},
};
use veneer_math::environment::{face_name_candidates, face_names};

use super::assets::{describe_asset, missing_asset_error, read_start};
use crate::diagnostics::{ResolveError, ValidationError};

/// With this many of the six files missing, the names are not those of a set.
const TOO_MANY_MISSING: usize = 3;

/// The key is the face that the game has given.
#[derive(Default)]
pub(super) struct FaceSets(HashMap<AssetId<Image>, FaceSet>);

enum FaceSet {
    Searching(Task<FaceSet>),
    /// The game's own face is `None`, so that the set does not keep it loaded.
    Found([Option<Handle<Image>>; 6]),
    NotFound(ValidationError),
    /// The image is no face, so it holds all the surroundings itself.
    Whole,
}

/// Each set of six paths that the face at `path` may belong to, the likeliest first.
fn face_path_candidates(path: &AssetPath) -> Vec<[AssetPath<'static>; 6]> {
    let sibling = |name: String| {
        AssetPath::from(path.path().with_file_name(name)).with_source(path.source().clone_owned())
    };
    let name = path.path().file_name().and_then(|name| name.to_str()).filter(|_| path.label().is_none());
    face_name_candidates(name.unwrap_or_default()).into_iter().map(|names| names.map(sibling)).collect()
}

/// Whether a whole word of the file's name is a side. A name such as `desert.png` or `clay_2.png` only may be a face's.
fn names_a_side(path: &AssetPath) -> bool {
    path.path().file_name().and_then(|name| face_names(name.to_str()?)).is_some()
}

impl FaceSets {
    /// The six faces, or the image alone if it is no face. It starts the search if need be.
    pub fn find(&mut self, face: &Handle<Image>, world: &World) -> Result<Vec<Handle<Image>>, ResolveError> {
        let server = world.resource::<AssetServer>();
        let image = world.resource::<Assets<Image>>().get(face);
        let image = image.ok_or_else(|| missing_asset_error(server, face, "image"))?;
        let is_face =
            image.width() == image.height() && image.texture_descriptor.size.depth_or_array_layers == 1;
        let set = self.0.entry(face.id()).or_insert_with(|| match is_face {
            true => FaceSet::Searching(IoTaskPool::get().spawn(search(face.clone(), server.clone()))),
            false => FaceSet::Whole,
        });
        if let FaceSet::Searching(task) = set
            && let Some(found) = check_ready(task)
        {
            *set = found;
        }
        self.found(face)
    }

    /// What [`find`](Self::find) last gave.
    pub fn found(&self, face: &Handle<Image>) -> Result<Vec<Handle<Image>>, ResolveError> {
        match self.0.get(&face.id()) {
            None | Some(FaceSet::Searching(_)) => Err(ResolveError::Pending),
            Some(FaceSet::Found(faces)) => {
                Ok(faces.iter().map(|found| found.as_ref().unwrap_or(face).clone()).collect())
            }
            Some(FaceSet::NotFound(error)) => Err(error.clone().into()),
            Some(FaceSet::Whole) => Ok(vec![face.clone()]),
        }
    }

    /// A face that has changed may have found its set, or lost its shape.
    pub fn invalidate(&mut self, face: AssetId<Image>) {
        if matches!(self.0.get(&face), Some(FaceSet::NotFound(_) | FaceSet::Whole)) {
            self.forget(face);
        }
    }

    /// Two faces of one set keep each other loaded, so Bevy would never report that the game has dropped them.
    pub fn forget_unused(&mut self) {
        if self.0.len() < 2 {
            return;
        }
        let held = || {
            let sets = self
                .0
                .values()
                .filter_map(|set| if let FaceSet::Found(faces) = set { Some(faces) } else { None });
            sets.flatten().flatten()
        };
        let is_only_ours = |face: &&Handle<Image>| {
            let ours = held().filter(|other| other == face).count();
            matches!(face, Handle::Strong(shared) if Arc::strong_count(shared) == ours)
        };
        let unused: Vec<_> = held()
            .filter(|face| self.0.contains_key(&face.id()))
            .filter(is_only_ours)
            .map(Handle::id)
            .collect();
        unused.into_iter().for_each(|face| self.forget(face));
    }

    pub fn forget(&mut self, face: AssetId<Image>) {
        self.0.remove(&face);
    }
}

/// Some web servers answer a request for a missing file with a page.
async fn exists(server: &AssetServer, path: &AssetPath<'_>) -> bool {
    read_start(server, path, 16).await.is_some_and(|start| !start.trim_ascii_start().starts_with(b"<"))
}

async fn search(face: Handle<Image>, server: AssetServer) -> FaceSet {
    let mut known: HashMap<AssetPath, bool> =
        face.path().map(|path| (path.clone(), true)).into_iter().collect();
    let mut closest: Option<Vec<AssetPath>> = None;
    for paths in face.path().map(face_path_candidates).unwrap_or_default() {
        let mut missing = Vec::new();
        // Each try is a request on the web, so a candidate is left once half of it is missing.
        for path in &paths {
            if missing.len() < TOO_MANY_MISSING && !known.contains_key(path) {
                known.insert(path.clone(), exists(&server, path).await);
            }
            missing.extend((known.get(path) != Some(&true)).then(|| path.clone()));
        }
        if missing.is_empty() {
            // The others lie beside a file that the game has loaded, so they are as much approved as it is.
            let load = |path| {
                (face.path() != Some(&path)).then(|| server.load_builder().override_unapproved().load(path))
            };
            return FaceSet::Found(paths.map(load));
        }
        closest = closest.filter(|closest| closest.len() <= missing.len()).or(Some(missing));
    }
    let image = describe_asset(&face, "image");
    FaceSet::NotFound(match closest {
        Some(missing) if missing.len() >= TOO_MANY_MISSING && !face.path().is_some_and(names_a_side) => {
            return FaceSet::Whole;
        }
        Some(missing) => ValidationError::new(
            format_args!("{image} is one of six faces, but {:?} is missing", missing[0].to_string()),
            "Add that file, or list all six in `Surroundings::Faces`",
        ),
        None => ValidationError::new(
            format_args!("{image} has no file name that tells a side of a cube"),
            "Name the files as in `sky_posx.png`, or list all six in `Surroundings::Faces`",
        ),
    })
}
