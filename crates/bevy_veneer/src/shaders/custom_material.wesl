// What a custom material's fragment shader runs without knowing it. `entry_point.rs` makes a copy of that shader start
// with `enter`, and `shader_patches.rs` sends an extension's calls of Bevy's functions to the others here.

import bevy_pbr::render::pbr_types;
import package::{
    library::geometry::normalize_or,
    relief::holes,
    shaders::{lighting, shading},
    surface::{bevy_varyings, discards, parameters, point::Point, varyings::{Varyings, row_start}},
    texture::texgen::texgen,
};

@if(PREPASS_PIPELINE)
import bevy_pbr::prepass::io::VertexOutput;
@else
import bevy_pbr::render::forward_io::VertexOutput;

struct Fragment {
    in: Varyings,
    point: Point,
}

@if(VENEER_ADAPTED_FRAGMENT) {
    var<private> entered: Fragment;
    var<private> entered_uv: vec2<f32>;

    // The game's `textureSample` takes its own derivatives, which would jump at a seam. So a block of 2x2 pixels that
    // lies across one continues the coordinates of its first pixel.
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
        @if(VENEER_TEXGEN) {
            let lookups = texgen::at_fragment(point, texgen::ENTITY_MAPPING, point.interpolated[0]);
            entered_uv = without_seam(texgen::strongest(lookups, lookups.weights), in.position.xy);
        }
        @if(VENEER_HOLES && !VENEER_EXTENSION_LIGHTING)
        if holes::is_hole(holes::coverage(point, texgen::material_lookups(point))) {
            discards::request();
        }
        return bevy_varyings::to_bevy(in, point, entered_uv);
    }

    // The fragment, with the changes that the game's shader has made to its `VertexOutput`.
    fn fragment_of(in: VertexOutput, is_front: bool) -> Fragment {
        var fragment = entered;
        fragment.in.world_position = in.world_position.xyz;
        fragment.point.world_position = in.world_position.xyz;
        @if(VENEER_SHADING_PASS) fragment.point.world_normal = normalize_or(in.world_normal, entered.point.world_normal);
        @if(VERTEX_COLORS) fragment.in.color = in.color;
        @if(VERTEX_UVS_B) fragment.point.second_uv = in.uv_b;
        @if(VENEER_TEXGEN) fragment.point.custom_offset = in.uv - entered_uv;
        @elif(VERTEX_UVS_A) fragment.point.uv = in.uv;
        return fragment;
    }
} @else {
    fn fragment_of(bevys: VertexOutput, is_front: bool) -> Fragment {
        let in = bevy_varyings::from_bevy(bevys);
        parameters::select_row(row_start(in));
        return Fragment(in, shading::surface_point(in, is_front));
    }
}

// This stands in for `pbr_input_from_standard_material`.
@if(VENEER_SHADING_PASS)
fn pbr_input(in: VertexOutput, is_front: bool) -> pbr_types::PbrInput {
    let fragment = fragment_of(in, is_front);
    var shaded = shading::shade(fragment.in, fragment.point);
    @if(MESH_PIPELINE) {
        lighting::extension_surface = shaded.surface;
        // A shader may skip `apply_pbr_lighting` for an unlit material, but these apply there.
        @if(VENEER_ENVIRONMENT || VENEER_PLANAR || VENEER_BILLBOARD_TINTS || VENEER_SOFT_HOLES || VENEER_LAYERS) {
            shaded.pbr.material.flags &= ~pbr_types::STANDARD_MATERIAL_FLAGS_UNLIT_BIT;
        }
    }
    @if(VENEER_HOLES)
    if shaded.is_hole {
        discards::request();
    }
    return shaded.pbr;
}

// This stands in for `prepass_sample_color_and_alpha_discard`.
@if(PREPASS_PIPELINE)
fn discard_cut_out(in: VertexOutput) {
    @if(MAY_DISCARD) {
        let fragment = fragment_of(in, true);
        if shading::is_cut_out(fragment.in, fragment.point) {
            discards::request();
        }
    }
}
