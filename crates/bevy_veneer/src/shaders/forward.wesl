// The fragment stage of the main pass: the material, lighting, lit layers, the environment, a mirror's views, and then
// fog and tone mapping.

import bevy_core_pipeline::oit::draw::oit_draw;
import bevy_pbr::{
    decal::clustered::apply_decals,
    render::{forward_io::VertexOutput, pbr_bindings, pbr_functions, pbr_types},
};
import package::{
    billboard::sprite::sprite,
    relief::bump::bump,
    shaders::{lighting, shading},
    surface::{bevy_varyings, debug, material, parameters, varyings::{Varyings, row_start}},
};

@if(VENEER_SHOW_MIP_LEVEL)
fn main_texture_size() -> vec2<u32> {
    var size = vec2(1u);
    @if(VENEER_SPRITE) size = textureDimensions(sprite::sprite_texture);
    @elif(VENEER_BASE_COLOR_TEXTURE) size = textureDimensions(pbr_bindings::base_color_texture);
    @if(VENEER_BUMP_TEXTURE) size = max(size, textureDimensions(bump::bump_texture));
    return size;
}

// Order-independent transparency stores premultiplied colours, which two of the alpha modes give already.
@if(MATERIAL_OIT_ENABLED)
fn premultiplied(color: vec4<f32>) -> vec4<f32> {
    let mode = material::alpha_mode();
    if mode == pbr_types::STANDARD_MATERIAL_FLAGS_ALPHA_MODE_PREMULTIPLIED
        || mode == pbr_types::STANDARD_MATERIAL_FLAGS_ALPHA_MODE_ADD {
        return color;
    }
    return vec4(color.rgb * color.a, color.a);
}

@fragment
fn fragment(
    @if(VENEER_CUSTOM_VERTEX) bevys: VertexOutput,
    @else in: Varyings,
    @builtin(front_facing) is_front: bool,
) -> @location(0) vec4<f32> {
    @if(VENEER_CUSTOM_VERTEX) let in = bevy_varyings::from_bevy(bevys);
    parameters::select_row(row_start(in));
    let shaded = shading::shade(in, shading::surface_point(in, is_front));

    // Nothing is discarded until every derivative has been taken.
    @if(VISIBILITY_RANGE_DITHER) pbr_functions::visibility_range_dither(in.position, bitcast<i32>(in.instance.z));
    @if(VENEER_HOLES)
    if shaded.is_hole {
        discard;
    }
    @if(VENEER_DISCARDS_CLEAR)
    if shaded.pbr.material.base_color.a < 0.5 / 255.0 {
        discard;
    }
    var pbr = shaded.pbr;
    pbr.material.base_color = pbr_functions::alpha_discard(pbr.material.flags, pbr.material.alpha_cutoff, pbr.material.base_color);
    apply_decals(&pbr);

    let lit = lighting::lighting_input(shaded.surface, pbr);
    var color = lit.material.base_color;
    @if(!VENEER_NO_PBR_LIGHTING)
    if lighting::needs_pbr_lighting() {
        color = pbr_functions::apply_pbr_lighting(lit);
    }
    color = lighting::complete_lighting(shaded.surface, pbr, color);
    color = pbr_functions::main_pass_post_lighting_processing(pbr, color);

    @if(VENEER_SHOW_COORDINATES) {
        color = vec4(debug::grid(shaded.lookup.st, abs(shaded.lookup.dx) + abs(shaded.lookup.dy)), 1.0);
    } @elif(VENEER_SHOW_MIP_LEVEL) {
        color = vec4(debug::mip_level(shaded.lookup.dx, shaded.lookup.dy, main_texture_size()), 1.0);
    } @elif(VENEER_SHOW_NORMALS) {
        color = vec4(pbr.N * 0.5 + 0.5, 1.0);
    }

    @if(MATERIAL_OIT_ENABLED)
    if material::alpha_mode() != pbr_types::STANDARD_MATERIAL_FLAGS_ALPHA_MODE_OPAQUE {
        oit_draw(in.position, premultiplied(color));
        discard;
    }
    return color;
}
