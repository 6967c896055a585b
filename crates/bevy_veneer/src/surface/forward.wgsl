// The fragment stage of the main pass: material, lighting, lit layers, environment, then fog and tone mapping.

#import bevy_pbr::{decal::clustered::apply_decals, pbr_bindings, pbr_functions, pbr_types}
#import bevy_veneer::{billboard, bindings, debug, environment, layers, phong, shading, varyings::{Varyings, vertex_color}}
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

// As OpenGL does: it lights first, and textures afterwards.
#ifdef VENEER_PHONG
fn classically_lit(in: Varyings, shaded: shading::Shaded, alpha: f32) -> vec4<f32> {
#ifdef VENEER_PHONG_AT_VERTICES
    let lit = phong::from_vertices(mat3x4(in.lit_red, in.lit_green, in.lit_blue), shaded.side);
#else
    let lit = phong::light(phong::material_of(shaded.side, vertex_color(in)), in.world_position, shaded.pbr.N);
#endif
    var highlight = lit.highlight;
#ifdef VENEER_LAYERS
    var coats = shaded.coats;
    for (var layer = 0u; layer < 4u; layer++) {
        coats.texels[layer] = vec4(phong::to_working(coats.texels[layer].rgb), coats.texels[layer].a);
    }
    highlight *= layers::under(coats, layers::SPECULAR, vec4(1.0)).rgb;
#endif
#ifdef VENEER_PHONG_SEPARATE_SPECULAR
    let early = vec3(0.0);
#else
    let early = highlight;
#endif
    var color = (lit.color + early) * phong::to_working(shaded.texel);
#ifdef VENEER_LAYERS
    color = layers::under(coats, layers::DIFFUSE, vec4(color, 1.0)).rgb + layers::under(coats, layers::EMISSION, vec4(0.0)).rgb;
    color = layers::after_lighting(coats, vec4(color + highlight - early, 1.0)).rgb;
#else
    color += highlight - early;
#endif
    return vec4(phong::from_working(saturate(color)), alpha);
}
#endif

@fragment
fn fragment(in: Varyings, @builtin(front_facing) is_front: bool) -> @location(0) vec4<f32> {
#ifdef VISIBILITY_RANGE_DITHER
    pbr_functions::visibility_range_dither(in.position, in.dither);
#endif
    let shaded = shading::shade(in, is_front);
    var pbr = shaded.pbr;
    var fade = vec4(1.0);
#ifdef VENEER_BILLBOARD_SOFT
    fade = billboard::fade(in.position, in.world_position);
#endif
    pbr.material.base_color *= fade;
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

#ifdef VENEER_PHONG
    var color = classically_lit(in, shaded, pbr.material.base_color.a) * vec4(fade.rgb, 1.0);
#else
    var color = lit(in, pbr);
#ifdef VENEER_LAYERS
    color = layers::after_lighting(shaded.coats, color);
#endif
#endif
#ifdef VENEER_ENVIRONMENT
    color = vec4(environment::over(surroundings, color.rgb, pbr.material.base_color.rgb), color.a);
#endif
    color = pbr_functions::main_pass_post_lighting_processing(pbr, color);
#ifdef VENEER_SHOW_COORDINATES
    color = vec4(debug::grid(shaded.lookup.st, abs(shaded.lookup.dx) + abs(shaded.lookup.dy)), 1.0);
#else ifdef VENEER_SHOW_MIP_LEVEL
    let size = max(textureDimensions(pbr_bindings::base_color_texture), textureDimensions(bindings::bump_texture));
    color = vec4(debug::mip_level(shaded.lookup.dx, shaded.lookup.dy, size), 1.0);
#else ifdef VENEER_SHOW_NORMALS
    color = vec4(pbr.N * 0.5 + 0.5, 1.0);
#endif

#ifdef OIT_ENABLED
    if (pbr.material.flags & pbr_types::STANDARD_MATERIAL_FLAGS_ALPHA_MODE_RESERVED_BITS) != 0u {
        oit_draw(in.position, color);
        discard;
    }
#endif
    return color;
}
