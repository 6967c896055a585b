// Looks up an `EnvironmentMap`'s reflection and refraction, and mixes them with the lit material.

import bevy_pbr::render::{mesh_view_bindings::view, pbr_types::PbrInput};
import package::{
    library,
    library::geometry::normalize_or,
    surface::{
        parameters::{choice, linear_sampler, offset_of, parameter, parameter_matrix},
        point::{linear_part, reflection_factor},
    },
    texture::layers::combine,
};

@group(constants::MATERIAL_BIND_GROUP) @binding(constants::VENEER_ENVIRONMENT_TEXTURE) var cubemap: texture_cube<f32>;

const CHOICES: u32 = constants::VENEER_ENVIRONMENT;

// These are the variants of `Anchor`.
const EYE: u32 = 1u;
const LINE_OF_SIGHT: u32 = 2u;

// That of Bevy's default `Exposure`, at which an image is as bright as it is stored.
const DEFAULT_EXPOSURE: f32 = 0.0010019079;
// A half-float target holds nothing brighter.
const BRIGHTEST: f32 = 65000.0;

struct Settings {
    map_from_anchor: mat3x3<f32>,
    reflectivity: f32,
    fresnel: f32,
    // This is the width of the reflected cone, in radians.
    blur: f32,
    tint: vec3<f32>,
    inverse_ior: f32,
    constant: vec3<f32>,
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

// The direction in which a ray from `position` is looked up, as the library takes it.
fn lookup_direction(ray: vec3<f32>, position: vec3<f32>, toward_eye: vec3<f32>) -> vec3<f32> {
    var toward_hit = ray;
    if choice(CHOICES, 3u) != 0u {
        toward_hit = library::direction_in_room(position, ray, setting(5u).xyz, setting(6u).xyz, setting(7u).xyz);
    }
    return normalize_or(read_settings().map_from_anchor * in_anchor_space(toward_hit, toward_eye), vec3(0.0, 1.0, 0.0));
}

// The directions of the reflection and the refraction.
fn lookup_directions(position: vec3<f32>, normal: vec3<f32>, toward_eye: vec3<f32>) -> mat2x3<f32> {
    let mirrored = reflect(-toward_eye, normal);
    let front = select(-normal, normal, dot(normal, toward_eye) >= 0.0);
    // Beyond the critical angle there is no refracted ray, and everything is reflected.
    let bent = normalize_or(refract(-toward_eye, front, read_settings().inverse_ior), mirrored);
    return mat2x3(lookup_direction(mirrored, position, toward_eye), lookup_direction(bent, position, toward_eye));
}

// The angles that one pixel covers in the reflection and in the refraction. Only this function takes derivatives.
fn pixel_angles(position: vec3<f32>, normal: vec3<f32>, toward_eye: vec3<f32>) -> vec2<f32> {
    let directions = lookup_directions(position, normal, toward_eye);
    var angles = vec2(library::pixel_angle(directions[0]), 0.0);
    if refracts() {
        angles.y = library::pixel_angle(directions[1]);
    }
    return angles;
}

fn color_along(direction: vec3<f32>, pixel_angle: f32) -> vec3<f32> {
    let settings = read_settings();
    let color = library::sample_environment(cubemap, linear_sampler, direction, max(settings.blur, pixel_angle));
    let exposure = select(1.0, view.exposure / DEFAULT_EXPOSURE, choice(CHOICES, 4u) != 0u);
    return min(color * settings.tint * exposure, vec3(BRIGHTEST));
}

fn apply_environment(pbr: PbrInput, angles: vec2<f32>, lit: vec3<f32>) -> vec3<f32> {
    let settings = read_settings();
    let directions = lookup_directions(pbr.world_position.xyz, pbr.N, pbr.V);
    var below = lit;
    if refracts() {
        below = color_along(directions[1], angles.y) * pbr.material.base_color.rgb;
    }
    let above = combine::combined(vec4(below, 1.0), vec4(color_along(directions[0], angles.x), 1.0), choice(CHOICES, 0u), settings.constant);
    return mix(below, above.rgb, reflection_factor(settings.reflectivity, settings.fresnel, abs(dot(pbr.N, pbr.V))));
}
