// The directions in which texture coordinates run along a surface. They come from screen-space derivatives, so a mesh
// needs no tangents, and they are right for any mapping.

import package::{
    library,
    library::geometry::normalize_or,
    surface::{material::uv_transform, point::Point},
    texture::texgen::{texgen, texgen::Lookup},
};

// Takes a value's change along the screen's x and y to its gradient along the surface.
fn surface_from_screen(point: Point) -> mat2x3<f32> {
    return library::surface_from_screen(point.world_position, point.world_normal);
}

// Whether a frame comes from the mesh's tangents. `is_inherited` says that the lookup is that of the material's textures.
fn uses_tangents(is_inherited: bool) -> bool {
    @if(VERTEX_TANGENTS) return is_inherited && texgen::follows_tangents();
    @else return false;
}

// The unit directions of s and t.
fn unit_frame(point: Point, screen: mat2x3<f32>, lookup: Lookup, is_inherited: bool) -> mat2x3<f32> {
    @if(VERTEX_TANGENTS)
    if uses_tangents(is_inherited) {
        let tangent = normalize_or(point.tangent.xyz, vec3(0.0));
        // Tangents run along the mesh's UVs, which the material's `uv_transform` may turn or mirror.
        let st_from_uv = mat2x2(uv_transform()[0].xy, uv_transform()[1].xy);
        let frame = mat2x3(tangent, point.tangent.w * cross(tangent, point.world_normal)) * transpose(st_from_uv);
        return mat2x3(normalize_or(frame[0], vec3(0.0)), normalize_or(frame[1], vec3(0.0)));
    }
    let gradients = screen * transpose(mat2x2(lookup.dx, lookup.dy));
    return mat2x3(normalize_or(gradients[0], vec3(0.0)), normalize_or(gradients[1], vec3(0.0)));
}

// The slopes along s and t that a normal map's texel stands for. A byte cannot hold one half, so 128 counts as level.
fn slope_of_normal(texel: vec3<f32>) -> vec2<f32> {
    let tilt = (texel * 255.0 - 128.0) / 127.0;
    // A map with two channels has no z.
    let z = select(tilt.z, sqrt(saturate(1.0 - dot(tilt.xy, tilt.xy))), texel.z == 0.0);
    return vec2(-tilt.x, tilt.y) / max(z, 0.02);
}

// Adds a gradient of height to a normal that other gradients may have tilted already.
fn tilted(normal: vec3<f32>, point: Point, gradient: vec3<f32>) -> vec3<f32> {
    return normalize_or(normal - gradient * dot(normal, point.world_normal), normal);
}
