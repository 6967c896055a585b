//! Telling when the render world has a new device, and still the old one's buffers.
//!
//! Assumes: in recovering from a lost device, Bevy extracts one frame after it has replaced the device and before it runs
//! `RenderStartup` again.
//!
//! Checked by: `after_bevy_recovers_from_a_lost_device_the_picture_is_as_it_was`.

use bevy::{
    ecs::system::SystemChangeTick,
    prelude::*,
    render::{GpuResourceAppExt, renderer::RenderDevice},
};

pub(super) fn add_to(render_app: &mut SubApp) {
    render_app.init_gpu_resource::<LastStartup>();
}

/// It is inserted again by each `RenderStartup`.
#[derive(Resource, Default)]
pub(crate) struct LastStartup;

/// Whether the plugin's buffers belong to the present device. No extraction may use the GPU otherwise.
pub(crate) fn has_started_on_device(
    startup: Res<LastStartup>,
    device: Res<RenderDevice>,
    ticks: SystemChangeTick,
) -> bool {
    !device.last_changed().is_newer_than(startup.last_changed(), ticks.this_run())
}
