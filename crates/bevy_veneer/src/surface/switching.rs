//! Putting derived materials in the place of the game's, in the render world.
//!
//! Bevy draws nothing for a mesh whose pipeline is compiling. So a mesh that is on screen keeps its earlier material
//! until every pipeline of the new one is ready, and no frame waits for them.

use std::hash::Hash;

use bevy::{
    asset::UntypedAssetId,
    ecs::{entity::EntityHashMap, system::SystemState},
    pbr::{
        Lightmap, MaterialExtractionSystems, MeshExtractionSystems, RenderMeshInstances,
        late_sweep_material_instances,
    },
    prelude::*,
    render::{
        Extract, MainWorld, RenderApp,
        camera::DirtySpecializationSystems,
        render_resource::PipelineCache,
        renderer::{RenderDevice, RenderQueue},
    },
};

use super::{
    DerivedMaterial, SharedBuffers,
    custom::material_of,
    held_edits::hold_edits_of_type,
    pages::{MaterialPages, Row},
    surfaces::Surfaces,
    upload::{GpuPages, UploadParams, upload_pages},
};
use crate::bevy_internals::{
    MaterialInstances, MeshLighting, PipelineCompilation, has_started_on_device, is_compiling,
    manual_material_id, request_mesh_pipelines,
};
use crate::{changes::Changes, images::ExtractCubemaps};

pub(super) fn plugin(app: &mut App) {
    app.sub_app_mut(RenderApp)
        .configure_sets(
            ExtractSchedule,
            SwitchMaterials
                .run_if(|pages: Extract<Res<MaterialPages>>| !pages.pages.is_empty())
                .in_set(ExtractSurfaces)
                .after(ExtractCubemaps)
                .after(MaterialExtractionSystems)
                .after(DirtySpecializationSystems::Clear)
                .before(late_sweep_material_instances)
                .before(MeshExtractionSystems),
        )
        .add_systems(
            ExtractSchedule,
            extract_derived_materials.run_if(has_started_on_device).in_set(SwitchMaterials),
        );
    replace_materials_of_type::<StandardMaterial>(app);
    let has_spaces = |surfaces: Extract<Res<Surfaces>>| surfaces.caches.spaces.is_in_use();
    let extract_entity_spaces = extract_entity_spaces
        .run_if(has_spaces.and_then(has_started_on_device))
        .before(extract_derived_materials);
    app.sub_app_mut(RenderApp).add_systems(ExtractSchedule, extract_entity_spaces.in_set(ExtractSurfaces));
}

/// The systems that extract derived materials.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ExtractSurfaces;

#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
struct SwitchMaterials;

pub(super) fn replace_materials_of_type<M: Material<Data: Eq + Hash + Clone>>(app: &mut App) {
    hold_edits_of_type::<M>(app);
    let system = replace_extracted_materials::<M>.after_ignore_deferred(extract_derived_materials);
    app.sub_app_mut(RenderApp).add_systems(ExtractSchedule, system.in_set(SwitchMaterials));
}

fn extract_entity_spaces(
    surfaces: Extract<Res<Surfaces>>,
    transforms: Extract<Query<&GlobalTransform>>,
    (device, queue): (Res<RenderDevice>, Res<RenderQueue>),
    mut buffers: ResMut<SharedBuffers>,
    mut previous: Local<EntityHashMap<Mat4>>,
) {
    surfaces.caches.spaces.upload(&transforms, &mut previous, &mut buffers, (&device, &queue));
}

/// Uploads the pages, and switches the meshes whose new material is ready.
fn extract_derived_materials(
    world: &mut World,
    upload: &mut SystemState<UploadParams>,
    instances: &mut SystemState<MaterialInstances>,
) -> Result {
    world.resource_scope(|world, mut main_world: Mut<MainWorld>| {
        main_world.resource_scope(|main_world, mut pages: Mut<MaterialPages>| {
            let kind = pages.table_kind(main_world);
            upload_pages(world, upload, &mut pages, kind)?;
            if pages.switches.is_empty() {
                return Ok(());
            }
            let mut switches = std::mem::take(&mut pages.switches);
            let mut ready = Vec::new();
            switches.retain(|&entity, &mut row| {
                let own = || material_of(main_world, entity);
                let material = row.map(|row| row_id(&pages, row)).or_else(own);
                let is_waiting =
                    material.is_some_and(|material| must_wait(world, main_world, entity, row, material));
                ready.extend((!is_waiting).then_some((entity, row, material)));
                is_waiting
            });
            pages.switches = switches;

            let mut instances = instances.get_mut(world)?;
            for (entity, row, material) in ready {
                pages.set_drawn(entity, row);
                material.into_iter().for_each(|material| instances.switch(entity, material));
            }
            Ok(())
        })
    })
}

fn row_id(pages: &MaterialPages, row: Row) -> UntypedAssetId {
    manual_material_id(pages.page(row.page).serial, row.slot)
}

/// Asks for the pipelines that `entity` needs with `material`, and returns whether it must wait for those or for images.
fn must_wait(
    world: &mut World,
    main_world: &World,
    entity: Entity,
    row: Option<Row>,
    material: UntypedAssetId,
) -> bool {
    // The earlier material may not suit a new mesh, and a mesh that was not drawn in the last frame has no look to keep.
    let drawn_mesh = world.resource::<RenderMeshInstances>().mesh_asset_id(entity.into());
    let is_same_mesh =
        drawn_mesh.is_some() && drawn_mesh == main_world.get::<Mesh3d>(entity).map(|mesh| mesh.id());
    let page = row.and_then(|row| world.resource::<GpuPages>().0.get(row.page)?.as_ref());
    if is_same_mesh && page.is_some_and(|page| page.awaits_images) {
        return true;
    }
    if !is_same_mesh || *world.resource::<PipelineCompilation>() == PipelineCompilation::Synchronous {
        return false;
    }
    let pipelines = request_mesh_pipelines(
        world,
        entity.into(),
        material,
        MeshLighting::of(main_world.get::<Lightmap>(entity)),
    );
    pipelines.into_iter().any(|id| is_compiling(world.resource::<PipelineCache>(), id))
}

/// Bevy extracts the game's material again whenever it or the mesh's visibility changes, so ours must replace it again.
fn replace_extracted_materials<M: Material>(
    pages: Extract<Res<MaterialPages>>,
    visibilities: Extract<Changes<ViewVisibility, (With<DerivedMaterial>, With<MeshMaterial3d<M>>)>>,
    materials: Extract<Changes<MeshMaterial3d<M>, With<DerivedMaterial>>>,
    mut instances: MaterialInstances,
) {
    let mut replace = |entity| {
        if let Some(&row) = pages.drawn.get(&entity) {
            instances.replace(entity, row_id(&pages, row));
        }
    };
    visibilities.for_each(|entity, _| replace(entity));
    materials.for_each(|entity, _| replace(entity));
    pages.switches.keys().copied().for_each(replace);
}
