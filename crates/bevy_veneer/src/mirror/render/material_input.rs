//! Giving a mirror's reflection to the shader of its own material, which calls `sample_reflection`.
//!
//! Such a mirror is drawn through a texture, and its material shows that in place of the composite. Each view has another
//! texture, so the material gets a bind group for each view.

use bevy::{
    image::ImageSamplerDescriptor,
    prelude::*,
    render::{render_resource::*, renderer::RenderDevice},
};

use super::{
    ExtractedMirrorViews, buffers::texture_placement, prepare::PreparedMirrorPasses, target::Colors,
};
use crate::{
    bevy_internals::ViewMaterialBindGroups,
    diagnostics::{Finite, ResolveError},
    mirror::{
        Mirror,
        plan::{RIPPLE_REACH, ReflectionMethod, SeenFace},
    },
    surface::{
        BindingValue, PageBindGroups, SamplerChoice, Stage, SurfaceBuilder, SurfaceContext, Technique,
    },
};

const TEXTURE: &str = "VENEER_REFLECTION";
const PLACEMENT: &str = "VENEER_REFLECTION_PLACEMENT";

/// The fields of `Placement` in `reflection.wgsl`, which documents them.
type Placement = [Vec4; 3];

impl Technique for Mirror {
    const IS_INHERITED: bool = false;
    const STAGE: Stage = Stage::Reflection;
    const INSTEAD: &'static str = "Call `bevy_veneer::reflection::sample_reflection` in its shader";

    /// These bindings stay in a view that has no reflection. The placement is all zeros there, and so is the result.
    fn apply(&self, context: &mut SurfaceContext, builder: &mut SurfaceBuilder) -> Result<(), ResolveError> {
        let bindings = [
            (TEXTURE, BindingValue::Image(default(), TextureViewDimension::D2)),
            (
                "VENEER_REFLECTION_SAMPLER",
                BindingValue::Sampler(SamplerChoice::Exactly(ImageSamplerDescriptor::linear())),
            ),
            (PLACEMENT, BindingValue::Shared(PLACEMENT, size_of::<Placement>() as u64)),
        ];
        bindings.into_iter().for_each(|(name, value)| builder.bind(name, ShaderStages::FRAGMENT, value));
        // Reflections are drawn after the deferred pass.
        (builder.material.is_forward, builder.material.varies_by_view) = (true, Some(context.entity));
        builder.flags.reads_reflection = true;
        Ok(())
    }
}

/// The technique reads none of its numbers, and `geometry.rs` reports a bad one.
impl Finite for Mirror {
    fn all_finite(&self) -> bool {
        true
    }
}

pub(super) fn prepare_reflection_inputs(
    (extracted, prepared): (Res<ExtractedMirrorViews>, Res<PreparedMirrorPasses>),
    (pages, device): (PageBindGroups, Res<RenderDevice>),
    mut bind_groups: ResMut<ViewMaterialBindGroups>,
) {
    for tree in extracted.trees() {
        let Some(viewer) = prepared.viewers.get(&tree.entities[0]) else { continue };
        for (view, entity) in tree.reflected() {
            let parent = tree.entities[view.parent];
            let colors = viewer.passes.get(&entity).map(|pass| &pass.output.color);
            let (ReflectionMethod::Texture { reach, .. }, Some(Colors::Own(colors))) = (view.method, colors)
            else {
                continue;
            };
            let viewport = viewer.passes.get(&parent).map_or(&viewer.output, |pass| &pass.output).viewport;
            let is_read = |face: &&SeenFace| extracted.plans.shadings[face.index].is_read_by_material;
            for &SeenFace { index, fade } in view.faces.iter().filter(is_read) {
                let (mirror, shading) =
                    (extracted.plans.faces[index].entity, &extracted.plans.shadings[index]);
                let placement: Placement = [
                    texture_placement(view, viewport.as_rect()),
                    Vec4::from((view.size.as_vec2(), reach / RIPPLE_REACH, 0.0)),
                    shading.tint.extend(shading.reflectivity * fade),
                ];
                let buffer = device.create_buffer_with_data(&BufferInitDescriptor {
                    label: Some("mirror_placement"),
                    contents: bytemuck::cast_slice(&placement),
                    usage: BufferUsages::UNIFORM,
                });
                let texture =
                    OwnedBindingResource::TextureView(TextureViewDimension::D2, colors.resolved.clone());
                let group = pages
                    .with(mirror, [(TEXTURE, texture), (PLACEMENT, OwnedBindingResource::Buffer(buffer))]);
                bind_groups.0.extend(group.map(|group| ((parent, mirror.into()), group)));
            }
        }
    }
}
