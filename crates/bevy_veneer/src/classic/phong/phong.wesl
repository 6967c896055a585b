// The lighting equation of fixed-function OpenGL.

import bevy_pbr::render::mesh_view_bindings::view;
import package::{
    library::geometry::normalize_or,
    surface::{parameters::parameter, point::{linear_to_srgb, toward_eye}},
};

struct Light {
    // With a w of 0, this is the direction toward the light.
    position: vec4<f32>,
    // This is a spot's axis, and then the cosine at its edge, which for other lights is below -1.
    axis: vec4<f32>,
    // This is the attenuation, and then a spot's exponent.
    falloff: vec4<f32>,
    // The columns are the ambient, diffuse and specular colours, for each kind of arithmetic.
    linear_colors: mat3x3<f32>,
    srgb: mat3x3<f32>,
}

struct Lights {
    count: vec4<u32>,
    lights: array<Light, 8>,
}

@group(constants::MATERIAL_BIND_GROUP) @binding(constants::VENEER_PHONG_LIGHTS) var<uniform> scene: Lights;

struct PhongMaterial {
    diffuse: vec4<f32>,
    emission: vec3<f32>,
    ambient: vec3<f32>,
    specular: vec3<f32>,
    shininess: f32,
}

// These are the variants of `MaterialColor`.
const AMBIENT_AND_DIFFUSE: u32 = 0u;
const AMBIENT: u32 = 1u;
const DIFFUSE: u32 = 2u;
const SPECULAR: u32 = 3u;
const EMISSION: u32 = 4u;

@if(VENEER_PHONG_VERTEX_COLOR)
const FROM_VERTEX: u32 = constants::VENEER_PHONG_VERTEX_COLOR;
@else
const FROM_VERTEX: u32 = 5u;

// Both colours are clamped. The highlight is kept apart even without `separate_specular`, so that a gloss map can dim it.
struct Lit {
    color: vec3<f32>,
    highlight: vec3<f32>,
}

// Converts a linear colour to the space that the lighting is computed in.
fn to_working(color: vec3<f32>) -> vec3<f32> {
    @if(VENEER_PHONG_SRGB) return linear_to_srgb(max(color, vec3(0.0)));
    @else return color;
}

fn from_working(color: vec3<f32>) -> vec3<f32> {
    @if(VENEER_PHONG_SRGB) {
        return select(pow((color + 0.055) / 1.055, vec3(2.4)), color / 12.92, color <= vec3(0.04045));
    } @else {
        return color;
    }
}

fn material_of(side: f32, vertex_color: vec4<f32>) -> PhongMaterial {
    var offset = constants::VENEER_PHONG + 1u;
    @if(VENEER_PHONG_TWO_SIDED) offset += select(0u, 4u, side < 0.0);
    let specular = parameter(offset + 3u);
    var material = PhongMaterial(parameter(offset), parameter(offset + 1u).rgb, parameter(offset + 2u).rgb, specular.rgb, specular.w);
    let color = to_working(vertex_color.rgb);
    material.ambient = select(material.ambient, color, FROM_VERTEX == AMBIENT || FROM_VERTEX == AMBIENT_AND_DIFFUSE);
    material.diffuse = select(material.diffuse, vec4(color, vertex_color.a), FROM_VERTEX == DIFFUSE || FROM_VERTEX == AMBIENT_AND_DIFFUSE);
    material.specular = select(material.specular, color, FROM_VERTEX == SPECULAR);
    material.emission = select(material.emission, color, FROM_VERTEX == EMISSION);
    return material;
}

// In OpenGL, 0 to the power of 0 is 1.
fn power(base: f32, exponent: f32) -> f32 {
    return pow(max(base, 1e-30), exponent);
}

fn light(material: PhongMaterial, position: vec3<f32>, normal: vec3<f32>) -> Lit {
    @if(VENEER_PHONG_LOCAL_VIEWER) let toward_viewer = toward_eye(position);
    @else let toward_viewer = normalize(view.world_from_view[2].xyz);
    var ambient = parameter(constants::VENEER_PHONG).rgb;
    var diffuse = vec3(0.0);
    var specular = vec3(0.0);
    for (var index = 0u; index < scene.count.x; index++) {
        let source = scene.lights[index];
        @if(VENEER_PHONG_SRGB) let colors = source.srgb;
        @else let colors = source.linear_colors;
        let offset = source.position.xyz - position * source.position.w;
        let distance = max(length(offset), 1e-12);
        let toward_light = offset / distance;
        let along = -dot(toward_light, source.axis.xyz);
        let spot = select(0.0, power(along, source.falloff.w), along >= source.axis.w);
        let attenuation = spot / max(dot(source.falloff.xyz, vec3(1.0, distance, distance * distance)), 1e-12);
        let facing = dot(normal, toward_light);
        let highlight = power(dot(normal, normalize_or(toward_light + toward_viewer, vec3(0.0))), material.shininess);
        ambient += attenuation * colors[0];
        diffuse += attenuation * max(facing, 0.0) * colors[1];
        specular += select(0.0, attenuation * highlight, facing > 0.0) * colors[2];
    }
    let color = material.emission + ambient * material.ambient + diffuse * material.diffuse.rgb;
    specular *= material.specular;
    @if(VENEER_PHONG_SEPARATE_SPECULAR) return Lit(saturate(color), saturate(specular));
    @else return Lit(saturate(color), saturate(color + specular) - saturate(color));
}

// The lighting of both faces at a vertex, packed into three varyings.
fn at_vertex(position: vec3<f32>, normal: vec3<f32>, vertex_color: vec4<f32>) -> mat3x4<f32> {
    let front = light(material_of(1.0, vertex_color), position, normal);
    var back = front;
    @if(VENEER_PHONG_TWO_SIDED) back = light(material_of(-1.0, vertex_color), position, -normal);
    return transpose(mat4x3(front.color, front.highlight, back.color, back.highlight));
}

fn from_vertices(both: mat3x4<f32>, side: f32) -> Lit {
    let parts = transpose(both);
    return Lit(select(parts[0], parts[2], side < 0.0), select(parts[1], parts[3], side < 0.0));
}
