//! Finding the wireframes that must follow a derived material's vertex shader.

use bevy::{
    pbr::wireframe::Mesh3dWireframe,
    prelude::*,
    render::{
        Extract, RenderApp,
        camera::{DirtySpecializationSystems, DirtyWireframeSpecializations},
        sync_world::{MainEntity, MainEntityHashSet},
    },
};

use super::{DerivedMaterial, ExtractSurfaces, pages::MaterialPages};
use crate::bevy_internals::MovedWireframes;

pub(super) fn plugin(app: &mut App) {
    let has_work = |wireframes: Extract<Query<(), With<Mesh3dWireframe>>>, moved: Res<MovedWireframes>| {
        !wireframes.is_empty() || !moved.0.is_empty()
    };
    app.sub_app_mut(RenderApp).add_systems(
        ExtractSchedule,
        extract_moved_wireframes
            .run_if(has_work)
            .after(ExtractSurfaces)
            .after(DirtySpecializationSystems::Clear)
            .ambiguous_with_all(),
    );
}

fn extract_moved_wireframes(
    meshes: Extract<Query<(Entity, &DerivedMaterial), With<Mesh3dWireframe>>>,
    pages: Extract<Res<MaterialPages>>,
    mut moved: ResMut<MovedWireframes>,
    mut dirty: ResMut<DirtyWireframeSpecializations>,
) {
    let is_moved = |&(mesh, derived): &(Entity, &DerivedMaterial)| {
        (derived.moves_vertices || derived.turns_about.is_some()) && pages.drawn.contains_key(&mesh)
    };
    let now: MainEntityHashSet =
        meshes.iter().filter(is_moved).map(|(mesh, _)| MainEntity::from(mesh)).collect();

    // Bevy then queues its own wireframe again.
    dirty.0.changed_renderables.extend(moved.0.iter().filter(|mesh| !now.contains(*mesh)).copied());
    moved.0 = now;
}
