// The shape of the water's surface and what it does to light. `waves.rs` describes each wave, and gives the game the
// same heights.

import bevy_render::maths::PI_2;
import package::surface::parameters::{frame_time, parameter, parameter_number};

const START: u32 = constants::VENEER_WATER;
const WAVES: u32 = 4u;
const RIPPLES: u32 = 7u;
// The perceptual roughness of water whose every ripple can be seen.
const SMOOTHEST: f32 = 0.1;
// Each wave moves the shorter ripples by this many of its own lengths, so that they never line up in rows.
const DRAG: f32 = 0.06;

fn color() -> vec3<f32> {
    return parameter(START).rgb;
}

fn ior() -> f32 {
    return parameter(START).w;
}

fn shore_depth() -> f32 {
    return parameter(START + 1u).w;
}

fn transmittance(distance: f32) -> vec3<f32> {
    return exp(-parameter(START + 1u).rgb * distance);
}

// The `reflectance` of a `StandardMaterial` with this index of refraction.
fn reflectance() -> f32 {
    return 2.5 * (ior() - 1.0) / (ior() + 1.0);
}

fn phase(index: u32, position: vec2<f32>) -> f32 {
    let wave = parameter(START + 2u + index);
    let offset = parameter_number(START + 2u + WAVES + RIPPLES, index);
    return PI_2 * fract(dot(wave.xy, position) - fract(wave.z * frame_time()) - offset);
}

fn height(position: vec2<f32>) -> f32 {
    var sum = 0.0;
    for (var index = 0u; index < WAVES; index++) {
        let wave = parameter(START + 2u + index);
        sum += wave.w * sin(phase(index, position));
    }
    return sum;
}

struct Slope {
    // The height's gradient along x and z.
    gradient: vec3<f32>,
    // Waves that are too short to see make the surface rougher instead.
    perceptual_roughness: f32,
}

// `footprint` is how the position changes from one pixel to the next.
fn slope(position: vec2<f32>, footprint: mat2x2<f32>) -> Slope {
    var gradient = vec2(0.0);
    var lost = 0.0;
    var dragged = position;
    for (var index = 0u; index < WAVES + RIPPLES; index++) {
        let wave = parameter(START + 2u + index);
        let steepest = PI_2 * wave.w * wave.xy;
        let cycles = abs(wave.xy * footprint);
        let clarity = saturate(1.5 - 4.0 * (cycles.x + cycles.y));
        let swing = cos(phase(index, select(dragged, position, index < WAVES))) * clarity;
        gradient += steepest * swing;
        dragged += DRAG * swing * vec2(-wave.y, wave.x) / dot(wave.xy, wave.xy);
        lost += dot(steepest, steepest) * (1.0 - clarity * clarity) / 2.0;
    }
    return Slope(vec3(gradient.x, 0.0, gradient.y), sqrt(sqrt(SMOOTHEST * SMOOTHEST * SMOOTHEST * SMOOTHEST + lost)));
}

// The share of unpolarised light that is reflected. `ratio` is the index on the eye's side over that on the other.
fn fresnel(cosine: f32, ratio: f32) -> f32 {
    let beyond = sqrt(max(1.0 - ratio * ratio * (1.0 - cosine * cosine), 0.0));
    let amplitudes = vec2(ratio * cosine - beyond, cosine - ratio * beyond) / max(vec2(ratio * cosine + beyond, cosine + ratio * beyond), vec2(1e-6));
    return dot(amplitudes, amplitudes) / 2.0;
}
