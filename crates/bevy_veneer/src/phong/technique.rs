//! A `Phong`'s part of the derived material.

use bevy::{material::OpaqueRendererMethod, prelude::*, render::render_resource::ShaderType};

use super::{Phong, PhongMaterial, Shading, numbers};
use crate::{
    problem::Setback,
    surface::{Draft, Subject, Technique},
};

/// The first of the three varyings that carry lit colours: among WebGPU's sixteen, or after all others.
const SHARED_LOCATION: u32 = 13;
const OWN_LOCATION: u32 = 20;

#[derive(ShaderType, Default)]
pub(crate) struct PhongUniform {
    front: Side,
    back: Side,
    global_ambient: Vec3,
}

#[derive(ShaderType, Default)]
struct Side {
    diffuse: Vec4,
    emission: Vec3,
    ambient: Vec3,
    specular: Vec3,
    shininess: f32,
}

impl Technique for Phong {
    fn apply(&self, subject: &mut Subject, draft: &mut Draft) -> Result<(), Setback> {
        if let Some(stands_for) = self.vertex_color {
            subject
                .require_attribute(Mesh::ATTRIBUTE_COLOR, "Give it one, or set `vertex_color` to `None`")?;
            draft.choose("VENEER_PHONG_VERTEX_COLOR", stands_for as u32);
        }
        if self.back.is_some() {
            (draft.base.cull_mode, draft.base.double_sided) = (None, true);
        }
        let has_relief = draft.base.normal_map_texture.is_some()
            || ["VENEER_BUMP", "VENEER_DISPLACEMENT", "VENEER_NORMAL_TEXTURE", "VENEER_BILLBOARD_ROUNDED"]
                .iter()
                .any(|def| draft.has(def));
        let is_at_vertices =
            self.shading == Shading::Flat || (self.shading == Shading::Gouraud && !has_relief);
        if is_at_vertices && subject.has_attribute(Mesh::ATTRIBUTE_NORMAL)? {
            let is_crowded = ["VENEER_LAYERS_AT_VERTICES", "VENEER_MESH_MATRIX", "VENEER_DISPLACEMENT"]
                .iter()
                .any(|def| draft.has(def));
            if is_crowded {
                draft.require_full_tier(subject)?;
            }
            draft.choose("VENEER_PHONG_AT_VERTICES", if is_crowded { OWN_LOCATION } else { SHARED_LOCATION });
            draft.enable_if("VENEER_PHONG_FLAT", self.shading == Shading::Flat);
        }
        draft.enable("VENEER_PHONG");
        draft.enable_if("VENEER_PHONG_TWO_SIDED", draft.base.double_sided);
        draft.enable_if("VENEER_PHONG_LOCAL_VIEWER", self.local_viewer);
        draft.enable_if("VENEER_PHONG_SEPARATE_SPECULAR", self.separate_specular);
        draft.enable_if("VENEER_PHONG_SRGB", self.srgb_arithmetic);
        // A G-buffer holds only physically based materials.
        (draft.base.opaque_render_method, draft.base.unlit) = (OpaqueRendererMethod::Forward, false);

        let rgb = |color| numbers(color, self.srgb_arithmetic).truncate();
        let side = |material: PhongMaterial| Side {
            diffuse: numbers(material.diffuse, self.srgb_arithmetic),
            emission: rgb(material.emission),
            ambient: rgb(material.ambient),
            specular: rgb(material.specular),
            shininess: material.shininess.max(0.0),
        };
        draft.uniform.phong = PhongUniform {
            front: side(self.front),
            back: side(self.back.unwrap_or(self.front)),
            global_ambient: rgb(self.global_ambient),
        };
        Ok(())
    }
}
