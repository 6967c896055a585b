// Reads an image as a `Sampling` says: with the GPU's sampler where that can do it, and else texel by texel.

import bevy_pbr::render::mesh_view_bindings::view;
import package::{
    surface::parameters::{offset_of, parameter},
    texture::texgen::texgen::{Lookup, Lookups, is_at_end, sample_at_end, texel_span},
};

// The first choice of a sampling holds these flags.
const IN_SHADER: u32 = 1u;
const SUPERSAMPLED: u32 = 2u;
const ISOTROPIC: u32 = 4u;

// These are the variants of `Wrap`, `Filter` and `Mipmaps` that need a name here.
const REPEAT: u32 = 0u;
const MIRROR: u32 = 1u;
const CLAMP: u32 = 2u;
const BORDER: u32 = 3u;
const NEAREST: u32 = 0u;
const HERMITE: u32 = 2u;
const BICUBIC: u32 = 3u;
const NO_MIPMAPS: u32 = 0u;
const NEAREST_LEVEL: u32 = 1u;

// With these choices the sampler does everything.
const SAMPLER_ONLY: u32 = 0u;

@if(VENEER_SAMPLING)
const ENTITY_SAMPLING: u32 = constants::VENEER_SAMPLING;
@else
const ENTITY_SAMPLING: u32 = SAMPLER_ONLY;

struct Settings {
    border: vec4<f32>,
    wrap: vec2<u32>,
    magnify: u32,
    minify: u32,
    mipmaps: u32,
    anisotropy: f32,
    // The mipmap bias scales a pixel's footprint by this.
    spread: f32,
    supersampling: u32,
}

fn read_settings(choices: u32) -> Settings {
    let offset = offset_of(choices);
    let modes = vec4<u32>(parameter(offset + 1u));
    let numbers = select(parameter(offset + 2u), vec4(1.0), offset == 0u);
    return Settings(parameter(offset), modes.xy, modes.z, modes.w, u32(numbers.x), numbers.y, numbers.z, u32(numbers.w));
}

fn wrapped_texel(image: texture_2d<f32>, settings: Settings, position: vec2<f32>, size: vec2<f32>, level: i32) -> vec4<f32> {
    let copy = floor((position + 0.5) / size);
    let repeated = position - copy * size;
    let mirrored = select(repeated, size - 1.0 - repeated, fract(copy * 0.5) != vec2(0.0));
    var wrapped = select(position, repeated, settings.wrap == vec2(REPEAT));
    wrapped = select(wrapped, mirrored, settings.wrap == vec2(MIRROR));
    let texel = textureLoad(image, vec2<i32>(clamp(wrapped, vec2(0.0), size - 1.0)), level);
    return select(texel, settings.border, any((settings.wrap == vec2(BORDER)) & (copy != vec2(0.0))));
}

// The weights, along each axis, of a texel at this distance.
fn filter_weights(distance: vec2<f32>, kind: u32) -> vec2<f32> {
    let d = abs(distance);
    if kind == NEAREST {
        return vec2(1.0);
    } else if kind == HERMITE {
        return 1.0 - d * d * (3.0 - 2.0 * d);
    } else if kind == BICUBIC {
        return select(((2.5 - 0.5 * d) * d - 4.0) * d + 2.0, (1.5 * d - 2.5) * d * d + 1.0, d < vec2(1.0));
    }
    return 1.0 - d;
}

fn filter_level(image: texture_2d<f32>, settings: Settings, st: vec2<f32>, level: i32, kind: u32) -> vec4<f32> {
    let size = vec2<f32>(max(textureDimensions(image) >> vec2(u32(level)), vec2(1u)));
    let width = select(select(2u, 4u, kind == BICUBIC), 1u, kind == NEAREST);
    let position = st * size - 0.5;
    let first = floor(position + 1.0 - 0.5 * f32(width));
    var sum = vec4(0.0);
    for (var tap = 0u; tap < width * width; tap++) {
        let texel = first + vec2(f32(tap % width), f32(tap / width));
        let weights = filter_weights(texel - position, kind);
        sum += weights.x * weights.y * wrapped_texel(image, settings, texel, size, level);
    }
    // The bicubic spline overshoots at sharp edges.
    return vec4(max(sum.rgb, vec3(0.0)), saturate(sum.a));
}

// `size` and `level` come first to work around a bug: Mesa 22's lavapipe can crash on a loop whose bound starts from a
// uniform.
fn filter_in_shader(image: texture_2d<f32>, settings: Settings, st: vec2<f32>, dx: vec2<f32>, dy: vec2<f32>) -> vec4<f32> {
    let size = vec2<f32>(textureDimensions(image));
    let spans = max(vec2(length(size * dx), length(size * dy)), vec2(1e-12));
    let longest = max(spans.x, spans.y);
    let taps = clamp(ceil(longest / max(min(spans.x, spans.y), 1.0) - 0.01), 1.0, max(settings.anisotropy, 1.0));
    let along = select(dy, dx, spans.x > spans.y);
    var level = log2(longest / taps);
    let kind = select(settings.magnify, settings.minify, level > 0.0);
    level = clamp(level, 0.0, select(f32(textureNumLevels(image) - 1u), 0.0, settings.mipmaps == NO_MIPMAPS));
    level += select(0.0, floor(level + 0.5) - level, settings.mipmaps == NEAREST_LEVEL);
    var sum = vec4(0.0);
    for (var each = floor(level); each < level + 1.0 - 1e-4; each += 1.0) {
        for (var tap = 0.5; tap < taps; tap += 1.0) {
            sum += filter_level(image, settings, st + along * (tap / taps - 0.5), i32(each), kind) * (1.0 - abs(level - each));
        }
    }
    return sum / taps;
}

fn sample_once(image: texture_2d<f32>, filtering: sampler, choices: u32, lookup: Lookup) -> vec4<f32> {
    var settings = read_settings(choices);
    let spread = settings.spread * exp2(view.mip_bias);
    @if(VENEER_FILTERS_IN_SHADER)
    if (choices & IN_SHADER) != 0u {
        settings.wrap = select(settings.wrap, vec2(CLAMP), lookup.ends);
        return filter_in_shader(image, settings, lookup.st, lookup.dx * spread, lookup.dy * spread);
    }
    let span = texel_span(image, lookup) * spread;
    @if(VENEER_IMAGE_ENDS)
    if is_at_end(image, lookup, span) {
        return sample_at_end(image, filtering, lookup, span);
    }
    // GPUs only approximate the level, so it is computed here unless the sampler needs the footprint's shape.
    if (choices & ISOTROPIC) != 0u {
        return textureSampleLevel(image, filtering, lookup.st, log2(max(span, 1e-6)));
    }
    return textureSampleGrad(image, filtering, lookup.st, lookup.dx * spread, lookup.dy * spread);
}

fn sample_pixel(image: texture_2d<f32>, filtering: sampler, choices: u32, lookup: Lookup) -> vec4<f32> {
    if (choices & SUPERSAMPLED) == 0u {
        return sample_once(image, filtering, choices, lookup);
    }
    let side = read_settings(choices).supersampling;
    let steps = mat2x2(lookup.dx, lookup.dy) * (1.0 / f32(side));
    var sum = vec4(0.0);
    for (var index = 0u; index < side * side; index++) {
        let offset = vec2(f32(index % side), f32(index / side)) - 0.5 * f32(side - 1u);
        sum += sample_once(image, filtering, choices, Lookup(lookup.st + steps * offset, steps[0], steps[1], lookup.ends));
    }
    return sum / f32(side * side);
}

fn sample(image: texture_2d<f32>, filtering: sampler, choices: u32, lookups: Lookups) -> vec4<f32> {
    let first = sample_pixel(image, filtering, choices, lookups.first);
    if !lookups.is_blended {
        return first;
    }
    return first * lookups.weights.x
        + sample_pixel(image, filtering, choices, lookups.second) * lookups.weights.y
        + sample_pixel(image, filtering, choices, lookups.third) * lookups.weights.z;
}
