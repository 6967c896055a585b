//! A headless Bevy app that renders on the real pipeline and reads the pixels back.
//!
//! Any wgpu validation error, shader error or unexpected log message fails the test that caused it.

mod devices;
mod discards;
mod files;
mod frame_times;
mod log;
mod picture;
mod readback;
mod shader_variants;
mod test_app;

pub use self::{
    devices::{chosen_device, mac},
    files::{built_program, opengl_dir, real_asset, without_cargo_variables},
    frame_times::FrameTimes,
    picture::Picture,
    shader_variants::{ShaderTranslator, ShaderVariant},
    test_app::{Options, TestApp},
};
