#define_import_path bevy_veneer::texgen

#import bevy_pbr::mesh_view_bindings::view
#import bevy_render::maths::{PI, PI_2}
#import bevy_veneer::{bindings::surface, point::{Point, normalize_or}}

const MESH_UV: u32 = 0u;
const PLANAR: u32 = 1u;
const CYLINDER: u32 = 2u;
const SPHERE: u32 = 3u;
const TRIPLANAR: u32 = 4u;

const OBJECT: u32 = 0u;
const WORLD: u32 = 1u;

#ifdef VENEER_MAPPING
const MAPPING: u32 = #{VENEER_MAPPING}u;
const SPACE: u32 = #{VENEER_SPACE}u;
#else ifdef VERTEX_UVS_A
const MAPPING: u32 = MESH_UV;
const SPACE: u32 = OBJECT;
#else
const MAPPING: u32 = TRIPLANAR;
const SPACE: u32 = OBJECT;
#endif

// A place in an image, with its change from one pixel to the next. Unlike the GPU's own
// derivatives, these do not jump at a seam.
struct Lookup {
    st: vec2<f32>,
    dx: vec2<f32>,
    dy: vec2<f32>,
}

// Only a triplanar mapping has the second and the third.
struct Lookups {
    first: Lookup,
    second: Lookup,
    third: Lookup,
    weights: vec3<f32>,
}

fn is_blended() -> bool {
    return MAPPING == TRIPLANAR;
}

fn follows_mesh_uvs() -> bool {
    return MAPPING == MESH_UV;
}

fn continuous(st: vec2<f32>) -> Lookup {
    return Lookup(st, dpdx(st), dpdy(st));
}

// s goes once around the y axis.
fn around(place: vec3<f32>, t: f32) -> Lookup {
    var lookup = continuous(vec2(0.5 + atan2(place.x, select(place.z, 1e-12, place.z == 0.0)) / PI_2, t));
    lookup.dx.x -= round(lookup.dx.x);
    lookup.dy.x -= round(lookup.dy.x);
    return lookup;
}

fn along_axis(place: vec2<f32>, flip: vec2<f32>) -> Lookup {
    return Lookup(0.5 + place * flip, dpdx(place) * flip, dpdy(place) * flip);
}

fn triplanar(place: vec3<f32>, normal: vec3<f32>) -> Lookups {
    let side = select(vec3(-1.0), vec3(1.0), normal >= vec3(0.0));
    let reach = abs(normal);
    let weights = pow(reach / max(reach.x, max(reach.y, reach.z)) + 1e-6, vec3(surface.texgen.sharpness));
    return Lookups(
        along_axis(place.zy, vec2(-side.x, -1.0)),
        along_axis(place.xz, vec2(1.0, side.y)),
        along_axis(place.xy, vec2(side.z, -1.0)),
        weights / (weights.x + weights.y + weights.z),
    );
}

fn project(point: Point) -> Lookups {
    var position = vec4(point.rest_position, 1.0);
    var normal = point.rest_normal;
    if SPACE == WORLD {
        position = vec4(point.world_position, 1.0);
        normal = point.world_normal;
    } else if SPACE != OBJECT {
        position = view.view_from_world * vec4(point.world_position, 1.0);
        normal = (view.view_from_world * vec4(point.world_normal, 0.0)).xyz;
    }
    let place = surface.texgen.mapped_from_source * position;

    var lookups: Lookups;
    if MAPPING == MESH_UV {
        lookups.first = continuous(point.uv);
    } else if MAPPING == PLANAR {
        lookups.first = continuous(place.xy / select(place.w, 1e-12, place.w == 0.0));
    } else if MAPPING == CYLINDER {
        lookups.first = around(place.xyz, 0.5 - 0.5 * place.y);
    } else if MAPPING == SPHERE {
        lookups.first = around(place.xyz, 0.5 - atan2(place.y, length(place.xz) + 1e-12) / PI);
    } else {
        lookups = triplanar(place.xyz, normalize_or(surface.texgen.normal_transform * normal, vec3(0.0, 1.0, 0.0)));
    }
    return lookups;
}

fn moved(lookup: Lookup, transform: mat3x3<f32>) -> Lookup {
    let linear = mat2x2(transform[0].xy, transform[1].xy);
    return Lookup(linear * lookup.st + transform[2].xy, linear * lookup.dx, linear * lookup.dy);
}

fn transformed(lookups: Lookups, transform: mat3x3<f32>) -> Lookups {
    return Lookups(
        moved(lookups.first, transform),
        moved(lookups.second, transform),
        moved(lookups.third, transform),
        lookups.weights,
    );
}

fn generate(point: Point) -> Lookups {
    if MAPPING == MESH_UV {
        return project(point);
    }
    let s = surface.texgen.transform_s;
    let t = surface.texgen.transform_t;
    let offset = vec2(s.z, t.z) + vec2(s.w, t.w) * point.time;
    return transformed(project(point), mat3x3(vec3(s.x, t.x, 0.0), vec3(s.y, t.y, 0.0), vec3(offset, 1.0)));
}

fn sample_at(image: texture_2d<f32>, filtering: sampler, lookup: Lookup) -> vec4<f32> {
    let bias = exp2(view.mip_bias);
    return textureSampleGrad(image, filtering, lookup.st, lookup.dx * bias, lookup.dy * bias);
}

fn sample(image: texture_2d<f32>, filtering: sampler, lookups: Lookups) -> vec4<f32> {
    let first = sample_at(image, filtering, lookups.first);
    if !is_blended() {
        return first;
    }
    return first * lookups.weights.x
        + sample_at(image, filtering, lookups.second) * lookups.weights.y
        + sample_at(image, filtering, lookups.third) * lookups.weights.z;
}
