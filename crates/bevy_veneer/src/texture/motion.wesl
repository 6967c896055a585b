// Finds how far a texture has moved across its surface since the last frame, for motion vectors.
//
// The coordinates are evaluated at one point of the surface for both frames. Their difference, divided by their change
// per pixel, is the distance in pixels to the point that showed this texel in the last frame.

import package::{
    surface::{parameters::select_previous_frame, point::Point},
    texture::{
        source::{source, source::Source},
        texgen::{mapping, texgen, texgen::Lookups},
    },
};

// Solves `steps * pixels = change` by least squares. It gives the shortest answer where there are many, as for stripes.
fn pixels_for(steps: mat2x3<f32>, change: vec3<f32>) -> vec2<f32> {
    let scale = inverseSqrt(max(dot(steps[0], steps[0]) + dot(steps[1], steps[1]), 1e-30));
    let x = steps[0] * scale;
    let y = steps[1] * scale;
    let gram = vec3(dot(x, x), dot(y, y), dot(x, y)) + vec3(1e-4, 1e-4, 0.0);
    let along = vec2(dot(x, change), dot(y, change)) * scale;
    return (gram.yx * along - gram.z * along.yx) / (gram.x * gram.y - gram.z * gram.z);
}

// A mapping that follows the normal or the line of sight does not slide along the surface, and gets no motion.
fn slides(bits: u32) -> bool {
    let choices = mapping::unpack(bits);
    return choices.formula <= mapping::CYLINDER_DECAL && choices.ray <= mapping::CENTROID;
}

fn image_motion(lookups: Lookups, now: Lookups, before: Lookups) -> vec2<f32> {
    let lookup = texgen::strongest(lookups, lookups.weights);
    let change = texgen::strongest(now, lookups.weights).st - texgen::strongest(before, lookups.weights).st;
    // A jump by whole repeats shows no motion. It happens at a seam, and when a game wraps its offset.
    return pixels_for(mat2x3(vec3(lookup.dx, 0.0), vec3(lookup.dy, 0.0)), vec3(change - round(change), 0.0));
}

// The motion of the material's own textures. `previous` is the same point of the surface in the last frame.
fn of_material(point: Point, previous: Point, lookups: Lookups) -> vec2<f32> {
    let now = texgen::material_lookups_at_point(point);
    select_previous_frame(true);
    let before = texgen::material_lookups_at_point(previous);
    select_previous_frame(false);
    return select(vec2(0.0), image_motion(lookups, now, before), slides(texgen::ENTITY_MAPPING) && lookups.coverage > 0.5);
}

// The motion of a source whose lookups at `point` are `lookups`.
fn of_source(used: Source, point: Point, previous: Point, lookups: Lookups) -> vec2<f32> {
    let now = source::lookups_at_point(used, point);
    let solid_now = source::solid_of(used, now);
    select_previous_frame(true);
    let before = source::lookups_at_point(used, previous);
    let solid_before = source::solid_of(used, before);
    select_previous_frame(false);

    var pixels = image_motion(lookups, now, before);
    if used.kind != source::IMAGE {
        // A colour map and isolines show only the third coordinate.
        let shown = select(vec3(1.0), vec3(0.0, 0.0, 1.0), used.kind < source::PATTERN);
        let solid = source::solid_of(used, lookups);
        pixels = pixels_for(mat2x3(solid.dx * shown, solid.dy * shown), (solid_now.position - solid_before.position) * shown);
    }
    return select(vec2(0.0), pixels, slides(select(texgen::ENTITY_MAPPING, used.mapping, used.has_coordinates)) && lookups.coverage > 0.5);
}

// A pixel has one motion vector, so the upper of two textures decides it, if that one moves at all.
fn prefer_moving(lower: vec2<f32>, upper: vec2<f32>) -> vec2<f32> {
    return select(lower, upper, dot(upper, upper) > 1e-4);
}
