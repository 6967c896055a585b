//! Showing a canvas on its glass. The panes of a view are one transparent item of its parent.

use std::any::TypeId;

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
    Frame,
    buffers::{Buffers, Shape},
    draw::draw_shape,
    pipelines::{Attachments, Pipelines, Step},
    script::Script,
};
use crate::{
    mirror::{
        plan::{Glass, Route},
        survey::Finish,
    },
    surface::{
        SamplerChoice, Samplers,
        material::{CoreSurface, FullSurface, SurfaceKey},
    },
};

pub(super) struct Pane {
    pub pipeline: CachedRenderPipelineId,
    textures: BindGroup,
    material: Option<BindGroup>,
    shape: Shape,
}

#[derive(SystemParam)]
pub(super) struct Panes<'w> {
    device: Res<'w, RenderDevice>,
    images: Res<'w, RenderAssets<GpuImage>>,
    fallback: Res<'w, FallbackImage>,
    samplers: ResMut<'w, Samplers>,
    default_sampler: Res<'w, DefaultImageSamplerDescriptor>,
    slots: Res<'w, RenderMaterialInstances>,
    materials: Res<'w, ErasedRenderAssets<PreparedMaterial>>,
    bind_groups: Res<'w, MaterialBindGroupAllocators>,
}

impl Panes<'_> {
    fn material(&self, mirror: Entity) -> Option<(TypeId, &PreparedMaterial)> {
        let asset = self.slots.instances.get(&MainEntity::from(mirror))?.asset_id;
        Some((asset.type_id(), self.materials.get(asset)?))
    }

    pub fn depth_bias(&self, mirror: Entity) -> i32 {
        self.material(mirror).map_or(0, |(_, material)| material.properties.depth_bias as i32)
    }

    /// The derived material, which holds the mirror's `TexGen` and `BumpMap`.
    fn dress(&self, mirror: Entity) -> Option<(SurfaceKey, BindGroupLayoutDescriptor, BindGroup)> {
        let (kind, material) = self
            .material(mirror)
            .filter(|(kind, _)| [TypeId::of::<CoreSurface>(), TypeId::of::<FullSurface>()].contains(kind))?;
        let bind_group = self.bind_groups.get(&kind)?.get(material.binding.group)?.bind_group()?.clone();
        Some((
            material.properties.material_key.to_key(),
            material.properties.material_layout.clone()?,
            bind_group,
        ))
    }

    pub fn pane(
        &mut self,
        glass: &Glass,
        finish: &Finish,
        shape: &Shape,
        canvas: &TextureView,
        attachments: Attachments,
        pipelines: &mut Pipelines,
    ) -> Option<Pane> {
        let (mut defs, layout, material) = match self.dress(glass.entity) {
            Some((key, layout, bind_group)) => (key.defs, Some(layout), Some(bind_group)),
            None => default(),
        };
        let mask = match &finish.mask {
            Some((image, _)) => self.images.get(image)?,
            None => &self.fallback.d2,
        };
        let switches = [
            ("PANE", true),
            ("PANE_DRESSED", material.is_some()),
            ("PANE_MASKED", finish.mask.is_some()),
            ("PANE_MASK_SRGB", mask.texture_descriptor.format.is_srgb()),
            ("VERTEX_UVS_A", glass.face.has_uvs),
        ];
        defs.extend(switches.into_iter().filter(|(_, is_on)| *is_on).map(|(def, _)| def.into()));

        let unused = SamplerChoice::Default([ImageAddressMode::Repeat; 2]);
        let [smooth, mask_sampler] = [
            &SamplerChoice::Exactly(ImageSamplerDescriptor::linear()),
            finish.mask.as_ref().map_or(&unused, |(_, sampler)| sampler),
        ]
        .map(|choice| self.samplers.get(choice, &self.default_sampler, &self.device));
        let textures = self.device.create_bind_group(
            "mirror_pane",
            &pipelines.cache.get_bind_group_layout(&pipelines.glass.pane_layout),
            &BindGroupEntries::sequential((canvas, &smooth, &mask.texture_view, &mask_sampler)),
        );
        let step = Step::Pane { is_opaque: finish.is_opaque(), defs, material: layout };
        let pipeline = pipelines.get(step, attachments, self.depth_bias(glass.entity).max(0));
        Some(Pane { pipeline, textures, material, shape: shape.clone() })
    }
}

/// A pane comes before all other transparent things, or just after its own material if that is one.
pub(super) fn queue_panes(
    frame: Res<Frame>,
    views: Query<&ExtractedView>,
    draw_functions: Res<DrawFunctions<Transparent3d>>,
    mut phases: ResMut<ViewSortedRenderPhases<Transparent3d>>,
) {
    for tree in frame.trees() {
        for (view, entity) in tree.reflected().filter(|(view, _)| matches!(view.route, Route::Texture { .. }))
        {
            let Ok([parent, own]) = views.get_many([tree.entities[view.parent], entity]) else { continue };
            let Some(phase) = phases.get_mut(&parent.retained_view_entity) else { continue };
            let rangefinder = parent.rangefinder3d();
            let mirrors =
                view.glasses.iter().map(|&glass| MainEntity::from(frame.survey.glasses[glass].entity));
            let materials = mirrors.filter_map(|mirror| phase.items.get(&(Entity::PLACEHOLDER, mirror)));
            let distance =
                materials.map(|item| item.sorting_info.sort_distance(&rangefinder)).fold(f32::MIN, f32::max);
            let mesh_center = parent.world_from_view.translation();
            phase.add_transient(Transparent3d {
                sorting_info: TransparentSortingInfo3d::Sorted { mesh_center, depth_bias: distance + 1e-3 },
                distance,
                pipeline: CachedRenderPipelineId::INVALID,
                entity: (entity, own.retained_view_entity.main_entity),
                draw_function: draw_functions.read().id::<DrawPanes>(),
                batch_range: 0..1,
                extra_index: PhaseItemExtraIndex::None,
                indexed: false,
            });
        }
    }
}

pub(super) struct DrawPanes;

impl RenderCommand<Transparent3d> for DrawPanes {
    type Param = (SRes<Script>, SRes<Buffers>, SRes<PipelineCache>);
    type ViewQuery = Read<ViewUniformOffset>;
    type ItemQuery = ();

    fn render<'w>(
        item: &Transparent3d,
        view: &'w ViewUniformOffset,
        _: Option<()>,
        (script, buffers, cache): (Res<'w, Script>, Res<'w, Buffers>, Res<'w, PipelineCache>),
        pass: &mut TrackedRenderPass<'w>,
    ) -> RenderCommandResult {
        let (script, buffers, cache) = (script.into_inner(), buffers.into_inner(), cache.into_inner());
        let (Some(reflection), Some(view_bind_group), Some(instances)) =
            (script.pass(item.entity()), &script.view_bind_group, buffers.instances.buffer())
        else {
            return RenderCommandResult::Skip;
        };
        for pane in &reflection.panes {
            let Some(pipeline) = cache.get_render_pipeline(pane.pipeline) else { continue };
            pass.set_render_pipeline(pipeline);
            pass.set_bind_group(0, view_bind_group, &[view.offset]);
            pass.set_bind_group(1, &pane.textures, &[]);
            if let Some(material) = &pane.material {
                pass.set_bind_group(2, material, &[]);
            }
            draw_shape(pass, instances, &pane.shape);
        }
        RenderCommandResult::Success
    }
}
