//! Bugs in drivers that the plugin works around. Nothing else may depend on which driver is in use.

use bevy::{
    prelude::*,
    render::{
        renderer::{RenderAdapterInfo, RenderDevice},
        settings::WgpuFeatures,
    },
};

/// Lavapipe before Mesa 24 can read zeros from a storage buffer in helper invocations, which breaks derivatives.
pub(crate) fn helpers_misread_storage_buffers(world: &World) -> bool {
    let adapter = world.resource::<RenderAdapterInfo>();
    is_lavapipe(adapter) && mesa_major_version(adapter).is_some_and(|major| major < 24)
}

/// Until its render pass ends, lavapipe applies the count buffer of one indirect draw to later draws that have none.
pub(crate) fn keeps_indirect_draw_count(world: &World) -> bool {
    let features = world.resource::<RenderDevice>().features();
    features.contains(WgpuFeatures::MULTI_DRAW_INDIRECT_COUNT) && is_lavapipe(world.resource())
}

fn is_lavapipe(adapter: &RenderAdapterInfo) -> bool {
    adapter.name.contains("llvmpipe")
}

fn mesa_major_version(adapter: &RenderAdapterInfo) -> Option<u32> {
    let version = adapter.driver_info.strip_prefix("Mesa ")?;
    version.split('.').next()?.parse().ok()
}
