//! Narrowing a reflected view's shadow cascades to the casters that can shade what the mirror shows.

use bevy::{
    camera::primitives::{CascadesFrusta, Frustum},
    light::{CascadeShadowConfig, Cascades, SimulationLightSystems},
    math::primitives::HalfSpace,
    prelude::*,
};

use super::{
    cameras::{MirrorCameras, has_mirror_views},
    plan::{View, Viewer},
    view_plans::MirrorViewPlans,
};

/// How far a shadow filter reads aside, in texels.
const FILTER_REACH: f32 = 16.0;
/// A plane with this offset culls everything.
const BEYOND: f32 = -1e30;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(
        PostUpdate,
        narrow_shadow_cascades
            .run_if(has_mirror_views)
            .after(SimulationLightSystems::UpdateLightFrusta)
            .before(SimulationLightSystems::CheckLightVisibility),
    );
}

/// Each cascade keeps its matrix, so shadows in a mirror are as sharp as they are directly.
fn narrow_shadow_cascades(
    plans: Res<MirrorViewPlans>,
    cameras: Res<MirrorCameras>,
    mut lights: Query<(&DirectionalLight, &CascadeShadowConfig, &Cascades, &mut CascadesFrusta)>,
) {
    for (light, config, cascades, mut frusta) in &mut lights {
        for (viewer, views) in &plans.trees {
            for view in &views[1..] {
                let Some(camera) = cameras.get(&view.key) else { continue };
                let (Some(cascades), Some(frusta)) =
                    (cascades.cascades.get(camera), frusta.frusta.get_mut(camera))
                else {
                    continue;
                };
                let mut start = view.nearest;
                for ((frustum, cascade), &end) in frusta.iter_mut().zip(cascades).zip(&config.bounds) {
                    let margin = cascade.texel_size * (FILTER_REACH + 2.0 * light.shadow_normal_bias.abs());
                    narrow(frustum, &slice(viewer, view, start, end), margin);
                    start = start.max(end * (1.0 - config.overlap_proportion));
                }
            }
        }
    }
}

/// The corners of the view's pyramid between two depths, in the world.
fn slice(viewer: &Viewer, view: &View, start: f32, end: f32) -> Vec<Vec3> {
    let view_from_clip = (view.crop * viewer.clip_from_view).inverse();
    let ends = |corner: &Vec2| {
        let [a, b] = [1.0, 0.5].map(|z| view_from_clip.project_point3(corner.extend(z)));
        [start, end]
            .map(|depth| view.world_from_view.transform_point3(a.lerp(b, (depth + a.z) / (a.z - b.z))))
    };
    view.window.corners().iter().filter(|_| start <= end).flat_map(ends).collect()
}

/// Moves the four sides that run along the light inward, until they just enclose `receivers`.
fn narrow(frustum: &mut Frustum, receivers: &[Vec3], margin: f32) {
    for side in &mut frustum.half_spaces[..4] {
        let normal = Vec3::from(side.normal());
        let offset = receivers.iter().map(|&point| margin - normal.dot(point)).fold(BEYOND, f32::max);
        *side = HalfSpace::new(normal.extend(offset.min(side.d())));
    }
}
