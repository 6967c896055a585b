//! Reading and writing the texels of Bevy's uncompressed images.

use std::{borrow::Cow, sync::LazyLock};

use bevy::{
    prelude::*,
    render::render_resource::{TextureDataOrder, TextureDimension, TextureFormat},
};
use half::f16;
use image::{GenericImageView, Rgba};

use super::source_image::SourceImage;

static LINEAR_FROM_SRGB: LazyLock<[f32; 256]> =
    LazyLock::new(|| std::array::from_fn(|byte| Srgba::gamma_function(byte as f32 / 255.0)));

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Channel {
    Byte,
    Short,
    Half,
    Float,
}

impl Channel {
    fn bytes(self) -> usize {
        match self {
            Self::Byte => 1,
            Self::Short | Self::Half => 2,
            Self::Float => 4,
        }
    }
}

/// An image's first level, which reads as floats. Its layers or slices lie one below another.
pub(super) struct TexelReader<'a> {
    bytes: Cow<'a, [u8]>,
    size: UVec2,
    format: TextureFormat,
    pub channel: Channel,
    channels: usize,
    /// Colour channels are decoded from sRGB as they are read.
    pub srgb: bool,
    /// Whether the file behind the image held sRGB colours.
    pub holds_srgb: bool,
}

impl<'a> TexelReader<'a> {
    /// `None` if the texels are compressed, packed, or no longer in the main world.
    pub fn new(source: SourceImage<'a>) -> Option<Self> {
        use TextureFormat as Format;
        let (image, format) = (source.image, source.texture_descriptor.format);
        let channel = match format.remove_srgb_suffix() {
            Format::R8Unorm | Format::Rg8Unorm | Format::Rgba8Unorm | Format::Bgra8Unorm => Channel::Byte,
            Format::R16Uint
            | Format::Rg16Uint
            | Format::R16Unorm
            | Format::Rg16Unorm
            | Format::Rgba16Unorm => Channel::Short,
            Format::R16Float | Format::Rg16Float | Format::Rgba16Float => Channel::Half,
            Format::R32Float | Format::Rg32Float | Format::Rgba32Float => Channel::Float,
            _ => return None,
        };
        let (descriptor, channels) = (&image.texture_descriptor, usize::from(format.components()));
        let layers = descriptor.size.depth_or_array_layers;
        let level_length = |level: u32| {
            let UVec2 { x, y } = (image.size() >> level.min(31)).max(UVec2::ONE);
            x as usize * y as usize * channels * channel.bytes()
        };
        let (data, length) = (image.data.as_ref()?, level_length(0));
        // In an array from a DDS file, each layer is followed by its own mipmaps.
        let is_interleaved = image.data_order == TextureDataOrder::LayerMajor
            && descriptor.dimension == TextureDimension::D2
            && descriptor.mip_level_count > 1
            && layers > 1;
        let bytes = if is_interleaved {
            let stride: usize = (0..descriptor.mip_level_count).map(level_length).sum();
            let first_level = |layer: usize| data.get(layer * stride..layer * stride + length);
            Cow::Owned((0..layers as usize).map(first_level).collect::<Option<Vec<_>>>()?.concat())
        } else {
            Cow::Borrowed(data.get(..length * layers as usize)?)
        };
        let (size, holds_srgb) =
            (image.size() * UVec2::new(1, layers), format.is_srgb() || source.is_16_bit_srgb);
        Some(Self { bytes, size, format, channel, channels, srgb: false, holds_srgb })
    }

    /// A copy that a task can take.
    pub fn into_owned(self) -> TexelReader<'static> {
        let Self { bytes, size, format, channel, channels, srgb, holds_srgb } = self;
        TexelReader {
            bytes: Cow::Owned(bytes.into_owned()),
            size,
            format,
            channel,
            channels,
            srgb,
            holds_srgb,
        }
    }

    fn read(&self, index: usize, srgb: bool) -> f32 {
        let bytes = &self.bytes[index * self.channel.bytes()..];
        let value = match self.channel {
            Channel::Byte if srgb => return LINEAR_FROM_SRGB[usize::from(bytes[0])],
            Channel::Byte => f32::from(bytes[0]) / 255.0,
            Channel::Short => f32::from(u16::from_le_bytes([bytes[0], bytes[1]])) / 65535.0,
            Channel::Half => f16::from_le_bytes([bytes[0], bytes[1]]).to_f32(),
            Channel::Float => f32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]),
        };
        match value {
            _ if value.is_nan() => 0.0,
            _ if srgb => Srgba::gamma_function(value),
            _ => value.clamp(-1e30, 1e30),
        }
    }
}

impl GenericImageView for TexelReader<'_> {
    type Pixel = Rgba<f32>;

    fn dimensions(&self) -> (u32, u32) {
        self.size.into()
    }

    fn get_pixel(&self, x: u32, y: u32) -> Rgba<f32> {
        let first = (y as usize * self.size.x as usize + x as usize) * self.channels;
        let color = |channel| self.read(first + channel, self.srgb);
        let alpha = || self.read(first + self.channels - 1, false);
        Rgba(match self.format.remove_srgb_suffix() {
            // These are Bevy's formats for 16-bit grey, without and with alpha.
            TextureFormat::R16Uint => Vec3::splat(color(0)).extend(1.0).into(),
            TextureFormat::Rg16Uint => Vec3::splat(color(0)).extend(alpha()).into(),
            TextureFormat::Bgra8Unorm => [color(2), color(1), color(0), alpha()],
            _ if self.channels == 1 => [color(0), 0.0, 0.0, 1.0],
            _ if self.channels == 2 => [color(0), color(1), 0.0, 1.0],
            _ => [color(0), color(1), color(2), alpha()],
        })
    }
}

/// The bytes of linear `texels`. The format is 8-bit RGBA, or else has half floats.
pub(super) fn encode(texels: impl Iterator<Item = Vec4>, format: TextureFormat) -> Vec<u8> {
    let (mut bytes, channels) = (Vec::new(), usize::from(format.components()));
    let round = |value: f32| (value * 255.0).round() as u8;
    let nearest_srgb = |linear: f32| {
        let above = LINEAR_FROM_SRGB.partition_point(|&step| step < linear).clamp(1, 255);
        let below_is_nearer = linear - LINEAR_FROM_SRGB[above - 1] < LINEAR_FROM_SRGB[above] - linear;
        (above - usize::from(below_is_nearer)) as u8
    };
    for texel @ [red, green, blue, alpha] in texels.map(<[f32; 4]>::from) {
        match format {
            TextureFormat::Rgba8Unorm => bytes.extend(texel.map(round)),
            TextureFormat::Rgba8UnormSrgb => {
                bytes.extend([nearest_srgb(red), nearest_srgb(green), nearest_srgb(blue), round(alpha)]);
            }
            _ => {
                let half = |value: f32| f16::from_f32(value.clamp(-65504.0, 65504.0)).to_le_bytes();
                bytes.extend(texel.map(half)[..channels].as_flattened());
            }
        }
    }
    bytes
}
