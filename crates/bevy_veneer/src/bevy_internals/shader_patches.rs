//! Changes to Bevy's own shaders. `VIEW_PATCHES` and those in `effects` are for the plugin's views and
//! projections, and alter no other. The rest apply only under shader defs of the plugin's, and four of them are made
//! only once a material extension is registered.
//!
//! Assumes: the shaders have these paths, and contain the text that each patch replaces.
//!
//! Checked by: `a_lit_glossy_scene_equals_its_mirrored_copy`,
//! `billboards_crowds_and_displacement_move_a_plain_material_with_its_shadow`,
//! `an_extension_that_only_lights_draws_as_a_standard_material_does_under_each_component` and
//! `what_the_slant_brings_into_view_is_drawn_lit_shadowed_and_picked`. A patch that does not match also logs an
//! error, which fails every rendering test.

mod effects;

use bevy::prelude::*;

use self::effects::EFFECT_PATCHES;
use crate::schedule::InternalSystems;

pub(super) fn plugin(app: &mut App) {
    let is_waiting = |waiting: Res<WaitingPatches>| !waiting.0.is_empty();
    app.insert_resource(WaitingPatches(
        VIEW_PATCHES.iter().chain(&EFFECT_PATCHES).chain(&CUSTOM_MATERIAL_PATCHES).collect(),
    ))
    .add_systems(PostUpdate, patch_bevy_shaders.run_if(is_waiting).in_set(InternalSystems::Shaders));
}

/// Sends the calls that an extension's shader makes to `shaders/custom_material.wgsl` and `shaders/lighting.wgsl`.
pub(crate) struct ExtensionPatchesPlugin;

impl Plugin for ExtensionPatchesPlugin {
    fn build(&self, _: &mut App) {}

    fn finish(&self, app: &mut App) {
        if let Some(mut waiting) = app.world_mut().get_resource_mut::<WaitingPatches>() {
            waiting.0.extend(&EXTENSION_PATCHES);
        }
    }
}

/// The patches whose shaders have not loaded yet.
#[derive(Resource)]
struct WaitingPatches(Vec<&'static ShaderPatch>);

struct ShaderPatch {
    shader: &'static str,
    /// It gives `None` if the source lacks the text to replace.
    apply: fn(&str) -> Option<String>,
    /// What goes wrong without the patch.
    purpose: &'static str,
}

static VIEW_PATCHES: [ShaderPatch; 4] = [
    ShaderPatch {
        shader: "embedded://bevy_render/view/view.wgsl",
        apply: patch_pixel_scale,
        purpose: "billboards",
    },
    ShaderPatch {
        shader: "embedded://bevy_pbr/prepass/prepass_utils.wgsl",
        apply: patch_prepass_bounds,
        purpose: "materials that read the depth prepass, in mirrors",
    },
    ShaderPatch {
        shader: "embedded://bevy_pbr/render/pbr_functions.wgsl",
        apply: patch_orthographic_view_vector,
        purpose: "highlights in the mirrors of an orthographic camera",
    },
    ShaderPatch {
        shader: "embedded://bevy_pbr/cluster/cluster_raster.wgsl",
        apply: patch_oblique_clusters,
        purpose: "point and spot lights under an `ObliqueProjection`",
    },
];

static CUSTOM_MATERIAL_PATCHES: [ShaderPatch; 3] = [
    ShaderPatch {
        shader: "embedded://bevy_core_pipeline/oit/oit_draw.wgsl",
        apply: patch_oit_pending_discard,
        purpose: "the holes of blended materials of the game's own, under order-independent transparency",
    },
    ShaderPatch {
        shader: "embedded://bevy_pbr/render/forward_io.wgsl",
        apply: patch_invariant_position,
        purpose: "the depth of billboards and displaced meshes with a material of the game's own",
    },
    ShaderPatch {
        shader: "embedded://bevy_pbr/prepass/prepass_io.wgsl",
        apply: patch_invariant_position,
        purpose: "the prepass of billboards and displaced meshes with a material of the game's own",
    },
];

static EXTENSION_PATCHES: [ShaderPatch; 4] = [
    ShaderPatch {
        shader: "embedded://bevy_pbr/render/pbr_functions.wgsl",
        apply: patch_dither_discards,
        purpose: "bump maps on material extensions, while a `VisibilityRange` fades",
    },
    ShaderPatch {
        shader: "embedded://bevy_pbr/render/pbr_fragment.wgsl",
        apply: |source| {
            let rest = "in: VertexOutput, is_front: bool) -> pbr_types::PbrInput {
                return bevy_veneer::custom_material::pbr_input(in, is_front);
            }";
            replace_function(source, "pbr_input_from_standard_material", "VENEER_EXTENSION", rest)
        },
        purpose: "the surface components on material extensions",
    },
    ShaderPatch {
        shader: "embedded://bevy_pbr/render/pbr_prepass_functions.wgsl",
        apply: |source| {
            let rest = "in: VertexOutput) {
                bevy_veneer::custom_material::discard_cut_out(in);
            }";
            replace_function(source, "prepass_alpha_discard", "VENEER_EXTENSION", rest)
        },
        purpose: "the shadows of cut-out material extensions",
    },
    ShaderPatch {
        shader: "embedded://bevy_pbr/render/pbr_functions.wgsl",
        apply: |source| {
            let rest = "in: pbr_types::PbrInput) -> vec4<f32> {
                let surface = bevy_veneer::lighting::extension_surface;
                let input = bevy_veneer::lighting::lighting_input(surface, in);
                var lit = input.material.base_color;
            #ifndef VENEER_NO_PBR_LIGHTING
                if bevy_veneer::lighting::needs_pbr_lighting() {
                    lit = original_apply_pbr_lighting(input);
                }
            #endif
                return bevy_veneer::lighting::complete_lighting(surface, in, lit);
            }";
            replace_function(source, "apply_pbr_lighting", "VENEER_EXTENSION_LIGHTING", rest)
        },
        purpose: "the lighting of material extensions",
    },
];

/// Under `shader_def`, the function `name` goes on from its opening parenthesis with `rest`, and Bevy's own is renamed.
fn replace_function(source: &str, name: &str, shader_def: &str, rest: &str) -> Option<String> {
    let start = format!("fn {name}(");
    let both = format!("#ifdef {shader_def}\n{start}{rest}\nfn original_{name}(\n#else\n{start}\n#endif\n");
    replace(source, &start, &both)
}

fn replace(source: &str, old: &str, new: &str) -> Option<String> {
    source.contains(old).then(|| source.replace(old, new))
}

/// Names four bytes of padding in the view's uniform, which `view_uniforms.rs` fills.
fn patch_pixel_scale(source: &str) -> Option<String> {
    const BEFORE: &str = "lod_view_world_position: vec3<f32>,";
    replace(source, BEFORE, &format!("{BEFORE}\n    veneer_pixel_scale: f32,"))
}

/// A simple reflected view has a depth prepass of one texel, and Bevy compiles shaders without bounds checks.
fn patch_prepass_bounds(source: &str) -> Option<String> {
    const TEXTURE: &str = "view_bindings::depth_prepass_texture";
    const PIXEL: &str = "vec2<i32>(frag_coord.xy)";
    let clamped = format!("{TEXTURE}, min({PIXEL}, vec2<i32>(textureDimensions({TEXTURE})) - 1)");
    replace(source, &format!("{TEXTURE}, {PIXEL}"), &clamped)
}

/// Order-independent transparency stores a fragment before the shader returns, so it must skip one that is to be
/// discarded then.
fn patch_oit_pending_discard(source: &str) -> Option<String> {
    const START: &str = "fn oit_draw(position: vec4f, color: vec4f) {";
    const SKIP: &str = "
#ifdef VENEER_DISCARDS_ON_RETURN
    if bevy_veneer::discards::is_pending { return; }
#endif";
    replace(source, START, &[START, SKIP].concat())
}

/// Bevy's own fragment shader, which games copy, dithers before it reads the material, where the plugin takes derivatives.
fn patch_dither_discards(source: &str) -> Option<String> {
    const POSTPONED: &str = "
#ifdef VENEER_DISCARDS_ON_RETURN
        bevy_veneer::discards::request();
#else
        discard;
#endif";
    let (through_dither, rest) = source.split_at(source.find("fn alpha_discard(")?);
    Some(replace(through_dither, "discard;", POSTPONED)? + rest)
}

/// Where the plugin's vertex shader returns Bevy's varyings, a compiler could round its position differently in the
/// prepass and the main pass, and the mesh would hide parts of itself.
fn patch_invariant_position(source: &str) -> Option<String> {
    const POSITION: &str = "@builtin(position) position: vec4<f32>,";
    replace(source, POSITION, &format!("#ifdef VENEER_UNCHANGED_FRAGMENT\n@invariant\n#endif\n{POSITION}"))
}

/// Bevy reads an orthographic camera's direction from the depth row of `clip_from_world`, which a mirror's oblique
/// clip changes. `unjittered_clip_from_world` has the same row in every other view, and is never changed.
fn patch_orthographic_view_vector(source: &str) -> Option<String> {
    (0..3).try_fold(source.to_owned(), |source, column| {
        let row = format!("clip_from_world[{column}].z");
        replace(&source, &format!("view.{row}"), &format!("view.unjittered_{row}"))
    })
}

/// Bevy bounds a parallel view's light clusters at the far plane, from which an oblique view slants away.
fn patch_oblique_clusters(source: &str) -> Option<String> {
    const BOUNDED: &str = "cluster_max = max(p_min, p_max);";
    const SLANTED: &str = "
        let slant = vec3(view_from_clip[2].xy / view_from_clip[2].z, 0.0);
        let near_shift = slant * (p_min.z - view_from_clip[3].z);
        let far_shift = slant * (p_max.z - view_from_clip[3].z);
        cluster_min += min(near_shift, far_shift);
        cluster_max += max(near_shift, far_shift);";
    replace(source, BOUNDED, &[BOUNDED, SLANTED].concat())
}

/// Patches each shader in the frame in which it loads, before any pipeline is compiled from it.
fn patch_bevy_shaders(
    server: Res<AssetServer>,
    mut shaders: If<ResMut<Assets<Shader>>>,
    mut waiting: ResMut<WaitingPatches>,
) {
    waiting.0.retain(|patch| {
        let handle = server.get_handle::<Shader>(patch.shader);
        let Some(mut shader) = handle.and_then(|handle| shaders.get_mut(&handle)) else { return true };
        match (patch.apply)(shader.source.as_str()) {
            Some(patched) => {
                let patched = Shader::from_wgsl(patched, shader.path.clone());
                (shader.source, shader.imports) = (patched.source, patched.imports);
            }
            None => error!(
                "bevy_veneer cannot patch Bevy's shader {}, which has changed, so {} will be wrong. \
                 Use Bevy 0.19.1, or update bevy_veneer.",
                patch.shader, patch.purpose
            ),
        }
        false
    });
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
                .all(|patch| (patch.apply)("fn main() {}").is_none())
        );
    }
}
