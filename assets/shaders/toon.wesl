// An extension of `StandardMaterial` that rounds the lit colour to a few levels of brightness.

import bevy_pbr::render::{
    forward_io::{FragmentOutput, VertexOutput},
    pbr_fragment::pbr_input_from_standard_material,
    pbr_functions::{alpha_discard, apply_pbr_lighting, main_pass_post_lighting_processing},
};

@group(constants::MATERIAL_BIND_GROUP) @binding(100) var<uniform> levels: f32;

@fragment
fn fragment(in: VertexOutput, @builtin(front_facing) is_front: bool) -> FragmentOutput {
    var pbr = pbr_input_from_standard_material(in, is_front);
    pbr.material.base_color = alpha_discard(pbr.material.flags, pbr.material.alpha_cutoff, pbr.material.base_color);
    let lit = apply_pbr_lighting(pbr);

    let brightness = sqrt(max(max(lit.r, lit.g), max(lit.b, 1e-6)));
    let factor = round(brightness * levels) / levels / brightness;
    return FragmentOutput(main_pass_post_lighting_processing(pbr, vec4(lit.rgb * factor * factor, lit.a)));
}
