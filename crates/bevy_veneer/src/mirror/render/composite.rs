//! Blending a reflection texture over its mirrors, as one item in the parent view's transparent phase.

use std::{any::TypeId, sync::Arc};

use bevy::{
    core_pipeline::core_3d::{Transparent3d, TransparentSortingInfo3d},
    ecs::system::{
        SystemParam,
        lifetimeless::{Read, SRes},
    },
    image::{ImageAddressMode, ImageSamplerDescriptor},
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
    pipelines::{Attachments, MirrorPipelineKey, Pipelines, plain_composite},
    prepare::PreparedMirrorPasses,
};
use crate::{
    bevy_internals::{ManualMaterial, PipelineCompilation},
    mirror::plan::{MirrorFace, ReflectionMethod},
    mirror::view_plans::{FramePlans, MirrorShading},
    surface::{PipelineKey, SamplerChoice, Samplers},
};

pub(super) struct CompositeDraw {
    pub pipeline: CachedRenderPipelineId,
    textures: BindGroup,
    material: Option<BindGroup>,
    batch: MirrorBatch,
}

#[derive(SystemParam)]
pub(super) struct CompositeBuilder<'w> {
    device: Res<'w, RenderDevice>,
    images: Res<'w, RenderAssets<GpuImage>>,
    fallback: Res<'w, FallbackImage>,
    samplers: ResMut<'w, Samplers>,
    default_sampler: Res<'w, DefaultImageSamplerDescriptor>,
    slots: Res<'w, RenderMaterialInstances>,
    compilation: Res<'w, PipelineCompilation>,
    materials: Res<'w, ErasedRenderAssets<PreparedMaterial>>,
    bind_groups: Res<'w, MaterialBindGroupAllocators>,
}

impl CompositeBuilder<'_> {
    fn material(&self, mirror: Entity) -> Option<(TypeId, &PreparedMaterial)> {
        let asset = self.slots.instances.get(&MainEntity::from(mirror))?.asset_id;
        Some((asset.type_id(), self.materials.get(asset)?))
    }

    pub fn depth_bias(&self, mirror: Entity) -> i32 {
        self.material(mirror).map_or(0, |(_, material)| material.properties.depth_bias as i32)
    }

    /// The last field of `Instance` in `face.wgsl`, for the face with this index.
    pub fn instance_numbers(&self, plans: &FramePlans, face: usize) -> Vec4 {
        let slot = self.material(plans.faces[face].entity).map_or(0, |(_, material)| material.binding.slot.0);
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
            self.material(mirror).filter(|(kind, _)| *kind == TypeId::of::<ManualMaterial>())?;
        let bind_group = self.bind_groups.get(&kind)?.get(material.binding.group)?.bind_group()?.clone();
        Some((
            PipelineKey::of(&material.properties),
            material.properties.material_layout.clone()?,
            bind_group,
        ))
    }

    pub fn composite(
        &mut self,
        face: &MirrorFace,
        (shading, fade): (&MirrorShading, f32),
        batch: &MirrorBatch,
        output: &TextureView,
        attachments: Attachments,
        pipelines: &mut Pipelines,
    ) -> Option<CompositeDraw> {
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
            &pipelines.cache.get_bind_group_layout(&pipelines.mirror.composite_layout),
            &BindGroupEntries::sequential((output, &smooth, &mask.texture_view, &mask_sampler)),
        );
        let (is_opaque, is_masked, bias) =
            (shading.is_opaque() && fade == 1.0, shading.mask.is_some(), self.depth_bias(face.entity).max(0));
        let derived = self.derived_material(face.entity).map(|(key, layout, bind_group)| {
            let switches = [
                ("MIRROR_DERIVED_MATERIAL", true),
                ("VENEER_NO_VARYINGS", true),
                ("MIRROR_MASK", is_masked),
                ("VERTEX_UVS_A", face.face.has_uvs),
            ];
            let own_defs = switches.into_iter().filter(|(_, is_on)| *is_on).map(|(def, _)| def.into());
            let defs = key.shader_defs.iter().cloned().chain(own_defs).collect();
            (
                pipelines.get(
                    MirrorPipelineKey::Composite { is_opaque, defs, material: Some(layout) },
                    attachments,
                    bias,
                ),
                Some(bind_group),
            )
        });
        // While that pipeline compiles, a reflection without ripples is better than none.
        let usable = derived.filter(|&(id, _)| {
            *self.compilation == PipelineCompilation::Synchronous || pipelines.is_ready(id)
        });
        let (pipeline, material) = usable.unwrap_or_else(|| {
            (pipelines.get(plain_composite(is_opaque, is_masked), attachments, bias), None)
        });
        Some(CompositeDraw { pipeline, textures, material, batch: batch.clone() })
    }
}

/// A composite draws before all other transparent items, or just after the mirror's material if that is transparent.
pub(super) fn queue_mirror_composites(
    extracted: Res<ExtractedMirrorViews>,
    views: Query<&ExtractedView>,
    draw_functions: Res<DrawFunctions<Transparent3d>>,
    mut phases: ResMut<ViewSortedRenderPhases<Transparent3d>>,
) {
    for tree in extracted.trees() {
        for (view, entity) in
            tree.reflected().filter(|(view, _)| matches!(view.method, ReflectionMethod::Texture { .. }))
        {
            let Ok([parent, own]) = views.get_many([tree.entities[view.parent], entity]) else { continue };
            let Some(phase) = phases.get_mut(&parent.retained_view_entity) else { continue };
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
                entity: (entity, own.retained_view_entity.main_entity),
                draw_function: draw_functions.read().id::<DrawComposites>(),
                batch_range: 0..1,
                extra_index: PhaseItemExtraIndex::None,
                indexed: false,
            });
        }
    }
}

pub(super) struct DrawComposites;

impl RenderCommand<Transparent3d> for DrawComposites {
    type Param = (SRes<PreparedMirrorPasses>, SRes<MirrorBuffers>, SRes<PipelineCache>);
    type ViewQuery = Read<ViewUniformOffset>;
    type ItemQuery = ();

    fn render<'w>(
        item: &Transparent3d,
        view: &'w ViewUniformOffset,
        _: Option<()>,
        (prepared, buffers, cache): (
            Res<'w, PreparedMirrorPasses>,
            Res<'w, MirrorBuffers>,
            Res<'w, PipelineCache>,
        ),
        pass: &mut TrackedRenderPass<'w>,
    ) -> RenderCommandResult {
        let (prepared, buffers, cache) = (prepared.into_inner(), buffers.into_inner(), cache.into_inner());
        let (Some(reflection), Some(view_bind_group), Some(instances)) =
            (prepared.pass(item.entity()), &prepared.view_bind_group, buffers.instances.buffer())
        else {
            return RenderCommandResult::Skip;
        };
        for composite in &reflection.composites {
            let Some(pipeline) = cache.get_render_pipeline(composite.pipeline) else { continue };
            pass.set_render_pipeline(pipeline);
            pass.set_bind_group(0, view_bind_group, &[view.offset]);
            pass.set_bind_group(1, &composite.textures, &[]);
            if let Some(material) = &composite.material {
                pass.set_bind_group(2, material, &[]);
            }
            draw_batch(pass, instances, &composite.batch);
        }
        RenderCommandResult::Success
    }
}
