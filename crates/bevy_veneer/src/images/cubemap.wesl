// Draws one level of one face of a cubemap.

import bevy_render::maths::{PI, PI_2};

const CELLS: u32 = 0u;
const LAT_LONG: u32 = 1u;
const LAT_LONG_OPENEXR: u32 = 2u;
const MIRROR_BALL: u32 = 3u;
const HEMISPHERE: u32 = 4u;
const ANGULAR: u32 = 5u;
// This is just below the largest half float.
const BRIGHTEST: f32 = 65000.0;

struct FaceUniform {
    basis: mat3x3<f32>,
    orientation: vec4<f32>,
    cell: vec4<f32>,
    layer: u32,
    projection: u32,
    side: f32,
    taps: u32,
    decode_srgb: u32,
    roughness: f32,
}

@group(0) @binding(0) var<uniform> face: FaceUniform;
@group(0) @binding(1) var image: texture_2d_array<f32>;
@group(0) @binding(2) var finer_level: texture_cube<f32>;
@group(0) @binding(3) var smoothly: sampler;

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> @builtin(position) vec4<f32> {
    return vec4(vec2(f32(index & 1u), f32(index >> 1u)) * 4.0 - 1.0, 0.0, 1.0);
}

// A texel's position on its face, from -1 at the top left to 1 at the bottom right.
fn on_face(texel: vec2<f32>) -> vec2<f32> {
    return texel / face.side * 2.0 - 1.0;
}

fn direction_at(texel: vec2<f32>) -> vec3<f32> {
    return normalize(face.basis * vec3(on_face(texel), 1.0));
}

// The texels at a disc's rim are partly its background.
fn in_disc(offset: vec2<f32>) -> vec2<f32> {
    let radius = max(0.5 - 1.5 / min(face.cell.z, face.cell.w), 0.0);
    return 0.5 + offset * min(1.0, radius / max(length(offset), 1e-9));
}

// A texel's position in the layout's cell, from 0 at the top left to 1 at the bottom right.
fn position_in_cell(texel: vec2<f32>) -> vec2<f32> {
    let direction = direction_at(texel);
    let from_zenith = atan2(length(direction.xz), direction.y) / PI;
    if face.projection == LAT_LONG {
        return vec2(0.5 + atan2(direction.x, -direction.z) / PI_2, from_zenith);
    } else if face.projection == LAT_LONG_OPENEXR {
        return vec2(0.5 - atan2(direction.x, direction.z) / PI_2, from_zenith);
    } else if face.projection == HEMISPHERE {
        return in_disc(normalize(vec2(direction.x, -direction.z) + 1e-9) * from_zenith);
    } else if face.projection == MIRROR_BALL {
        return in_disc(normalize(direction + vec3(0.0, 0.0, 1.0)).xy * vec2(0.5, -0.5));
    } else if face.projection == ANGULAR {
        let from_center = atan2(length(direction.xy), direction.z) / PI;
        return in_disc(normalize(direction.xy + 1e-9) * vec2(0.5, -0.5) * from_center);
    }
    return 0.5 + 0.5 * (mat2x2(face.orientation.xy, face.orientation.zw) * on_face(texel));
}

// A panorama wraps around, and a face never borrows from the cell beside it.
fn load(unbounded: vec2<f32>) -> vec3<f32> {
    var at = clamp(unbounded, vec2(0.0), face.cell.zw - 1.0);
    if face.projection == LAT_LONG || face.projection == LAT_LONG_OPENEXR {
        at.x = f32(u32(unbounded.x + face.cell.z) % u32(face.cell.z));
    }
    let texel = textureLoad(image, vec2<u32>(face.cell.xy + at), face.layer, 0).rgb;
    // Compilers assume that no float is NaN, so only the bits can tell.
    let is_nan = (bitcast<vec3<u32>>(texel) & vec3(0x7fffffffu)) > vec3(0x7f800000u);
    let color = clamp(select(texel, vec3(0.0), is_nan), vec3(0.0), vec3(BRIGHTEST));
    if face.decode_srgb != 0u {
        return select(pow((color + 0.055) / 1.055, vec3(2.4)), color / 12.92, color <= vec3(0.04045));
    }
    return color;
}

// The shader filters for itself, because not every device can filter 32-bit floats.
fn bilinear(position: vec2<f32>) -> vec3<f32> {
    let at = position * face.cell.zw - 0.5;
    let first = floor(at);
    let share = at - first;
    return mix(
        mix(load(first), load(first + vec2(1.0, 0.0)), share.x),
        mix(load(first + vec2(0.0, 1.0)), load(first + 1.0), share.x),
        share.y,
    );
}

@fragment
fn project(@builtin(position) position: vec4<f32>) -> @location(0) vec4<f32> {
    var sum = vec3(0.0);
    for (var tap = 0u; tap < face.taps * face.taps; tap++) {
        let within = (vec2(f32(tap % face.taps), f32(tap / face.taps)) + 0.5) / f32(face.taps);
        sum += bilinear(position_in_cell(floor(position.xy) + within));
    }
    return vec4(sum / f32(face.taps * face.taps), 1.0);
}

// The taps reach over the face's edges, so that blurred levels have no seams.
@fragment
fn blur(@builtin(position) position: vec4<f32>) -> @location(0) vec4<f32> {
    var sum = vec3(0.0);
    for (var tap = 0; tap < 9; tap++) {
        let offset = vec2(f32(tap % 3 - 1), f32(tap / 3 - 1));
        let weight = (2.0 - abs(offset.x)) * (2.0 - abs(offset.y)) / 16.0;
        let direction = direction_at(position.xy + 0.75 * offset) * vec3(1.0, 1.0, -1.0);
        sum += weight * textureSampleLevel(finer_level, smoothly, direction, 0.0).rgb;
    }
    return vec4(sum, 1.0);
}

// The GGX lobe about this texel's direction. Each sample reads the level that is as wide as its share.
@fragment
fn light(@builtin(position) position: vec4<f32>) -> @location(0) vec4<f32> {
    let normal = direction_at(position.xy) * vec3(1.0, 1.0, -1.0);
    let detail = f32(textureDimensions(finer_level).x);
    if face.roughness == 0.0 {
        return textureSampleLevel(finer_level, smoothly, normal, log2(detail / face.side));
    }
    let tangent = normalize(cross(normal, select(vec3(0.0, 1.0, 0.0), vec3(1.0, 0.0, 0.0), abs(normal.y) > 0.9)));
    let frame = mat3x3(tangent, cross(normal, tangent), normal);
    let spread = pow(face.roughness, 4.0);
    let samples = select(64u, 512u, face.side <= 16.0);
    var sum = vec4(0.0);
    for (var index = 0u; index < samples; index++) {
        let share = (f32(index) + 0.5) / f32(samples);
        let cosine_squared = (1.0 - share) / (1.0 + (spread - 1.0) * share);
        let around = f32(index) * 2.3999632;
        let halfway = frame * vec3(vec2(cos(around), sin(around)) * sqrt(1.0 - cosine_squared), sqrt(cosine_squared));
        let ray = reflect(-normal, halfway);
        let density = spread / (4.0 * PI * pow(1.0 + (spread - 1.0) * cosine_squared, 2.0));
        let width = inverseSqrt(density * f32(samples));
        let color = textureSampleLevel(finer_level, smoothly, ray, log2(width * detail / 1.6)).rgb;
        sum += vec4(color, 1.0) * max(dot(ray, normal), 0.0);
    }
    return sum / sum.w;
}
