// The vertex stage of every pass: morph, skin, billboard, project.

#import bevy_pbr::{mesh_bindings::mesh, mesh_functions, mesh_view_bindings::view, morph, skinning}
#import bevy_veneer::{billboard, varyings::Varyings}
#ifdef PREPASS_PIPELINE
#import bevy_pbr::prepass_bindings::previous_view_uniforms
#endif

struct Vertex {
    @builtin(instance_index) instance: u32,
    @builtin(vertex_index) index: u32,
    @location(0) position: vec3<f32>,
#ifdef VERTEX_NORMALS
    @location(1) normal: vec3<f32>,
#endif
#ifdef VERTEX_UVS_A
    @location(2) uv: vec2<f32>,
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
}

struct Pose {
    position: vec3<f32>,
    normal: vec3<f32>,
    tangent: vec4<f32>,
}

fn morphed(in: Vertex) -> Pose {
    var pose = Pose(in.position, vec3(0.0), vec4(0.0));
#ifdef VERTEX_NORMALS
    pose.normal = in.normal;
#endif
#ifdef VERTEX_TANGENTS
    pose.tangent = in.tangent;
#endif
#ifdef MORPH_TARGETS
    let index = in.index - mesh[in.instance].first_vertex_index;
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

fn in_world(in: Vertex) -> Pose {
    let pose = morphed(in);
#ifdef SKINNED
    let world_from_local = skinning::skin_model(in.joints, in.weights, in.instance);
    let normal = skinning::skin_normals(world_from_local, pose.normal);
#else
    let world_from_local = mesh_functions::get_world_from_local(in.instance);
    let normal = mesh_functions::mesh_normal_local_to_world(pose.normal, in.instance);
#endif
    return Pose(
        (world_from_local * vec4(pose.position, 1.0)).xyz,
        normal,
        mesh_functions::mesh_tangent_local_to_world(world_from_local, pose.tangent, in.instance),
    );
}

#ifdef PREPASS_PIPELINE
#ifdef MOTION_VECTOR_PREPASS
fn previous_world_position(in: Vertex) -> vec3<f32> {
    var position = in.position;
#ifdef MORPH_TARGETS
#ifdef HAS_PREVIOUS_MORPH
    let index = in.index - mesh[in.instance].first_vertex_index;
    for (var layer = 0u; layer < morph::layer_count(in.instance); layer++) {
        position += morph::prev_weight_at(layer, in.instance) * morph::morph_position(index, layer, in.instance);
    }
#endif
#endif
    let world_from_mesh = mesh_functions::get_previous_world_from_local(in.instance);
    var world_from_local = world_from_mesh;
#ifdef SKINNED
#ifdef HAS_PREVIOUS_SKIN
    world_from_local = skinning::skin_prev_model(in.joints, in.weights, in.instance);
#endif
#endif
    position = (world_from_local * vec4(position, 1.0)).xyz;
#ifdef VENEER_BILLBOARD
    let turn = billboard::turn(world_from_mesh, previous_view_uniforms.view_from_world, view.clip_from_view);
    position = billboard::turned(turn, position);
#endif
    return position;
}
#endif
#endif

@vertex
fn vertex(in: Vertex) -> Varyings {
    var out: Varyings;
    var pose = in_world(in);
    let world_from_mesh = mesh_functions::get_world_from_local(in.instance);

#ifdef VENEER_BILLBOARD
    let turn = billboard::turn(world_from_mesh, view.view_from_world, view.clip_from_view);
    pose.position = billboard::turned(turn, pose.position);
    pose.normal = turn.rotation * pose.normal;
    pose.tangent = vec4(turn.rotation * pose.tangent.xyz, pose.tangent.w);
#endif

    out.position = view.clip_from_world * vec4(pose.position, 1.0);
    out.world_position = pose.position;
    out.instance_index = in.instance;
    out.rest_position = in.position;
#ifdef VERTEX_NORMALS
    out.world_normal = pose.normal;
    out.rest_normal = in.normal;
#endif
#ifdef VERTEX_UVS_A
    out.uv = in.uv;
#endif
#ifdef VERTEX_UVS_B
    out.uv_b = in.uv_b;
#endif
#ifdef VERTEX_TANGENTS
    out.world_tangent = pose.tangent;
#endif
#ifdef VERTEX_COLORS
    out.color = in.color;
#endif
#ifdef VISIBILITY_RANGE_DITHER
    out.dither = mesh_functions::get_visibility_range_dither_level(in.instance, world_from_mesh[3]);
#endif

#ifdef PREPASS_PIPELINE
#ifdef MOTION_VECTOR_PREPASS
    out.previous_world_position = previous_world_position(in);
#endif
#ifdef UNCLIPPED_DEPTH_ORTHO_EMULATION
    out.unclipped_depth = out.position.z;
    out.position.z = min(out.position.z, 1.0);
#endif
#else ifdef VENEER_BILLBOARD_CASTS_SHADOWS
    out.lit_position = billboard::nearest_fixed_point(turn, pose.position);
#endif
    return out;
}
