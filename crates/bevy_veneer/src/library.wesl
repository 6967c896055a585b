// Pure functions for a game's own shaders. They read no binding, and the plugin's shaders call them too.
// Those that say "Fragment stage" take derivatives, and the rest work in any stage. Everything here is public API.

import bevy_render::maths::PI;
import package::library::{geometry, pattern};

// A position in an image, and its change from one pixel to the next, as `textureSampleGrad` takes them.
struct Lookup {
    st: vec2<f32>,
    dx: vec2<f32>,
    dy: vec2<f32>,
}

// The square from -1 to 1 in x and y covers the image once.
fn planar_coordinates(position: vec3<f32>) -> vec2<f32> {
    return 0.5 + position.xy * vec2(0.5, -0.5);
}

// s goes once around the y axis, with its seam toward -z, and t runs from y = 1 down to y = -1.
fn cylindrical_coordinates(position: vec3<f32>) -> vec2<f32> {
    return 0.5 + vec2(geometry::longitude(position), -0.5 * position.y);
}

// s is the longitude about the origin, with its seam toward -z, and t the latitude, from the north pole.
fn spherical_coordinates(position: vec3<f32>) -> vec2<f32> {
    return 0.5 + vec2(geometry::longitude(position), -atan2(position.y, length(position.xz) + 1e-12) / PI);
}

// Each face of the cube from -1 to 1 has the whole image, upright.
fn cube_coordinates(position: vec3<f32>) -> vec2<f32> {
    let face = geometry::cube_face(position, false);
    return face.center + face.axes * position;
}

// Where a photograph of a chrome ball shows a unit `reflection`, which is in view space.
fn sphere_map_coordinates(reflection: vec3<f32>) -> vec2<f32> {
    return planar_coordinates(geometry::normalize_or(reflection + vec3(0.0, 0.0, 1.0), vec3(0.0, 1.0, 0.0)));
}

// Fragment stage. Adds derivatives to any of the coordinates above but a cube's. They do not jump where s wraps around,
// as the GPU's own do, so no line shows along the seam.
fn seamless_lookup(st: vec2<f32>) -> Lookup {
    let dx = dpdx(st);
    let dy = dpdy(st);
    return Lookup(st, vec2(geometry::without_jump(dx.x, 1.0), dx.y), vec2(geometry::without_jump(dy.x, 1.0), dy.y));
}

// Fragment stage. `cube_coordinates`, with derivatives that do not jump at the cube's edges.
fn cube_lookup(position: vec3<f32>) -> Lookup {
    let axes = geometry::cube_face(position, false).axes;
    return Lookup(cube_coordinates(position), axes * dpdx(position), axes * dpdy(position));
}

// The lookups along the three axes, and weights for them that add up to 1.
struct TriplanarLookups {
    x: Lookup,
    y: Lookup,
    z: Lookup,
    weights: vec3<f32>,
}

// The image repeats once in each unit of `position`, whose changes along the screen are `dx` and `dy`. A greater
// `sharpness` narrows the blend, and 8 is usual.
fn triplanar_lookups(position: vec3<f32>, dx: vec3<f32>, dy: vec3<f32>, normal: vec3<f32>, sharpness: f32) -> TriplanarLookups {
    let side = select(vec3(-1.0), vec3(1.0), normal >= vec3(0.0));
    let extent = abs(normal);
    let weights = pow(extent / max(extent.x, max(extent.y, extent.z)) + 1e-6, vec3(sharpness));
    let down = vec3(0.0, -1.0, 0.0);
    let x = mat2x3(vec3(0.0, 0.0, -side.x), down);
    let y = mat2x3(vec3(1.0, 0.0, 0.0), vec3(0.0, 0.0, side.y));
    let z = mat2x3(vec3(side.z, 0.0, 0.0), down);
    return TriplanarLookups(
        Lookup(0.5 + position * x, dx * x, dy * x),
        Lookup(0.5 + position * y, dx * y, dy * y),
        Lookup(0.5 + position * z, dx * z, dy * z),
        weights / (weights.x + weights.y + weights.z),
    );
}

// Fragment stage. Blends the three lookups of `triplanar_lookups`. The sampler should repeat.
fn sample_triplanar(image: texture_2d<f32>, filtering: sampler, position: vec3<f32>, normal: vec3<f32>, sharpness: f32) -> vec4<f32> {
    let at = triplanar_lookups(position, dpdx(position), dpdy(position), normal, sharpness);
    return textureSampleGrad(image, filtering, at.x.st, at.x.dx, at.x.dy) * at.weights.x
        + textureSampleGrad(image, filtering, at.y.st, at.y.dx, at.y.dy) * at.weights.y
        + textureSampleGrad(image, filtering, at.z.st, at.z.dx, at.z.dy) * at.weights.z;
}

// Fragment stage. Takes a value's change along the screen's x and y to its gradient along the surface.
fn surface_from_screen(position: vec3<f32>, normal: vec3<f32>) -> mat2x3<f32> {
    let right = dpdx(position);
    let down = dpdy(position);
    let across = cross(down, normal);
    let area = dot(right, across);
    return mat2x3(across, cross(normal, right)) * select(0.0, 1.0 / area, abs(area) > 1e-30);
}

// Fragment stage. The unit `normal` of a surface, once each point has been raised by its `height`, in the units of
// `position`. It needs no tangents and no UVs.
fn bump_normal(position: vec3<f32>, normal: vec3<f32>, height: f32) -> vec3<f32> {
    return geometry::normalize_or(normal - surface_from_screen(position, normal) * vec2(dpdx(height), dpdy(height)), normal);
}

// What a cubemap shows in a `direction` of the world, blurred over `angle` radians if it has mipmaps.
fn sample_environment(cubemap: texture_cube<f32>, filtering: sampler, direction: vec3<f32>, angle: f32) -> vec3<f32> {
    // The mean angle of a texel is 1.6 radians divided by the side of a face.
    let level = log2(max(angle * f32(textureDimensions(cubemap).x) / 1.6, 1.0));
    // Cubemaps are left-handed.
    return textureSampleLevel(cubemap, filtering, direction * vec3(1.0, 1.0, -1.0), level).rgb;
}

// Fragment stage. The least `angle` at which a unit `direction` can be sampled without flicker.
fn pixel_angle(direction: vec3<f32>) -> f32 {
    return 0.7 * max(length(dpdx(direction)), length(dpdy(direction)));
}

// The direction from a cubemap's `viewpoint` to where a `ray` from `position` meets the walls of a box. With it, a
// reflection of a room stays in place as the eye moves.
fn direction_in_room(position: vec3<f32>, ray: vec3<f32>, room_min: vec3<f32>, room_max: vec3<f32>, viewpoint: vec3<f32>) -> vec3<f32> {
    let to_walls = select(position - room_min, room_max - position, ray >= vec3(0.0)) / max(abs(ray), vec3(1e-6));
    return position + ray * max(min(to_walls.x, min(to_walls.y, to_walls.z)), 0.0) - viewpoint;
}

// The four patterns below give 0 to 1, as a `Pattern` of size 1 does. `blur` is the width of a pixel in the units of
// `position`, such as `length(fwidth(position))`, and finer detail fades out. With 0 they are sharp.

// Gradient noise. More than one octave makes it fBm.
fn noise(position: vec3<f32>, blur: f32, octaves: u32, seed: u32) -> f32 {
    return pattern::fbm(pattern::Settings(0.0, seed, octaves, 1.0), position, blur);
}

// Noise with creases, for flames and smoke.
fn turbulence(position: vec3<f32>, blur: f32, octaves: u32, seed: u32) -> f32 {
    return pattern::turbulence(pattern::Settings(0.0, seed, octaves, 1.0), position, blur);
}

// The rings of a trunk along the y axis.
fn wood(position: vec3<f32>, blur: f32, seed: u32) -> f32 {
    return pattern::wood(pattern::Settings(0.0, seed, 1u, 1.0), position, blur);
}

// Veins that turbulence has bent.
fn marble(position: vec3<f32>, blur: f32, octaves: u32, seed: u32) -> f32 {
    return pattern::marble(pattern::Settings(0.0, seed, octaves, 1.0), position, blur);
}

// These are the variants of `Facing`.
const FACING_SPHERICAL: u32 = 0u;
const FACING_SCREEN: u32 = 1u;
const FACING_CYLINDRICAL: u32 = 2u;
const FACING_AXIAL: u32 = 3u;

// The rotation that turns +z toward the view, for a billboard at `origin`. Its y stays near the unit `axis`, or exactly
// on it if the facing is cylindrical or axial. It is a rotation in a mirror's view too, so lettering there is reversed.
fn billboard_rotation(facing: u32, origin: vec3<f32>, axis: vec3<f32>, view_from_world: mat4x4<f32>, is_orthographic: bool) -> mat3x3<f32> {
    let camera = transpose(mat3x3(view_from_world[0].xyz, view_from_world[1].xyz, view_from_world[2].xyz));
    let up = normalize(camera[1]);
    let back = normalize(camera[2]);
    if facing == FACING_SCREEN {
        return mat3x3(cross(up, back), up, back);
    }
    let ahead = select(geometry::normalize_or(camera * -(view_from_world * vec4(origin, 1.0)).xyz, back), back, is_orthographic);
    if facing != FACING_SPHERICAL {
        let x = geometry::unit_cross(axis, ahead, -up * sign(dot(axis, ahead)));
        return mat3x3(x, axis, cross(x, axis));
    }
    let x = -geometry::unit_cross(ahead, axis, up);
    return mat3x3(x, cross(ahead, x), ahead);
}
