#define_import_path bevy_veneer::custom_material

// What a custom material's fragment shader runs without knowing it. `entry_point.rs` makes a copy of that shader start
// with `enter`, and `shader_patches.rs` sends an extension's calls of Bevy's functions to the others here.

#import bevy_pbr::pbr_types
#import bevy_veneer::{
    bevy_varyings,
    discards,
    geometry::normalize_or,
    holes,
    lighting,
    parameters,
    point::Point,
    shading,
    texgen,
    varyings::{Varyings, row_start},
}
#ifdef PREPASS_PIPELINE
#import bevy_pbr::prepass_io::VertexOutput
#else
#import bevy_pbr::forward_io::VertexOutput
#endif

struct Fragment {
    in: Varyings,
    point: Point,
}

#ifdef VENEER_ADAPTED_FRAGMENT
var<private> entered: Fragment;
var<private> entered_uv: vec2<f32>;

// The game's `textureSample` takes its own derivatives, which would jump at a seam. So a block of 2x2 pixels that lies
// across one continues the coordinates of its first pixel.
fn without_seam(lookup: texgen::Lookup, pixel: vec2<f32>) -> vec2<f32> {
    let in_block = floor(pixel) % 2.0;
    let at_left = lookup.st - dpdxFine(lookup.st) * in_block.x;
    let continued = at_left - dpdyFine(at_left) * in_block.y + mat2x2(lookup.dx, lookup.dy) * in_block;
    return select(lookup.st, continued, abs(continued - lookup.st) > 4.0 * (abs(lookup.dx) + abs(lookup.dy)) + 1e-3);
}

// Gives the `VertexOutput` that the game's entry point expects.
fn enter(in: Varyings, is_front: bool) -> VertexOutput {
    parameters::select_row(row_start(in));
    parameters::set_time(bitcast<f32>(in.instance.w));
    let point = shading::surface_point(in, is_front);
    entered = Fragment(in, point);
    entered_uv = point.uv;
#ifdef VENEER_TEXGEN
    let lookups = texgen::at_fragment(point, texgen::ENTITY_MAPPING, point.interpolated[0]);
    entered_uv = without_seam(texgen::strongest(lookups, lookups.weights), in.position.xy);
#endif
#ifdef VENEER_HOLES
#ifndef VENEER_EXTENSION_LIGHTING
    if holes::is_hole(holes::coverage(point, texgen::material_lookups(point))) {
        discards::request();
    }
#endif
#endif
    return bevy_varyings::to_bevy(in, point, entered_uv);
}

// The fragment, with the changes that the game's shader has made to its `VertexOutput`.
fn fragment_of(in: VertexOutput, is_front: bool) -> Fragment {
    var fragment = entered;
    fragment.in.world_position = in.world_position.xyz;
    fragment.point.world_position = in.world_position.xyz;
#ifdef VENEER_SHADING_PASS
    fragment.point.world_normal = normalize_or(in.world_normal, entered.point.world_normal);
#endif
#ifdef VERTEX_COLORS
    fragment.in.color = in.color;
#endif
#ifdef VERTEX_UVS_B
    fragment.point.second_uv = in.uv_b;
#endif
#ifdef VENEER_TEXGEN
    fragment.point.custom_offset = in.uv - entered_uv;
#else ifdef VERTEX_UVS_A
    fragment.point.uv = in.uv;
#endif
    return fragment;
}
#else
fn fragment_of(bevys: VertexOutput, is_front: bool) -> Fragment {
    let in = bevy_varyings::from_bevy(bevys);
    parameters::select_row(row_start(in));
    return Fragment(in, shading::surface_point(in, is_front));
}
#endif

#ifdef VENEER_SHADING_PASS
// This stands in for `pbr_input_from_standard_material`.
fn pbr_input(in: VertexOutput, is_front: bool) -> pbr_types::PbrInput {
    let fragment = fragment_of(in, is_front);
    var shaded = shading::shade(fragment.in, fragment.point);
#ifdef MESH_PIPELINE
    lighting::extension_surface = shaded.surface;
    // A shader may skip `apply_pbr_lighting` for an unlit material, but these apply there.
#ifdef VENEER_ENVIRONMENT
    shaded.pbr.material.flags &= ~pbr_types::STANDARD_MATERIAL_FLAGS_UNLIT_BIT;
#else ifdef VENEER_PLANAR
    shaded.pbr.material.flags &= ~pbr_types::STANDARD_MATERIAL_FLAGS_UNLIT_BIT;
#else ifdef VENEER_BILLBOARD_TINTS
    shaded.pbr.material.flags &= ~pbr_types::STANDARD_MATERIAL_FLAGS_UNLIT_BIT;
#else ifdef VENEER_SOFT_HOLES
    shaded.pbr.material.flags &= ~pbr_types::STANDARD_MATERIAL_FLAGS_UNLIT_BIT;
#else ifdef VENEER_LAYERS
    shaded.pbr.material.flags &= ~pbr_types::STANDARD_MATERIAL_FLAGS_UNLIT_BIT;
#endif
#endif
#ifdef VENEER_HOLES
    if shaded.is_hole {
        discards::request();
    }
#endif
    return shaded.pbr;
}
#endif

#ifdef PREPASS_PIPELINE
// This stands in for `prepass_alpha_discard`.
fn discard_cut_out(in: VertexOutput) {
#ifdef MAY_DISCARD
    let fragment = fragment_of(in, true);
    if shading::is_cut_out(fragment.in, fragment.point) {
        discards::request();
    }
#endif
}
#endif
