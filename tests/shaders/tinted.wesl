// An extension with a shader for the main and the deferred pass, which moves its UVs and multiplies the base colour.

import bevy_pbr::render::{pbr_fragment::pbr_input_from_standard_material, pbr_functions::alpha_discard};
import game::light::light;

@if(PREPASS_PIPELINE)
import bevy_pbr::{deferred::functions::deferred_output, prepass::io::{FragmentOutput, VertexOutput}};
@else
import bevy_pbr::render::forward_io::{FragmentOutput, VertexOutput};

struct Tinted {
    tint: vec4<f32>,
    shift: vec2<f32>,
}

@group(constants::MATERIAL_BIND_GROUP) @binding(200) var<uniform> tinted: Tinted;

@fragment
fn fragment(mesh: VertexOutput, @builtin(front_facing) is_front: bool) -> FragmentOutput {
    var in = mesh;
    @if(VERTEX_UVS_A) in.uv += tinted.shift;
    var pbr = pbr_input_from_standard_material(in, is_front);
    pbr.material.base_color = alpha_discard(pbr.material.flags, pbr.material.alpha_cutoff, pbr.material.base_color * tinted.tint);
    @if(SWAP_CHANNELS) pbr.material.base_color = pbr.material.base_color.bgra;
    @if(PREPASS_PIPELINE) return deferred_output(in, pbr);
    @else return FragmentOutput(light(pbr));
}
