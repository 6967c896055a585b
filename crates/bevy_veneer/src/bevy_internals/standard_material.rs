//! Reading a `StandardMaterial`'s textures, including those that exist only with one of Bevy's cargo features.
//!
//! Assumes: these are the names of its fields, `parallax_mapping.wesl` reads the depth map from bindings 11 and 12,
//! and no other shader module that ours import reads a material's bindings.
//!
//! Checked by: `every_texture_of_bevys_material_is_known` and `a_derived_material_draws_as_bevys_own_does`.

use bevy::{
    material::OpaqueRendererMethod,
    mesh::UvChannel,
    pbr::{DefaultOpaqueRendererMethod, StandardMaterialFlags as Flags},
    prelude::*,
    reflect::tuple_struct::GetTupleStructField,
};

/// One of the texture fields of `StandardMaterial`.
pub(crate) struct TextureSlot {
    pub field: &'static str,
    channel_field: &'static str,
    /// Its number in `bevy_pbr::render::pbr_bindings`. Its sampler has the next.
    pub binding: u32,
    /// The flag that Bevy sets when the field has a texture, if there is one.
    flag: Option<Flags>,
    pub shader_def: &'static str,
}

const fn slot(
    field: &'static str,
    channel_field: &'static str,
    binding: u32,
    flag: Option<Flags>,
    shader_def: &'static str,
) -> TextureSlot {
    TextureSlot { field, channel_field, binding, flag, shader_def }
}

#[rustfmt::skip]
pub(crate) static MATERIAL_TEXTURES: [TextureSlot; 15] = [
    slot("base_color_texture", "base_color_channel", 1, Some(Flags::BASE_COLOR_TEXTURE), "VENEER_BASE_COLOR_TEXTURE"),
    slot("emissive_texture", "emissive_channel", 3, Some(Flags::EMISSIVE_TEXTURE), "VENEER_EMISSIVE_TEXTURE"),
    slot("metallic_roughness_texture", "metallic_roughness_channel", 5, Some(Flags::METALLIC_ROUGHNESS_TEXTURE), "VENEER_METALLIC_ROUGHNESS_TEXTURE"),
    slot("occlusion_texture", "occlusion_channel", 7, Some(Flags::OCCLUSION_TEXTURE), "VENEER_OCCLUSION_TEXTURE"),
    slot("normal_map_texture", "normal_map_channel", 9, None, "VENEER_NORMAL_TEXTURE"),
    slot("depth_map", "", 11, Some(Flags::DEPTH_MAP), "VENEER_DEPTH_TEXTURE"),
    slot("anisotropy_texture", "anisotropy_channel", 13, Some(Flags::ANISOTROPY_TEXTURE), "VENEER_ANISOTROPY_TEXTURE"),
    slot("specular_transmission_texture", "specular_transmission_channel", 15, Some(Flags::SPECULAR_TRANSMISSION_TEXTURE), "VENEER_SPECULAR_TRANSMISSION_TEXTURE"),
    slot("thickness_texture", "thickness_channel", 17, Some(Flags::THICKNESS_TEXTURE), "VENEER_THICKNESS_TEXTURE"),
    slot("diffuse_transmission_texture", "diffuse_transmission_channel", 19, Some(Flags::DIFFUSE_TRANSMISSION_TEXTURE), "VENEER_DIFFUSE_TRANSMISSION_TEXTURE"),
    slot("clearcoat_texture", "clearcoat_channel", 21, Some(Flags::CLEARCOAT_TEXTURE), "VENEER_CLEARCOAT_TEXTURE"),
    slot("clearcoat_roughness_texture", "clearcoat_roughness_channel", 23, Some(Flags::CLEARCOAT_ROUGHNESS_TEXTURE), "VENEER_CLEARCOAT_ROUGHNESS_TEXTURE"),
    slot("clearcoat_normal_texture", "clearcoat_normal_channel", 25, Some(Flags::CLEARCOAT_NORMAL_TEXTURE), "VENEER_CLEARCOAT_NORMAL_TEXTURE"),
    slot("specular_texture", "specular_channel", 27, Some(Flags::SPECULAR_TEXTURE), "VENEER_SPECULAR_TEXTURE"),
    slot("specular_tint_texture", "specular_tint_channel", 29, Some(Flags::SPECULAR_TINT_TEXTURE), "VENEER_SPECULAR_TINT_TEXTURE"),
];

/// A texture that a material has.
pub(crate) struct MaterialTexture {
    pub slot: &'static TextureSlot,
    pub image: Handle<Image>,
    pub uses_second_uvs: bool,
}

/// The textures of `material`, whose uniform has these `flags`. Reflection finds the fields that cargo features add.
pub(crate) fn material_textures(material: &StandardMaterial, flags: u32) -> Vec<MaterialTexture> {
    let is_set = |slot: &&TextureSlot| match &slot.flag {
        Some(flag) => flags & flag.bits() != 0,
        None => material.normal_map_texture.is_some(),
    };
    let texture = |slot: &'static TextureSlot| {
        let image = material.get_field::<Option<Handle<Image>>>(slot.field)?.clone()?;
        Some(MaterialTexture {
            slot,
            image,
            uses_second_uvs: material.get_field(slot.channel_field) == Some(&UvChannel::Uv1),
        })
    };
    MATERIAL_TEXTURES.iter().filter(is_set).filter_map(texture).collect()
}

/// What `OpaqueRendererMethod::Auto` means in this app. The resource's one field is private.
pub(crate) fn default_render_method(world: &World) -> OpaqueRendererMethod {
    let method = world.get_resource::<DefaultOpaqueRendererMethod>().and_then(|method| method.get_field(0));
    method.copied().unwrap_or(OpaqueRendererMethod::Forward)
}

#[cfg(test)]
mod tests {
    use bevy::reflect::Typed;

    use super::*;

    #[test]
    fn every_texture_of_bevys_material_is_known() {
        let info = StandardMaterial::type_info().as_struct().unwrap();
        let fields = info.iter().filter(|field| field.is::<Option<Handle<Image>>>());
        let mut material = StandardMaterial::default();
        for field in fields.clone() {
            *material.get_field_mut(field.name()).unwrap() = Some(Handle::<Image>::default());
        }
        let found = material_textures(&material, u32::MAX);
        assert!(found.len() >= 6 && found.len() == fields.count());
        assert!(
            found.iter().all(|texture| texture.slot.field == "depth_map"
                || info.field(texture.slot.channel_field).is_some())
        );
    }
}
