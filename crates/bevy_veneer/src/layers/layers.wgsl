#define_import_path bevy_veneer::layers

#import bevy_pbr::pbr_types::StandardMaterial
#import bevy_veneer::{bindings, combine::combined, point::Point, sampling, source, texgen}

// Each layer's choices, its source's and its mapping's, as constants.
#ifdef VENEER_LAYERS
const CHOICES: vec4<u32> = vec4(#{VENEER_LAYER_A}u, #{VENEER_LAYER_B}u, #{VENEER_LAYER_C}u, #{VENEER_LAYER_D}u);
const SOURCES: vec4<u32> = vec4(#{VENEER_SOURCE_A}u, #{VENEER_SOURCE_B}u, #{VENEER_SOURCE_C}u, #{VENEER_SOURCE_D}u);
const MAPPINGS: vec4<u32> = vec4(
    #{VENEER_SOURCE_A_TEXGEN}u,
    #{VENEER_SOURCE_B_TEXGEN}u,
    #{VENEER_SOURCE_C_TEXGEN}u,
    #{VENEER_SOURCE_D_TEXGEN}u,
);
#else
const CHOICES: vec4<u32> = vec4(0u);
const SOURCES: vec4<u32> = vec4(0u);
const MAPPINGS: vec4<u32> = vec4(0u);
#endif

const DIFFUSE: u32 = 0u;
const SPECULAR: u32 = 1u;
const ROUGHNESS: u32 = 2u;
const EMISSION: u32 = 3u;
const OPACITY: u32 = 4u;
const LIT: u32 = 5u;

struct Choices {
    is_absent: bool,
    mode: u32,
    changes: u32,
    has_alpha: bool,
    has_ramp: bool,
    method: u32,
    takes_second_sampler: bool,
}

// Each layer's texel at a point, and how strongly it applies there.
struct Coats {
    texels: mat4x4<f32>,
    strengths: vec4<f32>,
}

fn choices_of(layer: u32) -> Choices {
    let low = (vec4(CHOICES[layer]) >> vec4(0u, 4u, 8u, 12u)) & vec4(15u);
    let high = (vec2(CHOICES[layer]) >> vec2(16u, 20u)) & vec2(15u);
    return Choices(SOURCES[layer] == source::ABSENT, low.x, low.y, low.z != 0u, low.w != 0u, high.x, high.y != 0u);
}

fn at_vertex(point: Point, depth: f32) -> mat4x4<f32> {
    return mat4x4(
        texgen::at_vertex(point, MAPPINGS.x, bindings::layer_settings[0].source.texgen, depth),
        texgen::at_vertex(point, MAPPINGS.y, bindings::layer_settings[1].source.texgen, depth),
        texgen::at_vertex(point, MAPPINGS.z, bindings::layer_settings[2].source.texgen, depth),
        texgen::at_vertex(point, MAPPINGS.w, bindings::layer_settings[3].source.texgen, depth),
    );
}

fn along_ramp(ramp: texture_2d<f32>, share: f32) -> vec4<f32> {
    let last = textureDimensions(ramp).x - 1u;
    let place = saturate(share) * f32(last);
    let left = u32(place);
    return mix(textureLoad(ramp, vec2(left, 0u), 0), textureLoad(ramp, vec2(min(left + 1u, last), 0u), 0), fract(place));
}

// The share of the pixel that a line of `width` pixels covers, where there is one at each whole number.
fn on_isoline(value: f32, width: f32) -> f32 {
    let slope = length(vec2(dpdx(value), dpdy(value)));
    let distance = abs(value - round(value)) / max(slope, 1e-12);
    let room = 1.0 - smoothstep(0.25, 0.5, slope * max(width, 1.0));
    return select(0.0, clamp(0.5 * width + 0.5 - distance, 0.0, min(width, 1.0)) * room, slope > 1e-7);
}

fn add_coat(coats: ptr<function, Coats>, layer: u32, image: texture_2d<f32>, point: Point, inherited: texgen::Lookups, interpolated: vec4<f32>) {
    let choices = choices_of(layer);
    if choices.is_absent {
        return;
    }
    let settings = bindings::layer_settings[layer];
    let reader = source::reader_of(SOURCES[layer], MAPPINGS[layer], settings.source);
    let lookups = source::lookups_of(reader, point, inherited, interpolated);
    let solid = source::solid_of(reader, lookups, point.time);
    var texel = settings.line_color;
    if reader.kind == source::IMAGE && choices.takes_second_sampler {
        texel = sampling::sample(image, bindings::layer_sampler_b, settings.sampling, choices.method, lookups);
    } else if reader.kind == source::IMAGE {
        texel = sampling::sample(image, bindings::layer_sampler_a, settings.sampling, choices.method, lookups);
    } else if reader.kind == source::ISOLINES {
        texel.a *= on_isoline(source::number(reader, solid, 0.0), settings.source.line_width);
    } else if reader.is_colored {
        texel = source::voxel(reader, solid);
    } else if choices.has_ramp {
        texel = along_ramp(image, source::number(reader, solid, 0.0));
    } else {
        texel = vec4(vec3(saturate(source::number(reader, solid, 0.0))), 1.0);
    }
    (*coats).texels[layer] = texel;
    (*coats).strengths[layer] = settings.strength * lookups.coverage;
}

fn coats_at(point: Point, inherited: texgen::Lookups) -> Coats {
    var coats: Coats;
    add_coat(&coats, 0u, bindings::layer_texture_a, point, inherited, point.interpolated[1]);
    add_coat(&coats, 1u, bindings::layer_texture_b, point, inherited, point.interpolated[2]);
    add_coat(&coats, 2u, bindings::layer_texture_c, point, inherited, point.interpolated[3]);
    add_coat(&coats, 3u, bindings::layer_texture_d, point, inherited, point.interpolated[4]);
    return coats;
}

fn coated(coats: Coats, layer: u32, changes: u32, below: vec4<f32>) -> vec4<f32> {
    let choices = choices_of(layer);
    if choices.is_absent || choices.changes != changes {
        return below;
    }
    var above = combined(below, coats.texels[layer], choices.mode, bindings::layer_settings[layer].constant.rgb);
    above.a = select(below.a, above.a, choices.has_alpha);
    return mix(below, above, coats.strengths[layer]);
}

// One attribute, under all the layers that change it.
fn under(coats: Coats, changes: u32, below: vec4<f32>) -> vec4<f32> {
    return coated(coats, 3u, changes, coated(coats, 2u, changes, coated(coats, 1u, changes, coated(coats, 0u, changes, below))));
}

fn base_color(coats: Coats, below: vec4<f32>) -> vec4<f32> {
    let diffuse = under(coats, DIFFUSE, below);
    return vec4(diffuse.rgb, saturate(under(coats, OPACITY, vec4(diffuse.a)).r));
}

fn before_lighting(coats: Coats, below: StandardMaterial) -> StandardMaterial {
    var material = below;
    material.base_color = base_color(coats, below.base_color);
    material.reflectance = under(coats, SPECULAR, vec4(below.reflectance, 1.0)).rgb;
    material.perceptual_roughness = saturate(under(coats, ROUGHNESS, vec4(below.perceptual_roughness)).r);
    material.emissive = vec4(under(coats, EMISSION, below.emissive).rgb, below.emissive.a);
    return material;
}

fn after_lighting(coats: Coats, lit: vec4<f32>) -> vec4<f32> {
    return vec4(under(coats, LIT, lit).rgb, lit.a);
}
