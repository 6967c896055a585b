//! Reading single texels of a block-compressed image.

use bevy::{prelude::*, render::render_resource::TextureFormat};
use image::{GenericImageView, Rgba};

/// The side of a block, in texels.
const SIDE: usize = 4;

type Block = [[f32; 4]; SIDE * SIDE];

/// The first level of an image in one of the BC formats that hold colours. Each read decodes a block, so it suits a
/// few samples of a large image.
pub(super) struct BlockReader<'a> {
    bytes: &'a [u8],
    size: UVec2,
    block_length: usize,
    is_srgb: bool,
    decode: fn(&[u8]) -> Block,
}

impl<'a> BlockReader<'a> {
    /// `None` for another format, or if the texels are no longer in the main world.
    pub fn new(image: &'a Image) -> Option<Self> {
        let format = image.texture_descriptor.format;
        let decode: fn(&[u8]) -> Block = match format.remove_srgb_suffix() {
            TextureFormat::Bc1RgbaUnorm => |block| decode_bytes(block, bcdec_rs::bc1),
            TextureFormat::Bc2RgbaUnorm => |block| decode_bytes(block, bcdec_rs::bc2),
            TextureFormat::Bc3RgbaUnorm => |block| decode_bytes(block, bcdec_rs::bc3),
            TextureFormat::Bc7RgbaUnorm => |block| decode_bytes(block, bcdec_rs::bc7),
            TextureFormat::Bc6hRgbUfloat => |block| decode_floats(block, false),
            TextureFormat::Bc6hRgbFloat => |block| decode_floats(block, true),
            _ => return None,
        };
        let (size, block_length) = (image.size(), format.block_copy_size(None)? as usize);
        let blocks = (size.x as usize).div_ceil(SIDE) * (size.y as usize).div_ceil(SIDE);
        let bytes = image.data.as_ref()?.get(..blocks * block_length)?;
        Some(Self { bytes, size, block_length, is_srgb: format.is_srgb(), decode })
    }
}

fn decode_bytes(block: &[u8], decode: fn(&[u8], &mut [u8], usize)) -> Block {
    let mut texels = [[0; 4]; SIDE * SIDE];
    decode(block, texels.as_flattened_mut(), 4 * SIDE);
    texels.map(|texel| texel.map(|byte| f32::from(byte) / 255.0))
}

fn decode_floats(block: &[u8], is_signed: bool) -> Block {
    let mut texels = [[0.0; 3]; SIDE * SIDE];
    bcdec_rs::bc6h_float(block, texels.as_flattened_mut(), 3 * SIDE, is_signed);
    texels.map(|[red, green, blue]| [red, green, blue, 1.0])
}

impl GenericImageView for BlockReader<'_> {
    type Pixel = Rgba<f32>;

    fn dimensions(&self) -> (u32, u32) {
        self.size.into()
    }

    fn get_pixel(&self, x: u32, y: u32) -> Rgba<f32> {
        let (x, y) = (x as usize, y as usize);
        let start = (y / SIDE * (self.size.x as usize).div_ceil(SIDE) + x / SIDE) * self.block_length;
        let texel = (self.decode)(&self.bytes[start..start + self.block_length])[y % SIDE * SIDE + x % SIDE];
        Rgba(if self.is_srgb { LinearRgba::from(Srgba::from_f32_array(texel)).to_f32_array() } else { texel })
    }
}
