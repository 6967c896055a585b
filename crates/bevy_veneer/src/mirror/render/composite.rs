//! Blending a reflection texture over its mirrors.
//!
//! Over an opaque material that is the last item of the parent's opaque pass, so the haze before the mirror lies over the
//! reflection, and glass shows it. Over any other it is an item of the transparent pass, since the material or the skybox
//! would otherwise be drawn over it.

use std::{any::TypeId, sync::Arc};

use bevy::{
    core_pipeline::{
        core_3d::{AlphaMask3d, Transparent3d, TransparentSortingInfo3d},
        prepass::{OpaqueNoLightmap3dBatchSetKey, OpaqueNoLightmap3dBinKey},
    },
    ecs::system::{
        SystemParam,
        lifetimeless::{Read, SRes},
    },
    image::{ImageAddressMode, ImageSamplerDescriptor},
    material::RenderPhaseType,
    pbr::{MaterialBindGroupAllocators, PreparedMaterial, RenderMaterialInstances},
    prelude::*,
    render::{
        erased_render_asset::ErasedRenderAssets,
        render_asset::RenderAssets,
        render_phase::*,
        render_resource::*,
        renderer::RenderDevice,
        sync_world::MainEntity,
        texture::{FallbackImage, GpuImage},
        view::{ExtractedView, ViewUniformOffset},
    },
};

use super::{
    ExtractedMirrorViews,
    buffers::{MirrorBatch, MirrorBuffers},
    draw::draw_batch,
    fog::{FogBindings, ViewFog},
    pipelines::{
        Attachments, CompositeKind, MirrorPipelineKey, Pipelines, composite_layout, plain_composite,
    },
    prepare::PreparedMirrorPasses,
};
use crate::{
    bevy_internals::{ManualMaterial, PipelineCompilation},
    mirror::plan::{ReflectionMethod, SeenFace, View},
    mirror::view_plans::FramePlans,
    surface::{PipelineKey, SamplerChoice, Samplers},
};

pub(super) struct CompositeDraw {
    pipeline: CachedRenderPipelineId,
    /// It takes the place of the plain view bind group.
    fog: Option<ViewFog>,
    textures: BindGroup,
    material: Option<BindGroup>,
    batch: MirrorBatch,
    is_sorted: bool,
}

/// What the mirrors of one view read, and where they draw it.
#[derive(Clone, Copy)]
pub(super) struct CompositeTarget<'a> {
    pub kind: CompositeKind,
    pub source: &'a TextureView,
    pub parent: Entity,
    pub attachments: Attachments,
}

#[derive(SystemParam)]
pub(super) struct MirrorMaterials<'w> {
    slots: Res<'w, RenderMaterialInstances>,
    materials: Res<'w, ErasedRenderAssets<PreparedMaterial>>,
}

impl MirrorMaterials<'_> {
    fn of(&self, mirror: Entity) -> Option<(TypeId, &PreparedMaterial)> {
        let asset = self.slots.instances.get(&MainEntity::from(mirror))?.asset_id;
        Some((asset.type_id(), self.materials.get(asset)?))
    }

    /// Whether the composite of the face with this index belongs in the transparent pass.
    fn is_sorted(&self, plans: &FramePlans, face: usize) -> bool {
        let shading = &plans.shadings[face];
        match self.of(plans.faces[face].entity).map(|(_, material)| material.properties.render_phase_type) {
            Some(RenderPhaseType::Opaque) if !shading.may_be_culled => false,
            Some(RenderPhaseType::Transparent | RenderPhaseType::Transmissive) => true,
            // An opaque composite writes its depth, which keeps the skybox out.
            _ => !shading.is_opaque(),
        }
    }
}

#[derive(SystemParam)]
pub(super) struct CompositeBuilder<'w, 's> {
    device: Res<'w, RenderDevice>,
    images: Res<'w, RenderAssets<GpuImage>>,
    fallback: Res<'w, FallbackImage>,
    samplers: ResMut<'w, Samplers>,
    default_sampler: Res<'w, DefaultImageSamplerDescriptor>,
    compilation: Res<'w, PipelineCompilation>,
    materials: MirrorMaterials<'w>,
    bind_groups: Res<'w, MaterialBindGroupAllocators>,
    fog: FogBindings<'w, 's>,
}

impl CompositeBuilder<'_, '_> {
    pub fn depth_bias(&self, mirror: Entity) -> i32 {
        self.materials.of(mirror).map_or(0, |(_, material)| material.properties.depth_bias as i32)
    }

    /// The last field of `Instance` in `face.wgsl`, for the face with this index.
    pub fn instance_numbers(&self, plans: &FramePlans, face: usize) -> Vec4 {
        let slot =
            self.materials.of(plans.faces[face].entity).map_or(0, |(_, material)| material.binding.slot.0);
        let mask = plans.shadings[face].mask.as_ref().and_then(|(image, _)| self.images.get(image));
        Vec4::new(
            slot as f32,
            mask.is_some_and(|mask| mask.texture_descriptor.format.is_srgb()).into(),
            0.0,
            0.0,
        )
    }

    /// The mirror's derived material, which holds its `TexGen`, `BumpMap` and holes.
    fn derived_material(
        &self,
        mirror: Entity,
    ) -> Option<(Arc<PipelineKey>, BindGroupLayoutDescriptor, BindGroup)> {
        let (kind, material) =
            self.materials.of(mirror).filter(|(kind, _)| *kind == TypeId::of::<ManualMaterial>())?;
        let bind_group = self.bind_groups.get(&kind)?.get(material.binding.group)?.bind_group()?.clone();
        Some((
            PipelineKey::of(&material.properties),
            material.properties.material_layout.clone()?,
            bind_group,
        ))
    }

    /// `batches` has one for each face of the view.
    pub fn draws(
        &mut self,
        plans: &FramePlans,
        view: &View,
        batches: &[MirrorBatch],
        target: CompositeTarget,
        pipelines: &mut Pipelines,
    ) -> Vec<CompositeDraw> {
        let is_drawn = |(face, _): &(&SeenFace, _)| {
            target.kind != CompositeKind::Color || !plans.shadings[face.index].is_read_by_material
        };
        let faces = view.faces.iter().zip(batches).filter(is_drawn);
        faces.filter_map(|(&face, batch)| self.draw(plans, face, batch, target, pipelines)).collect()
    }

    fn draw(
        &mut self,
        plans: &FramePlans,
        SeenFace { index, fade }: SeenFace,
        batch: &MirrorBatch,
        CompositeTarget { kind, source, parent, attachments }: CompositeTarget,
        pipelines: &mut Pipelines,
    ) -> Option<CompositeDraw> {
        let (face, shading) = (&plans.faces[index], &plans.shadings[index]);
        let mask = match &shading.mask {
            Some((image, _)) => self.images.get(image)?,
            None => &self.fallback.d2,
        };

        let unused = SamplerChoice::Default([ImageAddressMode::Repeat; 2]);
        let [smooth, mask_sampler] = [
            &SamplerChoice::Exactly(ImageSamplerDescriptor::linear()),
            shading.mask.as_ref().map_or(&unused, |(_, sampler)| sampler),
        ]
        .map(|choice| self.samplers.get(choice, &self.default_sampler, &self.device));
        let textures = self.device.create_bind_group(
            "mirror_composite",
            &pipelines.cache.get_bind_group_layout(&composite_layout(kind, attachments.samples)),
            &BindGroupEntries::sequential((source, &smooth, &mask.texture_view, &mask_sampler)),
        );
        let is_color = kind == CompositeKind::Color;
        let (is_opaque, is_masked) = (is_color && shading.is_opaque() && fade == 1.0, shading.mask.is_some());
        let bias = self.depth_bias(face.entity).max(0);
        let fog = (is_color && face.is_tinted).then(|| self.fog.of(parent, &pipelines.cache)).flatten();
        let derived = self.derived_material(face.entity);

        let switches = [
            ("MIRROR_DERIVED_MATERIAL", derived.is_some()),
            ("VENEER_NO_VARYINGS", derived.is_some()),
            ("MIRROR_MASK", is_masked),
            ("VERTEX_UVS_A", derived.is_some() && face.face.has_uvs),
        ];
        let defs = (derived.iter().flat_map(|(key, ..)| &key.shader_defs))
            .chain(fog.iter().flat_map(|fog| &fog.shader_defs))
            .cloned()
            .chain(switches.into_iter().filter(|(_, is_on)| *is_on).map(|(def, _)| def.into()))
            .collect();
        let kind = if fog.is_some() { CompositeKind::FoggedColor } else { kind };
        let (layout, material) = derived.map(|(_, layout, bind_group)| (layout, bind_group)).unzip();
        let key = MirrorPipelineKey::Composite { kind, is_opaque, defs, material: layout };
        let pipeline = pipelines.get(key, attachments, bias);
        let is_sorted = self.materials.is_sorted(plans, index);
        let draw = CompositeDraw { pipeline, fog, textures, material, batch: batch.clone(), is_sorted };
        if !is_color || *self.compilation == PipelineCompilation::Synchronous || pipelines.is_ready(pipeline)
        {
            return Some(draw);
        }
        // While that pipeline compiles, a reflection without ripples and fog is better than none.
        let pipeline = pipelines.get(plain_composite(is_opaque, is_masked), attachments, bias);
        Some(CompositeDraw { pipeline, fog: None, material: None, ..draw })
    }
}

/// Each view that is drawn through a texture, with its entity and its parent's.
fn texture_views(extracted: &ExtractedMirrorViews) -> impl Iterator<Item = (&View, [Entity; 2])> {
    let views = extracted.trees().flat_map(|tree| {
        tree.reflected().map(move |(view, entity)| (view, [entity, tree.entities[view.parent]]))
    });
    views.filter(|(view, _)| matches!(view.method, ReflectionMethod::Texture { .. }))
}

/// A sorted composite draws before all other transparent items, or just after the mirror's material if that is one.
pub(super) fn queue_mirror_composites(
    (extracted, materials): (Res<ExtractedMirrorViews>, MirrorMaterials),
    views: Query<&ExtractedView>,
    (masked_functions, mut masked): (
        Res<DrawFunctions<AlphaMask3d>>,
        ResMut<ViewBinnedRenderPhases<AlphaMask3d>>,
    ),
    (sorted_functions, mut sorted): (
        Res<DrawFunctions<Transparent3d>>,
        ResMut<ViewSortedRenderPhases<Transparent3d>>,
    ),
) {
    for (view, entities) in texture_views(&extracted) {
        let Ok([own, parent]) = views.get_many(entities) else { continue };
        let entity = (entities[0], own.retained_view_entity.main_entity);
        if let Some(phase) = masked.get_mut(&parent.retained_view_entity) {
            let batch_set = OpaqueNoLightmap3dBatchSetKey {
                pipeline: CachedRenderPipelineId::INVALID,
                draw_function: masked_functions.read().id::<DrawComposites<false>>(),
                material_bind_group_index: None,
                slabs: default(),
            };
            let bin = OpaqueNoLightmap3dBinKey { asset_id: AssetId::<Mesh>::invalid().untyped() };
            phase.add(batch_set, bin, entity, default(), BinnedRenderPhaseType::NonMesh);
        }
        let has_sorted = view.faces.iter().any(|face| materials.is_sorted(&extracted.plans, face.index));
        let Some(phase) = sorted.get_mut(&parent.retained_view_entity).filter(|_| has_sorted) else {
            continue;
        };
        let rangefinder = parent.rangefinder3d();
        let mirrors =
            view.faces.iter().map(|face| MainEntity::from(extracted.plans.faces[face.index].entity));
        let materials = mirrors.filter_map(|mirror| phase.items.get(&(Entity::PLACEHOLDER, mirror)));
        let distance =
            materials.map(|item| item.sorting_info.sort_distance(&rangefinder)).fold(f32::MIN, f32::max);
        let mesh_center = parent.world_from_view.translation();
        phase.add_transient(Transparent3d {
            sorting_info: TransparentSortingInfo3d::Sorted { mesh_center, depth_bias: distance + 1e-3 },
            distance,
            pipeline: CachedRenderPipelineId::INVALID,
            entity,
            draw_function: sorted_functions.read().id::<DrawComposites<true>>(),
            batch_range: 0..1,
            extra_index: PhaseItemExtraIndex::None,
            indexed: false,
        });
    }
}

/// Bevy would keep the items of a binned phase for the next frame.
pub(super) fn dequeue_mirror_composites(
    extracted: Res<ExtractedMirrorViews>,
    views: Query<&ExtractedView>,
    mut masked: ResMut<ViewBinnedRenderPhases<AlphaMask3d>>,
) {
    for [own, parent] in texture_views(&extracted).filter_map(|(_, entities)| views.get_many(entities).ok()) {
        if let Some(phase) = masked.get_mut(&parent.retained_view_entity) {
            phase.remove(own.retained_view_entity.main_entity);
        }
    }
}

pub(super) struct DrawComposites<const IS_SORTED: bool>;

impl<P: PhaseItem, const IS_SORTED: bool> RenderCommand<P> for DrawComposites<IS_SORTED> {
    type Param = (SRes<PreparedMirrorPasses>, SRes<MirrorBuffers>, SRes<PipelineCache>);
    type ViewQuery = Read<ViewUniformOffset>;
    type ItemQuery = ();

    fn render<'w>(
        item: &P,
        view: &'w ViewUniformOffset,
        _: Option<()>,
        (prepared, buffers, cache): (
            Res<'w, PreparedMirrorPasses>,
            Res<'w, MirrorBuffers>,
            Res<'w, PipelineCache>,
        ),
        pass: &mut TrackedRenderPass<'w>,
    ) -> RenderCommandResult {
        let resources = (prepared.into_inner(), buffers.into_inner(), cache.into_inner());
        let composites = resources.0.pass(item.entity()).into_iter().flat_map(|pass| &pass.composites);
        draw_composites(
            resources,
            pass,
            view,
            composites.filter(|composite| composite.is_sorted == IS_SORTED),
        );
        RenderCommandResult::Success
    }
}

pub(super) fn draw_composites<'w>(
    (prepared, buffers, cache): (&'w PreparedMirrorPasses, &'w MirrorBuffers, &'w PipelineCache),
    pass: &mut TrackedRenderPass<'w>,
    view: &ViewUniformOffset,
    composites: impl IntoIterator<Item = &'w CompositeDraw>,
) {
    let (Some(view_bind_group), Some(instances)) = (&prepared.view_bind_group, buffers.instances.buffer())
    else {
        return;
    };
    for composite in composites {
        let Some(pipeline) = cache.get_render_pipeline(composite.pipeline) else { continue };
        pass.set_render_pipeline(pipeline);
        match &composite.fog {
            Some(fog) => pass.set_bind_group(0, &fog.bind_group, &fog.offsets),
            None => pass.set_bind_group(0, view_bind_group, &[view.offset]),
        }
        pass.set_bind_group(1, &composite.textures, &[]);
        if let Some(material) = &composite.material {
            pass.set_bind_group(2, material, &[]);
        }
        draw_batch(pass, instances, &composite.batch);
    }
}
