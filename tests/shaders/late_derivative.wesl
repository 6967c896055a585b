// An extension that dithers as Bevy's own shader does, and takes a derivative of its own after it has read the material.

import bevy_core_pipeline::oit::draw::oit_draw;
import bevy_pbr::render::{
    forward_io::VertexOutput,
    pbr_fragment::pbr_input_from_standard_material,
    pbr_functions,
};

@fragment
fn fragment(in: VertexOutput, @builtin(front_facing) is_front: bool) -> @location(0) vec4<f32> {
    @if(VISIBILITY_RANGE_DITHER) pbr_functions::visibility_range_dither(in.position, in.visibility_range_dither);
    let pbr = pbr_input_from_standard_material(in, is_front);
    // The pixel's position always changes by 1, so any other result shows an undefined derivative.
    let color = pbr_functions::apply_pbr_lighting(pbr) * dpdx(in.position.x);

    @if(MATERIAL_OIT_ENABLED)
    if color.a < 1.0 {
        oit_draw(in.position, vec4(color.rgb * color.a, color.a));
        discard;
    }
    if color.a < 0.0 {
        return vec4(1, 0, 1, 1);
    }
    return color;
}
