#define_import_path bevy_veneer::texgen

// Coordinates together with their derivatives, which unlike the GPU's own do not jump at a seam.

#import bevy_pbr::mesh_view_bindings::view
#import bevy_veneer::{bindings::{TexGenUniform, surface}, mapping, point::{Point, normalize_or}}

// The entity's own recipe. Without a `TexGen` it is the mesh's UVs, or else triplanar at rest.
#ifdef VENEER_TEXGEN
const OWN: u32 = #{VENEER_TEXGEN}u;
#else ifdef VERTEX_UVS_A
const OWN: u32 = 0u;
#else
const OWN: u32 = 0x104u;
#endif

// A sticker fades out as the cosine toward its source falls below this.
const GRAZING: f32 = 0.05;

// A place in an image, and its change from one pixel to the next.
struct Lookup {
    st: vec2<f32>,
    dx: vec2<f32>,
    dy: vec2<f32>,
}

struct Lookups {
    first: Lookup,
    // Only a triplanar mapping has the second and the third.
    is_blended: bool,
    second: Lookup,
    third: Lookup,
    weights: vec3<f32>,
    r: f32,
    // How far the point is painted at all.
    coverage: f32,
}

// Whether s and t run as the mesh's tangents do.
fn follows_tangents() -> bool {
#ifdef VENEER_TEXGEN
    return false;
#else
    return OWN == 0u;
#endif
}

// Weighing by the clip-space w undoes the interpolation's perspective.
fn at_vertex(point: Point, recipe: u32, settings: TexGenUniform, depth: f32) -> vec4<f32> {
    let choices = mapping::unpack(recipe);
    let strq = mapping::coordinates(point, choices, settings);
    return select(strq, strq * (depth / mapping::nonzero(strq.w)), choices.evaluation == mapping::AFFINE);
}

fn own_at_vertex(point: Point, depth: f32) -> vec4<f32> {
    return at_vertex(point, OWN, surface.texgen, depth);
}

fn along_axis(place: vec2<f32>, flip: vec2<f32>) -> Lookup {
    return Lookup(0.5 + place * flip, dpdx(place) * flip, dpdy(place) * flip);
}

fn triplanar(place: vec3<f32>, normal: vec3<f32>, sharpness: f32) -> Lookups {
    let side = select(vec3(-1.0), vec3(1.0), normal >= vec3(0.0));
    let reach = abs(normal);
    let weights = pow(reach / max(reach.x, max(reach.y, reach.z)) + 1e-6, vec3(sharpness));
    return Lookups(
        along_axis(place.zy, vec2(-side.x, -1.0)),
        true,
        along_axis(place.xz, vec2(1.0, side.y)),
        along_axis(place.xy, vec2(side.z, -1.0)),
        weights / (weights.x + weights.y + weights.z),
        0.0,
        1.0,
    );
}

// The share of the pixel that lies within the image.
fn within_image(lookup: Lookup) -> f32 {
    let inside = saturate(min(lookup.st, 1.0 - lookup.st) / max(abs(lookup.dx) + abs(lookup.dy), vec2(1e-12)) + 0.5);
    return inside.x * inside.y;
}

fn project(point: Point, choices: mapping::Choices, settings: TexGenUniform, interpolated: vec4<f32>) -> Lookups {
    let located = mapping::locate(point, choices, settings);
    let formula = choices.formula;
    var is_per_fragment = choices.evaluation == mapping::PER_FRAGMENT;
#ifdef PANE
    is_per_fragment = true;
#endif
    let strq = select(interpolated, mapping::coordinates(point, choices, settings), is_per_fragment);
    if formula == mapping::TRIPLANAR {
        return triplanar(strq.xyz, normalize_or(settings.normal_transform * located.normal, vec3(0.0, 1.0, 0.0)), settings.aim.x);
    }

    let place = strq.xyz / mapping::nonzero(strq.w);
    var lookup = Lookup(place.xy, dpdx(place.xy), dpdy(place.xy));
    if is_per_fragment && (formula == mapping::CUBE || formula == mapping::DIE) {
        let hit = mapping::on_shape(located, choices, settings);
        let across = mapping::side_of_cube(hit, formula == mapping::DIE).across;
        lookup = Lookup(place.xy, across * dpdx(hit), across * dpdy(hit));
    } else if is_per_fragment && (formula == mapping::CYLINDER || formula == mapping::SPHERE || formula == mapping::LABEL) {
        let turn = select(1.0, settings.aim.x, formula == mapping::LABEL);
        lookup.dx.x -= turn * round(lookup.dx.x / turn);
        lookup.dy.x -= turn * round(lookup.dy.x / turn);
    }

    var coverage = 1.0;
    if formula == mapping::STICKER {
        let toward_source = normalize_or(settings.aim.xyz - located.position * settings.aim.w, vec3(0.0));
        let facing = saturate(dot(toward_source, located.normal) * point.side / GRAZING);
        coverage = select(0.0, within_image(lookup) * facing, strq.w > 0.0 && place.z > 0.0 && place.z < 1.001);
    } else if formula == mapping::LABEL {
        coverage = within_image(lookup);
    }
    return Lookups(lookup, false, lookup, lookup, vec3(1.0, 0.0, 0.0), place.z, coverage);
}

fn moved(lookup: Lookup, transform: mat3x3<f32>) -> Lookup {
    let linear = mat2x2(transform[0].xy, transform[1].xy);
    return Lookup(linear * lookup.st + transform[2].xy, linear * lookup.dx, linear * lookup.dy);
}

fn transformed(before: Lookups, transform: mat3x3<f32>) -> Lookups {
    var lookups = before;
    lookups.first = moved(before.first, transform);
    lookups.second = moved(before.second, transform);
    lookups.third = moved(before.third, transform);
    return lookups;
}

fn generate_by(point: Point, recipe: u32, settings: TexGenUniform, interpolated: vec4<f32>) -> Lookups {
    let s = settings.transform_s;
    let t = settings.transform_t;
    let offset = vec2(s.z, t.z) + vec2(s.w, t.w) * point.time;
    let transform = mat3x3(vec3(s.x, t.x, 0.0), vec3(s.y, t.y, 0.0), vec3(offset, 1.0));
    return transformed(project(point, mapping::unpack(recipe), settings, interpolated), transform);
}

fn generate(point: Point) -> Lookups {
    return generate_by(point, OWN, surface.texgen, point.interpolated[0]);
}

fn sample_at(image: texture_2d<f32>, filtering: sampler, lookup: Lookup) -> vec4<f32> {
    let bias = exp2(view.mip_bias);
    return textureSampleGrad(image, filtering, lookup.st, lookup.dx * bias, lookup.dy * bias);
}
