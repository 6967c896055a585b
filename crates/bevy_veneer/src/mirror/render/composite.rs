//! Blending a reflection texture over its mirrors.

use std::{any::TypeId, sync::Arc};

use bevy::{
    ecs::system::SystemParam,
    image::{ImageAddressMode, ImageSamplerDescriptor},
    material::RenderPhaseType,
    pbr::{PreparedMaterial, RenderMaterialInstances},
    prelude::*,
    render::{
        erased_render_asset::ErasedRenderAssets,
        material_bind_groups::MaterialBindGroupAllocators,
        render_asset::RenderAssets,
        render_phase::TrackedRenderPass,
        render_resource::*,
        renderer::RenderDevice,
        sync_world::MainEntity,
        texture::{FallbackImage, GpuImage},
        view::ViewUniformOffset,
    },
};

use super::{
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
    mirror::plan::{SeenFace, View},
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
    /// Whether it belongs in the transparent pass.
    pub is_sorted: bool,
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
    pub fn is_sorted(&self, plans: &FramePlans, face: usize) -> bool {
        let shading = &plans.shadings[face];
        match self.of(plans.faces[face].entity).map(|(_, material)| material.properties.render_phase_type) {
            Some(RenderPhaseType::Opaque) if !shading.may_be_culled => false,
            // The reflection has the material's holes, and elsewhere the material's depth keeps the skybox out.
            Some(RenderPhaseType::AlphaMask) if shading.discards && !shading.may_be_culled => false,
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

    /// The last field of `Instance` in `face.wesl`, for the face with this index.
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
        faces.filter_map(|(face, batch)| self.draw(plans, face, batch, target, pipelines)).collect()
    }

    fn draw(
        &mut self,
        plans: &FramePlans,
        &SeenFace { index, fade, .. }: &SeenFace,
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
            ("VENEER_SOFT_HOLES", derived.is_some() && attachments.samples > 1),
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
