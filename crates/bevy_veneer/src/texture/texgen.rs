//! Generated texture coordinates.

mod bake;
mod decal;
mod mapping;
mod projection;
mod technique;
mod two_part;

use bevy::{ecs::entity::MapEntities, mesh::UvChannel, prelude::*, shader::load_shader_library};

pub(super) use self::technique::VertexSlot;
pub use self::{
    decal::{CylinderDecal, Decal, Lens},
    mapping::{Homography, Mapping, Planes, Triplanar},
    two_part::{Fit, Ray, Shape, TwoPart},
};
use crate::{diagnostics::impl_finite, reflect::Unit, surface::add_technique};

pub(crate) fn plugin(app: &mut App) {
    load_shader_library!(app, "texgen/mapping.wgsl");
    load_shader_library!(app, "texgen/texgen.wgsl");
    add_technique::<TexGen>(app);
}

/// Generates texture coordinates for each fragment, so that a mesh needs no UVs.
///
/// The coordinates drive the `StandardMaterial`'s textures, and the entity's [`BumpMap`](crate::BumpMap)
/// and [`TextureLayers`](crate::TextureLayers). (0, 0) is an image's top left. The images get mipmaps,
/// and repeat unless they have a sampler of their own or the entity has a [`Sampling`](crate::Sampling).
///
/// On an ancestor it reaches every mesh below, and treats them as one model.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::prelude::*};
/// fn spawn_world(mut commands: Commands, assets: Res<AssetServer>, mut materials: ResMut<Assets<StandardMaterial>>) {
///     let map = materials.add(assets.load("world_map.png"));
///     commands.spawn((Mesh3d(assets.add(Sphere::new(1.0).into())), MeshMaterial3d(map), TexGen::spherical()));
///
///     // The ground's texture repeats every four metres, wherever each tile of it is.
///     let ground = TexGen::planar(Vec4::X / 4.0, Vec4::Z / 4.0).in_space(Space::World);
///     commands.spawn((WorldAssetRoot(assets.load("ground.glb#Scene0")), ground));
/// }
/// ```
#[derive(Component, Reflect, MapEntities, Clone, Debug, Default, PartialEq)]
#[reflect(Component, Default, Clone, Debug)]
#[type_path = "bevy_veneer::texgen"]
#[non_exhaustive]
#[doc(alias("glTexGen", "GL_OBJECT_LINEAR", "GL_EYE_LINEAR", "triplanar", "uv"))]
pub struct TexGen {
    /// How a point becomes coordinates. Default: triplanar.
    #[entities]
    pub mapping: Mapping,
    /// The space in which the point is taken. Default: the object's.
    #[entities]
    pub space: Space,
    /// Applied to the generated coordinates, before the material's own `uv_transform`.
    pub transform: TextureTransform,
    /// Where the mapping is worked out. Default: at each fragment.
    pub evaluation: Evaluation,
}

impl_finite!(TexGen { mapping, transform; space, evaluation });

impl TexGen {
    /// Any mapping, in object space.
    pub fn new(mapping: Mapping) -> Self {
        Self { mapping, ..default() }
    }

    /// Each coordinate is its plane's dot product with (x, y, z, 1). So the length of a plane's normal
    /// is the number of repeats in one unit.
    pub fn planar(s: Vec4, t: Vec4) -> Self {
        Self::new(Mapping::Planar(Planes::new(s, t)))
    }

    /// Longitude and latitude about the centre of the bounds: see [`Shape::Sphere`].
    pub fn spherical() -> Self {
        Self::new(Mapping::TwoPart(TwoPart::new(Shape::Sphere)))
    }

    /// A label around the bounds: see [`Shape::Cylinder`].
    pub fn cylindrical() -> Self {
        Self::new(Mapping::TwoPart(TwoPart::new(Shape::Cylinder)))
    }

    /// Three planar mappings, blended by the normal, in which the image is `size` units wide.
    pub fn triplanar(size: f32) -> Self {
        Self::new(Mapping::Triplanar(Triplanar { size, ..default() }))
    }

    /// Any intermediate shape, met by any ray.
    pub fn two_part(shape: Shape, ray: Ray) -> Self {
        Self::new(Mapping::TwoPart(TwoPart::new(shape).with_ray(ray)))
    }

    /// A slide projector at another entity, which shines along its -Z. `fov` is the vertical angle, in
    /// radians, and the picture keeps its image's shape. See [`Mapping::Projector`].
    pub fn projector(entity: Entity, fov: f32) -> Self {
        Self::new(Mapping::Projector(Lens::perspective(fov))).in_space(Space::Entity(entity))
    }

    /// Pins an image to four points of the XY plane: its top left, top right, bottom right and bottom left.
    pub fn homography(points: [Vec2; 4]) -> Self {
        Self::new(Mapping::Homography(Homography { points, ..default() }))
    }

    /// OpenGL's `GL_SPHERE_MAP`, in eye space.
    pub fn sphere_map() -> Self {
        Self::new(Mapping::SphereMap).in_space(Space::Eye)
    }

    /// The mesh's own UVs, for the sake of the [`transform`](Self::transform) or the
    /// [`evaluation`](Self::evaluation).
    pub fn mesh_uvs() -> Self {
        Self::new(Mapping::MeshUvs(UvChannel::Uv0))
    }

    /// Sets [`evaluation`](Self::evaluation).
    pub fn with_evaluation(self, evaluation: Evaluation) -> Self {
        Self { evaluation, ..self }
    }

    /// Sets [`space`](Self::space).
    pub fn in_space(self, space: Space) -> Self {
        Self { space, ..self }
    }

    /// Sets [`TextureTransform::scale`]: how many times the image repeats along s and t.
    pub fn with_scale(mut self, scale: Vec2) -> Self {
        self.transform.scale = scale;
        self
    }

    /// Sets [`TextureTransform::rotation`].
    pub fn with_rotation(mut self, radians: f32) -> Self {
        self.transform.rotation = radians;
        self
    }

    /// Sets [`TextureTransform::offset`].
    pub fn with_offset(mut self, offset: Vec2) -> Self {
        self.transform.offset = offset;
        self
    }

    /// Sets [`TextureTransform::scroll`].
    pub fn with_scroll(mut self, per_second: Vec2) -> Self {
        self.transform.scroll = per_second;
        self
    }
}

/// The space in which a [`TexGen`] takes the surface's points.
#[derive(Reflect, MapEntities, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::texgen"]
#[non_exhaustive]
pub enum Space {
    /// That of the entity with the component, before morphs and skinning. The texture sticks to the mesh.
    #[default]
    Object,
    /// The world. The texture stays where it is as the mesh moves through it.
    World,
    /// That of each camera, looking down -Z. The texture moves with the camera.
    Eye,
    /// That of another entity. Moving it rebuilds no material. Up to 232 entities can be followed.
    Entity(#[entities] Entity),
}

/// Where a [`TexGen`] is worked out. A triplanar mapping is always worked out at each fragment.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::texgen"]
#[non_exhaustive]
pub enum Evaluation {
    /// Exact, whatever the mesh.
    #[default]
    PerFragment,
    /// At the vertices, and interpolated with perspective, as in OpenGL. A triangle that straddles a
    /// seam shows the whole image backwards.
    PerVertex,
    /// At the vertices, and interpolated on the screen, which gives the warp of early consoles.
    Affine,
}

/// Changes generated coordinates: scale, then rotation, then offset.
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::texgen"]
#[non_exhaustive]
pub struct TextureTransform {
    /// Multiplies s and t. Default: 1.
    #[reflect(@-16.0..=16.0_f32)]
    pub scale: Vec2,
    /// Turns the picture counter-clockwise about (0, 0), in radians. Default: 0.
    #[reflect(@-3.2..=3.2_f32, @Unit::Radians)]
    pub rotation: f32,
    /// Added to s and t. Default: 0.
    #[reflect(@-1.0..=1.0_f32)]
    pub offset: Vec2,
    /// Added to the offset each second, by the GPU. Default: 0.
    #[reflect(@-2.0..=2.0_f32, @Unit::PerSecond)]
    pub scroll: Vec2,
}

impl_finite!(TextureTransform { scale, rotation, offset, scroll });

impl Default for TextureTransform {
    fn default() -> Self {
        Self { scale: Vec2::ONE, rotation: 0.0, offset: Vec2::ZERO, scroll: Vec2::ZERO }
    }
}
