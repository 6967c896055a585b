#define_import_path bevy_veneer::point

#import bevy_pbr::mesh_view_bindings::view
#ifdef PREPASS_PIPELINE
#import bevy_render::globals::Globals
@group(0) @binding(1) var<uniform> globals: Globals;
#else
#import bevy_pbr::mesh_view_bindings::globals
#endif

// A point of a surface, seen from its front. Normals have unit length.
struct Point {
    world_position: vec3<f32>,
    world_normal: vec3<f32>,
    // Before morphs and skinning, so that a texture sticks.
    rest_position: vec3<f32>,
    rest_normal: vec3<f32>,
    // Only where a mapping has asked for it.
    world_from_mesh: mat4x4<f32>,
    tangent: vec4<f32>,
    uv: vec2<f32>,
    second_uv: vec2<f32>,
    scalar: f32,
    // 1 where the camera sees the front, else -1.
    side: f32,
    time: f32,
    // How many pixels aside the textures are read.
    parallax: vec2<f32>,
    // Coordinates that the vertex stage made: the entity's, then each layer's.
    interpolated: array<vec4<f32>, 5>,
}

fn now() -> f32 {
    return globals.time;
}

fn a_frame_ago() -> f32 {
    return globals.time - globals.delta_time;
}

fn linear_part(matrix: mat4x4<f32>) -> mat3x3<f32> {
    return mat3x3(matrix[0].xyz, matrix[1].xyz, matrix[2].xyz);
}

// The inverse transpose, times the determinant.
fn cofactors(matrix: mat3x3<f32>) -> mat3x3<f32> {
    return mat3x3(cross(matrix[1], matrix[2]), cross(matrix[2], matrix[0]), cross(matrix[0], matrix[1]));
}

fn normalize_or(vector: vec3<f32>, fallback: vec3<f32>) -> vec3<f32> {
    let squared = dot(vector, vector);
    return select(fallback, vector * inverseSqrt(squared), squared > 1e-30);
}

// The normal of the triangle under this fragment, on the side that the camera sees. A mirror's view
// is left-handed, so there it is the other side.
fn facet_normal(position: vec3<f32>) -> vec3<f32> {
    let up = normalize_or(dpdy(position), vec3(0.0));
    return normalize_or(cross(up, normalize_or(dpdx(position), vec3(0.0))), vec3(0.0, 0.0, 1.0));
}

fn is_parallel(clip_from_view: mat4x4<f32>) -> bool {
    return clip_from_view[3].w == 1.0;
}

// Bevy takes this from a matrix that the clipping at a mirror bends.
fn toward_eye(world_position: vec3<f32>) -> vec3<f32> {
    // Along a parallel projection's rays, which may be oblique, neither x nor y changes.
    let rows = transpose(linear_part(view.clip_from_view));
    let back = linear_part(view.world_from_view) * normalize(cross(rows[0], rows[1]));
    return normalize_or(select(view.world_position - world_position, back, is_parallel(view.clip_from_view)), back);
}

// Schlick's approximation. `fresnel` is how much of the rest is reflected at a grazing angle.
fn reflected_share(reflectivity: f32, fresnel: f32, cosine: f32) -> f32 {
    let grazing = 1.0 - saturate(cosine);
    let squared = grazing * grazing;
    return mix(reflectivity, 1.0, fresnel * squared * squared * grazing);
}

// Undoes the GPU's decoding of an image that holds data but was loaded as sRGB.
fn as_stored(decoded: vec3<f32>) -> vec3<f32> {
    return select(1.055 * pow(decoded, vec3(1.0 / 2.4)) - 0.055, decoded * 12.92, decoded <= vec3(0.0031308));
}
