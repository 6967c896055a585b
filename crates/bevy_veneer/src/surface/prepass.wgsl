// The fragment stage of shadows, prepasses and the deferred pass.

#import bevy_pbr::{pbr_bindings::material, pbr_functions, pbr_types}
#import bevy_veneer::{shading, varyings::Varyings}
#ifdef PREPASS_FRAGMENT
#import bevy_pbr::prepass_io::FragmentOutput
#endif
#ifdef MOTION_VECTOR_PREPASS
#import bevy_pbr::pbr_prepass_functions::calculate_motion_vector
#endif
#ifdef DEFERRED_PREPASS
#import bevy_pbr::{decal::clustered::apply_decals, pbr_deferred_functions::deferred_gbuffer_from_pbr_input}
#endif

// The alpha below which Bevy lets light through a blended surface.
const FAINT: f32 = 0.05;

fn discard_holes(in: Varyings, is_front: bool) {
#ifdef MAY_DISCARD
    let mode = material.flags & pbr_types::STANDARD_MATERIAL_FLAGS_ALPHA_MODE_RESERVED_BITS;
    let cutoff = select(FAINT, material.alpha_cutoff, mode == pbr_types::STANDARD_MATERIAL_FLAGS_ALPHA_MODE_MASK);
    let point = shading::point_of(in, is_front);
    let alpha = shading::opacity(in, point);
    if shading::is_hole(point) || (mode != pbr_types::STANDARD_MATERIAL_FLAGS_ALPHA_MODE_OPAQUE && alpha < cutoff) {
        discard;
    }
#endif
#ifdef VISIBILITY_RANGE_DITHER
    pbr_functions::visibility_range_dither(in.position, in.dither);
#endif
}

#ifdef PREPASS_FRAGMENT
@fragment
fn fragment(in: Varyings, @builtin(front_facing) is_front: bool) -> FragmentOutput {
    var out: FragmentOutput;
#ifdef VENEER_SHADES
    var pbr = shading::shade(in, is_front).pbr;
#endif
    discard_holes(in, is_front);
#ifdef NORMAL_PREPASS
    out.normal = vec4(pbr.N * 0.5 + 0.5, 1.0);
#endif
#ifdef DEFERRED_PREPASS
    apply_decals(&pbr);
    out.deferred = deferred_gbuffer_from_pbr_input(pbr);
    out.deferred_lighting_pass_id = pbr.material.deferred_lighting_pass_id;
#endif
#ifdef MOTION_VECTOR_PREPASS
    out.motion_vector = calculate_motion_vector(vec4(in.world_position, 1.0), vec4(in.previous_world_position.xyz, 1.0));
#endif
#ifdef UNCLIPPED_DEPTH_ORTHO_EMULATION
    out.frag_depth = in.previous_world_position.w;
#endif
    return out;
}
#else
@fragment
fn fragment(in: Varyings, @builtin(front_facing) is_front: bool) {
    discard_holes(in, is_front);
}
#endif
