//! Devices that players have, as restrictions of the one at hand.

use std::env;

use bevy::{
    prelude::*,
    render::settings::{WgpuFeatures, WgpuLimits, WgpuSettings},
};

/// The device that `VENEER_DEVICE` names, or else all that the adapter has.
pub fn chosen_device() -> WgpuSettings {
    match env::var("VENEER_DEVICE").as_deref() {
        Err(_) | Ok("") => default(),
        Ok("mac") => mac(),
        Ok(other) => panic!("VENEER_DEVICE is {other:?}: set it to `mac`, or leave it unset"),
    }
}

/// No more than wgpu's Metal backend offers on an M1. Bevy culls on the GPU there, but cannot count its draws there too.
pub fn mac() -> WgpuSettings {
    let features = WgpuFeatures::all_webgpu_mask()
        | WgpuFeatures::ADDRESS_MODE_CLAMP_TO_BORDER
        | WgpuFeatures::ADDRESS_MODE_CLAMP_TO_ZERO
        | WgpuFeatures::CLEAR_TEXTURE
        | WgpuFeatures::IMMEDIATES
        | WgpuFeatures::MAPPABLE_PRIMARY_BUFFERS
        | WgpuFeatures::PARTIALLY_BOUND_BINDING_ARRAY
        | WgpuFeatures::POLYGON_MODE_LINE
        | WgpuFeatures::SAMPLED_TEXTURE_AND_STORAGE_BUFFER_ARRAY_NON_UNIFORM_INDEXING
        | WgpuFeatures::STORAGE_RESOURCE_BINDING_ARRAY
        | WgpuFeatures::STORAGE_TEXTURE_ARRAY_NON_UNIFORM_INDEXING
        | WgpuFeatures::SUBGROUP
        | WgpuFeatures::SUBGROUP_BARRIER
        | WgpuFeatures::TEXTURE_ADAPTER_SPECIFIC_FORMAT_FEATURES
        | WgpuFeatures::TEXTURE_BINDING_ARRAY
        | WgpuFeatures::TEXTURE_FORMAT_16BIT_NORM
        | WgpuFeatures::TIMESTAMP_QUERY_INSIDE_ENCODERS
        | WgpuFeatures::VERTEX_WRITABLE_STORAGE;

    let limits = WgpuLimits {
        max_texture_dimension_2d: 16_384,
        max_texture_array_layers: 2048,
        max_bind_groups: 8,
        max_bindings_per_bind_group: 65_535,
        max_sampled_textures_per_shader_stage: 128,
        max_storage_textures_per_shader_stage: 128,
        max_samplers_per_shader_stage: 16,
        max_storage_buffers_per_shader_stage: 31,
        max_uniform_buffers_per_shader_stage: 31,
        max_binding_array_elements_per_shader_stage: 1_000_000,
        max_binding_array_sampler_elements_per_shader_stage: 1024,
        max_inter_stage_shader_variables: 31,
        max_immediate_size: 4096,
        max_compute_workgroup_storage_size: 32_768,
        max_compute_invocations_per_workgroup: 1024,
        max_compute_workgroup_size_x: 1024,
        max_compute_workgroup_size_y: 1024,
        // The rest are WebGPU's, which a Mac meets.
        ..default()
    };
    WgpuSettings { disabled_features: Some(!features), constrained_limits: Some(limits), ..default() }
}
