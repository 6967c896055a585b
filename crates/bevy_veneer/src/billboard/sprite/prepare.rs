//! Giving each sprite a mesh, and a material if it has none, and uploading the members of crowds.

use bevy::{
    asset::RenderAssetUsages,
    camera::primitives::Aabb,
    ecs::{archetype::Archetype, component::Components, entity::EntityHashMap},
    mesh::{MeshVertexAttribute, PrimitiveTopology, VertexAttributeValues, VertexFormat},
    platform::collections::HashMap,
    prelude::*,
};

use super::{
    BillboardCrowd, BillboardSprite, CrowdMember,
    instances::{MOST_RECORDS, Records, record},
};
use crate::{
    bevy_internals::material_type_name,
    diagnostics::{ResolveError, ValidationError},
    schedule::{InternalSystems, is_in_use},
    surface::DirtySurfaces,
};

/// A crowd's vertices are only counted and never read, so they are as small as a vertex can be. They have a normal
/// because Bevy's normal prepass warns of a mesh without one.
const CROWD_ATTRIBUTES: [MeshVertexAttribute; 2] = [
    MeshVertexAttribute { format: VertexFormat::Unorm8x2, ..Mesh::ATTRIBUTE_POSITION },
    MeshVertexAttribute { format: VertexFormat::Unorm8x2, ..Mesh::ATTRIBUTE_NORMAL },
];

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<PreparedSprites>().add_systems(
        PostUpdate,
        (restore_former_sprites, keep_sprite_meshes, prepare_sprites)
            .chain()
            .run_if(is_in_use::<BillboardSprite>)
            .in_set(InternalSystems::Sprites),
    );
}

#[derive(Resource, Default)]
pub(super) struct PreparedSprites {
    sprites: EntityHashMap<PreparedSprite>,
    /// The quad and the default material are made when the first sprite comes, and dropped with the last.
    shared: Option<(Handle<Mesh>, Handle<StandardMaterial>)>,
}

struct PreparedSprite {
    /// The game's mesh, which the entity gets back when it is no longer a sprite.
    own_mesh: Option<Mesh3d>,
    /// The quad, or the crowd's mesh.
    drawn_mesh: Mesh3d,
    crowd: Option<PreparedCrowd>,
}

pub(super) struct PreparedCrowd {
    pub records: Records,
    pub extent: Result<CrowdExtent, ValidationError>,
}

/// The extremes among a crowd's members.
#[derive(Clone, Copy)]
pub(super) struct CrowdExtent {
    pub origins: Aabb,
    pub largest: f32,
    pub last_frame: u32,
}

impl PreparedSprites {
    /// The entity's crowd, or `None` if it is a single sprite.
    pub fn crowd(&self, sprite: Entity) -> Result<Option<&PreparedCrowd>, ResolveError> {
        Ok(self.sprites.get(&sprite).ok_or(ResolveError::Pending)?.crowd.as_ref())
    }
}

fn restore_former_sprites(
    mut commands: Commands,
    mut removed: RemovedComponents<BillboardSprite>,
    former: Query<Option<&MeshMaterial3d<StandardMaterial>>, Without<BillboardSprite>>,
    sprites: Query<(), With<BillboardSprite>>,
    mut prepared: ResMut<PreparedSprites>,
) {
    for entity in removed.read().filter(|&entity| !sprites.contains(entity)) {
        let (Some(sprite), Some((_, default_material))) =
            (prepared.sprites.remove(&entity), &prepared.shared)
        else {
            continue;
        };
        if let Ok(material) = former.get(entity) {
            let mut entity = commands.entity(entity);
            entity.try_remove::<(Mesh3d, Aabb)>();
            if material.is_some_and(|material| material.0 == *default_material) {
                entity.try_remove::<MeshMaterial3d<StandardMaterial>>();
            }
            if let Some(mesh) = sprite.own_mesh {
                entity.try_insert(mesh);
            }
        }
        if prepared.sprites.is_empty() {
            prepared.shared = None;
        }
    }
}

/// The shader can draw no other mesh than the plugin's, so one that the game gives to a sprite is put aside.
fn keep_sprite_meshes(
    mut changed: Query<(Entity, &mut Mesh3d), (With<BillboardSprite>, Changed<Mesh3d>)>,
    mut prepared: ResMut<PreparedSprites>,
) {
    for (entity, mut mesh) in &mut changed {
        if let Some(sprite) = prepared.sprites.get_mut(&entity).filter(|sprite| sprite.drawn_mesh != *mesh) {
            sprite.own_mesh = Some(std::mem::replace(&mut *mesh, sprite.drawn_mesh.clone()));
        }
    }
}

fn prepare_sprites(
    mut commands: Commands,
    changed: Query<Entity, (With<BillboardSprite>, Or<(Added<BillboardSprite>, Changed<BillboardCrowd>)>)>,
    mut without_crowd: RemovedComponents<BillboardCrowd>,
    sprites: Query<(Entity, Option<&BillboardCrowd>, Option<&Mesh3d>, &Archetype), With<BillboardSprite>>,
    (mut meshes, mut materials, mut images): (
        ResMut<Assets<Mesh>>,
        ResMut<Assets<StandardMaterial>>,
        ResMut<Assets<Image>>,
    ),
    (prepared, mut dirty): (ResMut<PreparedSprites>, ResMut<DirtySurfaces>),
    (components, registry): (&Components, Res<AppTypeRegistry>),
) {
    let (prepared, registry, mut has_material) = (prepared.into_inner(), registry.read(), HashMap::new());
    for (entity, crowd, mesh, archetype) in sprites.iter_many(changed.iter().chain(without_crowd.read())) {
        let (quad, default_material) = prepared.shared.get_or_insert_with(|| {
            let material = StandardMaterial { unlit: true, alpha_mode: AlphaMode::Mask(0.5), ..default() };
            // The shader places the corners by their UVs, so without it the quad draws nothing.
            (meshes.add(Rectangle::new(0.0, 0.0)), materials.add(material))
        });
        let mut commands = commands.entity(entity);
        let sprite = prepared.sprites.entry(entity).or_insert_with(|| {
            commands.try_insert((Mesh3d(quad.clone()), Aabb::default()));
            let find_material = || material_type_name(archetype, components, &registry).is_some();
            if !*has_material.entry(archetype.id()).or_insert_with(find_material) {
                commands.try_insert(MeshMaterial3d(default_material.clone()));
            }
            let own_mesh = mesh.filter(|mesh| mesh.0 != *quad).cloned();
            PreparedSprite { own_mesh, drawn_mesh: Mesh3d(quad.clone()), crowd: None }
        });
        dirty.entities.insert(entity);

        let earlier = sprite.crowd.take().map(|crowd| crowd.records);
        let Some(BillboardCrowd { members }) = crowd else {
            if earlier.is_some() {
                sprite.drawn_mesh = Mesh3d(quad.clone());
                commands.try_insert(sprite.drawn_mesh.clone());
            }
            continue;
        };
        let count = members.len().min(MOST_RECORDS);
        let records = match earlier {
            Some(records) if (count..=4 * count + 64).contains(&records.capacity) => records,
            _ => {
                // A crowd that has changed its size will do so again, so it gets room to grow.
                let spare = if earlier.is_some() { count / 8 } else { 0 };
                let records = Records::new(MOST_RECORDS.min(count + spare), &mut images);
                sprite.drawn_mesh = Mesh3d(meshes.add(crowd_mesh(records.capacity)));
                commands.try_insert(sprite.drawn_mesh.clone());
                records
            }
        };
        records.write(members.iter().map(record), &mut images);
        sprite.crowd = Some(PreparedCrowd { records, extent: measure_crowd(members) });
    }
}

fn crowd_mesh(members: usize) -> Mesh {
    let mut mesh = Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::RENDER_WORLD);
    for attribute in CROWD_ATTRIBUTES {
        mesh.insert_attribute(attribute, VertexAttributeValues::Unorm8x2(vec![[0; 2]; 6 * members]));
    }
    mesh
}

fn measure_crowd(members: &[CrowdMember]) -> Result<CrowdExtent, ValidationError> {
    if members.len() > MOST_RECORDS {
        let cause = format_args!("its crowd has {} members, and {MOST_RECORDS} is the most", members.len());
        return Err(ValidationError::new(cause, "Split it among several entities"));
    }
    let first = Vec3A::from(members.first().map_or(Vec3::ZERO, |member| member.position));
    let (mut min, mut max, mut largest, mut last_frame) = (first, first, 0.0_f32, 0);
    for (index, member) in members.iter().enumerate() {
        let sum = member.position.element_sum() + member.size + member.roll + member.phase;
        if !(sum.is_finite() && member.size >= 0.0) {
            let cause = format_args!(
                "member {index} of its crowd has a negative size, or a number that is NaN or infinite: {member:?}"
            );
            return Err(ValidationError::new(cause, "Give it finite numbers and a `size` of 0 or more"));
        }
        (min, max) = (min.min(member.position.into()), max.max(member.position.into()));
        (largest, last_frame) = (largest.max(member.size), last_frame.max(member.frame));
    }
    Ok(CrowdExtent { origins: Aabb::from_min_max(min.into(), max.into()), largest, last_frame })
}
