// An extension of `StandardMaterial` that burns holes into a mesh and its shadow, by its UVs.

#ifdef PREPASS_PIPELINE
#import bevy_pbr::{pbr_prepass_functions, prepass_io::{FragmentOutput, VertexOutput}}
#else
#import bevy_pbr::{forward_io::{FragmentOutput, VertexOutput}, pbr_fragment, pbr_functions}
#endif

@group(#{MATERIAL_BIND_GROUP}) @binding(100) var<uniform> amount: f32;

// How far the surface is from burning away. It is gone where this is negative.
fn remaining(uv: vec2<f32>) -> f32 {
    let waves = sin(uv * 18.85 + 1.5 * sin(uv.yx * 12.566));
    return 0.5 + 0.25 * (waves.x + waves.y) - amount;
}

#ifndef PREPASS_PIPELINE
@fragment
fn fragment(in: VertexOutput, @builtin(front_facing) is_front: bool) -> FragmentOutput {
    var pbr = pbr_fragment::pbr_input_from_standard_material(in, is_front);
    pbr.material.base_color = pbr_functions::alpha_discard(pbr.material, pbr.material.base_color);
    if remaining(in.uv) < 0.0 {
        discard;
    }
    let ember = vec4(6.0, 1.2, 0.1, 0.0) * (1.0 - smoothstep(0.0, 0.04, remaining(in.uv)));
    return FragmentOutput(pbr_functions::main_pass_post_lighting_processing(pbr, pbr_functions::apply_pbr_lighting(pbr) + ember));
}
#else ifdef PREPASS_FRAGMENT
@fragment
fn fragment(in: VertexOutput) -> FragmentOutput {
    pbr_prepass_functions::prepass_alpha_discard(in);
    if remaining(in.uv) < 0.0 {
        discard;
    }
    var out: FragmentOutput;
#ifdef NORMAL_PREPASS
    out.normal = vec4(normalize(in.world_normal) * 0.5 + 0.5, 1.0);
#endif
#ifdef MOTION_VECTOR_PREPASS
    out.motion_vector = pbr_prepass_functions::calculate_motion_vector(in.world_position, in.previous_world_position);
#endif
#ifdef UNCLIPPED_DEPTH_ORTHO_EMULATION
    out.frag_depth = in.unclipped_depth;
#endif
    return out;
}
#else
@fragment
fn fragment(in: VertexOutput) {
    pbr_prepass_functions::prepass_alpha_discard(in);
    if remaining(in.uv) < 0.0 {
        discard;
    }
}
#endif
