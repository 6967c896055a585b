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
    r_change: vec2<f32>,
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

// `spread` holds a place, then its change along the screen's x and y.
fn along_axis(spread: mat3x3<f32>, s: vec3<f32>, t: vec3<f32>) -> Lookup {
    let flat = transpose(mat2x3(s, t)) * spread;
    return Lookup(0.5 + flat[0], flat[1], flat[2]);
}

fn triplanar(spread: mat3x3<f32>, normal: vec3<f32>, sharpness: f32) -> Lookups {
    let side = select(vec3(-1.0), vec3(1.0), normal >= vec3(0.0));
    let reach = abs(normal);
    let weights = pow(reach / max(reach.x, max(reach.y, reach.z)) + 1e-6, vec3(sharpness));
    let down = vec3(0.0, -1.0, 0.0);
    return Lookups(
        along_axis(spread, vec3(0.0, 0.0, -side.x), down),
        true,
        along_axis(spread, vec3(1.0, 0.0, 0.0), vec3(0.0, 0.0, side.y)),
        along_axis(spread, vec3(side.z, 0.0, 0.0), down),
        weights / (weights.x + weights.y + weights.z),
        0.0,
        vec2(0.0),
        1.0,
    );
}

// The share of the pixel that lies within the image.
fn within_image(lookup: Lookup) -> f32 {
    let inside = saturate(min(lookup.st, 1.0 - lookup.st) / max(abs(lookup.dx) + abs(lookup.dy), vec2(1e-12)) + 0.5);
    return inside.x * inside.y;
}

fn painted(point: Point, choices: mapping::Choices, settings: TexGenUniform, spread: mat3x3<f32>, q: f32) -> Lookups {
    let located = mapping::locate(point, choices, settings);
    if choices.formula == mapping::TRIPLANAR {
        return triplanar(spread, normalize_or(settings.normal_transform * located.normal, vec3(0.0, 1.0, 0.0)), settings.aim.x);
    }
    let lookup = Lookup(spread[0].xy, spread[1].xy, spread[2].xy);
    let r = spread[0].z;
    var coverage = 1.0;
    if choices.formula == mapping::STICKER {
        let toward_source = normalize_or(settings.aim.xyz - located.position * settings.aim.w, vec3(0.0));
        let facing = saturate(dot(toward_source, located.normal) * point.side / GRAZING);
        coverage = select(0.0, within_image(lookup) * facing, q > 0.0 && r > 0.0 && r < 1.001);
    } else if choices.formula == mapping::LABEL {
        coverage = within_image(lookup);
    }
    return Lookups(lookup, false, lookup, lookup, vec3(1.0, 0.0, 0.0), r, vec2(spread[1].z, spread[2].z), coverage);
}

fn project(point: Point, choices: mapping::Choices, settings: TexGenUniform, interpolated: vec4<f32>) -> Lookups {
    let formula = choices.formula;
    var is_per_fragment = choices.evaluation == mapping::PER_FRAGMENT;
#ifdef PANE
    is_per_fragment = true;
#endif
    let strq = select(interpolated, mapping::coordinates(point, choices, settings), is_per_fragment);
    let place = strq.xyz / mapping::nonzero(strq.w);
    var dx = dpdx(place);
    var dy = dpdy(place);
    if is_per_fragment && (formula == mapping::CUBE || formula == mapping::DIE) {
        let hit = mapping::on_shape(mapping::locate(point, choices, settings), choices, settings);
        let across = mapping::side_of_cube(hit, formula == mapping::DIE).across;
        dx = vec3(across * dpdx(hit), 0.0);
        dy = vec3(across * dpdy(hit), 0.0);
    } else if is_per_fragment && (formula == mapping::CYLINDER || formula == mapping::SPHERE || formula == mapping::LABEL) {
        let turn = select(1.0, settings.aim.x, formula == mapping::LABEL);
        dx.x -= turn * round(dx.x / turn);
        dy.x -= turn * round(dy.x / turn);
    }
    var spread = mat3x3(place, dx, dy);
#ifdef VENEER_PARALLAX
    spread[0] += mat2x3(dx, dy) * point.parallax;
#endif
    return painted(point, choices, settings, spread, strq.w);
}

fn aside(lookup: Lookup, pixels: vec2<f32>) -> Lookup {
    return Lookup(lookup.st + mat2x2(lookup.dx, lookup.dy) * pixels, lookup.dx, lookup.dy);
}

// What they would be that many pixels aside, were the mapping linear.
fn shifted(before: Lookups, pixels: vec2<f32>) -> Lookups {
    var lookups = before;
    lookups.first = aside(before.first, pixels);
    lookups.second = aside(before.second, pixels);
    lookups.third = aside(before.third, pixels);
    lookups.r += dot(before.r_change, pixels);
    return lookups;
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

fn transform_of(settings: TexGenUniform, time: f32) -> mat3x3<f32> {
    let s = settings.transform_s;
    let t = settings.transform_t;
    return mat3x3(vec3(s.x, t.x, 0.0), vec3(s.y, t.y, 0.0), vec3(vec2(s.z, t.z) + vec2(s.w, t.w) * time, 1.0));
}

// Without derivatives, for the vertex stage.
fn pinpoint(point: Point, recipe: u32, settings: TexGenUniform) -> Lookups {
    let choices = mapping::unpack(recipe);
    let strq = mapping::coordinates(point, choices, settings);
    let spread = mat3x3(strq.xyz / mapping::nonzero(strq.w), vec3(0.0), vec3(0.0));
    return transformed(painted(point, choices, settings, spread, strq.w), transform_of(settings, point.time));
}

fn own_pinpoint(point: Point) -> Lookups {
    return pinpoint(point, OWN, surface.texgen);
}

fn generate_by(point: Point, recipe: u32, settings: TexGenUniform, interpolated: vec4<f32>) -> Lookups {
    return transformed(project(point, mapping::unpack(recipe), settings, interpolated), transform_of(settings, point.time));
}

fn generate(point: Point) -> Lookups {
    return generate_by(point, OWN, surface.texgen, point.interpolated[0]);
}

fn sample_at(image: texture_2d<f32>, filtering: sampler, lookup: Lookup) -> vec4<f32> {
    let bias = exp2(view.mip_bias);
    return textureSampleGrad(image, filtering, lookup.st, lookup.dx * bias, lookup.dy * bias);
}
