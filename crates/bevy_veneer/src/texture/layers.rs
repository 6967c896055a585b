//! Textures stacked on a material.

mod combine;
mod mask;
mod technique;

use std::ops::RangeBounds;

use bevy::{ecs::entity::MapEntities, mesh::UvChannel, prelude::*, shader::load_shader_library};

pub use self::{
    combine::{Attribute, Combine},
    mask::MaskRange,
};
use super::{ColorMap, CylinderDecal, Decal, Isolines, Mapping, Sampling, Scalar, Source, TexGen};
use crate::{diagnostics::impl_finite, reflect::OmitIfUnset, surface::add_technique};

pub(crate) fn plugin(app: &mut App) {
    load_shader_library!(app, "layers/combine.wgsl");
    load_shader_library!(app, "layers/layers.wgsl");
    add_technique::<TextureLayers>(app);
}

/// Up to four textures over the entity's material, the first lowest: decals, light maps, colour maps,
/// patterns and volumes.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::{ColorMap, Ramp, Scalar, prelude::*}};
/// fn decorate(hill: Single<Entity, With<Mesh3d>>, mut commands: Commands, assets: Res<AssetServer>) {
///     commands.entity(*hill).insert(TextureLayers::new([
///         Layer::color_map(ColorMap::new(Scalar::Height, 0.0..=40.0, Ramp::terrain())),
///         Layer::isolines(Scalar::Height, 5.0),
///         Layer::decal(assets.load("flag.png"), Vec3::new(0.0, 20.0, 12.0), 3.0),
///     ]));
/// }
/// ```
#[derive(Component, Reflect, Clone, Debug, Default, PartialEq)]
#[reflect(Component, Default, Clone, Debug)]
#[type_path = "bevy_veneer::layers"]
#[non_exhaustive]
#[doc(alias("glTexEnv", "multitexturing", "decal", "light map", "detail texture"))]
pub struct TextureLayers {
    /// In the order in which they are applied. Default: none.
    #[entities]
    pub layers: Vec<Layer>,
}

impl_finite!(TextureLayers { layers });

impl TextureLayers {
    /// These layers, the first lowest.
    pub fn new(layers: impl IntoIterator<Item = Layer>) -> Self {
        Self { layers: layers.into_iter().collect() }
    }
}

impl From<Layer> for TextureLayers {
    fn from(layer: Layer) -> Self {
        Self::new([layer])
    }
}

/// One of [`TextureLayers`]: what it shows, where, and how that joins what is beneath.
#[derive(Reflect, MapEntities, Clone, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::layers"]
#[non_exhaustive]
pub struct Layer {
    /// What it shows. Default: plain white.
    pub source: Source,
    /// Where it lies. Default: as the material's own textures do.
    #[entities]
    pub coordinates: Option<TexGen>,
    /// How an image is read. Default: by the entity's `Sampling`, or else the image's sampler.
    pub sampling: Option<Sampling>,
    /// How it joins what is beneath. Default: it modulates.
    pub combine: Combine,
    /// What it changes. Default: the diffuse colour.
    pub attribute: Attribute,
    /// Fades the layer in, from 0 to 1. Default: 1.
    #[reflect(@0.0..=1.0_f32)]
    pub strength: f32,
    /// Shows it only where the surface is this steep. The slope is the angle between the surface's normal and the
    /// world's +Y, in radians, so level ground has 0 and a wall π/2. Default: everywhere.
    #[reflect(@OmitIfUnset)]
    pub slope: Option<MaskRange>,
    /// Shows it only where the surface is at this y in the world. Default: everywhere.
    #[reflect(@OmitIfUnset)]
    pub height: Option<MaskRange>,
}

impl_finite!(Layer { source, coordinates, sampling, combine, strength, slope, height; attribute });

impl Default for Layer {
    fn default() -> Self {
        Self::image(default())
    }
}

impl Layer {
    /// Any source, which modulates the diffuse colour.
    pub fn of(source: impl Into<Source>) -> Self {
        Self {
            source: source.into(),
            coordinates: None,
            sampling: None,
            combine: default(),
            attribute: default(),
            strength: 1.0,
            slope: None,
            height: None,
        }
    }

    /// An image that modulates the diffuse colour.
    pub fn image(image: Handle<Image>) -> Self {
        Self::of(Source::Image(image))
    }

    /// One undistorted copy of an image that faces +Z, in object space. For other directions, see
    /// [`Layer::decal_at`].
    pub fn decal(image: Handle<Image>, center: Vec3, width: f32) -> Self {
        Self::decal_at(image, Decal::new(center, width))
    }

    /// One undistorted copy of an image, anywhere in object space.
    pub fn decal_at(image: Handle<Image>, place: Decal) -> Self {
        Self::image(image).with_combine(Combine::Decal).with_coordinates(TexGen::new(Mapping::Decal(place)))
    }

    /// One undistorted copy of an image over `angle` radians of a cylinder about the object's Y axis.
    pub fn label(image: Handle<Image>, angle: f32) -> Self {
        Self::image(image)
            .with_combine(Combine::Decal)
            .with_coordinates(TexGen::new(Mapping::CylinderDecal(CylinderDecal::new(angle))))
    }

    /// Multiplies the lit colour by an image on the mesh's second set of UVs.
    pub fn light_map(image: Handle<Image>) -> Self {
        Self::image(image)
            .with_attribute(Attribute::Lit)
            .with_coordinates(TexGen::new(Mapping::MeshUvs(UvChannel::Uv1)))
    }

    /// Replaces the diffuse colour by that of a number. Transparent parts of the ramp cut the surface away.
    pub fn color_map(map: ColorMap) -> Self {
        Self::of(Source::ColorMap(map)).with_combine(Combine::Replace)
    }

    /// A thin black line wherever `scalar` is a multiple of `interval`.
    pub fn isolines(scalar: Scalar, interval: f32) -> Self {
        Self::of(Source::Isolines(Isolines::new(scalar, interval))).with_combine(Combine::Decal)
    }

    /// Sets [`coordinates`](Self::coordinates).
    pub fn with_coordinates(self, coordinates: TexGen) -> Self {
        Self { coordinates: Some(coordinates), ..self }
    }

    /// Sets [`sampling`](Self::sampling).
    pub fn with_sampling(self, sampling: Sampling) -> Self {
        Self { sampling: Some(sampling), ..self }
    }

    /// Sets [`combine`](Self::combine).
    pub fn with_combine(self, combine: Combine) -> Self {
        Self { combine, ..self }
    }

    /// Sets [`attribute`](Self::attribute).
    pub fn with_attribute(self, attribute: Attribute) -> Self {
        Self { attribute, ..self }
    }

    /// Sets [`strength`](Self::strength).
    pub fn with_strength(self, strength: f32) -> Self {
        Self { strength, ..self }
    }

    /// Sets [`slope`](Self::slope). See [`MaskRange`] for an example.
    pub fn with_slope(self, radians: impl RangeBounds<f32>, softness: f32) -> Self {
        Self { slope: Some(MaskRange::new(radians, softness)), ..self }
    }

    /// Sets [`height`](Self::height). See [`MaskRange`] for an example.
    pub fn with_height(self, range: impl RangeBounds<f32>, softness: f32) -> Self {
        Self { height: Some(MaskRange::new(range, softness)), ..self }
    }
}
