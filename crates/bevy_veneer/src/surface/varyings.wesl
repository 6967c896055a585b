// What the vertex stage passes to the fragment stage, in every pass. Each location is a shader def, so that a material
// takes only as many as it uses.

import bevy_pbr::render::{mesh_bindings::mesh, mesh_functions};
import package::{library::geometry::normalize_or, surface::point::{Point, facet_normal, toward_eye}};

struct Varyings {
    @builtin(position) @invariant position: vec4<f32>,
    @location(constants::VENEER_WORLD_POSITION_LOCATION) world_position: vec3<f32>,
    // These are the instance's index, the start of its row, the dither level of its visibility range, and the time.
    @location(constants::VENEER_INSTANCE_LOCATION) @interpolate(flat) instance: vec4<u32>,
    // The vertex's scalar is in w.
    @location(constants::VENEER_REST_POSITION_LOCATION) rest_position: vec4<f32>,

    // The unclipped depth is in w.
    @if(PREPASS_PIPELINE)
    @location(constants::VENEER_OTHER_POSITION_LOCATION) previous_world_position: vec4<f32>,
    @elif(VENEER_BILLBOARD_CASTS_SHADOWS)
    @location(constants::VENEER_OTHER_POSITION_LOCATION) lit_position: vec3<f32>,
    @if(VERTEX_NORMALS)
    @location(constants::VENEER_WORLD_NORMAL_LOCATION) world_normal: vec3<f32>,
    @if(VERTEX_NORMALS)
    @location(constants::VENEER_REST_NORMAL_LOCATION) rest_normal: vec3<f32>,
    @if(VENEER_UVS_LOCATION)
    @location(constants::VENEER_UVS_LOCATION) uvs: vec4<f32>,
    @if(VERTEX_TANGENTS)
    @location(constants::VENEER_TANGENT_LOCATION) world_tangent: vec4<f32>,
    @if(VERTEX_COLORS)
    @location(constants::VENEER_COLOR_LOCATION) color: vec4<f32>,

    // Some drivers read no storage buffer for the helper pixels beside a triangle, which derivatives need.
    @if(VENEER_MESH_MATRIX_LOCATION)
    @location(constants::VENEER_MESH_MATRIX_LOCATION) @interpolate(flat) row_x: vec4<f32>,
    @if(VENEER_MESH_MATRIX_LOCATION)
    @location(constants::VENEER_MESH_MATRIX_LOCATION + 1) @interpolate(flat) row_y: vec4<f32>,
    @if(VENEER_MESH_MATRIX_LOCATION)
    @location(constants::VENEER_MESH_MATRIX_LOCATION + 2) @interpolate(flat) row_z: vec4<f32>,
    @if(VENEER_TEXGEN_LOCATION)
    @location(constants::VENEER_TEXGEN_LOCATION) coordinates: vec4<f32>,
    @if(VENEER_LAYER_A_LOCATION)
    @location(constants::VENEER_LAYER_A_LOCATION) layer_a: vec4<f32>,
    @if(VENEER_LAYER_B_LOCATION)
    @location(constants::VENEER_LAYER_B_LOCATION) layer_b: vec4<f32>,
    @if(VENEER_LAYER_C_LOCATION)
    @location(constants::VENEER_LAYER_C_LOCATION) layer_c: vec4<f32>,
    @if(VENEER_LAYER_D_LOCATION)
    @location(constants::VENEER_LAYER_D_LOCATION) layer_d: vec4<f32>,
    @if(VENEER_OPACITY_LOCATION)
    @location(constants::VENEER_OPACITY_LOCATION) @interpolate(flat) opacity: f32,
    @if(VENEER_SPRITE_LOCATION)
    @location(constants::VENEER_SPRITE_LOCATION) @interpolate(flat) frame: vec4<f32>,
    @if(VENEER_SPRITE_LOCATION)
    @location(constants::VENEER_SPRITE_LOCATION + 1) @interpolate(flat) tint: vec4<f32>,
    // This is where the point would be in the world without its displacement, and in w how far it has moved.
    @if(VENEER_DISPLACEMENT_LOCATION)
    @location(constants::VENEER_DISPLACEMENT_LOCATION) undisplaced: vec4<f32>,
    // This is how far one world unit of displacement moves the point in the mesh's space.
    @if(VENEER_DISPLACEMENT_LOCATION)
    @location(constants::VENEER_DISPLACEMENT_LOCATION + 1) rest_direction: vec3<f32>,

    // These hold the lit colours of both faces.
    @if(VENEER_PHONG_FLAT)
    @location(constants::VENEER_PHONG_LOCATION) @interpolate(flat) lit_red: vec4<f32>,
    @if(VENEER_PHONG_FLAT)
    @location(constants::VENEER_PHONG_LOCATION + 1) @interpolate(flat) lit_green: vec4<f32>,
    @if(VENEER_PHONG_FLAT)
    @location(constants::VENEER_PHONG_LOCATION + 2) @interpolate(flat) lit_blue: vec4<f32>,
    @if(VENEER_PHONG_LOCATION && !VENEER_PHONG_FLAT)
    @location(constants::VENEER_PHONG_LOCATION) lit_red: vec4<f32>,
    @if(VENEER_PHONG_LOCATION && !VENEER_PHONG_FLAT)
    @location(constants::VENEER_PHONG_LOCATION + 1) lit_green: vec4<f32>,
    @if(VENEER_PHONG_LOCATION && !VENEER_PHONG_FLAT)
    @location(constants::VENEER_PHONG_LOCATION + 2) lit_blue: vec4<f32>,
}

fn row_start(in: Varyings) -> u32 {
    return in.instance.y;
}

fn vertex_color(in: Varyings) -> vec4<f32> {
    @if(VERTEX_COLORS) return in.color;
    @else return vec4(1.0);
}

fn fragment_point(in: Varyings, is_front: bool) -> Point {
    var point: Point;
    point.world_position = in.world_position;
    point.rest_position = in.rest_position.xyz;
    point.scalar = in.rest_position.w;
    @if(VENEER_MESH_MATRIX_LOCATION) {
        point.world_from_mesh = transpose(mat4x4(in.row_x, in.row_y, in.row_z, vec4(0.0, 0.0, 0.0, 1.0)));
    } @else {
        point.world_from_mesh = mesh_functions::get_world_from_local(in.instance.x);
    }
    point.side = select(-1.0, 1.0, is_front);
    // A negative scale reverses the winding, except of the quads that the vertex shader makes.
    @if(!VENEER_QUADS) point.side *= mesh_functions::sign_determinant_model_3x3m(mesh[in.instance.x].flags);
    @if(VERTEX_NORMALS) {
        point.world_normal = normalize_or(in.world_normal, toward_eye(in.world_position));
        point.rest_normal = normalize_or(in.rest_normal, vec3(0.0, 0.0, 1.0));
    } @else {
        point.world_normal = facet_normal(in.world_position) * point.side;
        point.rest_normal = facet_normal(point.rest_position) * select(-1.0, 1.0, is_front);
    }
    @if(VENEER_UVS_LOCATION) {
        point.uv = in.uvs.xy;
        point.second_uv = in.uvs.zw;
    }
    @if(VERTEX_TANGENTS) point.tangent = in.world_tangent;
    @if(VENEER_TEXGEN_LOCATION) point.interpolated[0] = in.coordinates;
    @if(VENEER_LAYER_A_LOCATION) point.interpolated[1] = in.layer_a;
    @if(VENEER_LAYER_B_LOCATION) point.interpolated[2] = in.layer_b;
    @if(VENEER_LAYER_C_LOCATION) point.interpolated[3] = in.layer_c;
    @if(VENEER_LAYER_D_LOCATION) point.interpolated[4] = in.layer_d;
    return point;
}
