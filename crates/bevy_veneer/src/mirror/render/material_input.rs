//! Giving a mirror's reflection to its material's shader, through the bindings that `technique.rs` reserves.
//!
//! Such a mirror is drawn through a texture, and its material shows that in place of the composite. Each view has another
//! texture, so the material gets a bind group for each view.

use bevy::{
    platform::collections::HashMap,
    prelude::*,
    render::{render_asset::RenderAssets, render_resource::*, renderer::RenderDevice, texture::GpuImage},
};

use super::{
    ExtractedMirrorViews,
    buffers::{texture_placement, uniform_buffer},
    heights::PreparedHeights,
    prepare::PreparedMirrorPasses,
    target::Colors,
};
use crate::{
    bevy_internals::ViewMaterialBindGroups,
    mirror::{
        plan::{Passage, RIPPLE_REACH, ReflectionMethod, SeenFace},
        technique::{BLUR_LEVELS, PLACEMENT, PLANAR, Placement, Planar, REFLECTION, REFRACTION},
    },
    surface::PageBindGroups,
};

/// What one mesh reads in one view. Water has two views to fill it from.
#[derive(Default)]
struct MaterialInput {
    textures: Vec<(&'static str, TextureView)>,
    placement: Option<Placement>,
    planar: Option<Planar>,
}

pub(super) fn prepare_reflection_inputs(
    (extracted, prepared, heights): (
        Res<ExtractedMirrorViews>,
        Res<PreparedMirrorPasses>,
        Res<PreparedHeights>,
    ),
    (pages, device, images): (PageBindGroups, Res<RenderDevice>, Res<RenderAssets<GpuImage>>),
    mut bind_groups: ResMut<ViewMaterialBindGroups>,
) {
    let mut inputs = HashMap::<(Entity, Entity), MaterialInput>::new();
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
            let placement = texture_placement(view, viewport.as_rect());
            let is_read = |face: &&SeenFace| {
                extracted.plans.shadings[face.index].is_read_by_material && face.near_cap.is_none()
            };
            for &SeenFace { index, fade, .. } in view.faces.iter().filter(is_read) {
                let (face, shading) = (&extracted.plans.faces[index], &extracted.plans.shadings[index]);
                let input = inputs.entry((parent, face.entity)).or_default();
                let is_refraction = matches!(face.passage, Passage::Refraction(_));
                input
                    .textures
                    .push((if is_refraction { REFRACTION } else { REFLECTION }, colors.resolved.clone()));
                if !is_refraction {
                    let size = Vec4::from((view.size.as_vec2(), reach / RIPPLE_REACH, 0.0));
                    input.placement =
                        Some([placement, size, shading.tint.extend(shading.reflectivity * fade)]);
                }
                let Some(heights) = heights.get(&entity) else { continue };
                input.textures.extend(heights.levels.clone().map(|levels| (BLUR_LEVELS, levels)));
                let planar = input.planar.get_or_insert_default();
                let source = [placement, Vec4::from((view.size.as_vec2(), heights.height_unit, fade))];
                planar[2 * usize::from(is_refraction)..][..2].copy_from_slice(&source);
                let mask = shading.mask.as_ref().and_then(|(image, _)| images.get(image));
                let is_srgb = mask.is_some_and(|mask| mask.texture_descriptor.format.is_srgb());
                planar[4..].copy_from_slice(&[
                    face.plane.coefficients(),
                    shading.tint.extend(shading.reflectivity),
                    Vec4::new(shading.fresnel, shading.distortion, 0.0, 0.0),
                    Vec4::from((shading.mask_repeat, f32::from(is_srgb), 0.0)),
                    face.face.spanning_uvs[0],
                    face.face.spanning_uvs[1],
                ]);
            }
        }
    }
    for ((parent, mirror), MaterialInput { textures, placement, planar }) in inputs {
        let texture =
            |(name, view)| (name, UnpreparedBindingResource::TextureView(TextureViewDimension::D2, view));
        let uniform = |name, vectors: &[Vec4]| {
            (name, UnpreparedBindingResource::Buffer(uniform_buffer(&device, vectors)))
        };
        let uniforms = [placement.map(|it| uniform(PLACEMENT, &it)), planar.map(|it| uniform(PLANAR, &it))];
        let group = pages
            .with(mirror, textures.into_iter().map(texture).chain(uniforms.into_iter().flatten()).collect());
        bind_groups.0.extend(group.map(|group| ((parent, mirror.into()), group)));
    }
}
