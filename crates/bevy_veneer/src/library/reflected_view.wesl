// How a reflected view differs from its camera: it may show a part of the picture, and its depth is oblique.
// `view_uniforms.rs` marks the views for which that matters. In any other, these functions change nothing.

import bevy_pbr::render::mesh_view_bindings::view;

fn is_marked(main_pass_viewport: vec4<f32>) -> bool {
    return main_pass_viewport.x < 0.0;
}

// How many of the view's texels span one pixel of the camera.
fn texel_density() -> f32 {
    return select(1.0, -view.main_pass_viewport.x, is_marked(view.main_pass_viewport));
}

// The scale, and then the offset, from the camera's normalised device coordinates to the view's.
fn crop() -> vec4<f32> {
    return select(vec4(1.0, 1.0, 0.0, 0.0), view.frustum[5], is_marked(view.main_pass_viewport));
}

// Gives a clip-space position the x and y that it has in the camera's whole picture.
fn uncropped(clip: vec4<f32>) -> vec4<f32> {
    let scale_and_offset = crop();
    return vec4((clip.xy - scale_and_offset.zw * clip.w) / scale_and_offset.xy, clip.zw);
}

// Undoes the oblique clip, which is in `clip_from_world` and not in `world_from_clip`.
fn without_oblique_clip(clip: vec4<f32>, clip_from_world: mat4x4<f32>, world_from_clip: mat4x4<f32>) -> vec4<f32> {
    let row = transpose(clip_from_world)[2] * world_from_clip;
    return vec4(clip.xy, (clip.z - dot(row.xyw, clip.xyw)) / row.z, clip.w);
}

// Gives a position that `clip_from_world` has projected the z that `clip_from_view` would.
fn ordinary_clip(clip: vec4<f32>) -> vec4<f32> {
    if !is_marked(view.main_pass_viewport) {
        return clip;
    }
    return without_oblique_clip(clip, view.clip_from_world, view.world_from_clip);
}

fn pixel_to_ndc(pixel: vec2<f32>) -> vec2<f32> {
    return (pixel - view.viewport.xy) / view.main_pass_viewport.zw * vec2(2.0, -2.0) + vec2(-1.0, 1.0);
}

// The unit direction, in pixels, in which a point at `pixel` moves when it moves by `vector` in the world.
fn direction_on_screen(pixel: vec2<f32>, vector: vec3<f32>) -> vec2<f32> {
    let clip = view.clip_from_world * vec4(vector, 0.0);
    let moved = (clip.xy - pixel_to_ndc(pixel) * clip.w) * view.main_pass_viewport.zw * vec2(1.0, -1.0);
    return select(vec2(0.0, 1.0), moved / max(length(moved), 1e-9), length(moved) > 1e-9);
}

// The depth of a fragment, or of a texel of the depth buffer, as the depth prepass holds it. Only the background has 0.
fn ordinary_depth(position: vec3<f32>) -> f32 {
    if !is_marked(view.main_pass_viewport) || position.z == 0.0 {
        return position.z;
    }
    return max(ordinary_clip(vec4(pixel_to_ndc(position.xy), position.z, 1.0)).z, 1e-12);
}

// The ordinary depth at which the view begins: that of its mirror, or else of the near plane.
fn nearest_depth(pixel: vec2<f32>) -> f32 {
    return ordinary_depth(vec3(pixel, 1.0));
}

// The point in the world of a fragment, or of a texel of the depth buffer.
fn world_position(position: vec3<f32>) -> vec3<f32> {
    let point = view.world_from_clip * vec4(pixel_to_ndc(position.xy), ordinary_depth(position), 1.0);
    return point.xyz / point.w;
}

// The factor on a fog volume's ambient light. Bevy adds that once for each ray, by the ray's length in the volume. So
// where the view before the mirror has added it already, this view adds only the difference that its own stretch makes.
fn volumetric_ambient(pixel: vec2<f32>, stretch: f32, extinction: f32, density: f32, uvw_from_world: mat4x4<f32>) -> f32 {
    let own = exp(-stretch * extinction);
    if !is_marked(view.main_pass_viewport) {
        return own;
    }
    let on_mirror = world_position(vec3(pixel, 1.0));
    let start = (uvw_from_world * vec4(on_mirror, 1.0)).xyz;
    let depth = -(view.view_from_world * vec4(on_mirror, 1.0)).z;
    let earlier_depth = depth * (1.0 - nearest_depth(pixel));
    if any(start != saturate(start)) || earlier_depth <= 0.0 {
        return own;
    }
    let toward_eye = reflect(view.world_position - on_mirror, view.frustum[4].xyz) / depth;
    let heading = (uvw_from_world * vec4(toward_eye, 0.0)).xyz;
    let exits = select(start, 1.0 - start, heading > vec3(0.0)) / max(abs(heading), vec3(1e-12));
    let earlier = min(min(exits.x, exits.y), min(exits.z, earlier_depth));
    return (own - 1.0) * exp(-earlier * extinction * max(1.0 - density, 0.0));
}
