// Writes each texel's height above its mirror into a reflection texture's alpha, or makes one tile of one of the levels
// that `glossy.wgsl` explains.

#import bevy_pbr::mesh_view_bindings::view
#import bevy_veneer::{face, glossy, point::toward_eye, reflected_view}

struct Settings {
    // Its product with a point that this view sees is how far beyond the mirror that seems to be.
    heights: vec4<f32>,
    height_unit: vec4<f32>,
}

#ifdef MULTISAMPLED
@group(1) @binding(0) var source: texture_multisampled_2d<f32>;
#else
@group(1) @binding(0) var source: texture_2d<f32>;
#endif
@group(1) @binding(1) var linear: sampler;
@group(1) @binding(2) var<uniform> settings: Settings;

// This limit keeps an infinite highlight from spreading as NaN.
const BRIGHTEST: f32 = 65000.0;
// The deviation of each level's own blur, in its texels, across a streak.
const DEVIATION: f32 = 0.6;
// Two filtered samples that are this many texels to either side blur by about that much.
const ASIDE: f32 = 0.375;

struct Texel {
    @builtin(position) position: vec4<f32>,
    // This runs from 0 to 1 over the viewport.
    @location(0) place: vec2<f32>,
    @location(1) @interpolate(flat) level_and_layer: vec2<u32>,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> Texel {
    let corner = face::fullscreen_corner(index % 3u);
    return Texel(corner, corner.xy * vec2(0.5, -0.5) + 0.5, vec2(index / 9u, index / 3u % 3u));
}

#ifdef HEIGHTS
@fragment
fn fragment(in: Texel) -> @location(0) vec4<f32> {
    let depth = textureLoad(source, vec2<i32>(in.position.xy), 0).r;
    let height = dot(settings.heights, vec4(reflected_view::world_position(vec3(in.position.xy, depth)), 1.0));
    return vec4(select(height / (abs(height) + settings.height_unit.x), 1.0, depth == 0.0));
}
#else ifdef FIRST_LEVEL
@fragment
fn fragment(in: Texel) -> @location(0) vec4<f32> {
    let corner = 2 * vec2<i32>(in.place * glossy::used_texels(view.viewport.zw, 0.0));
    var sum = vec4(0.0);
    for (var index = 0; index < 4; index++) {
        let texel = textureLoad(source, min(corner + vec2(index & 1, index >> 1u), vec2<i32>(view.viewport.zw) - 1), 0);
        sum += vec4(min(texel.rgb, vec3(BRIGHTEST)), 1.0) * glossy::layer_weights(texel.a)[in.level_and_layer.y];
    }
    return sum / 4.0;
}
#else
@fragment
fn fragment(in: Texel) -> @location(0) vec4<f32> {
    let level = f32(in.level_and_layer.x);
    let center = 2.0 * in.place * glossy::used_texels(view.viewport.zw, level);
    let ndc = reflected_view::pixel_to_ndc(center * exp2(level));
    let on_ray = view.world_from_clip * vec4(ndc, 0.01, 1.0);
    let normal = normalize(settings.heights.xyz);
    let along = reflected_view::direction_on_screen(center * exp2(level), normal);
    let aside = 2.0 * ASIDE * vec2(-along.y, along.x);
    let deviation = DEVIATION * glossy::elongation(abs(dot(toward_eye(on_ray.xyz / on_ray.w), normal)));

    let size = vec2<f32>(textureDimensions(source));
    let tile = vec2(f32(in.level_and_layer.y) * size.x / 3.0, 0.0);
    let last = glossy::used_texels(view.viewport.zw, level - 1.0) - 0.5;
    let reach = round(2.0 * deviation);
    var sum = vec4(0.0);
    var total = 0.0;
    for (var tap = -reach; tap <= reach; tap += 1.0) {
        let weight = exp(-0.5 * tap * tap / (deviation * deviation));
        let place = center + 2.0 * tap * along;
        sum += weight * textureSampleLevel(source, linear, (tile + clamp(place - aside, vec2(0.5), last)) / size, 0.0);
        sum += weight * textureSampleLevel(source, linear, (tile + clamp(place + aside, vec2(0.5), last)) / size, 0.0);
        total += 2.0 * weight;
    }
    return sum / total;
}
#endif
