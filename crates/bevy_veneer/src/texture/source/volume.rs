//! 3D images.

use bevy::prelude::*;

use super::{Ramp, Scan};
use crate::diagnostics::impl_finite;

/// A 3D image, shown where the surface cuts it: a scan, a stack of slices or a baked pattern.
///
/// It fills the bounds of the mesh, unless its user has coordinates or the entity a
/// [`TexGen`](crate::TexGen), whose (s, t, r) then run from 0 to 1 across it. Beyond it, every channel is
/// zero. As a layer, what is transparent is cut away. A mesh can read two volumes.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::{Mapping, Ramp, prelude::*}};
/// fn examine(slice: Single<Entity, With<Mesh3d>>, mut commands: Commands, assets: Res<AssetServer>) {
///     let head = Volume::scan(assets.load("head.mhd")).with_ramp(Ramp::heat().without(0.0..=0.05));
///     // The head stays in this entity's cube from -1 to 1 while the slice moves through it.
///     let place = commands.spawn(Transform::from_xyz(0.0, 1.0, 0.0)).id();
///     let in_place = TexGen::new(Mapping::Bounds).in_space(Space::Entity(place));
///     commands.entity(*slice).insert(TextureLayers::from(Layer::of(head).with_coordinates(in_place)));
/// }
/// ```
#[derive(Reflect, Clone, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::source::volume"]
#[non_exhaustive]
#[doc(alias("3D texture", "CT", "MRI", "GL_TEXTURE_3D"))]
pub struct Volume {
    /// Default: one white voxel.
    pub voxels: Voxels,
    /// Colours the first channel. Default: the voxels' own colours, or grey.
    pub ramp: Option<Ramp>,
    /// The first channel at the ramp's start. Default: 0.
    #[reflect(@0.0..=1.0_f32)]
    pub min: f32,
    /// The first channel at the ramp's end. Default: 1.
    #[reflect(@0.0..=1.0_f32)]
    pub max: f32,
    /// The size of one voxel, in any unit. The volume then keeps its proportions, in the middle of the
    /// bounds. Default: a scan's own, while other voxels stretch to fill the bounds.
    #[reflect(@0.1..=8.0_f32)]
    pub spacing: Option<Vec3>,
    /// Repeats it throughout space instead. One copy is the cube from 0 to 1, placed by this. Default: none.
    pub tile: Option<Transform>,
}

impl_finite!(Volume { ramp, min, max, spacing, tile; voxels });

/// Where a [`Volume`]'s voxels come from: at most 2048 a side, and 512³ in all.
#[derive(Reflect, Clone, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::source::volume"]
#[non_exhaustive]
pub enum Voxels {
    /// A 3D image or an array. Its first voxel is the least corner.
    Image(Handle<Image>),
    /// 2D images of one size, from the back to the front. Each reads upright from +Z.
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
    /// Any voxels.
    pub fn of(voxels: Voxels) -> Self {
        Self { voxels, ramp: None, min: 0.0, max: 1.0, spacing: None, tile: None }
    }

    /// [`Voxels::Image`].
    pub fn new(image: Handle<Image>) -> Self {
        Self::of(Voxels::Image(image))
    }

    /// [`Voxels::Slices`].
    pub fn slices(slices: impl IntoIterator<Item = Handle<Image>>) -> Self {
        Self::of(Voxels::Slices(slices.into_iter().collect()))
    }

    /// [`Voxels::Scan`].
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
