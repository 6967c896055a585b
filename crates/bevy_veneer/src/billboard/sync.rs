//! What Bevy must know of a mesh that the GPU turns: whether it casts a shadow, whether to cull it, and where to sort it.

use bevy::{
    camera::visibility::{NoFrustumCulling, VisibilitySystems},
    light::NotShadowCaster,
    math::Affine3A,
    prelude::*,
};

use crate::{
    schedule::InternalSystems,
    surface::{DerivedMaterial, DirtySurfaces, MarkDirtySurfaces, relative_transform},
};

pub(super) fn plugin(app: &mut App) {
    app.add_observer(add_billboard_markers).add_observer(remove_billboard_markers).add_systems(
        PostUpdate,
        (
            mark_moved_parts_dirty.in_set(MarkDirtySurfaces),
            requeue_moved_billboards
                .in_set(InternalSystems::Sorting)
                .after(TransformSystems::Propagate)
                .before(VisibilitySystems::CalculateBounds),
        )
            .distributive_run_if(any_with_component::<ComputedBillboard>),
    );
}

/// This is on each mesh that is drawn as a billboard.
#[derive(Component)]
pub(super) struct ComputedBillboard {
    /// The entity with the `Billboard`, which is the mesh's own or an ancestor.
    pub origin: Entity,
    /// Whether the plugin, and not the game, has added the entity's `NotShadowCaster`.
    added_no_shadow: bool,
    /// The same for its `NoFrustumCulling`.
    added_no_culling: bool,
}

/// Where a mesh lay in its billboard when its row was last written. Only a mesh below the `Billboard` has this.
#[derive(Component, Default)]
struct BillboardPart(Affine3A);

/// Marks the billboards that Bevy sorts by distance, so that the others need not be looked at.
#[derive(Component, Default)]
struct SortedBillboard;

fn add_billboard_markers(
    inserted: On<Insert, DerivedMaterial>,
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
    removed: On<Remove, DerivedMaterial>,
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
    let earlier = entity.get::<ComputedBillboard>();
    let (had_no_shadow, had_no_culling) =
        earlier.map_or((false, false), |earlier| (earlier.added_no_shadow, earlier.added_no_culling));
    let added_no_shadow = set_marker::<NotShadowCaster>(&mut entity, flags.skips_shadows, had_no_shadow);
    let added_no_culling = set_marker::<NoFrustumCulling>(&mut entity, flags.skips_culling, had_no_culling);
    set_marker::<SortedBillboard>(&mut entity, flags.turns_about.is_some() && flags.is_blended, true);
    let is_part = flags.turns_about.is_some_and(|origin| origin != entity.id());
    set_marker::<BillboardPart>(&mut entity, is_part, true);
    match flags.turns_about {
        Some(origin) => entity.insert(ComputedBillboard { origin, added_no_shadow, added_no_culling }),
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

fn mark_moved_parts_dirty(
    mut parts: Query<(Entity, &ComputedBillboard, &mut BillboardPart)>,
    links: Query<(&Transform, &ChildOf)>,
    mut dirty: ResMut<DirtySurfaces>,
) {
    for (entity, billboard, mut part) in &mut parts {
        let origin_from_mesh = relative_transform(entity, billboard.origin, |entity| links.get(entity).ok());
        if part.is_added() || part.0 != origin_from_mesh {
            part.0 = origin_from_mesh;
            dirty.entities.insert(entity);
        }
    }
}

/// Bevy sorts a blended mesh by where it was when it was queued, and queues it again only if its `Mesh3d` has changed.
fn requeue_moved_billboards(
    mut moved: Query<&mut Mesh3d, (With<SortedBillboard>, Changed<GlobalTransform>)>,
) {
    moved.iter_mut().for_each(|mut mesh| mesh.set_changed());
}
