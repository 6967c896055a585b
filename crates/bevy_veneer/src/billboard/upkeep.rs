//! What Bevy must know of a mesh that the GPU turns: its shadow, its culling, and where to sort it.

use bevy::{
    camera::visibility::{NoFrustumCulling, VisibilitySystems},
    ecs::{entity::EntityHashSet, lifecycle::HookContext, world::DeferredWorld},
    light::{NotShadowCaster, SimulationLightSystems},
    math::Affine3A,
    pbr::check_entities_needing_specialization,
    prelude::*,
};

use super::Billboard;
use crate::{
    schedule::{Step, is_in_use},
    sprite::Card,
    surface::{Dirty, NoticeChanges, relative_transform},
};

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<TurnedAnew>().add_systems(
        PostUpdate,
        (
            notice_moved_parts.in_set(NoticeChanges),
            sort_anew
                .in_set(Step::Sorting)
                .after(TransformSystems::Propagate)
                .before(VisibilitySystems::CalculateBounds)
                .before(check_entities_needing_specialization::<StandardMaterial>),
            (restore, lend_markers)
                .chain_ignore_deferred()
                .in_set(Step::Markers)
                .after(VisibilitySystems::CalculateBounds)
                .before(VisibilitySystems::CheckVisibility)
                .before(SimulationLightSystems::CheckLightVisibility),
        )
            .distributive_run_if(is_in_use::<Borrowed>),
    );
}

/// On each mesh that is drawn as a billboard.
#[derive(Component, PartialEq)]
#[require(Borrowed)]
#[component(on_insert = note_turned)]
pub(crate) struct Turned {
    /// As it takes effect.
    pub(super) billboard: Billboard,
    pub(super) mesh_from_origin: Affine3A,
    /// The ancestor that it turns about, and where in that it lies.
    pub(super) part_of: Option<(Entity, Affine3A)>,
    pub(super) card: Option<Card>,
    pub(super) is_blended: bool,
}

/// Cheaper than looking at every billboard for a change.
#[derive(Resource, Default)]
struct TurnedAnew(EntityHashSet);

fn note_turned(mut world: DeferredWorld, hook: HookContext) {
    world.resource_mut::<TurnedAnew>().0.insert(hook.entity);
}

/// What we changed on the entity, to be put back.
#[derive(Component, Default)]
struct Borrowed {
    no_shadow: bool,
    no_culling: bool,
}

/// On those that Bevy sorts by their distance, so that the others need not be looked at.
#[derive(Component, Default)]
struct Sorted;

fn notice_moved_parts(
    parts: Query<(Entity, &Turned), With<ChildOf>>,
    links: Query<(&Transform, &ChildOf)>,
    mut dirty: ResMut<Dirty>,
) {
    for (entity, turned) in &parts {
        if let Some((origin, place)) = turned.part_of
            && relative_transform(entity, origin, |entity| links.get(entity).ok()) != place
        {
            dirty.entities.insert(entity);
        }
    }
}

/// Bevy sorts a blended mesh by where it was when it was queued, and queues it again if it has changed.
fn sort_anew(mut moved: Query<&mut Mesh3d, (With<Sorted>, Changed<GlobalTransform>)>) {
    moved.iter_mut().for_each(|mut mesh| mesh.set_changed());
}

/// `is_lent` says whether the marker on the entity is ours.
fn lend<C: Component + Default>(
    entity: &mut EntityCommands,
    is_wanted: bool,
    is_present: bool,
    is_lent: &mut bool,
) {
    if is_wanted && !is_present {
        *is_lent = true;
        entity.try_insert(C::default());
    } else if !is_wanted && std::mem::take(is_lent) {
        entity.try_remove::<C>();
    }
}

fn lend_markers(
    mut commands: Commands,
    mut turned_anew: ResMut<TurnedAnew>,
    mut billboards: Query<(
        &Turned,
        &mut Borrowed,
        (Has<NotShadowCaster>, Has<NoFrustumCulling>, Has<Sorted>),
    )>,
) {
    for entity in turned_anew.0.drain() {
        let Ok((turned, mut borrowed, (has_no_shadow, has_no_culling, mut is_sorted))) =
            billboards.get_mut(entity)
        else {
            continue;
        };
        let (entity, billboard) = (&mut commands.entity(entity), &turned.billboard);
        lend::<NotShadowCaster>(entity, !billboard.shadows, has_no_shadow, &mut borrowed.no_shadow);
        lend::<NoFrustumCulling>(
            entity,
            billboard.pixels_per_unit.is_some(),
            has_no_culling,
            &mut borrowed.no_culling,
        );
        lend::<Sorted>(entity, turned.is_blended, is_sorted, &mut is_sorted);
    }
}

fn restore(mut commands: Commands, mut former: Query<(Entity, &mut Borrowed), Without<Turned>>) {
    for (entity, mut borrowed) in &mut former {
        let entity = &mut commands.entity(entity);
        entity.try_remove::<(Borrowed, Sorted)>();
        lend::<NotShadowCaster>(entity, false, true, &mut borrowed.no_shadow);
        lend::<NoFrustumCulling>(entity, false, true, &mut borrowed.no_culling);
    }
}
