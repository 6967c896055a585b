//! How an image operation is carried out, and what it gives.

use bevy::{prelude::*, render::render_resource::TextureFormat};

use super::cubemap::CubemapSource;

pub(super) enum Method {
    Unchanged,
    Cpu(Box<dyn FnOnce() -> Computed + Send>),
    /// Draw into this blank image.
    Gpu(CubemapSource, Box<Image>),
}

pub(super) struct Computed {
    pub image: Image,
    pub stats: ImageStats,
}

/// What reading an image has shown about it.
#[derive(Clone, Copy)]
pub(crate) struct ImageStats {
    /// Whether any texel may be less than opaque.
    pub has_alpha: bool,
    /// The least and the greatest of the first channel.
    pub range: [f32; 2],
    /// Whether the GPU decodes the resolved image from sRGB.
    pub is_srgb: bool,
    /// Whether its channels run from -1 to 1.
    pub is_signed: bool,
}

impl ImageStats {
    /// Of an image whose texels have not been read, only the format can tell.
    pub(super) fn guess(image: &Image) -> Self {
        let format = image.texture_descriptor.format;
        let is_signed = {
            use TextureFormat::*;
            matches!(format, Rg8Snorm | Rgba8Snorm | Rg16Snorm | Rgba16Snorm | Bc5RgSnorm | EacRg11Snorm)
        };
        Self { has_alpha: format.components() == 4, range: [0.0, 1.0], is_srgb: format.is_srgb(), is_signed }
    }
}
