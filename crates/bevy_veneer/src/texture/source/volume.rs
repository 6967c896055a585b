//! 3D images.

use bevy::prelude::*;

use super::{Ramp, Scan};
use crate::diagnostics::impl_finite;

/// A 3D texture, such as a medical scan, a stack of slices or a baked pattern. Each point of a surface shows the voxel
/// at that point.
///
/// It fills the mesh's bounding box. If the layer or component that uses it has `coordinates`, or the entity has a
/// [`TexGen`](crate::TexGen), their (s, t, r) run from 0 to 1 across it instead. Outside the volume every channel is
/// zero. In a layer, the surface is cut away where the volume is transparent. A mesh can read at most two volumes.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::{Mapping, Ramp, prelude::*}};
/// fn spawn_slice(mut commands: Commands, assets: Res<AssetServer>) {
///     let head = Volume::scan(assets.load("head.mhd")).with_ramp(Ramp::heat().without(0.0..=0.05));
///     // The head stays in this entity's cube from -1 to 1 while the slice moves through it.
///     let anchor = commands.spawn(Transform::IDENTITY).id();
///     let coordinates = TexGen::new(Mapping::Bounds).in_space(Space::Entity(anchor));
///     commands.spawn((
///         Mesh3d(assets.add(Rectangle::new(2.0, 2.0).into())),
///         MeshMaterial3d::<StandardMaterial>(assets.add(Color::WHITE.into())),
///         TextureLayers::from(Layer::of(head).with_coordinates(coordinates)),
///     ));
/// }
/// ```
#[derive(Reflect, Clone, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::source::volume"]
#[non_exhaustive]
#[doc(alias("3D texture", "CT", "MRI", "GL_TEXTURE_3D"))]
pub struct Volume {
    /// The image, slices or scan that holds the voxels. Default: one white voxel.
    pub voxels: Voxels,
    /// A gradient that colours the first channel. Default: `None`, which shows the voxels' own colours, or grey if
    /// they have none.
    pub ramp: Option<Ramp>,
    /// The value of the first channel at which the ramp starts. Default: 0.
    #[reflect(@0.0..=1.0_f32)]
    pub min: f32,
    /// The value of the first channel at which the ramp ends. Default: 1.
    #[reflect(@0.0..=1.0_f32)]
    pub max: f32,
    /// The size of one voxel, in any unit. With this, the volume keeps its proportions and is centred in the bounding
    /// box. Default: `None`, with which a scan uses its own spacing and other voxels stretch to fill the box.
    #[reflect(@0.1..=8.0_f32)]
    pub spacing: Option<Vec3>,
    /// Makes the volume repeat throughout space, instead of filling the bounding box. One copy is the cube from 0 to
    /// 1, placed by this transform. Default: `None`.
    pub tile: Option<Transform>,
}

impl_finite!(Volume { ramp, min, max, spacing, tile; voxels });

/// The data of a [`Volume`], which can have at most 2048 voxels a side and 512³ in all.
#[derive(Reflect, Clone, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::source::volume"]
#[non_exhaustive]
pub enum Voxels {
    /// A 3D image or an array of 2D images. Its first voxel is at the corner with the lowest x, y and z.
    Image(Handle<Image>),
    /// 2D images of one size, from back to front. Each is upright when seen from +Z.
    Slices(Vec<Handle<Image>>),
    /// A MetaImage file.
    Scan(Handle<Scan>),
}

impl Default for Voxels {
    fn default() -> Self {
        Self::Image(default())
    }
}

impl Default for Volume {
    fn default() -> Self {
        Self::of(default())
    }
}

impl Volume {
    /// Creates a volume from any [`Voxels`].
    pub fn of(voxels: Voxels) -> Self {
        Self { voxels, ramp: None, min: 0.0, max: 1.0, spacing: None, tile: None }
    }

    /// Creates a volume from a 3D image or an array. See [`Voxels::Image`].
    pub fn new(image: Handle<Image>) -> Self {
        Self::of(Voxels::Image(image))
    }

    /// Creates a volume from 2D images. See [`Voxels::Slices`].
    pub fn slices(slices: impl IntoIterator<Item = Handle<Image>>) -> Self {
        Self::of(Voxels::Slices(slices.into_iter().collect()))
    }

    /// Creates a volume from a MetaImage file. See [`Scan`].
    pub fn scan(scan: Handle<Scan>) -> Self {
        Self::of(Voxels::Scan(scan))
    }

    /// Sets [`ramp`](Self::ramp).
    pub fn with_ramp(self, ramp: Ramp) -> Self {
        Self { ramp: Some(ramp), ..self }
    }

    /// Sets [`min`](Self::min) and [`max`](Self::max).
    pub fn with_range(self, range: std::ops::RangeInclusive<f32>) -> Self {
        Self { min: *range.start(), max: *range.end(), ..self }
    }

    /// Sets [`spacing`](Self::spacing).
    pub fn with_spacing(self, spacing: Vec3) -> Self {
        Self { spacing: Some(spacing), ..self }
    }

    /// Sets [`tile`](Self::tile).
    pub fn with_tile(self, tile: Transform) -> Self {
        Self { tile: Some(tile), ..self }
    }
}
