//! Showing a scene's meshes a few at a time, behind the loading screen.
//!
//! In a browser and on macOS, Bevy compiles all of a frame's new pipelines within that frame. A whole scene at once would
//! freeze the window for seconds. So each frame adds the meshes of only one archetype, which tend to share a pipeline.

use bevy::{
    camera::visibility::VisibilitySystems,
    ecs::{archetype::Archetype, entity::EntityHashSet},
    prelude::*,
    render::{MainWorld, RenderApp, render_resource::PipelineCache},
};
use bevy_veneer::VeneerSystems;

use super::Loading;

pub const COMPILES_WITHIN_FRAME: bool = cfg!(any(target_arch = "wasm32", target_os = "macos"));
/// How many meshes are added after a frame that has needed a new pipeline. Otherwise the number grows by this factor.
const SMALLEST_STEP: usize = 3;

pub fn plugin(app: &mut App) {
    app.init_resource::<HiddenMeshes>().add_systems(First, restore_visibility).add_systems(
        PostUpdate,
        hide_meshes
            .after(VisibilitySystems::VisibilityPropagate)
            .before(VisibilitySystems::CheckVisibility)
            .before(VeneerSystems::Probes),
    );
    app.sub_app_mut(RenderApp).add_systems(ExtractSchedule, shorten_step);
}

#[derive(Resource, Default)]
pub struct HiddenMeshes {
    hidden: Vec<Entity>,
    shown: EntityHashSet,
    step: usize,
}

impl HiddenMeshes {
    pub fn is_empty(&self) -> bool {
        self.hidden.is_empty()
    }

    pub fn fraction_shown(&self) -> f32 {
        self.shown.len() as f32 / (self.shown.len() + self.hidden.len()).max(1) as f32
    }
}

/// `Visibility` belongs to the game's own systems, so this overrides what Bevy derives from it, for one frame.
fn hide_meshes(
    loading: Res<Loading>,
    state: ResMut<HiddenMeshes>,
    mut meshes: Query<(Entity, &Archetype, &mut InheritedVisibility), With<Mesh3d>>,
) {
    let state = state.into_inner();
    state.hidden.clear();
    if !loading.is_making_art && (loading.is_done() || !COMPILES_WITHIN_FRAME) {
        return state.shown.clear();
    }
    state.step = state.step.max(1).saturating_mul(SMALLEST_STEP);
    let (mut left, mut chosen) = (if loading.is_making_art { 0 } else { state.step }, None);
    for (entity, archetype, mut visibility) in &mut meshes {
        if !visibility.get() || state.shown.contains(&entity) {
            continue;
        } else if left > 0 && *chosen.get_or_insert(archetype.id()) == archetype.id() {
            left -= 1;
            state.shown.insert(entity);
        } else {
            *visibility = InheritedVisibility::HIDDEN;
            state.hidden.push(entity);
        }
    }
}

fn shorten_step(mut main_world: ResMut<MainWorld>, cache: Res<PipelineCache>, mut known: Local<usize>) {
    let total = cache.pipelines().count();
    if std::mem::replace(&mut *known, total) != total {
        main_world.resource_mut::<HiddenMeshes>().step = 1;
    }
}

fn restore_visibility(state: Res<HiddenMeshes>, mut meshes: Query<&mut InheritedVisibility>) {
    let mut hidden = meshes.iter_many_mut(&state.hidden).matched();
    while let Some(mut visibility) = hidden.fetch_next() {
        *visibility = InheritedVisibility::VISIBLE;
    }
}
