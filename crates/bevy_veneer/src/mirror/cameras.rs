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
    plan::{Route, View, Viewer},
    survey::Survey,
};
use crate::backstage;

#[derive(Component)]
pub(super) struct Reflected;

/// The camera of each reflected view, by the view's key.
#[derive(Resource, Default, Deref)]
pub(super) struct Cameras(HashMap<u64, Entity>);

pub(super) fn has_work(survey: Res<Survey>, cameras: Res<Cameras>) -> bool {
    !(survey.trees.is_empty() && cameras.is_empty())
}

/// A view keeps its camera from frame to frame, and with it the draws that Bevy has sorted.
pub(super) fn place(world: &mut World) {
    let survey = world.resource::<Survey>().clone();
    let mut cameras = take(&mut world.resource_mut::<Cameras>().0);
    cameras.retain(|_, camera| world.get::<Camera>(*camera).is_some());
    let wanted: HashSet<u64> = survey.reflected_views().map(|view| view.key).collect();
    let mut spare: Vec<Entity> =
        cameras.extract_if(|key, _| !wanted.contains(key)).map(|(_, camera)| camera).collect();

    let views =
        survey.trees.iter().flat_map(|(viewer, views)| (1..views.len()).map(move |i| (viewer, views, i)));
    // Bevy warns of cameras with the same order. Ours are put in their true order later.
    for (order, (viewer, views, index)) in (isize::MIN..).zip(views) {
        let camera = *cameras.entry(views[index].key).or_insert_with(|| {
            spare.pop().unwrap_or_else(|| backstage::spawn(world, (Name::new("Mirror view"), Reflected)))
        });
        let mut lineage = std::iter::successors(Some(index), |&i| (i > 0).then(|| views[i].parent));
        let on_canvas = lineage.any(|i| matches!(views[i].route, Route::Texture { .. }));
        backstage::copy_surroundings(world, viewer.entity, camera);
        backstage::copy_lens(world, viewer.entity, camera);
        aim(world, camera, viewer, &views[index], order, on_canvas);
    }
    for camera in spare {
        world.despawn(camera);
    }
    world.resource_mut::<Cameras>().0 = cameras;
}

fn aim(world: &mut World, camera: Entity, viewer: &Viewer, view: &View, order: isize, on_canvas: bool) {
    let Some(original) = world.get::<Camera>(viewer.entity) else { return };
    let (viewport, size): (Option<Viewport>, _) = match on_canvas {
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

/// The pyramid through the glass, on the side that the mirror shows.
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
