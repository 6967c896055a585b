//! A `TexGen`'s part of the derived material.

use bevy::{
    image::ImageAddressMode,
    math::{FloatOrd, bounding::BoundingVolume},
    prelude::*,
    render::render_resource::ShaderType,
};

use super::{Mapping, Shape, Space, TexGen};
use crate::{
    images::recipe::Recipe,
    problem::{Fault, Setback},
    surface::{Draft, SamplerChoice, Subject, Technique},
};

#[derive(ShaderType)]
pub(crate) struct TexGenUniform {
    /// From the point, in its space, to what the mapping works on: (s, t, r, q), or a place in the shape.
    mapped_from_source: Mat4,
    normal_transform: Mat3,
    /// The factors of s, t, 1 and the time.
    transform_s: Vec4,
    transform_t: Vec4,
    sharpness: f32,
}

/// What a mesh with neither UVs nor a `TexGen` is mapped by.
impl Default for TexGenUniform {
    fn default() -> Self {
        Self {
            mapped_from_source: Mat4::IDENTITY,
            normal_transform: Mat3::IDENTITY,
            transform_s: Vec4::X,
            transform_t: Vec4::Y,
            sharpness: super::Triplanar::default().sharpness,
        }
    }
}

/// These match the constants of `texgen.wgsl`.
enum Kind {
    Planar = 1,
    Cylinder,
    Sphere,
    Triplanar,
}

impl Technique for TexGen {
    fn apply(&self, subject: &mut Subject, draft: &mut Draft) -> Result<(), Setback> {
        let space_from_source = match self.space {
            Space::Object => Mat4::from(subject.owner_from_mesh()),
            Space::World | Space::Eye => Mat4::IDENTITY,
        };
        let (kind, mapped_from_space) = self.projection(subject)?;
        // Beyond a pole or the end of a label there is nothing to repeat.
        if matches!(kind, Kind::Cylinder | Kind::Sphere) && self.covers_t_once(&draft.base) {
            draft.wrap[1] = ImageAddressMode::ClampToEdge;
        }
        draft.choose("VENEER_MAPPING", kind as u32);
        draft.choose("VENEER_SPACE", self.space as u32);

        let uniform = &mut draft.uniform.texgen;
        uniform.mapped_from_source = mapped_from_space * space_from_source;
        uniform.normal_transform = normal_transform(Mat3::from_mat4(space_from_source));
        let transform = self.transform;
        let linear = Mat2::from_scale_angle(transform.scale, transform.rotation);
        [uniform.transform_s, uniform.transform_t] =
            [0, 1].map(|axis| linear.row(axis).extend(transform.offset[axis]).extend(transform.scroll[axis]));
        if let Mapping::Triplanar(triplanar) = self.mapping {
            uniform.sharpness = triplanar.sharpness.clamp(1.0, 64.0);
        }
        take_over_textures(subject, draft)
    }
}

impl TexGen {
    fn projection(&self, subject: &mut Subject) -> Result<(Kind, Mat4), Setback> {
        Ok(match self.mapping {
            Mapping::Planar(planes) => {
                if planes.q == Vec4::ZERO || planes.s == Vec4::ZERO || planes.t == Vec4::ZERO {
                    let cure = "Give each of `s`, `t` and `q` a normal or a constant term";
                    return Err(Fault::new("one of its planes is all zeros", cure).into());
                }
                (Kind::Planar, Mat4::from_cols(planes.s, planes.t, Vec4::ZERO, planes.q).transpose())
            }
            Mapping::TwoPart(two_part) => {
                let (center, reach) = match self.space {
                    Space::Object => {
                        subject.model_bounds().map(|bounds| (bounds.center(), bounds.half_size()))?
                    }
                    Space::World | Space::Eye => (Vec3A::ZERO, Vec3A::ONE),
                };
                let (kind, size) = match two_part.shape {
                    Shape::Cylinder => (Kind::Cylinder, reach.y),
                    Shape::Sphere => (Kind::Sphere, reach.max_element()),
                };
                let size = if size > 1e-12 { size } else { 1.0 };
                (kind, Mat4::from_scale(Vec3::splat(1.0 / size)) * Mat4::from_translation((-center).into()))
            }
            Mapping::Triplanar(triplanar) if triplanar.size < 1e-12 => {
                return Err(Fault::new("its triplanar `size` is not positive", "Set it above zero").into());
            }
            Mapping::Triplanar(triplanar) => {
                (Kind::Triplanar, Mat4::from_scale(Vec3::splat(1.0 / triplanar.size)))
            }
        })
    }

    fn covers_t_once(&self, base: &StandardMaterial) -> bool {
        let transform = self.transform;
        [transform.scale.y - 1.0, transform.rotation, transform.offset.y, transform.scroll.y] == [0.0; 4]
            && Mat3::from(base.uv_transform).row(1) == Vec3::Y
    }
}

/// The inverse transpose, but for its length. Unlike that, it exists for a flattened mesh.
fn normal_transform(Mat3 { x_axis: x, y_axis: y, z_axis: z }: Mat3) -> Mat3 {
    Mat3::from_cols(y.cross(z), z.cross(x), x.cross(y)) * x.dot(y.cross(z)).signum()
}

/// Bevy samples with implicit derivatives, which draw a line along a seam. So the base material goes
/// without its textures, and our shader samples them from the same bindings.
fn take_over_textures(subject: &mut Subject, draft: &mut Draft) -> Result<(), Setback> {
    let base = &mut draft.base;
    let cutout = match base.alpha_mode {
        AlphaMode::Mask(threshold) => Some(FloatOrd(threshold / base.base_color.alpha().max(1e-3))),
        AlphaMode::AlphaToCoverage => Some(FloatOrd(0.5)),
        _ => None,
    };
    // Parallax marches along the mesh's own UVs.
    base.depth_map = None;
    let textures = [
        (base.base_color_texture.take(), 1, "VENEER_BASE_COLOR_TEXTURE", Recipe::Color { cutout }),
        (base.emissive_texture.take(), 3, "VENEER_EMISSIVE_TEXTURE", Recipe::Color { cutout: None }),
        (base.metallic_roughness_texture.take(), 5, "VENEER_METALLIC_ROUGHNESS_TEXTURE", Recipe::Data),
        (base.occlusion_texture.take(), 7, "VENEER_OCCLUSION_TEXTURE", Recipe::Data),
        (base.normal_map_texture.take(), 9, "VENEER_NORMAL_TEXTURE", Recipe::Data),
    ];
    if base.flip_normal_map_y {
        draft.enable("VENEER_NORMAL_TEXTURE_GREEN_DOWN");
    }
    // All are asked for before any is waited for, so that they are made side by side.
    let mut outcome = Ok(());
    for (source, binding, def, recipe) in textures {
        let Some(source) = source else { continue };
        match subject.image(&source, recipe) {
            Ok(image) => {
                draft.bind(binding, image, SamplerChoice::of(subject.world, &source, draft.wrap));
                draft.enable(def);
            }
            Err(Setback::Waiting) => outcome = Err(Setback::Waiting),
            Err(fault) => return Err(fault),
        }
    }
    outcome
}
