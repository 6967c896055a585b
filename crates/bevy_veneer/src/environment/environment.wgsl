#define_import_path bevy_veneer::environment

#import bevy_pbr::mesh_view_bindings::view
#import bevy_veneer::{
    bindings::{environment_texture, shared_sampler, surface},
    combine::combined,
    point::{linear_part, normalize_or, reflected_share},
}

#ifdef VENEER_ENVIRONMENT
const COMBINE: u32 = #{VENEER_ENVIRONMENT}u;
#else
const COMBINE: u32 = 0u;
#endif

// The mean width of a face's texels is this over their number, in radians.
const FACE_ANGLE: f32 = 1.6;
// The brightest colour that a half-float target holds.
const BRIGHTEST: f32 = 65000.0;

struct Look {
    reflection: vec3<f32>,
    refraction: vec3<f32>,
    share: f32,
}

fn anchor_from_world(toward_eye: vec3<f32>) -> mat3x3<f32> {
    let view_from_world = linear_part(view.view_from_world);
#ifdef VENEER_ENVIRONMENT_ON_EYE
    return view_from_world;
#else ifdef VENEER_ENVIRONMENT_ON_SIGHT
    let z = normalize(view_from_world * toward_eye);
    let x = normalize_or(vec3(z.z, 0.0, -z.x), vec3(1.0, 0.0, 0.0));
    return transpose(mat3x3(x, cross(z, x), z)) * view_from_world;
#else
    return mat3x3(1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0);
#endif
}

fn seen_along(ray: vec3<f32>, position: vec3<f32>, toward_eye: vec3<f32>) -> vec3<f32> {
    let settings = surface.environment;
    var target_direction = ray;
#ifdef VENEER_ENVIRONMENT_ROOM
    let to_walls = select(position - settings.room_min, settings.room_max - position, ray >= vec3(0.0)) / max(abs(ray), vec3(1e-6));
    target_direction = position + ray * max(min(to_walls.x, min(to_walls.y, to_walls.z)), 0.0) - settings.viewpoint;
#endif
    let direction = normalize_or(settings.cube_from_world * (anchor_from_world(toward_eye) * target_direction), vec3(0.0, 1.0, 0.0));
    let cone = max(settings.blur, max(length(dpdx(direction)), length(dpdy(direction))) * 0.7);
    let level = log2(max(cone * f32(textureDimensions(environment_texture).x) / FACE_ANGLE, 1.0));
    return min(textureSampleLevel(environment_texture, shared_sampler, direction, level).rgb * settings.tint, vec3(BRIGHTEST));
}

fn look(position: vec3<f32>, normal: vec3<f32>, toward_eye: vec3<f32>) -> Look {
    let settings = surface.environment;
    let mirrored = reflect(-toward_eye, normal);
    let cosine = dot(normal, toward_eye);
    var seen = Look(seen_along(mirrored, position, toward_eye), vec3(0.0), reflected_share(settings.reflectivity, settings.fresnel, abs(cosine)));
#ifdef VENEER_ENVIRONMENT_REFRACTS
    // Beyond the critical angle there is no refracted ray, and all is reflected.
    let bent = normalize_or(refract(-toward_eye, select(-normal, normal, cosine >= 0.0), settings.bending), mirrored);
    seen.refraction = seen_along(bent, position, toward_eye);
#endif
    return seen;
}

fn over(seen: Look, lit: vec3<f32>, base_color: vec3<f32>) -> vec3<f32> {
    var below = lit;
#ifdef VENEER_ENVIRONMENT_REFRACTS
    below = seen.refraction * base_color;
#endif
    return mix(below, combined(vec4(below, 1.0), vec4(seen.reflection, 1.0), COMBINE, surface.environment.constant).rgb, seen.share);
}
