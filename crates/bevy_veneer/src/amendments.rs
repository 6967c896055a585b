//! Two changes to Bevy's own shaders, for parallel projections. Neither alters any other view.

use bevy::{prelude::*, shader::Source};

use crate::schedule::Step;

pub(crate) fn plugin(app: &mut App) {
    app.add_systems(PostUpdate, amend.in_set(Step::Shaders));
}

struct Amendment {
    shader: &'static str,
    apply: fn(&str) -> String,
}

const AMENDMENTS: [Amendment; 2] = [
    Amendment { shader: "embedded://bevy_pbr/render/pbr_functions.wgsl", apply: read_unbent_direction },
    Amendment { shader: "embedded://bevy_pbr/cluster/cluster_raster.wgsl", apply: slant_clusters },
];

/// Bevy reads an orthographic camera's direction from the depth row of `clip_from_world`, which the clipping
/// at a mirror's glass bends. `unjittered_clip_from_world` has the same row in every other view, and is never bent.
fn read_unbent_direction(source: &str) -> String {
    (0..3).fold(source.into(), |source, column| {
        let row = format!("clip_from_world[{column}].z");
        source.replace(&format!("view.{row}"), &format!("view.unjittered_{row}"))
    })
}

/// Bevy bounds a parallel view's light clusters at the far plane, from which an oblique view slants away.
fn slant_clusters(source: &str) -> String {
    const BOUNDED: &str = "cluster_max = max(p_min, p_max);";
    const SLANTED: &str = "
        let slant = vec3(view_from_clip[2].xy / view_from_clip[2].z, 0.0);
        let near_shift = slant * (p_min.z - view_from_clip[3].z);
        let far_shift = slant * (p_max.z - view_from_clip[3].z);
        cluster_min += min(near_shift, far_shift);
        cluster_max += max(near_shift, far_shift);";
    source.replace(BOUNDED, &[BOUNDED, SLANTED].concat())
}

/// It acts in the frame that a shader loads, before any pipeline is compiled from it.
fn amend(
    server: Res<AssetServer>,
    mut shaders: If<ResMut<Assets<Shader>>>,
    mut done: Local<[bool; AMENDMENTS.len()]>,
) {
    for (amendment, is_done) in AMENDMENTS.iter().zip(done.iter_mut()) {
        if !*is_done
            && let Some(handle) = server.get_handle::<Shader>(amendment.shader)
            && let Some(mut shader) = shaders.get_mut(&handle)
            && let Source::Wgsl(source) = &mut shader.source
        {
            *source = (amendment.apply)(source).into();
            *is_done = true;
        }
    }
}
