// What the techniques do to the lighting, or in its place.
//
// For material extensions, Bevy's patched `pbr_functions` calls this module.

import bevy_pbr::render::pbr_types::PbrInput;
import package::{
    classic::phong::phong,
    environment::environment,
    mirror::planar_lighting,
    relief::holes,
    surface::varyings::{Varyings, vertex_color},
    texture::layers::layers,
};

// What lighting needs of a fragment, beyond Bevy's `PbrInput`.
struct Surface {
    in: Varyings,
    @if(VENEER_LAYERS)
    layer_texels: layers::LayerTexels,
    color_below_layers: vec3<f32>,
    side: f32,
    fade: vec4<f32>,
    // This multiplies the lit colour, so it has no effect on what is cut out.
    tint: vec4<f32>,
    environment_angles: vec2<f32>,
    mirror_mask: f32,
    // The fraction of the pixel that holes leave.
    coverage: f32,
}

// An extension's shader calls two of Bevy's functions in turn, and this carries the surface from one to the other.
var<private> extension_surface: Surface;

// OpenGL lights first, and applies the textures afterwards.
@if(VENEER_PHONG)
fn phong_color(surface: Surface, pbr: PbrInput) -> vec3<f32> {
    let in = surface.in;
    @if(VENEER_PHONG_LOCATION) {
        let lit = phong::from_vertices(mat3x4(in.lit_red, in.lit_green, in.lit_blue), surface.side);
    } @else {
        let lit = phong::light(phong::material_of(surface.side, vertex_color(in)), in.world_position, pbr.N);
    }
    var highlight = lit.highlight;
    @if(VENEER_LAYERS) {
        var texels = surface.layer_texels;
        for (var layer = 0u; layer < 4u; layer++) {
            texels.texels[layer] = vec4(phong::to_working(texels.texels[layer].rgb), texels.texels[layer].a);
        }
        highlight *= layers::apply_layers(texels, layers::SPECULAR, vec4(1.0)).rgb;
    }
    @if(VENEER_PHONG_SEPARATE_SPECULAR) let textured_highlight = vec3(0.0);
    @else let textured_highlight = highlight;
    var color = (lit.color + textured_highlight) * phong::to_working(surface.color_below_layers);
    @if(VENEER_LAYERS) {
        color = layers::apply_layers(texels, layers::DIFFUSE, vec4(color, 1.0)).rgb + layers::apply_layers(texels, layers::EMISSION, vec4(0.0)).rgb;
        color = layers::after_lighting(texels, vec4(color + highlight - textured_highlight, 1.0)).rgb;
    } @else {
        color += highlight - textured_highlight;
    }
    return phong::from_working(saturate(color));
}

// Whether any of Bevy's lighting would show.
fn needs_pbr_lighting() -> bool {
    @if(VENEER_NO_PBR_LIGHTING) return false;
    @elif(VENEER_ENVIRONMENT) return !environment::hides_material();
    @else return true;
}

// The input for Bevy's lighting.
fn lighting_input(surface: Surface, input: PbrInput) -> PbrInput {
    var pbr = input;
    @if(VENEER_BILLBOARD_CASTS_SHADOWS) pbr.world_position = vec4(surface.in.lit_position, 1.0);
    @if(VENEER_PLANAR) pbr = planar_lighting::before_lighting(pbr, surface.mirror_mask);
    return pbr;
}

// `lit` is the result of Bevy's lighting, or the base colour where that is not needed.
fn complete_lighting(surface: Surface, pbr: PbrInput, lit: vec4<f32>) -> vec4<f32> {
    var color = lit;
    @if(VENEER_PHONG) color = vec4(phong_color(surface, pbr) * surface.fade.rgb, lit.a);
    @elif(VENEER_LAYERS) color = layers::after_lighting(surface.layer_texels, color);

    @if(VENEER_ENVIRONMENT) {
        color = vec4(environment::apply_environment(pbr, surface.environment_angles, color.rgb), color.a);
    }
    @if(VENEER_PLANAR) color = vec4(planar_lighting::after_lighting(color.rgb), color.a);
    @if(VENEER_BILLBOARD_TINTS) color *= surface.tint;
    @if(VENEER_SOFT_HOLES) color = holes::with_coverage(color, surface.coverage, pbr.frag_coord.xy);
    return color;
}
