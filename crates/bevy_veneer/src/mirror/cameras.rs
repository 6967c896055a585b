//! An internal camera for each reflected view, so that Bevy culls, batches and lights it.

use std::mem::take;

use bevy::{
    camera::{
        CameraOutputMode, ComputedCameraValues, MsaaWriteback, RenderTarget, RenderTargetInfo, Viewport,
        primitives::Frustum,
    },
    math::primitives::HalfSpace,
    platform::collections::{HashMap, HashSet},
    prelude::*,
};
use veneer_math::mirror::Window;

use super::{
    plan::{ReflectionMethod, View, Viewer},
    view_plans::MirrorViewPlans,
};
use crate::bevy_internals::internal_camera;

#[derive(Component)]
pub(super) struct MirrorCamera;

/// The camera of each reflected view, by the view's key.
#[derive(Resource, Default, Deref)]
pub(super) struct MirrorCameras(HashMap<u64, Entity>);

pub(super) fn has_mirror_views(plans: Res<MirrorViewPlans>, cameras: Res<MirrorCameras>) -> bool {
    !(plans.trees.is_empty() && cameras.is_empty())
}

/// A view keeps its camera from frame to frame, and with it the draws that Bevy has sorted.
pub(super) fn update_mirror_cameras(world: &mut World) {
    let plans = world.resource::<MirrorViewPlans>().clone();
    let mut cameras = take(&mut world.resource_mut::<MirrorCameras>().0);
    cameras.retain(|_, camera| world.get::<Camera>(*camera).is_some());
    let wanted: HashSet<u64> = plans.reflected_views().map(|view| view.key).collect();
    let mut spare: Vec<Entity> =
        cameras.extract_if(|key, _| !wanted.contains(key)).map(|(_, camera)| camera).collect();

    let views =
        plans.trees.iter().flat_map(|(viewer, views)| (1..views.len()).map(move |i| (viewer, views, i)));
    // Bevy warns of cameras with the same order. Ours are put in their true order later.
    for (order, (viewer, views, index)) in (isize::MIN..).zip(views) {
        let camera = *cameras.entry(views[index].key).or_insert_with(|| {
            spare
                .pop()
                .unwrap_or_else(|| internal_camera::spawn(world, (Name::new("Mirror view"), MirrorCamera)))
        });
        let mut self_and_ancestors =
            std::iter::successors(Some(index), |&i| (i > 0).then(|| views[i].parent));
        let with_own_texture =
            self_and_ancestors.any(|i| matches!(views[i].method, ReflectionMethod::Texture { .. }));
        internal_camera::copy_lighting_settings(world, viewer.entity, camera);
        internal_camera::copy_view_settings(world, viewer.entity, camera);
        configure_camera(world, camera, viewer, &views[index], order, with_own_texture);
    }
    for camera in spare {
        world.despawn(camera);
    }
    world.resource_mut::<MirrorCameras>().0 = cameras;
}

fn configure_camera(
    world: &mut World,
    camera: Entity,
    viewer: &Viewer,
    view: &View,
    order: isize,
    with_own_texture: bool,
) {
    let Some(original) = world.get::<Camera>(viewer.entity) else { return };
    let (viewport, size): (Option<Viewport>, _) = match with_own_texture {
        true => (None, view.size),
        false => (original.viewport.clone(), original.physical_target_size().unwrap_or(view.size)),
    };
    let settings = Camera {
        viewport,
        order,
        computed: ComputedCameraValues {
            clip_from_view: view.crop * viewer.clip_from_view,
            target_info: Some(RenderTargetInfo { physical_size: size, scale_factor: 1.0 }),
            ..default()
        },
        output_mode: CameraOutputMode::Skip,
        msaa_writeback: MsaaWriteback::Off,
        invert_culling: original.invert_culling,
        ..default()
    };
    let transform = GlobalTransform::from(view.world_from_view);
    let frustum = frustum(viewer, view, world.get(viewer.entity));
    world.entity_mut(camera).insert((
        settings,
        RenderTarget::None { size },
        transform,
        frustum,
        view.layers.clone(),
    ));
}

/// The frustum through the mirror's outline, with the mirror's plane as its near plane.
fn frustum(viewer: &Viewer, view: &View, original: Option<&Frustum>) -> Frustum {
    let (min, max) = view.window.bounds();
    let rectangle = Window::rectangle(min, max);
    let window = if view.window.corners().len() == 4 { &view.window } else { &rectangle };
    let mut frustum = original.copied().unwrap_or_default();
    let real_from_virtual = Mat4::from(viewer.world_from_view * view.world_from_view.inverse());
    let far = real_from_virtual.transpose() * frustum.half_spaces[5].normal_d();
    let planes =
        window.sides(view.clip_from_world(viewer.clip_from_view)).chain([view.near.coefficients(), far]);
    for (half_space, plane) in frustum.half_spaces.iter_mut().zip(planes) {
        *half_space = HalfSpace::new(plane);
    }
    frustum
}
