#define_import_path bevy_veneer::sampling

#import bevy_pbr::mesh_view_bindings::view
#import bevy_veneer::{bindings::{SamplingUniform, surface}, texgen::{Lookup, Lookups}}

// The flags of a method, which is a constant.
const BY_HAND: u32 = 1u;
const SUPERSAMPLED: u32 = 2u;
const ISOTROPIC: u32 = 4u;

const REPEAT: u32 = 0u;
const MIRROR: u32 = 1u;
const BORDER: u32 = 3u;

const NEAREST: u32 = 0u;
const HERMITE: u32 = 2u;
const BICUBIC: u32 = 3u;

const NO_MIPMAPS: u32 = 0u;
const NEAREST_LEVEL: u32 = 1u;

#ifdef VENEER_SAMPLING
const OWN_METHOD: u32 = #{VENEER_SAMPLING}u;
#else
const OWN_METHOD: u32 = 0u;
#endif

fn texel_at(image: texture_2d<f32>, settings: SamplingUniform, place: vec2<f32>, size: vec2<f32>, level: i32) -> vec4<f32> {
    let copy = floor((place + 0.5) / size);
    let repeated = place - copy * size;
    let mirrored = select(repeated, size - 1.0 - repeated, fract(copy * 0.5) != vec2(0.0));
    var wrapped = select(place, repeated, settings.wrap == vec2(REPEAT));
    wrapped = select(wrapped, mirrored, settings.wrap == vec2(MIRROR));
    let texel = textureLoad(image, vec2<i32>(clamp(wrapped, vec2(0.0), size - 1.0)), level);
    return select(texel, settings.border, any((settings.wrap == vec2(BORDER)) & (copy != vec2(0.0))));
}

// The weights, along each axis, of a texel at this distance.
fn weigh(distance: vec2<f32>, kind: u32) -> vec2<f32> {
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

fn in_level(image: texture_2d<f32>, settings: SamplingUniform, st: vec2<f32>, level: i32, kind: u32) -> vec4<f32> {
    let size = vec2<f32>(max(textureDimensions(image) >> vec2(u32(level)), vec2(1u)));
    let width = select(select(2u, 4u, kind == BICUBIC), 1u, kind == NEAREST);
    let place = st * size - 0.5;
    let first = floor(place + 1.0 - 0.5 * f32(width));
    var sum = vec4(0.0);
    for (var tap = 0u; tap < width * width; tap++) {
        let texel = first + vec2(f32(tap % width), f32(tap / width));
        let weights = weigh(texel - place, kind);
        sum += weights.x * weights.y * texel_at(image, settings, texel, size, level);
    }
    // The spline overshoots.
    return vec4(max(sum.rgb, vec3(0.0)), saturate(sum.a));
}

// Mesa 22's lavapipe can crash on a loop whose bound starts from a uniform, so `size` and `level` come first.
fn by_hand(image: texture_2d<f32>, settings: SamplingUniform, lookup: Lookup) -> vec4<f32> {
    let size = vec2<f32>(textureDimensions(image));
    let spans = max(vec2(length(size * lookup.dx), length(size * lookup.dy)), vec2(1e-12));
    let longest = max(spans.x, spans.y);
    let taps = clamp(ceil(longest / max(min(spans.x, spans.y), 1.0) - 0.01), 1.0, settings.anisotropy);
    let along = select(lookup.dy, lookup.dx, spans.x > spans.y);

    var level = log2(longest / taps);
    let kind = select(settings.magnify, settings.minify, level > 0.0);
    level = clamp(level, 0.0, select(f32(textureNumLevels(image) - 1u), 0.0, settings.mipmaps == NO_MIPMAPS));
    level += select(0.0, floor(level + 0.5) - level, settings.mipmaps == NEAREST_LEVEL);

    var sum = vec4(0.0);
    for (var each = floor(level); each < level + 1.0 - 1e-4; each += 1.0) {
        for (var tap = 0.5; tap < taps; tap += 1.0) {
            let st = lookup.st + along * (tap / taps - 0.5);
            sum += in_level(image, settings, st, i32(each), kind) * (1.0 - abs(level - each));
        }
    }
    return sum / taps;
}

fn once(image: texture_2d<f32>, filtering: sampler, settings: SamplingUniform, method: u32, lookup: Lookup) -> vec4<f32> {
    let spread = settings.spread * exp2(view.mip_bias);
    if (method & BY_HAND) != 0u {
        return by_hand(image, settings, Lookup(lookup.st, lookup.dx * spread, lookup.dy * spread));
    }
    // GPUs only approximate the level.
    if (method & ISOTROPIC) != 0u {
        let size = vec2<f32>(textureDimensions(image));
        let span = max(length(lookup.dx * size), length(lookup.dy * size)) * spread;
        return textureSampleLevel(image, filtering, lookup.st, log2(max(span, 1e-6)));
    }
    return textureSampleGrad(image, filtering, lookup.st, lookup.dx * spread, lookup.dy * spread);
}

fn over_pixel(image: texture_2d<f32>, filtering: sampler, settings: SamplingUniform, method: u32, lookup: Lookup) -> vec4<f32> {
    if (method & SUPERSAMPLED) == 0u {
        return once(image, filtering, settings, method, lookup);
    }
    let side = settings.supersampling;
    let steps = mat2x2(lookup.dx, lookup.dy) * (1.0 / f32(side));
    var sum = vec4(0.0);
    for (var index = 0u; index < side * side; index++) {
        let offset = vec2(f32(index % side), f32(index / side)) - 0.5 * f32(side - 1u);
        sum += once(image, filtering, settings, method, Lookup(lookup.st + steps * offset, steps[0], steps[1]));
    }
    return sum / f32(side * side);
}

fn sample(image: texture_2d<f32>, filtering: sampler, settings: SamplingUniform, method: u32, lookups: Lookups) -> vec4<f32> {
    let first = over_pixel(image, filtering, settings, method, lookups.first);
    if !lookups.is_blended {
        return first;
    }
    return first * lookups.weights.x
        + over_pixel(image, filtering, settings, method, lookups.second) * lookups.weights.y
        + over_pixel(image, filtering, settings, method, lookups.third) * lookups.weights.z;
}

// With the entity's own `Sampling`. Where the mapping does not reach, the result is `unpainted`.
fn own(image: texture_2d<f32>, filtering: sampler, lookups: Lookups, unpainted: vec4<f32>) -> vec4<f32> {
    return mix(unpainted, sample(image, filtering, surface.sampling, OWN_METHOD, lookups), lookups.coverage);
}

// With the sampler alone.
fn plain(image: texture_2d<f32>, filtering: sampler, lookups: Lookups) -> vec4<f32> {
    var settings: SamplingUniform;
    settings.spread = 1.0;
    return sample(image, filtering, settings, 0u, lookups) * lookups.coverage;
}
