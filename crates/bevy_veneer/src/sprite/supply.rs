//! Giving each sprite its mesh, its material if it has none, and its records.

use bevy::{
    asset::RenderAssetUsages,
    camera::primitives::Aabb,
    ecs::entity::EntityHashMap,
    mesh::{MeshTag, MeshVertexAttribute, PrimitiveTopology, VertexAttributeValues, VertexFormat},
    prelude::*,
};

use super::{
    BillboardCrowd, BillboardSprite, CrowdMember,
    records::{MOST_RECORDS, Record, Records, record},
};
use crate::{
    problem::Fault,
    schedule::{Step, is_in_use},
    surface::Dirty,
};

/// A crowd's vertices are only counted, so they have the smallest position that there is.
const CROWD_VERTEX: MeshVertexAttribute =
    MeshVertexAttribute { format: VertexFormat::Unorm8x4, ..Mesh::ATTRIBUTE_POSITION };

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Supplies>().add_systems(
        PostUpdate,
        (take_back, supply).chain().run_if(is_in_use::<BillboardSprite>).in_set(Step::Sprites),
    );
}

#[derive(Resource, Default)]
pub(super) struct Supplies {
    sprites: EntityHashMap<Supplied>,
    /// They are made when the first sprite comes, and dropped with the last.
    shared: Option<Shared>,
}

struct Shared {
    quad: Handle<Mesh>,
    material: Handle<StandardMaterial>,
    /// For all single sprites, by their `MeshTag`.
    singles: Vec<Record>,
    free_tags: Vec<u32>,
    records: Records,
    is_stale: bool,
}

struct Supplied {
    own_mesh: Option<Mesh3d>,
    own_tag: Option<MeshTag>,
    tag: u32,
    crowd: Option<Crowd>,
}

struct Crowd {
    records: Records,
    census: Result<Census, Fault>,
}

/// The extremes among the members.
#[derive(Clone, Copy)]
pub(super) struct Census {
    pub origins: Aabb,
    pub largest: f32,
    pub last_frame: u32,
}

impl Supplies {
    /// The image of its records, whether they are a crowd's, and their extremes.
    pub fn of(&self, sprite: Entity) -> Option<(Handle<Image>, bool, Result<Census, Fault>)> {
        Some(match &self.sprites.get(&sprite)?.crowd {
            Some(crowd) => (crowd.records.image.clone(), true, crowd.census.clone()),
            None => (self.shared.as_ref()?.records.image.clone(), false, census(&[default()])),
        })
    }
}

fn take_back(
    mut commands: Commands,
    mut removed: RemovedComponents<BillboardSprite>,
    former: Query<Option<&MeshMaterial3d<StandardMaterial>>, Without<BillboardSprite>>,
    sprites: Query<(), With<BillboardSprite>>,
    mut supplies: ResMut<Supplies>,
) {
    for entity in removed.read().filter(|&entity| !sprites.contains(entity)) {
        let (Some(supplied), Some(shared)) = (supplies.sprites.remove(&entity), &mut supplies.shared) else {
            continue;
        };
        shared.free_tags.push(supplied.tag);
        if let Ok(material) = former.get(entity) {
            let mut entity = commands.entity(entity);
            entity.try_remove::<(Mesh3d, MeshTag, Aabb)>();
            if material.is_some_and(|material| material.0 == shared.material) {
                entity.try_remove::<MeshMaterial3d<StandardMaterial>>();
            }
            if let Some(mesh) = supplied.own_mesh {
                entity.try_insert(mesh);
            }
            if let Some(tag) = supplied.own_tag {
                entity.try_insert(tag);
            }
        }
        if supplies.sprites.is_empty() {
            supplies.shared = None;
        }
    }
}

type Sprite<'a> = (
    Entity,
    &'a BillboardSprite,
    Option<&'a BillboardCrowd>,
    (Option<&'a Mesh3d>, Option<&'a MeshTag>, Has<MeshMaterial3d<StandardMaterial>>),
);

fn supply(
    mut commands: Commands,
    changed: Query<Entity, (With<BillboardSprite>, Or<(Changed<BillboardSprite>, Changed<BillboardCrowd>)>)>,
    mut dispersed: RemovedComponents<BillboardCrowd>,
    sprites: Query<Sprite>,
    (mut meshes, mut materials, mut images): (
        ResMut<Assets<Mesh>>,
        ResMut<Assets<StandardMaterial>>,
        ResMut<Assets<Image>>,
    ),
    (supplies, mut dirty): (ResMut<Supplies>, ResMut<Dirty>),
) {
    let Supplies { sprites: supplied, shared } = supplies.into_inner();
    for (entity, sprite, crowd, (mesh, tag, has_material)) in
        sprites.iter_many(changed.iter().chain(dispersed.read()))
    {
        let shared = shared.get_or_insert_with(|| Shared::new(&mut meshes, &mut materials, &mut images));
        let mut commands = commands.entity(entity);
        let supplied = supplied.entry(entity).or_insert_with(|| {
            let own_mesh = mesh.filter(|mesh| mesh.0 != shared.quad).cloned();
            let supplied = Supplied { own_mesh, own_tag: tag.cloned(), tag: shared.new_tag(), crowd: None };
            commands.try_insert((Mesh3d(shared.quad.clone()), MeshTag(supplied.tag), Aabb::default()));
            if !has_material {
                commands.try_insert(MeshMaterial3d(shared.material.clone()));
            }
            supplied
        });
        let tint = sprite.tint.to_linear().to_vec4();
        shared.singles[supplied.tag as usize] = record(sprite, tint, &default());
        shared.is_stale |= crowd.is_none();
        dirty.entities.insert(entity);

        let earlier = supplied.crowd.take().map(|crowd| crowd.records);
        let Some(BillboardCrowd { members }) = crowd else {
            if earlier.is_some() {
                commands.try_insert(Mesh3d(shared.quad.clone()));
            }
            continue;
        };
        let count = members.len().min(MOST_RECORDS);
        let records = match earlier {
            Some(records) if (count..=4 * count + 64).contains(&records.capacity) => records,
            _ => {
                // One that has changed its size will do so again.
                let spare = if earlier.is_some() { count / 8 } else { 0 };
                let records = Records::new(MOST_RECORDS.min(count + spare), &mut images);
                commands.try_insert(Mesh3d(meshes.add(crowd_mesh(records.capacity))));
                records
            }
        };
        records.write(members.iter().map(|member| record(sprite, tint, member)), &mut images);
        supplied.crowd = Some(Crowd { records, census: census(members) });
    }

    if let Some(shared) = shared.as_mut().filter(|shared| shared.is_stale) {
        let count = shared.singles.len().min(MOST_RECORDS);
        if shared.records.capacity < count {
            shared.records = Records::new(count.next_power_of_two(), &mut images);
            dirty.entities.extend(supplied.keys().copied());
        }
        shared.records.write(shared.singles.iter().copied(), &mut images);
        shared.is_stale = false;
    }
}

impl Shared {
    fn new(
        meshes: &mut Assets<Mesh>,
        materials: &mut Assets<StandardMaterial>,
        images: &mut Assets<Image>,
    ) -> Self {
        Self {
            // The shader places the corners by their UVs. Until it can, nothing is drawn.
            quad: meshes.add(Rectangle::new(0.0, 0.0)),
            material: materials.add(StandardMaterial {
                unlit: true,
                alpha_mode: AlphaMode::Mask(0.5),
                ..default()
            }),
            singles: Vec::new(),
            free_tags: Vec::new(),
            records: Records::new(256, images),
            is_stale: true,
        }
    }

    fn new_tag(&mut self) -> u32 {
        self.free_tags.pop().unwrap_or_else(|| {
            self.singles.push(default());
            self.singles.len() as u32 - 1
        })
    }
}

fn crowd_mesh(members: usize) -> Mesh {
    Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::RENDER_WORLD)
        .with_inserted_attribute(CROWD_VERTEX, VertexAttributeValues::Unorm8x4(vec![[0; 4]; 6 * members]))
}

fn census(members: &[CrowdMember]) -> Result<Census, Fault> {
    if members.len() > MOST_RECORDS {
        let cause = format_args!("its crowd has {} members, and {MOST_RECORDS} is the most", members.len());
        return Err(Fault::new(cause, "Split it among several entities"));
    }
    let first = Vec3A::from(members.first().map_or(Vec3::ZERO, |member| member.position));
    let (mut min, mut max, mut largest, mut last_frame) = (first, first, 0.0_f32, 0);
    for (index, member) in members.iter().enumerate() {
        let sum = member.position.element_sum() + member.size + member.roll + member.phase;
        if !(sum.is_finite() && member.size >= 0.0) {
            let cause = format_args!(
                "member {index} of its crowd has a negative size, or a number that is NaN or infinite"
            );
            return Err(Fault::new(cause, "Mend or remove that member"));
        }
        (min, max) = (min.min(member.position.into()), max.max(member.position.into()));
        (largest, last_frame) = (largest.max(member.size), last_frame.max(member.frame));
    }
    Ok(Census { origins: Aabb::from_min_max(min.into(), max.into()), largest, last_frame })
}
