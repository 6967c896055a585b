// The fragment stage of the main pass: material, lighting, lit layers, environment, then fog and tone mapping.

#import bevy_pbr::{decal::clustered::apply_decals, pbr_functions, pbr_types}
#import bevy_veneer::{billboard, environment, layers, shading, varyings::Varyings}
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
    let shaded = shading::shade(in, is_front);
    var pbr = shaded.pbr;
#ifdef VENEER_BILLBOARD_SOFT
    pbr.material.base_color *= billboard::fade(in.position, in.world_position);
#endif
#ifdef VENEER_ENVIRONMENT
    let surroundings = environment::look(in.world_position, pbr.N, pbr.V);
#endif
#ifdef VENEER_LATTICE
    if shaded.is_hole {
        discard;
    }
#endif
    pbr.material.base_color = pbr_functions::alpha_discard(pbr.material, pbr.material.base_color);
    apply_decals(&pbr);

    var color = lit(in, pbr);
#ifdef VENEER_LAYERS
    color = layers::after_lighting(shaded.coats, color);
#endif
#ifdef VENEER_ENVIRONMENT
    color = vec4(environment::over(surroundings, color.rgb, pbr.material.base_color.rgb), color.a);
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
