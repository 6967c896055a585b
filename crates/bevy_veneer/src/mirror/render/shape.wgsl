// The glass, for the depth and stencil buffers and as a tint.

#import bevy_render::view::View
#import bevy_veneer::{debug, glass}

@group(0) @binding(0) var<uniform> view: View;

struct Tinted {
    @builtin(position) @invariant position: vec4<f32>,
    @location(0) @interpolate(flat) tint: vec3<f32>,
}

#ifdef EVERYWHERE
@vertex
fn vertex(@builtin(vertex_index) index: u32) -> Tinted {
#ifdef BOUNCES
    return Tinted(glass::everywhere(index), debug::hue(f32(#{BOUNCES}) - 1.0));
#else
    return Tinted(glass::everywhere(index), vec3(1.0));
#endif
}
#else
@vertex
fn vertex(instance: glass::Instance, in: glass::Vertex) -> Tinted {
    return Tinted(view.clip_from_world * vec4(glass::world_position(instance, in), 1.0), instance.finish.rgb);
}
#endif

@fragment
fn fragment(in: Tinted) -> @location(0) vec4<f32> {
    return vec4(in.tint, 1.0);
}
