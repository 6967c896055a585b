//! Two changes to Bevy's own shaders, for orthographic and oblique projections. Neither alters any other view.
//!
//! Assumes: the shaders have these paths, and contain the text that each patch replaces.
//!
//! Checked by: `a_lit_glossy_scene_equals_its_mirrored_copy` and
//! `what_the_slant_brings_into_view_is_drawn_lit_shadowed_and_picked`. A patch that does not match also logs an
//! error, which fails every rendering test.

use bevy::{prelude::*, shader::Source};

use crate::schedule::InternalSystems;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(PostUpdate, patch_bevy_shaders.in_set(InternalSystems::Shaders));
}

struct ShaderPatch {
    shader: &'static str,
    /// It gives `None` if the source lacks the text to replace.
    apply: fn(&str) -> Option<String>,
    /// What goes wrong without the patch.
    purpose: &'static str,
}

const PATCHES: [ShaderPatch; 2] = [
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

fn replace(source: &str, old: &str, new: &str) -> Option<String> {
    source.contains(old).then(|| source.replace(old, new))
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
    mut done: Local<[bool; PATCHES.len()]>,
) {
    for (patch, is_done) in PATCHES.iter().zip(done.iter_mut()) {
        if !*is_done
            && let Some(handle) = server.get_handle::<Shader>(patch.shader)
            && let Some(mut shader) = shaders.get_mut(&handle)
            && let Source::Wgsl(source) = &mut shader.source
        {
            match (patch.apply)(source) {
                Some(patched) => *source = patched.into(),
                None => error!(
                    "bevy_veneer cannot patch Bevy's shader {}, which has changed, so {} will be wrong. \
                     Use Bevy 0.19.1, or update bevy_veneer.",
                    patch.shader, patch.purpose
                ),
            }
            *is_done = true;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_patch_tells_when_it_does_not_match() {
        assert!(PATCHES.iter().all(|patch| (patch.apply)("fn main() {}").is_none()));
    }
}
