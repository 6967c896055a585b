//! The inspector's own window.

use bevy::{
    camera::{NormalizedRenderTarget, RenderTarget},
    prelude::*,
    window::PrimaryWindow,
};
use bevy_egui::{EguiContext, PrimaryEguiContext, egui};

use crate::{InspectorPanel, VeneerInspector, picking};

const WIDTH: f32 = 340.0;
const MARGIN: f32 = 10.0;

/// The active cameras that draw into the primary window.
#[derive(bevy::ecs::system::SystemParam)]
pub(crate) struct WindowCameras<'w, 's> {
    pub window: Single<'w, 's, (Entity, &'static Window), With<PrimaryWindow>>,
    cameras: Query<'w, 's, (Entity, &'static Camera, &'static RenderTarget)>,
}

impl WindowCameras<'_, '_> {
    pub fn topmost(&self, is_eligible: impl Fn(Entity, &Camera) -> bool) -> Option<(Entity, &Camera)> {
        let in_window = self.cameras.iter().filter(|(_, camera, target)| {
            let target = target.normalize(Some(self.window.0));
            camera.is_active && matches!(target, Some(NormalizedRenderTarget::Window(window)) if window.entity() == self.window.0)
        });
        let cameras = in_window.map(|(entity, camera, _)| (entity, camera));
        cameras.filter(|&(entity, camera)| is_eligible(entity, camera)).max_by_key(|(_, camera)| camera.order)
    }
}

/// Also after the camera that had the context is gone.
pub(crate) fn provide_context(
    mut commands: Commands,
    contexts: Query<(), With<PrimaryEguiContext>>,
    cameras: WindowCameras,
) {
    if contexts.is_empty()
        && let Some((camera, _)) = cameras.topmost(|_, _| true)
    {
        commands.entity(camera).try_insert(PrimaryEguiContext);
    }
}

pub(crate) fn show_window(
    world: &mut World,
    contexts: &mut QueryState<&mut EguiContext, With<PrimaryEguiContext>>,
) {
    let Ok(context) = contexts.single_mut(world).map(|mut context| context.get_mut().clone()) else { return };
    // A click that shuts a menu selects nothing.
    let had_popup = egui::Popup::is_any_open(&context);
    let (mut open, room) = (true, (context.viewport_rect().height() - 2.0 * MARGIN).max(0.0));
    egui::Window::new("Veneer")
        .open(&mut open)
        .default_pos([MARGIN, MARGIN])
        .default_width(WIDTH)
        .default_height(room)
        .max_height(room)
        .show(&context, |ui| InspectorPanel::All.show(ui, world));
    if !open {
        world.resource_mut::<VeneerInspector>().open = false;
    }
    let is_in_scene = !had_popup && !context.is_pointer_over_egui();
    if is_in_scene
        && world.resource::<VeneerInspector>().picks
        && context.input(|input| input.pointer.primary_clicked())
    {
        picking::select_under_cursor(world);
    }
}
