//! Changes to the shaders of Bevy's effects, for a reflected view's oblique depth and cropped picture. They alter no
//! other view.
//!
//! Assumes: these are all the places where an effect compares a fragment's depth with the depth prepass, reads the
//! depth buffer itself, or sizes something by the picture.
//!
//! Checked by: `ambient_occlusion_is_reflected`, `contact_shadows_are_reflected`, `glass_shows_what_is_behind_it`,
//! `volumetric_fog_and_light_shafts_are_reflected` and
//! `a_forward_decal_and_a_soft_billboard_find_the_depth_behind_them`.

use super::{PatchResult, ShaderPatch, replace, replace_each};

pub(super) static EFFECT_PATCHES: [ShaderPatch; 6] = [
    ShaderPatch {
        shader: "embedded://bevy_pbr/render/view_transformations.wesl",
        apply: |source| {
            replace_all(
                source,
                [
                    (
                        "ndc_pos = view_bindings::view.clip_from_world * vec4(world_pos, 1.0)",
                        "ndc_pos = $ordinary_clip(view_bindings::view.clip_from_world * vec4(world_pos, 1.0))",
                    ),
                    (
                        "view_bindings::view.clip_from_world * vec4(world_dir, 0.0)",
                        "$ordinary_clip(view_bindings::view.clip_from_world * vec4(world_dir, 0.0))",
                    ),
                ],
            )
        },
        purpose: "contact shadows and screen-space reflections in mirrors",
    },
    ShaderPatch {
        shader: "embedded://bevy_pbr/decal/forward.wesl",
        apply: |source| replace_all(source, [("(in.position.z)", "($ordinary_depth(in.position.xyz))")]),
        purpose: "forward decals in mirrors",
    },
    ShaderPatch {
        shader: "embedded://bevy_pbr/transmission.wesl",
        apply: patch_transmission,
        purpose: "specular transmission in mirrors",
    },
    ShaderPatch {
        shader: "embedded://bevy_core_pipeline/oit/draw.wesl",
        apply: |source| replace_all(source, [("if position.z <", "if $ordinary_depth(position.xyz) <")]),
        purpose: "order-independent transparency in mirrors",
    },
    ShaderPatch {
        shader: "embedded://bevy_pbr/volumetric_fog/volumetric_fog.wesl",
        apply: patch_volumetric_fog,
        purpose: "volumetric fog in mirrors",
    },
    ShaderPatch {
        shader: "embedded://bevy_pbr/ssao/ssao.wesl",
        apply: patch_ambient_occlusion,
        purpose: "ambient occlusion in mirrors",
    },
];

/// In the new texts, `$` stands for the path of `reflected_view.wesl`.
fn with_module_path(text: &str) -> String {
    text.replace('$', "bevy_veneer::library::reflected_view::")
}

fn replace_all<const N: usize>(source: &str, changes: [(&str, &str); N]) -> PatchResult {
    changes
        .into_iter()
        .try_fold(source.to_owned(), |source, (old, new)| replace(&source, old, &with_module_path(new)))
}

/// Bevy compares the depths in two places: for smooth glass, and for each sample of rough glass.
fn patch_transmission(source: &str) -> PatchResult {
    let compared =
        replace_each(source, "> frag_coord.z", &with_module_path("> $ordinary_depth(frag_coord)"), 2)?;
    let blur = with_module_path("rotated_spiral_offset * abs($crop().x) * blur_intensity");
    replace(&compared, "rotated_spiral_offset * blur_intensity", &blur)
}

/// The march starts at the mirror, since the view that sees the mirror fogs the way there.
fn patch_volumetric_fog(source: &str) -> PatchResult {
    replace_all(
        source,
        [
            (
                "var t_enter = 0.0;",
                "var t_enter = distance(Ro_view, position_ndc_to_view(vec3(ndc_xy, $nearest_depth(position.xy))));",
            ),
            (
                "vec4(position.xy, ndc_end_depth_from_buffer, 1.0)",
                "vec4(position.xy, $ordinary_depth(vec3(position.xy, ndc_end_depth_from_buffer)), 1.0)",
            ),
            (
                "exp(-ray_length_view * (absorption + scattering))",
                "$volumetric_ambient(position.xy, ray_length_view, absorption + scattering, density_factor, uvw_from_world)",
            ),
        ],
    )
}

/// Bevy's samples spread by the picture's shape, and its noise goes by the picture's pixels. Both must be those of the
/// whole picture, or they would change as the mirror moves on screen. A view whose picture is flipped samples as a
/// camera at its eye would.
fn patch_ambient_occlusion(source: &str) -> PatchResult {
    const NOISE: &str = "
        let crop = select(vec4(1.0, 1.0, 0.0, 0.0), view.frustum[5], $is_marked(view.main_pass_viewport));
        let corner = (vec2(crop.z - abs(crop.x), -crop.w - crop.y) + 1.0) / 2.0 * view.viewport.zw;
        let noise = load_noise((pixel_coordinates - vec2<i32>(round(corner))) & vec2(63));";
    replace_all(
        source,
        [
            ("let noise = load_noise(pixel_coordinates);", NOISE),
            ("vec3<f32>(omega.xy, 0.0)", "vec3<f32>(omega.x * sign(crop.x), omega.y, 0.0)"),
            ("-omega.y) * sample_scale", "-omega.y) * vec2(sign(crop.x), crop.y / crop.x) * sample_scale"),
        ],
    )
}
