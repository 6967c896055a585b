//! The game's material, read once for each version and shared by the meshes that use it.

use std::sync::Arc;

use bevy::{
    material::OpaqueRendererMethod,
    pbr::{StandardMaterialKey, StandardMaterialUniform},
    prelude::*,
    render::render_resource::AsBindGroupShaderType,
};

use super::{Stage, custom::CustomKey};
use crate::bevy_internals::{MaterialTexture, default_render_method, material_textures};

/// How many vectors at the start of each row hold the base material.
pub(super) const BASE_VECTORS: usize = 10;

pub(super) struct BaseMaterial {
    /// The start of the row, in the order in which `material.wesl` reads it.
    pub vectors: [Vec4; BASE_VECTORS],
    pub flags: u32,
    pub key: StandardMaterialKey,
    pub alpha_mode: AlphaMode,
    /// An extension's own alpha mode chooses the pass and the blending, but Bevy's shaders still read that of its base.
    pub shader_alpha_mode: AlphaMode,
    /// It is never `Auto`.
    pub render_method: OpaqueRendererMethod,
    pub depth_bias: f32,
    pub textures: Vec<MaterialTexture>,
    /// It is `None` for a `StandardMaterial`.
    pub custom: Option<Arc<CustomKey>>,
}

impl BaseMaterial {
    pub fn supports(&self, stage: Stage) -> bool {
        match (stage, &self.custom) {
            (Stage::ReflectionOrLighting, _) => {
                self.supports(Stage::Reflection) || self.supports(Stage::Lighting)
            }
            (Stage::ReflectionOrCutOut, _) => self.supports(Stage::Reflection) || self.is_cut_out(),
            (_, Some(custom)) => custom.shaders.support.has(stage),
            (_, None) => stage != Stage::Reflection,
        }
    }

    /// Whether its base colour texture cuts holes in it.
    pub fn is_cut_out(&self) -> bool {
        matches!(self.alpha_mode, AlphaMode::Mask(_) | AlphaMode::AlphaToCoverage)
            && self.textures.iter().any(|texture| texture.slot.field == "base_color_texture")
            && self.supports(Stage::Material)
    }

    pub fn new(material: &StandardMaterial, world: &World) -> Self {
        let uniform: StandardMaterialUniform = material.as_bind_group_shader_type(&default());
        let Mat3 { x_axis, y_axis, z_axis } = uniform.uv_transform;
        let vectors = [
            uniform.base_color,
            uniform.emissive,
            Vec4::new(x_axis.x, x_axis.y, y_axis.x, y_axis.y),
            // The builder fills in the last two.
            Vec4::new(z_axis.x, z_axis.y, 0.0, 0.0),
            uniform.reflectance.extend(uniform.roughness),
            Vec4::new(
                uniform.metallic,
                uniform.diffuse_transmission,
                uniform.specular_transmission,
                uniform.thickness,
            ),
            uniform.attenuation_color,
            Vec4::new(
                uniform.ior,
                uniform.attenuation_distance,
                uniform.clearcoat,
                uniform.clearcoat_perceptual_roughness,
            ),
            Vec4::from((uniform.anisotropy_rotation, uniform.anisotropy_strength, uniform.lightmap_exposure)),
            Vec4::new(
                uniform.parallax_depth_scale,
                uniform.max_parallax_layer_count,
                uniform.max_relief_mapping_search_steps as f32,
                uniform.deferred_lighting_pass_id as f32,
            ),
        ];
        let render_method = match material.opaque_render_method() {
            OpaqueRendererMethod::Auto => default_render_method(world),
            stated => stated,
        };
        Self {
            vectors,
            flags: uniform.flags,
            key: material.into(),
            alpha_mode: material.alpha_mode,
            shader_alpha_mode: material.alpha_mode,
            custom: None,
            render_method,
            depth_bias: if material.depth_bias.is_nan() { 0.0 } else { material.depth_bias },
            textures: material_textures(material, uniform.flags),
        }
    }
}
