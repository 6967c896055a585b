//! Taking a picture of each exhibit and room, without a window.

use std::{
    fs,
    path::Path,
    sync::mpsc,
    time::{Duration, Instant},
};

use bevy::{
    app::{PluginGroupBuilder, TerminalCtrlCHandlerPlugin},
    camera::{RenderTarget, ShadowLodOrigin},
    prelude::*,
    render::{
        RenderApp, RenderPlugin,
        pipelined_rendering::PipelinedRenderingPlugin,
        render_resource::{PipelineCache, PollType, TextureFormat},
        renderer::RenderDevice,
        view::screenshot::{Screenshot, ScreenshotCaptured},
    },
    window::ExitCondition,
    winit::WinitPlugin,
};
use bevy_veneer::VeneerStatus;

use crate::{
    exhibits::EXHIBITS,
    flags::Flags,
    gallery::CurrentExhibit,
    game::{Game, Room},
    inputs::Failure,
    loading::Loading,
    screen::Screen,
};

/// Scenes spawn, and text is laid out, over a few frames.
const IDLE_FRAMES: u32 = 3;
const TIMEOUT: Duration = Duration::from_secs(900);
/// While it waits for shaders and images, the camera draws no more than this.
const THUMBNAIL: u32 = 64;

pub fn without_window(plugins: PluginGroupBuilder) -> PluginGroupBuilder {
    plugins
        .set(WindowPlugin { primary_window: None, exit_condition: ExitCondition::DontExit, ..default() })
        .set(RenderPlugin { synchronous_pipeline_compilation: true, ..default() })
        .disable::<WinitPlugin>()
        .disable::<PipelinedRenderingPlugin>()
        .disable::<TerminalCtrlCHandlerPlugin>()
}

/// Time stands still, so the same flags give the same pictures.
pub fn run(mut app: App, flags: &Flags, folder: &Path) -> Result<(), String> {
    fs::create_dir_all(folder)
        .map_err(|error| format!("cannot make the folder {}: {error}", folder.display()))?;

    app.finish();
    app.cleanup();
    let mut tour = Tour { app };
    tour.step()?;
    let small = (flags.size * THUMBNAIL / flags.size.max_element()).max(UVec2::ONE);
    let [small, full] = [small, flags.size].map(|size| {
        tour.app.world_mut().add_asset(Image::new_target_texture(
            size.x,
            size.y,
            TextureFormat::Rgba8UnormSrgb,
            None,
        ))
    });

    let mut stops: Vec<Stop> = match (flags.exhibit, flags.room) {
        (Some(exhibit), _) => vec![Stop::Exhibit(exhibit)],
        (_, Some(room)) => vec![Stop::Room(room)],
        _ => (0..EXHIBITS.len()).map(Stop::Exhibit).chain(Room::ALL.map(Stop::Room)).collect(),
    };
    if !flags.stops.is_empty() {
        stops.retain(|stop| flags.stops.iter().any(|name| name == stop.name()));
    }

    for (count, &stop) in (1..).zip(&stops) {
        stop.visit(tour.app.world_mut());
        tour.settle(&small)?;
        tour.settle(&full)?;
        let path = folder.join(stop.name()).with_extension("png");
        let picture = tour.photograph(&full)?.try_into_dynamic().map_err(|error| error.to_string())?;
        picture.to_rgb8().save(&path).map_err(|error| format!("cannot write {}: {error}", path.display()))?;
        println!("[{count}/{}] {}", stops.len(), path.display());
    }
    Ok(())
}

#[derive(Clone, Copy)]
enum Stop {
    Exhibit(usize),
    Room(Room),
}

impl Stop {
    fn name(self) -> &'static str {
        match self {
            Self::Exhibit(exhibit) => EXHIBITS[exhibit].name,
            Self::Room(room) => room.name(),
        }
    }

    fn visit(self, world: &mut World) {
        match self {
            Self::Exhibit(exhibit) => world.insert_resource(CurrentExhibit(exhibit)),
            Self::Room(room) => {
                world.insert_resource(Game::posed_in(room));
                world.resource_mut::<NextState<Screen>>().set(Screen::Photograph);
            }
        }
    }
}

struct Tour {
    app: App,
}

impl Tour {
    fn step(&mut self) -> Result<(), String> {
        self.app.update();
        self.app
            .world()
            .resource::<RenderDevice>()
            .poll(PollType::wait_indefinitely())
            .map_err(|error| error.to_string())?;
        self.app.world().resource::<Failure>().check()?;
        self.app.should_exit().map_or(Ok(()), |_| Err("the renderer failed, as logged above".into()))
    }

    fn settle(&mut self, target: &Handle<Image>) -> Result<(), String> {
        let world = self.app.world_mut();
        let camera = world
            .query_filtered::<Entity, With<Camera>>()
            .single(world)
            .map_err(|error| error.to_string())?;
        // Bevy fits a camera to a new target when its projection changes.
        let lens = world.get::<Projection>(camera).cloned().unwrap_or_default();
        world.entity_mut(camera).insert((
            RenderTarget::Image(target.clone().into()),
            lens,
            IsDefaultUiCamera,
            ShadowLodOrigin,
        ));
        let (start, mut idle_frames) = (Instant::now(), 0);
        while idle_frames < IDLE_FRAMES {
            self.step()?;
            let (world, pipelines) =
                (self.app.world(), self.app.sub_app(RenderApp).world().resource::<PipelineCache>());
            let is_ready =
                world.resource::<Loading>().is_done() && world.resource::<VeneerStatus>().is_ready();
            idle_frames =
                if is_ready && pipelines.waiting_pipelines().next().is_none() { idle_frames + 1 } else { 0 };
            if start.elapsed() > TIMEOUT {
                return Err("the scene never finished loading".into());
            }
        }
        Ok(())
    }

    fn photograph(&mut self, target: &Handle<Image>) -> Result<Image, String> {
        let (sender, receiver) = mpsc::channel();
        let deliver = move |captured: On<ScreenshotCaptured>| _ = sender.send(captured.image.clone());
        self.app.world_mut().spawn(Screenshot::image(target.clone())).observe(deliver);
        loop {
            self.step()?;
            if let Ok(picture) = receiver.try_recv() {
                return Ok(picture);
            }
        }
    }
}
