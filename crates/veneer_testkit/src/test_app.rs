//! The app that tests render on.

use std::{
    collections::BTreeSet,
    panic::{AssertUnwindSafe, catch_unwind},
    path::PathBuf,
    sync::{Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use bevy::{
    app::{AppLabel, SubApps, TerminalCtrlCHandlerPlugin},
    asset::{RecursiveDependencyLoadState, UnapprovedPathMode, io::AssetSourceBuilder},
    audio::AudioPlugin,
    camera::{RenderTarget, ShadowLodOrigin},
    core_pipeline::{
        core_3d::{AlphaMask3d, Opaque3d, Transparent3d},
        tonemapping::{DebandDither, Tonemapping},
    },
    diagnostic::{DiagnosticPath, DiagnosticsStore},
    gilrs::GilrsPlugin,
    log::LogPlugin,
    pbr::{DefaultOpaqueRendererMethod, PbrPlugin},
    prelude::*,
    render::{
        RenderApp, RenderPlugin, RenderStartup,
        batching::gpu_preprocessing::{GpuPreprocessingMode, GpuPreprocessingSupport},
        error_handler::{RenderErrorHandler, RenderErrorPolicy},
        init_gpu_resource,
        pipelined_rendering::PipelinedRenderingPlugin,
        render_phase::{BinnedPhaseItem, ViewBinnedRenderPhases, ViewSortedRenderPhases},
        render_resource::{PipelineCache, PollType, TextureFormat, TextureUsages},
        renderer::RenderDevice,
        settings::WgpuSettings,
    },
    time::TimeUpdateStrategy,
    window::ExitCondition,
    winit::WinitPlugin,
};
use bevy_veneer::{VeneerPlugin, VeneerStatus};

use crate::{
    FrameTimes, Picture, ShaderVariant, devices,
    frame_times::{self, FrameEnd, GpuTimer},
    log, readback, shader_variants,
};

/// Bevy reads its light clusters back two frames late.
const IDLE_FRAMES: u32 = 3;
const TIMEOUT: Duration = Duration::from_secs(180);

/// Holds the shared app between tests. Every app holds the lock, so that the log is its own.
static SHARED: Mutex<Option<SubApps>> = Mutex::new(None);

type Lock = MutexGuard<'static, Option<SubApps>>;

/// How an app of its own differs from the shared one.
pub struct Options {
    /// Whether to add `VeneerPlugin`.
    pub veneer: bool,
    /// Whether a frame waits for its shaders.
    pub synchronous: bool,
    /// The device's features and limits.
    pub device: WgpuSettings,
    /// Whether Bevy builds its batches on the GPU, where the device can.
    pub gpu_preprocessing: bool,
    /// Where files are found. By default, anywhere.
    pub assets: AssetPlugin,
    /// Another place that files are found in, with its name.
    pub asset_source: Option<(&'static str, AssetSourceBuilder)>,
}

impl Default for Options {
    fn default() -> Self {
        let assets = AssetPlugin {
            unapproved_path_mode: UnapprovedPathMode::Allow,
            watch_for_changes_override: Some(false),
            ..default()
        };
        Self {
            veneer: true,
            synchronous: true,
            device: devices::chosen_device(),
            gpu_preprocessing: true,
            assets,
            asset_source: None,
        }
    }
}

/// An empty scene with a black background and no ambient light, in which time stands still.
/// It dereferences to the main world.
pub struct TestApp {
    apps: SubApps,
    lock: Option<Lock>,
    is_shared: bool,
    target: Handle<Image>,
    loading: Vec<UntypedHandle>,
    /// How many pipelines the earlier tests on this app have made.
    earlier_pipelines: usize,
    /// What was logged while the plugins were added. It fails no test, since Bevy warns of a software renderer there.
    pub startup_log: Vec<String>,
}

impl TestApp {
    /// The app that most tests share, so that its shaders are compiled once. It is 160x120.
    pub fn shared() -> Self {
        let mut lock = SHARED.lock().unwrap_or_else(PoisonError::into_inner);
        let apps = lock.take().unwrap_or_else(|| build(default(), |_| {}));
        Self::open(apps, Some(lock), true)
    }

    /// An app of its own, to which `extend` can add plugins and systems.
    pub fn new(options: Options, extend: impl FnOnce(&mut App)) -> Self {
        let lock = SHARED.lock().unwrap_or_else(PoisonError::into_inner);
        Self::open(build(options, extend), Some(lock), false)
    }

    /// An app that can live beside others, with which it shares the log.
    pub fn unlocked(options: Options, extend: impl FnOnce(&mut App)) -> Self {
        Self::open(build(options, extend), None, false)
    }

    fn open(apps: SubApps, lock: Option<Lock>, is_shared: bool) -> Self {
        let (target, startup_log) = (default(), log::take());
        let mut app =
            Self { apps, lock, is_shared, target, loading: Vec::new(), earlier_pipelines: 0, startup_log };
        app.earlier_pipelines = app.pipeline_count();
        app.insert_resource(ClearColor(Color::BLACK));
        app.insert_resource(GlobalAmbientLight::NONE);
        app.insert_resource(DefaultOpaqueRendererMethod::forward());
        app.retarget(UVec2::new(160, 120), TextureFormat::Rgba8UnormSrgb);
        app
    }

    /// Gives the cameras that are spawned from now on a new target, of four bytes a pixel.
    pub fn retarget(&mut self, size: UVec2, format: TextureFormat) -> Handle<Image> {
        let mut image = Image::new_target_texture(size.x, size.y, format, None);
        image.texture_descriptor.usage |= TextureUsages::COPY_SRC;
        self.target = self.add_asset(image);
        self.target()
    }

    /// The image that is read back.
    pub fn target(&self) -> Handle<Image> {
        self.target.clone()
    }

    /// Spawns a camera with no MSAA, tone mapping or dither, unless `extras` has them.
    pub fn camera(&mut self, extras: impl Bundle) -> Entity {
        let target = RenderTarget::Image(self.target().into());
        let plain = (Msaa::Off, Tonemapping::None, DebandDither::Disabled, ShadowLodOrigin);
        self.spawn((Camera3d::default(), target, plain)).insert(extras).id()
    }

    /// Starts to load a file, for which [`settle`](Self::settle) waits.
    pub fn load<A: Asset>(&mut self, path: impl Into<PathBuf>, label: Option<&'static str>) -> Handle<A> {
        let path = bevy::asset::AssetPath::from(path.into());
        let handle = self
            .resource::<AssetServer>()
            .load(label.into_iter().fold(path, |path, label| path.with_label(label)));
        self.loading.push(handle.clone().untyped());
        handle
    }

    /// Runs one frame, and waits for the GPU.
    pub fn update(&mut self) {
        self.apps.update();
        self.resource::<RenderDevice>().poll(PollType::wait_indefinitely()).expect("the device answers");
    }

    /// Runs one frame, and measures it.
    pub fn timed_update(&mut self) -> FrameTimes {
        let timer = GpuTimer::start(self.render_world_mut());
        let start = Instant::now();
        self.update();
        FrameTimes {
            frame: start.elapsed(),
            cpu: self.render_world().resource::<FrameEnd>().recorded_at.saturating_duration_since(start),
            gpu: timer.map(|timer| timer.elapsed(self.render_world())),
        }
    }

    /// Runs frames until assets have loaded, images are converted and shaders are compiled.
    pub fn settle(&mut self) {
        let (start, mut idle_frames, mut pipelines) = (Instant::now(), 0, self.pipeline_count());
        while idle_frames < IDLE_FRAMES
            || self.get_resource::<VeneerStatus>().is_some_and(|status| !status.is_ready())
        {
            self.update();
            let is_unchanged =
                std::mem::replace(&mut pipelines, self.pipeline_count()) == pipelines && self.is_idle();
            idle_frames = if is_unchanged { idle_frames + 1 } else { 0 };
            assert!(start.elapsed() < TIMEOUT, "the app never settled: {:?}", log::take());
        }
    }

    fn is_idle(&self) -> bool {
        let server = self.resource::<AssetServer>();
        let is_loading = |handle: &UntypedHandle| {
            server.load_state(handle).is_loading()
                || matches!(
                    server.recursive_dependency_load_state(handle),
                    RecursiveDependencyLoadState::Loading
                )
        };
        let waits_for_nothing = match self.get_resource::<VeneerStatus>().cloned() {
            Some(mut status) => {
                // The callers count their own frames.
                status.is_settling = false;
                status.is_ready()
            }
            None => self.compiling_pipelines() == 0,
        };
        waits_for_nothing && !self.loading.iter().any(is_loading)
    }

    /// The picture, once it has settled.
    pub fn render(&mut self) -> Picture {
        self.settle();
        self.read(&self.target)
    }

    /// The picture of the very next frame.
    pub fn next_frame(&mut self) -> Picture {
        self.update();
        self.read(&self.target)
    }

    /// The first picture for which nothing had to be waited for. It is quicker than [`render`](Self::render)
    /// where there are no lights.
    pub fn first_drawn(&mut self) -> Picture {
        // A new app has yet to load its shaders, and its status hears of that only after the first frame.
        if self.pipeline_count() == 0 {
            return self.render();
        }

        let start = Instant::now();
        self.update();
        while !self.is_idle() {
            assert!(start.elapsed() < TIMEOUT, "the app never settled: {:?}", log::take());
            self.update();
        }
        self.read(&self.target)
    }

    /// How many batches of opaque and cut-out meshes the cameras drew.
    pub fn opaque_batches(&self) -> usize {
        fn batches<I: BinnedPhaseItem>(world: &World) -> usize {
            let phases = world.resource::<ViewBinnedRenderPhases<I>>().values();
            phases
                .map(|phase| {
                    phase.multidrawable_meshes.len()
                        + phase.batchable_meshes.len()
                        + phase.unbatchable_meshes.len()
                })
                .sum()
        }
        batches::<Opaque3d>(self.render_world()) + batches::<AlphaMask3d>(self.render_world())
    }

    /// How many batches of blended meshes the cameras drew.
    pub fn blended_batches(&self) -> usize {
        let batches = |ranges: Vec<usize>| {
            // As Bevy draws them, each batch skips the items that it holds.
            let starts = std::iter::successors(Some(0), |&start| Some(start + ranges.get(start)?.max(&1)));
            starts.filter(|&start| ranges.get(start).is_some_and(|&len| len > 0)).count()
        };
        let phases = self.render_world().resource::<ViewSortedRenderPhases<Transparent3d>>().values();
        phases.map(|phase| batches(phase.items.values().map(|item| item.batch_range.len()).collect())).sum()
    }

    /// What a target holds now.
    pub fn read(&self, target: &Handle<Image>) -> Picture {
        readback::read(self.render_world(), target)
    }

    /// Lets time pass, in one frame.
    pub fn advance(&mut self, time: Duration) {
        self.insert_resource(TimeUpdateStrategy::ManualDuration(time));
        self.update();
        self.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::ZERO));
    }

    /// Despawns the whole scene, with its cameras.
    pub fn clear(&mut self) {
        let roots: Vec<Entity> =
            self.query_filtered::<Entity, (With<Transform>, Without<ChildOf>)>().iter(self).collect();
        for root in roots {
            self.despawn(root);
        }
    }

    /// The warnings and errors since the last call. Any that are left at the end fail the test.
    pub fn take_log(&mut self) -> Vec<String> {
        log::take()
    }

    /// A diagnostic's latest value.
    pub fn diagnostic(&self, path: &DiagnosticPath) -> f64 {
        self.resource::<DiagnosticsStore>().get_measurement(path).unwrap_or_else(|| panic!("no {path}")).value
    }

    /// How many pipelines are still compiling.
    pub fn compiling_pipelines(&self) -> usize {
        self.render_world().resource::<PipelineCache>().waiting_pipelines().count()
    }

    /// How many pipelines have been asked for.
    pub fn pipeline_count(&self) -> usize {
        self.render_world().resource::<PipelineCache>().pipelines().count()
    }

    /// The variants that this app has compiled, of the plugin's shaders and of the custom ones that it draws with.
    pub fn shader_variants(&self) -> BTreeSet<ShaderVariant> {
        shader_variants::in_pipelines(self, self.render_world(), 0)
    }

    /// The GPU memory in use, by the sizes of its allocations.
    pub fn gpu_bytes(&self) -> u64 {
        let report = self.resource::<RenderDevice>().wgpu_device().generate_allocator_report();
        report.expect("the backend reports its memory").total_allocated_bytes
    }

    /// The world that Bevy renders from.
    pub fn render_world(&self) -> &World {
        self.apps.sub_apps[&RenderApp.intern()].world()
    }

    /// The same, to be changed.
    pub fn render_world_mut(&mut self) -> &mut World {
        self.apps.sub_apps.get_mut(&RenderApp.intern()).expect("there is a renderer").world_mut()
    }
}

impl std::ops::Deref for TestApp {
    type Target = World;

    fn deref(&self) -> &World {
        self.apps.main.world()
    }
}

impl std::ops::DerefMut for TestApp {
    fn deref_mut(&mut self) -> &mut World {
        self.apps.main.world_mut()
    }
}

impl Drop for TestApp {
    fn drop(&mut self) {
        if std::thread::panicking() {
            return eprintln!("The log:\n{}", log::take().join("\n"));
        }
        self.clear();
        self.loading.clear();
        // Validation errors arrive a frame late.
        self.update();
        self.update();
        shader_variants::record(self, self.render_world(), self.earlier_pipelines);
        let log = log::take();
        assert!(log.is_empty(), "unexpected messages:\n{}", log.join("\n"));
        if let Some(lock) = self.lock.as_mut().filter(|_| self.is_shared) {
            **lock = Some(std::mem::take(&mut self.apps));
        }
    }
}

fn build(options: Options, extend: impl FnOnce(&mut App)) -> SubApps {
    log::start();
    let plugins = DefaultPlugins
        .set(WindowPlugin { primary_window: None, exit_condition: ExitCondition::DontExit, ..default() })
        .set(options.assets)
        .set(PbrPlugin { use_gpu_instance_buffer_builder: options.gpu_preprocessing, ..default() })
        .set(RenderPlugin {
            render_creation: options.device.into(),
            synchronous_pipeline_compilation: options.synchronous,
            ..default()
        })
        .disable::<WinitPlugin>()
        .disable::<AudioPlugin>()
        .disable::<GilrsPlugin>()
        .disable::<PipelinedRenderingPlugin>()
        .disable::<LogPlugin>()
        .disable::<TerminalCtrlCHandlerPlugin>();
    let mut app = App::new();
    if let Some((name, source)) = options.asset_source {
        app.register_asset_source(name, source);
    }
    let started = catch_unwind(AssertUnwindSafe(|| _ = app.add_plugins(plugins)));
    assert!(
        started.is_ok(),
        "Bevy's renderer did not start. Without a GPU, install a software Vulkan driver: \
         `apt-get install mesa-vulkan-drivers`, which `scripts/test` does."
    );
    if options.veneer {
        app.add_plugins(VeneerPlugin);
    }
    app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::ZERO));
    app.insert_resource(RenderErrorHandler(|error, _, _| {
        log::record(format!("wgpu {:?} error: {}", error.ty, error.description));
        RenderErrorPolicy::Ignore
    }));
    frame_times::add_to(app.sub_app_mut(RenderApp));
    if !options.gpu_preprocessing {
        // `PbrPlugin`'s switch alone leaves the rest of Bevy expecting it.
        let deny = |mut support: ResMut<GpuPreprocessingSupport>| {
            support.max_supported_mode = GpuPreprocessingMode::None
        };
        app.sub_app_mut(RenderApp)
            .add_systems(RenderStartup, deny.after(init_gpu_resource::<GpuPreprocessingSupport>));
    }
    extend(&mut app);
    app.finish();
    app.cleanup();
    std::mem::take(app.sub_apps_mut())
}
