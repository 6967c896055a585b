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
use crate::{diagnostics::impl_finite, surface::add_technique};

pub(crate) fn plugin(app: &mut App) {
    load_shader_library!(app, "layers/combine.wesl");
    load_shader_library!(app, "layers/layers.wesl");
    add_technique::<TextureLayers>(app);
}

/// A component that draws up to four textures over a mesh's material, such as decals, light maps, colour maps,
/// patterns and volumes.
///
/// Each [`Layer`] is drawn over those before it. On an ancestor, the component applies to every mesh below.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::{ColorMap, Ramp, Scalar, prelude::*}};
/// fn spawn_hill(mut commands: Commands, assets: Res<AssetServer>) {
///     commands.spawn((
///         Mesh3d(assets.add(Sphere::new(1.0).into())),
///         MeshMaterial3d::<StandardMaterial>(assets.add(Color::WHITE.into())),
///         TextureLayers::new([
///             Layer::color_map(ColorMap::new(Scalar::Height, -1.0..=1.0, Ramp::terrain())),
///             Layer::isolines(Scalar::Height, 0.2),
///             Layer::decal(assets.load("flag.png"), Vec3::Z, 0.5),
///         ]),
///     ));
/// }
/// ```
#[derive(Component, Reflect, Clone, Debug, Default, PartialEq)]
#[reflect(Component, Default, Clone, Debug)]
#[type_path = "bevy_veneer::layers"]
#[non_exhaustive]
#[doc(alias("glTexEnv", "multitexturing", "decal", "light map", "detail texture", "texture blending"))]
#[doc(alias("overlay"))]
pub struct TextureLayers {
    /// The layers, from the lowest to the uppermost. There can be at most four. Default: empty.
    #[entities]
    pub layers: Vec<Layer>,
}

impl TextureLayers {
    /// Creates a stack of layers, from the lowest to the uppermost.
    pub fn new(layers: impl IntoIterator<Item = Layer>) -> Self {
        Self { layers: layers.into_iter().collect() }
    }
}

impl From<Layer> for TextureLayers {
    fn from(layer: Layer) -> Self {
        Self::new([layer])
    }
}

/// One texture in [`TextureLayers`], with its placement and its blend mode.
#[derive(Reflect, MapEntities, Clone, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::layers"]
#[non_exhaustive]
#[doc(alias("decal", "sticker", "texture unit"))]
pub struct Layer {
    /// The image, pattern or other source that the layer shows. Default: a white image.
    pub source: Source,
    /// The layer's own texture coordinates. Default: `None`, which places an image like the material's textures. A
    /// [`Pattern`](crate::Pattern) and a [`Volume`](crate::Volume) each document their own placement.
    #[entities]
    pub coordinates: Option<TexGen>,
    /// How an image wraps and is filtered. Default: `None`, which uses the entity's [`Sampling`], or else the image's
    /// own sampler.
    pub sampling: Option<Sampling>,
    /// How the layer is blended with what is beneath it. Default: [`Combine::Modulate`], which multiplies.
    pub combine: Combine,
    /// The property of the surface that the layer changes. Default: [`Attribute::Diffuse`], the base colour.
    pub attribute: Attribute,
    /// How much effect the layer has, from 0 (none) to 1 (full). Default: 1.
    #[reflect(@0.0..=1.0_f32)]
    pub strength: f32,
    /// Limits the layer to a range of slopes. The slope is the angle between the surface's normal and the world's +Y,
    /// in radians, so it is 0 on level ground and π/2 on a wall. Default: `None`, for no limit.
    pub slope: Option<MaskRange>,
    /// Limits the layer to a range of the world's y, in world units. Default: `None`, for no limit.
    pub height: Option<MaskRange>,
}

impl_finite!(Layer { source, coordinates, sampling, combine, strength, slope, height; attribute });

impl Default for Layer {
    fn default() -> Self {
        Self::image(default())
    }
}

impl Layer {
    /// Creates a layer that multiplies the base colour by any [`Source`].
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

    /// Creates a layer that multiplies the base colour by an image.
    pub fn image(image: Handle<Image>) -> Self {
        Self::of(Source::Image(image))
    }

    /// Creates a decal: one undistorted copy of an image, facing +Z. `center` and `width` are in object space. For
    /// other directions, use [`Layer::decal_at`].
    pub fn decal(image: Handle<Image>, center: Vec3, width: f32) -> Self {
        Self::decal_at(image, Decal::new(center, width))
    }

    /// Creates a decal with any position and direction in object space.
    pub fn decal_at(image: Handle<Image>, place: Decal) -> Self {
        Self::image(image).with_combine(Combine::Decal).with_coordinates(TexGen::new(Mapping::Decal(place)))
    }

    /// Creates a label, as on a bottle: one undistorted copy of an image that wraps `angle` radians around the
    /// object's Y axis.
    pub fn label(image: Handle<Image>, angle: f32) -> Self {
        Self::image(image)
            .with_combine(Combine::Decal)
            .with_coordinates(TexGen::new(Mapping::CylinderDecal(CylinderDecal::new(angle))))
    }

    /// Creates a layer that multiplies the lit colour by an image on the mesh's second set of UVs.
    pub fn light_map(image: Handle<Image>) -> Self {
        Self::image(image)
            .with_attribute(Attribute::Lit)
            .with_coordinates(TexGen::new(Mapping::MeshUvs(UvChannel::Uv1)))
    }

    /// Creates a layer that replaces the base colour with a [`ColorMap`]. The surface is cut away where the ramp is
    /// transparent.
    pub fn color_map(map: ColorMap) -> Self {
        Self::of(Source::ColorMap(map)).with_combine(Combine::Replace)
    }

    /// Creates contour lines: a thin black line wherever `scalar` is a multiple of `interval`.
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
