// Reads a `Source` as a number or as a height. Only `lookups_at_fragment` needs the fragment stage.

import package::{
    library::pattern,
    surface::{
        parameters,
        parameters::{choice, frame_time, offset_of, parameter, parameter_affine},
        point::{Point, linear_part, linear_to_srgb},
    },
    texture::texgen::{texgen, texgen::{Lookup, Lookups}},
};

@if(VENEER_VOLUME_A)
@group(constants::MATERIAL_BIND_GROUP) @binding(constants::VENEER_VOLUME_A) var volume_a: texture_3d<f32>;
@if(VENEER_VOLUME_B)
@group(constants::MATERIAL_BIND_GROUP) @binding(constants::VENEER_VOLUME_B) var volume_b: texture_3d<f32>;

const ABSENT: u32 = 0u;
const IMAGE: u32 = 1u;
const COLOR_MAP: u32 = 2u;
const ISOLINES: u32 = 3u;
const PATTERN: u32 = 4u;
const VOLUME: u32 = 5u;

// These are the values of `ImageContent`.
const SLOPES: f32 = 0.0;
const SRGB_DATA: f32 = 2.0;
const SIGNED_DATA: f32 = 3.0;

// When a pattern is read as a height, its hard edges are this wide.
const BEVEL: f32 = 0.12;
// A finite difference steps at least this far, in a solid's own units.
const LEAST_STEP: f32 = 2e-3;

// One use of a source, as `SourceBinding` describes it. Every field is a constant.
struct Source {
    kind: u32,
    variant: u32,
    has_coordinates: bool,
    reads_vertices: bool,
    is_colored: bool,
    tiles: bool,
    follows_ends: bool,
    has_own_ends: bool,
    offset: u32,
    mapping: u32,
}

// A position in a pattern or a volume, and its change from one pixel to the next.
struct Solid {
    position: vec3<f32>,
    dx: vec3<f32>,
    dy: vec3<f32>,
}

fn unpack(bits: u32, mapping: u32) -> Source {
    let flags = (vec4(choice(bits, 2u)) & vec4(1u, 2u, 4u, 8u)) != vec4(0u);
    let ends = (vec2(choice(bits, 3u)) & vec2(1u, 2u)) != vec2(0u);
    return Source(choice(bits, 0u), choice(bits, 1u), flags.x, flags.y, flags.z, flags.w, ends.x, ends.y, offset_of(bits), mapping);
}

fn image_content(source: Source) -> f32 {
    return parameter(source.offset + 1u).z;
}

fn line_width(source: Source) -> f32 {
    return parameter(source.offset + 1u).w;
}

// The texel as the image's file stores it.
fn as_data(source: Source, texel: vec4<f32>) -> vec4<f32> {
    if image_content(source) == SRGB_DATA {
        return vec4(linear_to_srgb(texel.rgb), texel.a);
    }
    return texel;
}

// A normal map's texel, as an unsigned format would store it. A missing third channel stays 0.
fn as_normal(source: Source, texel: vec4<f32>) -> vec3<f32> {
    if image_content(source) == SIGNED_DATA {
        return select((texel.rgb * 127.0 + 128.0) / 255.0, vec3(0.0), vec3(false, false, texel.b == 0.0));
    }
    return as_data(source, texel).rgb;
}

// The factors on s and t.
fn repeats(source: Source) -> vec2<f32> {
    return parameter(source.offset).xy;
}

fn finish_lookups(source: Source, mapped: Lookups, point: Point, scalar_change: vec2<f32>) -> Lookups {
    var lookups = texgen::repeated(mapped, repeats(source));
    @if(VENEER_IMAGE_ENDS) {
        let own_ends = (parameter(source.offset + 1u).xy != vec2(0.0)) & vec2(source.has_own_ends);
        lookups = texgen::with_ends(lookups, (lookups.first.ends & vec2(source.follows_ends)) | own_ends);
    }
    if source.reads_vertices {
        lookups.r = point.scalar;
        lookups.r_change = scalar_change;
    }
    return lookups;
}

// `inherited` are the lookups of the material's own textures.
fn lookups_at_fragment(source: Source, point: Point, inherited: Lookups, interpolated: vec4<f32>) -> Lookups {
    var lookups = inherited;
    if source.has_coordinates {
        lookups = texgen::at_fragment(point, source.mapping, interpolated);
    }
    return finish_lookups(source, lookups, point, vec2(dpdx(point.scalar), dpdy(point.scalar)));
}

fn lookups_at_point(source: Source, point: Point) -> Lookups {
    if source.has_coordinates {
        return finish_lookups(source, texgen::at_point(point, source.mapping), point, vec2(0.0));
    }
    return finish_lookups(source, texgen::material_lookups_at_point(point), point, vec2(0.0));
}

fn solid_of(source: Source, lookups: Lookups) -> Solid {
    let mapped = Solid(vec3(lookups.first.st, lookups.r), vec3(lookups.first.dx, lookups.r_change.x), vec3(lookups.first.dy, lookups.r_change.y));
    if source.kind < PATTERN {
        return mapped;
    }
    let matrix = parameter_affine(source.offset + 2u);
    let drifted = mapped.position - parameter(source.offset + 5u).xyz * frame_time();
    return Solid((matrix * vec4(drifted, 1.0)).xyz, linear_part(matrix) * mapped.dx, linear_part(matrix) * mapped.dy);
}

fn sample_volume(voxels: texture_3d<f32>, filtering: sampler, solid: Solid, tiles: bool) -> vec4<f32> {
    let size = vec3<f32>(textureDimensions(voxels));
    let span = max(max(length(solid.dx * size), length(solid.dy * size)), 1.0);
    // The sampler repeats, so a volume that does not tile is read a little inside its faces. Coarser levels
    // need a wider margin, which grows without a jump.
    let margin = min(min(span, 0.5 + 8.0 * (span - 1.0)) / size, vec3(0.5));
    let voxel = textureSampleLevel(voxels, filtering, select(clamp(solid.position, margin, 1.0 - margin), solid.position, tiles), log2(span));
    return select(vec4(0.0), voxel, tiles || all(abs(solid.position - 0.5) < vec3(0.501)));
}

fn voxel(source: Source, solid: Solid) -> vec4<f32> {
    @if(VENEER_VOLUME_B)
    if source.variant == 1u {
        return sample_volume(volume_b, parameters::linear_sampler, solid, source.tiles);
    }
    @if(VENEER_VOLUME_A) return sample_volume(volume_a, parameters::linear_sampler, solid, source.tiles);
    @else return vec4(0.0);
}

// The value of any source but an image, with its range scaled to run from 0 to 1.
fn number(source: Source, solid: Solid, bevel: f32) -> f32 {
    var value = solid.position.z;
    @if(VENEER_PATTERNS)
    if source.kind == PATTERN {
        let noise = parameter(source.offset + 6u);
        let settings = pattern::Settings(parameter(source.offset + 5u).w, u32(noise.x) | (u32(noise.y) << 16u), u32(noise.z), noise.w);
        return pattern::value(source.variant, settings, solid.position, solid.dx, solid.dy, bevel);
    }
    if source.kind == VOLUME {
        value = voxel(source, solid).r;
    }
    let window = parameter(source.offset).zw;
    return value * window.x + window.y;
}

fn solid_height(source: Source, solid: Solid) -> f32 {
    let value = number(source, solid, BEVEL);
    if source.kind == ISOLINES {
        return 1.0 - smoothstep(0.0, clamp(0.1 * line_width(source), 0.01, 0.5), abs(value - round(value)));
    }
    return saturate(value);
}

// How much the height changes over `step`, which is one pixel long.
fn solid_change(source: Source, solid: Solid, step: vec3<f32>, height: f32) -> f32 {
    let fraction = max(0.03, LEAST_STEP / max(length(step), 1e-9));
    return (solid_height(source, Solid(solid.position + step * fraction, solid.dx, solid.dy)) - height) / fraction;
}

// The height's change along the screen's x and y, and then the height. The compiler drops what the caller does not use.
fn solid_relief(source: Source, lookups: Lookups) -> vec3<f32> {
    let solid = solid_of(source, lookups);
    let height = solid_height(source, solid);
    return vec3(solid_change(source, solid, solid.dx, height), solid_change(source, solid, solid.dy, height), height);
}

fn height_beside(source: Source, image: texture_2d<f32>, filtering: sampler, lookup: Lookup, offset: vec2<f32>) -> f32 {
    return saturate(as_data(source, texgen::sample_at(image, filtering, Lookup(lookup.st + offset, lookup.dx, lookup.dy, lookup.ends))).r);
}

fn lookup_relief(source: Source, image: texture_2d<f32>, filtering: sampler, lookup: Lookup) -> vec3<f32> {
    let steps = mat2x2(lookup.dx, lookup.dy);
    let center = texgen::sample_at(image, filtering, lookup);
    if image_content(source) == SLOPES {
        return vec3(center.xy * steps, center.z + center.w);
    }
    // The slopes are not ready, or only the GPU has the image, so they are found from the neighbouring heights.
    let distance = max(1.0 / vec2<f32>(textureDimensions(image)), max(abs(lookup.dx), abs(lookup.dy)));
    var slopes = vec2(0.0);
    for (var tap = 0u; tap < 4u; tap++) {
        let direction = select(vec2(1.0, 0.0), vec2(0.0, 1.0), tap >= 2u) * select(1.0, -1.0, tap % 2u == 1u);
        slopes += direction * height_beside(source, image, filtering, lookup, direction * distance) / (2.0 * distance);
    }
    return vec3(slopes * steps, saturate(as_data(source, center).r));
}

// The same as `solid_relief`, for a height map.
fn image_relief(source: Source, image: texture_2d<f32>, filtering: sampler, lookups: Lookups) -> vec3<f32> {
    let first = lookup_relief(source, image, filtering, lookups.first);
    if !lookups.is_blended {
        return first;
    }
    return mat3x3(first, lookup_relief(source, image, filtering, lookups.second), lookup_relief(source, image, filtering, lookups.third)) * lookups.weights;
}
