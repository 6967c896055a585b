// A bindless extension, which multiplies the base colour by its own texture and reads its base's bindings too.

import bevy_pbr::render::{
    forward_io::VertexOutput,
    mesh_bindings::mesh,
    pbr_bindings,
    pbr_fragment::pbr_input_from_standard_material,
};
import bevy_render::bindless::{bindless_samplers_filtering, bindless_textures_2d};

@if(BINDLESS) {
    struct Indices {
        texture: u32,
        filtering: u32,
    }

    @group(constants::MATERIAL_BIND_GROUP) @binding(100) var<storage> indices: array<Indices>;
} @else {
    @group(constants::MATERIAL_BIND_GROUP) @binding(50) var overlay: texture_2d<f32>;
    @group(constants::MATERIAL_BIND_GROUP) @binding(51) var overlay_sampler: sampler;
}

@fragment
fn fragment(in: VertexOutput, @builtin(front_facing) is_front: bool) -> @location(0) vec4<f32> {
    let base = pbr_input_from_standard_material(in, is_front).material.base_color;
    @if(BINDLESS) {
        let slot = mesh[in.instance_index].material_and_lightmap_bind_group_slot & 0xffffu;
        let transform = pbr_bindings::material_array[pbr_bindings::material_indices[slot].material].uv_transform;
        let uv = (transform * vec3(in.uv, 1.0)).xy;
        return base * textureSample(bindless_textures_2d[indices[slot].texture], bindless_samplers_filtering[indices[slot].filtering], uv);
    } @else {
        return base * textureSample(overlay, overlay_sampler, (pbr_bindings::material.uv_transform * vec3(in.uv, 1.0)).xy);
    }
}
