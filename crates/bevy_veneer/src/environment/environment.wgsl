#define_import_path bevy_veneer::environment

// Looks up an `EnvironmentMap`'s reflection and refraction, and mixes them with the lit material.

#import bevy_pbr::mesh_view_bindings::view
#import bevy_veneer::{
    combine,
    parameters::{choice, linear_sampler, offset_of, parameter, parameter_matrix},
    point::{linear_part, normalize_or, reflection_factor},
}

@group(#{MATERIAL_BIND_GROUP}) @binding(#{VENEER_ENVIRONMENT_TEXTURE}) var cubemap: texture_cube<f32>;

const CHOICES: u32 = #{VENEER_ENVIRONMENT}u;

// These are the variants of `Anchor`.
const EYE: u32 = 1u;
const LINE_OF_SIGHT: u32 = 2u;

// The mean angle of a texel, in radians, is this divided by the side of a face.
const FACE_ANGLE: f32 = 1.6;
// A half-float target holds nothing brighter.
const BRIGHTEST: f32 = 65000.0;

struct Settings {
    cube_from_anchor: mat3x3<f32>,
    reflectivity: f32,
    fresnel: f32,
    // This is the width of the reflected cone, in radians.
    blur: f32,
    tint: vec3<f32>,
    inverse_ior: f32,
    constant: vec3<f32>,
}

struct EnvironmentSample {
    reflection: vec3<f32>,
    refraction: vec3<f32>,
    reflected_fraction: f32,
}

fn setting(index: u32) -> vec4<f32> {
    return parameter(offset_of(CHOICES) + index);
}

fn read_settings() -> Settings {
    return Settings(parameter_matrix(offset_of(CHOICES)), setting(0u).w, setting(1u).w, setting(2u).w, setting(3u).rgb, setting(3u).w, setting(4u).rgb);
}

fn refracts() -> bool {
    return choice(CHOICES, 2u) != 0u;
}

// Whether the reflection leaves nothing of the material to see, so that it need not be lit.
fn hides_material() -> bool {
    return choice(CHOICES, 0u) == combine::REPLACE && read_settings().reflectivity >= 1.0;
}

fn in_anchor_space(direction: vec3<f32>, toward_eye: vec3<f32>) -> vec3<f32> {
    let view_from_world = linear_part(view.view_from_world);
    if choice(CHOICES, 1u) == EYE {
        return view_from_world * direction;
    } else if choice(CHOICES, 1u) == LINE_OF_SIGHT {
        let z = normalize(view_from_world * toward_eye);
        let x = normalize_or(vec3(z.z, 0.0, -z.x), vec3(1.0, 0.0, 0.0));
        return (view_from_world * direction) * mat3x3(x, cross(z, x), z);
    }
    return direction;
}

fn color_along(ray: vec3<f32>, position: vec3<f32>, toward_eye: vec3<f32>) -> vec3<f32> {
    let settings = read_settings();
    var toward_hit = ray;
    if choice(CHOICES, 3u) != 0u {
        // In a `Room`, the lookup goes from the cubemap's viewpoint to where the ray meets a wall.
        let to_walls = select(position - setting(5u).xyz, setting(6u).xyz - position, ray >= vec3(0.0)) / max(abs(ray), vec3(1e-6));
        toward_hit = position + ray * max(min(to_walls.x, min(to_walls.y, to_walls.z)), 0.0) - setting(7u).xyz;
    }
    let direction = normalize_or(settings.cube_from_anchor * in_anchor_space(toward_hit, toward_eye), vec3(0.0, 1.0, 0.0));
    let cone = max(settings.blur, max(length(dpdx(direction)), length(dpdy(direction))) * 0.7);
    let level = log2(max(cone * f32(textureDimensions(cubemap).x) / FACE_ANGLE, 1.0));
    return min(textureSampleLevel(cubemap, linear_sampler, direction, level).rgb * settings.tint, vec3(BRIGHTEST));
}

fn sample_environment(position: vec3<f32>, normal: vec3<f32>, toward_eye: vec3<f32>) -> EnvironmentSample {
    let settings = read_settings();
    let mirrored = reflect(-toward_eye, normal);
    let cosine = dot(normal, toward_eye);
    let fraction = reflection_factor(settings.reflectivity, settings.fresnel, abs(cosine));
    var seen = EnvironmentSample(color_along(mirrored, position, toward_eye), vec3(0.0), fraction);
    if refracts() {
        // Beyond the critical angle there is no refracted ray, and everything is reflected.
        let bent = normalize_or(refract(-toward_eye, select(-normal, normal, cosine >= 0.0), settings.inverse_ior), mirrored);
        seen.refraction = color_along(bent, position, toward_eye);
    }
    return seen;
}

fn apply_environment(seen: EnvironmentSample, lit: vec3<f32>, base_color: vec3<f32>) -> vec3<f32> {
    let below = select(lit, seen.refraction * base_color, refracts());
    let above = combine::combined(vec4(below, 1.0), vec4(seen.reflection, 1.0), choice(CHOICES, 0u), read_settings().constant);
    return mix(below, above.rgb, seen.reflected_fraction);
}
