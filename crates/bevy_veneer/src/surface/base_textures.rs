//! Binding the base material's own textures, and only those that it has.

use bevy::{
    image::ImageAddressMode,
    pbr::StandardMaterialFlags as Flags,
    prelude::*,
    render::render_resource::{AstcChannel, ShaderStages, TextureFormat, TextureViewDimension},
};

use super::{
    BindingValue, MappedTextures, OptionalPart, Priority, SamplerChoice, SurfaceBuilder, SurfaceContext,
    base_material::BaseMaterial, bindings::Binding, pack_choices,
};
use crate::{bevy_internals::MaterialTexture, diagnostics::ResolveError, images::ImageOperation};

/// How `material_textures.wesl` reads a texture.
#[derive(Clone, Copy)]
enum Coordinates {
    FirstUvs,
    SecondUvs,
    /// Through our lookups, whose derivatives do not jump at a seam as the GPU's own do.
    Mapped,
}

/// Binds the textures, and returns the material flags that depend on them. It gives `None` while one is pending.
pub(super) fn bind_base_textures(
    base: &BaseMaterial,
    context: &mut SurfaceContext,
    builder: &mut SurfaceBuilder,
) -> Option<Flags> {
    let mut flags = Flags::NONE;
    // Every image is asked for before any is waited for, so that they are made side by side.
    let mut is_pending = false;
    for texture in &base.textures {
        match bind_base_texture(texture, context, builder) {
            Ok(Some(image)) => {
                let image = context.world.resource::<Assets<Image>>().get(&image);
                flags |= texture_flags(base, texture, image.map(|image| image.texture_descriptor.format));
            }
            Ok(None) => {}
            Err(ResolveError::Pending) => is_pending = true,
            Err(ResolveError::Invalid(error)) => {
                let field = texture.slot.field;
                builder.reject(field, error.within(format_args!("in the material's `{field}`")));
            }
        }
    }
    (!is_pending).then_some(flags)
}

/// The material flags that say how a bound texture is read. Bevy sets some by the format of the uploaded image.
fn texture_flags(base: &BaseMaterial, texture: &MaterialTexture, format: Option<TextureFormat>) -> Flags {
    let has_two_channels = format.is_some_and(|format| format.components() == 2);
    let mut flags = Flags::NONE;
    match texture.slot.field {
        "normal_map_texture" => {
            // Every ASTC format has four channels, of which Bevy's compressor fills two for a normal map.
            let is_astc = matches!(format, Some(TextureFormat::Astc { channel: AstcChannel::Unorm, .. }));
            flags.set(Flags::TWO_COMPONENT_NORMAL_MAP, has_two_channels || is_astc);
            flags |= Flags::from_bits_retain(base.flags) & Flags::FLIP_NORMAL_MAP_Y;
        }
        "metallic_roughness_texture" => flags.set(Flags::METALLIC_ROUGHNESS_RG, has_two_channels),
        _ => {}
    }
    flags
}

/// Returns the game's image, if the texture is bound.
fn bind_base_texture(
    texture: &MaterialTexture,
    context: &mut SurfaceContext,
    builder: &mut SurfaceBuilder,
) -> Result<Option<Handle<Image>>, ResolveError> {
    let (slot, source) = (texture.slot, &texture.image);
    let is_mapped = builder.material.mapped_textures
        >= if texture.uses_second_uvs { MappedTextures::All } else { MappedTextures::FirstUvs };
    let color = ImageOperation::Color { cutout: None };
    let (operation, priority) = match slot.field {
        "base_color_texture" if builder.material.replaces_base_color => return Ok(None),
        "base_color_texture" => (ImageOperation::Color { cutout: builder.cutout() }, None),
        // Bevy's parallax reads its depths as the GPU decodes them.
        "depth_map" => (color, Some(Priority::Detail)),
        // A reflection on an unlit surface follows a mapped normal map. The other textures only change the lighting.
        "normal_map_texture" if is_mapped || !builder.material.is_unlit => {
            (ImageOperation::Data, Some(Priority::Material))
        }
        _ if builder.material.is_unlit => return Ok(None),
        "emissive_texture" => (color, Some(Priority::Material)),
        "metallic_roughness_texture" => (ImageOperation::Data, Some(Priority::Material)),
        "specular_tint_texture" => (color, Some(Priority::Detail)),
        _ => (ImageOperation::Data, Some(Priority::Detail)),
    };
    if builder.is_rejected(slot.field)
        || priority.is_some_and(|priority| !builder.include(OptionalPart::texture(slot.field, priority)))
    {
        // Without its texture, the whole mesh would glow.
        if slot.field == "emissive_texture" {
            builder.row[1] *= Vec4::W;
        }
        return Ok(None);
    }

    let image = context.image(source, if is_mapped { operation } else { ImageOperation::Original })?;
    let index = slot.binding / 2;
    if is_mapped && operation == ImageOperation::Data && image.stats.is_srgb {
        // This is a number and not a shader def, so that the pipeline stays the same when the mipmaps arrive.
        builder.row[3].w += (1 << index) as f32;
    }
    let own_sampler = || SamplerChoice::of(context.world, source, [ImageAddressMode::Repeat; 2]);
    let (coordinates, sampler) = match (is_mapped, texture.uses_second_uvs) {
        (true, _) => (
            Coordinates::Mapped,
            BindingValue::Sampler(builder.material.sampler.clone().unwrap_or_else(own_sampler)),
        ),
        (false, false) => {
            (Coordinates::FirstUvs, BindingValue::Sampler(SamplerChoice::as_in_bevy(context.world, source)))
        }
        (false, true) => {
            (Coordinates::SecondUvs, BindingValue::Sampler(SamplerChoice::as_in_bevy(context.world, source)))
        }
    };
    let has_default_sampler = matches!(sampler, BindingValue::Sampler(SamplerChoice::Default(_)));
    let is_data = operation == ImageOperation::Data;
    builder.define_number(
        slot.shader_def,
        pack_choices([coordinates as u32, has_default_sampler.into(), is_data.into(), index], 0),
    );
    builder.define_if("VENEER_MAPPED_TEXTURES", is_mapped);
    let values = [BindingValue::Image(image.handle, TextureViewDimension::D2), sampler];
    for (number, value) in (slot.binding..).zip(values) {
        builder.key.bindings.push(Binding { number, stages: ShaderStages::FRAGMENT, value });
    }
    Ok(Some(source.clone()))
}
