// An extension with a shader for the main and the deferred pass, which moves its UVs and multiplies the base colour.

#import bevy_pbr::{pbr_fragment::pbr_input_from_standard_material, pbr_functions::alpha_discard}
#ifdef PREPASS_PIPELINE
#import bevy_pbr::{pbr_deferred_functions::deferred_output, prepass_io::{FragmentOutput, VertexOutput}}
#else
#import bevy_pbr::forward_io::{FragmentOutput, VertexOutput}
#import game::light::light
#endif

struct Tinted {
    tint: vec4<f32>,
    shift: vec2<f32>,
}

@group(#{MATERIAL_BIND_GROUP}) @binding(200) var<uniform> tinted: Tinted;

@fragment
fn fragment(mesh: VertexOutput, @builtin(front_facing) is_front: bool) -> FragmentOutput {
    var in = mesh;
#ifdef VERTEX_UVS_A
    in.uv += tinted.shift;
#endif
    var pbr = pbr_input_from_standard_material(in, is_front);
    pbr.material.base_color = alpha_discard(pbr.material, pbr.material.base_color * tinted.tint);
#ifdef SWAP_CHANNELS
    pbr.material.base_color = pbr.material.base_color.bgra;
#endif
#ifdef PREPASS_PIPELINE
    return deferred_output(in, pbr);
#else
    return FragmentOutput(light(pbr));
#endif
}
