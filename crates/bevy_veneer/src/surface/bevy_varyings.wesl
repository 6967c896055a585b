// Converts between our varyings and Bevy's `VertexOutput`, which a custom material's shaders take and give.

import bevy_pbr::render::{mesh_bindings::mesh, mesh_functions};
import package::surface::{
    parameters::row_of_slot,
    point::{Point, inverse_of, linear_part},
    varyings::Varyings,
};

@if(PREPASS_PIPELINE)
import bevy_pbr::prepass::io::VertexOutput;
@else
import bevy_pbr::render::forward_io::VertexOutput;

@if(!VENEER_CUSTOM_VERTEX)
fn to_bevy(in: Varyings, point: Point, uv: vec2<f32>) -> VertexOutput {
    var out: VertexOutput;
    out.position = in.position;
    out.world_position = vec4(in.world_position, 1.0);
    out.instance_index = in.instance.x;
    @if(VENEER_SHADING_PASS) {
        out.world_normal = point.world_normal;
        @if(VERTEX_TANGENTS) out.world_tangent = in.world_tangent;
    }
    @if(VERTEX_UVS_A) out.uv = uv;
    @if(VERTEX_UVS_B) out.uv_b = in.uvs.zw;
    @if(VERTEX_COLORS) out.color = in.color;
    @if(VISIBILITY_RANGE_DITHER) out.visibility_range_dither = bitcast<i32>(in.instance.z);
    @if(PREPASS_PIPELINE) {
        @if(MOTION_VECTOR_PREPASS) out.previous_world_position = vec4(in.previous_world_position.xyz, 1.0);
        @if(UNCLIPPED_DEPTH_ORTHO_EMULATION) out.unclipped_depth = in.previous_world_position.w;
    }
    return out;
}

// A game's vertex shader does not tell where the vertex rests, so the point is taken back from the world as it is.
@if(VENEER_CUSTOM_VERTEX)
fn from_bevy(in: VertexOutput) -> Varyings {
    var out: Varyings;
    let world_from_mesh = mesh_functions::get_world_from_local(in.instance_index);
    let slot = mesh[in.instance_index].material_and_lightmap_bind_group_slot & 0xffffu;
    out.position = in.position;
    out.world_position = in.world_position.xyz;
    out.instance = vec4(in.instance_index, row_of_slot(slot), 0u, 0u);
    out.rest_position = vec4(inverse_of(linear_part(world_from_mesh)) * (in.world_position.xyz - world_from_mesh[3].xyz), 0.0);
    @if(VERTEX_NORMALS) {
        out.world_normal = in.world_normal;
        out.rest_normal = in.world_normal * linear_part(world_from_mesh);
    }
    @if(VERTEX_TANGENTS) out.world_tangent = in.world_tangent;
    @if(VERTEX_UVS_A) out.uvs = vec4(in.uv, in.uv);
    @if(VERTEX_UVS_B) out.uvs = vec4(out.uvs.xy, in.uv_b);
    @if(VERTEX_COLORS) out.color = in.color;
    @if(VISIBILITY_RANGE_DITHER) out.instance.z = bitcast<u32>(in.visibility_range_dither);
    @if(PREPASS_PIPELINE) {
        @if(MOTION_VECTOR_PREPASS) out.previous_world_position = in.previous_world_position;
        @if(UNCLIPPED_DEPTH_ORTHO_EMULATION) out.previous_world_position.w = in.unclipped_depth;
    }
    return out;
}
