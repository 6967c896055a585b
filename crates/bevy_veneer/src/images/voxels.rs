//! A 3D image with mipmaps, from a 3D image, an array or a stack of slices.

use bevy::{
    asset::RenderAssetUsages,
    prelude::*,
    render::{
        render_resource::{Extent3d, TextureDimension, TextureFormat},
        renderer::RenderDevice,
    },
};
use veneer_math::{
    Texels,
    volume::{LONGEST_SIDE, MOST_VOXELS, is_within_limits, places, smaller_levels},
};

use super::{
    ImageStats,
    error::ImageError,
    method::{Computed, Method},
    source_image::SourceImage,
    texels::{Channel, TexelReader, encode},
};

/// Checks the images, of which there is at least one, and plans a 3D image with mipmaps from them.
pub(super) fn plan(
    images: &[SourceImage],
    is_colored: bool,
    is_stack: bool,
    world: &World,
) -> Result<Method, ImageError> {
    let extent = images[0].texture_descriptor.size;
    if let Some(index) = images.iter().position(|image| image.texture_descriptor.size != extent) {
        return Err(ImageError(format!("differs in size from slice {index}"), "Give all slices one size"));
    }
    let depth = extent.depth_or_array_layers;
    let is_flat = depth == 1 && images[0].texture_descriptor.dimension != TextureDimension::D3;
    // Bevy's default image, one texel, stands for a volume that is yet to be chosen.
    if is_flat && !is_stack && images[0].size() != UVec2::ONE {
        return Err(ImageError("is a 2D image".into(), "Use a 3D image, or `Volume::slices`"));
    }
    let size = UVec3::new(extent.width, extent.height, depth.saturating_mul(images.len() as u32));
    let limits = world.get_resource::<RenderDevice>().map(RenderDevice::limits);
    let longest = limits.map_or(LONGEST_SIDE, |limits| limits.max_texture_dimension_3d.min(LONGEST_SIDE));
    if !is_within_limits(size) || size.max_element() > longest {
        let cause = format!(
            "makes a volume of {size}, which takes 1 to {longest} voxels a side and {MOST_VOXELS} in all"
        );
        return Err(ImageError(cause, "Resize it"));
    }
    let copy = |image: &SourceImage| {
        let mut stored = TexelReader::new(*image)?.into_owned();
        stored.srgb = is_colored && stored.holds_srgb;
        Some(stored)
    };
    let slabs: Vec<TexelReader> = images.iter().map(copy).collect::<Option<_>>().ok_or_else(|| {
        let hint = "Use an uncompressed image, loaded with `RenderAssetUsages::MAIN_WORLD`";
        ImageError("has no voxels that the CPU can read".into(), hint)
    })?;
    let format = match (is_colored, slabs[0].channel == Channel::Byte && slabs[0].srgb) {
        (false, _) => TextureFormat::R16Float,
        (true, true) => TextureFormat::Rgba8UnormSrgb,
        (true, false) => TextureFormat::Rgba16Float,
    };
    Ok(Method::Cpu(Box::new(move || {
        let voxel = |UVec3 { x, y, z }| {
            let row = if is_stack { size.y - 1 - y } else { y };
            slabs[(z / depth) as usize].texel(x, z % depth * size.y + row)
        };
        let levels = smaller_levels(size, voxel);
        let all = places(size).map(voxel).chain(levels.iter().flatten().copied());
        let extent = Extent3d { depth_or_array_layers: size.z, ..extent };
        let mut image =
            Image::new_uninit(extent, TextureDimension::D3, format, RenderAssetUsages::RENDER_WORLD);
        image.texture_descriptor.mip_level_count = 1 + levels.len() as u32;
        image.data = Some(encode(all, format));
        let has_alpha = is_colored && places(size).any(|at| voxel(at).w < 1.0);
        Computed { stats: ImageStats { has_alpha, ..ImageStats::guess(&image) }, image }
    })))
}
