//! The views of mirrors and probes. They are cameras in the render world, and no entity at all in the game's.
//!
//! So no query, observer or saved scene of the game ever meets one. In return the plugin does for them what Bevy does
//! for a camera before it renders: `culling` finds what they see, `shadows` makes their cascades, and `extract` and
//! `light_probes` give them a camera's components. From there on Bevy batches, lights and draws them as usual.
//!
//! Assumes: the render world uses a view's `MainEntity` only as a key, so it need not have been spawned.
//!
//! Checked by: `no_query_observer_or_saved_scene_of_the_game_meets_a_view` and
//! `a_thousand_spawns_edits_and_despawns_leave_counts_level`.

mod culling;
mod effects;
mod extract;
mod gpu_culled;
mod light_probes;
mod phases;
mod shadows;

use std::sync::Arc;

use bevy::{
    camera::{
        CameraUpdateSystems,
        primitives::Frustum,
        visibility::{RenderLayers, VisibilitySystems, VisibleEntities},
    },
    ecs::entity::EntityHashSet,
    math::Affine3A,
    platform::collections::HashMap,
    prelude::*,
};
use veneer_math::mirror::Window;

pub(super) use self::extract::{ExtractedInternalView, extract_internal_views};
pub(crate) use self::{
    culling::SizeLimits,
    extract::{ExtractInternalViews, RenderInternalViews},
};
use super::ViewEffects;
use crate::{
    mirror_limits::MirrorLimits,
    mirror_quality::NotReflected,
    schedule::{VeneerSystems, is_in_use},
};

pub(super) fn plugin(app: &mut App) {
    let had_views = |views: Res<InternalViews>| !(views.list.is_empty() && views.earlier_ids.is_empty());
    app.init_resource::<InternalViews>()
        .add_plugins((culling::plugin, shadows::plugin, extract::plugin))
        .add_plugins((effects::plugin, light_probes::plugin, phases::plugin, gpu_culled::plugin))
        .configure_sets(
            PostUpdate,
            (VeneerSystems::Probes, VeneerSystems::Mirrors)
                .after(CameraUpdateSystems)
                .after(VisibilitySystems::UpdateFrusta)
                .after(VisibilitySystems::VisibilityPropagate)
                .after(VisibilitySystems::CalculateBounds)
                .before(VisibilitySystems::CheckVisibility),
        )
        .add_systems(
            PostUpdate,
            (clear_internal_views.run_if(had_views), collect_not_reflected.run_if(is_in_use::<NotReflected>))
                .chain_ignore_deferred()
                .in_set(VeneerSystems::Probes)
                .in_set(ClearInternalViews),
        );
}

/// A frame's views are added after this set, and before Bevy checks visibility.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ClearInternalViews;

/// What a camera's components would say of one view.
pub(crate) struct InternalView {
    /// The game's camera, whose fog, skybox, exposure and other lighting it shares.
    pub camera: Option<Entity>,
    /// Whether it draws linear HDR colour without MSAA, as a probe does. If not, it draws as `camera` does.
    pub is_linear: bool,
    /// Whether it draws HDR colour without tone mapping, even if `camera` does not.
    pub is_hdr: bool,
    /// It is `None` for a reflected view, which leaves its picture in a target that its mirror gives it.
    pub target: Option<ImageTarget>,
    pub viewport: URect,
    pub world_from_view: Affine3A,
    pub projection: Projection,
    pub clip_from_view: Mat4,
    pub frustum: Frustum,
    /// The part of the viewport that is needed, and the least view depth of anything in it.
    pub window: (Window, f32),
    pub layers: RenderLayers,
    /// The entities that it does not draw. They still cast their shadows and their light.
    pub excluded: Arc<EntityHashSet>,
    pub size_limits: SizeLimits,
    pub has_shadows: bool,
    /// They must not change while the view keeps its key.
    pub effects: ViewEffects,
}

impl InternalView {
    /// Whether it is a reflected view that runs all of `Core3d`, in textures that Bevy gives it.
    fn is_full(&self) -> bool {
        self.target.is_none() && self.effects.need_full_view()
    }
}

pub(crate) struct ImageTarget {
    pub image: Handle<Image>,
    pub clear_color: ClearColorConfig,
    pub mirror_limits: MirrorLimits,
}

/// The views of this frame.
#[derive(Resource, Default)]
pub(crate) struct InternalViews {
    list: Vec<ViewState>,
    /// The ids of the last frame's views, by their keys.
    earlier_ids: HashMap<u64, Entity>,
    /// Each entity with [`NotReflected`], and its descendants.
    pub not_reflected: Arc<EntityHashSet>,
}

struct ViewState {
    key: u64,
    id: Entity,
    view: InternalView,
    visible: VisibleEntities,
    cascades: Vec<shadows::LightCascades>,
}

impl InternalViews {
    /// A view with the `key` of one in the last frame keeps its id, and with it the draws that Bevy has sorted.
    pub fn add(&mut self, key: u64, view: InternalView) {
        let id = self.earlier_ids.get(&key).copied().unwrap_or_else(|| self.unused_id());
        self.list.push(ViewState { key, id, view, visible: default(), cascades: Vec::new() });
    }

    /// Ids are the highest entity indices, which no world reaches. They are used again after a frame's pause, because
    /// Bevy never forgets the pipeline key of a view's prepass.
    fn unused_id(&self) -> Entity {
        let used: EntityHashSet =
            self.earlier_ids.values().copied().chain(self.list.iter().map(|state| state.id)).collect();
        let mut ids = (0..u32::MAX - 1).rev().filter_map(Entity::from_raw_u32);
        ids.find(|id| !used.contains(id)).expect("there are fewer views than indices")
    }

    pub fn id(&self, key: u64) -> Option<Entity> {
        self.list.iter().find(|state| state.key == key).map(|state| state.id)
    }

    /// Each view with its id.
    pub fn iter(&self) -> impl Iterator<Item = (Entity, &InternalView)> {
        self.list.iter().map(|state| (state.id, &state.view))
    }
}

fn has_internal_views(views: Res<InternalViews>) -> bool {
    !views.list.is_empty()
}

fn clear_internal_views(mut views: ResMut<InternalViews>) {
    views.earlier_ids = views.list.drain(..).map(|state| (state.key, state.id)).collect();
}

fn collect_not_reflected(
    marked: Query<Entity, With<NotReflected>>,
    children: Query<&Children>,
    mut views: ResMut<InternalViews>,
) {
    let entities = marked.iter().flat_map(|root| children.iter_descendants(root).chain([root]));
    views.not_reflected = Arc::new(entities.collect());
}
