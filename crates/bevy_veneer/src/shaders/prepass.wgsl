// The fragment stage of shadows, prepasses and the deferred pass.

#import bevy_pbr::{mesh_functions, pbr_functions}
#import bevy_veneer::{bevy_varyings, layers, parameters, point::Point, shading, source, texgen, texture_motion, varyings::{Varyings, row_start}}

#ifdef PREPASS_FRAGMENT
#import bevy_pbr::prepass_io::FragmentOutput
#endif
#ifdef MOTION_VECTOR_PREPASS
#import bevy_pbr::pbr_prepass_functions::calculate_motion_vector
#endif
#ifdef DEFERRED_PREPASS
#import bevy_pbr::{decal::clustered::apply_decals, pbr_deferred_functions::deferred_gbuffer_from_pbr_input}
#endif

fn discard_holes(in: Varyings, point: Point) {
#ifdef MAY_DISCARD
    if shading::is_cut_out(in, point) {
        discard;
    }
#endif
#ifdef VISIBILITY_RANGE_DITHER
    pbr_functions::visibility_range_dither(in.position, bitcast<i32>(in.instance.z));
#endif
}

#ifdef MOTION_VECTOR_PREPASS
// Where in the world this fragment's colour was in the last frame: on the mesh as it was, and further along it if the
// texture has moved.
fn previous_color_position(in: Varyings, point: Point) -> vec3<f32> {
    var previous = point;
    previous.world_position = in.previous_world_position.xyz;
    previous.world_from_mesh = mesh_functions::get_previous_world_from_local(in.instance.x);
    let lookups = texgen::material_lookups(point);
    var pixels = vec2(0.0);
#ifdef VENEER_TEXGEN
    pixels = texture_motion::of_material(point, previous, lookups);
#endif
#ifdef VENEER_MOTION_SOURCE
    let tracked = source::unpack(#{VENEER_MOTION_SOURCE}u, #{VENEER_MOTION_MAPPING}u);
    let tracked_lookups = source::lookups_at_fragment(tracked, point, lookups, vec4(0.0));
    pixels = texture_motion::prefer_moving(pixels, texture_motion::of_source(tracked, point, previous, tracked_lookups));
#endif
#ifdef VENEER_LAYERS
    pixels = layers::motion(point, previous, lookups, pixels);
#endif
    return previous.world_position + mat2x3(dpdx(previous.world_position), dpdy(previous.world_position)) * pixels;
}
#endif

#ifdef PREPASS_FRAGMENT
@fragment
#ifdef VENEER_CUSTOM_VERTEX
fn fragment(bevys: bevy_pbr::prepass_io::VertexOutput, @builtin(front_facing) is_front: bool) -> FragmentOutput {
    let in = bevy_varyings::from_bevy(bevys);
#else
fn fragment(in: Varyings, @builtin(front_facing) is_front: bool) -> FragmentOutput {
#endif
    parameters::select_row(row_start(in));
    let point = shading::surface_point(in, is_front);
    var out: FragmentOutput;
    // These take derivatives, so they come before anything is discarded.
#ifdef VENEER_SHADING_PASS
    var pbr = shading::shade(in, point).pbr;
#endif
#ifdef MOTION_VECTOR_PREPASS
    out.motion_vector = calculate_motion_vector(vec4(in.world_position, 1.0), vec4(previous_color_position(in, point), 1.0));
#endif
    discard_holes(in, point);

#ifdef NORMAL_PREPASS
    out.normal = vec4(pbr.N * 0.5 + 0.5, 1.0);
#endif
#ifdef DEFERRED_PREPASS
    apply_decals(&pbr);
    out.deferred = deferred_gbuffer_from_pbr_input(pbr);
    out.deferred_lighting_pass_id = pbr.material.deferred_lighting_pass_id;
#endif
#ifdef UNCLIPPED_DEPTH_ORTHO_EMULATION
    out.frag_depth = in.previous_world_position.w;
#endif
    return out;
}
#else
@fragment
#ifdef VENEER_CUSTOM_VERTEX
fn fragment(bevys: bevy_pbr::prepass_io::VertexOutput, @builtin(front_facing) is_front: bool) {
    let in = bevy_varyings::from_bevy(bevys);
#else
fn fragment(in: Varyings, @builtin(front_facing) is_front: bool) {
#endif
    parameters::select_row(row_start(in));
    discard_holes(in, shading::surface_point(in, is_front));
}
#endif
