//! Planning the cubemaps that the GPU draws.

use std::sync::{
    Arc, Weak,
    atomic::{AtomicBool, Ordering},
};

use bevy::{asset::RenderAssetUsages, prelude::*, render::render_resource::*};
use veneer_math::environment::{Arrangement, Layout, LayoutError};

use super::{error::ImageError, source_image::SourceImage};

/// The greatest side of a face. Every device supports it, and a reflection shows no finer detail.
pub(crate) const LARGEST_FACE: u32 = 2048;
/// The side of the sharpest level of an environment light, and of its roughest.
const LIGHT_FACES: (u32, u32) = (256, 8);

/// What is known of where the images of a cubemap hold each direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum StatedLayout {
    Unknown,
    Named(Layout),
    /// Where one image, or six, hold the faces.
    Arranged(Arrangement),
}

/// What a cubemap is drawn from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum CubemapSource {
    /// One image, with a face in each of six layers.
    Layers,
    /// An image for each face, from this one on.
    Faces(usize),
    /// Six images in any order, each turned or flipped in any way.
    Files(Arrangement),
    /// A cross, a strip or another grid of faces.
    Cells(Arrangement),
    /// A panorama or a disc.
    Flat(Layout),
    /// One of our cubemaps, for Bevy's lighting: the roughness rises evenly to 1 at the last level.
    Light,
}

/// Checks that the images fit the layout, and gives the blank cubemap that holds as much detail.
pub(super) fn plan(
    images: &[SourceImage],
    layout: StatedLayout,
) -> Result<(CubemapSource, Image), ImageError> {
    let image = images[0];
    let cells = |cells: Arrangement| (CubemapSource::Cells(cells), image.width().div_ceil(cells.grid().x));
    let flat = |layout: Layout| match Arrangement::of(layout) {
        Some(arrangement) => cells(arrangement),
        None => (CubemapSource::Flat(layout), image.width().div_ceil(layout.faces_across())),
    };
    let (task, detail) = match (image.texture_descriptor.size.depth_or_array_layers, layout) {
        (_, StatedLayout::Arranged(files)) if images.len() > 1 => {
            if let Some(other) = images.iter().find(|face| face.size() != UVec2::splat(image.width())) {
                return Err(LayoutError::UnequalFaces(image.size(), other.size()).into());
            }
            (CubemapSource::Files(files), image.width())
        }
        (6, _) if image.width() == image.height() => (CubemapSource::Layers, image.width()),
        (1, StatedLayout::Arranged(arrangement)) => cells(arrangement),
        (1, StatedLayout::Named(layout)) => layout.check(image.size()).map(|()| flat(layout))?,
        (1, StatedLayout::Unknown) => flat(Layout::recognize(image.size())?),
        (layers, _) => {
            let cause = format!("has {layers} layers of {}x{}", image.width(), image.height());
            return Err(ImageError(cause, "Use one layer, or a cubemap's six square ones"));
        }
    };
    let is_8_bit = images.iter().all(|image| image.texture_descriptor.format.is_srgb());
    let format = if is_8_bit { TextureFormat::Rgba8UnormSrgb } else { TextureFormat::Rgba16Float };
    Ok((task, blank(detail.next_power_of_two().clamp(4, LARGEST_FACE), 1, format)))
}

/// Plans a cubemap for Bevy's `EnvironmentMapLight`. The diffuse one is a single level with a roughness of 1.
pub(crate) fn plan_light_cubemap(is_diffuse: bool) -> (CubemapSource, Image) {
    let (sharpest, roughest) = if is_diffuse { (16, 16) } else { LIGHT_FACES };
    (CubemapSource::Light, blank(sharpest, roughest, TextureFormat::Rgba16Float))
}

/// A cubemap with a level of each side from `largest` down to `smallest`.
pub(crate) fn blank(largest: u32, smallest: u32, format: TextureFormat) -> Image {
    let size = Extent3d { width: largest, height: largest, depth_or_array_layers: 6 };
    let mut cubemap = Image::new_uninit(size, TextureDimension::D2, format, RenderAssetUsages::RENDER_WORLD);
    cubemap.texture_descriptor.mip_level_count = (largest / smallest).ilog2() + 1;
    cubemap.texture_descriptor.usage |= TextureUsages::RENDER_ATTACHMENT;
    cubemap.texture_view_descriptor =
        Some(TextureViewDescriptor { dimension: Some(TextureViewDimension::Cube), ..default() });
    cubemap.sampler = bevy::image::ImageSampler::linear();
    cubemap
}

pub(crate) struct CubemapJob {
    pub images: Vec<Handle<Image>>,
    /// The images that hold sRGB colours in a format that the GPU does not decode.
    pub undecoded: Vec<AssetId<Image>>,
    pub task: CubemapSource,
    pub cubemap: Handle<Image>,
}

/// A job for the render world, with whether it is done. Dropping every copy cancels the job.
#[derive(Clone)]
pub(crate) struct CubemapRequest(Arc<(CubemapJob, AtomicBool)>);

impl CubemapRequest {
    pub fn new(job: CubemapJob) -> Self {
        Self(Arc::new((job, AtomicBool::new(false))))
    }

    pub fn cubemap(&self) -> &Handle<Image> {
        &self.0.0.cubemap
    }

    pub fn is_done(&self) -> bool {
        self.0.1.load(Ordering::Acquire)
    }
}

/// The jobs that have been requested and are not done. Each world has its own list.
#[derive(Resource, Clone, Default)]
pub(crate) struct CubemapQueue {
    pub(super) jobs: Vec<Weak<(CubemapJob, AtomicBool)>>,
    /// The render world sets this once a job no longer has to wait for a pipeline.
    pub(super) is_immediate: Arc<AtomicBool>,
}

impl CubemapQueue {
    pub fn push(&mut self, request: &CubemapRequest) {
        self.jobs.retain(|job| job.strong_count() > 0);
        self.jobs.push(Arc::downgrade(&request.0));
    }

    /// Whether a cubemap that is requested now is drawn before this frame's cameras are.
    pub fn is_immediate(&self) -> bool {
        self.is_immediate.load(Ordering::Relaxed)
    }
}
