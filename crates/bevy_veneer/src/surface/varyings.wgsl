#define_import_path bevy_veneer::varyings

// What the vertex stage hands on, in every pass.
struct Varyings {
    @builtin(position) @invariant position: vec4<f32>,
    @location(0) world_position: vec3<f32>,
    @location(1) @interpolate(flat) instance_index: u32,
    @location(2) rest_position: vec3<f32>,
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
#ifdef VISIBILITY_RANGE_DITHER
    @location(9) @interpolate(flat) dither: i32,
#endif
#ifdef PREPASS_PIPELINE
    @location(10) previous_world_position: vec3<f32>,
    @location(11) unclipped_depth: f32,
#else ifdef VENEER_BILLBOARD_CASTS_SHADOWS
    @location(10) lit_position: vec3<f32>,
#endif
}
