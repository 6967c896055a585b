// A mirror's material that shows its reflection, moved by xy and blurred by z, or else magenta.

import bevy_pbr::render::forward_io::VertexOutput;
import bevy_veneer::reflection::sample_reflection;

@group(constants::MATERIAL_BIND_GROUP) @binding(0) var<uniform> settings: vec3<f32>;

@fragment
fn fragment(in: VertexOutput) -> @location(0) vec4<f32> {
    let reflection = sample_reflection(in.position, settings.xy, settings.z);
    return vec4(mix(vec3(1.0, 0.0, 1.0), reflection.rgb, reflection.a), 1.0);
}
