//! A `Phong`'s part of the derived material.

use bevy::{prelude::*, render::render_resource::ShaderStages};

use super::{Phong, Shading, lights::LIGHTS_BUFFER, numbers};
use crate::{
    diagnostics::ResolveError,
    surface::{BindingValue, Priority, Stage, SurfaceBuilder, SurfaceContext, Technique},
};

impl Technique for Phong {
    const STAGE: Stage = Stage::Lighting;
    const INSTEAD: &'static str =
        "Light it in its own shader, or extend `StandardMaterial` and call `apply_pbr_lighting`";

    fn apply(&self, context: &mut SurfaceContext, builder: &mut SurfaceBuilder) -> Result<(), ResolveError> {
        if let Some(stands_for) = self.vertex_color {
            context
                .require_attribute(Mesh::ATTRIBUTE_COLOR, "Give it one, or set `vertex_color` to `None`")?;
            builder.define_number("VENEER_PHONG_VERTEX_COLOR", stands_for as u32);
        }
        let has_relief = builder.flags.changes_normal || builder.base_texture("normal_map_texture").is_some();
        let wants_vertices = match self.shading {
            // The vertex stage does not know the normals of a displaced surface, so its triangles light themselves.
            Shading::Flat => !builder.flags.moves_vertices,
            Shading::Gouraud => !has_relief,
            Shading::PerFragment => false,
        };
        let is_at_vertices = wants_vertices
            && context.has_attribute(Mesh::ATTRIBUTE_NORMAL)?
            && builder.add_optional_varyings("VENEER_PHONG_LOCATION", 3, "shading", Priority::Detail);
        builder.define_if("VENEER_PHONG_FLAT", self.shading == Shading::Flat && is_at_vertices);
        builder
            .define_if("VENEER_PHONG_FACETS", self.shading == Shading::Flat && builder.flags.moves_vertices);

        builder.material.is_double_sided |= self.back.is_some();
        // A G-buffer holds only physically based materials.
        (builder.material.is_forward, builder.material.is_unlit) = (true, false);
        builder.define("VENEER_NO_PBR_LIGHTING");
        builder.define_if("VENEER_PHONG_TWO_SIDED", builder.is_double_sided());
        builder.define_if("VENEER_PHONG_LOCAL_VIEWER", self.local_viewer);
        builder.define_if("VENEER_PHONG_SEPARATE_SPECULAR", self.separate_specular);
        builder.define_if("VENEER_PHONG_SRGB", self.srgb_arithmetic);
        builder.bind(LIGHTS_BUFFER.name, ShaderStages::VERTEX_FRAGMENT, BindingValue::Shared(LIGHTS_BUFFER));

        let color = |color| numbers(color, self.srgb_arithmetic);
        let offset = builder.add_parameters(&[color(self.global_ambient)]);
        builder.define_number("VENEER_PHONG", offset);
        for side in [self.front, self.back.unwrap_or(self.front)] {
            let specular = color(side.specular).with_w(side.shininess.max(0.0));
            builder.add_parameters(&[
                color(side.diffuse),
                color(side.emission),
                color(side.ambient),
                specular,
            ]);
        }
        Ok(())
    }
}
