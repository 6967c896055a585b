//! An internal view for each planned one, so that Bevy batches and lights it.

use bevy::{camera::primitives::Frustum, prelude::*, shape::HalfSpace};
use veneer_math::mirror::Window;

use super::{
    plan::{ReflectionMethod, View, Viewer, self_and_ancestors},
    view_plans::MirrorViewPlans,
};
use crate::bevy_internals::{InternalView, InternalViews};

pub(super) fn add_mirror_views(
    plans: Res<MirrorViewPlans>,
    cameras: Query<(&Camera, &Projection, &Frustum)>,
    mut internal: ResMut<InternalViews>,
) {
    for (viewer, views) in &plans.trees {
        let probe = internal.iter().find(|(id, _)| *id == viewer.entity).map(|(_, probe)| probe);
        let (camera, corner, projection, frustum) = match (probe, cameras.get(viewer.entity)) {
            (Some(probe), _) => (probe.camera, UVec2::ZERO, probe.projection.clone(), probe.frustum),
            (None, Ok((camera, projection, frustum))) => {
                let corner = camera.physical_viewport_rect().unwrap_or_default().min;
                (Some(viewer.entity), corner, projection.clone(), *frustum)
            }
            (None, Err(_)) => continue,
        };
        let is_linear = probe.is_some();
        for (index, view) in views.iter().enumerate().skip(1) {
            let is_in_texture = self_and_ancestors(views, index)
                .any(|i| matches!(views[i].method, ReflectionMethod::Texture { .. }));
            let corner = if is_in_texture { UVec2::ZERO } else { corner };
            let reflected = InternalView {
                camera,
                is_linear,
                is_hdr: view.is_linear,
                target: None,
                viewport: URect { min: corner, max: corner + view.size },
                world_from_view: view.world_from_view,
                projection: projection.clone(),
                clip_from_view: view.crop * viewer.clip_from_view,
                frustum: narrowed(frustum, viewer, view),
                window: (view.window.clone(), view.nearest),
                layers: view.layers.clone(),
                excluded: view.excluded.clone(),
                size_limits: viewer.size_limits(view),
                has_shadows: view.detail.has_shadows,
                effects: view.effects,
            };
            internal.add(view.internal_key(), reflected);
        }
    }
}

/// Turns the viewer's frustum into that through the mirror's outline, with the mirror's plane as its near plane.
fn narrowed(mut frustum: Frustum, viewer: &Viewer, view: &View) -> Frustum {
    let (min, max) = view.window.bounds();
    let rectangle = Window::rectangle(min, max);
    let window = if view.window.corners().len() == 4 { &view.window } else { &rectangle };
    let real_from_virtual = Mat4::from(viewer.world_from_view * view.world_from_view.inverse());
    let far = real_from_virtual.transpose() * frustum.half_spaces[5].normal_d();
    let planes =
        window.sides(view.clip_from_world(viewer.clip_from_view)).chain([view.near.coefficients(), far]);
    for (half_space, plane) in frustum.half_spaces.iter_mut().zip(planes) {
        *half_space = HalfSpace::new(plane);
    }
    frustum
}
