//! Sorting the members of a blended crowd from back to front, for each view, on the GPU.
//!
//! The members of the chunks that the view can see are given their depth as a key, and sorted by Batcher's bitonic
//! network (<https://en.wikipedia.org/wiki/Bitonic_sorter>). The result is an index buffer, with which the view then
//! draws. Nothing is sorted again while the view and the crowd stay as they are.

use std::ops::Range;

use bevy::{
    asset::load_embedded_asset,
    camera::primitives::Frustum,
    core_pipeline::core_3d::Transparent3d,
    platform::collections::HashMap,
    prelude::*,
    render::{
        GpuResourceAppExt, Render, RenderApp, RenderSystems,
        render_asset::RenderAssets,
        render_phase::ViewSortedRenderPhases,
        render_resource::{binding_types::*, *},
        renderer::{PendingCommandBuffers, RenderDevice, RenderQueue},
        sync_world::MainEntity,
        texture::GpuImage,
        view::ExtractedView,
    },
    shader::load_shader_library,
};

use crate::bevy_internals::{ChunkedMeshes, SortedQuads, VERTICES_PER_QUAD};

/// A workgroup has this many threads, and sorts twice as many keys in its own memory. `sorting.wgsl` has the same number.
const THREADS: u32 = 256;
const BLOCK_LEN: u32 = 2 * THREADS;

/// A key and a slot.
const ENTRY_BYTES: u64 = 8;

pub(super) fn plugin(app: &mut App) {
    // It is loaded now, so that the first crowd to need it does not wait for it.
    load_shader_library!(app, "sorting.wgsl");
    let has_work =
        |crowds: Res<CrowdsToSort>, sorted: Res<SortedQuads>| !crowds.0.is_empty() || !sorted.0.is_empty();
    app.sub_app_mut(RenderApp)
        .init_resource::<CrowdsToSort>()
        .init_gpu_resource::<CrowdSorter>()
        .add_systems(Render, sort_crowds.run_if(has_work).in_set(RenderSystems::PrepareResourcesFlush));
}

#[derive(Resource, Default)]
pub(super) struct CrowdsToSort(pub Vec<CrowdToSort>);

pub(super) struct CrowdToSort {
    pub entity: MainEntity,
    pub members: AssetId<Image>,
    pub version: u32,
}

#[derive(Resource, Default)]
struct CrowdSorter {
    /// They are in the order of `Kernel`, and are made when the first crowd needs them.
    pipelines: Option<[CachedComputePipelineId; 4]>,
    /// All sorts share it, since they run one after another.
    entries: Option<Buffer>,
    /// What each of the `SortedQuads` was made from.
    inputs: HashMap<(Entity, MainEntity), SortInput>,
}

#[derive(PartialEq)]
struct SortInput {
    /// The plane that gives a member's z in the view, from its position in the crowd.
    depth: Vec4,
    slots: Vec<Range<u32>>,
    version: (u32, TextureViewId),
}

#[derive(Clone, Copy)]
enum Kernel {
    WriteKeys,
    MergeBlocks,
    MergeFar,
    WriteIndices,
}

const ENTRY_POINTS: [&str; 4] = ["write_keys", "merge_blocks", "merge_far", "write_indices"];

/// The numbers of one dispatch, which `sorting.wgsl` explains.
#[derive(ShaderType, Clone, Default)]
struct Step {
    depth: Vec4,
    first_slot: u32,
    first_entry: u32,
    count: u32,
    padded_count: u32,
    first_run: u32,
    last_run: u32,
    distance: u32,
}

fn layout() -> BindGroupLayoutDescriptor {
    let entries = (
        uniform_buffer::<Step>(true),
        texture_2d(TextureSampleType::Uint),
        storage_buffer_sized(false, None),
        storage_buffer_sized(false, None),
    );
    BindGroupLayoutDescriptor::new(
        "veneer_crowd_sort",
        &BindGroupLayoutEntries::sequential(ShaderStages::COMPUTE, entries),
    )
}

impl SortInput {
    fn len(&self) -> u32 {
        self.slots.iter().map(|slots| slots.end - slots.start).sum()
    }

    /// The network sorts a power of two.
    fn padded_len(&self) -> u32 {
        self.len().next_power_of_two().max(BLOCK_LEN)
    }

    /// Each dispatch, with its number of threads.
    fn steps(&self) -> Vec<(Kernel, Step, u32)> {
        let (len, padded, mut steps, mut first_entry) = (self.len(), self.padded_len(), Vec::new(), 0);
        for slots in &self.slots {
            let count = slots.end - slots.start;
            // The last dispatch also fills the entries beyond the members.
            let threads = if first_entry + count == len { padded - first_entry } else { count };
            let step = Step { depth: self.depth, first_slot: slots.start, first_entry, count, ..default() };
            steps.push((Kernel::WriteKeys, Step { padded_count: threads, ..step }, threads));
            first_entry += count;
        }
        steps.push((
            Kernel::MergeBlocks,
            Step { first_run: 2, last_run: BLOCK_LEN, ..default() },
            padded / 2,
        ));
        for run in (BLOCK_LEN.ilog2() + 1..=padded.ilog2()).map(|power| 1 << power) {
            let step = Step { first_run: run, last_run: run, ..default() };
            let distances = (BLOCK_LEN.ilog2()..run.ilog2()).rev().map(|power| 1 << power);
            steps.extend(distances.map(|distance| (Kernel::MergeFar, Step { distance, ..step }, padded / 2)));
            steps.push((Kernel::MergeBlocks, step, padded / 2));
        }
        steps.push((Kernel::WriteIndices, Step { count: len, ..default() }, len));
        steps
    }
}

fn sort_crowds(
    (crowds, meshes, images): (Res<CrowdsToSort>, Res<ChunkedMeshes>, Res<RenderAssets<GpuImage>>),
    (views, phases): (Query<(Entity, &ExtractedView, &Frustum)>, Res<ViewSortedRenderPhases<Transparent3d>>),
    (device, queue, server): (Res<RenderDevice>, Res<RenderQueue>, Res<AssetServer>),
    (sorter, mut sorted, mut cache): (ResMut<CrowdSorter>, ResMut<SortedQuads>, ResMut<PipelineCache>),
    mut pending: ResMut<PendingCommandBuffers>,
) {
    let CrowdSorter { pipelines, entries, inputs } = sorter.into_inner();
    let ids = *pipelines.get_or_insert_with(|| queue_pipelines(&server, &mut cache));
    // Until the pipelines have compiled, the members are drawn unsorted.
    let Some(pipelines) = ids.iter().map(|&id| cache.get_compute_pipeline(id)).collect::<Option<Vec<_>>>()
    else {
        return;
    };
    let (mut earlier_quads, mut earlier_inputs) = (std::mem::take(&mut sorted.0), std::mem::take(inputs));
    let mut encoder = None;
    for (view, extracted, frustum) in &views {
        let Some(phase) = phases.get(&extracted.retained_view_entity) else { continue };
        for crowd in crowds.0.iter().filter(|it| phase.items.contains_key(&(Entity::PLACEHOLDER, it.entity)))
        {
            let Some((mesh, members)) = meshes.0.get(&crowd.entity).zip(images.get(crowd.members)) else {
                continue;
            };
            let input = SortInput {
                depth: Mat4::from(extracted.world_from_view.affine().inverse() * mesh.world_from_local)
                    .row(2),
                slots: mesh.visible_quads(frustum),
                version: (crowd.version, members.texture_view.id()),
            };
            if input.slots.is_empty() {
                continue;
            }
            let key = (view, crowd.entity);
            let mut indices = earlier_quads.remove(&key).map(|(indices, _)| indices);
            let is_sorted = indices.is_some() && earlier_inputs.remove(&key).as_ref() == Some(&input);
            let index_bytes = u64::from(input.len() * VERTICES_PER_QUAD) * size_of::<u32>() as u64;
            let indices = reserve(&mut indices, index_bytes, BufferUsages::INDEX, &device);
            if !is_sorted {
                let entries = reserve(
                    entries,
                    u64::from(input.padded_len()) * ENTRY_BYTES,
                    BufferUsages::empty(),
                    &device,
                );
                let (mut numbers, steps) = (DynamicUniformBuffer::default(), input.steps());
                let offsets: Vec<u32> = steps.iter().map(|(_, step, _)| numbers.push(step)).collect();
                numbers.write_buffer(&device, &queue);
                let resources = (
                    &numbers,
                    &members.texture_view,
                    entries.as_entire_binding(),
                    indices.as_entire_binding(),
                );
                let bind_group = device.create_bind_group(
                    "veneer_crowd_sort",
                    &cache.get_bind_group_layout(&layout()),
                    &BindGroupEntries::sequential(resources),
                );
                let encoder = encoder.get_or_insert_with(|| device.create_command_encoder(&default()));
                let mut pass = encoder.begin_compute_pass(&ComputePassDescriptor {
                    label: Some("veneer_crowd_sort"),
                    ..default()
                });
                for ((kernel, _, threads), offset) in steps.into_iter().zip(offsets) {
                    pass.set_pipeline(pipelines[kernel as usize]);
                    pass.set_bind_group(0, &*bind_group, &[offset]);
                    pass.dispatch_workgroups(threads.div_ceil(THREADS), 1, 1);
                }
            }
            sorted.0.insert(key, (indices, input.len()));
            inputs.insert(key, input);
        }
    }
    pending.push(encoder.map(CommandEncoder::finish));
    entries.take_if(|_| sorted.0.is_empty());
}

fn queue_pipelines(server: &AssetServer, cache: &mut PipelineCache) -> [CachedComputePipelineId; 4] {
    let ids = ENTRY_POINTS.map(|entry_point| {
        cache.queue_compute_pipeline(ComputePipelineDescriptor {
            label: Some("veneer_crowd_sort".into()),
            layout: vec![layout()],
            shader: load_embedded_asset!(server, "sorting.wgsl"),
            entry_point: Some(entry_point.into()),
            ..default()
        })
    });
    cache.process_queue();
    ids
}

/// Keeps the storage buffer if it has room for `bytes`, and otherwise replaces it with one that has an eighth to spare.
fn reserve(buffer: &mut Option<Buffer>, bytes: u64, usage: BufferUsages, device: &RenderDevice) -> Buffer {
    buffer.take_if(|buffer| buffer.size() < bytes);
    let descriptor = BufferDescriptor {
        label: Some("veneer_crowd_sort"),
        size: (bytes + bytes / 8).next_multiple_of(ENTRY_BYTES),
        usage: usage | BufferUsages::STORAGE,
        mapped_at_creation: false,
    };
    buffer.get_or_insert_with(|| device.create_buffer(&descriptor)).clone()
}
