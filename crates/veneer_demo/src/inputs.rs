//! Loading the user's files, and stopping with a clear message if one cannot be used.

use std::{
    path::Path,
    sync::{Arc, OnceLock},
};

use bevy::{asset::RecursiveDependencyLoadState, prelude::*, render::renderer::RenderDevice};
use bevy_veneer::{Surroundings, VeneerProblems};
use veneer_math::environment::face_name_candidates;

use crate::{art, flags::Flags};

pub fn plugin(app: &mut App) {
    app.init_resource::<Failure>()
        .add_systems(PreStartup, load_inputs)
        .add_systems(Last, check_inputs.before(bevy::window::ExitSystems));
}

/// Why the demo has stopped. It outlives the app.
#[derive(Resource, Clone, Default)]
pub struct Failure(Arc<OnceLock<String>>);

impl Failure {
    pub fn check(&self) -> Result<(), String> {
        self.0.get().cloned().map_or(Ok(()), Err)
    }
}

#[derive(Resource)]
pub struct Inputs {
    pub surroundings: Surroundings,
    pub model: Option<Handle<Gltf>>,
    /// Whether all of it has loaded.
    pub is_ready: bool,
}

fn load_inputs(
    mut commands: Commands,
    flags: Res<Flags>,
    server: Res<AssetServer>,
    mut painter: ResMut<art::Painter>,
) {
    let surroundings = match (&flags.environment, flags.environment_layout) {
        (None, _) => painter.add(art::sky::evening()).into(),
        (Some(path), Some(layout)) => Surroundings::LaidOut(server.load(path.clone()), layout),
        (Some(path), None) if has_siblings(path) => Surroundings::FacesOf(server.load(path.clone())),
        (Some(path), None) => server.load(path.clone()).into(),
    };
    commands.insert_resource(Inputs {
        surroundings,
        model: flags.model.clone().map(|path| server.load(path)),
        is_ready: false,
    });
}

/// A matcap may well be called `clay_2.png`. With most of a cube's faces there, a missing one is an error.
fn has_siblings(path: &Path) -> bool {
    let sets = face_name_candidates(path.file_name().and_then(|name| name.to_str()).unwrap_or_default());
    sets.iter().any(|names| names.iter().filter(|name| path.with_file_name(name).exists()).count() > 3)
}

fn check_inputs(
    mut inputs: ResMut<Inputs>,
    (flags, failure, problems): (Res<Flags>, Res<Failure>, Res<VeneerProblems>),
    (server, device, models): (Res<AssetServer>, Option<Res<RenderDevice>>, Res<Assets<Gltf>>),
    mut images: ResMut<Assets<Image>>,
    mut exit: MessageWriter<AppExit>,
) {
    let pictures = match &inputs.surroundings {
        Surroundings::Image(image) | Surroundings::LaidOut(image, _) | Surroundings::FacesOf(image) => {
            std::slice::from_ref(image)
        }
        _ => &[],
    };
    let mut fail = |path: Option<&Path>, cause: String| {
        failure.0.get_or_init(|| {
            format!("cannot use {}: {cause}", path.unwrap_or(Path::new("the sky")).display())
        });
        exit.write(AppExit::error());
    };
    let mut is_ready = true;
    let files = pictures.iter().map(|image| (image.id().untyped(), &flags.environment));
    for (asset, path) in files.chain(inputs.model.iter().map(|model| (model.id().untyped(), &flags.model))) {
        match server.get_recursive_dependency_load_state(asset) {
            Some(RecursiveDependencyLoadState::Failed(error)) => {
                fail(path.as_deref(), error.to_string().replace('\n', " "))
            }
            state => is_ready &= state.is_none_or(|state| state.is_loaded()),
        }
    }
    let limit = device.map_or(u32::MAX, |device| device.limits().max_texture_dimension_2d);
    for picture in pictures {
        // It must be gone before Bevy tries to upload it.
        if let Some(size) = images.get(picture).map(Image::size).filter(|size| size.max_element() > limit) {
            images.remove(picture);
            fail(
                flags.environment.as_deref(),
                format!(
                    "it is {}x{}, and this device takes {limit} texels a side. Resize it",
                    size.x, size.y
                ),
            );
        }
    }
    if let Some(problem) =
        problems.iter().find(|problem| problem.component == "Sky" && problem.cause.contains("image \""))
    {
        fail(
            flags.environment.as_deref(),
            format!("{}. If it is in one, state it with --environment-layout", problem.cause),
        );
    }
    if inputs
        .model
        .as_ref()
        .and_then(|model| models.get(model))
        .is_some_and(|model| model.scenes.is_empty() || model.meshes.is_empty())
    {
        fail(flags.model.as_deref(), "the glTF file has no scene with a mesh".into());
    }
    inputs.is_ready = is_ready;
}
