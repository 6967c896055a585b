//! A loaded image, with what its file tells of it.

use bevy::{
    prelude::*,
    render::render_resource::{TextureDataOrder, TextureFormat, TextureUsages},
};

#[derive(Clone, Copy, Deref)]
pub(super) struct SourceImage<'a> {
    #[deref]
    pub image: &'a Image,
    /// Whether it holds sRGB colours in 16 bits. No texture format says so, and so the GPU does not decode them.
    pub is_16_bit_srgb: bool,
}

impl<'a> SourceImage<'a> {
    pub fn new(image: &'a Image, handle: &Handle<Image>) -> Self {
        use TextureFormat::{R16Uint, Rg16Uint, Rgba16Unorm};
        // Bevy gives these formats to 16-bit PNGs and TIFFs. A KTX2 or DDS file states its format, and means it.
        // One within a glTF file has no extension, but only Bevy's KTX2 loader sets this order.
        let states_its_format = has_extension(handle, "dds")
            || has_extension(handle, "ktx2")
            || image.data_order == TextureDataOrder::MipMajor;
        let is_16_bit = matches!(image.texture_descriptor.format, R16Uint | Rg16Uint | Rgba16Unorm);
        Self { image, is_16_bit_srgb: is_16_bit && !states_its_format }
    }

    /// Whether its texels come from the GPU, so that the CPU's copy says nothing.
    pub fn is_written_by_gpu(&self) -> bool {
        self.texture_descriptor
            .usage
            .intersects(TextureUsages::RENDER_ATTACHMENT | TextureUsages::STORAGE_BINDING)
    }
}

pub(super) fn has_extension<A: Asset>(handle: &Handle<A>, extension: &str) -> bool {
    handle
        .path()
        .and_then(|path| path.path().extension())
        .is_some_and(|own| own.eq_ignore_ascii_case(extension))
}
