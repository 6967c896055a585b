// The reflection in a rough plane, from one sharp picture of it.
//
// A rough surface turns each ray by a random angle, which moves what it hits by an amount that grows with that thing's
// height above the plane. With the eye `H` above it and the thing `h`, that is `h / (h + H)` of what the sky moves.
// Blurring one picture would mix things that need different blurs, and smear a post's foot across the sky behind it.
// So the picture is split into three layers by that fraction, each layer is blurred by every power of two, and a fragment
// takes from each the blur that its own roughness needs. The layers are then laid over each other, nearest first.
//
// GGX turns a ray further toward the normal than aside, by one over the cosine of the angle of view. That depends only
// on the pixel, so the levels are made with their streaks already in them.
//
// The constants are fitted to the ray traced pictures in `tests/mitsuba`.

// The fraction at which each layer holds all of a texel. Between two of these, both layers share it.
const LAYERS: vec3<f32> = vec3(0.05, 0.22, 0.7);
// The fraction by which each layer is blurred. It is larger, since a turned ray also meets a thing higher up.
const SPREADS: vec3<f32> = vec3(0.1, 0.24, 0.88);
// GGX has a long tail. This share of the light is blurred by this many times as much.
const TAIL_SHARE: f32 = 0.26;
const TAIL_SPREAD: f32 = 3.0;
// A thing lights the floor on the eye's side more than the floor behind it. So its blur is moved by this much of its width.
const SHIFT: f32 = 0.2;
// The factor on how much of a pixel each layer covers. The last fills the holes that the others have left in it.
const COVERAGE: vec3<f32> = vec3(1.15, 1.03, 8.0);
const LONGEST_STREAK: f32 = 6.0;

fn layer_weights(fraction: f32) -> vec3<f32> {
    let beyond = saturate((fraction - LAYERS.xy) / (LAYERS.yz - LAYERS.xy));
    return vec3(1.0 - beyond.x, beyond.x - beyond.y, beyond.y);
}

// How many texels of a tile are in use, if the sharp picture has `size`. Level 0 is half as large as that.
fn used_texels(size: vec2<f32>, level: f32) -> vec2<f32> {
    return ceil(size / f32(2u << u32(level)));
}

// How many times as long as it is wide the blur is.
fn elongation(cosine: f32) -> f32 {
    return 1.0 / clamp(cosine, 1.0 / LONGEST_STREAK, 1.0);
}

// The share of the light that GGX reflects in one bounce, before Fresnel's factor.
fn albedo(alpha: f32, cosine: f32) -> f32 {
    return 1.0 - 0.6 * alpha * alpha - alpha * alpha / (8.0 * alpha * alpha + cosine * cosine);
}

// One fragment's lookup. Places are in texels of the sharp picture.
struct Lookup {
    sharp: vec4<f32>,
    texel: vec2<f32>,
    size: vec2<f32>,
    // How far the surface's roughness moves the sky.
    spread: f32,
    // The cosine of the angle of view, and the unit direction in which the plane's normal runs in the picture.
    cosine: f32,
    upward: vec2<f32>,
}

// The floor goes on behind a wall, and there it reflects what is beyond that wall. The levels leave that out, but the
// sharp texel at the wall's foot holds some of it. So a lookup there moves into the wall's own reflection.
// A fraction of 1 is `per_fraction` texels from a foot.
fn clear_of_foot(picture: texture_2d<f32>, texel: vec2<f32>, size: vec2<f32>, upward: vec2<f32>, per_fraction: f32) -> vec2<f32> {
    let inner = clamp(texel - 1.5 * upward, vec2(0.5), max(size - 0.5, vec2(0.5)));
    let fraction = textureLoad(picture, vec2<i32>(inner), 0).a;
    return select(texel, inner, fraction < LAYERS.y && fraction * per_fraction < 4.0);
}

fn level_at(levels: texture_2d<f32>, linear: sampler, lookup: Lookup, texel: vec2<f32>, layer: u32, level: f32) -> vec4<f32> {
    let scale = f32(1u << u32(level));
    let size = vec2<f32>(textureDimensions(levels)) / scale;
    let inside = clamp(texel / (2.0 * scale), vec2(0.5), max(used_texels(lookup.size, level) - 0.5, vec2(0.5)));
    return textureSampleLevel(levels, linear, inside / size + vec2(f32(layer) / 3.0, 0.0), level);
}

// One layer, blurred by `spread` texels along a streak. The colour is premultiplied.
fn layer_at(levels: texture_2d<f32>, linear: sampler, lookup: Lookup, layer: u32, spread: f32) -> vec4<f32> {
    // The first level has no streak, so near it the blur must be wider to be long enough.
    let width = spread / min(elongation(lookup.cosine), 0.8 + 0.2 * spread);
    // The sharp picture counts as level -1.
    let level = min(0.5 * log2(1.0 + width * width), f32(textureNumLevels(levels))) - 1.0;
    let shift = select(SHIFT * spread * lookup.cosine * sqrt(saturate(1.0 - lookup.cosine * lookup.cosine)), 0.0, layer == 2u);
    let texel = lookup.texel + lookup.upward * shift;
    let coarser = max(ceil(level), 0.0);
    var finer = vec4(lookup.sharp.rgb, 1.0) * layer_weights(lookup.sharp.a)[layer];
    if coarser > 0.0 {
        finer = level_at(levels, linear, lookup, texel, layer, coarser - 1.0);
    }
    return mix(level_at(levels, linear, lookup, texel, layer, coarser), finer, coarser - level);
}

fn add_layer(below: vec4<f32>, levels: texture_2d<f32>, linear: sampler, lookup: Lookup, layer: u32) -> vec4<f32> {
    let spread = SPREADS[layer] * lookup.spread;
    let core = layer_at(levels, linear, lookup, layer, spread);
    let both = mix(core, layer_at(levels, linear, lookup, layer, TAIL_SPREAD * spread), TAIL_SHARE);
    return below + vec4(both.rgb / max(both.a, 1e-5), 1.0) * min(both.a * COVERAGE[layer], 1.0 - below.a);
}

fn blurred(levels: texture_2d<f32>, linear: sampler, lookup: Lookup) -> vec3<f32> {
    var sum = add_layer(vec4(0.0), levels, linear, lookup, 0u);
    sum = add_layer(sum, levels, linear, lookup, 1u);
    sum = add_layer(sum, levels, linear, lookup, 2u);
    return select(lookup.sharp.rgb, sum.rgb / max(sum.a, 1e-5), sum.a > 1e-4);
}
