//! Which faces each probe draws in a frame, and the copying of them into its cubemap.

use std::{
    mem::take,
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
};

use bevy::{
    camera::CameraUpdateSystems,
    ecs::entity::EntityHashMap,
    image::ToExtents,
    prelude::*,
    render::{
        MainWorld, Render, RenderApp, RenderSystems,
        render_resource::{TextureDimension, TextureFormat, TextureUsages},
        renderer::RenderQueue,
    },
};

use super::{EnvironmentProbe, camera::ProbeCameras};
use crate::{
    bevy_internals::StalledPipelines,
    diagnostics::{
        Problem, Reporter, ValidationError, VeneerProblems, VeneerStatus, require_finite, require_positive,
    },
    images::cubemap::{CubemapJob, CubemapSource, LARGEST_FACE, blank},
    images::{CubemapRenderer, DerivedImages},
    schedule::{InternalSystems, is_device_replaced},
    surface::{DirtySurfaces, ExtractSurfaces},
};

const FACES: usize = 6;
/// After this many faces a capture is shown as it is, while it goes on until nothing is missing from it.
const MAX_UNSHOWN_FACES: usize = 20 * FACES;
const FORMAT: TextureFormat = TextureFormat::Rgba16Float;

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Probes>().init_resource::<Captures>().add_systems(
        PostUpdate,
        (restart_probes.run_if(is_device_replaced), schedule_probe_captures)
            .chain()
            .in_set(InternalSystems::Captures)
            .ambiguous_with(CameraUpdateSystems),
    );
    app.sub_app_mut(RenderApp)
        .init_resource::<Captures>()
        .add_systems(ExtractSchedule, extract_probe_captures.after(ExtractSurfaces))
        .add_systems(Render, copy_probe_faces.after(RenderSystems::Render).before(RenderSystems::Cleanup));
}

#[derive(Resource, Default)]
struct Probes(EntityHashMap<ProbeState>);

struct ProbeState {
    settings: EnvironmentProbe,
    cubemap: Handle<Image>,
    /// What its cameras draw into, while it captures.
    targets: Vec<Handle<Image>>,
    next_face: usize,
    progress: Arc<Progress>,
    /// The last cubemap to have been finished.
    published: Option<Handle<Image>>,
}

/// How many faces the render world has drawn.
#[derive(Default)]
pub(super) struct Progress {
    drawn: AtomicUsize,
    /// How many faces in a row were drawn with nothing of the scene missing.
    complete: AtomicUsize,
}

/// The faces to capture in this frame. Both worlds have a copy.
#[derive(Resource, Default)]
pub(super) struct Captures(pub Vec<Capture>);

pub(super) struct Capture {
    pub probe: Entity,
    pub first_face: usize,
    pub side: u32,
    pub job: CubemapJob,
    progress: Arc<Progress>,
    is_scene_ready: bool,
}

/// The probe's cubemap. It is `None` until the first capture, which a paused probe may never make.
pub(crate) fn probe_cubemap(world: &World, probe: Entity) -> Result<Option<Handle<Image>>, ValidationError> {
    let state = world.resource::<Probes>().0.get(&probe).ok_or_else(|| {
        ValidationError::new(
            format_args!("its source, {probe}, has no working `EnvironmentProbe`"),
            "Add one to that entity",
        )
    })?;
    Ok(state.published.clone())
}

impl EnvironmentProbe {
    fn side(&self) -> u32 {
        self.resolution.clamp(8, LARGEST_FACE).next_power_of_two()
    }

    fn check(&self) -> Result<(), ValidationError> {
        require_finite(self)?;
        require_positive("near", self.near).map(|_| ())
    }
}

fn restart_probes(mut probes: ResMut<Probes>, mut images: ResMut<Assets<Image>>) {
    for state in probes.0.values_mut() {
        *state = ProbeState::new(&state.settings, None, &mut images);
    }
}

fn schedule_probe_captures(
    probes: Query<(Entity, Ref<EnvironmentProbe>, Option<&Name>)>,
    (mut removed, cameras): (RemovedComponents<EnvironmentProbe>, ProbeCameras),
    (mut states, mut captures): (ResMut<Probes>, ResMut<Captures>),
    mut images: ResMut<Assets<Image>>,
    (mut problems, mut status, mut dirty): (
        ResMut<VeneerProblems>,
        ResMut<VeneerStatus>,
        ResMut<DirtySurfaces>,
    ),
) {
    for probe in removed.read().filter(|&probe| !probes.contains(probe)) {
        states.0.remove(&probe);
        dirty.watched.insert(probe);
        problems.report(probe, Reporter::Probe, Vec::new());
        problems.report(probe, Reporter::ProbeCamera, Vec::new());
    }
    captures.0.clear();
    let mut waiting = 0;
    for (probe, settings, name) in &probes {
        if settings.is_changed() && states.0.get(&probe).is_none_or(|state| state.settings != *settings) {
            let (earlier, error) = (states.0.remove(&probe), settings.check().err());
            if error.is_none() {
                states.0.insert(probe, ProbeState::new(&settings, earlier, &mut images));
            }
            problems.report(
                probe,
                Reporter::Probe,
                error.map(|error| error.on(probe, name, "EnvironmentProbe")).into_iter().collect(),
            );
            dirty.watched.insert(probe);
        }
        if settings.camera.is_some() || settings.is_changed() {
            let partial = |error: ValidationError| Problem {
                is_partial: true,
                ..error.on(probe, name, "EnvironmentProbe")
            };
            problems.report(
                probe,
                Reporter::ProbeCamera,
                cameras.check(&settings).err().map(partial).into_iter().collect(),
            );
        }
        let Some(state) = states.0.get_mut(&probe) else { continue };
        let is_due = state.progress.complete.load(Relaxed) < FACES;
        let is_shown = !is_due || state.progress.drawn.load(Relaxed) >= MAX_UNSHOWN_FACES;
        if is_shown && state.published.as_ref() != Some(&state.cubemap) {
            state.published = Some(state.cubemap.clone());
            dirty.watched.insert(probe);
        }
        let count =
            if is_due || settings.continuous { FACES.min(settings.faces_per_frame as usize) } else { 0 };
        waiting += usize::from(is_due && count > 0);
        state.targets.resize_with(count, || images.add(target(settings.side())));
        if count > 0 {
            let first_face = state.next_face;
            state.next_face = (first_face + count) % FACES;
            let job = CubemapJob {
                images: state.targets.clone(),
                undecoded: Vec::new(),
                task: CubemapSource::Faces(first_face),
                cubemap: state.cubemap.clone(),
            };
            let progress = state.progress.clone();
            captures.0.push(Capture {
                probe,
                first_face,
                side: settings.side(),
                job,
                progress,
                is_scene_ready: false,
            });
        }
    }
    if status.waiting_probes != waiting {
        status.waiting_probes = waiting;
    }
}

impl ProbeState {
    fn new(settings: &EnvironmentProbe, earlier: Option<Self>, images: &mut Assets<Image>) -> Self {
        let settings = settings.clone();
        match earlier {
            Some(earlier) if earlier.settings.side() == settings.side() => {
                Self { settings, progress: default(), ..earlier }
            }
            _ => Self {
                cubemap: images.add(blank(settings.side(), 1, FORMAT)),
                settings,
                targets: Vec::new(),
                next_face: 0,
                progress: default(),
                published: earlier.and_then(|earlier| earlier.published),
            },
        }
    }
}

fn target(side: u32) -> Image {
    let mut image =
        Image::new_uninit(UVec2::splat(side).to_extents(), TextureDimension::D2, FORMAT, default());
    image.texture_descriptor.usage |= TextureUsages::RENDER_ATTACHMENT;
    image
}

fn extract_probe_captures(mut main_world: ResMut<MainWorld>, mut captures: ResMut<Captures>) {
    captures.0 = take(&mut main_world.resource_mut::<Captures>().0);
    if captures.0.is_empty() {
        return;
    }
    // Only now is it known what this frame has begun to load. A sky's light is missing from its first frame, say.
    let is_scene_ready = !main_world.resource::<VeneerStatus>().is_loading()
        && !main_world.resource::<DerivedImages>().is_busy();
    captures.0.iter_mut().for_each(|capture| capture.is_scene_ready = is_scene_ready);
}

/// The cameras draw into images of their own, since the scene may show the cubemap.
fn copy_probe_faces(
    mut captures: ResMut<Captures>,
    (mut renderer, queue): (CubemapRenderer, Res<RenderQueue>),
    stalled: Res<StalledPipelines>,
) {
    for Capture { job, progress, is_scene_ready, .. } in captures.0.drain(..) {
        let is_drawn = renderer.encode(&job).map(|commands| queue.submit([commands.finish()])).is_some();
        // A capture that is finished stays so.
        let is_complete = progress.complete.load(Relaxed) >= FACES
            || is_drawn && is_scene_ready && stalled.count_compiling(&renderer.cache) == 0;
        for (count, goes_on) in [(&progress.drawn, is_drawn), (&progress.complete, is_complete)] {
            count.store(
                if goes_on { MAX_UNSHOWN_FACES.min(count.load(Relaxed) + job.images.len()) } else { 0 },
                Relaxed,
            );
        }
    }
}
