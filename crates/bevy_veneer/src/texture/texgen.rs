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
    load_shader_library!(app, "texgen/mapping.wesl");
    load_shader_library!(app, "texgen/texgen.wesl");
    add_technique::<TexGen>(app);
}

/// A component that generates texture coordinates in the shader, so that a mesh needs no UVs.
///
/// The coordinates are called s and t, and mean the same as u and v: (0, 0) is an image's top left corner. They are
/// used by the `StandardMaterial`'s textures, and by the entity's [`BumpMap`](crate::BumpMap) and
/// [`TextureLayers`](crate::TextureLayers). The images get mipmaps, and repeat unless they have a sampler of their own
/// or the entity has a [`Sampling`](crate::Sampling).
///
/// If you are unsure which mapping to use, start with [`TexGen::triplanar`]. On an ancestor, the component applies to
/// every mesh below, and treats them as one model.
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
#[doc(alias("texture coordinates", "box mapping", "world-space UV", "UV scroll", "projector"))]
#[doc(alias("projective texture"))]
pub struct TexGen {
    /// The formula that turns a point on the surface into coordinates. Default: [`Mapping::Triplanar`].
    #[entities]
    pub mapping: Mapping,
    /// The space in which that point is measured, which decides what the texture moves with.
    /// Default: [`Space::Object`].
    #[entities]
    pub space: Space,
    /// Scales, rotates, offsets and scrolls the generated coordinates, before the material's own `uv_transform`.
    /// Default: no change.
    pub transform: TextureTransform,
    /// Whether the mapping is computed for each fragment or each vertex. Default: [`Evaluation::PerFragment`].
    pub evaluation: Evaluation,
}

impl_finite!(TexGen { mapping, transform; space, evaluation });

impl TexGen {
    /// Creates a `TexGen` with any mapping, in object space.
    pub fn new(mapping: Mapping) -> Self {
        Self { mapping, ..default() }
    }

    /// Projects the image along one direction. Each coordinate is the dot product of its plane with (x, y, z, 1), so
    /// the length of the plane's xyz is the number of repeats in one unit.
    pub fn planar(s: Vec4, t: Vec4) -> Self {
        Self::new(Mapping::Planar(Planes::new(s, t)))
    }

    /// Wraps the image like a world map, around the centre of the mesh's bounds. See [`Shape::Sphere`].
    pub fn spherical() -> Self {
        Self::new(Mapping::TwoPart(TwoPart::new(Shape::Sphere)))
    }

    /// Wraps the image like the label of a can, around the mesh's bounds. See [`Shape::Cylinder`].
    pub fn cylindrical() -> Self {
        Self::new(Mapping::TwoPart(TwoPart::new(Shape::Cylinder)))
    }

    /// Projects the image along X, Y and Z, and blends the three by the normal. It repeats every `size` units, and its
    /// tiles stay square on an entity that is scaled unevenly.
    pub fn triplanar(size: f32) -> Self {
        Self::new(Mapping::Triplanar(Triplanar { size, ..default() }))
    }

    /// Wraps the image on `shape`, and carries it to the surface along `ray`. See [`TwoPart`].
    pub fn two_part(shape: Shape, ray: Ray) -> Self {
        Self::new(Mapping::TwoPart(TwoPart::new(shape).with_ray(ray)))
    }

    /// Shines the image from another entity along its -Z, like a slide projector. `fov` is the vertical angle in
    /// radians, and the image keeps its aspect ratio. See [`Mapping::Projector`].
    pub fn projector(entity: Entity, fov: f32) -> Self {
        Self::new(Mapping::Projector(Lens::perspective(fov))).in_space(Space::Entity(entity))
    }

    /// Pins an image to four points of the XY plane: its top left, top right, bottom right and bottom left.
    pub fn homography(points: [Vec2; 4]) -> Self {
        Self::new(Mapping::Homography(Homography { points, ..default() }))
    }

    /// Looks the reflected view direction up in an image of a mirror ball, in eye space. This is OpenGL's
    /// `GL_SPHERE_MAP`.
    pub fn sphere_map() -> Self {
        Self::new(Mapping::SphereMap).in_space(Space::Eye)
    }

    /// Uses the mesh's own UVs, so that you can give them a [`transform`](Self::transform) or an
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

/// The coordinate space in which a [`TexGen`] measures the points of a surface.
#[derive(Reflect, MapEntities, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::texgen"]
#[non_exhaustive]
pub enum Space {
    /// The local space of the entity with the component, before morphs and skinning. The texture sticks to the mesh.
    #[default]
    Object,
    /// World space. The texture stays still while the mesh moves through it.
    World,
    /// The view space of each camera, which looks along -Z. The texture moves with the camera.
    Eye,
    /// The local space of another entity. The texture moves with it.
    Entity(#[entities] Entity),
}

/// The shader stage in which a [`TexGen`] is computed. A triplanar mapping is always computed for each fragment.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::texgen"]
#[non_exhaustive]
pub enum Evaluation {
    /// For each fragment, which is exact however coarse the mesh is.
    #[default]
    PerFragment,
    /// At the vertices, and interpolated with perspective correction, as in OpenGL. A triangle that crosses a seam
    /// shows the whole image backwards.
    PerVertex,
    /// At the vertices, and interpolated without perspective correction, which warps textures as early consoles did.
    #[doc(alias("PS1", "PSX"))]
    Affine,
}

/// A transform of generated texture coordinates, which applies a scale, then a rotation, then an offset.
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::texgen"]
#[non_exhaustive]
pub struct TextureTransform {
    /// Multiplies s and t, so 2 repeats the image twice as often. Default: (1, 1).
    #[reflect(@-16.0..=16.0_f32)]
    pub scale: Vec2,
    /// Rotates the image counter-clockwise about (0, 0), in radians. Default: 0.
    #[reflect(@-3.2..=3.2_f32, @Unit::Radians)]
    pub rotation: f32,
    /// Added to s and t, in repeats of the image. Default: (0, 0).
    #[reflect(@-1.0..=1.0_f32)]
    pub offset: Vec2,
    /// How fast the offset changes, in repeats per second. The GPU animates it. Default: (0, 0).
    #[reflect(@-2.0..=2.0_f32, @Unit::PerSecond)]
    pub scroll: Vec2,
}

impl_finite!(TextureTransform { scale, rotation, offset, scroll });

impl Default for TextureTransform {
    fn default() -> Self {
        Self { scale: Vec2::ONE, rotation: 0.0, offset: Vec2::ZERO, scroll: Vec2::ZERO }
    }
}
