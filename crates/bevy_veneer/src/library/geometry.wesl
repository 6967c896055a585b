// Small helpers that the public library shares with the plugin's own shaders.

import bevy_render::maths::PI_2;

fn nonzero(value: f32) -> f32 {
    return select(value, 1e-12, value == 0.0);
}

fn normalize_or(vector: vec3<f32>, fallback: vec3<f32>) -> vec3<f32> {
    let squared = dot(vector, vector);
    return select(fallback, vector * inverseSqrt(squared), squared > 1e-30);
}

// The unit cross product of `first` and `second`. If they are parallel, `spare` is used in place of the second.
fn unit_cross(first: vec3<f32>, second: vec3<f32>, spare: vec3<f32>) -> vec3<f32> {
    let product = cross(first, second);
    return normalize_or(select(cross(first, spare), product, dot(product, product) > 1e-10), vec3(1.0, 0.0, 0.0));
}

// One face of a cube, as the affine map from positions on it to the image.
struct CubeFace {
    axes: mat3x2<f32>,
    center: vec2<f32>,
}

fn cube_face(position: vec3<f32>, is_die: bool) -> CubeFace {
    let extent = abs(position);
    let signs = select(vec3(-1.0), vec3(1.0), position >= vec3(0.0));
    var face = CubeFace(mat3x2(signs.z, 0.0, 0.0, -1.0, 0.0, 0.0), vec2(2.5 - signs.z, 1.5));
    if extent.x > max(extent.y, extent.z) {
        face = CubeFace(mat3x2(0.0, 0.0, 0.0, -1.0, -signs.x, 0.0), vec2(1.5 + signs.x, 1.5));
    } else if extent.y > extent.z {
        face = CubeFace(mat3x2(1.0, 0.0, 0.0, 0.0, 0.0, signs.y), vec2(1.5, 1.5 - signs.y));
    }
    if is_die {
        return CubeFace(mat2x2(0.5 / 4.0, 0.0, 0.0, 0.5 / 3.0) * face.axes, face.center / vec2(4.0, 3.0));
    }
    return CubeFace(face.axes * 0.5, vec2(0.5));
}

fn longitude(position: vec3<f32>) -> f32 {
    return atan2(position.x, nonzero(position.z)) / PI_2;
}

// A change of a coordinate from one pixel to the next, without the jump by one whole `turn` that it makes at a seam.
fn without_jump(change: f32, turn: f32) -> f32 {
    return change - turn * round(change / turn);
}
