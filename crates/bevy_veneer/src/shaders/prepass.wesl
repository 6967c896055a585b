// The fragment stage of shadows, prepasses and the deferred pass.

import bevy_pbr::{
    decal::clustered::apply_decals,
    deferred::functions::deferred_gbuffer_from_pbr_input,
    prepass::io::{FragmentOutput, VertexOutput},
    render::{mesh_functions, pbr_functions, pbr_prepass_functions::calculate_motion_vector},
};
import package::{
    shaders::shading,
    surface::{bevy_varyings, parameters, point::Point, varyings::{Varyings, row_start}},
    texture::{layers::layers, motion as texture_motion, source::source, texgen::texgen},
};

fn discard_holes(in: Varyings, point: Point) {
    @if(MAY_DISCARD)
    if shading::is_cut_out(in, point) {
        discard;
    }
    @if(VISIBILITY_RANGE_DITHER) pbr_functions::visibility_range_dither(in.position, bitcast<i32>(in.instance.z));
}

// Where in the world this fragment's colour was in the last frame: on the mesh as it was, and further along it if the
// texture has moved.
@if(MOTION_VECTOR_PREPASS)
fn previous_color_position(in: Varyings, point: Point) -> vec3<f32> {
    var previous = point;
    previous.world_position = in.previous_world_position.xyz;
    previous.world_from_mesh = mesh_functions::get_previous_world_from_local(in.instance.x);
    let lookups = texgen::material_lookups(point);
    var pixels = vec2(0.0);
    @if(VENEER_TEXGEN) pixels = texture_motion::of_material(point, previous, lookups);
    @if(VENEER_MOTION_SOURCE) {
        let tracked = source::unpack(constants::VENEER_MOTION_SOURCE, constants::VENEER_MOTION_MAPPING);
        let tracked_lookups = source::lookups_at_fragment(tracked, point, lookups, vec4(0.0));
        pixels = texture_motion::prefer_moving(pixels, texture_motion::of_source(tracked, point, previous, tracked_lookups));
    }
    @if(VENEER_LAYERS) pixels = layers::motion(point, previous, lookups, pixels);
    return previous.world_position + mat2x3(dpdx(previous.world_position), dpdy(previous.world_position)) * pixels;
}

@if(PREPASS_FRAGMENT)
@fragment
fn fragment(
    @if(VENEER_CUSTOM_VERTEX) bevys: VertexOutput,
    @else in: Varyings,
    @builtin(front_facing) is_front: bool,
) -> FragmentOutput {
    @if(VENEER_CUSTOM_VERTEX) let in = bevy_varyings::from_bevy(bevys);
    parameters::select_row(row_start(in));
    let point = shading::surface_point(in, is_front);
    var out: FragmentOutput;
    // These take derivatives, so they come before anything is discarded.
    @if(VENEER_SHADING_PASS) var pbr = shading::shade(in, point).pbr;
    @if(MOTION_VECTOR_PREPASS) {
        out.motion_vector = calculate_motion_vector(vec4(in.world_position, 1.0), vec4(previous_color_position(in, point), 1.0));
    }
    discard_holes(in, point);

    @if(NORMAL_PREPASS) out.normal = vec4(pbr.N * 0.5 + 0.5, 1.0);
    @if(DEFERRED_PREPASS) {
        apply_decals(&pbr);
        out.deferred = deferred_gbuffer_from_pbr_input(pbr);
        out.deferred_lighting_pass_id = pbr.material.deferred_lighting_pass_id;
    }
    @if(UNCLIPPED_DEPTH_ORTHO_EMULATION) out.frag_depth = in.previous_world_position.w;
    return out;
}

@else
@fragment
fn fragment(
    @if(VENEER_CUSTOM_VERTEX) bevys: VertexOutput,
    @else in: Varyings,
    @builtin(front_facing) is_front: bool,
) {
    @if(VENEER_CUSTOM_VERTEX) let in = bevy_varyings::from_bevy(bevys);
    parameters::select_row(row_start(in));
    discard_holes(in, shading::surface_point(in, is_front));
}
