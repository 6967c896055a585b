// An extension that multiplies its colour by the second one in a storage buffer.

import bevy_pbr::render::{forward_io::VertexOutput, pbr_fragment::pbr_input_from_standard_material};

@group(constants::MATERIAL_BIND_GROUP) @binding(100) var<storage, read> colors: array<vec4<f32>>;

@fragment
fn fragment(in: VertexOutput, @builtin(front_facing) is_front: bool) -> @location(0) vec4<f32> {
    return pbr_input_from_standard_material(in, is_front).material.base_color * colors[1];
}
