#define_import_path bevy_veneer::mesh_vertex

// A mesh's vertex, and what Bevy itself does to one: morph targets, skinning and the entity's transform.

#import bevy_pbr::{mesh_bindings::mesh, mesh_functions, morph, skinning}
#import bevy_veneer::{geometry::normalize_or, point::Point}

// `pipeline.rs` gives the attributes these locations in every pass.
struct Attributes {
    @builtin(instance_index) instance: u32,
    @builtin(vertex_index) index: u32,
#ifndef VENEER_GENERATED_VERTICES
    @location(0) position: vec3<f32>,
#ifdef VERTEX_NORMALS
    @location(1) normal: vec3<f32>,
#endif
#ifdef VERTEX_UVS_A
#ifndef VENEER_GENERATED_UVS
    @location(2) uv: vec2<f32>,
#endif
#endif
#endif
#ifdef VERTEX_UVS_B
    @location(3) uv_b: vec2<f32>,
#endif
#ifdef VERTEX_TANGENTS
    @location(4) tangent: vec4<f32>,
#endif
#ifdef VERTEX_COLORS
    @location(5) color: vec4<f32>,
#endif
#ifdef SKINNED
    @location(6) joints: vec4<u32>,
    @location(7) weights: vec4<f32>,
#endif
#ifdef VENEER_SCALARS
    @location(8) scalar: f32,
#endif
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
#ifdef VENEER_GENERATED_VERTICES
    return in.index;
#else
    return in.index - mesh[in.instance].first_vertex_index;
#endif
}

fn material_slot(in: Attributes) -> u32 {
    return mesh[in.instance].material_and_lightmap_bind_group_slot & 0xffffu;
}

fn rest_vertex(in: Attributes) -> RestVertex {
    var rest: RestVertex;
#ifndef VENEER_GENERATED_VERTICES
    rest.pose.position = in.position;
#ifdef VERTEX_NORMALS
    rest.pose.normal = in.normal;
#endif
#ifdef VERTEX_TANGENTS
    rest.pose.tangent = in.tangent;
#endif
#ifdef VERTEX_UVS_A
#ifndef VENEER_GENERATED_UVS
    rest.uv = in.uv;
#endif
#endif
#endif
    return rest;
}

fn morphed(in: Attributes, rest: Pose) -> Pose {
    var pose = rest;
#ifdef MORPH_TARGETS
    let index = index_in_mesh(in);
    for (var layer = 0u; layer < morph::layer_count(in.instance); layer++) {
        let weight = morph::weight_at(layer, in.instance);
        if weight != 0.0 {
            pose.position += weight * morph::morph_position(index, layer, in.instance);
            pose.normal += weight * morph::morph_normal(index, layer, in.instance);
            pose.tangent += vec4(weight * morph::morph_tangent(index, layer, in.instance), 0.0);
        }
    }
#endif
    return pose;
}

fn world_from_local(in: Attributes) -> mat4x4<f32> {
#ifdef SKINNED
    return skinning::skin_model(in.joints, in.weights, in.instance);
#else
    return mesh_functions::get_world_from_local(in.instance);
#endif
}

fn in_world(in: Attributes, pose: Pose) -> Pose {
    let transform = world_from_local(in);
#ifdef SKINNED
    let normal = skinning::skin_normals(transform, pose.normal);
#else
    let normal = mesh_functions::mesh_normal_local_to_world(pose.normal, in.instance);
#endif
    let tangent = mesh_functions::mesh_tangent_local_to_world(transform, pose.tangent, in.instance);
    return Pose((transform * vec4(pose.position, 1.0)).xyz, normal, tangent);
}

#ifdef PREPASS_PIPELINE
#ifdef MOTION_VECTOR_PREPASS
fn previous_world_position(in: Attributes, rest_position: vec3<f32>) -> vec3<f32> {
    var position = rest_position;
#ifdef MORPH_TARGETS
#ifdef HAS_PREVIOUS_MORPH
    let index = index_in_mesh(in);
    for (var layer = 0u; layer < morph::layer_count(in.instance); layer++) {
        position += morph::prev_weight_at(layer, in.instance) * morph::morph_position(index, layer, in.instance);
    }
#endif
#endif
    var transform = mesh_functions::get_previous_world_from_local(in.instance);
#ifdef SKINNED
#ifdef HAS_PREVIOUS_SKIN
    transform = skinning::skin_prev_model(in.joints, in.weights, in.instance);
#endif
#endif
    return (transform * vec4(position, 1.0)).xyz;
}
#endif
#endif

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
#ifdef VERTEX_UVS_B
    point.second_uv = in.uv_b;
#endif
#ifdef VENEER_SCALARS
    point.scalar = in.scalar;
#endif
    return point;
}
