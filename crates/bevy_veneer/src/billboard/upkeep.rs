//! What Bevy must know of a mesh that the GPU turns: its true bounds, its shadow, and where to sort it.

use bevy::{
    camera::{
        primitives::Aabb,
        visibility::{NoFrustumCulling, VisibilitySystems},
    },
    ecs::{entity::EntityHashSet, lifecycle::HookContext, world::DeferredWorld},
    light::{NotShadowCaster, SimulationLightSystems},
    math::Affine3A,
    pbr::check_entities_needing_specialization,
    prelude::*,
};

use super::Billboard;
use crate::{
    VeneerSystems,
    sprite::Card,
    surface::{Dirty, NoticeChanges, relative_transform},
};

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<TurnedAnew>().add_systems(
        PostUpdate,
        (
            notice_moved_parts.in_set(NoticeChanges),
            sort_anew
                .after(VeneerSystems::Surfaces)
                .after(TransformSystems::Propagate)
                .before(VisibilitySystems::CalculateBounds)
                .before(check_entities_needing_specialization::<StandardMaterial>),
            (restore, lend_markers, widen_bounds)
                .chain_ignore_deferred()
                .after(VisibilitySystems::CalculateBounds)
                .before(VisibilitySystems::CheckVisibility)
                .before(SimulationLightSystems::CheckLightVisibility),
        ),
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
    /// The entity's own bounds, and ours.
    bounds: Option<(Aabb, Aabb)>,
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
        Option<&mut Aabb>,
        (Has<NotShadowCaster>, Has<NoFrustumCulling>, Has<Sorted>),
    )>,
) {
    for entity in turned_anew.0.drain() {
        let Ok((turned, mut borrowed, aabb, (has_no_shadow, has_no_culling, mut is_sorted))) =
            billboards.get_mut(entity)
        else {
            continue;
        };
        aabb.into_iter().for_each(|mut aabb| aabb.set_changed());
        let (entity, billboard) = (&mut commands.entity(entity), &turned.billboard);
        lend::<NotShadowCaster>(entity, !billboard.casts_shadows, has_no_shadow, &mut borrowed.no_shadow);
        lend::<NoFrustumCulling>(
            entity,
            billboard.pixels_per_unit.is_some(),
            has_no_culling,
            &mut borrowed.no_culling,
        );
        lend::<Sorted>(entity, turned.is_blended, is_sorted, &mut is_sorted);
    }
}

/// Makes the bounds hold the sphere that the mesh sweeps, or that each of a crowd does.
fn widen_bounds(
    mut billboards: Query<
        (&Turned, &GlobalTransform, &mut Aabb, &mut Borrowed),
        Or<(Changed<Aabb>, Changed<GlobalTransform>)>,
    >,
) {
    billboards.par_iter_mut().for_each(|(turned, transform, mut aabb, mut borrowed)| {
        let own = borrowed.bounds.filter(|(_, ours)| *ours == *aabb).map_or(*aabb, |(own, _)| own);
        let pivot = Vec3A::from(turned.billboard.pivot);
        let (reach, origins) = match &turned.card {
            Some(card) => (
                (pivot.abs() + Vec3A::new(0.5, 0.5, 0.0)) * Vec3A::from(card.largest.extend(1.0)),
                card.origins,
            ),
            None => (
                (own.center - turned.mesh_from_origin.transform_point3a(pivot)).abs() + own.half_extents,
                Aabb { center: turned.mesh_from_origin.translation, half_extents: Vec3A::ZERO },
            ),
        };
        let axes = transform.affine().matrix3;
        let scale = Vec3A::new(axes.x_axis.length(), axes.y_axis.length(), axes.z_axis.length());
        let radius = (reach * scale).length() / scale.max(Vec3A::splat(1e-12));
        let ours = Aabb { center: origins.center, half_extents: origins.half_extents + radius };
        borrowed.bounds = Some((own, ours));
        aabb.set_if_neq(ours);
    });
}

fn restore(
    mut commands: Commands,
    mut former: Query<(Entity, &mut Borrowed, Option<&mut Aabb>), Without<Turned>>,
) {
    for (entity, mut borrowed, aabb) in &mut former {
        if let (Some(mut aabb), Some((own, ours))) = (aabb, borrowed.bounds)
            && *aabb == ours
        {
            *aabb = own;
        }
        let entity = &mut commands.entity(entity);
        entity.try_remove::<(Borrowed, Sorted)>();
        lend::<NotShadowCaster>(entity, false, true, &mut borrowed.no_shadow);
        lend::<NoFrustumCulling>(entity, false, true, &mut borrowed.no_culling);
    }
}
