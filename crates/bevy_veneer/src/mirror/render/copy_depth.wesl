// Copies depth between depth buffers and colour textures, and undoes the oblique clip on the way.

import package::{library::reflected_view, mirror::render::face};

@if(MULTISAMPLED)
@group(1) @binding(0) var source: texture_multisampled_2d<f32>;
@else
@group(1) @binding(0) var source: texture_2d<f32>;

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> @builtin(position) vec4<f32> {
    return face::fullscreen_corner(index);
}

fn copied_depth(position: vec4<f32>) -> f32 {
    // Bevy's effects read the first sample alone.
    let depth = textureLoad(source, vec2<i32>(position.xy), 0).r;
    if depth < 0.0 {
        discard;
    }
    return min(reflected_view::ordinary_depth(vec3(position.xy, depth)), 1.0);
}

@if(TO_COLOR)
@fragment
fn fragment(@builtin(position) position: vec4<f32>) -> @location(0) f32 {
    return copied_depth(position);
}

@else
@fragment
fn fragment(@builtin(position) position: vec4<f32>) -> @builtin(frag_depth) f32 {
    return copied_depth(position);
}
