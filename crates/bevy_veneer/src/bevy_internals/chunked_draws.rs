//! Drawing only those chunks of a generated mesh that a view can see, or its quads in an order of the view's own.
//!
//! Bevy queues and batches such a mesh like any other, with a placeholder for its vertices. The last command of its draw
//! function is then one of ours, which names the vertices itself.
//!
//! Assumes: the draw functions consist of the commands below, and every view has a `Frustum`. Unless a mesh has
//! `NoAutomaticBatching`, the range of its batch starts at its index in the shader's array of meshes. Bevy fills in that
//! entry if the mesh's `Aabb` is within the frustum's first five planes and is not occluded.
//!
//! Checked by: `the_parts_of_a_crowd_that_are_out_of_view_are_not_drawn` and
//! `a_culled_crowd_is_whole_in_shadows_prepasses_and_mirrors`.

use std::{ops::Range, sync::Arc};

use bevy::{
    camera::primitives::{Aabb, Frustum},
    core_pipeline::{
        core_3d::{AlphaMask3d, Opaque3d, Transparent3d},
        deferred::{AlphaMask3dDeferred, Opaque3dDeferred},
        prepass::{AlphaMask3dPrepass, Opaque3dPrepass},
    },
    ecs::system::{
        SystemParamItem,
        lifetimeless::{Read, SRes},
    },
    math::Affine3A,
    pbr::*,
    platform::collections::HashMap,
    prelude::*,
    render::{
        GpuResourceAppExt,
        mesh::allocator::MeshAllocator,
        render_phase::*,
        render_resource::{Buffer, IndexFormat, PipelineCache},
        sync_world::{MainEntity, MainEntityHashMap},
    },
};

/// The shader makes two triangles of each quad.
pub(crate) const VERTICES_PER_QUAD: u32 = 6;

pub(super) fn add_to(render_app: &mut SubApp) {
    render_app
        .init_resource::<ChunkedMeshes>()
        .init_gpu_resource::<SortedQuads>()
        .add_render_command::<Opaque3d, DrawChunkedMaterial>()
        .add_render_command::<AlphaMask3d, DrawChunkedMaterial>()
        .add_render_command::<Transmissive3d, DrawChunkedMaterial>()
        .add_render_command::<Transparent3d, DrawChunkedMaterial>()
        .add_render_command::<Opaque3dPrepass, DrawChunkedPrepass>()
        .add_render_command::<Opaque3dPrepass, DrawChunkedDepthOnly>()
        .add_render_command::<AlphaMask3dPrepass, DrawChunkedPrepass>()
        .add_render_command::<Opaque3dDeferred, DrawChunkedPrepass>()
        .add_render_command::<AlphaMask3dDeferred, DrawChunkedPrepass>()
        .add_render_command::<Shadow, DrawChunkedPrepass>()
        .add_render_command::<Shadow, DrawChunkedDepthOnly>();
}

/// This frame's chunked meshes. Each must have a material bind group to itself, so that it is alone in its batch.
#[derive(Resource, Default)]
pub(crate) struct ChunkedMeshes(pub MainEntityHashMap<ChunkedMesh>);

/// Quads, of which each run of `CHUNK_LEN` is culled as one.
pub(crate) struct ChunkedMesh {
    pub quads: u32,
    /// The box around the origins of each chunk's quads, in the mesh's space.
    pub chunks: Arc<Vec<Aabb>>,
    pub world_from_local: Affine3A,
    /// How far a quad can reach from its origin, in world units. It is infinite for quads that must not be culled.
    pub radius: f32,
}

impl ChunkedMesh {
    pub const CHUNK_LEN: usize = 1024;

    /// The quads that may be in `frustum`. Neighbouring chunks make one range.
    pub fn visible_quads(&self, frustum: &Frustum) -> Vec<Range<u32>> {
        // These planes take a point of the mesh's space, and give its distance in the world.
        let transposed = Mat4::from(self.world_from_local).transpose();
        let planes: [Vec4; 5] =
            std::array::from_fn(|index| transposed * frustum.half_spaces[index].normal_d());
        let is_outside = |chunk: &Aabb, plane: &Vec4| {
            let normal = Vec3A::from_vec4(*plane);
            normal.dot(chunk.center) + plane.w + normal.abs().dot(chunk.half_extents) < -self.radius
        };
        let mut ranges: Vec<Range<u32>> = Vec::new();
        for (start, chunk) in (0..self.quads).step_by(Self::CHUNK_LEN).zip(self.chunks.iter()) {
            let end = self.quads.min(start + Self::CHUNK_LEN as u32);
            match ranges.last_mut() {
                _ if planes.iter().any(|plane| is_outside(chunk, plane)) => {}
                Some(last) if last.end == start => last.end = end,
                _ => ranges.push(start..end),
            }
        }
        ranges
    }
}

/// An index buffer and its number of quads, by the view's render entity and the mesh. It takes the place of the chunks.
#[derive(Resource, Default)]
pub(crate) struct SortedQuads(pub HashMap<(Entity, MainEntity), (Buffer, u32)>);

pub(super) type DrawChunkedMaterial = (
    SetItemPipeline,
    SetMeshViewBindGroup<0>,
    SetMeshViewBindingArrayBindGroup<1>,
    SetMeshBindGroup<2>,
    SetMaterialBindGroup<MATERIAL_BIND_GROUP_INDEX>,
    DrawChunks,
);

pub(super) type DrawChunkedPrepass = DrawChunksInPrepass<SetMaterialBindGroup<MATERIAL_BIND_GROUP_INDEX>>;

pub(super) type DrawChunkedDepthOnly =
    DrawChunksInPrepass<SetPrepassEmptyMaterialBindGroup<MATERIAL_BIND_GROUP_INDEX>>;

type DrawChunksInPrepass<SetMaterial> = (
    SetItemPipeline,
    SetPrepassViewBindGroup<0>,
    SetPrepassViewEmptyBindGroup<1>,
    SetMeshBindGroup<2>,
    SetMaterial,
    DrawChunks,
);

pub(super) struct DrawChunks;

impl<P: PhaseItem> RenderCommand<P> for DrawChunks {
    type Param = (
        (SRes<ChunkedMeshes>, SRes<SortedQuads>),
        (SRes<RenderMeshInstances>, SRes<MeshAllocator>),
        (Option<SRes<PreprocessPipelines>>, SRes<PipelineCache>),
    );
    type ViewQuery = (Entity, Read<Frustum>, Has<PreprocessBindGroups>);
    type ItemQuery = ();

    fn render<'w>(
        item: &P,
        (view, frustum, is_preprocessed): (Entity, &'w Frustum, bool),
        _: Option<()>,
        ((meshes, sorted), (instances, allocator), (preprocessing, cache)): SystemParamItem<
            'w,
            '_,
            Self::Param,
        >,
        pass: &mut TrackedRenderPass<'w>,
    ) -> RenderCommandResult {
        // Until Bevy's preprocessing runs, nothing has filled in the array of meshes.
        let is_ready =
            preprocessing.is_none_or(|pipelines| is_preprocessed && has_compiled(&pipelines, &cache));
        let Some(mesh) = meshes.0.get(&item.main_entity()).filter(|_| is_ready) else {
            return RenderCommandResult::Skip;
        };
        let placeholder = instances.mesh_asset_id(item.main_entity());
        let Some(vertices) = placeholder.and_then(|id| allocator.into_inner().mesh_vertex_slice(&id)) else {
            return RenderCommandResult::Skip;
        };
        pass.set_vertex_buffer(0, vertices.buffer.slice(..));
        let instance = item.batch_range().start..item.batch_range().start + 1;
        if let Some((indices, quads)) = sorted.into_inner().0.get(&(view, item.main_entity())) {
            pass.set_index_buffer(indices.slice(..), IndexFormat::Uint32);
            pass.draw_indexed(0..quads * VERTICES_PER_QUAD, 0, instance);
            return RenderCommandResult::Success;
        }
        for quads in mesh.visible_quads(frustum) {
            pass.draw(quads.start * VERTICES_PER_QUAD..quads.end * VERTICES_PER_QUAD, instance.clone());
        }
        RenderCommandResult::Success
    }
}

/// Whether those of the pipelines that fill in the array of meshes have compiled. A device has no id for one that it
/// cannot run.
fn has_compiled(pipelines: &PreprocessPipelines, cache: &PipelineCache) -> bool {
    let ids = [
        pipelines.direct_preprocess.pipeline_id,
        pipelines.gpu_frustum_culling_preprocess.pipeline_id,
        pipelines.early_gpu_occlusion_culling_preprocess.pipeline_id,
        pipelines.late_gpu_occlusion_culling_preprocess.pipeline_id,
        pipelines.bin_unpacking.pipeline_id,
        pipelines.uniform_allocation.local_scan.pipeline_id_local_scan,
        pipelines.uniform_allocation.global_scan.pipeline_id_global_scan,
        pipelines.uniform_allocation.fan.pipeline_id_fan,
    ];
    ids.into_iter().flatten().all(|id| cache.get_compute_pipeline(id).is_some())
}
