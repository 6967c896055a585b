//! An internal camera for each face that is drawn in this frame.

use std::{any::TypeId, f32::consts::FRAC_PI_2, mem::take};

use bevy::{
    camera::{
        ComputedCameraValues, Hdr, RenderTarget, RenderTargetInfo,
        visibility::{VisibilitySystems, VisibleEntities},
    },
    core_pipeline::tonemapping::{DebandDither, Tonemapping},
    light::SimulationLightSystems,
    prelude::*,
};
use veneer_math::environment::Face;

use super::{EnvironmentProbe, captures::Captures};
use crate::{
    bevy_internals::internal_camera,
    bevy_internals::internal_camera::{EnableInternalCameras, InternalCamera},
    schedule::VeneerSystems,
};

pub(super) fn plugin(app: &mut App) {
    let has_work = |captures: Res<Captures>, cameras: Res<ProbeCameras>| {
        !(captures.0.is_empty() && cameras.0.is_empty())
    };
    app.init_resource::<ProbeCameras>().add_systems(
        PostUpdate,
        (
            update_probe_cameras.run_if(has_work).in_set(VeneerSystems::Probes).after(EnableInternalCameras),
            hide_probe_meshes
                .run_if(has_work)
                .after(VisibilitySystems::CheckVisibility)
                .before(SimulationLightSystems::CheckLightVisibility),
        ),
    );
}

#[derive(Resource, Default)]
struct ProbeCameras(Vec<Entity>);

/// The probe that a camera draws for.
#[derive(Component)]
struct ProbeCameraOf(Entity);

fn update_probe_cameras(
    world: &mut World,
    game_cameras: &mut QueryState<(Entity, &Camera), (With<Camera3d>, Without<InternalCamera>)>,
) {
    let active = game_cameras.iter(world).filter(|(_, camera)| camera.is_active);
    let first =
        active.min_by_key(|(_, camera)| camera.order).map(|(entity, camera)| (entity, camera.clear_color));
    let captures = take(&mut world.resource_mut::<Captures>().0);
    let mut spare = take(&mut world.resource_mut::<ProbeCameras>().0).into_iter();
    let mut cameras = Vec::new();
    for capture in &captures {
        let Some(probe) = world.get::<EnvironmentProbe>(capture.probe).cloned() else { continue };
        let center = world
            .get::<GlobalTransform>(capture.probe)
            .map(GlobalTransform::translation)
            .filter(|at| at.is_finite());
        for (face, target) in Face::ALL.into_iter().cycle().skip(capture.first_face).zip(&capture.job.images)
        {
            let camera = spare.find(|&camera| world.get_entity(camera).is_ok()).unwrap_or_else(|| {
                internal_camera::spawn(
                    world,
                    (Name::new("Probe face"), Hdr, Msaa::Off, Tonemapping::None, DebandDither::Disabled),
                )
            });
            let projection = Projection::from(PerspectiveProjection {
                fov: FRAC_PI_2,
                aspect_ratio: 1.0,
                near: probe.near,
                ..default()
            });
            let basis = face.basis();
            let pose = Transform::from_translation(center.unwrap_or_default())
                .looking_to(basis.z_axis, -basis.y_axis)
                .into();
            let computed = ComputedCameraValues {
                clip_from_view: projection.get_clip_from_view(),
                target_info: Some(RenderTargetInfo {
                    physical_size: UVec2::splat(capture.side),
                    scale_factor: 1.0,
                }),
                ..default()
            };
            let clear_color =
                first.map(|(_, color)| color).filter(|color| !matches!(color, ClearColorConfig::None));
            world.entity_mut(camera).insert((
                Camera {
                    order: isize::MIN / 2,
                    computed,
                    clear_color: clear_color.unwrap_or_default(),
                    ..default()
                },
                RenderTarget::Image(target.clone().into()),
                (projection.compute_frustum(&pose), projection, pose),
                (probe.layers.clone(), probe.mirrors, ProbeCameraOf(capture.probe)),
            ));
            if let Some((viewer, _)) = first {
                internal_camera::copy_lighting_settings(world, viewer, camera);
            }
            cameras.push(camera);
        }
    }
    spare.for_each(|camera| _ = world.try_despawn(camera));
    world.resource_mut::<ProbeCameras>().0 = cameras;
    world.resource_mut::<Captures>().0 = captures;
}

/// Hides a probe's own meshes from its cameras. They still cast their shadows there, and show in mirrors.
fn hide_probe_meshes(mut cameras: Query<(&ProbeCameraOf, &mut VisibleEntities)>, children: Query<&Children>) {
    for (&ProbeCameraOf(probe), mut visible) in &mut cameras {
        let meshes = visible.get_mut(TypeId::of::<Mesh3d>());
        for part in children.iter_descendants(probe).chain([probe]) {
            if let Ok(index) = meshes.binary_search(&part) {
                meshes.remove(index);
            }
        }
    }
}
