// A point of a surface, and the geometry that several techniques share.

import bevy_pbr::render::mesh_view_bindings::view;
import package::library::geometry::{nonzero, normalize_or};

// The normals are those of the front face, and have unit length.
struct Point {
    world_position: vec3<f32>,
    world_normal: vec3<f32>,
    // These two are in the mesh's space before morphs and skinning, so that a texture sticks to an animated mesh.
    rest_position: vec3<f32>,
    rest_normal: vec3<f32>,
    world_from_mesh: mat4x4<f32>,
    tangent: vec4<f32>,
    uv: vec2<f32>,
    second_uv: vec2<f32>,
    scalar: f32,
    // This is 1 where the camera sees the front face, and -1 where it sees the back.
    side: f32,
    // Parallax moves the texture lookups by this many pixels.
    parallax: vec2<f32>,
    // A custom material's shader has added this to the generated coordinates.
    custom_offset: vec2<f32>,
    // The vertex stage makes these coordinates: the entity's own, and then each layer's.
    interpolated: array<vec4<f32>, 5>,
}

fn linear_part(matrix: mat4x4<f32>) -> mat3x3<f32> {
    return mat3x3(matrix[0].xyz, matrix[1].xyz, matrix[2].xyz);
}

// The inverse transpose, times the determinant.
fn cofactors(matrix: mat3x3<f32>) -> mat3x3<f32> {
    return mat3x3(cross(matrix[1], matrix[2]), cross(matrix[2], matrix[0]), cross(matrix[0], matrix[1]));
}

fn inverse_of(matrix: mat3x3<f32>) -> mat3x3<f32> {
    return transpose(cofactors(matrix)) * (1.0 / nonzero(determinant(matrix)));
}

// It is -1 if the projection flips the picture, as that of a mirror's full view may.
fn picture_flip() -> f32 {
    return sign(determinant(mat2x2(view.clip_from_view[0].xy, view.clip_from_view[1].xy)));
}

// The normal of the triangle under this fragment, on the side that the camera sees.
fn facet_normal(position: vec3<f32>) -> vec3<f32> {
    let up = normalize_or(dpdy(position), vec3(0.0));
    let normal = normalize_or(cross(up, normalize_or(dpdx(position), vec3(0.0))), vec3(0.0, 0.0, 1.0));
    // A mirror's view is left-handed, which reverses the cross product.
    return normal * sign(determinant(linear_part(view.world_from_view))) * picture_flip();
}

fn is_parallel(clip_from_view: mat4x4<f32>) -> bool {
    return clip_from_view[3].w == 1.0;
}

// Bevy's `calculate_view` reads the projection's depth row, which a mirror's oblique clip changes.
fn toward_eye(world_position: vec3<f32>) -> vec3<f32> {
    // Neither x nor y changes along the rays of a parallel projection, even an oblique one.
    let rows = transpose(linear_part(view.clip_from_view));
    let back = linear_part(view.world_from_view) * normalize(cross(rows[0], rows[1])) * picture_flip();
    return normalize_or(select(view.world_position - world_position, back, is_parallel(view.clip_from_view)), back);
}

// Schlick's approximation, in which `fresnel` is how much of the remainder is reflected at a grazing angle.
fn reflection_factor(reflectivity: f32, fresnel: f32, cosine: f32) -> f32 {
    let grazing = 1.0 - saturate(cosine);
    let squared = grazing * grazing;
    return mix(reflectivity, 1.0, fresnel * squared * squared * grazing);
}

// This also undoes the GPU's decoding of an image that holds data but was loaded as sRGB.
fn linear_to_srgb(decoded: vec3<f32>) -> vec3<f32> {
    return select(1.055 * pow(decoded, vec3(1.0 / 2.4)) - 0.055, decoded * 12.92, decoded <= vec3(0.0031308));
}

// A threshold between 0 and 1, from a 4x4 Bayer matrix.
fn dither(pixel: vec2<f32>) -> f32 {
    let y = u32(pixel.y);
    let mixed = u32(pixel.x) ^ y;
    return (f32(((mixed & 1u) << 3u) | ((y & 1u) << 2u) | (mixed & 2u) | ((y & 2u) >> 1u)) + 0.5) / 16.0;
}
