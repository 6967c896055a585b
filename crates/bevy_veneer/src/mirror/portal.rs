//! Portals, which are mirrors whose view is moved to an exit where a mirror's is reflected.

use std::any::TypeId;

use bevy::{camera::visibility::VisibleEntities, ecs::system::SystemParam, math::Affine3A, prelude::*};

use super::{face::Face, geometry::MirrorCache, view_plans::MirrorViewPlans};
use crate::diagnostics::{Reporter, ValidationError, VeneerProblems};

/// Makes a flat mesh show the world from another entity, as if that part of the world lay just behind it.
///
/// The exit needs only a `Transform`. Think of the same mesh standing there: what goes into the front of this one comes
/// out of the front of that one. For a way there and back, give both a mesh and a `Portal` to the other. Either may move,
/// and where their scales differ, the world beyond is scaled so that the two openings fit.
///
/// A portal is drawn as a [`Mirror`](crate::Mirror) is, and shares the mirrors' [limits](crate::MirrorLimits) and
/// [quality](crate::MirrorQuality). Add a `Mirror` beside it to tint, blur or mask its picture, to choose its render
/// layers, or to make it two-sided. It moves nothing: [`Portals`] tells the game when and where to.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::prelude::*};
/// fn spawn_doorways(mut commands: Commands, assets: Res<AssetServer>) {
///     let doorway = (
///         Mesh3d(assets.add(Rectangle::new(1.2, 2.2).into())),
///         MeshMaterial3d::<StandardMaterial>(assets.add(Color::BLACK.into())),
///     );
///     let here = commands.spawn((doorway.clone(), Transform::from_xyz(0.0, 1.1, 0.0))).id();
///     let there = commands.spawn((doorway, Transform::from_xyz(50.0, 1.1, 0.0), Portal::to(here))).id();
///     commands.entity(here).insert(Portal::to(there));
/// }
/// ```
#[derive(Component, Reflect, Clone, Debug, PartialEq)]
#[reflect(Component, Default, Clone, Debug)]
#[non_exhaustive]
#[doc(alias("teleporter", "non-Euclidean"))]
pub struct Portal {
    /// Where it leads. Default: `Entity::PLACEHOLDER`, which is nowhere.
    #[entities]
    pub exit: Entity,
}

impl Default for Portal {
    fn default() -> Self {
        Self::to(Entity::PLACEHOLDER)
    }
}

impl Portal {
    /// A portal that leads to `exit`.
    pub fn to(exit: Entity) -> Self {
        Self { exit }
    }

    /// The transforms of the entrance, which is `entity`, and of the exit.
    pub(super) fn ends(
        &self,
        entity: Entity,
        transform_of: impl Fn(Entity) -> Option<GlobalTransform>,
    ) -> Result<[Affine3A; 2], ValidationError> {
        let another = "another entity that has a `Transform`";
        if self.exit == entity {
            return Err(ValidationError::field("exit", "the portal itself", another));
        } else if self.exit == Entity::PLACEHOLDER {
            return Err(ValidationError::field("exit", "not set", another));
        }
        let missing = format_args!("entity {}, which has been despawned or has no `Transform`", self.exit);
        let exit = transform_of(self.exit).ok_or_else(|| ValidationError::field("exit", missing, another))?;
        let ends = [transform_of(entity).unwrap_or_default().affine(), exit.affine()];
        for (end, whose) in ends.iter().zip(["its", "its exit's"]) {
            if !(end.is_finite() && end.matrix3.determinant().abs() > 1e-18) {
                let scale = Vec3::from(Vec3::AXES.map(|axis| end.transform_vector3(axis).length()));
                let cause = format_args!("{whose} scale is {scale}, at {}", end.translation);
                return Err(ValidationError::new(cause, "Give it a finite transform with no scale of zero"));
            }
        }
        Ok(ends)
    }
}

/// From behind the entrance to in front of the exit.
///
/// A flat mesh is often scaled along its own two axes alone. So the scale across the plane is the mean of those two.
pub(super) fn exit_from_entrance(face: &Face, ends: [Affine3A; 2]) -> Option<Affine3A> {
    let normal = face.plane.normal();
    let up = if normal.y.abs() < 0.999 { Vec3::Y } else { Vec3::Z };
    let up = up.reject_from_normalized(normal).normalize();
    let [entrance, exit] = ends.map(|end| {
        let [x, y] = [up.cross(normal), up].map(|axis| end.transform_vector3(axis));
        let z = face.plane.transformed(&end)?.normal() * x.cross(y).length().sqrt();
        Some(Affine3A::from_mat3_translation(Mat3::from_cols(x, y, z), end.transform_point3(face.center())))
    });
    let half_turn = Affine3A::from_scale(Vec3::new(-1.0, 1.0, -1.0));
    Some(exit? * half_turn * entrance?.inverse()).filter(Affine3A::is_finite)
}

pub(super) fn report_portal_problems(
    portals: Query<(Entity, &Portal, Option<&Name>)>,
    mut removed: RemovedComponents<Portal>,
    transforms: Query<&GlobalTransform>,
    mut problems: ResMut<VeneerProblems>,
) {
    removed.read().for_each(|entity| problems.report(entity, Reporter::Portal, Vec::new()));
    for (entity, portal, name) in &portals {
        let error = portal.ends(entity, |end| transforms.get(end).ok().copied()).err();
        problems.report(
            entity,
            Reporter::Portal,
            Vec::from_iter(error.map(|it| it.on(entity, name, "Portal"))),
        );
    }
}

/// Keeps a camera from drawing the mesh of a portal that lies along its near plane. A portal hides its mesh by a depth
/// just in front of it, and there is no such depth there.
pub(super) fn hide_portals_on_near_planes(
    plans: Res<MirrorViewPlans>,
    mut cameras: Query<&mut VisibleEntities>,
) {
    for (viewer, views) in &plans.trees {
        for seen in views.iter().flat_map(|view| &view.faces) {
            let portal = &plans.faces[seen.index];
            if seen.near_cap.as_ref().is_some_and(|cap| cap.plane.normal().dot(portal.plane.normal()) > 0.999)
                && let Ok(mut visible) = cameras.get_mut(viewer.entity)
            {
                visible.get_mut(TypeId::of::<Mesh3d>()).retain(|&mesh| mesh != portal.entity);
            }
        }
    }
}

/// A system parameter that tells where [`Portal`]s lead, and whether a movement has gone through one.
///
/// It reads each `GlobalTransform` as it is, and knows a portal from the end of the frame in which it was spawned. It
/// also works in an app with `DefaultPlugins` and no renderer.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::prelude::*};
/// fn walk(mut player: Single<&mut Transform, With<Camera>>, portals: Portals, time: Res<Time>) {
///     let before = player.translation;
///     player.translation = before + player.forward() * time.delta_secs();
///     if let Some(crossing) = portals.crossing(before, player.translation) {
///         **player = crossing.transformed(**player);
///     }
/// }
/// ```
#[derive(SystemParam)]
pub struct Portals<'w, 's> {
    portals: Query<'w, 's, (Entity, &'static Portal)>,
    transforms: Query<'w, 's, &'static GlobalTransform>,
    cache: Option<Res<'w, MirrorCache>>,
}

/// Where a movement went into a [`Portal`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PortalCrossing {
    /// The entity that has the `Portal`.
    pub portal: Entity,
    /// The point of the entrance, in the world.
    pub point: Vec3,
    /// Takes points and vectors, such as a velocity, from the entrance to the exit.
    pub exit_from_entrance: Affine3A,
}

impl PortalCrossing {
    /// What a transform in the world becomes on the other side.
    pub fn transformed(&self, transform: Transform) -> Transform {
        Transform::from_matrix((self.exit_from_entrance * transform.compute_affine()).into())
    }
}

impl Portals<'_, '_> {
    /// The transform that takes what is behind the entrance to its place in front of the exit. It is `None` if the
    /// entity has no [`Portal`] that works.
    pub fn exit_from_entrance(&self, portal: Entity) -> Option<Affine3A> {
        let (face, ends) = self.faces(portal).next()?;
        exit_from_entrance(face, ends)
    }

    /// The first portal that the straight line between two points goes into. A point that lies just on a portal has not
    /// crossed it yet. A hidden portal counts too.
    pub fn crossing(&self, from: Vec3, to: Vec3) -> Option<PortalCrossing> {
        let faces =
            self.portals.iter().flat_map(|(portal, _)| self.faces(portal).map(move |it| (portal, it)));
        let crossings = faces.filter_map(|(portal, (face, ends))| {
            let fraction = face.line_hit(ends[0], [from, to]).filter(|&fraction| fraction < 1.0)?;
            let (point, exit_from_entrance) = (from.lerp(to, fraction), exit_from_entrance(face, ends)?);
            Some((fraction, PortalCrossing { portal, point, exit_from_entrance }))
        });
        crossings.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, crossing)| crossing)
    }

    fn faces(&self, entity: Entity) -> impl Iterator<Item = (&Face, [Affine3A; 2])> {
        let transform_of = |end| self.transforms.get(end).ok().copied();
        let ends =
            self.portals.get(entity).ok().and_then(|(_, portal)| portal.ends(entity, transform_of).ok());
        let faces =
            self.cache.as_ref().and_then(|cache| cache.get(entity)).into_iter().flat_map(|it| &it.faces);
        faces.filter_map(move |face| Some((&**face, ends?)))
    }
}
