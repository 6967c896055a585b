#define_import_path bevy_veneer::bump

// All relief is a gradient of height along the surface. Gradients add, whatever mapping made them,
// and the normal tilts against their sum.

#import bevy_veneer::{
    bindings::{bump_sampler, bump_texture, surface},
    point::{Point, as_stored, normalize_or},
    source,
    texgen,
    texgen::{Lookup, Lookups},
}
#ifdef VENEER_DEPTH_TEXTURE
#import bevy_pbr::{parallax_mapping::parallaxed_uv, pbr_bindings::material}
#endif

#ifdef VENEER_BUMP
const CHOICES: vec2<u32> = vec2(#{VENEER_BUMP}u, #{VENEER_BUMP_TEXGEN}u);
#else
const CHOICES: vec2<u32> = vec2(0u);
#endif

// Parallax follows no line of sight whose cosine to the normal is less than this.
const FLATTEST_SIGHT: f32 = 0.15;

// Takes a value's change along the screen's x and y to its gradient along the surface.
fn surface_from_screen(point: Point) -> mat2x3<f32> {
    let right = dpdx(point.world_position);
    let down = dpdy(point.world_position);
    let across = cross(down, point.world_normal);
    let area = dot(right, across);
    return mat2x3(across, cross(point.world_normal, right)) * select(0.0, 1.0 / area, abs(area) > 1e-30);
}

// The gradients of s and t.
fn frame(screen: mat2x3<f32>, lookup: Lookup) -> mat2x3<f32> {
    return screen * transpose(mat2x2(lookup.dx, lookup.dy));
}

// The unit directions of s and t. `is_inherited` says that they are those of the material's textures.
fn unit_frame(point: Point, screen: mat2x3<f32>, lookup: Lookup, is_inherited: bool) -> mat2x3<f32> {
#ifdef VERTEX_TANGENTS
    if is_inherited && texgen::follows_tangents() {
        let tangent = normalize_or(point.tangent.xyz, vec3(0.0));
        return mat2x3(tangent, point.tangent.w * cross(tangent, point.world_normal));
    }
#endif
    let gradients = frame(screen, lookup);
    return mat2x3(normalize_or(gradients[0], vec3(0.0)), normalize_or(gradients[1], vec3(0.0)));
}

// z is rebuilt, for maps with two channels. 128 is level: 8 bits cannot hold one half.
fn slope_of_normal(texel: vec3<f32>) -> vec2<f32> {
    let tilt = (texel * 255.0 - 128.0) / 127.0;
    let z = select(tilt.z, sqrt(saturate(1.0 - dot(tilt.xy, tilt.xy))), texel.z == 0.0);
    return vec2(-tilt.x, tilt.y) / max(z, 0.02);
}

fn tilted(normal: vec3<f32>, point: Point, gradient: vec3<f32>) -> vec3<f32> {
    return normalize_or(normal - gradient * dot(normal, point.world_normal), normal);
}

fn own_reader() -> source::Reader {
    return source::reader_of(CHOICES.x, CHOICES.y, surface.bump.source);
}

fn normal_gradient(point: Point, screen: mat2x3<f32>, lookup: Lookup) -> vec3<f32> {
    var texel = texgen::sample_at(bump_texture, bump_sampler, lookup).rgb;
#ifdef VENEER_BUMP_SRGB
    texel = as_stored(texel);
#endif
    return unit_frame(point, screen, lookup, !own_reader().has_coordinates) * (slope_of_normal(texel) * surface.bump.scale);
}

// `normal` with the `BumpMap`'s relief added.
fn bumped(normal: vec3<f32>, point: Point, inherited: Lookups) -> vec3<f32> {
    let screen = surface_from_screen(point);
    let lookups = source::lookups_of(own_reader(), point, inherited, vec4(0.0));
#ifdef VENEER_BUMP_NORMALS
    var gradient = normal_gradient(point, screen, lookups.first);
    if lookups.is_blended {
        let others = mat2x3(normal_gradient(point, screen, lookups.second), normal_gradient(point, screen, lookups.third));
        gradient = gradient * lookups.weights.x + others * lookups.weights.yz;
    }
#else
    let gradient = screen * source::relief(own_reader(), bump_texture, bump_sampler, lookups, point.time).xy * surface.bump.scale.x;
#endif
    return tilted(normal, point, gradient * lookups.coverage);
}

// From 0 at the top of the relief to 1 at its bottom.
fn depth_at(lookups: Lookups, pixels: vec2<f32>, time: f32) -> f32 {
    let height = saturate(source::relief(own_reader(), bump_texture, bump_sampler, texgen::shifted(lookups, pixels), time).z);
    return select(1.0 - height, height, surface.bump.scale.x < 0.0);
}

// How many pixels aside the line of sight meets the relief, whose top is the surface.
fn parallax(point: Point, inherited: Lookups, eye: vec3<f32>) -> vec2<f32> {
    let lookups = source::lookups_of(own_reader(), point, inherited, vec4(0.0));
    let cosine = max(abs(dot(eye, point.world_normal)), FLATTEST_SIGHT);
    let at_bottom = -eye * surface_from_screen(point) * abs(surface.bump.scale.x) * lookups.coverage / cosine;
    let step = 1.0 / f32(surface.bump.steps);
    var depth = 0.0;
    var clearance = depth_at(lookups, vec2(0.0), point.time);
    for (var taken = 0u; taken < surface.bump.steps && clearance > 0.0; taken++) {
        let next = depth_at(lookups, at_bottom * (depth + step), point.time) - depth - step;
        depth += step * select(1.0, clearance / (clearance - next), next < 0.0);
        clearance = next;
    }
    return at_bottom * depth;
}

fn map_gradient(image: texture_2d<f32>, filtering: sampler, point: Point, screen: mat2x3<f32>, lookup: Lookup) -> vec3<f32> {
    var slope = slope_of_normal(texgen::sample_at(image, filtering, lookup).rgb);
#ifdef VENEER_NORMAL_TEXTURE_GREEN_DOWN
    slope.y = -slope.y;
#endif
    return unit_frame(point, screen, lookup, true) * slope;
}

// The normal from the material's own normal map, under generated coordinates.
fn normal_mapped(image: texture_2d<f32>, filtering: sampler, point: Point, lookups: Lookups) -> vec3<f32> {
    let screen = surface_from_screen(point);
    var gradient = map_gradient(image, filtering, point, screen, lookups.first);
    if lookups.is_blended {
        gradient = mat3x3(
            gradient,
            map_gradient(image, filtering, point, screen, lookups.second),
            map_gradient(image, filtering, point, screen, lookups.third),
        ) * lookups.weights;
    }
    return normalize(point.world_normal - gradient * lookups.coverage);
}

#ifdef VENEER_DEPTH_TEXTURE
fn deepened(point: Point, screen: mat2x3<f32>, lookup: Lookup, eye: vec3<f32>) -> Lookup {
    let along = eye * unit_frame(point, screen, lookup, true);
    let st = parallaxed_uv(
        material.parallax_depth_scale,
        material.max_parallax_layer_count,
        material.max_relief_mapping_search_steps,
        lookup.st,
        -vec3(along.x, -along.y, dot(eye, point.world_normal)),
        0u,
    );
    return Lookup(st, lookup.dx, lookup.dy);
}

// The material's own parallax, under generated coordinates.
fn with_parallax(point: Point, flat: Lookups, eye: vec3<f32>) -> Lookups {
    let screen = surface_from_screen(point);
    var lookups = flat;
    lookups.first = deepened(point, screen, flat.first, eye);
    if flat.is_blended {
        lookups.second = deepened(point, screen, flat.second, eye);
        lookups.third = deepened(point, screen, flat.third, eye);
    }
    return lookups;
}
#endif
