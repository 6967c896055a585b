//! Handing a `Mirror`, a `Portal` or `Water` from an entity without a mesh, such as a glTF node, to the meshes below it.

use bevy::{
    ecs::{entity::EntityHashMap, query::QueryData},
    prelude::*,
};

use super::{Mirror, Portal, Water};
use crate::{billboard::BillboardQuad, mirror_quality::MirrorQuality, schedule::InternalSystems};

pub(super) fn plugin(app: &mut App) {
    let has_work = |nodes: Query<(), IsNode>,
                    meshes: Query<(), Or<(With<MeshOfNode>, With<ReflectorNode>)>>| {
        !nodes.is_empty() || !meshes.is_empty()
    };
    app.add_systems(PostUpdate, copy_to_meshes.run_if(has_work).in_set(InternalSystems::Nodes));
}

type IsNode = (Or<(With<Mirror>, With<Portal>, With<Water>)>, Without<Mesh3d>);

/// Marks a node that stands for meshes, so that it needs none of its own.
#[derive(Component)]
#[component(clone_behavior = Ignore)]
pub(super) struct ReflectorNode;

/// This is on a mesh that has copies of a node's components. It is saved and cloned with them.
#[derive(Component, Reflect, Clone, Copy, PartialEq)]
#[reflect(Component, Clone)]
#[type_path = "bevy_veneer::mirror"]
pub(crate) struct MeshOfNode {
    #[entities]
    node: Entity,
    // Which components are copies, and not the mesh's own.
    mirror: bool,
    portal: bool,
    water: bool,
    quality: bool,
}

/// This is on a portal's mesh whose exit corresponds to that ancestor, and not to the mesh itself.
#[derive(Component, Reflect, Clone, Copy)]
#[reflect(Component, Clone)]
#[type_path = "bevy_veneer::mirror"]
pub(crate) struct PortalFrame(#[entities] pub Entity);

impl MeshOfNode {
    const NONE: Self =
        Self { node: Entity::PLACEHOLDER, mirror: false, portal: false, water: false, quality: false };

    /// The node, if the mesh's portal is a copy of that one's.
    pub(super) fn portal_owner(&self) -> Option<Entity> {
        self.portal.then_some(self.node)
    }
}

#[derive(QueryData)]
struct Reflecting {
    mirror: Option<Ref<'static, Mirror>>,
    portal: Option<Ref<'static, Portal>>,
    water: Option<Ref<'static, Water>>,
    quality: Option<Ref<'static, MirrorQuality>>,
}

#[cfg(feature = "gltf")]
type IsScene = With<WorldAssetRoot>;
#[cfg(not(feature = "gltf"))]
type IsScene = With<Mesh3d>;

fn copy_to_meshes(
    mut commands: Commands,
    (nodes, scenes): (Query<(Entity, Has<ReflectorNode>), IsNode>, Query<(), IsScene>),
    (children, meshes): (Query<&Children>, Query<(), (With<Mesh3d>, Without<BillboardQuad>)>),
    (components, records): (Query<Reflecting>, Query<(Entity, &MeshOfNode)>),
    marked: Query<Entity, With<ReflectorNode>>,
) {
    // A node's meshes are its children. If it has none, they are those of the nodes below it.
    let mut owners = EntityHashMap::default();
    for (node, is_marked) in &nodes {
        let (mut unvisited, mut has_meshes) = (vec![node], false);
        while let Some(parent) = unvisited.pop() {
            let below = || children.get(parent).into_iter().flatten().copied();
            if below().any(|child| meshes.contains(child)) {
                owners.extend(below().filter(|&child| meshes.contains(child)).map(|mesh| (mesh, node)));
                has_meshes = true;
            } else {
                unvisited.extend(below().filter(|&child| !nodes.contains(child)));
            }
        }

        // A scene has no meshes until it has loaded.
        let stands_for_meshes = has_meshes || scenes.contains(node);
        if stands_for_meshes && !is_marked {
            commands.entity(node).try_insert(ReflectorNode);
        } else if is_marked && !stands_for_meshes {
            commands.entity(node).try_remove::<ReflectorNode>();
        }
    }
    for former in marked.iter().filter(|&entity| !nodes.contains(entity)) {
        commands.entity(former).try_remove::<ReflectorNode>();
    }

    let orphans = records.iter().map(|(mesh, _)| mesh).filter(|mesh| !owners.contains_key(mesh));
    for mesh in owners.keys().copied().chain(orphans) {
        let Ok(present) = components.get(mesh) else { continue };
        let node = owners.get(&mesh).copied();
        let wanted = node.and_then(|node| components.get(node).ok());
        let earlier = records.get(mesh).ok().map(|(_, &record)| record);

        let was = earlier.unwrap_or(MeshOfNode::NONE);
        let mut mesh = MeshCopies { commands: commands.entity(mesh), has_same_node: Some(was.node) == node };
        let wanted = wanted.as_ref();
        let mirror =
            mesh.copy(wanted.and_then(|it| it.mirror.as_ref()), present.mirror.as_deref(), was.mirror);
        let portal =
            mesh.copy(wanted.and_then(|it| it.portal.as_ref()), present.portal.as_deref(), was.portal);
        let water = mesh.copy(wanted.and_then(|it| it.water.as_ref()), present.water.as_deref(), was.water);
        let quality =
            mesh.copy(wanted.and_then(|it| it.quality.as_ref()), present.quality.as_deref(), was.quality);

        let record = node.map(|node| MeshOfNode { node, mirror, portal, water, quality });
        if record == earlier {
            continue;
        }
        if let Some(record) = record {
            mesh.commands.try_insert(record);
        } else {
            mesh.commands.try_remove::<MeshOfNode>();
        }
    }
}

struct MeshCopies<'a> {
    commands: EntityCommands<'a>,
    has_same_node: bool,
}

impl MeshCopies<'_> {
    /// Makes the mesh's component equal to the node's, unless it is the mesh's own. It returns whether it now is a copy.
    fn copy<C: Component + Clone + PartialEq>(
        &mut self,
        wanted: Option<&Ref<C>>,
        present: Option<&C>,
        was_copy: bool,
    ) -> bool {
        if present.is_some() && !was_copy {
            return false;
        }
        let Some(wanted) = wanted else {
            if present.is_some() {
                self.commands.try_remove::<C>();
            }
            return false;
        };
        if present == Some(wanted) {
            return true;
        }

        // A copy that the game has edited becomes the mesh's own. One that holds a NaN only seems edited.
        let copy = C::clone(wanted);
        if present.is_some() && self.has_same_node && !wanted.is_changed() && copy == **wanted {
            return false;
        }
        self.commands.try_insert(copy);
        true
    }
}
