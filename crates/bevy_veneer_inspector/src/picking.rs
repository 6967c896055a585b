//! Selecting by a click. It casts one ray of its own, so the game's picking stays as it is.

use bevy::{camera::visibility::RenderLayers, prelude::*};
use bevy_veneer::BillboardRayCast;

use crate::{VeneerInspector, catalog::our_kinds, window::WindowCameras};

/// A click selects the entity that gives the mesh its look, such as a scene's root, and another the mesh itself.
pub(crate) fn select_under_cursor(world: &mut World) {
    let Ok(Some(mesh)) = world.run_system_cached(mesh_under_cursor) else { return };
    let kinds = our_kinds(world);
    let mut lineage =
        std::iter::successors(Some(mesh), |&entity| world.get::<ChildOf>(entity).map(ChildOf::parent));
    let owner = lineage.find(|&entity| kinds.iter().any(|kind| kind.get(world, entity).is_some()));
    let selected = &mut world.resource_mut::<VeneerInspector>().selected;
    *selected = owner.filter(|_| owner != *selected).or(Some(mesh));
}

fn mesh_under_cursor(
    cameras: WindowCameras,
    places: Query<&GlobalTransform, With<Camera3d>>,
    layers: Query<&RenderLayers>,
    mut meshes: MeshRayCast,
    billboards: BillboardRayCast,
) -> Option<Entity> {
    let cursor = cameras.window.1.cursor_position()?;
    let (viewer, camera) = cameras.topmost(|entity, camera| {
        places.contains(entity) && camera.logical_viewport_rect().is_some_and(|area| area.contains(cursor))
    })?;
    let ray = camera.viewport_to_world(places.get(viewer).ok()?, cursor).ok()?;
    let layers_of = |entity| layers.get(entity).unwrap_or_default();
    let is_seen = |entity| !billboards.contains(entity) && layers_of(viewer).intersects(layers_of(entity));
    let mesh = meshes.cast_ray(ray, &MeshRayCastSettings::default().with_filter(&is_seen)).first();
    let mesh = mesh.map(|(entity, hit)| (*entity, hit.distance));
    let billboard = billboards.cast_ray(ray, viewer).first().map(|(entity, hit)| (*entity, hit.depth));
    mesh.into_iter().chain(billboard).min_by(|a, b| a.1.total_cmp(&b.1)).map(|(entity, _)| entity)
}
