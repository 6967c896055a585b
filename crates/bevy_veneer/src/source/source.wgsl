#define_import_path bevy_veneer::source

// Reading a source as a number or as a height. Only `lookups_of` needs the fragment stage.

#import bevy_veneer::{
    bindings,
    bindings::ReaderUniform,
    pattern,
    point::{Point, as_stored, linear_part},
    texgen,
    texgen::{Lookup, Lookups},
}

const ABSENT: u32 = 0u;
const IMAGE: u32 = 1u;
const COLOR_MAP: u32 = 2u;
const ISOLINES: u32 = 3u;
const PATTERN: u32 = 4u;
const VOLUME: u32 = 5u;

// The forms of a height map. The last two are images that only the GPU has.
const SLOPES: u32 = 0u;
const SRGB_HEIGHTS: u32 = 2u;

// As a height, a pattern's hard edge is this wide.
const BEVEL: f32 = 0.12;
// The least step of a finite difference, in a solid's own units.
const LEAST_STEP: f32 = 2e-3;

// All but `settings` is constant.
struct Reader {
    kind: u32,
    variant: u32,
    has_coordinates: bool,
    reads_vertices: bool,
    is_colored: bool,
    tiles: bool,
    mapping: u32,
    settings: ReaderUniform,
}

// A place in a pattern or a volume, and its change from one pixel to the next.
struct Solid {
    place: vec3<f32>,
    dx: vec3<f32>,
    dy: vec3<f32>,
}

fn reader_of(choices: u32, mapping: u32, settings: ReaderUniform) -> Reader {
    let flags = ((vec4(choices) >> vec4(8u, 12u, 16u, 20u)) & vec4(1u)) != vec4(0u);
    return Reader(choices & 15u, (choices >> 4u) & 15u, flags.x, flags.y, flags.z, flags.w, mapping, settings);
}

fn finished(reader: Reader, mapped: Lookups, point: Point, scalar_change: vec2<f32>) -> Lookups {
    let repeat = reader.settings.repeat;
    var lookups = texgen::transformed(mapped, mat3x3(repeat.x, 0.0, 0.0, 0.0, repeat.y, 0.0, 0.0, 0.0, 1.0));
    if reader.reads_vertices {
        lookups.r = point.scalar;
        lookups.r_change = scalar_change;
    }
    return lookups;
}

// `inherited` are those of the material's own textures.
fn lookups_of(reader: Reader, point: Point, inherited: Lookups, interpolated: vec4<f32>) -> Lookups {
    var lookups = inherited;
    if reader.has_coordinates {
        lookups = texgen::generate_by(point, reader.mapping, reader.settings.texgen, interpolated);
    }
    return finished(reader, lookups, point, vec2(dpdx(point.scalar), dpdy(point.scalar)));
}

fn lookups_at_vertex(reader: Reader, point: Point, inherited: Lookups) -> Lookups {
    var lookups = inherited;
    if reader.has_coordinates {
        lookups = texgen::pinpoint(point, reader.mapping, reader.settings.texgen);
    }
    return finished(reader, lookups, point, vec2(0.0));
}

fn solid_of(reader: Reader, lookups: Lookups, time: f32) -> Solid {
    let matrix = reader.settings.solid_from_mapped;
    return Solid(
        (matrix * vec4(vec3(lookups.first.st, lookups.r) - reader.settings.drift * time, 1.0)).xyz,
        linear_part(matrix) * vec3(lookups.first.dx, lookups.r_change.x),
        linear_part(matrix) * vec3(lookups.first.dy, lookups.r_change.y),
    );
}

fn voxel_of(voxels: texture_3d<f32>, filtering: sampler, solid: Solid, tiles: bool) -> vec4<f32> {
    let size = vec3<f32>(textureDimensions(voxels));
    let span = max(max(length(solid.dx * size), length(solid.dy * size)), 1.0);
    // The sampler repeats, and coarser levels reach farther. The margin grows without a jump.
    let margin = min(min(span, 0.5 + 8.0 * (span - 1.0)) / size, vec3(0.5));
    let voxel = textureSampleLevel(voxels, filtering, select(clamp(solid.place, margin, 1.0 - margin), solid.place, tiles), log2(span));
    return select(vec4(0.0), voxel, tiles || all(abs(solid.place - 0.5) < vec3(0.501)));
}

fn voxel(reader: Reader, solid: Solid) -> vec4<f32> {
#ifdef VENEER_VOLUMES
    if reader.variant == 0u {
        return voxel_of(bindings::volume_a, bindings::shared_sampler, solid, reader.tiles);
    }
    return voxel_of(bindings::volume_b, bindings::shared_sampler, solid, reader.tiles);
#else
    return vec4(0.0);
#endif
}

// Of any source but an image.
fn number(reader: Reader, solid: Solid, bevel: f32) -> f32 {
    var value = solid.place.z;
    if reader.kind == PATTERN {
        value = pattern::value(reader.variant, reader.settings, solid.place, solid.dx, solid.dy, bevel);
    } else if reader.kind == VOLUME {
        value = voxel(reader, solid).r;
    }
    return value * reader.settings.window.x + reader.settings.window.y;
}

fn solid_height(reader: Reader, solid: Solid) -> f32 {
    let value = number(reader, solid, BEVEL);
    if reader.kind == ISOLINES {
        return 1.0 - smoothstep(0.0, clamp(0.1 * reader.settings.line_width, 0.01, 0.5), abs(value - round(value)));
    }
    return saturate(value);
}

// Along `step`, which is one pixel's.
fn solid_change(reader: Reader, solid: Solid, step: vec3<f32>, height: f32) -> f32 {
    let reach = max(0.03, LEAST_STEP / max(length(step), 1e-9));
    return (solid_height(reader, Solid(solid.place + step * reach, solid.dx, solid.dy)) - height) / reach;
}

fn height_texel(reader: Reader, image: texture_2d<f32>, filtering: sampler, lookup: Lookup, offset: vec2<f32>) -> vec4<f32> {
    let margin = 0.5 / vec2<f32>(textureDimensions(image));
    let st = select(lookup.st + offset, clamp(lookup.st + offset, margin, 1.0 - margin), reader.settings.clamps > vec2(0.0));
    return texgen::sample_at(image, filtering, Lookup(st, lookup.dx, lookup.dy));
}

fn height_beside(reader: Reader, image: texture_2d<f32>, filtering: sampler, lookup: Lookup, offset: vec2<f32>) -> f32 {
    let texel = height_texel(reader, image, filtering, lookup, offset);
    return saturate(select(texel.r, as_stored(texel.rgb).r, reader.variant == SRGB_HEIGHTS));
}

fn image_relief(reader: Reader, image: texture_2d<f32>, filtering: sampler, lookup: Lookup) -> vec3<f32> {
    if reader.variant == SLOPES {
        let texel = height_texel(reader, image, filtering, lookup, vec2(0.0));
        return vec3(texel.xy * mat2x2(lookup.dx, lookup.dy), texel.z + texel.w);
    }
    let reach = max(1.0 / vec2<f32>(textureDimensions(image)), max(abs(lookup.dx), abs(lookup.dy)));
    let rise = vec2(
        height_beside(reader, image, filtering, lookup, vec2(reach.x, 0.0)) - height_beside(reader, image, filtering, lookup, vec2(-reach.x, 0.0)),
        height_beside(reader, image, filtering, lookup, vec2(0.0, reach.y)) - height_beside(reader, image, filtering, lookup, vec2(0.0, -reach.y)),
    );
    return vec3(rise / (2.0 * reach) * mat2x2(lookup.dx, lookup.dy), height_beside(reader, image, filtering, lookup, vec2(0.0)));
}

// The height's change along the screen's x and y, then the height. The compiler drops what is not used.
fn relief(reader: Reader, image: texture_2d<f32>, filtering: sampler, lookups: Lookups, time: f32) -> vec3<f32> {
    if reader.kind != IMAGE {
        let solid = solid_of(reader, lookups, time);
        let height = solid_height(reader, solid);
        return vec3(solid_change(reader, solid, solid.dx, height), solid_change(reader, solid, solid.dy, height), height);
    }
    let first = image_relief(reader, image, filtering, lookups.first);
    if !lookups.is_blended {
        return first;
    }
    return mat3x3(first, image_relief(reader, image, filtering, lookups.second), image_relief(reader, image, filtering, lookups.third)) * lookups.weights;
}
