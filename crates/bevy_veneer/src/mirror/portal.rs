//! Portals, which are mirrors whose view is moved to an exit where a mirror's is reflected.

use std::any::TypeId;

use bevy::{
    camera::visibility::VisibleEntities,
    ecs::{query::QueryData, system::SystemParam},
    math::Affine3A,
    prelude::*,
};

use super::{
    face::Face,
    geometry::MirrorCache,
    nodes::{MeshOfNode, PortalFrame, ReflectorNode},
    view_plans::MirrorViewPlans,
};
use crate::diagnostics::{Reporter, ValidationError, VeneerProblems};

/// A component that makes a flat mesh show the world as seen from another entity, called its exit.
///
/// The exit needs only a `Transform`. Imagine a copy of the mesh standing there: whatever goes into the front of the
/// portal comes out of the front of the copy. For a two-way portal, give both entities a mesh and a `Portal` to the
/// other. Either end may move. If their scales differ, the far side is scaled so that the two openings match.
///
/// A portal is drawn like a [`Mirror`](crate::Mirror), and follows the mirrors' [limits](crate::MirrorLimits) and
/// [quality](crate::MirrorQuality). Add a `Mirror` to the same entity to tint, blur or mask the image, to choose its
/// render layers, or to make it two-sided.
///
/// It does not teleport anything. Use [`Portals`] to find out when an entity has crossed it, and where to move it.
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
    /// The entity that the portal leads to. Default: `Entity::PLACEHOLDER`, which logs a warning until it is set.
    #[entities]
    pub exit: Entity,
}

impl Default for Portal {
    fn default() -> Self {
        Self::to(Entity::PLACEHOLDER)
    }
}

impl Portal {
    /// Creates a portal that leads to `exit`.
    pub fn to(exit: Entity) -> Self {
        Self { exit }
    }
}

/// A mesh that is a portal.
#[derive(QueryData)]
pub(super) struct PortalMesh {
    entity: Entity,
    portal: &'static Portal,
    of_node: Option<&'static MeshOfNode>,
    frame: Option<&'static PortalFrame>,
}

impl PortalMeshItem<'_, '_> {
    /// The entity that the game has given the `Portal`.
    fn owner(&self) -> Entity {
        self.of_node.and_then(MeshOfNode::portal_owner).unwrap_or(self.entity)
    }

    /// The transforms of the mesh, and of its imagined copy at the exit.
    pub fn ends(&self, transforms: &Query<&GlobalTransform>) -> Result<[Affine3A; 2], ValidationError> {
        let exit = self.portal.exit;
        let another = "another entity that has a `Transform`";
        if exit == self.owner() {
            return Err(ValidationError::field("exit", "the portal itself", another));
        } else if exit == Entity::PLACEHOLDER {
            return Err(ValidationError::field("exit", "not set", another));
        }

        let transform_of = |entity| transforms.get(entity).map(GlobalTransform::affine);
        let missing = format_args!("entity {exit}, which has been despawned or has no `Transform`");
        let exit = transform_of(exit).map_err(|_| ValidationError::field("exit", missing, another))?;
        let mesh = transform_of(self.entity).unwrap_or_default();
        for (end, whose) in [(mesh, "its"), (exit, "its exit's")] {
            if !(end.is_finite() && end.matrix3.determinant().abs() > 1e-18) {
                let scale = Vec3::from(Vec3::AXES.map(|axis| end.transform_vector3(axis).length()));
                let cause = format_args!("{whose} scale is {scale}, at {}", end.translation);
                return Err(ValidationError::new(cause, "Give it a finite transform with no scale of zero"));
            }
        }

        // The mesh keeps its place within its node, in which glTF's `rotate_meshes` turns it.
        let node = self.frame.map_or(self.owner(), |frame| frame.0);
        match transform_of(node) {
            Ok(frame) if node != self.entity => Ok([mesh, exit * frame.inverse() * mesh]),
            _ => Ok([mesh, exit]),
        }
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
    portals: Query<(PortalMesh, Has<ReflectorNode>)>,
    mut removed: RemovedComponents<Portal>,
    (transforms, names): (Query<&GlobalTransform>, Query<&Name>),
    mut problems: ResMut<VeneerProblems>,
) {
    removed.read().for_each(|entity| problems.report(entity, Reporter::Portal, Vec::new()));
    for (portal, is_node) in &portals {
        let error = if is_node { None } else { portal.ends(&transforms).err() };
        let problem = error.map(|error| error.on(portal.owner(), names.get(portal.owner()).ok(), "Portal"));
        problems.report(portal.entity, Reporter::Portal, Vec::from_iter(problem));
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

/// A system parameter that tells you where [`Portal`]s lead, and whether a movement has crossed one.
///
/// It uses each portal's current `GlobalTransform`, and finds a portal from the end of the frame in which it was
/// spawned. It also works in an app that has `DefaultPlugins` and no renderer.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::prelude::*};
/// #[derive(Component)]
/// struct Player;
///
/// fn walk(mut players: Query<&mut Transform, With<Player>>, portals: Portals, time: Res<Time>) {
///     for mut player in &mut players {
///         let before = player.translation;
///         player.translation = before + player.forward() * time.delta_secs();
///         if let Some(crossing) = portals.crossing(before, player.translation) {
///             *player = crossing.transformed(*player);
///         }
///     }
/// }
/// ```
#[derive(SystemParam)]
#[doc(alias("teleport"))]
pub struct Portals<'w, 's> {
    portals: Query<'w, 's, (PortalMesh, Option<&'static InheritedVisibility>)>,
    transforms: Query<'w, 's, &'static GlobalTransform>,
    cache: Option<Res<'w, MirrorCache>>,
}

/// A record of where a movement entered a [`Portal`], returned by [`Portals::crossing`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PortalCrossing {
    /// The entity that has the `Portal`.
    pub portal: Entity,
    /// The point at which the movement entered the portal, in world space.
    pub point: Vec3,
    /// The transform that carries points and vectors, such as a velocity, from the entrance to the exit.
    pub exit_from_entrance: Affine3A,
}

impl PortalCrossing {
    /// Returns what a world-space transform becomes on the other side of the portal.
    pub fn transformed(&self, transform: Transform) -> Transform {
        Transform::from_matrix((self.exit_from_entrance * transform.compute_affine()).into())
    }
}

impl Portals<'_, '_> {
    /// Returns the transform that carries whatever is behind the entrance to its position in front of the exit, or
    /// `None` if the entity has no working [`Portal`].
    pub fn exit_from_entrance(&self, portal: Entity) -> Option<Affine3A> {
        let meshes = self.portals.iter().map(|(mesh, _)| mesh);
        let mut own = meshes.filter(|mesh| mesh.entity == portal || mesh.owner() == portal);
        let (face, ends) = own.find_map(|mesh| self.faces(mesh).next())?;
        exit_from_entrance(face, ends)
    }

    /// Returns the first portal that a straight movement between two world-space points enters. A movement that ends
    /// exactly on a portal has not crossed it yet. A hidden portal is closed.
    pub fn crossing(&self, from: Vec3, to: Vec3) -> Option<PortalCrossing> {
        let open = self.portals.iter().filter(|(_, visibility)| visibility.is_none_or(|it| it.get()));
        let faces = open.flat_map(|(mesh, _)| std::iter::repeat(mesh.owner()).zip(self.faces(mesh)));
        let crossings = faces.filter_map(|(portal, (face, ends))| {
            let fraction = face.line_hit(ends[0], [from, to]).filter(|&fraction| fraction < 1.0)?;
            let (point, exit_from_entrance) = (from.lerp(to, fraction), exit_from_entrance(face, ends)?);
            Some((fraction, PortalCrossing { portal, point, exit_from_entrance }))
        });
        crossings.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, crossing)| crossing)
    }

    fn faces(&self, mesh: PortalMeshItem) -> impl Iterator<Item = (&Face, [Affine3A; 2])> + use<'_> {
        let ends = mesh.ends(&self.transforms).ok();
        let computed = self.cache.as_ref().and_then(|cache| cache.get(mesh.entity));
        computed.into_iter().flat_map(|it| &it.faces).filter_map(move |face| Some((&**face, ends?)))
    }
}
