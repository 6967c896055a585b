// A mirror's material that multiplies its reflection by the second colour in a storage buffer.

import bevy_pbr::render::forward_io::VertexOutput;
import bevy_veneer::reflection::sample_reflection;

@group(constants::MATERIAL_BIND_GROUP) @binding(0) var<storage, read> colors: array<vec4<f32>>;

@fragment
fn fragment(in: VertexOutput) -> @location(0) vec4<f32> {
    return vec4(sample_reflection(in.position, vec2(0.0), 0.0).rgb, 1.0) * colors[1];
}
