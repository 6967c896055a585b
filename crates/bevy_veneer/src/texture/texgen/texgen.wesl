// Texture coordinates together with their derivatives, which do not jump at a seam as the GPU's own do.

import bevy_pbr::render::mesh_view_bindings::view;
import package::{
    library,
    library::geometry::{cube_face, nonzero, normalize_or, without_jump},
    surface::{material::uv_transform, parameters::frame_time, point::Point},
    texture::texgen::mapping,
};

// These are the choices of the entity's own mapping. Without a `TexGen` it is the mesh's UVs, or else triplanar at rest.
@if(VENEER_TEXGEN)
const ENTITY_MAPPING: u32 = constants::VENEER_TEXGEN;
@elif(VERTEX_UVS_A)
const ENTITY_MAPPING: u32 = 0u;
@else
const ENTITY_MAPPING: u32 = 0x104u;

// A decal fades out as the cosine toward its source falls below this.
const GRAZING: f32 = 0.05;

// A position in an image, and its change from one pixel to the next.
struct Lookup {
    st: vec2<f32>,
    dx: vec2<f32>,
    dy: vec2<f32>,
    // The image ends along these axes, as it does at the poles of a globe, so its opposite edge must not blend in.
    // Both are false unless `VENEER_IMAGE_ENDS` is set.
    ends: vec2<bool>,
}

struct Lookups {
    first: Lookup,
    // Only a triplanar mapping blends in the second and the third.
    is_blended: bool,
    second: Lookup,
    third: Lookup,
    weights: vec3<f32>,
    r: f32,
    r_change: vec2<f32>,
    // This is 0 outside a decal, and 1 where the mapping applies in full.
    coverage: f32,
}

// Whether s and t run along the mesh's tangents.
fn follows_tangents() -> bool {
    return ENTITY_MAPPING == 0u;
}

// The varying of a mapping that is evaluated at the vertices. Multiplying by the clip-space w cancels the
// interpolator's perspective correction.
fn at_vertex(point: Point, bits: u32, clip_w: f32) -> vec4<f32> {
    let choices = mapping::unpack(bits);
    let strq = mapping::coordinates(point, choices);
    return select(strq, strq * (clip_w / nonzero(strq.w)), choices.evaluation == mapping::AFFINE);
}

fn without_ends(lookup: library::Lookup) -> Lookup {
    return Lookup(lookup.st, lookup.dx, lookup.dy, vec2(false));
}

// The columns of `footprint` are a position and its changes along the screen's x and y.
fn triplanar(footprint: mat3x3<f32>, normal: vec3<f32>, sharpness: f32) -> Lookups {
    let planes = library::triplanar_lookups(footprint[0], footprint[1], footprint[2], normal, sharpness);
    return Lookups(without_ends(planes.x), true, without_ends(planes.y), without_ends(planes.z), planes.weights, 0.0, vec2(0.0), 1.0);
}

// The fraction of the pixel that lies within the image.
fn within_image(lookup: Lookup) -> f32 {
    let inside = saturate(min(lookup.st, 1.0 - lookup.st) / max(abs(lookup.dx) + abs(lookup.dy), vec2(1e-12)) + 0.5);
    return inside.x * inside.y;
}

fn ends_of(formula: u32) -> vec2<bool> {
    let is_single_copy = formula == mapping::DECAL || formula == mapping::WINDOW || (formula >= mapping::CUBE && formula <= mapping::SPHERE_MAP);
    return vec2(is_single_copy, is_single_copy || formula == mapping::CYLINDER || formula == mapping::SPHERE);
}

// How much of the pixel a decal covers. It is 1 for any other mapping.
fn decal_coverage(point: Point, choices: mapping::Choices, lookup: Lookup, r: f32, q: f32) -> f32 {
    if choices.formula == mapping::DECAL {
        let located = mapping::locate(point, choices);
        let aim = mapping::aim(choices);
        let toward_source = normalize_or(aim.xyz - located.position * aim.w, vec3(0.0));
        let facing = saturate(dot(toward_source, located.normal) * point.side / GRAZING);
        return select(0.0, within_image(lookup) * facing, q > 0.0 && r > 0.0 && r < 1.001);
    } else if choices.formula == mapping::CYLINDER_DECAL {
        return within_image(lookup);
    }
    return 1.0;
}

fn to_lookups(point: Point, choices: mapping::Choices, footprint: mat3x3<f32>, q: f32) -> Lookups {
    @if(VENEER_TRIPLANAR_MAPPING || !VERTEX_UVS_A)
    if choices.formula == mapping::TRIPLANAR {
        let located = mapping::locate(point, choices);
        let normal = mapping::mapped_normal(choices, located.normal) / mapping::triplanar_stretch(point, choices);
        return triplanar(footprint, normalize_or(normal, vec3(0.0, 1.0, 0.0)), mapping::aim(choices).x);
    }

    var lookup = Lookup(footprint[0].xy, footprint[1].xy, footprint[2].xy, vec2(false));
    @if(VENEER_IMAGE_ENDS) lookup.ends = ends_of(choices.formula);

    let r = footprint[0].z;
    @if(VENEER_DECAL_MAPPING) let coverage = decal_coverage(point, choices, lookup, r, q);
    @else let coverage = 1.0;
    return Lookups(lookup, false, lookup, lookup, vec3(1.0, 0.0, 0.0), r, vec2(footprint[1].z, footprint[2].z), coverage);
}

// The lookups of a mapping at a fragment. `interpolated` is what `at_vertex` gave, if the mapping is evaluated there.
fn at_fragment(point: Point, bits: u32, interpolated: vec4<f32>) -> Lookups {
    let choices = mapping::unpack(bits);
    let formula = choices.formula;
    @if(VENEER_NO_VARYINGS) let is_per_fragment = true;
    @else let is_per_fragment = choices.evaluation == mapping::PER_FRAGMENT;
    let strq = select(interpolated, mapping::coordinates(point, choices), is_per_fragment);
    let position = strq.xyz / nonzero(strq.w);
    var dx = dpdx(position);
    var dy = dpdy(position);

    @if(VENEER_SHAPE_MAPPING)
    if is_per_fragment && (formula == mapping::CUBE || formula == mapping::DIE) {
        // The neighbouring pixel may lie on another face, so the derivatives are taken on the cube itself.
        let hit = mapping::on_shape(mapping::locate(point, choices), choices);
        let axes = cube_face(hit, formula == mapping::DIE).axes;
        dx = vec3(axes * dpdx(hit), 0.0);
        dy = vec3(axes * dpdy(hit), 0.0);
    } else if is_per_fragment && (formula == mapping::CYLINDER || formula == mapping::SPHERE || formula == mapping::CYLINDER_DECAL) {
        // Across the seam, s jumps by one whole turn.
        let turn = select(1.0, mapping::aim(choices).x, formula == mapping::CYLINDER_DECAL);
        dx.x = without_jump(dx.x, turn);
        dy.x = without_jump(dy.x, turn);
    }

    var footprint = mat3x3(position, dx, dy);
    @if(VENEER_PARALLAX) footprint[0] += mat2x3(dx, dy) * point.parallax;
    return transformed(to_lookups(point, choices, footprint, strq.w), mapping::texture_transform(choices, frame_time()));
}

// The same with derivatives of zero, for the vertex stage and for other frames.
fn at_point(point: Point, bits: u32) -> Lookups {
    let choices = mapping::unpack(bits);
    let strq = mapping::coordinates(point, choices);
    let footprint = mat3x3(strq.xyz / nonzero(strq.w), vec3(0.0), vec3(0.0));
    return transformed(to_lookups(point, choices, footprint, strq.w), mapping::texture_transform(choices, frame_time()));
}

@if(VENEER_ADAPTED_FRAGMENT)
fn offset_lookup(lookup: Lookup, offset: vec2<f32>) -> Lookup {
    return Lookup(lookup.st + offset, lookup.dx + dpdx(offset), lookup.dy + dpdy(offset), lookup.ends & (offset == vec2(0.0)));
}

// The lookups of the material's own textures, which other sources inherit.
fn material_lookups(point: Point) -> Lookups {
    var lookups = at_fragment(point, ENTITY_MAPPING, point.interpolated[0]);
    @if(VENEER_ADAPTED_FRAGMENT) {
        lookups.first = offset_lookup(lookups.first, point.custom_offset);
        lookups.second = offset_lookup(lookups.second, point.custom_offset);
        lookups.third = offset_lookup(lookups.third, point.custom_offset);
    }
    return transformed(lookups, uv_transform());
}

fn material_lookups_at_point(point: Point) -> Lookups {
    return transformed(at_point(point, ENTITY_MAPPING), uv_transform());
}

// The lookups that many pixels away, as if the mapping were linear.
fn shifted(before: Lookups, pixels: vec2<f32>) -> Lookups {
    var lookups = before;
    lookups.first.st += mat2x2(before.first.dx, before.first.dy) * pixels;
    lookups.second.st += mat2x2(before.second.dx, before.second.dy) * pixels;
    lookups.third.st += mat2x2(before.third.dx, before.third.dy) * pixels;
    lookups.r += dot(before.r_change, pixels);
    return lookups;
}

fn transformed_lookup(lookup: Lookup, transform: mat3x3<f32>) -> Lookup {
    let axes = mat2x2(transform[0].xy, transform[1].xy);
    // An image that is moved or scaled along an axis must repeat there, or its edge would smear.
    let rows = transpose(transform);
    let is_unchanged = vec2(all(rows[0] == vec3(1.0, 0.0, 0.0)), all(rows[1] == vec3(0.0, 1.0, 0.0)));
    return Lookup(axes * lookup.st + transform[2].xy, axes * lookup.dx, axes * lookup.dy, lookup.ends & is_unchanged);
}

fn transformed(before: Lookups, transform: mat3x3<f32>) -> Lookups {
    var lookups = before;
    lookups.first = transformed_lookup(before.first, transform);
    lookups.second = transformed_lookup(before.second, transform);
    lookups.third = transformed_lookup(before.third, transform);
    return lookups;
}

fn repeated(lookups: Lookups, count: vec2<f32>) -> Lookups {
    return transformed(lookups, mat3x3(count.x, 0.0, 0.0, 0.0, count.y, 0.0, 0.0, 0.0, 1.0));
}

fn with_ends(before: Lookups, ends: vec2<bool>) -> Lookups {
    var lookups = before;
    lookups.first.ends = ends;
    lookups.second.ends = ends;
    lookups.third.ends = ends;
    return lookups;
}

// Of a triplanar mapping's three lookups, the one that `weights` favours most.
fn strongest(lookups: Lookups, weights: vec3<f32>) -> Lookup {
    if weights.z > max(weights.x, weights.y) {
        return lookups.third;
    } else if weights.y > weights.x {
        return lookups.second;
    }
    return lookups.first;
}

// Whether a filter that spans `span` texels would read beyond an edge at which the image ends. The sampler repeats
// even there, so that a texture can start to scroll and keep its bind group, and `sample_at_end` clamps in its place.
fn is_at_end(image: texture_2d<f32>, lookup: Lookup, span: f32) -> bool {
    let margin = max(span, 1.0) / vec2<f32>(textureDimensions(image));
    return any(lookup.ends & (min(lookup.st, 1.0 - lookup.st) < margin));
}

// Each of the two mipmap levels is read half a texel of its own inside the edge.
fn sample_at_end(image: texture_2d<f32>, filtering: sampler, lookup: Lookup, span: f32) -> vec4<f32> {
    let level = clamp(log2(max(span, 1.0)), 0.0, f32(textureNumLevels(image) - 1u));
    var sum = vec4(0.0);
    for (var each = floor(level); each < level + 1.0 - 1e-4; each += 1.0) {
        let margin = 0.5 / vec2<f32>(max(textureDimensions(image) >> vec2(u32(each)), vec2(1u)));
        let st = select(lookup.st, clamp(lookup.st, margin, 1.0 - margin), lookup.ends);
        sum += textureSampleLevel(image, filtering, st, each) * (1.0 - abs(level - each));
    }
    return sum;
}

// How many texels the longer side of the pixel's footprint spans.
fn texel_span(image: texture_2d<f32>, lookup: Lookup) -> f32 {
    let size = vec2<f32>(textureDimensions(image));
    return max(length(lookup.dx * size), length(lookup.dy * size));
}

fn sample_at(image: texture_2d<f32>, filtering: sampler, lookup: Lookup) -> vec4<f32> {
    let bias = exp2(view.mip_bias);
    @if(VENEER_IMAGE_ENDS) {
        let span = texel_span(image, lookup) * bias;
        if is_at_end(image, lookup, span) {
            return sample_at_end(image, filtering, lookup, span);
        }
    }
    return textureSampleGrad(image, filtering, lookup.st, lookup.dx * bias, lookup.dy * bias);
}
