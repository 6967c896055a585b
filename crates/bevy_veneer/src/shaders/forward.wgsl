// The fragment stage of the main pass: the material, lighting, lit layers, the environment, a mirror's views, and then
// fog and tone mapping.

#import bevy_pbr::{decal::clustered::apply_decals, pbr_bindings, pbr_functions, pbr_types}
#import bevy_veneer::{bevy_varyings, bump, debug, lighting, material, parameters, shading, sprite, varyings::{Varyings, row_start}}

#ifdef OIT_ENABLED
#import bevy_core_pipeline::oit::oit_draw
#endif

#ifdef VENEER_SHOW_MIP_LEVEL
fn main_texture_size() -> vec2<u32> {
    var size = vec2(1u);
#ifdef VENEER_SPRITE
    size = textureDimensions(sprite::sprite_texture);
#else ifdef VENEER_BASE_COLOR_TEXTURE
    size = textureDimensions(pbr_bindings::base_color_texture);
#endif
#ifdef VENEER_BUMP_TEXTURE
    size = max(size, textureDimensions(bump::bump_texture));
#endif
    return size;
}
#endif

@fragment
#ifdef VENEER_CUSTOM_VERTEX
fn fragment(bevys: bevy_pbr::forward_io::VertexOutput, @builtin(front_facing) is_front: bool) -> @location(0) vec4<f32> {
    let in = bevy_varyings::from_bevy(bevys);
#else
fn fragment(in: Varyings, @builtin(front_facing) is_front: bool) -> @location(0) vec4<f32> {
#endif
    parameters::select_row(row_start(in));
    let shaded = shading::shade(in, shading::surface_point(in, is_front));

    // Nothing is discarded until every derivative has been taken.
#ifdef VISIBILITY_RANGE_DITHER
    pbr_functions::visibility_range_dither(in.position, bitcast<i32>(in.instance.z));
#endif
#ifdef VENEER_HOLES
    if shaded.is_hole {
        discard;
    }
#endif
#ifdef VENEER_DISCARDS_CLEAR
    if shaded.pbr.material.base_color.a < 0.5 / 255.0 {
        discard;
    }
#endif
    var pbr = shaded.pbr;
    pbr.material.base_color = pbr_functions::alpha_discard(pbr.material, pbr.material.base_color);
    apply_decals(&pbr);

    let lit = lighting::lighting_input(shaded.surface, pbr);
    var color = lit.material.base_color;
#ifndef VENEER_NO_PBR_LIGHTING
    if lighting::needs_pbr_lighting() {
        color = pbr_functions::apply_pbr_lighting(lit);
    }
#endif
    color = lighting::complete_lighting(shaded.surface, pbr, color);
    color = pbr_functions::main_pass_post_lighting_processing(pbr, color);

#ifdef VENEER_SHOW_COORDINATES
    color = vec4(debug::grid(shaded.lookup.st, abs(shaded.lookup.dx) + abs(shaded.lookup.dy)), 1.0);
#else ifdef VENEER_SHOW_MIP_LEVEL
    color = vec4(debug::mip_level(shaded.lookup.dx, shaded.lookup.dy, main_texture_size()), 1.0);
#else ifdef VENEER_SHOW_NORMALS
    color = vec4(pbr.N * 0.5 + 0.5, 1.0);
#endif

#ifdef OIT_ENABLED
    if material::alpha_mode() != pbr_types::STANDARD_MATERIAL_FLAGS_ALPHA_MODE_OPAQUE {
        oit_draw(in.position, color);
        discard;
    }
#endif
    return color;
}
