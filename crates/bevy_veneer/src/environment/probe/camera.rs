//! Choosing the camera whose sky, fog and exposure a probe takes.

use std::cmp::Reverse;

use bevy::{
    camera::{NormalizedRenderTarget, RenderTarget, visibility::RenderLayers},
    ecs::system::SystemParam,
    prelude::*,
    window::PrimaryWindow,
};

use super::EnvironmentProbe;
use crate::diagnostics::ValidationError;

#[derive(SystemParam)]
pub(super) struct ProbeCameras<'w, 's> {
    cameras: Query<
        'w,
        's,
        (Entity, &'static Camera, &'static RenderTarget, Option<&'static RenderLayers>),
        With<Camera3d>,
    >,
    primary_window: Query<'w, 's, Entity, With<PrimaryWindow>>,
}

impl ProbeCameras<'_, '_> {
    /// The camera that the probe names, or the player's if it names none that is active.
    pub fn of(&self, probe: &EnvironmentProbe) -> Option<(Entity, &Camera)> {
        probe.camera.and_then(|named| self.active(named)).or_else(|| self.of_player(&probe.layers))
    }

    /// Refuses a `camera` that [`of`](Self::of) has to pass over.
    pub fn check(&self, probe: &EnvironmentProbe) -> Result<(), ValidationError> {
        match probe.camera.filter(|&named| self.active(named).is_none()) {
            Some(named) => Err(ValidationError::new(
                format_args!("its `camera`, {named}, is no active 3D camera, so it takes the player's"),
                "Name an active `Camera3d`, or set it to `None`",
            )),
            None => Ok(()),
        }
    }

    fn active(&self, entity: Entity) -> Option<(Entity, &Camera)> {
        let (_, camera, ..) = self.cameras.get(entity).ok()?;
        camera.is_active.then_some((entity, camera))
    }

    /// Bevy draws monitors and minimaps before the picture that shows them, so the target that is drawn last is the
    /// player's. Within it an inset is smaller than the main view, and a held weapon is drawn after it.
    fn of_player(&self, layers: &RenderLayers) -> Option<(Entity, &Camera)> {
        let primary = self.primary_window.iter().next();
        let active = || self.cameras.iter().filter(|(_, camera, ..)| camera.is_active);
        let chosen = active().max_by_key(|&(entity, camera, target, seen)| {
            let target = target.normalize(primary);
            let window = match &target {
                Some(NormalizedRenderTarget::Window(window)) => Some(Some(window.entity()) == primary),
                _ => None,
            };
            let sees_scene = seen.unwrap_or_default().intersects(layers);
            let sharing = active().filter(|(_, _, other, _)| other.normalize(primary) == target);
            let last_order = sharing.map(|(_, other, ..)| other.order).max();
            let area = camera.physical_viewport_size().map(|size| size.as_u64vec2().element_product());
            (sees_scene, window, last_order, area, Reverse((camera.order, entity.index_u32())))
        });
        chosen.map(|(entity, camera, ..)| (entity, camera))
    }
}
