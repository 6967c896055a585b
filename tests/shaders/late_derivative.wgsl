// An extension that dithers as Bevy's own shader does, and takes a derivative of its own after it has read the material.

#import bevy_pbr::{forward_io::VertexOutput, pbr_fragment::pbr_input_from_standard_material, pbr_functions}
#ifdef OIT_ENABLED
#import bevy_core_pipeline::oit::oit_draw
#endif

@fragment
fn fragment(in: VertexOutput, @builtin(front_facing) is_front: bool) -> @location(0) vec4<f32> {
#ifdef VISIBILITY_RANGE_DITHER
    pbr_functions::visibility_range_dither(in.position, in.visibility_range_dither);
#endif
    let pbr = pbr_input_from_standard_material(in, is_front);
    // The pixel's position always changes by 1, so any other result shows an undefined derivative.
    let color = pbr_functions::apply_pbr_lighting(pbr) * dpdx(in.position.x);

#ifdef OIT_ENABLED
    if color.a < 1.0 {
        oit_draw(in.position, color);
        discard;
    }
#endif
    if color.a < 0.0 {
        return vec4(1, 0, 1, 1);
    }
    return color;
}
