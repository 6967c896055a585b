//! Recognising WebGL 2 while plugins are added, which in a browser is before there is a device to ask.
//!
//! Assumes: Bevy's `webgl2` feature, without `webgpu`, makes GL the only backend in the default `WgpuSettings`.
//!
//! Checked by: `with_webgl_2_meshes_are_plain_and_one_message_names_the_feature`.

use bevy::{
    prelude::*,
    render::{
        RenderPlugin,
        settings::{Backends, RenderCreation, WgpuSettingsPriority},
    },
};

/// Whether Bevy will draw with WebGL 2, or has been told to keep to its limits.
pub(crate) fn uses_webgl(app: &App) -> bool {
    let is_webgl =
        |backends: Backends| cfg!(target_arch = "wasm32") && !backends.contains(Backends::BROWSER_WEBGPU);
    app.get_added_plugins::<RenderPlugin>().iter().any(|plugin| match &plugin.render_creation {
        RenderCreation::Automatic(settings) => {
            matches!(settings.priority, WgpuSettingsPriority::WebGL2)
                || settings.backends.is_some_and(is_webgl)
        }
        RenderCreation::Manual(resources) => is_webgl(resources.2.backend.into()),
    })
}
