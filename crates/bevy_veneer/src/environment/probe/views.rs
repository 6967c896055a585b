//! An internal view for each face that is drawn in this frame.

use std::{f32::consts::FRAC_PI_2, hash::BuildHasher, sync::Arc};

use bevy::{platform::hash::FixedHasher, prelude::*};
use veneer_math::{environment::Face, mirror::Window};

use super::{EnvironmentProbe, camera::ProbeCameras, captures::Captures};
use crate::{
    bevy_internals::{ClearInternalViews, ImageTarget, InternalView, InternalViews, SizeLimits, ViewEffects},
    schedule::VeneerSystems,
};

pub(super) fn plugin(app: &mut App) {
    let has_captures = |captures: Res<Captures>| !captures.0.is_empty();
    app.add_systems(
        PostUpdate,
        add_probe_views.run_if(has_captures).in_set(VeneerSystems::Probes).after(ClearInternalViews),
    );
}

fn add_probe_views(
    captures: Res<Captures>,
    (probes, children): (Query<(&EnvironmentProbe, Option<&GlobalTransform>)>, Query<&Children>),
    cameras: ProbeCameras,
    mut views: ResMut<InternalViews>,
) {
    for capture in &captures.0 {
        let Ok((probe, transform)) = probes.get(capture.probe) else { continue };
        let camera = cameras.of(probe);
        let clear_color = camera.map(|(_, camera)| camera.clear_color);
        let clear_color =
            clear_color.filter(|color| !matches!(color, ClearColorConfig::None)).unwrap_or_default();
        let center =
            transform.map(GlobalTransform::translation).filter(|at| at.is_finite()).unwrap_or_default();
        let lens = PerspectiveProjection { fov: FRAC_PI_2, aspect_ratio: 1.0, near: probe.near, ..default() };
        let projection = Projection::from(lens);
        // A probe does not see its own meshes. They still cast their shadows, and show in the mirrors that it sees.
        let own = children.iter_descendants(capture.probe).chain([capture.probe]);
        let excluded = Arc::new(own.chain(views.not_reflected.iter().copied()).collect());
        let faces = Face::ALL.into_iter().cycle().skip(capture.first_face);
        for (index, (face, image)) in faces.zip(&capture.job.images).enumerate() {
            let basis = face.basis();
            let pose = Transform::from_translation(center).looking_to(basis.z_axis, -basis.y_axis);
            let view = InternalView {
                camera: camera.map(|(entity, _)| entity),
                is_linear: true,
                is_hdr: true,
                target: Some(ImageTarget { image: image.clone(), clear_color, mirror_limits: probe.mirrors }),
                viewport: URect::new(0, 0, capture.side, capture.side),
                world_from_view: pose.compute_affine(),
                projection: projection.clone(),
                clip_from_view: projection.get_clip_from_view(),
                frustum: projection.compute_frustum(&pose.into()),
                window: (Window::rectangle(Vec2::NEG_ONE, Vec2::ONE), 0.0),
                layers: probe.layers.clone(),
                excluded: Arc::clone(&excluded),
                size_limits: SizeLimits::NONE,
                has_shadows: true,
                effects: ViewEffects::ATMOSPHERE | ViewEffects::DISTANCE_FOG | ViewEffects::TRANSMISSION,
            };
            views.add(FixedHasher.hash_one((capture.probe, index)), view);
        }
    }
}
