//! What can be derived from an image, and how.

use std::convert::identity;

use bevy::{
    asset::RenderAssetUsages,
    math::FloatOrd,
    prelude::*,
    render::{
        render_resource::{Extent3d, TextureDimension, TextureFormat, TextureSampleType, TextureUsages},
        renderer::RenderDevice,
    },
};
use half::f16;
use veneer_math::{
    Texels,
    mipmap::{Alpha, smaller_levels},
    relief::HeightMap,
};

use super::{
    ImageStats,
    cubemap::{self, StatedLayout},
    error::ImageError,
    method::{Computed, Method},
    source_image::SourceImage,
    texels::{Channel, TexelReader, encode},
    voxels,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ImageOperation {
    /// Nothing is derived. The image is only checked.
    Original,
    /// Mipmaps of colours, which keep the coverage of a cut-out at this threshold.
    Color {
        cutout: Option<FloatOrd>,
    },
    /// Mipmaps of the numbers as they are stored, even if the file was loaded as sRGB.
    Data,
    /// A height map's slopes, then its heights in two parts whose sum keeps 22 bits, with mipmaps.
    Slopes,
    /// A 3D image with mipmaps: of colours, or else of the first channel as it is stored.
    Volume {
        is_colored: bool,
        is_stack: bool,
    },
    /// A cubemap with ever blurrier levels.
    Cubemap(StatedLayout),
    /// From such a cubemap, the two that Bevy's `EnvironmentMapLight` takes.
    DiffuseLight,
    SpecularLight,
}

impl ImageOperation {
    /// Whether the result is kept while nothing uses it.
    pub(super) fn is_cached(self) -> bool {
        matches!(self, Self::Original | Self::Color { .. } | Self::Data | Self::Slopes)
    }

    /// Whether the two differ at most in their settings.
    pub(super) fn is_like(self, other: Self) -> bool {
        std::mem::discriminant(&self) == std::mem::discriminant(&other)
    }

    /// Whether a shader can read `image` itself until the result is ready.
    pub(super) fn can_use_source(self, image: SourceImage, world: &World) -> bool {
        let needs_decoding = matches!(self, Self::Color { .. }) && image.is_16_bit_srgb;
        self.is_cached() && is_filterable(&image, world) && !needs_decoding
    }

    pub(super) fn check(self, image: &Image, world: &World) -> Result<(), ImageError> {
        if matches!(self, Self::Volume { .. }) {
            return Ok(());
        }
        let descriptor = &image.texture_descriptor;
        let device = world.get_resource::<RenderDevice>();
        let limit = device.map_or(u32::MAX, |device| device.limits().max_texture_dimension_2d);
        let UVec2 { x: width, y: height } = image.size();
        if width.min(height) == 0 || width.max(height) > limit {
            let cause = format!("is {width}x{height}, and this device takes 1 to {limit} texels a side");
            return Err(ImageError(cause, "Resize the image"));
        }
        if descriptor.dimension != TextureDimension::D2 || descriptor.sample_count > 1 {
            return Err(ImageError(
                "is not a plain 2D image".into(),
                "Use a 2D image that is not multisampled",
            ));
        }
        if !descriptor.usage.contains(TextureUsages::TEXTURE_BINDING)
            || !image.asset_usage.contains(RenderAssetUsages::RENDER_WORLD)
        {
            let hint = "Give it `RenderAssetUsages::RENDER_WORLD` and `TextureUsages::TEXTURE_BINDING`";
            return Err(ImageError("cannot be read by shaders".into(), hint));
        }
        let view = image.texture_view_descriptor.as_ref().and_then(|view| view.dimension);
        match self {
            Self::Cubemap(_) | Self::DiffuseLight | Self::SpecularLight => match sample_type(image, world) {
                Some(TextureSampleType::Float { .. }) => Ok(()),
                _ => Err(unreadable(image, "Use an RGB image")),
            },
            _ if descriptor.size.depth_or_array_layers > 1 || view.is_some_and(|view| view != default()) => {
                Err(ImageError("is a cubemap or an array".into(), "Use a 2D image with one layer"))
            }
            _ => Ok(()),
        }
    }

    /// There is at least one image, and each has passed the check. A cubemap's layout has been detected, if it can be.
    pub(super) fn method(self, images: &[SourceImage], world: &World) -> Result<Method, ImageError> {
        let on_gpu = |(task, blank)| Ok(Method::Gpu(task, Box::new(blank)));
        match self {
            Self::Cubemap(layout) => return on_gpu(cubemap::plan(images, layout)?),
            Self::DiffuseLight => return on_gpu(cubemap::plan_light_cubemap(true)),
            Self::SpecularLight => return on_gpu(cubemap::plan_light_cubemap(false)),
            Self::Volume { is_colored, is_stack } => {
                return voxels::plan(images, is_colored, is_stack, world);
            }
            _ => {}
        }
        let image = images[0];
        let filterable = is_filterable(&image, world);
        let has_mipmaps = image.texture_descriptor.mip_level_count > 1 && filterable && self != Self::Slopes;
        let is_derived = !image.is_written_by_gpu() && !has_mipmaps && self != Self::Original;
        match is_derived.then(|| TexelReader::new(image)).flatten().map(TexelReader::into_owned) {
            Some(stored) => Ok(Method::Cpu(Box::new(move || self.compute(stored)))),
            None if filterable => Ok(Method::Unchanged),
            None => Err(unreadable(
                &image,
                "Use an 8-bit or half-float image, or load this one with `RenderAssetUsages::MAIN_WORLD` too",
            )),
        }
    }

    fn compute(self, mut stored: TexelReader) -> Computed {
        let (least, greatest) = in_order(&stored)
            .fold((Vec4::MAX, Vec4::MIN), |(min, max), texel| (min.min(texel), max.max(texel)));

        let eight_bit = stored.channel == Channel::Byte;
        let format = |narrow| if eight_bit { narrow } else { TextureFormat::Rgba16Float };
        let image = match self {
            Self::Color { cutout } => {
                stored.srgb = stored.holds_srgb;
                let narrow =
                    if stored.srgb { TextureFormat::Rgba8UnormSrgb } else { TextureFormat::Rgba8Unorm };
                with_mipmaps(
                    &stored,
                    cutout.map_or(Alpha::Opacity, |at| Alpha::Cutout(at.0)),
                    format(narrow),
                    identity,
                )
            }
            Self::Slopes => {
                let heights = HeightMap::new(&stored);
                drop(stored);
                let heights = if eight_bit { heights.without_terraces(1.0 / 255.0) } else { heights };
                let with_remainder = |texel: Vec4| texel.with_w(texel.z - f16::from_f32(texel.z).to_f32());
                with_mipmaps(&heights, Alpha::Data, TextureFormat::Rgba16Float, with_remainder)
            }
            _ => with_mipmaps(&stored, Alpha::Data, format(TextureFormat::Rgba8Unorm), identity),
        };
        Computed {
            stats: ImageStats {
                has_alpha: least.w < 1.0,
                range: [least.x, greatest.x],
                ..ImageStats::guess(&image)
            },
            image,
        }
    }
}

fn sample_type(image: &Image, world: &World) -> Option<TextureSampleType> {
    image.texture_descriptor.format.sample_type(None, world.get_resource().map(RenderDevice::features))
}

fn is_filterable(image: &Image, world: &World) -> bool {
    sample_type(image, world) == Some(TextureSampleType::Float { filterable: true })
}

fn unreadable(image: &Image, hint: &'static str) -> ImageError {
    ImageError(
        format!("has the format {:?}, which cannot be used here", image.texture_descriptor.format),
        hint,
    )
}

fn in_order(texels: &impl Texels) -> impl Iterator<Item = Vec4> {
    texels.pixels().map(|(_, _, texel)| texel.0.into())
}

fn with_mipmaps(
    texels: &impl Texels,
    alpha: Alpha,
    format: TextureFormat,
    finish: fn(Vec4) -> Vec4,
) -> Image {
    let (width, height) = texels.dimensions();
    let levels = smaller_levels(texels, alpha);
    let bytes = encode(in_order(texels).chain(levels.iter().flat_map(in_order)).map(finish), format);
    let size = Extent3d { width, height, depth_or_array_layers: 1 };
    let mut image = Image::new_uninit(size, TextureDimension::D2, format, RenderAssetUsages::RENDER_WORLD);
    image.texture_descriptor.mip_level_count = 1 + levels.len() as u32;
    image.data = Some(bytes);
    image
}
