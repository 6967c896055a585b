//! What Bevy must know of a mesh that the GPU turns: its true bounds, and whether it casts a shadow.

use bevy::{
    camera::{primitives::Aabb, visibility::VisibilitySystems},
    light::{NotShadowCaster, SimulationLightSystems},
    math::Affine3A,
    prelude::*,
};

use crate::surface::{Dirty, NoticeChanges, relative_transform};

pub(super) fn plugin(app: &mut App) {
    app.add_systems(
        PostUpdate,
        (
            notice_moved_parts.in_set(NoticeChanges),
            (restore, keep_shadows_off, widen_bounds)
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
pub(crate) struct Turned {
    /// In the mesh's own space.
    pub pivot: Vec3A,
    /// The ancestor that it turns about, and where in that it lies.
    pub part_of: Option<(Entity, Affine3A)>,
    pub casts_shadows: bool,
}

/// What we changed on the entity, to be put back.
#[derive(Component, Default)]
struct Borrowed {
    /// The entity's own bounds, and ours.
    bounds: Option<(Aabb, Aabb)>,
    shadow: bool,
}

fn notice_moved_parts(
    parts: Query<(Entity, &Turned), With<ChildOf>>,
    links: Query<(&Transform, &ChildOf)>,
    mut dirty: ResMut<Dirty>,
) {
    for (entity, turned) in &parts {
        if let Some((pivot, place)) = turned.part_of
            && relative_transform(entity, pivot, |entity| links.get(entity).ok()) != place
        {
            dirty.entities.insert(entity);
        }
    }
}

fn keep_shadows_off(
    mut commands: Commands,
    mut billboards: Query<(Entity, &Turned, &mut Borrowed, Has<NotShadowCaster>), Changed<Turned>>,
) {
    for (entity, turned, mut borrowed, is_off) in &mut billboards {
        if !turned.casts_shadows && !is_off {
            borrowed.shadow = true;
            commands.entity(entity).try_insert(NotShadowCaster);
        } else if turned.casts_shadows && std::mem::take(&mut borrowed.shadow) {
            commands.entity(entity).try_remove::<NotShadowCaster>();
        }
    }
}

/// Makes the bounds hold the sphere that the mesh sweeps about its pivot.
fn widen_bounds(
    mut billboards: Query<
        (&Turned, &GlobalTransform, &mut Aabb, &mut Borrowed),
        Or<(Changed<Turned>, Changed<Aabb>, Changed<GlobalTransform>)>,
    >,
) {
    for (turned, transform, mut aabb, mut borrowed) in &mut billboards {
        let own = borrowed.bounds.filter(|(_, ours)| *ours == *aabb).map_or(*aabb, |(own, _)| own);
        let axes = transform.affine().matrix3;
        let scale = Vec3A::new(axes.x_axis.length(), axes.y_axis.length(), axes.z_axis.length());
        let radius = (((own.center - turned.pivot).abs() + own.half_extents) * scale).length();
        let ours = Aabb { center: turned.pivot, half_extents: radius / scale.max(Vec3A::splat(1e-12)) };
        borrowed.bounds = Some((own, ours));
        aabb.set_if_neq(ours);
    }
}

fn restore(
    mut commands: Commands,
    mut former: Query<(Entity, &Borrowed, Option<&mut Aabb>), Without<Turned>>,
) {
    for (entity, borrowed, aabb) in &mut former {
        if let (Some(mut aabb), Some((own, ours))) = (aabb, borrowed.bounds)
            && *aabb == ours
        {
            *aabb = own;
        }
        let mut entity = commands.entity(entity);
        entity.try_remove::<Borrowed>();
        if borrowed.shadow {
            entity.try_remove::<NotShadowCaster>();
        }
    }
}
