//! Drawing Bevy's `Wireframe` where a derived material's vertex shader puts the mesh.
//!
//! Assumes: a thin wireframe is drawn with these commands, by a fragment shader that takes Bevy's `VertexOutput`. Items of
//! its phase with another `mesh_asset_id` in their key are not batched together.
//!
//! Checked by: `a_wireframe_outlines_a_billboard_and_a_displaced_mesh_as_they_are_drawn`.

use bevy::{
    pbr::{wireframe::*, *},
    platform::collections::HashMap,
    prelude::*,
    render::{
        GpuResourceAppExt, Render, RenderStartup, RenderSystems,
        batching::gpu_preprocessing::GpuPreprocessingSupport,
        mesh::allocator::MeshAllocator,
        render_asset::RenderAssets,
        render_phase::*,
        render_resource::{CachedRenderPipelineId, CompareFunction, PipelineCache, PolygonMode},
        sync_world::{MainEntity, MainEntityHashSet},
        view::{ExtractedView, RenderVisibleEntities},
    },
};

use super::chunked_draws::{ChunkedMeshes, DrawChunks};

const SHADER: &str = "embedded://bevy_pbr/render/wireframe.wesl";
/// The size of the colour.
const IMMEDIATE_BYTES: u32 = 16;

pub(super) fn add_to(render_app: &mut SubApp) {
    let has_work = |moved: Res<MovedWireframes>| !moved.0.is_empty();
    render_app
        .init_resource::<MovedWireframes>()
        .init_gpu_resource::<LinePipelines>()
        .add_systems(RenderStartup, add_draw_functions.ambiguous_with_all())
        .add_systems(
            Render,
            requeue_wireframes
                .run_if(resource_exists::<RenderWireframeInstances>.and_then(has_work))
                .in_set(RenderSystems::QueueSweep)
                .ambiguous_with_all(),
        );
}

/// The meshes that have a wireframe, and whose material moves their vertices.
#[derive(Resource, Default)]
pub(crate) struct MovedWireframes(pub MainEntityHashSet);

/// The copy of each material's pipeline that draws lines. The key also says whether they show through everything.
#[derive(Resource, Default)]
struct LinePipelines(HashMap<(CachedRenderPipelineId, bool), CachedRenderPipelineId>);

type DrawLines<Draw> = (
    SetItemPipeline,
    SetMeshViewBindGroup<0>,
    SetMeshViewBindingArrayBindGroup<1>,
    SetMeshBindGroup<2>,
    SetMaterialBindGroup<MATERIAL_BIND_GROUP_INDEX>,
    SetWireframe3dThinImmediates,
    Draw,
);

/// A game may add `WireframePlugin` after this plugin, or not at all.
fn add_draw_functions(world: &mut World) {
    if !world.contains_resource::<DrawFunctions<Wireframe3d>>() {
        return;
    }
    let mesh = RenderCommandState::<Wireframe3d, DrawLines<DrawMesh>>::new(world);
    let chunks = RenderCommandState::<Wireframe3d, DrawLines<DrawChunks>>::new(world);
    let mut functions = world.resource::<DrawFunctions<Wireframe3d>>().write();
    functions.add_with::<DrawLines<DrawMesh>, _>(mesh);
    functions.add_with::<DrawLines<DrawChunks>, _>(chunks);
}

fn requeue_wireframes(
    (moved, chunked, views): (
        Res<MovedWireframes>,
        Res<ChunkedMeshes>,
        Query<(&ExtractedView, &RenderVisibleEntities)>,
    ),
    (meshes, materials): (Res<RenderMeshInstances>, Res<RenderMaterialInstances>),
    (wireframes, styles): (Res<RenderWireframeInstances>, Res<RenderAssets<RenderWireframeMaterial>>),
    (allocator, support, server): (Res<MeshAllocator>, Res<GpuPreprocessingSupport>, Res<AssetServer>),
    (functions, specialized): (Res<DrawFunctions<Wireframe3d>>, Res<SpecializedMaterialPipelineCache>),
    (mut cache, mut pipelines): (ResMut<PipelineCache>, ResMut<LinePipelines>),
    mut phases: ResMut<ViewBinnedRenderPhases<Wireframe3d>>,
) {
    let functions = functions.read();
    for (view, visible) in &views {
        let view = &view.retained_view_entity;
        let (Some(phase), Some(visible)) = (phases.get_mut(view), visible.get::<Mesh3d>()) else { continue };

        let mut requeue = |render_entity: Entity, entity: MainEntity| {
            phase.remove(entity);
            let original = *specialized.get(view)?.get(&entity)?;
            let instance = meshes.render_mesh_queue_data(entity)?;
            let style = *wireframes.get(&entity)?;
            let is_xray = styles.get(style).is_some_and(|style| style.xray_mode);
            let lines = || line_pipeline(original, is_xray, &mut cache, &server);
            let key = Wireframe3dBatchSetKey {
                pipeline: *pipelines.0.entry((original, is_xray)).or_insert_with(lines),
                asset_id: style.untyped(),
                draw_function: if chunked.0.contains_key(&entity) {
                    functions.id::<DrawLines<DrawChunks>>()
                } else {
                    functions.id::<DrawLines<DrawMesh>>()
                },
                slabs: allocator.mesh_slabs(&instance.mesh_asset_id())?,
                // A batch has one material bind group.
                mesh_asset_id: Some(materials.instances.get(&entity)?.asset_id),
            };
            phase.add(
                key,
                Wireframe3dBinKey { asset_id: instance.mesh_asset_id().untyped() },
                (render_entity, entity),
                instance.current_uniform_index,
                BinnedRenderPhaseType::mesh(instance.should_batch(), &support),
            );
            Some(())
        };
        for (&render_entity, &entity) in visible.iter_visible().filter(|(_, it)| moved.0.contains(*it)) {
            requeue(render_entity, entity);
        }
    }
}

fn line_pipeline(
    original: CachedRenderPipelineId,
    is_xray: bool,
    cache: &mut PipelineCache,
    server: &AssetServer,
) -> CachedRenderPipelineId {
    // The cache gives a pipeline's descriptor only once it has processed its queue.
    cache.process_queue();
    let mut descriptor = cache.get_render_pipeline_descriptor(original).clone();
    descriptor.immediate_size = IMMEDIATE_BYTES;
    descriptor.primitive.polygon_mode = PolygonMode::Line;
    descriptor.multisample.alpha_to_coverage_enabled = false;
    descriptor.vertex.shader_defs.push("VENEER_UNCHANGED_FRAGMENT".into());

    if let Some(depth) = &mut descriptor.depth_stencil {
        depth.bias.slope_scale = 1.0;
        if is_xray {
            depth.depth_compare = Some(CompareFunction::Always);
            depth.depth_write_enabled = Some(false);
            descriptor.primitive.cull_mode = None;
        }
    }
    if let Some(fragment) = &mut descriptor.fragment {
        fragment.shader = server.load(SHADER);
        fragment.entry_point = None;
        fragment.targets.iter_mut().flatten().for_each(|target| target.blend = None);
    }
    cache.queue_render_pipeline(descriptor)
}
