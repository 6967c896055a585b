#define_import_path bevy_veneer::varyings

// What the vertex stage hands on, in every pass. The core tier keeps to WebGPU's sixteen locations.
struct Varyings {
    @builtin(position) @invariant position: vec4<f32>,
    @location(0) world_position: vec3<f32>,
    @location(1) @interpolate(flat) instance_index: u32,
    // The vertex's scalar is in w.
    @location(2) rest_position: vec4<f32>,
#ifdef VERTEX_NORMALS
    @location(3) world_normal: vec3<f32>,
    @location(4) rest_normal: vec3<f32>,
#endif
#ifdef VERTEX_UVS_A
    @location(5) uv: vec2<f32>,
#endif
#ifdef VERTEX_UVS_B
    @location(6) uv_b: vec2<f32>,
#endif
#ifdef VERTEX_TANGENTS
    @location(7) world_tangent: vec4<f32>,
#endif
#ifdef VERTEX_COLORS
    @location(8) color: vec4<f32>,
#endif
#ifdef VENEER_SPRITE
    // A sprite's mesh has neither tangents nor colours. The frame is in texels.
    @location(7) @interpolate(flat) frame: vec4<f32>,
    @location(8) @interpolate(flat) tint: vec4<f32>,
#endif
#ifdef VISIBILITY_RANGE_DITHER
    @location(9) @interpolate(flat) dither: i32,
#endif
#ifdef PREPASS_PIPELINE
    // The unclipped depth is in w.
    @location(10) previous_world_position: vec4<f32>,
#else ifdef VENEER_BILLBOARD_CASTS_SHADOWS
    @location(10) lit_position: vec3<f32>,
#endif
#ifdef VENEER_TEXGEN_AT_VERTICES
    @location(11) coordinates: vec4<f32>,
#endif
#ifdef VENEER_LAYERS_AT_VERTICES
    @location(12) layer_a: vec4<f32>,
    @location(13) layer_b: vec4<f32>,
    @location(14) layer_c: vec4<f32>,
    @location(15) layer_d: vec4<f32>,
#endif
    // Some drivers read no storage buffer for the pixels beside a triangle, which derivatives need.
#ifdef VENEER_MESH_MATRIX
#ifdef VENEER_LAYERS_AT_VERTICES
    @location(16) @interpolate(flat) row_x: vec4<f32>,
    @location(17) @interpolate(flat) row_y: vec4<f32>,
    @location(18) @interpolate(flat) row_z: vec4<f32>,
#else
    @location(12) @interpolate(flat) row_x: vec4<f32>,
    @location(13) @interpolate(flat) row_y: vec4<f32>,
    @location(14) @interpolate(flat) row_z: vec4<f32>,
#endif
#endif
    // The lighting of both sides.
#ifdef VENEER_PHONG_FLAT
    @location(#{VENEER_PHONG_AT_VERTICES}) @interpolate(flat) lit_red: vec4<f32>,
    @location(#{VENEER_PHONG_AT_VERTICES} + 1) @interpolate(flat) lit_green: vec4<f32>,
    @location(#{VENEER_PHONG_AT_VERTICES} + 2) @interpolate(flat) lit_blue: vec4<f32>,
#else ifdef VENEER_PHONG_AT_VERTICES
    @location(#{VENEER_PHONG_AT_VERTICES}) lit_red: vec4<f32>,
    @location(#{VENEER_PHONG_AT_VERTICES} + 1) lit_green: vec4<f32>,
    @location(#{VENEER_PHONG_AT_VERTICES} + 2) lit_blue: vec4<f32>,
#endif
    // Where the point would be without its displacement.
#ifdef VENEER_DISPLACEMENT
#ifdef VENEER_LAYERS_AT_VERTICES
    @location(19) undisplaced: vec3<f32>,
#else
    @location(15) undisplaced: vec3<f32>,
#endif
#endif
}

fn vertex_color(in: Varyings) -> vec4<f32> {
#ifdef VERTEX_COLORS
    return in.color;
#else
    return vec4(1.0);
#endif
}
