// The fragment stage of the main pass: material, lighting, environment, then fog and tone mapping.

#import bevy_pbr::{decal::clustered::apply_decals, pbr_functions, pbr_types}
#import bevy_veneer::{environment, shading, varyings::Varyings}
#ifdef OIT_ENABLED
#import bevy_core_pipeline::oit::oit_draw
#endif

fn lit(in: Varyings, surface: pbr_types::PbrInput) -> vec4<f32> {
    var pbr = surface;
#ifdef VENEER_BILLBOARD_CASTS_SHADOWS
    pbr.world_position = vec4(in.lit_position, 1.0);
#endif
#ifndef VENEER_ENVIRONMENT_ONLY
    if (pbr.material.flags & pbr_types::STANDARD_MATERIAL_FLAGS_UNLIT_BIT) == 0u {
        return pbr_functions::apply_pbr_lighting(pbr);
    }
#endif
    return pbr.material.base_color;
}

@fragment
fn fragment(in: Varyings, @builtin(front_facing) is_front: bool) -> @location(0) vec4<f32> {
#ifdef VISIBILITY_RANGE_DITHER
    pbr_functions::visibility_range_dither(in.position, in.dither);
#endif
    var pbr = shading::shade(in, is_front);
#ifdef VENEER_ENVIRONMENT
    let surroundings = environment::reflected(pbr.N, pbr.V);
#endif
    pbr.material.base_color = pbr_functions::alpha_discard(pbr.material, pbr.material.base_color);
    apply_decals(&pbr);

    var color = lit(in, pbr);
#ifdef VENEER_ENVIRONMENT
    color = vec4(mix(color.rgb, surroundings.rgb, surroundings.a), color.a);
#endif
    color = pbr_functions::main_pass_post_lighting_processing(pbr, color);

#ifdef OIT_ENABLED
    if (pbr.material.flags & pbr_types::STANDARD_MATERIAL_FLAGS_ALPHA_MODE_RESERVED_BITS) != 0u {
        oit_draw(in.position, color);
        discard;
    }
#endif
    return color;
}
