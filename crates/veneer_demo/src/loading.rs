//! The loading screen. It covers each room and exhibit until its art is made and its pipelines are compiled.
//!
//! Bevy compiles a pipeline only when something is drawn with it, so the scene is drawn behind the cover. Before the
//! game is played, the camera visits every room in that way, so that no door opens on one that is half drawn.

mod cover;
mod low_resolution;
mod reveal;

use bevy::{camera::visibility::NoCpuCulling, prelude::*, render::RenderApp};
use bevy_veneer::{EnvironmentProbe, VeneerStatus};

use crate::{
    art::Painter,
    flags::Flags,
    gallery::CurrentExhibit,
    game::{Game, Preview, Room},
    inputs::Inputs,
    quality::Quality,
    screen::{InPalace, Screen},
};

/// The part of the bar that stands for making art, when there is art to make.
const ART_FRACTION: f32 = 0.3;

pub fn plugin(app: &mut App) {
    app.init_resource::<Loading>();
    // Without a renderer there is nothing to wait for.
    if app.get_sub_app(RenderApp).is_none() {
        return;
    }
    app.add_plugins((cover::plugin, low_resolution::plugin, reveal::plugin))
        .add_systems(OnEnter(Screen::Gallery), forget_loaded_scenes)
        .add_systems(OnEnter(InPalace), forget_loaded_scenes)
        .add_systems(
            // This is after the frame's input has chosen the scene, and before that scene is drawn.
            SpawnScene,
            (forget_loaded_scenes.run_if(resource_changed::<Quality>), track_loading, prepare_camera).chain(),
        );
}

#[derive(Clone, Copy, PartialEq)]
enum Scene {
    Exhibit(usize),
    Room(Room),
}

#[derive(Resource, Default)]
pub struct Loading {
    loaded: Vec<Scene>,
    current: Option<Scene>,
    is_making_art: bool,
    /// Where the bar stood when the art was finished.
    art_fraction: f32,
    /// From 0 to 1.
    progress: f32,
    is_current_ready: bool,
    most_waiting: usize,
    has_restarted_probes: bool,
}

impl Loading {
    pub fn is_done(&self) -> bool {
        self.current.is_none()
    }
}

pub fn has_loaded(loading: Res<Loading>) -> bool {
    loading.is_done()
}

/// A scene that is built anew has new art, and another quality needs other pipelines.
fn forget_loaded_scenes(mut loading: ResMut<Loading>) {
    *loading = default();
}

fn track_loading(
    mut loading: ResMut<Loading>,
    (screen, exhibit, game): (Res<State<Screen>>, Res<CurrentExhibit>, Res<Game>),
    (painter, inputs, status): (Res<Painter>, Res<Inputs>, Res<VeneerStatus>),
    hidden: Res<reveal::HiddenMeshes>,
    mut probes: Query<&mut EnvironmentProbe>,
) {
    let wanted = match **screen {
        Screen::Gallery => vec![Scene::Exhibit(exhibit.0)],
        Screen::Starting | Screen::Title | Screen::Photograph => vec![Scene::Room(game.room())],
        Screen::Playing | Screen::Paused | Screen::Ending => Room::ALL.map(Scene::Room).into(),
    };
    let loading = &mut *loading;
    if loading.is_current_ready {
        loading.loaded.extend(loading.current);
    }
    let next = wanted.iter().copied().find(|scene| !loading.loaded.contains(scene));
    if next != loading.current {
        if loading.is_done() {
            (loading.progress, loading.art_fraction) = (0.0, 0.0);
        }
        loading.current = next;
        loading.is_current_ready = false;
        loading.most_waiting = 0;
        loading.has_restarted_probes = false;
        loading.is_making_art = painter.progress().is_some();
        return;
    } else if loading.is_done() {
        return;
    }

    loading.is_making_art = painter.progress().is_some();
    if let Some(painted) = painter.progress() {
        (loading.progress, loading.art_fraction) =
            (loading.progress.max(ART_FRACTION * painted), ART_FRACTION);
        return;
    }
    let is_all_shown = hidden.is_empty() && inputs.is_ready;
    // A probe may have captured the scene while parts of it were hidden.
    let restarts_probes = is_all_shown && !std::mem::replace(&mut loading.has_restarted_probes, true);
    probes
        .iter_mut()
        .filter(|probe| restarts_probes && probe.faces_per_frame > 0)
        .for_each(|mut probe| probe.request());
    loading.is_current_ready = is_all_shown && !restarts_probes && status.is_ready();

    loading.most_waiting = loading.most_waiting.max(status.waiting_pipelines);
    let compiled = match reveal::COMPILES_WITHIN_FRAME {
        true => hidden.fraction_shown(),
        false => {
            (loading.most_waiting - status.waiting_pipelines) as f32 / loading.most_waiting.max(1) as f32
        }
    };
    let finished = wanted.iter().filter(|scene| loading.loaded.contains(scene)).count() as f32;
    let scenes = (finished + 0.9 * compiled) / wanted.len() as f32;
    loading.progress = loading.progress.max(loading.art_fraction.lerp(1.0, scenes));
}

fn prepare_camera(
    mut commands: Commands,
    (loading, flags, screen): (Res<Loading>, Res<Flags>, Res<State<Screen>>),
    camera: Single<(Entity, Has<NoCpuCulling>), With<Camera>>,
    mut preview: ResMut<Preview>,
) {
    let is_played = matches!(**screen, Screen::Playing | Screen::Paused | Screen::Ending);
    preview.0 = match loading.current {
        Some(Scene::Room(room)) if is_played => Some(Game::posed_in(room)),
        _ => None,
    };
    // What is out of sight is drawn too, or it would be missing when the camera first turns to it. Where a frame waits
    // for its pipelines nothing is ever missing, and the gallery opens sooner without its neighbouring exhibits.
    let draws_all = !loading.is_done() && !flags.is_still() && (is_played || !reveal::COMPILES_WITHIN_FRAME);
    match (draws_all, camera.1) {
        (true, false) => _ = commands.entity(camera.0).insert(NoCpuCulling),
        (false, true) => _ = commands.entity(camera.0).remove::<NoCpuCulling>(),
        _ => {}
    }
}
