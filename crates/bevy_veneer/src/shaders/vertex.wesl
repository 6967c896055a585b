// The vertex stage of every pass. It morphs, skins, displaces, turns and projects, in that order.

import bevy_pbr::render::{mesh_functions, mesh_view_bindings::view};
import package::{
    billboard::{billboard, sprite::sprite, text::text},
    classic::phong::phong,
    mirror::water::water,
    relief::displacement::displacement,
    surface::{
        bevy_varyings,
        mesh_vertex,
        mesh_vertex::{Attributes, Pose, RestVertex},
        parameters,
        varyings::{Varyings, vertex_color},
    },
    texture::{layers::layers, texgen::texgen},
};

@if(VENEER_QUADS)
fn quad_corner(in: Attributes, world_from_mesh: mat4x4<f32>) -> billboard::Corner {
    let uv = billboard::corner_uv(mesh_vertex::index_in_mesh(in), mesh_vertex::rest_vertex(in).uv, world_from_mesh);
    @if(VENEER_SPRITE) {
        return billboard::within_group(sprite::corner(mesh_vertex::index_in_mesh(in), uv, world_from_mesh));
    } @else {
        return billboard::within_group(text::corner(uv));
    }
}

@if(VENEER_UNCHANGED_FRAGMENT && PREPASS_PIPELINE)
alias Output = bevy_pbr::prepass::io::VertexOutput;
@elif(VENEER_UNCHANGED_FRAGMENT)
alias Output = bevy_pbr::render::forward_io::VertexOutput;
@else
alias Output = Varyings;

@vertex
fn vertex(in: Attributes) -> Output {
    var out: Varyings;
    out.instance = vec4(in.instance, parameters::row_of_slot(mesh_vertex::material_slot(in)), 0u, bitcast<u32>(parameters::frame_time()));
    parameters::select_row(out.instance.y);
    let world_from_mesh = mesh_functions::get_world_from_local(in.instance);
    var rest = mesh_vertex::rest_vertex(in);

    @if(VENEER_QUADS) {
        let corner = quad_corner(in, world_from_mesh);
        rest = RestVertex(Pose(corner.position, billboard::quad_normal(world_from_mesh), vec4(0.0)), corner.uv);
        @if(VENEER_SPRITE) {
            out.frame = corner.frame;
            out.tint = corner.tint;
        }
        let part = corner.part;
    } @elif(VENEER_BILLBOARD) {
        let part = billboard::Part(vec3(0.0), vec2(1.0), 0.0);
    }

    var pose = mesh_vertex::in_world(in, mesh_vertex::morphed(in, rest.pose));
    @if(VENEER_DISPLACEMENT) {
        let offset = displacement::vertex_offset(in, rest);
        out.undisplaced = vec4(pose.position, offset.distance);
        out.rest_direction = offset.rest_direction;
        pose.position += offset.direction * offset.distance;
    }
    @if(VENEER_WATER) pose.position.y += water::height(pose.position.xz);
    @if(VENEER_BILLBOARD) {
        let turn = billboard::turn(world_from_mesh, part);
        // A flipped group shows its back, whose normal the fragment stage reverses again.
        pose.normal = turn.rotation * billboard::rounded(turn, pose.normal, pose.position) * billboard::group_flip();
        pose.position = billboard::turned(turn, pose.position);
        pose.tangent = vec4(turn.rotation * pose.tangent.xyz, pose.tangent.w);
    }

    out.position = view.clip_from_world * vec4(pose.position, 1.0);
    @if(VENEER_BILLBOARD) {
        out.position = billboard::clip_position(turn, pose.position, out.position);
        @if(VENEER_OPACITY_LOCATION) out.opacity = billboard::opacity_by_distance(turn);
        @if(VENEER_BILLBOARD_CASTS_SHADOWS && !PREPASS_PIPELINE) {
            out.lit_position = billboard::nearest_fixed_point(turn, pose.position);
        }
    }

    var point = mesh_vertex::vertex_point(in, rest, pose);
    out.world_position = pose.position;
    out.rest_position = vec4(rest.pose.position, point.scalar);
    @if(VERTEX_NORMALS) {
        out.world_normal = pose.normal;
        out.rest_normal = rest.pose.normal;
    }
    @if(VENEER_UVS_LOCATION) out.uvs = vec4(point.uv, point.second_uv);
    @if(VERTEX_TANGENTS) out.world_tangent = pose.tangent;
    @if(VERTEX_COLORS) out.color = in.color;
    @if(VISIBILITY_RANGE_DITHER) {
        out.instance.z = bitcast<u32>(mesh_functions::get_visibility_range_dither_level(in.instance, world_from_mesh[3]));
    }
    @if(VENEER_MESH_MATRIX_LOCATION) {
        let rows = transpose(world_from_mesh);
        out.row_x = rows[0];
        out.row_y = rows[1];
        out.row_z = rows[2];
    }

    @if(VENEER_DISPLACEMENT) point.rest_position += offset.rest_direction * offset.distance;
    @if(VENEER_TEXGEN_LOCATION) out.coordinates = texgen::at_vertex(point, texgen::ENTITY_MAPPING, out.position.w);
    @if(VENEER_LAYER_A_LOCATION) out.layer_a = layers::at_vertex(0u, point, out.position.w);
    @if(VENEER_LAYER_B_LOCATION) out.layer_b = layers::at_vertex(1u, point, out.position.w);
    @if(VENEER_LAYER_C_LOCATION) out.layer_c = layers::at_vertex(2u, point, out.position.w);
    @if(VENEER_LAYER_D_LOCATION) out.layer_d = layers::at_vertex(3u, point, out.position.w);

    @if(PREPASS_PIPELINE) {
        @if(MOTION_VECTOR_PREPASS) {
            // The same steps again, with the last frame's numbers.
            parameters::select_previous_frame(true);
            let previous_world_from_mesh = mesh_functions::get_previous_world_from_local(in.instance);
            @if(VENEER_QUADS) {
                let previous_corner = quad_corner(in, previous_world_from_mesh);
                let previous_part = previous_corner.part;
                var previous = mesh_vertex::previous_world_position(in, previous_corner.position);
            } @else {
                var previous = mesh_vertex::previous_world_position(in, rest.pose.position);
                @if(VENEER_BILLBOARD) let previous_part = part;
            }
            @if(VENEER_DISPLACEMENT) {
                let previous_offset = displacement::vertex_offset(in, rest);
                previous += previous_offset.direction * previous_offset.distance;
            }
            @if(VENEER_WATER) previous.y += water::height(previous.xz);
            @if(VENEER_BILLBOARD) {
                previous = billboard::turned(billboard::turn(previous_world_from_mesh, previous_part), previous);
            }
            out.previous_world_position = vec4(previous, 0.0);
        }
        @if(UNCLIPPED_DEPTH_ORTHO_EMULATION) {
            out.previous_world_position.w = out.position.z;
            out.position.z = min(out.position.z, 1.0);
        }
    } @elif(VENEER_PHONG_LOCATION) {
        let lit = phong::at_vertex(point.world_position, point.world_normal, vertex_color(out));
        out.lit_red = lit[0];
        out.lit_green = lit[1];
        out.lit_blue = lit[2];
    }

    @if(VENEER_UNCHANGED_FRAGMENT) {
        // The game's fragment shader could not be adapted, so it gets the coordinates from the vertices.
        var uv = point.uv;
        @if(VENEER_TEXGEN) {
            let lookups = texgen::at_point(point, texgen::ENTITY_MAPPING);
            uv = texgen::strongest(lookups, lookups.weights).st;
        } @elif(VENEER_SPRITE) {
            uv = sprite::image_uv(uv, out.frame);
        }
        return bevy_varyings::to_bevy(out, point, uv);
    } @else {
        return out;
    }
}
