//! The base material's own textures.

use bevy::mesh::UvChannel;

use super::{Draft, SamplerChoice, Subject, bindings};
use crate::{images::recipe::Recipe, problem::Setback};

/// Bevy samples with implicit derivatives, which draw a line along a seam. So the base material goes
/// without its textures, and our shader samples them from the same bindings. Those on the mesh's second
/// UVs are taken only if the coordinates are generated.
pub(crate) fn take_over_textures(
    subject: &mut Subject,
    draft: &mut Draft,
    is_generated: bool,
) -> Result<(), Setback> {
    let (color, glow) = (Recipe::Color { cutout: draft.cutout() }, Recipe::Color { cutout: None });
    let base = &mut draft.base;
    let take = |texture: &mut Option<_>, channel: &UvChannel| {
        texture.take_if(|_| is_generated || *channel == UvChannel::Uv0)
    };
    let textures = [
        (
            take(&mut base.base_color_texture, &base.base_color_channel),
            bindings::BASE_COLOR,
            "BASE_COLOR",
            color,
        ),
        (take(&mut base.emissive_texture, &base.emissive_channel), bindings::EMISSIVE, "EMISSIVE", glow),
        (
            take(&mut base.metallic_roughness_texture, &base.metallic_roughness_channel),
            bindings::METALLIC_ROUGHNESS,
            "METALLIC_ROUGHNESS",
            Recipe::Data,
        ),
        (
            take(&mut base.occlusion_texture, &base.occlusion_channel),
            bindings::OCCLUSION,
            "OCCLUSION",
            Recipe::Data,
        ),
        (
            take(&mut base.normal_map_texture, &base.normal_map_channel),
            bindings::NORMAL_MAP,
            "NORMAL",
            Recipe::Data,
        ),
        // Bevy's parallax reads its depths as they are decoded.
        (base.depth_map.take(), bindings::DEPTH_MAP, "DEPTH", glow),
    ];
    if base.flip_normal_map_y {
        draft.enable("VENEER_NORMAL_TEXTURE_GREEN_DOWN");
    }
    // All are asked for before any is waited for, so that they are made side by side.
    let mut outcome = Ok(());
    for (source, binding, name, recipe) in textures {
        let Some(source) = source else { continue };
        match subject.image(&source, recipe) {
            Ok(image) => {
                let own = || SamplerChoice::of(subject.world, &source, draft.wrap);
                draft.bind(
                    binding,
                    image,
                    draft.sampling.as_ref().map_or_else(own, |sampling| sampling.sampler()),
                );
                draft.enable(&format!("VENEER_{name}_TEXTURE"));
            }
            Err(Setback::Waiting) => outcome = Err(Setback::Waiting),
            Err(fault) => return Err(fault),
        }
    }
    outcome
}
