#define_import_path bevy_veneer::phong

#import bevy_pbr::mesh_view_bindings::view
#import bevy_veneer::{bindings::{Side, scene, surface}, point::{as_stored, normalize_or, toward_eye}}

// In the order of `MaterialColor`.
const AMBIENT_AND_DIFFUSE: u32 = 0u;
const AMBIENT: u32 = 1u;
const DIFFUSE: u32 = 2u;
const SPECULAR: u32 = 3u;
const EMISSION: u32 = 4u;

#ifdef VENEER_PHONG_VERTEX_COLOR
const FROM_VERTEX: u32 = #{VENEER_PHONG_VERTEX_COLOR}u;
#else
const FROM_VERTEX: u32 = 5u;
#endif

// Both are clamped. The highlight is kept apart even where it is not separate, so that a gloss map can dim it.
struct Lit {
    color: vec3<f32>,
    highlight: vec3<f32>,
}

// From a linear colour to the numbers that the sums are done on.
fn to_working(color: vec3<f32>) -> vec3<f32> {
#ifdef VENEER_PHONG_SRGB
    return as_stored(max(color, vec3(0.0)));
#else
    return color;
#endif
}

fn from_working(color: vec3<f32>) -> vec3<f32> {
#ifdef VENEER_PHONG_SRGB
    return select(pow((color + 0.055) / 1.055, vec3(2.4)), color / 12.92, color <= vec3(0.04045));
#else
    return color;
#endif
}

fn material_of(side: f32, vertex_color: vec4<f32>) -> Side {
    var material = surface.phong.front;
#ifdef VENEER_PHONG_TWO_SIDED
    if side < 0.0 {
        material = surface.phong.back;
    }
#endif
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

fn light(material: Side, position: vec3<f32>, normal: vec3<f32>) -> Lit {
#ifdef VENEER_PHONG_LOCAL_VIEWER
    let toward_viewer = toward_eye(position);
#else
    let toward_viewer = normalize(view.world_from_view[2].xyz);
#endif
    var ambient = surface.phong.global_ambient;
    var diffuse = vec3(0.0);
    var specular = vec3(0.0);
    for (var index = 0u; index < scene.light_count.x; index++) {
        let source = scene.lights[index];
#ifdef VENEER_PHONG_SRGB
        let colors = source.srgb;
#else
        let colors = source.linear_colors;
#endif
        let offset = source.position.xyz - position * source.position.w;
        let distance = max(length(offset), 1e-12);
        let toward_light = offset / distance;
        let along = -dot(toward_light, source.axis.xyz);
        let spot = select(0.0, power(along, source.falloff.w), along >= source.axis.w);
        let share = spot / max(dot(source.falloff.xyz, vec3(1.0, distance, distance * distance)), 1e-12);
        let facing = dot(normal, toward_light);
        let gleam = power(dot(normal, normalize_or(toward_light + toward_viewer, vec3(0.0))), material.shininess);
        ambient += share * colors[0];
        diffuse += share * max(facing, 0.0) * colors[1];
        specular += select(0.0, share * gleam, facing > 0.0) * colors[2];
    }
    let color = material.emission + ambient * material.ambient + diffuse * material.diffuse.rgb;
    specular *= material.specular;
#ifdef VENEER_PHONG_SEPARATE_SPECULAR
    return Lit(saturate(color), saturate(specular));
#else
    return Lit(saturate(color), saturate(color + specular) - saturate(color));
#endif
}

// Both sides' lighting at a vertex, in three varyings.
fn at_vertex(position: vec3<f32>, normal: vec3<f32>, vertex_color: vec4<f32>) -> mat3x4<f32> {
    let front = light(material_of(1.0, vertex_color), position, normal);
    var back = front;
#ifdef VENEER_PHONG_TWO_SIDED
    back = light(material_of(-1.0, vertex_color), position, -normal);
#endif
    return transpose(mat4x3(front.color, front.highlight, back.color, back.highlight));
}

fn from_vertices(both: mat3x4<f32>, side: f32) -> Lit {
    let parts = transpose(both);
    return Lit(select(parts[0], parts[2], side < 0.0), select(parts[1], parts[3], side < 0.0));
}
