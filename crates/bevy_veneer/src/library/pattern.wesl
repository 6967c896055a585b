// These are the formulas of `veneer_math::pattern`, which explains them.

import bevy_render::maths::PI;

const STRIPES: u32 = 0u;
const SMOOTH_STRIPES: u32 = 1u;
const CHECKER: u32 = 2u;
const TURBULENCE: u32 = 5u;
const WOOD: u32 = 6u;
const MARBLE: u32 = 7u;

const RINGS: f32 = 6.0;
const MEAN_SWING: f32 = 0.155;
const MEAN_RING: f32 = 0.39;
const MEAN_VEIN: f32 = 0.11;

struct Settings {
    // This is 0 for a pattern that never repeats.
    period: f32,
    seed: u32,
    octaves: u32,
    distortion: f32,
}

fn clarity(features: f32) -> f32 {
    return 1.0 - smoothstep(0.35, 0.9, features);
}

fn triangle_wave(x: vec3<f32>) -> vec3<f32> {
    return 1.0 - abs(2.0 * fract(0.5 * x) - 1.0);
}

fn square_waves(position: vec3<f32>, blur: vec3<f32>) -> vec3<f32> {
    // A face that lies between two cells is moved into one of them.
    let x = 2.0 * fract(0.5 * (position + max(2e-3 - blur, vec3(0.0))));
    let width = max(blur, vec3(1e-3));
    return (triangle_wave(x + 0.5 * width) - triangle_wave(x - 0.5 * width)) / width;
}

fn tiling(frequency: vec3<f32>, period: f32) -> vec3<f32> {
    return select(frequency, max(floor(frequency * period + 0.5), vec3(1.0)) / max(period, 1.0), period > 0.0);
}

fn hash_node(node: vec3<f32>, cells: vec3<f32>) -> vec3<u32> {
    let wrapped = node - cells * floor((node + 0.5) / max(cells, vec3(1.0)));
    return bitcast<vec3<u32>>(vec3<i32>(wrapped)) * vec3(0x9e3779b1u, 0x85ebca77u, 0xc2b2ae3du);
}

// The gradients of the four corners on one side of a cell, each dotted with the offset from its corner.
fn corner_gradients(nodes: vec4<u32>, x: vec4<f32>, y: vec4<f32>, z: f32) -> vec4<f32> {
    var bits = (nodes ^ (nodes >> vec4(15u))) * 0x2c1b3c6du;
    bits = (bits ^ (bits >> vec4(13u))) * 0x297a2d39u;
    let along_x = vec4<f32>(vec4<i32>((bits >> vec4(2u)) & vec4(1023u))) - 511.5;
    let along_y = vec4<f32>(vec4<i32>((bits >> vec4(12u)) & vec4(1023u))) - 511.5;
    let along_z = vec4<f32>(vec4<i32>(bits >> vec4(22u))) - 511.5;
    return along_x * x + along_y * y + along_z * z;
}

fn noise_octave(settings: Settings, at: vec3<f32>, wanted: vec3<f32>, blur: f32, index: u32) -> f32 {
    let frequency = tiling(wanted, settings.period);
    let cells = floor(frequency * settings.period + 0.5);
    let position = at * frequency + vec3(0.31, 0.57, 0.43) * f32(index + 1u);
    let within = fract(position);
    let low = hash_node(floor(position), cells);
    let high = hash_node(floor(position) + 1.0, cells);
    let salt = (settings.seed * 16u + index + 1u) * 0x27d4eb2fu;
    let side = vec4(low.x, high.x, low.x, high.x) ^ vec4(low.y, low.y, high.y, high.y) ^ vec4(salt);
    let x = within.x - vec4(0.0, 1.0, 0.0, 1.0);
    let y = within.y - vec4(0.0, 0.0, 1.0, 1.0);
    let eased = within * within * within * (within * (within * 6.0 - 15.0) + 10.0);
    let face = mix(corner_gradients(side ^ vec4(low.z), x, y, within.z), corner_gradients(side ^ vec4(high.z), x, y, within.z - 1.0), eased.z);
    let edge = mix(face.xy, face.zw, eased.y);
    return mix(edge.x, edge.y, eased.x) / 511.5 * clarity(max(frequency.x, max(frequency.y, frequency.z)) * blur);
}

fn octave_sums(settings: Settings, position: vec3<f32>, blur: f32) -> vec2<f32> {
    var sums = vec2(0.0);
    for (var index = 0u; index < settings.octaves; index++) {
        let frequency = f32(1u << index);
        let noise = noise_octave(settings, position, vec3(frequency), blur, index);
        sums += vec2(noise, abs(noise) + MEAN_SWING * (1.0 - clarity(frequency * blur))) / frequency;
    }
    return sums;
}

fn fbm(settings: Settings, position: vec3<f32>, blur: f32) -> f32 {
    return saturate(0.5 + 0.9 * octave_sums(settings, position, blur).x);
}

fn turbulence(settings: Settings, position: vec3<f32>, blur: f32) -> f32 {
    return min(1.3 * octave_sums(settings, position, blur).y, 1.0);
}

fn wood(settings: Settings, position: vec3<f32>, blur: f32) -> f32 {
    let bend = noise_octave(settings, position, vec3(0.7, 0.18, 0.7), blur, 0u);
    let wiggle = noise_octave(settings, position, vec3(3.5, 0.5, 3.5), blur, 1u);
    let fibres = noise_octave(settings, position, vec3(36.0, 1.5, 36.0), blur, 2u);
    let trunk = round(position.xz / max(settings.period, 1.0)) * settings.period;
    let year = distance(position.xz, trunk) * RINGS + settings.distortion * (2.6 * bend + 0.45 * wiggle);
    let season = fract(year + 0.22 * sin(1.9 * year) + 0.15 * sin(3.1 * year));
    let rise = smoothstep(0.0, 0.85, season);
    let ring = mix(MEAN_RING, rise * rise * (1.0 - smoothstep(0.85, 1.0, season)), clarity(1.4 * RINGS * blur));
    return saturate(0.2 + 0.55 * ring + 0.45 * fibres + 0.3 * bend);
}

fn marble(settings: Settings, position: vec3<f32>, blur: f32) -> f32 {
    let sums = octave_sums(settings, position, blur);
    let phase = dot(position, tiling(vec3(0.5, 0.35, 0.25), settings.period)) + settings.distortion * dot(sums, vec2(0.8, 1.2));
    let near = 1.0 - abs(sin(PI * phase));
    let vein = mix(MEAN_VEIN, near * near * near * near * near, clarity(4.0 * blur));
    return saturate(vein * (0.7 + sums.x) + 0.55 * sums.y);
}

// A hard edge is at least `bevel` wide.
fn value(kind: u32, settings: Settings, position: vec3<f32>, dx: vec3<f32>, dy: vec3<f32>, bevel: f32) -> f32 {
    let widths = abs(dx) + abs(dy);
    let blur = max(length(dx), length(dy));
    let waves = square_waves(position, max(widths, vec3(bevel)));
    if kind == STRIPES {
        return 0.5 + 0.5 * waves.x;
    } else if kind == SMOOTH_STRIPES {
        return 0.5 + 0.5 * sin(PI * position.x) * clarity(0.7 * widths.x);
    } else if kind == CHECKER {
        // A face that lies between two cells has no edge there to bevel.
        let across = select(square_waves(position, widths), waves, widths > vec3(1e-4 * blur));
        return 0.5 + 0.5 * across.x * across.y * across.z;
    } else if kind == TURBULENCE {
        return turbulence(settings, position, blur);
    } else if kind == WOOD {
        return wood(settings, position, blur);
    } else if kind == MARBLE {
        return marble(settings, position, blur);
    }
    return fbm(settings, position, blur);
}
