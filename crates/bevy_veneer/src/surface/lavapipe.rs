//! Recognising Mesa's software renderer, on which a few things must be done differently than on a GPU.

use bevy::{prelude::*, render::renderer::RenderAdapterInfo};

pub(super) fn is_lavapipe(world: &World) -> bool {
    world.resource::<RenderAdapterInfo>().name.contains("llvmpipe")
}

/// Whether it is lavapipe from before Mesa 24. That runs both sides of every branch, and can read zeros from a storage
/// buffer in helper invocations, which breaks derivatives.
pub(crate) fn is_old_lavapipe(world: &World) -> bool {
    let major = || {
        world
            .resource::<RenderAdapterInfo>()
            .driver_info
            .strip_prefix("Mesa ")?
            .split('.')
            .next()?
            .parse::<u32>()
            .ok()
    };
    is_lavapipe(world) && major().is_some_and(|major| major < 24)
}
