//! Keeping the GPU's copy of each crowd up to date, and telling the render world where its chunks are.

use bevy::{
    ecs::entity::EntityHashMap,
    prelude::*,
    render::{Extract, RenderApp, batching::NoAutomaticBatching},
};

use super::{
    BillboardCrowd,
    chunks::Chunks,
    members::{CrowdExtent, MAX_MEMBERS, Members, TEXELS_PER_MEMBER, pack},
    sorting::{CrowdToSort, CrowdsToSort},
};
use crate::{
    bevy_internals::{ChunkedMesh, ChunkedMeshes},
    billboard::sprite::playback::Playbacks,
    diagnostics::{ValidationError, VeneerStatus},
    images::{DataImage, DataImageWrites},
    schedule::{InternalSystems, is_device_replaced, is_in_use},
    surface::{AabbPadding, DerivedMaterial, DirtySurfaces, ExtractSurfaces, RotationBounds},
};

/// Each upload has a fixed cost. So beyond this many separate runs of changed slots, those that lie close are joined.
const MAX_EXACT_RUNS: usize = 64;
const JOINED_GAP: u32 = 64;

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<PreparedCrowds>().add_systems(
        PostUpdate,
        (
            find_changed_members.in_set(InternalSystems::Crowds),
            upload_members.in_set(InternalSystems::CrowdUploads),
        )
            .distributive_run_if(is_in_use::<BillboardCrowd>),
    );
    app.add_systems(
        PostUpdate,
        renew_images.run_if(is_device_replaced).in_set(InternalSystems::Crowds).before(find_changed_members),
    );
    let has_crowds = |crowds: Extract<Res<PreparedCrowds>>, meshes: Res<ChunkedMeshes>| {
        !crowds.0.is_empty() || !meshes.0.is_empty()
    };
    app.sub_app_mut(RenderApp).add_systems(
        ExtractSchedule,
        extract_crowds.run_if(has_crowds).in_set(ExtractCrowds).after(ExtractSurfaces),
    );
}

#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::billboard) struct ExtractCrowds;

#[derive(Resource, Default)]
pub(in crate::billboard) struct PreparedCrowds(EntityHashMap<PreparedCrowd>);

pub(in crate::billboard) struct PreparedCrowd {
    /// The members, by their slots.
    pub image: DataImage,
    pub extent: Result<CrowdExtent, ValidationError>,
    /// Why a member is left out.
    pub member_error: Option<ValidationError>,
    members: Members,
    chunks: Chunks,
    /// The members that have changed since the last upload. It is `None` if the crowd has not.
    changed: Option<Vec<u32>>,
    /// Whether the image holds the members as they were at the last upload.
    is_uploaded: bool,
    /// What the last upload added to the oldest phases, for the wraps of the clock.
    added_phase: f32,
    keeps_order: bool,
    /// It counts the uploads, so that an unchanged crowd need not be sorted again.
    version: u32,
    had_no_batching: bool,
}

impl PreparedCrowds {
    pub fn get(&self, crowd: Entity) -> Option<&PreparedCrowd> {
        self.0.get(&crowd)
    }
}

impl PreparedCrowd {
    fn new(images: &Assets<Image>) -> Self {
        Self {
            image: DataImage::new(images),
            extent: Ok(CrowdExtent::SINGLE),
            member_error: None,
            members: default(),
            chunks: default(),
            changed: None,
            is_uploaded: false,
            added_phase: 0.0,
            keeps_order: false,
            version: 0,
            had_no_batching: false,
        }
    }

    /// How often the clock had wrapped when the member's phase was set.
    pub fn started_in(&self, member: usize) -> u32 {
        self.members.started_in.get(member).copied().unwrap_or(u32::MAX)
    }

    fn update(&mut self, crowd: &BillboardCrowd, wraps: u32, images: &mut Assets<Image>) {
        // A crowd that was disabled just after an edit has not been uploaded, and that edit's list is about to be lost.
        if self.changed.is_some() {
            (self.chunks, self.is_uploaded) = (default(), false);
        }
        let len = crowd.members.len();
        self.changed =
            Some(self.members.update(if len <= MAX_MEMBERS { &crowd.members } else { &[] }, wraps));
        let (extent, member_error) = self.members.extent();
        self.member_error = member_error;
        self.extent = if len <= MAX_MEMBERS {
            Ok(extent)
        } else {
            let cause = format_args!("its crowd has {len} members, and {MAX_MEMBERS} is the most");
            Err(ValidationError::new(cause, "Split it among several entities"))
        };

        let (needed, capacity) = (self.members.list.len().max(1) * TEXELS_PER_MEMBER, self.image.capacity());
        if !(needed..=needed * 7 / 4 + 128).contains(&capacity) {
            // A crowd that was resized once tends to be resized again, so reserve spare capacity.
            self.image.resize(needed + if capacity > 0 { needed / 8 } else { 0 }, images);
            self.is_uploaded = false;
        }
    }

    /// Gives the number of members that it has uploaded.
    fn upload(&mut self, entity: Entity, playbacks: &Playbacks, writes: &mut DataImageWrites) -> usize {
        let (members, changed) = (&self.members.list, self.changed.take().unwrap_or_default());
        let slots = self.chunks.update(members, &changed, self.keeps_order).filter(|_| self.is_uploaded);
        let runs: Vec<_> = match &slots {
            None => Vec::from_iter((!members.is_empty()).then_some(0..members.len())),
            Some(slots) => {
                let is_scattered = slots.chunk_by(|a, b| b - a == 1).nth(MAX_EXACT_RUNS).is_some();
                let runs = slots.chunk_by(|a, b| b - a <= if is_scattered { JOINED_GAP } else { 1 });
                runs.map(|run| run[0] as usize..run[run.len() - 1] as usize + 1).collect()
            }
        };
        let packed = |&member: &u32| {
            let added_phase = match self.added_phase == 0.0 {
                true => 0.0,
                false => playbacks.time_lost_to_wraps(entity, self.started_in(member as usize)),
            };
            pack(&members[member as usize], added_phase)
        };
        for run in &runs {
            let texels: Vec<_> = self.chunks.members[run.clone()].iter().map(packed).collect();
            writes.push(&self.image, run.start * TEXELS_PER_MEMBER, texels.into_flattened());
        }
        (self.is_uploaded, self.version) = (true, self.version.wrapping_add(1));
        runs.iter().map(ExactSizeIterator::len).sum()
    }
}

fn renew_images(mut crowds: ResMut<PreparedCrowds>, mut images: ResMut<Assets<Image>>) {
    for crowd in crowds.0.values_mut() {
        crowd.image.resize(crowd.image.capacity(), &mut images);
        crowd.is_uploaded = false;
    }
}

fn find_changed_members(
    mut commands: Commands,
    changed: Query<(Entity, &BillboardCrowd), Changed<BillboardCrowd>>,
    unbatched: Query<Entity, (With<BillboardCrowd>, With<NoAutomaticBatching>)>,
    mut removed: RemovedComponents<BillboardCrowd>,
    (playbacks, mut images): (Res<Playbacks>, ResMut<Assets<Image>>),
    (mut crowds, mut dirty): (ResMut<PreparedCrowds>, ResMut<DirtySurfaces>),
) {
    for entity in removed.read() {
        if crowds.0.remove(&entity).is_some_and(|crowd| crowd.had_no_batching) {
            commands.entity(entity).try_insert(NoAutomaticBatching);
        }
        dirty.entities.insert(entity);
    }
    for (entity, crowd) in &changed {
        crowds.0.entry(entity).or_insert_with(|| PreparedCrowd::new(&images)).update(
            crowd,
            playbacks.wraps,
            &mut images,
        );
        dirty.entities.insert(entity);
    }
    // A crowd is alone in its batch anyway, and its chunks cannot be drawn without one. So the marker is put aside.
    for entity in &unbatched {
        crowds.0.entry(entity).and_modify(|crowd| crowd.had_no_batching = true);
        commands.entity(entity).try_remove::<NoAutomaticBatching>();
    }
}

/// It runs once the materials are known, since those decide whether the members may change their order.
fn upload_members(
    settings: Query<(&BillboardCrowd, Option<&DerivedMaterial>)>,
    playbacks: Res<Playbacks>,
    (mut crowds, mut writes, status): (ResMut<PreparedCrowds>, ResMut<DataImageWrites>, ResMut<VeneerStatus>),
) {
    let mut uploaded = 0;
    for (&entity, crowd) in &mut crowds.0 {
        let Ok((settings, derived)) = settings.get(entity) else { continue };
        let keeps_order = !settings.sorted && derived.is_some_and(|derived| derived.blends_in_order);
        let added_phase = playbacks.time_lost_to_wraps(entity, 0);
        crowd.is_uploaded &= std::mem::replace(&mut crowd.added_phase, added_phase) == added_phase;
        let has_new_order = std::mem::replace(&mut crowd.keeps_order, keeps_order) != keeps_order;
        if crowd.changed.is_some() || !crowd.is_uploaded || has_new_order {
            uploaded += crowd.upload(entity, &playbacks, &mut writes);
        }
    }
    status.map_unchanged(|status| &mut status.uploaded_members).set_if_neq(uploaded);
}

fn extract_crowds(
    crowds: Extract<Res<PreparedCrowds>>,
    entities: Extract<Query<(&BillboardCrowd, &GlobalTransform, &DerivedMaterial, &AabbPadding)>>,
    (mut meshes, mut to_sort): (ResMut<ChunkedMeshes>, ResMut<CrowdsToSort>),
) {
    meshes.0.clear();
    to_sort.0.clear();
    for (&entity, crowd) in &crowds.0 {
        let Ok((settings, transform, derived, padding)) = entities.get(entity) else { continue };
        let radius = match padding.rotation {
            Some(RotationBounds::Parts { corner, .. }) if !derived.skips_culling => {
                padding.radius(corner, transform)
            }
            _ => f32::INFINITY,
        };
        let (quads, chunks) = (crowd.chunks.members.len() as u32, crowd.chunks.bounds.clone());
        meshes.0.insert(
            entity.into(),
            ChunkedMesh { quads, chunks, world_from_local: transform.affine(), radius },
        );
        if settings.sorted && (derived.blends_in_order || derived.fades_cut_out) {
            to_sort.0.push(CrowdToSort {
                entity: entity.into(),
                members: crowd.image.handle.id(),
                version: crowd.version,
            });
        }
    }
}
