// A material of glowing rings and scan lines, which it places by the mesh's UVs.

import bevy_pbr::render::{forward_io::VertexOutput, mesh_view_bindings::globals};

@group(constants::MATERIAL_BIND_GROUP) @binding(0) var<uniform> color: vec4<f32>;

@fragment
fn fragment(in: VertexOutput) -> @location(0) vec4<f32> {
    let radius = 2.0 * distance(in.uv, vec2(0.5));
    let rings = pow(0.5 + 0.5 * cos(radius * 18.0 - globals.time * 3.0), 4.0);
    let lines = 0.75 + 0.25 * sin(in.uv.y * 150.0 + globals.time * 8.0);
    return vec4(color.rgb, color.a * (0.2 + 0.8 * rings) * lines * (1.0 - smoothstep(0.9, 1.0, radius)));
}
