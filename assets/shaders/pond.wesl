// A material for a `Mirror`, which bends and blurs the reflection by its own ripples.

import bevy_pbr::render::{forward_io::VertexOutput, mesh_view_bindings::{globals, view}};
import bevy_veneer::reflection::sample_reflection;

@group(constants::MATERIAL_BIND_GROUP) @binding(0) var<uniform> color: vec4<f32>;

@fragment
fn fragment(in: VertexOutput) -> @location(0) vec4<f32> {
    let from_center = in.uv - 0.5;
    let radius = length(from_center);
    let ripple = sin(radius * 70.0 - globals.time * 4.0) * exp(-3.0 * radius);
    let reflection = sample_reflection(in.position, from_center / max(radius, 0.01) * ripple * 0.015, 0.004 * radius);

    let cosine = dot(normalize(in.world_normal), normalize(view.world_position - in.world_position.xyz));
    let fraction = mix(0.35, 1.0, pow(1.0 - saturate(cosine), 3.0));
    return vec4(mix(color.rgb * (1.0 + 0.3 * ripple), reflection.rgb, reflection.a * fraction), 1.0);
}
