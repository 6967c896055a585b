//! The order of billboards in the transparent pass.
//!
//! Bevy sorts a mesh by its centre, where it is before the shader turns it. So once Bevy has sorted, the meshes of each
//! group are put together at the group's distance, those that draw on top are moved to the end, and those that show
//! through walls get a second item.

use bevy::{
    core_pipeline::core_3d::{Transparent3d, TransparentSortingInfo3d},
    ecs::entity::EntityHashMap,
    math::FloatOrd,
    platform::collections::HashMap,
    prelude::*,
    render::{
        Extract, GpuResourceAppExt, Render, RenderApp, RenderSystems,
        render_phase::{SortedRenderPhase, ViewRangefinder3d, ViewSortedRenderPhases, sort_phase_system},
        render_resource::{CachedRenderPipelineId, CompareFunction, PipelineCache},
        view::ExtractedView,
    },
    shader::ShaderDefVal,
};

use super::{
    groups::BillboardGroups,
    sync::{SeenThroughWalls, SortedBillboard},
};
use crate::surface::{DerivedMaterial, DrawOrder, ExtractSurfaces};

/// Only the reflections of mirrors are sorted this far away, and they must stay first.
const BEFORE_ALL_MESHES: f32 = -1e30;

pub(super) fn plugin(app: &mut App) {
    let render_app = app.sub_app_mut(RenderApp);
    let hidden_pass = HiddenPass(render_app.world_mut().spawn_empty().id());
    render_app
        .insert_resource(hidden_pass)
        .init_resource::<ExtractedOrders>()
        .init_gpu_resource::<HiddenPipelines>()
        .add_systems(
            ExtractSchedule,
            extract_orders.run_if(has_orders).after(ExtractSurfaces).before(super::sprite::ExtractCrowds),
        )
        .add_systems(
            Render,
            (
                queue_hidden_items.run_if(|orders: Res<ExtractedOrders>| orders.has_hidden),
                sort_billboards.run_if(|orders: Res<ExtractedOrders>| !orders.meshes.is_empty()),
            )
                .chain()
                .in_set(RenderSystems::PhaseSort)
                .after(sort_phase_system::<Transparent3d>),
        );
}

/// The billboards that Bevy's own order is wrong for.
#[derive(Resource, Default)]
struct ExtractedOrders {
    meshes: EntityHashMap<ExtractedOrder>,
    has_hidden: bool,
}

#[derive(Default)]
struct ExtractedOrder {
    order: DrawOrder,
    group: Option<PlaceInGroup>,
}

struct PlaceInGroup {
    position: Vec3,
    /// It orders two groups at one distance, as their layers do in the depth buffer.
    id: (u32, Entity),
    rank: u32,
}

/// A phase has one item for each pair of a render entity and a main one, so the second item of a mesh names this.
#[derive(Resource)]
struct HiddenPass(Entity);

/// The copy of each pipeline that draws only what is hidden.
#[derive(Resource, Default)]
struct HiddenPipelines(HashMap<CachedRenderPipelineId, CachedRenderPipelineId>);

fn has_orders(
    groups: Extract<Res<BillboardGroups>>,
    through_walls: Extract<Query<(), With<SeenThroughWalls>>>,
    orders: Res<ExtractedOrders>,
) -> bool {
    groups.parts().next().is_some() || !through_walls.is_empty() || !orders.meshes.is_empty()
}

fn extract_orders(
    groups: Extract<Res<BillboardGroups>>,
    blended: Extract<Query<&ViewVisibility, With<SortedBillboard>>>,
    through_walls: Extract<Query<(Entity, &DerivedMaterial, &ViewVisibility), With<SeenThroughWalls>>>,
    transforms: Extract<Query<&GlobalTransform>>,
    orders: ResMut<ExtractedOrders>,
) {
    let ExtractedOrders { meshes, has_hidden } = orders.into_inner();
    meshes.clear();
    *has_hidden = false;
    for (mesh, derived, _) in through_walls.iter().filter(|(.., visibility)| visibility.get()) {
        meshes.insert(mesh, ExtractedOrder { order: derived.draw_order, group: None });
        *has_hidden |= derived.draw_order == DrawOrder::AlsoWhereHidden;
    }
    for (mesh, part) in groups.parts().filter(|&(mesh, _)| blended.get(mesh).is_ok_and(|it| it.get())) {
        meshes.entry(mesh).or_default().group = transforms.get(part.root).ok().map(|root| PlaceInGroup {
            position: root.translation(),
            id: (part.first_layer, part.root),
            rank: part.rank,
        });
    }
}

fn queue_hidden_items(
    (orders, pass): (Res<ExtractedOrders>, Res<HiddenPass>),
    mut phases: ResMut<ViewSortedRenderPhases<Transparent3d>>,
    (mut cache, mut pipelines): (ResMut<PipelineCache>, ResMut<HiddenPipelines>),
) {
    for phase in phases.values_mut() {
        let shows_hidden = |item: &&Transparent3d| {
            item.pipeline != CachedRenderPipelineId::INVALID
                && orders
                    .meshes
                    .get(&item.entity.1.id())
                    .is_some_and(|it| it.order == DrawOrder::AlsoWhereHidden)
        };
        let copies = phase.items.values().filter(shows_hidden).map(|item| Transparent3d {
            entity: (pass.0, item.entity.1),
            pipeline: *pipelines
                .0
                .entry(item.pipeline)
                .or_insert_with(|| hidden_pipeline(item.pipeline, &mut cache)),
            batch_range: item.batch_range.clone(),
            extra_index: item.extra_index.clone(),
            ..*item
        });
        copies.collect::<Vec<_>>().into_iter().for_each(|copy| phase.add_transient(copy));
    }
}

fn hidden_pipeline(original: CachedRenderPipelineId, cache: &mut PipelineCache) -> CachedRenderPipelineId {
    // The cache gives a pipeline's descriptor only once it has processed its queue.
    cache.process_queue();
    let mut descriptor = cache.get_render_pipeline_descriptor(original).clone();
    if let Some(depth) = &mut descriptor.depth_stencil {
        (depth.depth_compare, depth.depth_write_enabled) = (Some(CompareFunction::Less), Some(false));
    }
    // While the pipeline for a new depth mode compiles, the mesh still has its earlier one, which has no tint.
    let has_tint =
        |def: &_| matches!(def, ShaderDefVal::UInt(name, _) if name == "VENEER_BILLBOARD_HIDDEN_TINT");
    if let Some(fragment) = descriptor.fragment.as_mut().filter(|it| it.shader_defs.iter().any(has_tint)) {
        fragment.shader_defs.push("VENEER_WHERE_HIDDEN".into());
    }
    cache.queue_render_pipeline(descriptor)
}

/// The stretches of the transparent pass, in their order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Stretch {
    Reflections,
    Hidden,
    ByDistance,
    OnTop,
}

fn sort_billboards(
    (orders, pass): (Res<ExtractedOrders>, Res<HiddenPass>),
    views: Query<&ExtractedView>,
    mut phases: ResMut<ViewSortedRenderPhases<Transparent3d>>,
) {
    for view in &views {
        if let Some(phase) = phases.get_mut(&view.retained_view_entity) {
            orders.sort(phase, &view.rangefinder3d(), pass.0);
        }
    }
}

impl ExtractedOrders {
    fn sort(
        &self,
        phase: &mut SortedRenderPhase<Transparent3d>,
        view: &ViewRangefinder3d,
        hidden_pass: Entity,
    ) {
        phase.items.sort_by_cached_key(|_, item| {
            let extracted = self.meshes.get(&item.entity.1.id());
            let stretch = match extracted.map(|extracted| extracted.order) {
                _ if item.entity.0 == hidden_pass => Stretch::Hidden,
                Some(DrawOrder::Last) => Stretch::OnTop,
                None if item.distance < BEFORE_ALL_MESHES => Stretch::Reflections,
                _ => Stretch::ByDistance,
            };
            let Some(group) = extracted.and_then(|extracted| extracted.group.as_ref()) else {
                return (stretch, FloatOrd(item.distance), None);
            };
            // A material's depth bias still orders it, but only within its group.
            let bias = match item.sorting_info {
                TransparentSortingInfo3d::Sorted { depth_bias, .. } => depth_bias,
                TransparentSortingInfo3d::AlwaysOnTop => 0.0,
            };
            (stretch, FloatOrd(view.distance(&group.position)), Some((group.id, FloatOrd(bias), group.rank)))
        });
    }
}
