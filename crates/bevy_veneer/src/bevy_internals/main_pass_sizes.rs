//! Telling the main world at what size each camera's main pass is drawn, when an upscaler has lowered that.
//!
//! Assumes: an upscaler such as DLSS puts `MainPassResolutionOverride` on the camera in the render world alone.
//!
//! Checked by: `a_mirror_follows_the_resolution_of_an_upscaled_main_pass`.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bevy::{
    camera::MainPassResolutionOverride,
    ecs::entity::EntityHashMap,
    prelude::*,
    render::{Render, RenderApp, RenderSystems, sync_world::MainEntity},
};

pub(super) fn plugin(app: &mut App) {
    let sizes = MainPassSizes::default();
    let has_work = |cameras: Query<(), With<MainPassResolutionOverride>>, sizes: Res<MainPassSizes>| {
        !cameras.is_empty() || !sizes.lock().is_empty()
    };
    app.insert_resource(sizes.clone())
        .sub_app_mut(RenderApp)
        .insert_resource(sizes)
        .add_systems(Render, record_sizes.run_if(has_work).in_set(RenderSystems::Cleanup));
}

/// The overrides of the last frame, by camera. Both worlds share it.
#[derive(Resource, Clone, Default)]
pub(crate) struct MainPassSizes(Arc<Mutex<EntityHashMap<UVec2>>>);

impl MainPassSizes {
    /// The size of the camera's main pass, in physical pixels.
    pub fn of(&self, entity: Entity, camera: &Camera) -> Option<UVec2> {
        let output = camera.physical_viewport_size()?;
        Some(self.lock().get(&entity).map_or(output, |size| size.min(output)))
    }

    fn lock(&self) -> MutexGuard<'_, EntityHashMap<UVec2>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn record_sizes(cameras: Query<(&MainEntity, &MainPassResolutionOverride)>, sizes: Res<MainPassSizes>) {
    *sizes.lock() = cameras.iter().map(|(camera, size)| (camera.id(), size.0)).collect();
}
