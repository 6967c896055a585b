//! Lines that show what the selected entity's components are doing. The game's own cameras draw them.

mod guides;

use bevy::{
    ecs::system::SystemState,
    gizmos::{GizmoMeshSystems, GizmoPlugin},
    prelude::*,
};

use crate::{VeneerInspector, session::is_showing};

#[derive(Default, Reflect, GizmoConfigGroup)]
struct InspectorGizmos;

pub(crate) fn plugin(app: &mut App) {
    if app.is_plugin_added::<GizmoPlugin>() {
        let line = GizmoLineConfig { width: 1.5, ..default() };
        app.insert_gizmo_config(InspectorGizmos, GizmoConfig { depth_bias: -0.02, line, ..default() })
            .add_systems(Last, draw_gizmos.run_if(is_showing).before(GizmoMeshSystems));
    }
}

fn draw_gizmos(world: &mut World, gizmos: &mut SystemState<Gizmos<InspectorGizmos>>) -> Result {
    let inspector = world.resource::<VeneerInspector>();
    let Some(entity) = inspector.selected.filter(|_| inspector.shows_gizmos) else { return Ok(()) };
    let lines = guides::of(world, entity);
    let mut pen = gizmos.get_mut(world)?;
    for (points, color) in
        lines.into_iter().filter(|(points, _)| points.iter().all(|point| point.is_finite()))
    {
        pen.linestrip(points, color);
    }
    gizmos.apply(world);
    Ok(())
}
