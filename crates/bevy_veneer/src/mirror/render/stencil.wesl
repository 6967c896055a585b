// Draws a mirror's faces into the depth and stencil buffers, and tints the reflection within them.

import bevy_render::view::View;
import package::{mirror::render::face, surface::debug};

@group(0) @binding(0) var<uniform> view: View;

struct Tinted {
    @builtin(position) @invariant position: vec4<f32>,
    @location(0) @interpolate(flat) tint: vec3<f32>,
}

@if(FULLSCREEN)
@vertex
fn vertex(@builtin(vertex_index) index: u32) -> Tinted {
    @if(BOUNCES) return Tinted(face::fullscreen_corner(index), debug::hue(f32(constants::BOUNCES) - 1.0));
    @else return Tinted(face::fullscreen_corner(index), vec3(1.0));
}

@else
@vertex
fn vertex(instance: face::Instance, in: face::Vertex) -> Tinted {
    return Tinted(face::clip_position(instance, face::world_position(instance, in), view), instance.shading.rgb);
}

@fragment
fn fragment(in: Tinted) -> @location(0) vec4<f32> {
    return vec4(in.tint, 1.0);
}
