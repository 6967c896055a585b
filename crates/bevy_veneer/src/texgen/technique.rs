//! A `TexGen`'s part of the derived material.

use bevy::{
    image::ImageAddressMode,
    math::{Affine2, bounding::BoundingVolume},
    prelude::*,
    render::render_resource::ShaderType,
};

use super::{
    Evaluation, Fit, Space, TexGen, TextureTransform, Triplanar,
    projection::{Formula, Measure},
};
use crate::{
    problem::Setback,
    surface::{Draft, Subject, Technique, packed, take_over_textures},
};

#[derive(ShaderType, Clone)]
pub(crate) struct TexGenUniform {
    /// From the mesh, the world, the eye or the frame to what the formula works on.
    mapped_from_source: Mat4,
    normal_transform: Mat3,
    aim: Vec4,
    /// The factors of s, t, 1 and the time.
    transform_s: Vec4,
    transform_t: Vec4,
    frame: u32,
}

/// What a mesh with neither UVs nor a `TexGen` is mapped by.
impl Default for TexGenUniform {
    fn default() -> Self {
        Self {
            mapped_from_source: Mat4::IDENTITY,
            normal_transform: Mat3::IDENTITY,
            aim: Vec4::splat(Triplanar::default().sharpness),
            transform_s: Vec4::X,
            transform_t: Vec4::Y,
            frame: 0,
        }
    }
}

pub(crate) struct Compiled {
    /// The choices, packed as `mapping.wgsl` unpacks them.
    pub recipe: u32,
    pub uniform: TexGenUniform,
    pub wrap: [ImageAddressMode; 2],
    pub is_at_vertices: bool,
    pub needs_mesh_matrix: bool,
}

struct Measures<'a, 'w> {
    subject: &'a mut Subject<'w>,
    image: Option<&'a Handle<Image>>,
}

impl Measure for Measures<'_, '_> {
    fn bounds(&mut self) -> Result<Fit, Setback> {
        let bounds = self.subject.model_bounds()?;
        Ok(Fit { center: bounds.center().into(), half_size: bounds.half_size().into() })
    }

    fn aspect(&mut self) -> Result<f32, Setback> {
        let Some(image) = self.image else { return Ok(1.0) };
        let size = self.subject.asset(image, "image")?.size_f32().max(Vec2::ONE);
        Ok(size.x / size.y)
    }
}

impl Technique for TexGen {
    fn apply(&self, subject: &mut Subject, draft: &mut Draft) -> Result<(), Setback> {
        let image = draft.base.base_color_texture.as_ref().or(draft.base.emissive_texture.as_ref());
        let compiled = self.compile(subject, image)?;
        draft.choose("VENEER_TEXGEN", compiled.recipe);
        draft.enable_if("VENEER_TEXGEN_AT_VERTICES", compiled.is_at_vertices);
        draft.enable_if("VENEER_MESH_MATRIX", compiled.needs_mesh_matrix);
        draft.coordinates = Some((self.clone(), subject.owner));
        if draft.base.uv_transform == Affine2::IDENTITY {
            draft.wrap = compiled.wrap;
        }
        draft.uniform.texgen = compiled.uniform;
        take_over_textures(subject, draft, true)
    }
}

impl TexGen {
    /// A sticker takes the shape of `image`.
    pub(crate) fn compile(
        &self,
        subject: &mut Subject,
        image: Option<&Handle<Image>>,
    ) -> Result<Compiled, Setback> {
        let projection = self.projection(&mut Measures { subject, image })?;
        let formula = projection.formula;
        match formula {
            Formula::MeshUv => {
                subject.require_attribute(Mesh::ATTRIBUTE_UV_0, "Add it, or generate the coordinates")?
            }
            Formula::SecondUv => {
                subject.require_attribute(Mesh::ATTRIBUTE_UV_1, "Add it, or choose other coordinates")?
            }
            _ => {}
        }
        let (source, frame, space_from_source) = match self.anchor() {
            Space::Object => (0, 0, Mat4::from(subject.owner_from_mesh())),
            Space::World => (1, 0, Mat4::IDENTITY),
            Space::Eye => (2, 0, Mat4::IDENTITY),
            Space::Entity(entity) => (3, subject.frame_of(entity)?, Mat4::IDENTITY),
        };
        let evaluation =
            if formula == Formula::Triplanar { Evaluation::PerFragment } else { self.evaluation };
        let is_at_rest = self.space == Space::Object
            && !matches!(formula, Formula::MeshUv | Formula::SecondUv | Formula::Window);
        let recipe = [formula as u32, source, is_at_rest.into(), projection.ray as u32, evaluation as u32];

        let affine = Mat3::from(self.transform.affine());
        let [transform_s, transform_t] =
            [0, 1].map(|axis| affine.row(axis).extend(self.transform.scroll[axis]));
        let aim = match formula {
            Formula::Sticker => {
                Some(space_from_source.inverse() * projection.aim).filter(|aim| aim.is_finite())
            }
            _ => None,
        };
        Ok(Compiled {
            recipe: packed(recipe),
            uniform: TexGenUniform {
                mapped_from_source: projection.mapped_from_space * space_from_source,
                normal_transform: projection.normal_transform(space_from_source),
                aim: aim.unwrap_or(projection.aim),
                transform_s,
                transform_t,
                frame,
            },
            wrap: self.transform.wrap(formula),
            needs_mesh_matrix: if source == 0 { !is_at_rest || projection.reflects() } else { is_at_rest },
            is_at_vertices: evaluation != Evaluation::PerFragment,
        })
    }
}

impl TextureTransform {
    pub(super) fn affine(&self) -> Affine2 {
        Affine2::from_scale_angle_translation(self.scale, self.rotation, self.offset)
    }

    /// Beyond a pole or the edge of a single copy there is nothing to repeat.
    fn wrap(&self, formula: Formula) -> [ImageAddressMode; 2] {
        let ends = match formula {
            Formula::Cylinder | Formula::Sphere => [false, true],
            Formula::Sticker
            | Formula::CylinderDecal
            | Formula::Cube
            | Formula::Die
            | Formula::SphereMap
            | Formula::Window => [true; 2],
            _ => [false; 2],
        };
        let is_unchanged = |axis: usize| {
            [self.scale[axis] - 1.0, self.rotation, self.offset[axis], self.scroll[axis]] == [0.0; 4]
        };
        [0, 1].map(|axis| {
            if ends[axis] && is_unchanged(axis) {
                ImageAddressMode::ClampToEdge
            } else {
                ImageAddressMode::Repeat
            }
        })
    }
}
