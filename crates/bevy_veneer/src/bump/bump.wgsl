#define_import_path bevy_veneer::bump

// All relief is a gradient of height along the surface. Gradients add, whatever mapping made them,
// and the normal tilts against their sum.

#import bevy_veneer::{
    bindings::{bump_sampler, bump_texture, surface},
    point::{Point, as_stored, normalize_or},
    texgen,
    texgen::{Lookup, Lookups},
}
#ifdef VENEER_DEPTH_TEXTURE
#import bevy_pbr::{parallax_mapping::parallaxed_uv, pbr_bindings::material}
#endif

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

// The unit directions of s and t.
fn unit_frame(point: Point, screen: mat2x3<f32>, lookup: Lookup) -> mat2x3<f32> {
#ifdef VERTEX_TANGENTS
    if texgen::follows_tangents() {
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

fn bump_texel(lookup: Lookup, offset: vec2<f32>) -> vec3<f32> {
    let texel = texgen::sample_at(bump_texture, bump_sampler, Lookup(lookup.st + offset, lookup.dx, lookup.dy)).rgb;
#ifdef VENEER_BUMP_SRGB
    return as_stored(texel);
#else
    return texel;
#endif
}

fn bump_gradient(point: Point, screen: mat2x3<f32>, unrepeated: Lookup) -> vec3<f32> {
    let repeat = surface.bump.repeat;
    let lookup = Lookup(unrepeated.st * repeat, unrepeated.dx * repeat, unrepeated.dy * repeat);
#ifdef VENEER_BUMP_SLOPES
    return frame(screen, lookup) * (bump_texel(lookup, vec2(0.0)).xy * surface.bump.scale);
#else ifdef VENEER_BUMP_HEIGHTS
    // Only the GPU has this image, so its slopes could not be prepared.
    let reach = max(1.0 / vec2<f32>(textureDimensions(bump_texture)), max(abs(lookup.dx), abs(lookup.dy)));
    let rise = vec2(
        bump_texel(lookup, vec2(reach.x, 0.0)).r - bump_texel(lookup, vec2(-reach.x, 0.0)).r,
        bump_texel(lookup, vec2(0.0, reach.y)).r - bump_texel(lookup, vec2(0.0, -reach.y)).r,
    );
    return frame(screen, lookup) * (rise / (2.0 * reach) * surface.bump.scale);
#else
    return unit_frame(point, screen, lookup) * (slope_of_normal(bump_texel(lookup, vec2(0.0))) * surface.bump.scale);
#endif
}

// `normal` with the `BumpMap`'s relief added.
fn bumped(normal: vec3<f32>, point: Point, lookups: Lookups) -> vec3<f32> {
    let screen = surface_from_screen(point);
    var gradient = bump_gradient(point, screen, lookups.first);
    if lookups.is_blended {
        gradient = mat3x3(
            gradient,
            bump_gradient(point, screen, lookups.second),
            bump_gradient(point, screen, lookups.third),
        ) * lookups.weights;
    }
    return normalize_or(normal - gradient * lookups.coverage * dot(normal, point.world_normal), normal);
}

fn map_gradient(image: texture_2d<f32>, filtering: sampler, point: Point, screen: mat2x3<f32>, lookup: Lookup) -> vec3<f32> {
    var slope = slope_of_normal(texgen::sample_at(image, filtering, lookup).rgb);
#ifdef VENEER_NORMAL_TEXTURE_GREEN_DOWN
    slope.y = -slope.y;
#endif
    return unit_frame(point, screen, lookup) * slope;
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
    let along = eye * unit_frame(point, screen, lookup);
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
