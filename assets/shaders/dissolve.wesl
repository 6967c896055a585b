// An extension of `StandardMaterial` that burns holes into a mesh and its shadow, by its UVs.

@if(PREPASS_PIPELINE)
import bevy_pbr::{prepass::io::{FragmentOutput, VertexOutput}, render::pbr_prepass_functions};
@else
import bevy_pbr::render::{forward_io::{FragmentOutput, VertexOutput}, pbr_fragment, pbr_functions};

@group(constants::MATERIAL_BIND_GROUP) @binding(100) var<uniform> amount: f32;

// How far the surface is from burning away. It is gone where this is negative.
fn remaining(uv: vec2<f32>) -> f32 {
    let waves = sin(uv * 18.85 + 1.5 * sin(uv.yx * 12.566));
    return 0.5 + 0.25 * (waves.x + waves.y) - amount;
}

@if(!PREPASS_PIPELINE)
@fragment
fn fragment(in: VertexOutput, @builtin(front_facing) is_front: bool) -> FragmentOutput {
    var pbr = pbr_fragment::pbr_input_from_standard_material(in, is_front);
    pbr.material.base_color = pbr_functions::alpha_discard(pbr.material.flags, pbr.material.alpha_cutoff, pbr.material.base_color);
    if remaining(in.uv) < 0.0 {
        discard;
    }
    let ember = vec4(6.0, 1.2, 0.1, 0.0) * (1.0 - smoothstep(0.0, 0.04, remaining(in.uv)));
    return FragmentOutput(pbr_functions::main_pass_post_lighting_processing(pbr, pbr_functions::apply_pbr_lighting(pbr) + ember));
}

@elif(PREPASS_FRAGMENT)
@fragment
fn fragment(in: VertexOutput) -> FragmentOutput {
    pbr_prepass_functions::prepass_sample_color_and_alpha_discard(in);
    if remaining(in.uv) < 0.0 {
        discard;
    }
    var out: FragmentOutput;
    @if(NORMAL_PREPASS) out.normal = vec4(normalize(in.world_normal) * 0.5 + 0.5, 1.0);
    @if(MOTION_VECTOR_PREPASS) {
        out.motion_vector = pbr_prepass_functions::calculate_motion_vector(in.world_position, in.previous_world_position);
    }
    @if(UNCLIPPED_DEPTH_ORTHO_EMULATION) out.frag_depth = in.unclipped_depth;
    return out;
}

@else
@fragment
fn fragment(in: VertexOutput) {
    pbr_prepass_functions::prepass_sample_color_and_alpha_discard(in);
    if remaining(in.uv) < 0.0 {
        discard;
    }
}
