// The vertex stage of every pass. It morphs, skins, displaces, turns and projects, in that order.

#import bevy_pbr::{mesh_functions, mesh_view_bindings::view}
#import bevy_veneer::{
    bevy_varyings,
    billboard,
    displacement,
    layers,
    mesh_vertex,
    mesh_vertex::{Attributes, Pose, RestVertex},
    parameters,
    phong,
    sprite,
    texgen,
    text,
    varyings::{Varyings, vertex_color},
    water,
}

#ifdef VENEER_QUADS
fn quad_corner(in: Attributes, world_from_mesh: mat4x4<f32>) -> billboard::Corner {
    let uv = billboard::corner_uv(mesh_vertex::index_in_mesh(in), mesh_vertex::rest_vertex(in).uv, world_from_mesh);
#ifdef VENEER_SPRITE
    return billboard::within_group(sprite::corner(mesh_vertex::index_in_mesh(in), uv, world_from_mesh));
#else
    return billboard::within_group(text::corner(uv));
#endif
}
#endif

@vertex
#ifdef VENEER_UNCHANGED_FRAGMENT
#ifdef PREPASS_PIPELINE
fn vertex(in: Attributes) -> bevy_pbr::prepass_io::VertexOutput {
#else
fn vertex(in: Attributes) -> bevy_pbr::forward_io::VertexOutput {
#endif
#else
fn vertex(in: Attributes) -> Varyings {
#endif
    var out: Varyings;
    out.instance = vec4(in.instance, parameters::row_of_slot(mesh_vertex::material_slot(in)), 0u, bitcast<u32>(parameters::frame_time()));
    parameters::select_row(out.instance.y);
    let world_from_mesh = mesh_functions::get_world_from_local(in.instance);
    var rest = mesh_vertex::rest_vertex(in);

#ifdef VENEER_QUADS
    let corner = quad_corner(in, world_from_mesh);
    rest = RestVertex(Pose(corner.position, billboard::quad_normal(world_from_mesh), vec4(0.0)), corner.uv);
#ifdef VENEER_SPRITE
    out.frame = corner.frame;
    out.tint = corner.tint;
#endif
    let part = corner.part;
#else ifdef VENEER_BILLBOARD
    let part = billboard::Part(vec3(0.0), vec2(1.0), 0.0);
#endif

    var pose = mesh_vertex::in_world(in, mesh_vertex::morphed(in, rest.pose));
#ifdef VENEER_DISPLACEMENT
    let offset = displacement::vertex_offset(in, rest);
    out.undisplaced = vec4(pose.position, offset.distance);
    out.rest_direction = offset.rest_direction;
    pose.position += offset.direction * offset.distance;
#endif
#ifdef VENEER_WATER
    pose.position.y += water::height(pose.position.xz);
#endif
#ifdef VENEER_BILLBOARD
    let turn = billboard::turn(world_from_mesh, part);
    // A flipped group shows its back, whose normal the fragment stage reverses again.
    pose.normal = turn.rotation * billboard::rounded(turn, pose.normal, pose.position) * billboard::group_flip();
    pose.position = billboard::turned(turn, pose.position);
    pose.tangent = vec4(turn.rotation * pose.tangent.xyz, pose.tangent.w);
#endif

    out.position = view.clip_from_world * vec4(pose.position, 1.0);
#ifdef VENEER_BILLBOARD
    out.position = billboard::clip_position(turn, pose.position, out.position);
#ifdef VENEER_OPACITY_LOCATION
    out.opacity = billboard::opacity_by_distance(turn);
#endif
#ifdef VENEER_BILLBOARD_CASTS_SHADOWS
#ifndef PREPASS_PIPELINE
    out.lit_position = billboard::nearest_fixed_point(turn, pose.position);
#endif
#endif
#endif

    var point = mesh_vertex::vertex_point(in, rest, pose);
    out.world_position = pose.position;
    out.rest_position = vec4(rest.pose.position, point.scalar);
#ifdef VERTEX_NORMALS
    out.world_normal = pose.normal;
    out.rest_normal = rest.pose.normal;
#endif
#ifdef VENEER_UVS_LOCATION
    out.uvs = vec4(point.uv, point.second_uv);
#endif
#ifdef VERTEX_TANGENTS
    out.world_tangent = pose.tangent;
#endif
#ifdef VERTEX_COLORS
    out.color = in.color;
#endif
#ifdef VISIBILITY_RANGE_DITHER
    out.instance.z = bitcast<u32>(mesh_functions::get_visibility_range_dither_level(in.instance, world_from_mesh[3]));
#endif
#ifdef VENEER_MESH_MATRIX_LOCATION
    let rows = transpose(world_from_mesh);
    out.row_x = rows[0];
    out.row_y = rows[1];
    out.row_z = rows[2];
#endif

#ifdef VENEER_DISPLACEMENT
    point.rest_position += offset.rest_direction * offset.distance;
#endif
#ifdef VENEER_TEXGEN_LOCATION
    out.coordinates = texgen::at_vertex(point, texgen::ENTITY_MAPPING, out.position.w);
#endif
#ifdef VENEER_LAYER_A_LOCATION
    out.layer_a = layers::at_vertex(0u, point, out.position.w);
#endif
#ifdef VENEER_LAYER_B_LOCATION
    out.layer_b = layers::at_vertex(1u, point, out.position.w);
#endif
#ifdef VENEER_LAYER_C_LOCATION
    out.layer_c = layers::at_vertex(2u, point, out.position.w);
#endif
#ifdef VENEER_LAYER_D_LOCATION
    out.layer_d = layers::at_vertex(3u, point, out.position.w);
#endif

#ifdef PREPASS_PIPELINE
#ifdef MOTION_VECTOR_PREPASS
    // The same steps again, with the last frame's numbers.
    parameters::select_previous_frame(true);
    let previous_world_from_mesh = mesh_functions::get_previous_world_from_local(in.instance);
#ifdef VENEER_QUADS
    let previous_corner = quad_corner(in, previous_world_from_mesh);
    let previous_part = previous_corner.part;
    var previous = mesh_vertex::previous_world_position(in, previous_corner.position);
#else
    var previous = mesh_vertex::previous_world_position(in, rest.pose.position);
#ifdef VENEER_BILLBOARD
    let previous_part = part;
#endif
#endif
#ifdef VENEER_DISPLACEMENT
    let previous_offset = displacement::vertex_offset(in, rest);
    previous += previous_offset.direction * previous_offset.distance;
#endif
#ifdef VENEER_WATER
    previous.y += water::height(previous.xz);
#endif
#ifdef VENEER_BILLBOARD
    previous = billboard::turned(billboard::turn(previous_world_from_mesh, previous_part), previous);
#endif
    out.previous_world_position = vec4(previous, 0.0);
#endif
#ifdef UNCLIPPED_DEPTH_ORTHO_EMULATION
    out.previous_world_position.w = out.position.z;
    out.position.z = min(out.position.z, 1.0);
#endif
#else ifdef VENEER_PHONG_LOCATION
    let lit = phong::at_vertex(point.world_position, point.world_normal, vertex_color(out));
    out.lit_red = lit[0];
    out.lit_green = lit[1];
    out.lit_blue = lit[2];
#endif

#ifdef VENEER_UNCHANGED_FRAGMENT
    // The game's fragment shader could not be adapted, so it gets the coordinates from the vertices.
    var uv = point.uv;
#ifdef VENEER_TEXGEN
    let lookups = texgen::at_point(point, texgen::ENTITY_MAPPING);
    uv = texgen::strongest(lookups, lookups.weights).st;
#else ifdef VENEER_SPRITE
    uv = sprite::image_uv(uv, out.frame);
#endif
    return bevy_varyings::to_bevy(out, point, uv);
#else
    return out;
#endif
}
