//! What Bevy must know of a mesh that the GPU turns: whether it casts a shadow, whether to cull it, and where to sort it.

use bevy::{
    camera::visibility::{NoFrustumCulling, VisibilitySystems},
    light::NotShadowCaster,
    prelude::*,
};

use crate::{
    changes::Changes,
    schedule::InternalSystems,
    surface::{DerivedMaterial, DrawOrder},
};

pub(super) fn plugin(app: &mut App) {
    app.add_observer(add_billboard_markers).add_observer(remove_billboard_markers).add_systems(
        PostUpdate,
        requeue_moved_billboards
            .run_if(any_with_component::<SortedBillboard>)
            .in_set(InternalSystems::Sorting)
            .after(TransformSystems::Propagate)
            .before(VisibilitySystems::CalculateBounds),
    );
}

/// This is on each mesh that is drawn as a billboard.
#[derive(Component)]
pub(super) struct ComputedBillboard {
    /// The entity with the `Billboard`, which is the mesh's own or an ancestor.
    pub origin: Entity,
}

/// Which of Bevy's markers the plugin, and not the game, has added. It is saved and cloned with them.
#[derive(Component, Reflect, Clone, Default, PartialEq)]
#[reflect(Component, Clone)]
pub(crate) struct AddedMarkers {
    not_shadow_caster: bool,
    no_frustum_culling: bool,
}

/// Marks the billboards that Bevy sorts by distance, so that the others need not be looked at.
#[derive(Component, Default)]
pub(super) struct SortedBillboard;

/// Marks the billboards whose depth mode is not the usual one, for the same reason.
#[derive(Component, Default)]
pub(super) struct SeenThroughWalls;

/// Marks the billboards that read the depth prepass.
#[derive(Component, Default)]
pub(super) struct SoftBillboard;

/// Marks the billboards whose size is given in pixels.
#[derive(Component, Default)]
pub(super) struct SizedInPixels;

fn add_billboard_markers(
    inserted: On<Insert<DerivedMaterial>>,
    meshes: Query<(&DerivedMaterial, Has<ComputedBillboard>)>,
    mut commands: Commands,
) {
    if let Ok((&flags, was_billboard)) = meshes.get(inserted.entity)
        && (was_billboard || flags.turns_about.is_some())
    {
        commands
            .entity(inserted.entity)
            .queue_silenced(move |entity: EntityWorldMut| update_markers(entity, flags));
    }
}

fn remove_billboard_markers(
    removed: On<Remove<DerivedMaterial>>,
    billboards: Query<(), With<ComputedBillboard>>,
    mut commands: Commands,
) {
    if billboards.contains(removed.entity) {
        commands
            .entity(removed.entity)
            .queue_silenced(|entity: EntityWorldMut| update_markers(entity, default()));
    }
}

fn update_markers(mut entity: EntityWorldMut, flags: DerivedMaterial) {
    let earlier = entity.get::<AddedMarkers>().cloned().unwrap_or_default();
    let added = AddedMarkers {
        not_shadow_caster: set_marker::<NotShadowCaster>(
            &mut entity,
            flags.skips_shadows,
            earlier.not_shadow_caster,
        ),
        no_frustum_culling: set_marker::<NoFrustumCulling>(
            &mut entity,
            flags.skips_culling,
            earlier.no_frustum_culling,
        ),
    };
    match added == default() {
        true => entity.remove::<AddedMarkers>(),
        false => entity.insert(added),
    };
    set_marker::<SortedBillboard>(&mut entity, flags.turns_about.is_some() && flags.is_blended, true);
    set_marker::<SeenThroughWalls>(&mut entity, flags.draw_order != DrawOrder::ByDistance, true);
    set_marker::<SoftBillboard>(&mut entity, flags.reads_depth, true);
    set_marker::<SizedInPixels>(&mut entity, flags.is_sized_in_pixels, true);
    match flags.turns_about {
        Some(origin) => entity.insert(ComputedBillboard { origin }),
        None => entity.remove::<ComputedBillboard>(),
    };
}

/// Adds or removes a marker, but never removes the game's own. It returns whether the marker now is the plugin's.
fn set_marker<C: Component + Default>(entity: &mut EntityWorldMut, is_wanted: bool, is_ours: bool) -> bool {
    match (is_wanted, entity.contains::<C>()) {
        (true, false) => _ = entity.insert(C::default()),
        (true, true) => return is_ours,
        (false, true) if is_ours => _ = entity.remove::<C>(),
        (false, _) => {}
    }
    is_wanted
}

/// Bevy sorts a blended mesh by where it was when it was queued, and queues it again only if its `Mesh3d` has changed.
fn requeue_moved_billboards(
    moved: Changes<GlobalTransform, With<SortedBillboard>>,
    mut meshes: Query<&mut Mesh3d>,
) {
    moved.for_each(|entity, _| meshes.get_mut(entity).into_iter().for_each(|mut mesh| mesh.set_changed()));
}
