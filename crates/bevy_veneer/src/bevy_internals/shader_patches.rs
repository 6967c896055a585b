//! Changes to Bevy's own shaders. `VIEW_PATCHES` and those in `effects` are for the plugin's views and
//! projections, and alter no other. The rest apply only under shader defs of the plugin's, and four of them are made
//! only once a material extension is registered.
//!
//! Assumes: the shaders have these paths, and contain the text that each patch replaces as often as it expects.
//! `PbrPlugin` and `CorePipelinePlugin` embed all of them, even where the device lacks the effect. Each patched shader
//! already imports the modules whose shader defs the added code needs, since an inline path brings none.
//!
//! Checked by: `a_lit_glossy_scene_equals_its_mirrored_copy`,
//! `billboards_crowds_and_displacement_move_a_plain_material_with_its_shadow`,
//! `an_extension_that_only_lights_draws_as_a_standard_material_does_under_each_component` and
//! `what_the_slant_brings_into_view_is_drawn_lit_shadowed_and_picked`. A patch that cannot be made also logs an
//! error, which fails every rendering test.

mod effects;
mod patcher;

use bevy::prelude::*;

use self::{
    effects::EFFECT_PATCHES,
    patcher::{PatchResult, Patcher, ShaderPatch, patch_bevy_shaders, replace, replace_each},
};
use crate::schedule::InternalSystems;

pub(super) fn plugin(app: &mut App) {
    let mut patcher = Patcher::new(app.world().resource::<AssetServer>().clone());
    patcher.add(&VIEW_PATCHES);
    patcher.add(&EFFECT_PATCHES);
    patcher.add(&CUSTOM_MATERIAL_PATCHES);

    let is_waiting = |patcher: Res<Patcher>| patcher.is_waiting();
    app.insert_resource(patcher)
        .add_systems(PostUpdate, patch_bevy_shaders.run_if(is_waiting).in_set(InternalSystems::Shaders));
}

/// Sends the calls that an extension's shader makes to `shaders/custom_material.wesl` and `shaders/lighting.wesl`.
pub(crate) struct ExtensionPatchesPlugin;

impl Plugin for ExtensionPatchesPlugin {
    fn build(&self, _: &mut App) {}

    fn finish(&self, app: &mut App) {
        if let Some(mut patcher) = app.world_mut().get_resource_mut::<Patcher>() {
            patcher.add(&EXTENSION_PATCHES);
        }
    }
}

static VIEW_PATCHES: [ShaderPatch; 5] = [
    ShaderPatch {
        shader: "embedded://bevy_render/view.wesl",
        apply: patch_pixel_scale,
        purpose: "billboards",
    },
    ShaderPatch {
        shader: "embedded://bevy_pbr/prepass/utils.wesl",
        apply: patch_prepass_bounds,
        purpose: "materials that read the depth prepass, in mirrors",
    },
    ShaderPatch {
        shader: "embedded://bevy_pbr/render/pbr_functions.wesl",
        apply: patch_orthographic_view_vector,
        purpose: "highlights in the mirrors of an orthographic camera",
    },
    ShaderPatch {
        shader: "embedded://bevy_pbr/cluster/cluster_raster.wesl",
        apply: patch_oblique_clusters,
        purpose: "point and spot lights under an `ObliqueProjection`",
    },
    ShaderPatch {
        shader: "embedded://bevy_core_pipeline/skybox/skybox.wesl",
        apply: patch_skybox_viewport,
        purpose: "skyboxes in mirrors",
    },
];

static CUSTOM_MATERIAL_PATCHES: [ShaderPatch; 3] = [
    ShaderPatch {
        shader: "embedded://bevy_core_pipeline/oit/draw.wesl",
        apply: patch_oit_pending_discard,
        purpose: "the holes of blended materials of the game's own, under order-independent transparency",
    },
    ShaderPatch {
        shader: "embedded://bevy_pbr/render/forward_io.wesl",
        apply: patch_invariant_position,
        purpose: "the depth of billboards and displaced meshes with a material of the game's own",
    },
    ShaderPatch {
        shader: "embedded://bevy_pbr/prepass/io.wesl",
        apply: patch_invariant_position,
        purpose: "the prepass of billboards and displaced meshes with a material of the game's own",
    },
];

static EXTENSION_PATCHES: [ShaderPatch; 4] = [
    ShaderPatch {
        shader: "embedded://bevy_pbr/render/pbr_functions.wesl",
        apply: patch_dither_discards,
        purpose: "bump maps on material extensions, while a `VisibilityRange` fades",
    },
    ShaderPatch {
        shader: "embedded://bevy_pbr/render/pbr_fragment.wesl",
        apply: patch_material_input,
        purpose: "the surface components on material extensions",
    },
    ShaderPatch {
        shader: "embedded://bevy_pbr/render/pbr_prepass_functions.wesl",
        apply: patch_prepass_cut_out,
        purpose: "the shadows of cut-out material extensions",
    },
    ShaderPatch {
        shader: "embedded://bevy_pbr/render/pbr_functions.wesl",
        apply: patch_lighting,
        purpose: "the lighting of material extensions",
    },
];

fn patch_material_input(source: &str) -> PatchResult {
    const WRAPPER: &str = "
fn pbr_input_from_standard_material(in: VertexOutput, is_front: bool) -> pbr_types::PbrInput {
    @if(VENEER_EXTENSION)
    return bevy_veneer::shaders::custom_material::pbr_input(in, is_front);
    @else
    return original_pbr_input_from_standard_material(in, is_front);
}";
    wrap_function(source, "pbr_input_from_standard_material", WRAPPER)
}

fn patch_prepass_cut_out(source: &str) -> PatchResult {
    const WRAPPER: &str = "
fn prepass_sample_color_and_alpha_discard(in: VertexOutput) {
    @if(VENEER_EXTENSION)
    bevy_veneer::shaders::custom_material::discard_cut_out(in);
    @else
    original_prepass_sample_color_and_alpha_discard(in);
}";
    wrap_function(source, "prepass_sample_color_and_alpha_discard", WRAPPER)
}

/// The wrapper has the same condition as Bevy's function.
fn patch_lighting(source: &str) -> PatchResult {
    const WRAPPER: &str = "
@if(!PREPASS_FRAGMENT)
fn apply_pbr_lighting(in: pbr_types::PbrInput) -> vec4<f32> {
    @if(VENEER_EXTENSION_LIGHTING) {
        let surface = bevy_veneer::shaders::lighting::extension_surface;
        let input = bevy_veneer::shaders::lighting::lighting_input(surface, in);
        var lit = input.material.base_color;
        @if(!VENEER_NO_PBR_LIGHTING)
        if bevy_veneer::shaders::lighting::needs_pbr_lighting() {
            lit = original_apply_pbr_lighting(input);
        }
        return bevy_veneer::shaders::lighting::complete_lighting(surface, in, lit);
    }
    @else
    return original_apply_pbr_lighting(in);
}";
    wrap_function(source, "apply_pbr_lighting", WRAPPER)
}

/// Gives Bevy's function `name` the prefix `original_`, and adds `wrapper`, which takes its name. The wrapper goes at the
/// end, so that Bevy's function keeps its attributes.
fn wrap_function(source: &str, name: &str, wrapper: &str) -> PatchResult {
    Ok(replace(source, &format!("fn {name}("), &format!("fn original_{name}("))? + wrapper)
}

/// Names four bytes of padding in the view's uniform, which `view_uniforms.rs` fills.
fn patch_pixel_scale(source: &str) -> PatchResult {
    const BEFORE: &str = "lod_view_world_position: vec3<f32>,";
    replace(source, BEFORE, &format!("{BEFORE} veneer_pixel_scale: f32,"))
}

/// `view_uniforms.rs` marks a view in the x of `main_pass_viewport`. Both viewports have the same corner.
fn patch_skybox_viewport(source: &str) -> PatchResult {
    replace(source, "view.main_pass_viewport", "vec4(view.viewport.xy, view.main_pass_viewport.zw)")
}

/// A simple reflected view has a depth prepass of one texel, and Bevy compiles shaders without bounds checks.
fn patch_prepass_bounds(source: &str) -> PatchResult {
    const TEXTURE: &str = "view_bindings::depth_prepass_texture";
    const PIXEL: &str = "vec2<i32>(frag_coord.xy)";
    let clamped = format!("{TEXTURE}, min({PIXEL}, vec2<i32>(textureDimensions({TEXTURE})) - 1)");
    // One read is for multisampled textures.
    replace_each(source, &format!("{TEXTURE}, {PIXEL}"), &clamped, 2)
}

/// Order-independent transparency stores a fragment before the shader returns, so it must skip one that is to be
/// discarded then.
fn patch_oit_pending_discard(source: &str) -> PatchResult {
    const START: &str = "fn oit_draw(position: vec4f, color: vec4f) {";
    const SKIP: &str =
        "@if(VENEER_DISCARDS_ON_RETURN) if bevy_veneer::surface::discards::is_pending { return; }";
    replace(source, START, &format!("{START} {SKIP}"))
}

/// Bevy's own fragment shader, which games copy, dithers before it reads the material, where the plugin takes derivatives.
fn patch_dither_discards(source: &str) -> PatchResult {
    const POSTPONED: &str =
        "@if(VENEER_DISCARDS_ON_RETURN) bevy_veneer::surface::discards::request(); @else discard;";
    let end = source.find("fn alpha_discard(").unwrap_or(source.len());
    let (through_dither, rest) = source.split_at(end);
    Ok(replace_each(through_dither, "discard;", POSTPONED, 2)? + rest)
}

/// Where the plugin's vertex shader returns Bevy's varyings, a compiler could round its position differently in the
/// prepass and the main pass, and the mesh would hide parts of itself.
fn patch_invariant_position(source: &str) -> PatchResult {
    const POSITION: &str = "@builtin(position) position: vec4<f32>,";
    replace(
        source,
        POSITION,
        &format!("@if(VENEER_UNCHANGED_FRAGMENT) @invariant {POSITION} @else {POSITION}"),
    )
}

/// Bevy reads an orthographic camera's direction from the depth row of `clip_from_world`, which a mirror's oblique
/// clip changes. `unjittered_clip_from_world` has the same row in every other view, and is never changed.
fn patch_orthographic_view_vector(source: &str) -> PatchResult {
    (0..3).try_fold(source.to_owned(), |source, column| {
        let row = format!("clip_from_world[{column}].z");
        replace(&source, &format!("view.{row}"), &format!("view.unjittered_{row}"))
    })
}

/// Bevy bounds a parallel view's light clusters at the far plane, from which an oblique view slants away.
fn patch_oblique_clusters(source: &str) -> PatchResult {
    const BOUNDED: &str = "cluster_max = max(p_min, p_max);";
    const SLANTED: &str = "
        let slant = vec3(view_from_clip[2].xy / view_from_clip[2].z, 0.0);
        let near_shift = slant * (p_min.z - view_from_clip[3].z);
        let far_shift = slant * (p_max.z - view_from_clip[3].z);
        cluster_min += min(near_shift, far_shift);
        cluster_max += max(near_shift, far_shift);";
    replace(source, BOUNDED, &[BOUNDED, SLANTED].concat())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_patch_tells_when_it_does_not_match() {
        assert!(
            VIEW_PATCHES
                .iter()
                .chain(&EFFECT_PATCHES)
                .chain(&CUSTOM_MATERIAL_PATCHES)
                .chain(&EXTENSION_PATCHES)
                .all(|patch| (patch.apply)("fn main() {}").is_err())
        );
    }

    #[test]
    fn a_wrapped_function_keeps_its_attributes() {
        let patched = patch_lighting("@if(A) fn apply_pbr_lighting() {}").unwrap();
        assert!(patched.starts_with("@if(A) fn original_apply_pbr_lighting() {}"), "{patched}");
        assert_eq!(wgsl_parse::parse_str(&patched).unwrap().global_declarations.len(), 2);
    }
}
