// A mesh's vertex, and what Bevy itself does to one: morph targets, skinning and the entity's transform.

import bevy_pbr::render::{mesh_bindings::mesh, mesh_functions, morph, skinning};
import bevy_render::utils::{
    decompress_vertex_normal,
    decompress_vertex_position,
    decompress_vertex_tangent,
    decompress_vertex_uv,
};
import package::{library::geometry::normalize_or, surface::point::Point};

// A mesh may store each of these attributes compressed.
@if(VERTEX_POSITIONS_COMPRESSED) alias StoredPosition = vec4<f32>;
@else alias StoredPosition = vec3<f32>;
@if(VERTEX_NORMALS_COMPRESSED) alias StoredNormal = vec2<f32>;
@else alias StoredNormal = vec3<f32>;
@if(VERTEX_TANGENTS_COMPRESSED) alias StoredTangent = vec2<f32>;
@else alias StoredTangent = vec4<f32>;

// `pipeline.rs` gives the attributes these locations in every pass.
struct Attributes {
    @builtin(instance_index) instance: u32,
    @builtin(vertex_index) index: u32,
    @if(!VENEER_GENERATED_VERTICES)
    @location(0) position: StoredPosition,
    @if(!VENEER_GENERATED_VERTICES && VERTEX_NORMALS)
    @location(1) normal: StoredNormal,
    @if(!VENEER_GENERATED_VERTICES && VERTEX_UVS_A && !VENEER_GENERATED_UVS)
    @location(2) uv: vec2<f32>,
    @if(VERTEX_UVS_B)
    @location(3) uv_b: vec2<f32>,
    @if(VERTEX_TANGENTS)
    @location(4) tangent: StoredTangent,
    @if(VERTEX_COLORS)
    @location(5) color: vec4<f32>,
    @if(SKINNED)
    @location(6) joints: vec4<u32>,
    @if(SKINNED)
    @location(7) weights: vec4<f32>,
    @if(VENEER_SCALARS)
    @location(8) scalar: f32,
}

struct Pose {
    position: vec3<f32>,
    normal: vec3<f32>,
    tangent: vec4<f32>,
}

// The vertex before anything has moved it.
struct RestVertex {
    pose: Pose,
    uv: vec2<f32>,
}

fn index_in_mesh(in: Attributes) -> u32 {
    @if(VENEER_GENERATED_VERTICES) return in.index;
    @else return in.index - mesh[in.instance].first_vertex_index;
}

fn material_slot(in: Attributes) -> u32 {
    return mesh[in.instance].material_and_lightmap_bind_group_slot & 0xffffu;
}

// A compressed position is a fraction of the mesh's bounds.
fn decompressed_position(in: Attributes) -> vec3<f32> {
    let bounds = mesh_functions::get_metadata(in.instance);
    return decompress_vertex_position(in.position, bounds.aabb_center, bounds.aabb_half_extents);
}

// Compressed UVs are fractions of the range that their channel has in the mesh.
fn decompressed_uv(in: Attributes, stored: vec2<f32>, channel: u32) -> vec2<f32> {
    var ranges = mesh_functions::get_metadata(in.instance).uv_channels_min_and_extents;
    return decompress_vertex_uv(stored, ranges[channel]);
}

fn rest_vertex(in: Attributes) -> RestVertex {
    var rest: RestVertex;
    @if(!VENEER_GENERATED_VERTICES) {
        @if(VERTEX_POSITIONS_COMPRESSED) rest.pose.position = decompressed_position(in);
        @else rest.pose.position = in.position;

        @if(VERTEX_NORMALS_COMPRESSED) rest.pose.normal = decompress_vertex_normal(in.normal);
        @elif(VERTEX_NORMALS) rest.pose.normal = in.normal;

        @if(VERTEX_TANGENTS_COMPRESSED) rest.pose.tangent = decompress_vertex_tangent(in.tangent);
        @elif(VERTEX_TANGENTS) rest.pose.tangent = in.tangent;

        @if(VERTEX_UVS_A_COMPRESSED) rest.uv = decompressed_uv(in, in.uv, 0u);
        @elif(VERTEX_UVS_A && !VENEER_GENERATED_UVS) rest.uv = in.uv;
    }
    return rest;
}

fn morphed(in: Attributes, rest: Pose) -> Pose {
    var pose = rest;
    @if(MORPH_TARGETS) {
        let index = index_in_mesh(in);
        let descriptor = mesh[in.instance].morph_descriptor_index;
        for (var layer = 0u; layer < morph::layer_count(descriptor); layer++) {
            let weight = morph::weight_at(layer, descriptor);
            if weight != 0.0 {
                pose.position += weight * morph::morph_position(index, layer, descriptor);
                pose.normal += weight * morph::morph_normal(index, layer, descriptor);
                pose.tangent += vec4(weight * morph::morph_tangent(index, layer, descriptor), 0.0);
            }
        }
    }
    return pose;
}

fn world_from_local(in: Attributes) -> mat4x4<f32> {
    @if(SKINNED) return skinning::skin_model(in.joints, in.weights, in.instance);
    @else return mesh_functions::get_world_from_local(in.instance);
}

fn in_world(in: Attributes, pose: Pose) -> Pose {
    let transform = world_from_local(in);
    @if(SKINNED) let normal = skinning::skin_normals(transform, pose.normal);
    @else let normal = mesh_functions::mesh_normal_local_to_world(pose.normal, in.instance);
    let tangent = mesh_functions::mesh_tangent_local_to_world(transform, pose.tangent, in.instance);
    return Pose((transform * vec4(pose.position, 1.0)).xyz, normal, tangent);
}

@if(PREPASS_PIPELINE && MOTION_VECTOR_PREPASS)
fn previous_world_position(in: Attributes, rest_position: vec3<f32>) -> vec3<f32> {
    var position = rest_position;
    @if(MORPH_TARGETS && HAS_PREVIOUS_MORPH) {
        let index = index_in_mesh(in);
        let descriptor = mesh[in.instance].morph_descriptor_index;
        for (var layer = 0u; layer < morph::layer_count(descriptor); layer++) {
            position += morph::prev_weight_at(layer, descriptor) * morph::morph_position(index, layer, descriptor);
        }
    }
    var transform = mesh_functions::get_previous_world_from_local(in.instance);
    @if(SKINNED && HAS_PREVIOUS_SKIN) transform = skinning::skin_prev_model(in.joints, in.weights, in.instance);
    return (transform * vec4(position, 1.0)).xyz;
}

// `pose` is in the world.
fn vertex_point(in: Attributes, rest: RestVertex, pose: Pose) -> Point {
    var point: Point;
    point.world_position = pose.position;
    point.world_normal = normalize_or(pose.normal, vec3(0.0, 0.0, 1.0));
    point.rest_position = rest.pose.position;
    point.rest_normal = normalize_or(rest.pose.normal, vec3(0.0, 0.0, 1.0));
    point.world_from_mesh = mesh_functions::get_world_from_local(in.instance);
    point.uv = rest.uv;
    point.side = 1.0;
    @if(VERTEX_UVS_B_COMPRESSED) point.second_uv = decompressed_uv(in, in.uv_b, 1u);
    @elif(VERTEX_UVS_B) point.second_uv = in.uv_b;
    @if(VENEER_SCALARS) point.scalar = in.scalar;
    return point;
}
