//! Reducing each mapping to a matrix and one of a few formulas, which the shader and baking share.

use std::f32::consts::{PI, TAU};

use bevy::{mesh::UvChannel, prelude::*};
use veneer_math::homography;

use super::{
    CylinderDecal, Decal, Fit, Homography, Lens, Mapping, Planes, Ray, Shape, Space, TexGen, TwoPart,
};
use crate::diagnostics::{ResolveError, ValidationError, require_positive, require_rotation};

/// A length below this counts as zero.
const TINY: f32 = 1e-12;
/// A parallel projector reaches this far.
const PROJECTOR_RANGE: f32 = 1e6;

/// The numbers match the constants of `mapping.wesl`.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) enum Formula {
    MeshUv,
    SecondUv,
    Planar,
    /// It is planar, but applies only within the unit cube, and only to what faces the aim.
    Decal,
    Triplanar,
    Plane,
    Cylinder,
    Sphere,
    Cube,
    Die,
    /// It has a cylinder's coordinates, stretched by the aim, and applies only within the unit square.
    CylinderDecal,
    SphereMap,
    Reflection,
    Normal,
    Window,
}

impl Formula {
    /// The shader defs under which `mapping.wesl` and `texgen.wesl` have the code for this formula. They leave the rest
    /// out, because each declaration slows the composition of a shader.
    pub fn shader_defs(self) -> &'static [&'static str] {
        const GENERATED: &str = "VENEER_GENERATED_MAPPING";
        const DECAL: &str = "VENEER_DECAL_MAPPING";
        const SHAPE: &str = "VENEER_SHAPE_MAPPING";
        const ENDS: &str = "VENEER_IMAGE_ENDS";
        match self {
            Self::MeshUv | Self::SecondUv => &[],
            Self::Planar => &[GENERATED],
            Self::Decal => &[GENERATED, DECAL, ENDS],
            Self::Triplanar => &[GENERATED, "VENEER_TRIPLANAR_MAPPING"],
            Self::Plane | Self::Cylinder | Self::Sphere | Self::Cube | Self::Die => &[GENERATED, SHAPE, ENDS],
            Self::CylinderDecal => &[GENERATED, SHAPE, DECAL, ENDS],
            Self::SphereMap | Self::Reflection | Self::Normal | Self::Window => {
                &[GENERATED, "VENEER_VIEW_MAPPING", ENDS]
            }
        }
    }
}

pub(super) struct MappingFormula {
    pub formula: Formula,
    pub ray: Ray,
    /// It gives what the formula works on: either (s, t, r, q), or a position in a shape that spans -1 to 1.
    pub mapped_from_space: Mat4,
    /// For a decal this is where it comes from, as a homogeneous point. For a cylinder decal it is how many times the
    /// decal would fit around, and for a triplanar mapping it is the sharpness.
    pub aim: Vec4,
}

/// What a mapping may need to know of its mesh and its image.
pub(super) trait MappingInputs {
    fn bounds(&mut self) -> Result<Fit, ResolveError>;
    fn aspect(&mut self) -> Result<f32, ResolveError>;
}

impl TexGen {
    /// The space that the mapping is fixed in.
    pub(super) fn anchor(&self) -> Space {
        match self.mapping {
            Mapping::Planar(Planes { space: Some(space), .. }) => space,
            Mapping::Window | Mapping::MeshUvs(_) => Space::World,
            _ => self.space,
        }
    }

    pub(super) fn projection(&self, inputs: &mut impl MappingInputs) -> Result<MappingFormula, ResolveError> {
        let plain = |formula, mapped_from_space| MappingFormula {
            formula,
            ray: default(),
            mapped_from_space,
            aim: Vec4::ZERO,
        };
        Ok(match self.mapping {
            Mapping::Planar(Planes { s, t, r, q, .. }) => {
                if let Some((name, _)) =
                    [("s", s), ("t", t), ("q", q)].into_iter().find(|(_, plane)| *plane == Vec4::ZERO)
                {
                    let cause = format_args!("its plane `{name}` is all zeros");
                    return Err(ValidationError::new(
                        cause,
                        "Give each of `s`, `t` and `q` a normal or a constant term",
                    )
                    .into());
                }
                plain(Formula::Planar, rows([s, t, r, q]))
            }
            Mapping::Homography(pairs) => {
                let hint = "Give four corners of a convex shape, in order around it";
                let matrix = homography::between(pairs.points, pairs.coordinates).ok_or_else(|| {
                    let Homography { points, coordinates } = pairs;
let cause = format!("three of its homography's `points` {points:?} or `coordinates` {coordinates:?} are in a line, or out of order");
ValidationError::new(cause, hint)
                })?;
                let [s, t, q] =
                    [0, 1, 2].map(|row| matrix.row(row)).map(|row| Vec4::new(row.x, row.y, 0.0, row.z));
                plain(Formula::Planar, rows([s, t, Vec4::ZERO, q]))
            }
            Mapping::Bounds => {
                let bounds = self.bounds(inputs)?;
                let unit = Mat4::from_translation(Vec3::splat(0.5)) * Mat4::from_scale(Vec3::splat(0.5));
                plain(Formula::Planar, unit * fit(bounds.center, bounds.half_size))
            }
            Mapping::TwoPart(TwoPart { shape, ray, bounds }) => {
                let Fit { center, half_size: half, .. } = bounds.map_or_else(|| self.bounds(inputs), Ok)?;
                let radius = half.xz().abs().max_element();
                let (formula, half) = match shape {
                    Shape::Plane => (Formula::Plane, half),
                    Shape::Cylinder => (Formula::Cylinder, Vec3::new(radius, half.y, radius)),
                    Shape::Sphere => (Formula::Sphere, Vec3::splat(half.abs().max_element())),
                    Shape::Cube => (Formula::Cube, half),
                    Shape::Die => (Formula::Die, half),
                };
                MappingFormula { ray, ..plain(formula, fit(center, half)) }
            }
            Mapping::Triplanar(triplanar) => MappingFormula {
                aim: Vec4::splat(triplanar.sharpness.clamp(1.0, 64.0)),
                ..plain(
                    Formula::Triplanar,
                    Mat4::from_scale(Vec3::splat(1.0 / require_positive("size", triplanar.size)?)),
                )
            },
            Mapping::Projector(lens) => projector_matrix(lens, aspect(lens.aspect, inputs)?)?,
            Mapping::Decal(decal) => decal_matrix(decal, aspect(decal.aspect, inputs)?)?,
            Mapping::CylinderDecal(label) => {
                let radius = label
                    .radius
                    .map_or_else(|| self.bounds(inputs).map(|fit| fit.half_size.xz().min_element()), Ok)?;
                cylinder_decal_matrix(label, radius, aspect(label.aspect, inputs)?)?
            }
            Mapping::SphereMap => plain(Formula::SphereMap, Mat4::IDENTITY),
            Mapping::Reflection => plain(Formula::Reflection, Mat4::IDENTITY),
            Mapping::Normal => plain(Formula::Normal, Mat4::IDENTITY),
            Mapping::Window => plain(Formula::Window, Mat4::IDENTITY),
            Mapping::MeshUvs(UvChannel::Uv0) => plain(Formula::MeshUv, Mat4::IDENTITY),
            Mapping::MeshUvs(UvChannel::Uv1) => plain(Formula::SecondUv, Mat4::IDENTITY),
        })
    }

    fn bounds(&self, inputs: &mut impl MappingInputs) -> Result<Fit, ResolveError> {
        if self.space == Space::Object { inputs.bounds() } else { Ok(default()) }
    }
}

impl MappingFormula {
    /// Whether it follows the reflected line of sight.
    pub fn reflects(&self) -> bool {
        self.ray == Ray::Reflection || matches!(self.formula, Formula::SphereMap | Formula::Reflection)
    }

    /// Whether the coordinates depend on the surface's normal.
    pub fn follows_normal(&self) -> bool {
        self.reflects() || self.ray == Ray::SurfaceNormal || self.formula == Formula::Normal
    }

    /// From a normal in a source space to the direction that the formula follows.
    pub fn normal_transform(&self, space_from_source: Mat4) -> Mat3 {
        // The cofactor matrix is the inverse transpose up to a factor, and unlike that it exists for a flattened mesh.
        let Mat3 { x_axis: x, y_axis: y, z_axis: z } = Mat3::from_mat4(space_from_source);
        let normal = Mat3::from_cols(y.cross(z), z.cross(x), x.cross(y)) * x.dot(y.cross(z)).signum();
        if self.ray == Ray::SurfaceNormal { Mat3::from_mat4(self.mapped_from_space) * normal } else { normal }
    }
}

fn rows([s, t, r, q]: [Vec4; 4]) -> Mat4 {
    Mat4::from_cols(s, t, r, q).transpose()
}

/// Takes a box to the cube from -1 to 1. Along an axis where it is flat, it is as thick as it is long.
fn fit(center: Vec3, half_size: Vec3) -> Mat4 {
    let longest = half_size.abs().max_element();
    let half = half_size.abs().map(|half| if half > 1e-6 * longest { half } else { longest }.max(TINY));
    Mat4::from_scale(half.recip()) * Mat4::from_translation(-center)
}

fn aspect(given: Option<f32>, inputs: &mut impl MappingInputs) -> Result<f32, ResolveError> {
    given.map_or_else(|| inputs.aspect(), |aspect| Ok(require_positive("aspect", aspect)?))
}

fn projector_matrix(
    Lens { fov, aperture, .. }: Lens,
    aspect: f32,
) -> Result<MappingFormula, ValidationError> {
    if !(0.0..PI).contains(&fov) || aperture < 0.0 || fov + aperture < TINY {
        return Err(ValidationError::new(
            format_args!("its lens has no beam, because its `fov` is {fov} and its `aperture` is {aperture}"),
            "Give it a `fov` between 0 and π, or a positive `aperture`",
        ));
    }
    // q is the beam's height.
    let spread = 2.0 * (fov / 2.0).tan();
    let q = Vec4::new(0.0, 0.0, -spread, aperture);
    let r = Vec4::NEG_Z * if spread > 0.0 { spread } else { aperture / PROJECTOR_RANGE };
    let mapped_from_space = rows([Vec4::X / aspect + q / 2.0, q / 2.0 - Vec4::Y, r, q]);
    Ok(MappingFormula {
        formula: Formula::Decal,
        ray: default(),
        mapped_from_space,
        aim: Vec4::new(0.0, 0.0, aperture, spread),
    })
}

fn decal_matrix(decal: Decal, aspect: f32) -> Result<MappingFormula, ValidationError> {
    let width = require_positive("width", decal.width)?;
    let size =
        Vec3::new(width, -width / aspect, 2.0 * require_positive("depth", decal.depth.unwrap_or(width))?);
    let rotation = require_rotation(decal.rotation)?;
    let mapped_from_space = Mat4::from_translation(Vec3::splat(0.5))
        * Mat4::from_scale(size.recip())
        * Mat4::from_quat(rotation.inverse())
        * Mat4::from_translation(-decal.center);
    Ok(MappingFormula {
        formula: Formula::Decal,
        ray: default(),
        mapped_from_space,
        aim: (rotation * Vec3::Z).extend(0.0),
    })
}

fn cylinder_decal_matrix(
    label: CylinderDecal,
    radius: f32,
    aspect: f32,
) -> Result<MappingFormula, ValidationError> {
    let angle = require_positive("angle", label.angle)?.min(TAU);
    let height = angle * require_positive("radius", radius)? / aspect;
    let mapped_from_space = Mat4::from_scale(Vec3::new(1.0, 2.0 / height, 1.0))
        * Mat4::from_rotation_y(-label.heading)
        * Mat4::from_translation(Vec3::NEG_Y * label.level);
    Ok(MappingFormula {
        formula: Formula::CylinderDecal,
        ray: default(),
        mapped_from_space,
        aim: Vec4::splat(TAU / angle),
    })
}
