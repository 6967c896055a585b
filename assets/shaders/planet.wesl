// A material with its own vertex stage, which makes a planet with the plugin's shader library.

import bevy_pbr::render::{
    forward_io::{Vertex, decompress_vertex},
    mesh_functions,
    mesh_view_bindings::{lights, view},
};
import bevy_veneer::library::{bump_normal, noise};

@group(constants::MATERIAL_BIND_GROUP) @binding(0) var<uniform> seed: u32;

struct Varyings {
    @builtin(position) position: vec4<f32>,
    @location(0) world_position: vec3<f32>,
    @location(1) world_normal: vec3<f32>,
    @location(2) local_position: vec3<f32>,
}

@vertex
fn vertex(stored: Vertex) -> Varyings {
    let in = decompress_vertex(stored, stored.instance_index);
    let world_position = mesh_functions::get_world_from_local(in.instance_index) * vec4(in.position, 1.0);
    let world_normal = mesh_functions::mesh_normal_local_to_world(in.normal, in.instance_index);
    return Varyings(view.clip_from_world * world_position, world_position.xyz, world_normal, in.position);
}

@fragment
fn fragment(in: Varyings) -> @location(0) vec4<f32> {
    let position = 2.5 * in.local_position;
    let height = noise(position, length(fwidth(position)), 6u, seed) - 0.52;
    let normal = bump_normal(in.world_position, normalize(in.world_normal), 0.25 * max(height, 0.0));

    let sea = mix(vec3(0.01, 0.05, 0.25), vec3(0.05, 0.35, 0.5), smoothstep(-0.12, 0.0, height));
    let land = mix(vec3(0.1, 0.35, 0.06), vec3(0.9, 0.8, 0.7), smoothstep(0.05, 0.3, height));
    let light = 0.12 + max(dot(normal, lights.directional_lights[0].direction_to_light), 0.0);
    return vec4(mix(sea, land, smoothstep(0.0, fwidth(height) + 1e-5, height)) * light, 1.0);
}
