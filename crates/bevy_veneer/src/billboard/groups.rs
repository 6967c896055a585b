//! The meshes below a `Billboard`, which turn together, and the order in which they lie on each other.

mod ranges;

use bevy::{
    camera::primitives::{Aabb, MeshAabb},
    ecs::{entity::EntityHashMap, query::QueryData},
    math::Affine3A,
    platform::collections::HashMap,
    prelude::*,
};

use self::ranges::LayerRanges;
use super::{
    Billboard,
    quads::BillboardQuad,
    sprite::{BillboardCrowd, BillboardSprite},
};
use crate::{
    images::changed_asset,
    surface::{DirtySurfaces, MarkDirtySurfaces},
};

/// A mesh counts as flat if it is thinner than this fraction of its width.
const FLATNESS: f32 = 1e-4;

pub(super) fn plugin(app: &mut App) {
    let has_groups = |roots: Query<(), (With<Billboard>, With<Children>)>, groups: Res<BillboardGroups>| {
        !(roots.is_empty() && groups.parts.is_empty() && groups.mesh_bounds.is_empty())
    };
    // To find a group's neighbours, the last frame's positions are as good as this one's.
    let update = update_groups.run_if(has_groups).ambiguous_with(TransformSystems::Propagate);
    app.init_resource::<BillboardGroups>().add_systems(PostUpdate, update.in_set(MarkDirtySurfaces));
}

#[derive(Resource, Default)]
pub(super) struct BillboardGroups {
    /// Each comes with the number of the update that last found it.
    parts: EntityHashMap<(GroupPart, u32)>,
    mesh_bounds: HashMap<AssetId<Mesh>, Option<Aabb>>,
    updates: u32,
    ranges: LayerRanges,
}

/// A mesh of a group. The root's own mesh is one too, if it has others below it.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct GroupPart {
    /// The entity whose `Billboard` turns the group.
    pub root: Entity,
    /// The mesh's row holds this, and so it is compared too.
    root_from_mesh: Affine3A,
    /// The group's first layer.
    pub first_layer: u32,
    /// The mesh's place in the group, from the back.
    pub rank: u32,
    /// Where all the meshes are flat, they share the depth of one plane. This is its z, in the root's space.
    pub shared_plane: Option<f32>,
    /// Whether the group holds a text that reads forwards in mirrors, so that all of it is flipped there.
    pub is_readable: bool,
}

impl BillboardGroups {
    pub fn part(&self, mesh: Entity) -> Option<&GroupPart> {
        self.parts.get(&mesh).map(|(part, _)| part)
    }

    pub fn parts(&self) -> impl Iterator<Item = (Entity, &GroupPart)> {
        self.parts.iter().map(|(&mesh, (part, _))| (mesh, part))
    }
}

#[derive(QueryData)]
struct Node {
    transform: Option<&'static Transform>,
    children: Option<&'static Children>,
    mesh: Option<&'static Mesh3d>,
    billboard: Option<&'static Billboard>,
    is_quad: Has<BillboardQuad>,
    is_crowd: Has<BillboardCrowd>,
    is_sprite: Has<BillboardSprite>,
}

#[cfg(feature = "text")]
type Texts<'w, 's> = Query<'w, 's, &'static super::text::BillboardText>;
#[cfg(not(feature = "text"))]
type Texts<'w, 's> = ();

#[cfg(feature = "text")]
fn is_readable_text(texts: &Texts, entity: Entity) -> bool {
    texts.get(entity).is_ok_and(|text| text.readable_in_mirrors)
}

#[cfg(not(feature = "text"))]
fn is_readable_text(_: &Texts, _: Entity) -> bool {
    false
}

impl NodeItem<'_, '_> {
    /// Every sprite and text has a `Billboard`. It joins the group above it unless that one has settings which only a
    /// root can have.
    fn can_join(&self) -> bool {
        self.billboard.is_none_or(|billboard| {
            let without_placement = Billboard { pivot: Vec3::ZERO, roll: 0.0, ..billboard.clone() };
            self.is_quad && !self.is_crowd && without_placement == Billboard::default()
        })
    }
}

struct Found {
    entity: Entity,
    root_from_mesh: Affine3A,
    z: f32,
    is_flat: bool,
}

fn update_groups(
    roots: Query<(Entity, Option<&GlobalTransform>), (With<Billboard>, With<Children>)>,
    (nodes, parents, billboards): (Query<Node>, Query<&ChildOf>, Query<(), With<Billboard>>),
    (meshes, mut mesh_events): (Res<Assets<Mesh>>, MessageReader<AssetEvent<Mesh>>),
    texts: Texts,
    groups: ResMut<BillboardGroups>,
    mut dirty: ResMut<DirtySurfaces>,
) {
    let groups = groups.into_inner();
    mesh_events.read().filter_map(changed_asset).for_each(|mesh| _ = groups.mesh_bounds.remove(&mesh));
    groups.updates = groups.updates.wrapping_add(1);
    let (mut unvisited, mut found) = (Vec::new(), Vec::new());
    for (root, place) in &roots {
        if nodes.get(root).is_ok_and(|node| node.can_join())
            && parents.iter_ancestors(root).any(|ancestor| billboards.contains(ancestor))
        {
            continue;
        }
        found.clear();
        unvisited.push((root, None));
        while let Some((entity, root_from_parent)) = unvisited.pop() {
            let Ok(node) = nodes.get(entity) else { continue };
            let root_from_mesh = match (root_from_parent, node.transform) {
                (None, _) => Affine3A::IDENTITY,
                (Some(_), _) if !node.can_join() => continue,
                (Some(parent), Some(transform)) => parent * transform.compute_affine(),
                (Some(parent), None) => parent,
            };
            let children = node.children.into_iter().flatten().rev();
            unvisited.extend(children.map(|&child| (child, Some(root_from_mesh))));
            if let Some(mesh) = node.mesh {
                let measure = || meshes.get(mesh)?.get_aabb();
                let bounds = match node.is_quad {
                    true => (!node.is_crowd)
                        .then(|| Aabb::from_min_max(-Vec3::ONE.with_z(0.0), Vec3::ONE.with_z(0.0))),
                    false => *groups.mesh_bounds.entry(mesh.id()).or_insert_with(measure),
                };
                found.push(Found::new(entity, root_from_mesh, bounds));
            }
        }
        if found.iter().any(|part| part.entity != root) {
            let position = place.map_or(Vec3A::ZERO, GlobalTransform::translation_vec3a);
            // A character that carries a label must still be mirrored.
            let is_readable = found.iter().any(|part| is_readable_text(&texts, part.entity))
                && nodes.get(root).is_ok_and(|node| !node.is_sprite);
            groups.record(root, position, is_readable, &mut found, &mut dirty);
        }
    }
    groups.separate_neighbours(&mut dirty);
    let updates = groups.updates;
    dirty.entities.extend(groups.parts.extract_if(|_, (_, seen)| *seen != updates).map(|(mesh, _)| mesh));
    if roots.is_empty() {
        groups.mesh_bounds.clear();
    }
}

impl Found {
    fn new(entity: Entity, root_from_mesh: Affine3A, bounds: Option<Aabb>) -> Self {
        let center = root_from_mesh.transform_point3a(bounds.unwrap_or_default().center);
        let is_flat = bounds.is_some_and(|bounds| {
            let half_size = root_from_mesh.matrix3.abs() * bounds.half_extents;
            half_size.z <= FLATNESS * half_size.max_element()
        });
        // Adding zero turns -0 into 0, which would otherwise sort apart.
        Self { entity, root_from_mesh, z: center.z + 0.0, is_flat }
    }
}

impl BillboardGroups {
    fn separate_neighbours(&mut self, dirty: &mut DirtySurfaces) {
        let moved = self.ranges.separate_neighbours();
        if moved.is_empty() {
            return;
        }
        for (&mesh, (part, _)) in &mut self.parts {
            if let Some(&first_layer) = moved.get(&part.root) {
                part.first_layer = first_layer;
                dirty.entities.insert(mesh);
            }
        }
    }

    /// `found` is in the order of the hierarchy, which the sort keeps among equals.
    fn record(
        &mut self,
        root: Entity,
        position: Vec3A,
        is_readable: bool,
        found: &mut [Found],
        dirty: &mut DirtySurfaces,
    ) {
        let known = found.iter().find_map(|mesh| self.part(mesh.entity).filter(|part| part.root == root));
        let first_layer = known.map(|part| part.first_layer).unwrap_or_else(|| self.ranges.allocate());
        found.sort_by(|a, b| a.z.total_cmp(&b.z));
        let is_flat = found.len() > 1 && found.iter().all(|mesh| mesh.is_flat);
        let shared_plane = found.last().map(|front| front.z).filter(|_| is_flat);
        if is_flat {
            self.ranges.add(root, position, first_layer, found.len());
        }
        for (rank, &Found { entity, root_from_mesh, .. }) in (0..).zip(&*found) {
            let part = GroupPart { root, root_from_mesh, first_layer, rank, shared_plane, is_readable };
            if self.parts.insert(entity, (part, self.updates)).is_none_or(|(earlier, _)| earlier != part) {
                dirty.entities.insert(entity);
            }
        }
    }
}
