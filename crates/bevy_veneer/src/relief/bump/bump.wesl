// All relief is a gradient of height along the surface. Gradients add up, whichever mapping made them, and the normal
// tilts against their sum.

import package::{
    surface::{parameters::parameter, point::Point},
    texture::{
        source::source,
        tangent_frame::{slope_of_normal, surface_from_screen, tilted, unit_frame, uses_tangents},
        texgen::{texgen, texgen::{Lookup, Lookups}},
    },
};

@if(VENEER_BUMP_TEXTURE) {
    @group(constants::MATERIAL_BIND_GROUP) @binding(constants::VENEER_BUMP_TEXTURE) var bump_texture: texture_2d<f32>;
    @group(constants::MATERIAL_BIND_GROUP) @binding(constants::VENEER_BUMP_SAMPLER) var bump_sampler: sampler;
}

// Parallax treats a line of sight as if its cosine to the normal were at least this.
const FLATTEST_SIGHT: f32 = 0.15;

fn bump_source() -> source::Source {
    return source::unpack(constants::VENEER_BUMP_SOURCE, constants::VENEER_BUMP_MAPPING);
}

// The factors on the slopes along s and t.
fn scale() -> vec2<f32> {
    return parameter(constants::VENEER_BUMP).xy;
}

fn relief(lookups: Lookups) -> vec3<f32> {
    @if(VENEER_BUMP_TEXTURE) return source::image_relief(bump_source(), bump_texture, bump_sampler, lookups);
    @else return source::solid_relief(bump_source(), lookups);
}

@if(VENEER_BUMP_NORMALS)
fn normal_gradient(point: Point, screen: mat2x3<f32>, lookup: Lookup) -> vec3<f32> {
    let texel = source::as_normal(bump_source(), texgen::sample_at(bump_texture, bump_sampler, lookup));
    let is_inherited = !bump_source().has_coordinates;
    // A negative `repeat` mirrors the map. The derivatives of a lookup know that, but a mesh's tangents do not.
    let signs = select(vec2(1.0), sign(source::repeats(bump_source())), uses_tangents(is_inherited));
    return unit_frame(point, screen, lookup, is_inherited) * (slope_of_normal(texel) * scale() * signs);
}

// `normal` with the `BumpMap`'s relief added.
fn bumped(normal: vec3<f32>, point: Point, inherited: Lookups) -> vec3<f32> {
    let screen = surface_from_screen(point);
    let lookups = source::lookups_at_fragment(bump_source(), point, inherited, vec4(0.0));
    @if(VENEER_BUMP_NORMALS) {
        var gradient = normal_gradient(point, screen, lookups.first);
        if lookups.is_blended {
            let others = mat2x3(normal_gradient(point, screen, lookups.second), normal_gradient(point, screen, lookups.third));
            gradient = gradient * lookups.weights.x + others * lookups.weights.yz;
        }
    } @else {
        let gradient = screen * relief(lookups).xy * scale().x;
    }
    return tilted(normal, point, gradient * lookups.coverage);
}

// The depth runs from 0 at the top of the relief to 1 at its bottom.
fn depth_at(lookups: Lookups, pixels: vec2<f32>) -> f32 {
    let height = saturate(relief(texgen::shifted(lookups, pixels)).z);
    return select(1.0 - height, height, scale().x < 0.0);
}

// How many pixels away the line of sight meets the relief, whose top is the mesh's surface.
fn parallax(point: Point, inherited: Lookups, eye: vec3<f32>) -> vec2<f32> {
    let lookups = source::lookups_at_fragment(bump_source(), point, inherited, vec4(0.0));
    let cosine = max(abs(dot(eye, point.world_normal)), FLATTEST_SIGHT);
    let at_bottom = -eye * surface_from_screen(point) * abs(scale().x) * lookups.coverage / cosine;
    let steps = parameter(constants::VENEER_BUMP).z;
    let step = 1.0 / steps;
    var depth = 0.0;
    var clearance = depth_at(lookups, vec2(0.0));
    for (var taken = 0.0; taken < steps && clearance > 0.0; taken += 1.0) {
        let next = depth_at(lookups, at_bottom * (depth + step)) - depth - step;
        depth += step * select(1.0, clearance / (clearance - next), next < 0.0);
        clearance = next;
    }
    return at_bottom * depth;
}
