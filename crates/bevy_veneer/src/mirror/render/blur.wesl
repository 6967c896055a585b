// Blurs the used part of a reflection texture along one axis, with a Gaussian.

import package::mirror::render::face;

@group(0) @binding(0) var reflection: texture_2d<f32>;

@if(VERTICAL)
const AXIS: vec2<i32> = vec2(0, 1);
@else
const AXIS: vec2<i32> = vec2(1, 0);

// This limit keeps an infinite highlight from spreading as NaN.
const BRIGHTEST: f32 = 65000.0;

struct Texel {
    @builtin(position) position: vec4<f32>,
    @location(0) @interpolate(flat) size: vec2<i32>,
    @location(1) @interpolate(flat) deviation: f32,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32, instance: face::Instance) -> Texel {
    return Texel(face::fullscreen_corner(index), vec2<i32>(instance.reflection.xy), instance.reflection.z);
}

@fragment
fn fragment(in: Texel) -> @location(0) vec4<f32> {
    let reach = i32(ceil(3.0 * in.deviation));
    var sum = vec4(0.0);
    for (var tap = -reach; tap <= reach; tap++) {
        let texel = clamp(vec2<i32>(in.position.xy) + AXIS * tap, vec2(0), in.size - 1);
        let distance = f32(tap) / in.deviation;
        sum += vec4(min(textureLoad(reflection, texel, 0).rgb, vec3(BRIGHTEST)), 1.0) * exp(-0.5 * distance * distance);
    }
    return sum / sum.w;
}
