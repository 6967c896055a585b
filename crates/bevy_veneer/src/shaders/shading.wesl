// The fragment stage up to lighting, which every pass shares. It calls the techniques in the order in which they apply.

import bevy_pbr::{
    lightmap::lightmap,
    render::{
        mesh_bindings::mesh,
        mesh_view_bindings,
        pbr_lighting::perceptualRoughnessToRoughness,
        pbr_types,
    },
    ssao::utils::ssao_multibounce,
};
import package::{
    billboard::{billboard, sprite::sprite, text::text},
    classic::phong::phong,
    environment::environment,
    mirror::{planar_lighting, water::water},
    relief::{bump::bump, displacement::displacement, holes},
    shaders::lighting,
    surface::{
        material,
        point::{Point, dither, facet_normal, is_parallel, linear_part, toward_eye},
        varyings::{Varyings, fragment_point, vertex_color},
    },
    texture::{layers::layers, material_textures, texgen::texgen},
};

// The point that mappings, masks and lighting see.
fn surface_point(in: Varyings, is_front: bool) -> Point {
    var point = fragment_point(in, is_front);
    @if(VENEER_SPRITE) point.uv = sprite::image_uv(point.uv, in.frame);
    @if(VENEER_DISPLACEMENT) point = displacement::displaced_point(point, in.undisplaced, in.rest_direction);
    return point;
}

// The alpha of the tint of a sprite or a text that is cut out. It fades what is left, and cuts nothing itself.
fn tint_alpha(in: Varyings) -> f32 {
    @if(!VENEER_FADING_TINT) return 1.0;
    @elif(VENEER_SPRITE) return saturate(in.tint.a);
    @else return text::tint().a;
}

// What a billboard's fades leave of it.
fn billboard_opacity(in: Varyings) -> f32 {
    @if(VENEER_OPACITY_LOCATION) return tint_alpha(in) * in.opacity;
    @else return tint_alpha(in);
}

// What multiplies the material's base colour, before any layer.
fn base_color_factor(in: Varyings, point: Point, at: material_textures::Coordinates) -> vec4<f32> {
    @if(VENEER_SPRITE) var texel = in.tint * sprite::sample_frame(in.uvs.xy, in.frame);
    @elif(VENEER_TEXT) var texel = text::color_at(in.uvs.xy);
    @else let texel = material_textures::base_color_texel(at);

    @if(VENEER_FADING_TINT) texel.a /= max(tint_alpha(in), 1e-6);
    @if(VENEER_PHONG) {
        // Under `Phong`, the vertex colour goes into the lighting instead.
        return texel * vec4(1.0, 1.0, 1.0, saturate(phong::material_of(point.side, vertex_color(in)).diffuse.a));
    } @else {
        return texel * vertex_color(in);
    }
}

// The material's alpha, for the passes that need nothing else.
fn opacity(in: Varyings, point: Point, lookups: texgen::Lookups) -> f32 {
    var alpha = material::read_material().base_color.a * base_color_factor(in, point, material_textures::coordinates_of(point, lookups)).a;
    @if(VENEER_LAYERS) alpha = layers::base_color(layers::read_layers(point, lookups), vec4(alpha)).a;
    return alpha;
}

@if(PREPASS_PIPELINE) {
    // Bevy lets light through a blended surface whose alpha is below this.
    const FAINT: f32 = 0.05;

    // Whether a shadow or a prepass has nothing here.
    fn is_cut_out(in: Varyings, point: Point) -> bool {
        let mode = material::alpha_mode();
        let cutoff = select(FAINT, material::read_material().alpha_cutoff, mode == pbr_types::STANDARD_MATERIAL_FLAGS_ALPHA_MODE_MASK);
        let lookups = texgen::material_lookups(point);
        let alpha = opacity(in, point, lookups);
        // A shadow map cannot blend, so a fading billboard covers fewer and fewer of its texels.
        let has_faded = billboard_opacity(in) < dither(in.position.xy);
        return holes::is_hole(holes::coverage(point, lookups)) || has_faded || (mode != pbr_types::STANDARD_MATERIAL_FLAGS_ALPHA_MODE_OPAQUE && alpha < cutoff);
    }
}

// The material at a fragment, ready to be lit.
struct Shaded {
    pbr: pbr_types::PbrInput,
    @if(MESH_PIPELINE)
    surface: lighting::Surface,
    is_hole: bool,
    // The debug views show this one.
    lookup: texgen::Lookup,
}

// The material without its textures, on the front face.
fn untextured_input(in: Varyings, point: Point) -> pbr_types::PbrInput {
    var pbr = pbr_types::pbr_input_new();
    pbr.material = material::read_material();
    pbr.material.thickness *= length(linear_part(point.world_from_mesh) * point.world_normal);
    pbr.flags = mesh[in.instance.x].flags;
    pbr.is_orthographic = is_parallel(mesh_view_bindings::view.clip_from_view);
    pbr.frag_coord = in.position;
    pbr.world_position = vec4(point.world_position, 1.0);
    pbr.world_normal = point.world_normal;
    pbr.N = point.world_normal;
    pbr.clearcoat_N = point.world_normal;
    pbr.V = toward_eye(point.world_position);
    @if(LIGHTMAP) pbr.lightmap_light = lightmap(point.second_uv, pbr.material.lightmap_exposure, in.instance.x);
    return pbr;
}

@if(SCREEN_SPACE_AMBIENT_OCCLUSION)
fn apply_ambient_occlusion(pbr: ptr<function, pbr_types::PbrInput>) {
    // The texture covers only the viewport.
    let texel = vec2<i32>((*pbr).frag_coord.xy - mesh_view_bindings::view.viewport.xy);
    let visibility = textureLoad(mesh_view_bindings::screen_space_ambient_occlusion_texture, texel, 0).r;
    (*pbr).diffuse_occlusion = min((*pbr).diffuse_occlusion, ssao_multibounce(visibility, (*pbr).material.base_color.rgb));
    // This is Lagarde's estimate of the specular occlusion, which Bevy's own material uses too.
    let exponent = exp2(-16.0 * perceptualRoughnessToRoughness((*pbr).material.perceptual_roughness) - 1.0);
    (*pbr).specular_occlusion = saturate(pow(max(dot((*pbr).world_normal, (*pbr).V), 1e-4) + visibility, exponent) - 1.0 + visibility);
}

fn shade(in: Varyings, on_mesh: Point) -> Shaded {
    var shaded: Shaded;
    var point = on_mesh;
    var pbr = untextured_input(in, point);

    // Only these read the lookups. Leaving them out spares the composition of all the mapping code.
    @if(VENEER_MAPPED_TEXTURES || VENEER_LAYERS || VENEER_BUMP || VENEER_HOLES || VENEER_SHOW_COORDINATES || VENEER_SHOW_MIP_LEVEL)
    var lookups = texgen::material_lookups(point);
    @else
    var lookups: texgen::Lookups;

    let coverage = holes::coverage(point, lookups);
    shaded.is_hole = holes::is_hole(coverage);
    @if(VENEER_PARALLAX) {
        point.parallax = bump::parallax(point, lookups, pbr.V);
        lookups = texgen::shifted(lookups, point.parallax);
    }
    var at = material_textures::coordinates_of(point, lookups);
    @if(VENEER_DEPTH_TEXTURE) at = material_textures::with_parallax(at, point, pbr.V);
    @if(VENEER_WATER) {
        let slope = water::slope(point.world_position.xz, mat2x2(dpdx(point.world_position.xz), dpdy(point.world_position.xz)));
        pbr.material.base_color = vec4(water::color(), pbr.material.base_color.a);
        pbr.material.metallic = 0.0;
        pbr.material.reflectance = vec3(water::reflectance());
        pbr.material.perceptual_roughness = slope.perceptual_roughness;
    }
    pbr.material.base_color *= base_color_factor(in, point, at);
    material_textures::apply_textures(&pbr, point, at);
    let color_below_layers = pbr.material.base_color.rgb;

    @if(VENEER_LAYERS) {
        let layer_texels = layers::read_layers(point, at.lookups);
        pbr.material = layers::before_lighting(layer_texels, pbr.material);
    }
    @if(ALPHA_TO_COVERAGE) {
        // The edge of the cut-out becomes one pixel wide, so that the coverage antialiases it.
        let alpha = pbr.material.base_color.a;
        pbr.material.base_color.a = 0.5 + (alpha - pbr.material.alpha_cutoff) / max(fwidth(alpha), 1e-4);
    }
    @if(VENEER_WATER) pbr.N = normalize(pbr.N - slope.gradient * pbr.N.y);
    @if(VENEER_BUMP) pbr.N = bump::bumped(pbr.N, point, at.lookups);

    if material::has_flag(pbr_types::STANDARD_MATERIAL_FLAGS_DOUBLE_SIDED_BIT) {
        pbr.N *= point.side;
        pbr.world_normal *= point.side;
        pbr.clearcoat_N *= point.side;
    }
    @if(SCREEN_SPACE_AMBIENT_OCCLUSION) apply_ambient_occlusion(&pbr);

    @if(MESH_PIPELINE) {
        shaded.surface.in = in;
        shaded.surface.side = point.side;
        shaded.surface.color_below_layers = color_below_layers;
        shaded.surface.fade = vec4(1.0);
        shaded.surface.coverage = coverage;
        @if(VENEER_LAYERS) shaded.surface.layer_texels = layer_texels;
        @if(VENEER_PLANAR) shaded.surface.mirror_mask = planar_lighting::mask_value(point);
        @if(VENEER_PHONG_FACETS) pbr.N = facet_normal(in.world_position);
        @if(VENEER_BILLBOARD_SOFT) {
            shaded.surface.fade = billboard::fade(in.position, in.world_position);
            pbr.material.base_color *= shaded.surface.fade;
        }
        @if(VENEER_BILLBOARD_TINTS) shaded.surface.tint = billboard::tint(billboard_opacity(in));
        @if(VENEER_ENVIRONMENT) {
            shaded.surface.environment_angles = environment::pixel_angles(in.world_position, pbr.N, pbr.V);
        }
    }
    shaded.pbr = pbr;
    @if(VENEER_SHOW_COORDINATES || VENEER_SHOW_MIP_LEVEL) shaded.lookup = texgen::strongest(at.lookups, at.lookups.weights);
    return shaded;
}
