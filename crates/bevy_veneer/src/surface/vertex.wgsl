// The vertex stage of every pass: morph, skin, displace, billboard, project.

#import bevy_pbr::{mesh_bindings::mesh, mesh_functions, mesh_view_bindings::view, morph, skinning}
#import bevy_veneer::{billboard, displacement, layers, phong, point::{Point, a_frame_ago, normalize_or, now}, sprite, texgen, varyings::{Varyings, vertex_color}}
#ifdef PREPASS_PIPELINE
#import bevy_pbr::prepass_bindings::previous_view_uniforms
#endif

struct Attributes {
    @builtin(instance_index) instance: u32,
    @builtin(vertex_index) index: u32,
#ifndef VENEER_CROWD
    @location(0) position: vec3<f32>,
#ifdef VERTEX_NORMALS
    @location(1) normal: vec3<f32>,
#endif
#ifdef VERTEX_UVS_A
    @location(2) uv: vec2<f32>,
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

// The vertex as its mesh has it, or as its sprite makes it.
struct Rest {
    pose: Pose,
    uv: vec2<f32>,
    part: billboard::Part,
    frame: vec4<f32>,
    tint: vec4<f32>,
}

fn at_rest(in: Attributes, world_from_mesh: mat4x4<f32>) -> Rest {
    var rest: Rest;
#ifdef VENEER_SPRITE
#ifdef VENEER_CROWD
    let index = in.index - mesh[in.instance].first_vertex_index;
    let corner = sprite::corner(index / 6u, sprite::corner_of_quad(index % 6u), world_from_mesh);
#else
    let corner = sprite::corner(mesh_functions::get_tag(in.instance), in.uv, world_from_mesh);
#endif
    rest = Rest(Pose(corner.position, vec3(0.0, 0.0, 1.0), vec4(0.0)), corner.uv, corner.part, corner.frame, corner.tint);
#else
    rest.pose.position = in.position;
    rest.part.size = vec2(1.0);
#ifdef VERTEX_NORMALS
    rest.pose.normal = in.normal;
#endif
#ifdef VERTEX_TANGENTS
    rest.pose.tangent = in.tangent;
#endif
#ifdef VERTEX_UVS_A
    rest.uv = in.uv;
#endif
#endif
    return rest;
}

fn morphed(in: Attributes, rest: Pose) -> Pose {
    var pose = rest;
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

fn in_world(in: Attributes, pose: Pose) -> Pose {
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

fn point_at(in: Attributes, rest: Rest, pose: Pose, world_from_mesh: mat4x4<f32>) -> Point {
    var point: Point;
    point.world_position = pose.position;
    point.world_normal = normalize_or(pose.normal, vec3(0.0, 0.0, 1.0));
    point.rest_position = rest.pose.position;
    point.rest_normal = normalize_or(rest.pose.normal, vec3(0.0, 0.0, 1.0));
    point.world_from_mesh = world_from_mesh;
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

#ifdef VENEER_DISPLACEMENT
// How the vertex is displaced at `time`.
fn lift(in: Attributes, rest: Rest, time: f32) -> vec3<f32> {
    let seam = displacement::seam_at(in.index - mesh[in.instance].first_vertex_index);
    var pose = morphed(in, rest.pose);
    pose.normal = select(pose.normal, seam.normal, seam.miter > 0.0);
    var point = point_at(in, rest, in_world(in, pose), mesh_functions::get_world_from_local(in.instance));
    point.time = time;
    if seam.miter > 0.0 {
        point.rest_normal = seam.normal;
        point.uv = seam.uvs.xy;
        point.second_uv = seam.uvs.zw;
    }
    return point.world_normal * displacement::lift(point) * max(seam.miter, 1.0);
}
#endif

#ifdef PREPASS_PIPELINE
#ifdef MOTION_VECTOR_PREPASS
fn previous_world_position(in: Attributes, rest: Rest) -> vec3<f32> {
    var position = rest.pose.position;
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
#ifdef VENEER_DISPLACEMENT
    position += lift(in, rest, a_frame_ago());
#endif
#ifdef VENEER_BILLBOARD
    let turn = billboard::turn(world_from_mesh, rest.part, previous_view_uniforms.view_from_world);
    position = billboard::turned(turn, position);
#endif
    return position;
}
#endif
#endif

// For the mappings that are not evaluated per fragment.
fn map_coordinates(out: ptr<function, Varyings>, point: Point) {
    let depth = (*out).position.w;
#ifdef VENEER_TEXGEN_AT_VERTICES
    (*out).coordinates = texgen::own_at_vertex(point, depth);
#endif
#ifdef VENEER_LAYERS_AT_VERTICES
    let coordinates = layers::at_vertex(point, depth);
    (*out).layer_a = coordinates[0];
    (*out).layer_b = coordinates[1];
    (*out).layer_c = coordinates[2];
    (*out).layer_d = coordinates[3];
#endif
}

@vertex
fn vertex(in: Attributes) -> Varyings {
    var out: Varyings;
    let world_from_mesh = mesh_functions::get_world_from_local(in.instance);
    let rest = at_rest(in, world_from_mesh);
    var pose = in_world(in, morphed(in, rest.pose));

#ifdef VENEER_DISPLACEMENT
    out.undisplaced = pose.position;
    pose.position += lift(in, rest, now());
#endif
#ifdef VENEER_BILLBOARD
    let turn = billboard::turn(world_from_mesh, rest.part, view.view_from_world);
    pose.normal = turn.rotation * billboard::rounded(turn, pose.normal, pose.position);
    pose.position = billboard::turned(turn, pose.position);
    pose.tangent = vec4(turn.rotation * pose.tangent.xyz, pose.tangent.w);
#endif

    out.position = view.clip_from_world * vec4(pose.position, 1.0);
#ifdef VENEER_BILLBOARD_CASTS_SHADOWS
#ifdef PREPASS_PIPELINE
    // Of the prepass's views, Bevy states only the lights' projections.
#ifndef VIEW_PROJECTION_NONSTANDARD
    out.position = view.clip_from_world * vec4(billboard::flattened(turn, pose.position), 1.0);
#endif
#endif
#endif
    out.world_position = pose.position;
    out.instance_index = in.instance;
    out.rest_position = vec4(rest.pose.position, 0.0);
#ifdef VENEER_SCALARS
    out.rest_position.w = in.scalar;
#endif
#ifdef VERTEX_NORMALS
    out.world_normal = pose.normal;
    out.rest_normal = rest.pose.normal;
#endif
#ifdef VERTEX_UVS_A
    out.uv = rest.uv;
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
#ifdef VENEER_SPRITE
    out.frame = rest.frame;
    out.tint = rest.tint;
#endif
#ifdef VISIBILITY_RANGE_DITHER
    out.dither = mesh_functions::get_visibility_range_dither_level(in.instance, world_from_mesh[3]);
#endif
#ifdef VENEER_MESH_MATRIX
    let rows = transpose(world_from_mesh);
    out.row_x = rows[0];
    out.row_y = rows[1];
    out.row_z = rows[2];
#endif
    let point = point_at(in, rest, pose, world_from_mesh);
    map_coordinates(&out, point);
#ifdef VENEER_PHONG_AT_VERTICES
#ifndef PREPASS_PIPELINE
    let lit = phong::at_vertex(point.world_position, point.world_normal, vertex_color(out));
    out.lit_red = lit[0];
    out.lit_green = lit[1];
    out.lit_blue = lit[2];
#endif
#endif

#ifdef PREPASS_PIPELINE
#ifdef MOTION_VECTOR_PREPASS
    out.previous_world_position = vec4(previous_world_position(in, rest), 0.0);
#endif
#ifdef UNCLIPPED_DEPTH_ORTHO_EMULATION
    out.previous_world_position.w = out.position.z;
    out.position.z = min(out.position.z, 1.0);
#endif
#else ifdef VENEER_BILLBOARD_CASTS_SHADOWS
    out.lit_position = billboard::nearest_fixed_point(turn, pose.position);
#endif
    return out;
}
