// Writes each texel's height above its mirror into a reflection texture's alpha, or makes one tile of one of the levels
// that `glossy.wesl` explains.

import bevy_pbr::render::mesh_view_bindings::view;
import package::{
    library::reflected_view,
    mirror::{glossy, render::face},
    surface::point::{is_parallel, toward_eye},
};

struct Settings {
    // Its product with a point that this view sees is how far beyond the mirror that seems to be.
    heights: vec4<f32>,
    height_unit: vec4<f32>,
}

@if(MULTISAMPLED)
@group(1) @binding(0) var source: texture_multisampled_2d<f32>;
@else
@group(1) @binding(0) var source: texture_2d<f32>;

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

@if(HEIGHTS) {
    @fragment
    fn fragment(in: Texel) -> @location(0) vec4<f32> {
        var depth = textureLoad(source, vec2<i32>(in.position.xy), 0).r;
        // Where a thing stands on the mirror, the other samples see past it. So the nearest one counts.
        @if(MULTISAMPLED)
        for (var sample = 1u; sample < textureNumSamples(source); sample++) {
            depth = max(depth, textureLoad(source, vec2<i32>(in.position.xy), i32(sample)).r);
        }
        let height = dot(settings.heights, vec4(reflected_view::world_position(vec3(in.position.xy, depth)), 1.0));
        return vec4(select(height / (abs(height) + settings.height_unit.x), 1.0, depth == 0.0));
    }
} @elif(FIRST_LEVEL) {
    // The line of sight from a point of the floor back to the camera, in this view's clip space. At 1 it has the eye's
    // height.
    struct Sightline {
        start: vec4<f32>,
        step: vec4<f32>,
    }

    fn texel_on(line: Sightline, along: f32) -> vec2<f32> {
        let clip = line.start + line.step * along;
        return (clip.xy / max(clip.w, 1e-6) * vec2(0.5, -0.5) + 0.5) * view.viewport.zw;
    }

    // Where the line would meet an upright wall through whatever the picture shows at `along`.
    fn wall_at(line: Sightline, along: f32) -> f32 {
        let texel = clamp(texel_on(line, along), vec2(0.5), view.viewport.zw - 0.5);
        let fraction = min(textureLoad(source, vec2<i32>(texel), 0).a, 0.999);
        let in_perspective = 1.0 - (1.0 - along) / ((1.0 + along) * (1.0 - fraction));
        return select(in_perspective, 2.0 * along - fraction / (1.0 - fraction), is_parallel(view.clip_from_view));
    }

    // Whether a wall hides the floor at this texel from the camera. What the floor reflects there is beyond that wall,
    // and must not be blurred into what is before it. The wall's own reflection tells where it stands and how high it
    // is.
    fn is_behind_wall(texel: vec2<f32>) -> bool {
        let normal = normalize(settings.heights.xyz);
        // The texels at the very foot are mixed, so they count as hidden too.
        let position = reflected_view::world_position(vec3(texel + 2.5 * reflected_view::direction_on_screen(texel, -normal), 1.0));
        let to_eye = reflect(toward_eye(position), normal);
        if dot(to_eye, normal) < 1e-3 {
            // There is no floor above the horizon.
            return true;
        }
        let step = to_eye * settings.height_unit.x / dot(to_eye, normal);
        let line = Sightline(view.clip_from_world * vec4(position, 1.0), view.clip_from_world * vec4(step, 0.0));

        // At `along`, the line has moved `speed * along / (1 + approach * along)` texels in the picture.
        let approach = line.step.w / line.start.w;
        let speed = length((line.step.xy - line.start.xy * approach) * view.viewport.zw) * 0.5 / line.start.w;
        // It is behind a wall from where it passes the foot until twice as far, so no step may double.
        for (var texels = 1.0; texels < view.viewport.w && texels * (1.0 + approach) < speed; texels *= 1.7) {
            let along = texels / (speed - approach * texels);
            let wall = wall_at(line, along);
            if wall > along {
                let there = texel_on(line, wall);
                let is_outside = any(there != clamp(there, vec2(0.0), view.viewport.zw));
                return is_outside || wall_at(line, wall) > wall - 0.4 * min(wall, abs(1.0 - wall));
            }
        }
        return false;
    }

    @fragment
    fn fragment(in: Texel) -> @location(0) vec4<f32> {
        let corner = 2 * vec2<i32>(in.place * glossy::used_texels(view.viewport.zw, 0.0));
        var sum = vec4(0.0);
        for (var index = 0; index < 4; index++) {
            let texel = textureLoad(source, min(corner + vec2(index & 1, index >> 1u), vec2<i32>(view.viewport.zw) - 1), 0);
            sum += vec4(min(texel.rgb, vec3(BRIGHTEST)), 1.0) * glossy::layer_weights(texel.a)[in.level_and_layer.y];
        }
        if sum.a > 0.0 && is_behind_wall(vec2<f32>(corner + 1)) {
            return vec4(0.0);
        }
        return sum / 4.0;
    }
} @else {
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
}
