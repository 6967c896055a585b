//! A `TexGen`'s part of the derived material.

use bevy::{math::Affine2, prelude::*};

use super::{
    Evaluation, Fit, Mapping, Space, TexGen, TextureTransform,
    projection::{Formula, MappingInputs},
};
use crate::{
    diagnostics::ResolveError,
    surface::{MappedTextures, Priority, Stage, SurfaceBuilder, SurfaceContext, Technique, pack_choices},
};

/// A varying in which a mapping can be evaluated at the vertices.
#[derive(Clone, Copy)]
pub(crate) struct VertexSlot {
    /// The shader def for its location.
    pub location: &'static str,
    /// The field to name in a message, if the device has no room for it.
    pub field: &'static str,
}

/// The space that a mapping's matrix starts from. These are the `FROM_` constants of `mapping.wesl`.
#[derive(Clone, Copy, PartialEq)]
enum SourceSpace {
    Mesh,
    World,
    Eye,
    Entity,
}

struct MeshInputs<'a, 'w> {
    context: &'a mut SurfaceContext<'w>,
    image: Option<&'a Handle<Image>>,
}

impl MappingInputs for MeshInputs<'_, '_> {
    fn bounds(&mut self) -> Result<Fit, ResolveError> {
        let bounds = self.context.model_bounds()?;
        Ok(Fit { center: bounds.center().into(), half_size: bounds.half_size().into() })
    }

    fn aspect(&mut self) -> Result<f32, ResolveError> {
        let Some(image) = self.image else { return Ok(1.0) };
        let size = self.context.asset(image, "image")?.size_f32().max(Vec2::ONE);
        Ok(size.x / size.y)
    }
}

impl Technique for TexGen {
    const STAGE: Stage = Stage::Coordinates;
    const INSTEAD: &'static str =
        "Call `bevy_veneer::library::spherical_coordinates`, or another mapping there, in its shader";

    fn apply(&self, context: &mut SurfaceContext, builder: &mut SurfaceBuilder) -> Result<(), ResolveError> {
        builder.map_textures(MappedTextures::All);
        // Threads that clone one handle slow each other down, so only the mappings that take its shape get the image.
        let image = match self.mapping {
            Mapping::Projector(_) | Mapping::Decal(_) | Mapping::CylinderDecal(_) => builder
                .base_texture("base_color_texture")
                .or(builder.base_texture("emissive_texture"))
                .cloned(),
            _ => None,
        };
        let slot = VertexSlot { location: "VENEER_TEXGEN_LOCATION", field: "evaluation" };
        let choices =
            self.add_mapping(image.as_ref(), Some(slot), context.travel(0).repeating, context, builder)?;
        builder.define_number("VENEER_TEXGEN", choices);
        Ok(())
    }

    fn rates(&self) -> impl Iterator<Item = Vec3> {
        std::iter::once(self.transform.scroll.extend(0.0))
    }
}

impl TexGen {
    /// Writes the mapping to the row, and gives the choices that `mapping.wesl` takes. A decal has the shape of `image`.
    /// Without a `slot`, the mapping is evaluated at each fragment. `scrolled` is the travel of its `scroll`.
    pub(crate) fn add_mapping(
        &self,
        image: Option<&Handle<Image>>,
        slot: Option<VertexSlot>,
        scrolled: Vec3,
        context: &mut SurfaceContext,
        builder: &mut SurfaceBuilder,
    ) -> Result<u32, ResolveError> {
        let projection = self.projection(&mut MeshInputs { context, image })?;
        let formula = projection.formula;
        match formula {
            Formula::MeshUv => {
                context.require_attribute(Mesh::ATTRIBUTE_UV_0, "Add it, or generate the coordinates")?
            }
            Formula::SecondUv => {
                context.require_attribute(Mesh::ATTRIBUTE_UV_1, "Add it, or choose other coordinates")?
            }
            _ => {}
        }
        for name in formula.shader_defs() {
            builder.define(name);
        }

        let (source, space_index, space_from_source) = match self.anchor() {
            Space::Object => (SourceSpace::Mesh, 0, Mat4::from(context.owner_from_mesh())),
            Space::World => (SourceSpace::World, 0, Mat4::IDENTITY),
            Space::Eye => (SourceSpace::Eye, 0, Mat4::IDENTITY),
            Space::Entity(entity) => (SourceSpace::Entity, context.follow(entity, builder)?, Mat4::IDENTITY),
        };
        let reads_uvs = matches!(formula, Formula::MeshUv | Formula::SecondUv);
        let is_at_rest = self.space == Space::Object && !reads_uvs && formula != Formula::Window;
        let is_transformed = source != SourceSpace::Mesh || !is_at_rest || projection.reflects();
        builder.define_if("VENEER_TRANSFORMED_MAPPING", is_transformed && !reads_uvs);
        let needs_mesh_matrix = if source == SourceSpace::Mesh {
            !is_at_rest || projection.reflects() || formula == Formula::Triplanar
        } else {
            is_at_rest
        };
        if needs_mesh_matrix {
            builder.add_optional_varyings(
                "VENEER_MESH_MATRIX_LOCATION",
                3,
                "mesh matrix",
                Priority::Optimization,
            );
        }

        // Only the fragment stage knows the normals of a displaced surface.
        let needs_fragments =
            formula == Formula::Triplanar || (projection.follows_normal() && context.is_displaced());
        let is_at_vertices = self.evaluation != Evaluation::PerFragment
            && !needs_fragments
            && slot.is_some_and(|slot| {
                builder.add_optional_varyings(slot.location, 1, slot.field, Priority::Detail)
            });
        let evaluation = if is_at_vertices { self.evaluation } else { Evaluation::PerFragment };

        let affine = Mat3::from(Affine2::from_translation(scrolled.truncate()) * self.transform.affine());
        let offset =
            builder.add_parameters(&[0, 1].map(|axis| affine.row(axis).extend(self.transform.scroll[axis])));
        let aim = match formula {
            Formula::Decal => space_from_source.inverse() * projection.aim,
            Formula::Triplanar => projection.aim.with_y(space_from_source.determinant().abs().recip()),
            _ => projection.aim,
        };
        let Mat4 { x_axis: s, y_axis: t, z_axis: r, w_axis: q } =
            (projection.mapped_from_space * space_from_source).transpose();
        let Mat3 { x_axis: x, y_axis: y, z_axis: z } = projection.normal_transform(space_from_source);
        builder.add_parameters(&[
            s,
            t,
            r,
            q,
            if aim.is_finite() { aim } else { projection.aim },
            x.extend(space_index as f32),
            y.extend(0.0),
            z.extend(0.0),
        ]);
        Ok(pack_choices(
            [formula as u32, source as u32, is_at_rest.into(), projection.ray as u32, evaluation as u32],
            offset,
        ))
    }
}

impl TextureTransform {
    pub(super) fn affine(&self) -> Affine2 {
        Affine2::from_scale_angle_translation(self.scale, self.rotation, self.offset)
    }
}
