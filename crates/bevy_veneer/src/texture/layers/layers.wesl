// Reads each of the `TextureLayers`, and combines them with the attribute of the material that each one changes.

import bevy_pbr::render::pbr_types::StandardMaterial;
import package::{
    surface::{parameters, parameters::{choice, offset_of, parameter, parameter_number}, point::Point},
    texture::{layers::combine, motion as texture_motion, sampling::sampling, source::source, texgen::texgen},
};

@if(VENEER_LAYER_A_TEXTURE)
@group(constants::MATERIAL_BIND_GROUP) @binding(constants::VENEER_LAYER_A_TEXTURE) var texture_a: texture_2d<f32>;
@if(VENEER_LAYER_A_SAMPLER)
@group(constants::MATERIAL_BIND_GROUP) @binding(constants::VENEER_LAYER_A_SAMPLER) var sampler_a: sampler;
@if(VENEER_LAYER_B_TEXTURE)
@group(constants::MATERIAL_BIND_GROUP) @binding(constants::VENEER_LAYER_B_TEXTURE) var texture_b: texture_2d<f32>;
@if(VENEER_LAYER_B_SAMPLER)
@group(constants::MATERIAL_BIND_GROUP) @binding(constants::VENEER_LAYER_B_SAMPLER) var sampler_b: sampler;
@if(VENEER_LAYER_C_TEXTURE)
@group(constants::MATERIAL_BIND_GROUP) @binding(constants::VENEER_LAYER_C_TEXTURE) var texture_c: texture_2d<f32>;
@if(VENEER_LAYER_C_SAMPLER)
@group(constants::MATERIAL_BIND_GROUP) @binding(constants::VENEER_LAYER_C_SAMPLER) var sampler_c: sampler;
@if(VENEER_LAYER_D_TEXTURE)
@group(constants::MATERIAL_BIND_GROUP) @binding(constants::VENEER_LAYER_D_TEXTURE) var texture_d: texture_2d<f32>;
@if(VENEER_LAYER_D_SAMPLER)
@group(constants::MATERIAL_BIND_GROUP) @binding(constants::VENEER_LAYER_D_SAMPLER) var sampler_d: sampler;

// These are the choices of each layer, of its source, of its mapping and of its sampling.
const LAYERS: vec4<u32> = vec4(
    constants::VENEER_LAYER_A,
    constants::VENEER_LAYER_B,
    constants::VENEER_LAYER_C,
    constants::VENEER_LAYER_D,
);
const SOURCES: vec4<u32> = vec4(
    constants::VENEER_LAYER_A_SOURCE,
    constants::VENEER_LAYER_B_SOURCE,
    constants::VENEER_LAYER_C_SOURCE,
    constants::VENEER_LAYER_D_SOURCE,
);
const MAPPINGS: vec4<u32> = vec4(
    constants::VENEER_LAYER_A_MAPPING,
    constants::VENEER_LAYER_B_MAPPING,
    constants::VENEER_LAYER_C_MAPPING,
    constants::VENEER_LAYER_D_MAPPING,
);
const SAMPLINGS: vec4<u32> = vec4(
    constants::VENEER_LAYER_A_SAMPLING,
    constants::VENEER_LAYER_B_SAMPLING,
    constants::VENEER_LAYER_C_SAMPLING,
    constants::VENEER_LAYER_D_SAMPLING,
);

// These are the variants of `Attribute`.
const DIFFUSE: u32 = 0u;
const SPECULAR: u32 = 1u;
const ROUGHNESS: u32 = 2u;
const EMISSION: u32 = 3u;
const OPACITY: u32 = 4u;
const LIT: u32 = 5u;

// Every field is a constant.
struct Choices {
    is_absent: bool,
    mode: u32,
    changes: u32,
    masks_slope: bool,
    masks_height: bool,
    // The ramp has room for 2 to the power of this many stops. It is 0 without a ramp.
    ramp_depth: u32,
    offset: u32,
}

// Each layer's texel at a point, and how strongly it applies there.
struct LayerTexels {
    texels: mat4x4<f32>,
    strengths: vec4<f32>,
}

fn choices_of(layer: u32) -> Choices {
    let bits = LAYERS[layer];
    return Choices(SOURCES[layer] == source::ABSENT, choice(bits, 0u), choice(bits, 1u), choice(bits, 2u) != 0u, choice(bits, 3u) != 0u, choice(bits, 4u), offset_of(bits));
}

fn source_of(layer: u32) -> source::Source {
    return source::unpack(SOURCES[layer], MAPPINGS[layer]);
}

fn at_vertex(layer: u32, point: Point, clip_w: f32) -> vec4<f32> {
    return texgen::at_vertex(point, MAPPINGS[layer], clip_w);
}

fn lookups_of(layer: u32, point: Point, inherited: texgen::Lookups) -> texgen::Lookups {
    return source::lookups_at_fragment(source_of(layer), point, inherited, point.interpolated[layer + 1u]);
}

// Finds the stops on both sides of `value` by a binary search. Their positions come first, and then their colours.
fn ramp_color(offset: u32, depth: u32, value: f32) -> vec4<f32> {
    let capacity = 1u << depth;
    let position = saturate(value);
    var left = 0u;
    for (var level = 1u; level <= depth; level++) {
        let middle = left + (capacity >> level);
        left = select(left, middle, parameter_number(offset, middle) <= position);
    }
    let right = min(left + 1u, capacity - 1u);
    let start = parameter_number(offset, left);
    let fraction = saturate((position - start) / max(parameter_number(offset, right) - start, 1e-9));
    let colors = offset + capacity / 4u;
    return mix(parameter(colors + left), parameter(colors + right), fraction);
}

// The fraction of the pixel that is covered by lines, `width` pixels wide, at each whole number.
fn isoline_coverage(value: f32, width: f32) -> f32 {
    let slope = length(vec2(dpdx(value), dpdy(value)));
    let distance = abs(value - round(value)) / max(slope, 1e-12);
    let fade = 1.0 - smoothstep(0.25, 0.5, slope * max(width, 1.0));
    return select(0.0, clamp(0.5 * width + 0.5 - distance, 0.0, min(width, 1.0)) * fade, slope > 1e-7);
}

// `range` is a `MaskRange`. Its edge is at least one pixel wide, so that a hard one does not alias.
fn mask(range: vec3<f32>, value: f32) -> f32 {
    let outside = max(range.x - value, value - range.y);
    return 1.0 - smoothstep(0.0, 1.0, max(outside, 0.0) / max(max(range.z, fwidth(value)), 1e-9));
}

fn strength_of(layer: u32, point: Point) -> f32 {
    let choices = choices_of(layer);
    var strength = parameter(choices.offset).w;
    if choices.masks_slope {
        strength *= mask(parameter(choices.offset + 1u).xyz, acos(clamp(point.world_normal.y, -1.0, 1.0)));
    }
    if choices.masks_height {
        strength *= mask(parameter(choices.offset + 2u).xyz, point.world_position.y);
    }
    return strength;
}

fn read_image(layers: ptr<function, LayerTexels>, layer: u32, image: texture_2d<f32>, filtering: sampler, point: Point, inherited: texgen::Lookups) {
    let lookups = lookups_of(layer, point, inherited);
    var texel = sampling::sample(image, filtering, SAMPLINGS[layer], lookups);
    if choices_of(layer).changes == ROUGHNESS || choices_of(layer).changes == OPACITY {
        texel = source::as_data(source_of(layer), texel);
    }
    (*layers).texels[layer] = texel;
    (*layers).strengths[layer] = strength_of(layer, point) * lookups.coverage;
}

fn read_solid(layers: ptr<function, LayerTexels>, layer: u32, point: Point, inherited: texgen::Lookups) {
    let choices = choices_of(layer);
    let used = source_of(layer);
    let lookups = lookups_of(layer, point, inherited);
    let solid = source::solid_of(used, lookups);
    let value = source::number(used, solid, 0.0);
    var texel = vec4(vec3(saturate(value)), 1.0);
    if used.kind == source::ISOLINES {
        texel = parameter(choices.offset + 3u) * vec4(1.0, 1.0, 1.0, isoline_coverage(value, source::line_width(used)));
    } else if used.is_colored {
        texel = source::voxel(used, solid);
    } else if choices.ramp_depth != 0u {
        texel = ramp_color(choices.offset + 3u, choices.ramp_depth, value);
    }
    (*layers).texels[layer] = texel;
    (*layers).strengths[layer] = strength_of(layer, point) * lookups.coverage;
}

// A layer without a sampler of its own filters in the shader, and never uses the one that is passed in its place.
fn read_layers(point: Point, inherited: texgen::Lookups) -> LayerTexels {
    var layers: LayerTexels;
    @if(VENEER_LAYER_A_SAMPLER) read_image(&layers, 0u, texture_a, sampler_a, point, inherited);
    @elif(VENEER_LAYER_A_TEXTURE) read_image(&layers, 0u, texture_a, parameters::linear_sampler, point, inherited);
    @elif(VENEER_LAYER_A_SOLID) read_solid(&layers, 0u, point, inherited);

    @if(VENEER_LAYER_B_SAMPLER) read_image(&layers, 1u, texture_b, sampler_b, point, inherited);
    @elif(VENEER_LAYER_B_TEXTURE) read_image(&layers, 1u, texture_b, parameters::linear_sampler, point, inherited);
    @elif(VENEER_LAYER_B_SOLID) read_solid(&layers, 1u, point, inherited);

    @if(VENEER_LAYER_C_SAMPLER) read_image(&layers, 2u, texture_c, sampler_c, point, inherited);
    @elif(VENEER_LAYER_C_TEXTURE) read_image(&layers, 2u, texture_c, parameters::linear_sampler, point, inherited);
    @elif(VENEER_LAYER_C_SOLID) read_solid(&layers, 2u, point, inherited);

    @if(VENEER_LAYER_D_SAMPLER) read_image(&layers, 3u, texture_d, sampler_d, point, inherited);
    @elif(VENEER_LAYER_D_TEXTURE) read_image(&layers, 3u, texture_d, parameters::linear_sampler, point, inherited);
    @elif(VENEER_LAYER_D_SOLID) read_solid(&layers, 3u, point, inherited);
    return layers;
}

fn apply_layer(layers: LayerTexels, layer: u32, changes: u32, below: vec4<f32>) -> vec4<f32> {
    let choices = choices_of(layer);
    if choices.is_absent || choices.changes != changes {
        return below;
    }
    var above = combine::combined(below, layers.texels[layer], choices.mode, parameter(choices.offset).rgb);
    let has_alpha = parameter(choices.offset + 1u).w != 0.0;
    above.a = select(below.a, above.a, has_alpha);
    return mix(below, above, layers.strengths[layer]);
}

// One attribute of the material, with all the layers that change it.
fn apply_layers(layers: LayerTexels, changes: u32, below: vec4<f32>) -> vec4<f32> {
    let lower = apply_layer(layers, 1u, changes, apply_layer(layers, 0u, changes, below));
    return apply_layer(layers, 3u, changes, apply_layer(layers, 2u, changes, lower));
}

fn base_color(layers: LayerTexels, below: vec4<f32>) -> vec4<f32> {
    let diffuse = apply_layers(layers, DIFFUSE, below);
    return vec4(diffuse.rgb, saturate(apply_layers(layers, OPACITY, vec4(diffuse.a)).r));
}

fn before_lighting(layers: LayerTexels, below: StandardMaterial) -> StandardMaterial {
    var material = below;
    material.base_color = base_color(layers, below.base_color);
    material.reflectance = apply_layers(layers, SPECULAR, vec4(below.reflectance, 1.0)).rgb;
    material.perceptual_roughness = saturate(apply_layers(layers, ROUGHNESS, vec4(below.perceptual_roughness)).r);
    material.emissive = vec4(apply_layers(layers, EMISSION, below.emissive).rgb, below.emissive.a);
    return material;
}

fn after_lighting(layers: LayerTexels, lit: vec4<f32>) -> vec4<f32> {
    return vec4(apply_layers(layers, LIT, lit).rgb, lit.a);
}

@if(PREPASS_PIPELINE) {
    fn layer_motion(layers: LayerTexels, layer: u32, point: Point, previous: Point, inherited: texgen::Lookups, below: vec2<f32>) -> vec2<f32> {
        let choices = choices_of(layer);
        if choices.is_absent {
            return below;
        }
        let own = texture_motion::of_source(source_of(layer), point, previous, lookups_of(layer, point, inherited));
        let opacity = layers.strengths[layer] * select(1.0, layers.texels[layer].a, choices.mode == combine::DECAL);
        let hides_below = choices.changes == DIFFUSE && (choices.mode == combine::DECAL || choices.mode == combine::REPLACE);
        return select(below, select(texture_motion::prefer_moving(below, own), own, hides_below), opacity >= 0.5);
    }

    // The motion, in pixels, of the uppermost layer that moves or that hides what is below it.
    fn motion(point: Point, previous: Point, inherited: texgen::Lookups, below: vec2<f32>) -> vec2<f32> {
        let layers = read_layers(point, inherited);
        let lower = layer_motion(layers, 1u, point, previous, inherited, layer_motion(layers, 0u, point, previous, inherited, below));
        return layer_motion(layers, 3u, point, previous, inherited, layer_motion(layers, 2u, point, previous, inherited, lower));
    }
}
