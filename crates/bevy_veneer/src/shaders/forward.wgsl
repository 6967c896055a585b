// The fragment stage of the main pass: the material, lighting, lit layers, the environment, and then fog and tone mapping.

#import bevy_pbr::{decal::clustered::apply_decals, pbr_bindings, pbr_functions, pbr_types}
#import bevy_veneer::{
    billboard,
    bump,
    debug,
    environment,
    layers,
    material,
    parameters,
    phong,
    point::facet_normal,
    shading,
    sprite,
    varyings::{Varyings, row_start, vertex_color},
}

#ifdef OIT_ENABLED
#import bevy_core_pipeline::oit::oit_draw
#endif

#ifdef VENEER_PHONG
// OpenGL lights first, and applies the textures afterwards.
fn phong_color(in: Varyings, shaded: shading::Shaded, side: f32) -> vec3<f32> {
#ifdef VENEER_PHONG_LOCATION
    let lit = phong::from_vertices(mat3x4(in.lit_red, in.lit_green, in.lit_blue), side);
#else
    let lit = phong::light(phong::material_of(side, vertex_color(in)), in.world_position, shaded.pbr.N);
#endif
    var highlight = lit.highlight;
#ifdef VENEER_LAYERS
    var texels = shaded.layer_texels;
    for (var layer = 0u; layer < 4u; layer++) {
        texels.texels[layer] = vec4(phong::to_working(texels.texels[layer].rgb), texels.texels[layer].a);
    }
    highlight *= layers::apply_layers(texels, layers::SPECULAR, vec4(1.0)).rgb;
#endif
#ifdef VENEER_PHONG_SEPARATE_SPECULAR
    let textured_highlight = vec3(0.0);
#else
    let textured_highlight = highlight;
#endif
    var color = (lit.color + textured_highlight) * phong::to_working(shaded.color_below_layers);
#ifdef VENEER_LAYERS
    color = layers::apply_layers(texels, layers::DIFFUSE, vec4(color, 1.0)).rgb + layers::apply_layers(texels, layers::EMISSION, vec4(0.0)).rgb;
    color = layers::after_lighting(texels, vec4(color + highlight - textured_highlight, 1.0)).rgb;
#else
    color += highlight - textured_highlight;
#endif
    return phong::from_working(saturate(color));
}
#else
fn pbr_color(in: Varyings, surface: pbr_types::PbrInput) -> vec4<f32> {
    var pbr = surface;
#ifdef VENEER_BILLBOARD_CASTS_SHADOWS
    pbr.world_position = vec4(in.lit_position, 1.0);
#endif
#ifdef VENEER_ENVIRONMENT
    if environment::hides_material() {
        return pbr.material.base_color;
    }
#endif
#ifdef VENEER_UNLIT
    return pbr.material.base_color;
#else ifdef VENEER_ENVIRONMENT_ONLY
    return pbr.material.base_color;
#else
    return pbr_functions::apply_pbr_lighting(pbr);
#endif
}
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
fn fragment(in: Varyings, @builtin(front_facing) is_front: bool) -> @location(0) vec4<f32> {
    parameters::select_row(row_start(in));
#ifdef VISIBILITY_RANGE_DITHER
    pbr_functions::visibility_range_dither(in.position, bitcast<i32>(in.instance.z));
#endif
    let point = shading::surface_point(in, is_front);
    var shaded = shading::shade(in, point);
#ifdef VENEER_PHONG_FACETS
    shaded.pbr.N = facet_normal(in.world_position);
#endif
    var pbr = shaded.pbr;
    var fade = vec4(1.0);
#ifdef VENEER_BILLBOARD_SOFT
    fade = billboard::fade(in.position, in.world_position);
#endif
    pbr.material.base_color *= fade;
#ifdef VENEER_ENVIRONMENT
    // This takes derivatives, so it comes before anything is discarded.
    let surroundings = environment::sample_environment(in.world_position, pbr.N, pbr.V);
#endif

#ifdef VENEER_HOLES
    if shaded.is_hole {
        discard;
    }
#endif
    pbr.material.base_color = pbr_functions::alpha_discard(pbr.material, pbr.material.base_color);
    apply_decals(&pbr);

#ifdef VENEER_PHONG
    var color = vec4(phong_color(in, shaded, point.side) * fade.rgb, pbr.material.base_color.a);
#else
    var color = pbr_color(in, pbr);
#ifdef VENEER_LAYERS
    color = layers::after_lighting(shaded.layer_texels, color);
#endif
#endif
#ifdef VENEER_ENVIRONMENT
    color = vec4(environment::apply_environment(surroundings, color.rgb, pbr.material.base_color.rgb), color.a);
#endif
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
